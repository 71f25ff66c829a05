"""From a clone of the last commit, without CUDA, to installations that need no source tree."""

import os
import shutil

import pytest
import xarray
from checks import assert_same_images
from conftest import ROOT, call

pytestmark = pytest.mark.system


@pytest.fixture(scope="module")
def prefixes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("install")
    clone = folder / "clone"
    call("git", "clone", "--depth=1", ROOT.resolve().as_uri(), clone)
    settings = {"SWL_CUDA": "OFF", "SWL_BUILD_FOLDER": "build", "CCACHE_BASEDIR": str(clone)}
    shown = call("./run", "demo", cwd=clone, env=os.environ | settings)
    assert {"ctp", "rhow_6", "aot_865"} <= set(xarray.load_dataset(shown.split("Product: ")[1].split("\n")[0]))
    assert "UTM" in call("gdalinfo", shown.split("Map: ")[1].split("\n")[0])
    call("cmake", "--install", clone / "build", "--prefix", folder / "first place")
    call("cpack", cwd=clone / "build")
    (package,) = clone.glob("build/*.deb")
    assert "libnetcdf" in call("dpkg-deb", "--field", package, "Depends")
    call("dpkg-deb", "--extract", package, folder / "package")
    shutil.rmtree(clone)
    return {"cmake": (folder / "first place").rename(folder / "moved"), "deb": folder / "package/usr"}


@pytest.mark.parametrize("way", ["cmake", "deb"])
def test_the_installed_program_processes_a_granule(prefixes, granule, granule_product, tmp_path, way):
    call(prefixes[way] / "bin/swathlight", "process", granule, "-o", "out.nc", cwd=tmp_path)
    assert_same_images(granule_product, xarray.load_dataset(tmp_path / "out.nc"))
    call(prefixes[way] / "bin/swathlight", "simulate", "--size", "9,9", "-o", "out.SEN3", cwd=tmp_path)
    assert (prefixes[way] / "share/doc/swathlight/NOTICE").exists()
    assert "matchup" in call("man", "-M", prefixes[way] / "share/man", "swathlight")


def test_the_example_builds_against_the_installed_library(prefixes, tmp_path):
    prefix = prefixes["cmake"]
    examples = prefix / "share/doc/swathlight/examples"
    call("cmake", "-S", examples, "-B", tmp_path, "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={prefix}")
    call("cmake", "--build", tmp_path)
    flags = call("pkg-config", "--cflags", "--libs", prefix / "lib/pkgconfig/swathlight.pc").split()
    call(
        "cc",
        "-Wall",
        "-Wextra",
        "-Wconversion",
        "-Werror",
        examples / "one_cloud.c",
        *flags,
        f"-Wl,-rpath,{prefix}/lib",
        "-o",
        tmp_path / "plain",
    )
    assert call(tmp_path / "one_cloud") == call(tmp_path / "plain")
    assert 500 < int(call(tmp_path / "plain").split()[0]) < 800
