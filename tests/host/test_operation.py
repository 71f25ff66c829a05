"""batch, watch, settings, and what a kill or a rival leaves behind."""

import json
import os
import shutil
import signal
import subprocess
from pathlib import Path

import netCDF4
import numpy as np
import pytest
from checks import assert_same_images
from conftest import PROGRAM, SANITIZED, process, run, wait_until


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    folder = tmp_path_factory.mktemp("small") / "small.SEN3"
    assert run("simulate", "-o", folder, "--size", "33,16").returncode == 0
    return folder


def deliver(small, target, damaged=False):
    shutil.copytree(small, target, copy_function=shutil.copyfile)
    if damaged:
        os.truncate(target / "Oa13_radiance.nc", 5000)
    return target


def start(*arguments, **options):
    return subprocess.Popen([PROGRAM, *map(str, arguments), "--device", "cpu"], **options)


def is_whole(path):
    with netCDF4.Dataset(path) as product:
        return all(variable[:].size for variable in product.variables.values()) and product["pixel_class"][:].any()


def test_batch_goes_on_after_a_bad_granule_and_skips_finished_ones(small, tmp_path):
    inputs = [deliver(small, tmp_path / f"{name}.SEN3", name == "b") for name in "abc"]
    first = run("batch", *inputs, "-o", tmp_path / "out")
    assert first.returncode == 1
    assert "b.SEN3/Oa13_radiance.nc" in first.stderr
    assert first.stdout.endswith("2 done, 0 already finished, 1 failed\n")
    shutil.copy(small / "Oa13_radiance.nc", inputs[1])
    second = run("batch", *inputs, "-o", tmp_path / "out")
    assert second.returncode == 0
    assert second.stdout.endswith("1 done, 2 already finished, 0 failed\n")
    assert sorted(os.listdir(tmp_path / "out")) == ["a.nc", "b.nc", "c.nc"]


def test_shards_share_a_list_out(small, tmp_path):
    (tmp_path / "list").write_text("".join(f"{deliver(small, tmp_path / f'{name}.SEN3')}\r\n" for name in "edcba"))
    for shard, expected in enumerate(["ace", "bd"]):
        assert (
            run("batch", "--list", tmp_path / "list", "--shard", f"{shard}/2", "-o", tmp_path / expected).returncode
            == 0
        )
        assert "".join(sorted(path.stem for path in (tmp_path / expected).iterdir())) == expected


def test_two_inputs_with_one_name_are_refused(tmp_path, refused):
    refused(["batch", tmp_path / "a/x.SEN3", tmp_path / "b/x.zip"], "both become x.nc", status=2)


def worker_megabytes(watcher):
    (child,) = Path(f"/proc/{watcher.pid}/task/{watcher.pid}/children").read_text().split()
    return sum(int(Path(f"/proc/{pid}/statm").read_text().split()[1]) for pid in (watcher.pid, child)) * 4096 / 1e6


