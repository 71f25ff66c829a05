"""batch and watch when settings, workers, folders and logs go wrong; and the files that no command may touch."""

import contextlib
import json
import os
import resource
import shutil
import signal
import subprocess
from pathlib import Path

import pytest
import xarray
from conftest import PROGRAM, SANITIZED, run, wait_until

SLOW = ["--diagnostics", "--tile-rows", 1, "--compression", 9]


@pytest.fixture
def incoming(granule, tmp_path):
    shutil.copytree(granule, tmp_path / "in/A.SEN3")
    return tmp_path / "in"


@contextlib.contextmanager
def watching(incoming, *options, stdout=subprocess.PIPE):
    command = [
        PROGRAM,
        "watch",
        incoming,
        "-o",
        incoming.with_name("out"),
        "--settle",
        0.05,
        "--device",
        "cpu",
        *options,
    ]
    with subprocess.Popen(
        list(map(str, command)), stdout=stdout, stderr=subprocess.PIPE, text=True, errors="replace"
    ) as watcher:
        try:
            yield watcher
        finally:
            watcher.terminate()


def next_line(watcher):
    return json.loads(watcher.stdout.readline())


def busy_worker(watcher, output):
    wait_until(lambda: any(output.glob(".*.partial")))
    return int(Path(f"/proc/{watcher.pid}/task/{watcher.pid}/children").read_text())


@pytest.mark.parametrize("command", ["watch", "batch"])
@pytest.mark.parametrize(
    "option", ["--nets", "--calibration", "--albedo-map", "--cloud-types", "--variables", "--parameters", "data"]
)
def test_faulty_settings_stop_it_before_it_starts(incoming, tmp_path, command, option):
    faulty = [] if option == "data" else [option, "nope=1" if option == "--parameters" else "nope"]
    environment = os.environ | ({"SWATHLIGHT_DATA": "nope"} if option == "data" else {})
    finished = run(command, incoming, "-o", tmp_path / "out", *faulty, env=environment, timeout=100)
    assert finished.returncode in (1, 2)
    assert "nope" in finished.stderr
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("options", [["--sensor", "meris-rr"], ["--window", "0,0,999,999"]])
def test_settings_that_do_not_suit_a_granule_leave_no_mark(incoming, tmp_path, options):
    with watching(incoming, *options) as watcher:
        assert next_line(watcher)["will_retry"]
    assert not os.listdir(tmp_path / "out")


def test_a_verdict_holds_only_for_its_settings(incoming, tmp_path):
    with watching(incoming, "--bbox", "-80,0,-79,1") as watcher:
        assert next_line(watcher)["status"] == "outside"
    with watching(incoming, "--bbox", "-80,0,-79,1") as watcher:
        assert "1 that failed or lay outside" in watcher.stderr.readline()
    (incoming / "A.SEN3/Oa20_radiance.nc").unlink()
    with watching(incoming) as watcher:
        assert next_line(watcher)["status"] == "failed"
    assert os.listdir(tmp_path / "out") == ["A.SEN3.failed"]
    with watching(incoming, "--whole-only", "off") as watcher:
        assert next_line(watcher)["status"] == "done"
    assert os.listdir(tmp_path / "out") == ["A.nc"]


def test_batch_tells_outside_from_failed_and_other_settings_from_finished(granule, tmp_path):
    outside = run("batch", granule, "-o", tmp_path, "--bbox", "-80,0,-79,1")
    assert (outside.returncode, os.listdir(tmp_path)) == (0, [])
    assert outside.stdout.endswith("0 failed, 1 outside the box\n")
    said = [run("batch", granule, "-o", tmp_path, "--products", name).stderr for name in ("water", "water", "cloud")]
    assert ["settings differ" in text for text in said] == [False, False, True]


@pytest.mark.parametrize("blow", [signal.SIGSTOP, signal.SIGHUP, signal.SIGKILL])
def test_a_worker_that_is_stuck_or_killed_costs_no_granule(incoming, tmp_path, blow):
    with watching(incoming, *SLOW) as watcher:
        os.kill(busy_worker(watcher, tmp_path / "out"), blow)
        while (line := next_line(watcher))["status"] != "done":
            assert line["will_retry"]
    assert os.listdir(tmp_path / "out") == ["A.nc"]


def test_granules_that_overlap_give_the_products_of_single_runs(granule, granule_product, tmp_path):
    inputs = [shutil.copytree(granule, tmp_path / f"{name}.SEN3") for name in "ABCDE"]
    (inputs[2] / "Oa17_radiance.nc").write_bytes(b"damaged")
    finished = run("batch", *inputs, "-o", tmp_path / "out", "--device", "cpu", "--diagnostics")
    assert "4 done, 0 already finished, 1 failed" in finished.stdout
    assert "C.SEN3" in finished.stderr
    for name in "ABDE":
        assert xarray.load_dataset(tmp_path / f"out/{name}.nc").equals(granule_product)


