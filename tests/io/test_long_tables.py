"""Tables of more rows than are read at once."""

import pandas
import pytest
from checks import assert_same
from conftest import run, run_rows

COPIES = 2100
CLOUDS = pandas.DataFrame(
    {"sza": 40, "saa": 10, "vza": 20, "vaa": 100, "rho_10": 0.6, "rho_11": [0.2, 0.25, 0.3, 0.35], "rho_12": 0.6}
).assign(pressure=[1000, None, 990, 1010])


def test_parts_give_the_same_rows_and_count_the_defaults_once(tmp_path):
    short = run_rows(CLOUDS, tmp_path, "meris-rr", "--as", "cloud")
    long = run_rows(pandas.concat([CLOUDS] * COPIES), tmp_path, "meris-rr", "--as", "cloud")
    assert_same(long.ctp, list(short.ctp) * COPIES)
    assert long.assumptions[0] == short.assumptions[0].replace("in 1 rows", f"in {COPIES} rows")
    assert f"pressure in {COPIES} rows" in long.assumptions[0]
    assert long.assumptions[1:].isna().all()


@pytest.mark.parametrize(("last", "words"), [("40,10,20,100,0.6,x,0.6,1000", "not a number"), ('"40', "never closed")])
def test_a_fault_in_the_last_part_names_its_line_and_leaves_nothing(tmp_path, refused, last, words):
    (tmp_path / "in.csv").write_text(pandas.concat([CLOUDS] * COPIES).to_csv(index=False) + last)
    command = ["pixels", tmp_path / "in.csv", "--sensor", "meris-rr", "--as", "cloud", "--device", "cpu"]
    refused(command, f"line {4 * COPIES + 2}", words)


def test_the_summary_and_the_notices_are_of_the_whole(tmp_path):
    pandas.concat([CLOUDS] * COPIES).to_csv(tmp_path / "in.csv", index=False)
    finished = run("pixels", tmp_path / "in.csv", "--sensor", "meris-rr", "--as", "cloud", "-o", tmp_path / "out.csv")
    lines = finished.stderr.splitlines()
    assert str(4 * COPIES) in finished.stdout
    assert len(lines) == len(set(lines)) > 0
