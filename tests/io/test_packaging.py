"""The wrappings in which products arrive."""

import bz2
import gzip
import lzma
import os
import shutil

import meris_files
import pytest
import xarray
from checks import assert_close, assert_same, assert_same_images
from conftest import process, process_noting, reference, run


def pack(folder, form, name="packed"):
    return shutil.make_archive(folder.parent / name, form, folder.parent, folder.name)


@pytest.fixture
def meris(tmp_path):
    (tmp_path / "n1").mkdir()
    n1 = meris_files.write_n1(tmp_path / "n1/a.N1", *meris_files.make_scene())
    return n1, process(n1, tmp_path / "plain.nc")


@pytest.mark.parametrize("form", ["tar", "gztar", "bztar", "xztar", "zip"])
def test_an_archive_of_a_folder(copy, granule_product, tmp_path, form):
    (tmp_path / "scratch").mkdir()
    archive = pack(copy, form)
    finished = run(
        "batch",
        archive,
        "-o",
        tmp_path / "out",
        "--diagnostics",
        env=os.environ | {"TMPDIR": str(tmp_path / "scratch")},
    )
    assert finished.returncode == 0, finished.stderr
    assert os.listdir(tmp_path / "out") == ["packed.nc"]
    assert not os.listdir(tmp_path / "scratch")
    assert_same_images(xarray.load_dataset(tmp_path / "out/packed.nc"), granule_product)


def test_a_zip_needs_no_scratch_folder(copy, tmp_path):
    finished = run("process", pack(copy, "zip"), "-o", tmp_path / "out.nc", env=os.environ | {"TMPDIR": "/nowhere"})
    assert finished.returncode == 0, finished.stderr


def test_a_nested_folder_and_one_bands_file(copy, granule_product, tmp_path, refused):
    product = process_noting(copy / "Oa08_radiance.nc", tmp_path / "band.nc", "whole folder", options=["--diagnostics"])
    assert_same_images(product, granule_product)
    assert (
        "belongs to the input"
        in run("process", copy / "Oa08_radiance.nc", "-o", copy / "tie_meteo.nc", "--overwrite").stderr
    )
    shutil.copytree(copy, tmp_path / "outer.SEN3/inner.SEN3")
    shutil.copy(tmp_path / "band.nc", tmp_path / "outer.SEN3")
    assert_same_images(
        process_noting(tmp_path / "outer.SEN3", tmp_path / "out.nc", options=["--diagnostics"]), granule_product
    )
    shutil.copytree(copy, tmp_path / "outer.SEN3/other.SEN3")
    refused(["process", tmp_path / "outer.SEN3"], "more than one product", "inner.SEN3", "other.SEN3")


@pytest.mark.parametrize(
    "compress",
    [gzip.compress, bz2.compress, lzma.compress, lambda whole: gzip.compress(whole[:999]) + gzip.compress(whole[999:])],
)
def test_a_compressed_n1(meris, tmp_path, refused, compress):
    packed = compress(meris[0].read_bytes())
    (tmp_path / "a.N1.gz").write_bytes(packed)
    assert_same_images(process(tmp_path / "a.N1.gz", tmp_path / "out.nc"), meris[1])
    middle = len(packed) // 2
    for damaged in packed[:-5], packed[:middle] + bytes([packed[middle] ^ 1]) + packed[middle + 1 :]:
        (tmp_path / "a.N1.gz").write_bytes(damaged)
        refused(["process", tmp_path / "a.N1.gz"], "a.N1.gz", "cut short or damaged")


@pytest.mark.parametrize("form", ["zip", "tar"])
def test_packed_n1_and_dimap(meris, tmp_path, form):
    assert_same_images(process(pack(meris[0].parent, form), tmp_path / "n1.nc"), meris[1])
    (tmp_path / "dimap").mkdir()
    dim = meris_files.write_dimap(tmp_path / "dimap/a.dim", *meris_files.make_scene())
    assert_same_images(process(pack(dim.parent, form, "dimap"), tmp_path / "out.nc"), process(dim, tmp_path / "dim.nc"))


def test_a_cut_tar_and_an_archive_of_something_else(copy, tmp_path, refused):
    archive = pack(copy, "tar")
    os.truncate(archive, os.path.getsize(archive) // 2)
    refused(["process", archive], "packed.tar", "cut short")
    (tmp_path / "letters").mkdir()
    (tmp_path / "letters/a.txt").write_text("a")
    refused(["process", pack(tmp_path / "letters", "zip")], "packed.zip", "no Level-1b product")


def test_the_rebuilt_n1_gives_what_its_scene_gives(tmp_path):
    product = process(reference("l1b/converted/n1/*.gz"), tmp_path / "n1.nc", "--diagnostics")
    scene = process(reference("l1b/data/meris-rr-antarctica/*smile.dim"), tmp_path / "dim.nc", "--diagnostics")
    for name in "pixel_class", "pixel_flags", "detector":
        assert_same(product[name], scene[name], name)
    for name, tolerance in {
        "latitude": 2e-5,
        "longitude": 2e-5,
        "rhotoa_11": 1e-6,
        "o2_surface_pressure": 0.06,
    }.items():
        print(f"FIGURE rebuilt N1 {name}: {float(abs(product[name] - scene[name]).max()):.3g} at most")
        assert_close(product[name], scene[name], absolute=tolerance, label=name)