def test_a_time_limit(granule, tmp_path):
    finished = run("batch", granule, "-o", tmp_path, "--timeout", 0.01, *SLOW)
    assert (finished.returncode, os.listdir(tmp_path)) == (1, [])
    assert "time limit" in finished.stderr


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGHUP])
def test_it_ends_cleanly_also_with_a_stuck_worker(incoming, tmp_path, ending):
    with watching(incoming, *SLOW) as watcher:
        worker = busy_worker(watcher, tmp_path / "out")
        if ending == signal.SIGTERM:
            os.kill(worker, signal.SIGSTOP)
        watcher.send_signal(ending)
        assert watcher.wait() == 0
    assert not os.listdir(tmp_path / "out")


def test_a_folder_that_is_gone_for_a_while(incoming, granule, tmp_path):
    with watching(incoming) as watcher:
        assert next_line(watcher)["status"] == "done"
        incoming.rename(tmp_path / "away")
        assert "waiting for it" in watcher.stderr.readline()
        shutil.copytree(granule, tmp_path / "away/B.SEN3")
        (tmp_path / "away").rename(incoming)
        assert next_line(watcher)["output"].endswith("B.nc")


def test_a_log_that_cannot_be_written(incoming, tmp_path):
    with open("/dev/full", "w") as full, watching(incoming, stdout=full) as watcher:
        assert '"status": "done"' in watcher.stderr.readline().partition("cannot write the log (No space")[2]
        watcher.terminate()
        assert watcher.wait() == 1
    (tmp_path / "out/A.nc").unlink()
    with watching(incoming) as watcher:
        watcher.stdout.close()
        assert watcher.wait() == 1
        assert "reader has ended" in watcher.stderr.read()


def test_what_is_passed_over_is_logged(incoming, granule):
    shutil.make_archive(incoming / "A", "zip", granule)
    (incoming / "notes.txt").touch()
    with watching(incoming) as watcher:
        lines = {Path(line["input"]).name: line for line in (next_line(watcher) for _ in range(3))}
        assert [lines[name]["status"] for name in sorted(lines)] == ["done", "skipped", "skipped"]
        assert "made from A.SEN3" in lines["A.zip"]["reason"]
        shutil.rmtree(incoming / "A.SEN3")
        shutil.copytree(granule, incoming / "A.SEN3")
        assert "changed since" in next_line(watcher)["reason"]


@pytest.mark.parametrize("name", [b"back\\slash", b"latin-\xe9"])
def test_odd_names(incoming, name):
    (incoming / "A.SEN3").rename(incoming / os.fsdecode(name + b".SEN3"))
    with watching(incoming) as watcher:
        output = Path(next_line(watcher)["output"])
    assert os.fsencode(output.name) == name + b".nc"
    assert output.exists()


def test_watch_leaves_others_files_alone(incoming, tmp_path):
    (tmp_path / "out").mkdir()
    for name in "A.SEN3.failed", ".A.lock":
        (tmp_path / "out" / name).write_text("mine")
    with watching(incoming) as watcher:
        assert next_line(watcher)["status"] == "done"
    assert (tmp_path / "out/A.SEN3.failed").read_text() == (tmp_path / "out/.A.lock").read_text() == "mine"


@pytest.mark.parametrize("name", ["thesis.tex", ".hidden", "sub/keep", "truth.nc", "Oa01_radiance.nc"])
def test_simulate_replaces_only_what_it_wrote(copy, name):
    assert run("simulate", "-o", copy, "--size", "33,4", "--overwrite").returncode == 0
    (copy / name).parent.mkdir(exist_ok=True)
    (copy / name).write_text("mine")
    before = sorted(copy.rglob("*"))
    for options in [], ["--overwrite"]:
        finished = run("simulate", "-o", copy, *options)
        assert finished.returncode == 1
        assert "--overwrite" not in finished.stderr
    assert (sorted(copy.rglob("*")), (copy / name).read_text()) == (before, "mine")


def test_no_output_replaces_a_file_of_the_settings(granule, tmp_path):
    (tmp_path / "gains").write_text("band,gain\n3,1\n")
    finished = run("process", granule, "--calibration", tmp_path / "gains", "-o", tmp_path / "gains", "--overwrite")
    assert "will not be replaced" in finished.stderr
    (tmp_path / "detector_fits.csv").write_text("mine")
    assert "--overwrite" in run("build-luts", granule, "-o", tmp_path, "--only", "detectors").stderr


@pytest.mark.parametrize("megabytes", [150, 200, 250, 350])
def test_nothing_hangs_under_a_low_memory_limit(granule, tmp_path, megabytes):
    """ASan reserves terabytes of address space, so there the commands run without the limit."""

    def limit():
        if not SANITIZED:
            resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20, megabytes << 20))

    assert run("--version", preexec_fn=limit, timeout=100).returncode == 0
    for command in (
        ["process", granule, "-o", "a.nc"],
        ["batch", granule, "-o", "b"],
        ["simulate", "--size", "33,4", "-o", "c"],
    ):
        finished = run(*command, cwd=tmp_path, preexec_fn=limit, timeout=100)
        assert finished.returncode == 0 or (finished.returncode == 1 and finished.stderr.startswith("swathlight: "))