def test_watch_survives_damage_and_kills(small, tmp_path):
    count = 20 if SANITIZED else 100
    incoming, output, log = tmp_path / "in", tmp_path / "out", tmp_path / "log"
    incoming.mkdir()
    for number in range(count):
        deliver(small, incoming / f"{number:03}.SEN3", number % 10 == 7)
    first_seen = {}

    def logged():
        for path in output.glob("*.nc"):
            first_seen.setdefault(path, path.stat().st_ino)
        return [json.loads(line) for line in log.read_text().splitlines()]

    with log.open("a") as stream:
        for kill in 1, 2, 3:
            watcher = start("watch", incoming, "-o", output, "--settle", 0.1, stdout=stream)
            wait_until(lambda kill=kill: len(logged()) >= kill * count // 10 and any(output.glob(".*.partial")))
            watcher.kill()
            watcher.wait()
        watcher = start("watch", incoming, "-o", output, "--settle", 0.1, stdout=stream)
        wait_until(lambda: len(logged()) >= count // 2)
        early_mb = worker_megabytes(watcher)
        # logged() also notes each product as it first appears.
        wait_until(lambda: logged() and len(list(output.glob("[0-9]*"))) == count)
        late_mb = worker_megabytes(watcher)
        watcher.terminate()
        assert watcher.wait() == 0
    failed = [entry for entry in logged() if entry["status"] == "failed"]
    print(f"FIGURE watch: {len(first_seen)} done, {len(failed)} failed, {early_mb:.0f} then {late_mb:.0f} MB")
    assert [int(Path(entry["input"]).stem) for entry in logged()[: count // 10]] == list(range(count // 10))
    assert len(first_seen) == count * 9 // 10
    assert all(is_whole(path) and path.stat().st_ino == inode for path, inode in first_seen.items())
    assert len(failed) == len(list(output.glob("*.failed"))) == count // 10
    assert all("7.SEN3/Oa13_radiance.nc" in entry["error"] for entry in failed)
    assert len({entry["input"] for entry in logged()}) == len(logged())
    assert all(entry["latency_seconds"] > 0 for entry in logged())
    assert not list(output.glob(".*"))
    # ASan holds on to freed memory.
    assert SANITIZED or late_mb < early_mb + 20


def test_watch_takes_a_half_copied_granule_only_once_it_is_whole(small, tmp_path):
    (tmp_path / "in").mkdir()
    granule = deliver(small, tmp_path / "in/slow.SEN3")
    (granule / "Oa05_radiance.nc").unlink()
    deliver(small, tmp_path / "in/.hidden.SEN3")
    with start("watch", tmp_path / "in", "-o", tmp_path / "out", "--settle", 0.1, stdout=subprocess.PIPE) as watcher:
        try:
            assert "Oa05_radiance.nc" in json.loads(watcher.stdout.readline())["error"]
            assert not list((tmp_path / "out").glob("*.nc"))
            shutil.copy(small / "Oa05_radiance.nc", granule)
            assert json.loads(watcher.stdout.readline())["status"] == "done"
        finally:
            watcher.terminate()
    assert os.listdir(tmp_path / "out") == ["slow.nc"]


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGTERM])
def test_a_kill_leaves_the_earlier_product(granule, tmp_path, ending):
    (tmp_path / "out.nc").write_text("earlier")
    running = start(
        "process",
        granule,
        "-o",
        tmp_path / "out.nc",
        "--overwrite",
        "--diagnostics",
        "--tile-rows",
        1,
        "--compression",
        9,
    )
    wait_until(lambda: any(path.stat().st_size for path in tmp_path.glob(".*.partial")))
    running.send_signal(ending)
    assert running.wait() != 0
    assert (tmp_path / "out.nc").read_text() == "earlier"
    assert ending == signal.SIGKILL or os.listdir(tmp_path) == ["out.nc"]


def test_of_two_runs_aimed_at_one_output_one_wins(granule, tmp_path):
    rivals = [start("process", granule, "-o", tmp_path / "out.nc") for _ in range(2)]
    assert sorted(rival.wait() for rival in rivals) == [0, 1]
    assert os.listdir(tmp_path) == ["out.nc"]
    assert is_whole(tmp_path / "out.nc")


@pytest.mark.parametrize("command", ["process", "batch"])
def test_a_read_only_folder(granule, tmp_path, command):
    (tmp_path / "locked").mkdir(0o555)
    # Root writes anywhere unless it gives that right up.
    plain_user = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    finished = subprocess.run(
        [*plain_user, PROGRAM, command, granule, "-o", tmp_path / "locked/out"], capture_output=True, text=True
    )
    assert finished.returncode == 1
    assert "locked/out" in finished.stderr
    assert "Permission denied" in finished.stderr


def test_flags_override_a_settings_file(granule, tmp_path, refused):
    (tmp_path / "settings").write_text(
        "# for the coast\r\nformat = 1\r\nproducts = water\r\nsalinity = 7\r\n", "utf-16"
    )
    product = process(granule, tmp_path / "out.nc", "--salinity", 9, "--settings", tmp_path / "settings")
    assert "products=water " in product.settings
    assert "salinity=9 " in product.settings
    (tmp_path / "settings").write_text("salinity = 7\ncolour = red\n")
    refused(["process", granule, "--settings", tmp_path / "settings"], "settings: line 2", "colour")


def test_variables_can_be_chosen(granule, granule_product, tmp_path, refused):
    product = process(granule, tmp_path / "out.nc", "--variables", "ctp,rhow_6,aot_865,tdown")
    assert {name for name in product.data_vars if not name.startswith("tdown_")} == {"ctp", "rhow_6", "aot_865"}
    assert_same_images(granule_product, product)
    refused(["process", granule, "--variables", "ctp,colour"], "'colour'", status=2)


def test_compression_changes_only_the_size(granule, granule_product, tmp_path):
    for level in 0, 1, 9:
        assert_same_images(granule_product, process(granule, tmp_path / f"{level}.nc", "--compression", level))
    assert np.all(np.diff([(tmp_path / f"{level}.nc").stat().st_size for level in (0, 1, 9)]) < 0)
