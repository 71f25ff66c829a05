"""EOPF Zarr stores."""

import json
import zipfile

import pytest
import zarr_files
from checks import assert_close, assert_same, assert_same_images, share
from conftest import process, process_noting, reference


@pytest.fixture
def store(granule, tmp_path):
    return zarr_files.write_store(tmp_path / "a.zarr", granule)


@pytest.fixture(scope="module")
def baltic_folder(tmp_path_factory):
    return process(reference("l1b/data/olci-rr-baltic-repacked/*"), tmp_path_factory.mktemp("sen3") / "out.nc")


@pytest.mark.parametrize("form", ["v2_packed", "v2_scaled", "v3_packed"])
def test_the_converters_stores_give_what_their_folder_gives(baltic_folder, form, tmp_path):
    """The stores state the orbit, which for the folder is worked out from the time."""
    archive = reference(f"l1b/converted/eopf/baltic_rr_{form}.zarr.zip")
    product = process_noting(archive, tmp_path / "zip.nc")
    with zipfile.ZipFile(archive) as packed:
        packed.extractall(tmp_path / "a.zarr")
    assert_same_images(process(tmp_path / "a.zarr", tmp_path / "folder.nc"), product)
    assert (product.platform, product.collection, product.orbit) == ("Sentinel-3A", "002", 11901)
    for name in "latitude", "longitude", "pixel_class", "pixel_flags":
        assert_same(product[name], baltic_folder[name], name)
    assert (product.time == baltic_folder.time).all()
    for name, tolerance in {"rhow_6": 1.1e-5, "aot_865": 2.1e-4, "ctp": 0.11, "aerosol_height": 5}.items():
        print(f"FIGURE {form} {name}: {float(abs(product[name] - baltic_folder[name]).max()):.3g} at most")
        assert_close(product[name], baltic_folder[name], absolute=tolerance, label=name)
    assert_close(product.chl, baltic_folder.chl, relative=1e-3)


def test_a_store_gives_what_its_folder_gives(store, granule_product, tmp_path):
    assert_same_images(process_noting(store, tmp_path / "out.nc", options=["--diagnostics"]), granule_product)
    window = process(store, tmp_path / "window.nc", "--window", "100,30,50,5")
    assert_same(window.rhow_6, granule_product.rhow_6[30:35, 100:150])


def test_satellite_and_collection_come_from_the_attributes(granule, tmp_path):
    store = zarr_files.write_store(tmp_path / "S3A.zarr", granule, "sentinel-3b", "OL__L1_.004.01.00")
    product = process_noting(store, tmp_path / "out.nc")
    assert (product.sensor, product.collection) == ("olci-b", "004")


def test_an_absent_chunk_is_fill_and_is_told(store, tmp_path):
    (store / "measurements/oa17_radiance/1.0").unlink()
    product = process_noting(store, tmp_path / "out.nc", "not in the store")
    assert product.rhow_6[32:].isnull().all()
    assert share(product.rhow_6[:32].notnull()) > 0.1


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"compressor": {"id": "lzma"}}, "'lzma'"),
        ({"filters": [{"id": "delta"}]}, "'delta'"),
        ({"order": "F"}, "Fortran"),
        ({"dtype": ">u2"}, ">u2"),
        ({"chunks": [1 << 20, 1 << 20]}, "limit"),
        ({"shape": [60, 1 << 20]}, "65536 columns"),
        ({"chunks": [32, 1000]}, "damaged"),
        ({"compressor": {"id": "blosc"}}, "damaged"),
    ],
)
def test_what_cannot_be_read_is_named(store, refused, change, words):
    path = store / "measurements/oa17_radiance/.zarray"
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    refused(["process", store], "oa17_radiance", words)


def test_a_store_of_something_else(store, refused):
    (store / ".zattrs").unlink()
    refused(["process", store], "a.zarr", "Zarr", "OLCI")
