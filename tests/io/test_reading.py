import shutil

import netCDF4
import numpy as np
import pytest
import snap_files
import xarray
from checks import assert_close, assert_same, assert_same_images, median, present
from conftest import edit, process


def test_reflectance_is_pi_l_over_each_detectors_flux(copy, tmp_path):
    with edit(copy, "instrument_data") as instrument:
        instrument["solar_flux"][:] *= np.linspace(0.9, 1.1, 3700, dtype="f4")
        flux = instrument["solar_flux"][4][instrument["detector_index"][:]]
    radiance = xarray.load_dataset(copy / "Oa05_radiance.nc").Oa05_radiance.values
    product = process(copy, tmp_path / "out.nc", "--diagnostics")
    assert_close(product.rhotoa_5, np.pi * radiance / flux / np.cos(np.radians(product.sza)), relative=1e-5)


@pytest.mark.parametrize(
    "storage",
    [
        {"contiguous": True},
        {"zlib": True, "shuffle": False, "chunksizes": (7, 50)},
        {"zlib": True, "chunksizes": (7, 50)},
        {"zlib": True, "fletcher32": True},
        {"zlib": True, "endian": "big"},
    ],
)
@pytest.mark.filterwarnings("ignore:endian")
def test_any_storage_gives_the_same_result(copy, granule_product, tmp_path, storage):
    path = copy / "Oa13_radiance.nc"
    with edit(copy, "Oa13_radiance") as old:
        counts, scale = old["Oa13_radiance"][:], old["Oa13_radiance"].scale_factor
    with netCDF4.Dataset(path, "w") as new:
        new.createDimension("rows", counts.shape[0])
        new.createDimension("columns", counts.shape[1])
        variable = new.createVariable("Oa13_radiance", "u2", ("rows", "columns"), fill_value=65535, **storage)
        variable[:] = counts
        variable.scale_factor = scale
    assert_same_images(process(copy, tmp_path / "out.nc", "--diagnostics", "--tile-rows", 5), granule_product)


def test_renamed_folder_trailing_slash_and_uncertainty_files(copy, granule_product, tmp_path):
    shutil.copy(copy / "Oa01_radiance.nc", copy / "Oa13_radiance_unc.nc")
    renamed = copy.rename(tmp_path / "mer du Nord, été")
    assert_same_images(process(f"{renamed}/", tmp_path / "out.nc", "--diagnostics"), granule_product)


def test_only_the_bands_needed_are_read(copy, granule_product, tmp_path):
    (copy / "Oa09_radiance.nc").write_bytes(b"damaged")
    product = process(copy, tmp_path / "out.nc", "--products", "cloud")
    assert_same(product.ctp.values, granule_product.ctp.values)


def test_azimuths_cross_their_wrap_and_nadir_as_directions(copy, tmp_path):
    with edit(copy, "tie_geometries") as ties:
        ties["SAA"][:] = np.array([170, 178, -178, -170, -160]) * 10**6
        ties["OZA"][:] = np.array([9, 1, 1, 9, 15]) * 10**6
        ties["OAA"][:] = np.array([103, 103, -77, -77, -77]) * 10**6
    row = process(copy, tmp_path / "out.nc", "--diagnostics").isel(rows=0)
    assert float(row.saa[96]) == pytest.approx(180, abs=0.1)
    assert float(row.vza[96]) < 0.001
    assert_close(row.vaa[64:96], 103, absolute=0.01)
    assert_close(row.vaa[97:128], 283, absolute=0.01)


def test_bad_values_never_reach_a_retrieval(copy, granule_product, tmp_path):
    saturated, fill, invalid, no_detector, absurd = map(tuple, np.argwhere(granule_product.pixel_class.values == 1)[:5])
    with edit(copy, "qualityFlags") as flags:
        flags["quality_flags"][saturated] |= 1 << 8
        flags["quality_flags"][invalid] |= 1 << 25
        flags["quality_flags"][absurd] |= 1 << 31
    with edit(copy, "Oa13_radiance") as band:
        band["Oa13_radiance"][fill] = 65535
    with edit(copy, "instrument_data") as instrument:
        instrument["detector_index"][no_detector] = 9999
    with edit(copy, "geo_coordinates") as geo:
        geo["altitude"][absurd] = 29000
    product = process(copy, tmp_path / "out.nc", "--diagnostics")
    for pixel in saturated, fill:
        assert np.isnan(product.ctp[pixel])
        assert product.cloud_flags[pixel] == 2
    assert product.pixel_class[invalid] == product.pixel_class[no_detector] == 0
    assert product.cloud_flags[absurd] & 64
    assert product.surface_pressure[absurd] > 1000


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_64BIT_OFFSET"])
def test_an_olci_export_gives_what_its_folder_gives(granule, granule_product, tmp_path, form):
    """Its satellite is recognised by the wavelengths."""
    product = process(snap_files.write_olci_export(tmp_path / "export.nc", granule, form), tmp_path / "out.nc")
    assert product.sensor == "olci-a"
    assert_same(product.pixel_class, granule_product.pixel_class)
    assert_close(product.rhow_6, granule_product.rhow_6, absolute=2.1e-5)
    assert median(present(abs(product.ctp.values - granule_product.ctp.values))) < 0.1
