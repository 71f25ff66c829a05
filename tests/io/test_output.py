import json
import os
import pty
import re
import subprocess

import numpy as np
import pytest
from conftest import PROGRAM, ROOT, assert_follows_cf, process, run


def write_nets_with_every_result(folder):
    rows = re.findall(r'"(\w+)", WATER, \w+, (?:FLOAT|SCALED)', (ROOT / "core/catalogue.def").read_text())
    folder.mkdir()
    (folder / "netset.txt").write_text(
        "format 1\ninstrument olci\nbands = 1\n"
        + "".join(f"output {name} = rho[1]\n" for name in rows if name != "rrs")
    )
    return folder


@pytest.mark.system
def test_every_kind_of_variable_follows_cf(granule, tmp_path):
    """The checker takes minutes over all bands, so it gets each quantity once, a few at a time."""
    seen = set()
    for source, *options in [[granule], [granule, "--nets", write_nets_with_every_result(tmp_path / "nets")]]:
        names = process(source, tmp_path / "out.nc", "--diagnostics", "--overwrite", *options).data_vars
        new = {quantity: name for name in names if (quantity := re.sub(r"_\d\d?$|(?<=^rrs)_\d+", "", name)) not in seen}
        seen |= set(new)
        for some in np.array_split(list(new.values()), len(new) // 20 + 1):
            process(source, tmp_path / "out.nc", "--variables", ",".join(some), "--overwrite", *options)
            assert_follows_cf(tmp_path / "out.nc")
    assert len(seen) > 80


@pytest.mark.system
def test_the_default_product_follows_cf(granule, tmp_path):
    process(granule, tmp_path / "out.nc")
    assert_follows_cf(tmp_path / "out.nc")


def test_xarray_finds_coordinates_times_and_provenance(granule_product):
    assert granule_product.ctp.dims == ("rows", "columns")
    assert set(granule_product.ctp.coords) == {"latitude", "longitude", "time"}
    assert granule_product.time[0] == np.datetime64("2021-06-01T10:00:00")
    assert granule_product.ctp.encoding["dtype"] == np.int16
    assert granule_product.ctp.encoding["zlib"]
    assert granule_product.format_version == 2
    assert run("--version").stdout.split() == ["swathlight", granule_product.swathlight_version]
    assert "cloud_olci.nc " in granule_product.tables
    assert "diagnostics=on" in granule_product.settings


def test_auto_says_in_one_line_that_it_uses_the_cpu(granule, tmp_path):
    finished = run(
        "process",
        granule,
        "-o",
        tmp_path / "out.nc",
        "--products",
        "cloud",
        env=os.environ | {"CUDA_VISIBLE_DEVICES": ""},
    )
    assert finished.stderr.startswith("swathlight: using the CPU (no usable GPU")
    assert finished.stderr.count("\n") == 1
    assert "15420 pixels" in finished.stdout
    assert "% converged" in finished.stdout


def test_a_terminal_gets_a_progress_bar(granule, tmp_path):
    screen, terminal = pty.openpty()
    subprocess.run(
        [PROGRAM, "process", granule, "-o", tmp_path / "out.nc", "--tile-rows", "30"], stderr=terminal, check=True
    )
    assert b"]  50 %" in os.read(screen, 10000)


def test_bench_reports_each_stage():
    stages = json.loads(run("bench", "--size", "200,50", "--device", "cpu", "--json").stdout)["stages"]
    assert {"read", "classify", "cloud", "water", "nets", "write"} <= set(stages)
    assert stages["read"]["pixels"] == 10000


def test_every_command_has_help():
    commands = re.findall(r"^  ([a-z-]+) ", run("--help").stdout, re.MULTILINE)
    assert len(commands) >= 14
    for command in commands:
        assert f"example: swathlight {command}" in run(command, "--help").stdout
