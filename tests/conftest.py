"""Checks of the program as a user runs it, on files made and read by other people's libraries."""

import os
import re
import runpy
import shutil
import subprocess
import sys
import time
from pathlib import Path

import netCDF4
import pandas
import pytest
import xarray
from checks import assert_fill_is_flagged

ROOT = Path(__file__).parents[1]
PROGRAM = os.environ.get("SWATHLIGHT_PROGRAM", ROOT / "build/swathlight")
SANITIZED = b"__asan_init" in Path(PROGRAM).read_bytes()
SCENES = {
    "baltic": "olci-fr-baltic-repacked/*",
    "baltic_rr": "olci-rr-baltic-repacked/*",
    "africa": "olci-fr-west-africa-thinned/*",
    "uruguay": "olci-fr-uruguay/ppetest.nc",
    "uruguay_shore": "olci-fr-uruguay/ppetest2.nc",
    "france": "meris-rr-france-alps/*.dim",
    "cadiz": "meris-fr-cadiz/*.dim",
    "bight": "meris-rr-german-bight/*.dim",
    "pacific": "meris-rr-south-pacific/*.dim",
    "jiangsu": "meris-rr-jiangsu/*.dim",
    "antarctica": "meris-rr-antarctica/*radiance.dim",
    "antarctica_smile": "meris-rr-antarctica/*smile.dim",
}
SENSORS = {"olci": "olci-a", "meris": "meris-rr"}
SAVED_FORMS = [
    str.encode,
    lambda text: text.encode("utf-8-sig"),
    lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    lambda text: text.replace("\n", "\r").encode(),
    lambda text: text.upper().encode(),
    lambda text: text.replace(",", "\t").encode(),
    lambda text: text.replace(",", ";").replace(".", ",").encode(),
    lambda text: ("Cruise of June, draft\n# a note\n\n" + text + ",,,\n").encode(),
]


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "baltic" in item.fixturenames or re.search(r"\[baltic[]-]", item.name):
            item.add_marker(pytest.mark.large)


def run(*arguments, **options):
    return subprocess.run([PROGRAM, *map(str, arguments)], capture_output=True, text=True, check=False, **options)


def call(*words, **options):
    finished = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert finished.returncode == 0, finished.stdout[-2000:] + finished.stderr[-2000:]
    return finished.stdout


def process(source, output, *options):
    finished = run("process", source, "-o", output, "--device", "cpu", *options)
    assert finished.returncode == 0, finished.stderr
    product = xarray.load_dataset(output)
    assert_fill_is_flagged(product)
    return product


def run_pixels(table, folder, sensor, *options):
    output = folder / "results.csv"
    finished = run("pixels", table, "--sensor", sensor, "-o", output, "--overwrite", "--device", "cpu", *options)
    assert finished.returncode == 0, finished.stderr
    results = pandas.read_csv(output)
    assert len(results)
    assert_fill_is_flagged(results)
    return results


def process_noting(source, output, *words, options=()):
    """A run that must say each of the words once on standard error, and keep the same lines in its product."""
    finished = run("process", source, "-o", output, "--device", "cpu", "--overwrite", *options)
    assert finished.returncode == 0, finished.stderr
    product = xarray.load_dataset(output)
    assert_fill_is_flagged(product)
    said = [line.split(": ", 2)[2] for line in finished.stderr.splitlines()]
    assert said == product.attrs.get("assumptions", "").splitlines()
    assert all(sum(word in line for line in said) == 1 for word in words), said
    assert words or not said
    return product


def flagged(product, meaning):
    return product.pixel_flags.values & 1 << product.pixel_flags.flag_meanings.split().index(meaning) > 0


def edit(folder, file):
    dataset = netCDF4.Dataset(folder / f"{file}.nc", "a")
    dataset.set_auto_maskandscale(False)
    return dataset


def assert_follows_cf(path):
    checker = Path(sys.executable).with_name("compliance-checker")
    finished = subprocess.run(
        [checker, "--test=cf:1.8", "--criteria=strict", path], capture_output=True, text=True, check=False
    )
    assert finished.returncode == 0, finished.stdout + finished.stderr


def wait_until(condition):
    """The deadline only keeps a hang from lasting for ever."""
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def reference(pattern):
    if "SWATHLIGHT_REFERENCE" not in os.environ:
        pytest.skip("needs the reference folder: set SWATHLIGHT_REFERENCE")
    (path,) = Path(os.environ["SWATHLIGHT_REFERENCE"]).glob(pattern)
    return path


def perturbed(kind, instrument, scenario, draws=5):
    perturb = runpy.run_path(reference("truth/perturb.py"))["perturb"]
    return perturb(pandas.read_csv(reference(f"truth/{kind}_{instrument}.csv")), instrument, scenario, draws)


def run_rows(table, folder, sensor, *options):
    table.to_csv(folder / "in.csv", index=False)
    return run_pixels(folder / "in.csv", folder, sensor, *options)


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


@pytest.fixture(scope="session")
def product_file(granule, tmp_path_factory):
    path = tmp_path_factory.mktemp("plain") / "product.nc"
    process(granule, path)
    return path


@pytest.fixture(scope="session")
def baltic_by_default(tmp_path_factory):
    return process(reference(f"l1b/data/{SCENES['baltic']}"), tmp_path_factory.mktemp("baltic") / "out.nc")


@pytest.fixture(scope="session")
def scene(tmp_path_factory):
    made = {}

    def product(name):
        if name not in made:
            folder = tmp_path_factory.mktemp(name)
            nets = reference(f"nets/data/c2rcc_{SCENES[name].split('-')[0]}")
            options = ["--nets", nets, "--diagnostics", "--quicklook", folder / "look.png"]
            made[name] = process(reference(f"l1b/data/{SCENES[name]}"), folder / "out.nc", *options)
            assert (folder / "look.png").read_bytes().startswith(b"\x89PNG")
        return made[name]

    return product


@pytest.fixture
def copy(granule, tmp_path):
    return writable_copy(granule, tmp_path / "copy.SEN3")


@pytest.fixture
def refused(tmp_path):
    """Runs a command that must fail with one line that has all the given words, and leave nothing behind."""

    def check(arguments, *words, status=1, name="out", **options):
        folder = tmp_path / "outputs"
        folder.mkdir(exist_ok=True)
        finished = run(*arguments, "-o", folder / name, **options)
        assert finished.returncode == status, finished.stderr
        assert finished.stderr.count("\n") == 1, finished.stderr
        assert all(word in finished.stderr for word in words), finished.stderr
        assert not list(folder.iterdir())

    return check
