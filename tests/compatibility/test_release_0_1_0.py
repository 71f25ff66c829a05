"""What release 0.1.0 wrote, and what was written for it. The files in its folder are never changed."""

import json
import os
import subprocess
from pathlib import Path

import pandas
import pytest
from checks import assert_close
from conftest import PROGRAM, process, run, run_pixels

RELEASE = Path(__file__).with_name("0.1.0")
NAMES = json.loads((RELEASE / "names.json").read_text())


@pytest.mark.parametrize("header", ["its_header", "todays_header"])
def test_its_program_runs(tmp_path, header):
    program = Path(PROGRAM).with_name(f"release_0_1_0_with_{header}")
    finished = subprocess.run(program, cwd=tmp_path, env=os.environ | {"CUDA_VISIBLE_DEVICES": ""}, capture_output=True)
    assert (finished.returncode, finished.stdout, finished.stderr) == (0, b"", b"")


def test_its_product_gives_the_same_match_ups(tmp_path):
    finished = run("matchup", RELEASE / "stations.csv", RELEASE / "product.nc", "-o", tmp_path / "pairs.csv")
    assert finished.returncode == 0, finished.stderr
    expected = pandas.read_csv(RELEASE / "pairs.csv")
    assert expected.used.sum() >= 3
    pandas.testing.assert_frame_equal(pandas.read_csv(tmp_path / "pairs.csv")[expected.columns], expected)


def test_its_settings_mean_the_same(granule, tmp_path):
    product = process(granule, tmp_path / "out.nc", "--settings", RELEASE / "settings.ini")
    for setting in (
        "products=water,aerosol",
        "aerosol-models=standard",
        "smile=off",
        "salinity=7.5",
        "parameters=chl_factor=1.5",
    ):
        assert setting in product.settings.split()
    assert list(product.input_window) == [3, 2, 40, 10]
    assert product.chl.encoding["complevel"] == 3


def test_its_net_set_and_gains_give_the_same_results(tmp_path):
    options = ["--as", "water", "--nets", RELEASE / "nets", "--calibration", RELEASE / "gains.csv"]
    results, expected = (
        run_pixels(RELEASE / "pixels.csv", tmp_path, "meris-rr", *options),
        pandas.read_csv(RELEASE / "results.csv"),
    )
    for name in expected.columns[expected.columns.get_loc("rhotoa_13") :]:
        assert_close(results[name], expected[name], relative=2e-3, label=name)
    assert_close(results.rhotoa_13 / results.rho_13, 0.9922, absolute=1e-6)


def test_its_commands_and_options_remain():
    for command, options in NAMES["commands"].items():
        assert set(options.split()) <= set(run(command, "--help").stdout.split()), command


def test_its_variables_and_attributes_remain(granule, granule_product, tmp_path):
    assert set(NAMES["default"].split()) <= set(process(granule, tmp_path / "out.nc"))
    assert set(NAMES["attributes"].split()) <= set(granule_product.attrs)
    for name, units_or_meanings in NAMES["variables"].items():
        stated = granule_product[name].attrs
        assert stated.get("units") == units_or_meanings or f"{stated['flag_meanings']} ".startswith(
            f"{units_or_meanings} "
        )
