"""Checks of the program as a user runs it, on files made and read by other people's libraries."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
import xarray

ROOT = Path(__file__).parents[2]
PROGRAM = os.environ.get("SWATHLIGHT_PROGRAM", ROOT / "build/swathlight")


def run(*arguments, **options):
    return subprocess.run([PROGRAM, *map(str, arguments)], capture_output=True, text=True, check=False, **options)


def process(source, output, *options):
    finished = run("process", source, "-o", output, "--device", "cpu", *options)
    assert finished.returncode == 0, finished.stderr
    return xarray.load_dataset(output)


def reference(pattern):
    if "SWATHLIGHT_REFERENCE" not in os.environ:
        pytest.skip("needs the reference folder: set SWATHLIGHT_REFERENCE")
    (path,) = Path(os.environ["SWATHLIGHT_REFERENCE"]).glob(pattern)
    return path


def writable_copy(source, destination):
    shutil.copytree(source, destination, copy_function=shutil.copyfile)
    for folder in [destination, *(path for path in destination.rglob("*") if path.is_dir())]:
        folder.chmod(0o755)
    return destination


@pytest.fixture(scope="session")
def granule(tmp_path_factory):
    path = tmp_path_factory.mktemp("simulated") / "granule.SEN3"
    assert run("simulate", "-o", path, "--size", "257,60").returncode == 0
    return path


@pytest.fixture(scope="session")
def granule_product(granule, tmp_path_factory):
    return process(granule, tmp_path_factory.mktemp("product") / "out.nc", "--diagnostics")


@pytest.fixture
def copy(granule, tmp_path):
    return writable_copy(granule, tmp_path / "copy.SEN3")


@pytest.fixture
def refused(tmp_path):
    """Runs a command that must fail with one line that has all the given words, and leave nothing behind."""

    def check(arguments, *words, status=1, **options):
        folder = tmp_path / "outputs"
        folder.mkdir(exist_ok=True)
        finished = run(*arguments, "-o", folder / "out", **options)
        assert finished.returncode == status, finished.stderr
        assert finished.stderr.count("\n") == 1, finished.stderr
        assert all(word in finished.stderr for word in words), finished.stderr
        assert not list(folder.iterdir())

    return check
