"""From the wheel and from a git URL into new environments outside the checkout."""

import json
import os
import re
import sys
import zipfile
from pathlib import Path

import pytest
import xarray
from checks import assert_same_images
from conftest import ROOT, SCENES, call, process, reference

pytestmark = pytest.mark.system

# Those that the manylinux policy lets a wheel take from the system.
BASIC = r"ld-linux.*|lib(c|m|dl|rt|pthread|resolv|gcc_s|stdc\+\+|z|expat)\.so.*"
USE = """
import json, sys, warnings, netCDF4, xarray
def loaded():
    return {line.split()[-1] for line in open("/proc/self/maps") if ".so" in line or "proj.db" in line}
warnings.simplefilter("ignore")
before = loaded()
import swathlight
swathlight.process(sys.argv[1], "product.nc")
assert swathlight.map("product.nc", "map.tif").chl.count() > 1000
assert xarray.open_dataset(sys.argv[1], engine="swathlight").chl[:9].equals(xarray.open_dataset("product.nc").chl[:9])
swathlight._library.ctypes.CDLL(swathlight.__path__[0] + "/lib/libswathlight_blas.so")
print(json.dumps(sorted(loaded() - before)))
"""


@pytest.fixture
def wheel():
    if "SWATHLIGHT_WHEEL" not in os.environ:
        pytest.skip("needs the wheel, which ./run test --system builds")
    return Path(os.environ["SWATHLIGHT_WHEEL"])


def install_and_use(folder, requirement):
    """Returns the libraries that this loaded."""
    scene, programs = reference(f"l1b/data/{SCENES['pacific']}"), folder / "environment/bin"
    call(sys.executable, "-m", "venv", programs.parent)
    call(programs / "pip", "install", "--no-compile", requirement, env=os.environ | {"SWL_CUDA": "OFF"}, cwd=folder)
    loaded = json.loads(call(programs / "python", "-c", USE, scene, cwd=folder))
    assert_same_images(xarray.load_dataset(folder / "product.nc"), process(scene, folder / "expected.nc"))
    call(programs / "swathlight", "simulate", "--size", "9,9", "-o", "made.SEN3", cwd=folder)
    return [Path(path) for path in loaded]


def test_from_the_wheel_nothing_is_taken_from_the_system(wheel, tmp_path, monkeypatch):
    # As in a conda environment, whose database is that of another PROJ.
    monkeypatch.setenv("PROJ_DATA", str(tmp_path))
    # The tests' own netCDF4 has set this, and the new environment's would follow it.
    monkeypatch.delenv("HDF5_PLUGIN_PATH", raising=False)
    loaded = install_and_use(tmp_path, wheel)
    outside = [path.name for path in loaded if tmp_path not in path.parents and "lib-dynload" not in path.parts]
    assert [name for name in outside if not re.fullmatch(BASIC, name)] == []
    assert sum(path.parent.name == "swathlight.libs" for path in loaded) > 20


def test_from_a_git_url(tmp_path):
    assert any(path.name == "libswathlight.so" for path in install_and_use(tmp_path, f"git+{ROOT.resolve().as_uri()}"))


def test_the_wheel_has_each_licence_and_not_the_gpls_jbig(wheel):
    with zipfile.ZipFile(wheel) as archive:
        names = {Path(name).name: name for name in archive.namelist()}
        packages = dict(line.split()[:2] for line in archive.read(names["INDEX.txt"]).decode().splitlines()[2:])
        for name, path in names.items():
            if name.startswith("libjbig"):
                assert b"JBIG-KIT" not in archive.read(path)
                assert b"arith_decode" not in archive.read(path)
            elif path.startswith("swathlight.libs/lib") or name == "proj.db":
                assert archive.getinfo(names[f"{packages[name]}.txt"]).file_size > 200
    assert {"NOTICE", "py.typed", "proj.db", "cloud_olci.nc", "LGPL-2.1"} <= set(names)
    assert "manylinux" in wheel.name
