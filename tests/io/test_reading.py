import shutil

import netCDF4
import numpy as np
import pytest
import xarray
from conftest import assert_same_images, edit, process, reference, writable_copy


def test_reflectance_is_pi_l_over_each_detectors_flux(copy, tmp_path):
    with edit(copy, "instrument_data") as instrument:
        instrument["solar_flux"][:] *= np.linspace(0.9, 1.1, 3700, dtype="f4")
        flux = instrument["solar_flux"][4][instrument["detector_index"][:]]
    radiance = xarray.load_dataset(copy / "Oa05_radiance.nc").Oa05_radiance.values
    product = process(copy, tmp_path / "out.nc", "--diagnostics")
    np.testing.assert_allclose(product.rhotoa_5, np.pi * radiance / flux / np.cos(np.radians(product.sza)), rtol=1e-5)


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
    (copy / "Oa20_radiance.nc").write_bytes(b"damaged")
    product = process(copy, tmp_path / "out.nc", "--products", "cloud")
    np.testing.assert_array_equal(product.ctp.values, granule_product.ctp.values)


def test_azimuths_cross_their_wrap_and_nadir_as_directions(copy, tmp_path):
    with edit(copy, "tie_geometries") as ties:
        ties["SAA"][:] = np.array([170, 178, -178, -170, -160]) * 10**6
        ties["OZA"][:] = np.array([9, 1, 1, 9, 15]) * 10**6
        ties["OAA"][:] = np.array([103, 103, -77, -77, -77]) * 10**6
    row = process(copy, tmp_path / "out.nc", "--diagnostics").isel(rows=0)
    assert float(row.saa[96]) == pytest.approx(180, abs=0.1)
    assert float(row.vza[96]) < 0.001
    np.testing.assert_allclose(row.vaa[64:96], 103, atol=0.01)
    np.testing.assert_allclose(row.vaa[97:128], 283, atol=0.01)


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


def test_meris_netcdf_export_with_signed_types_across_the_date_line(tmp_path):
    header = reference("l1b/data/meris-rr-south-pacific/*.dim")
    dimap = process(header, tmp_path / "dimap.nc", "--diagnostics")
    text, data = header.read_text("latin1"), header.with_suffix(".data")

    def stated(element):
        return [float(part.split("<")[0]) for part in text.split(f"<{element}>")[1:]]

    with netCDF4.Dataset(tmp_path / "export.nc", "w") as export:
        export.product_type = "MER_RR__1P"
        export.start_date = text.split("<PRODUCT_SCENE_RASTER_START_TIME>")[1].split("<")[0]
        for name, size in {"y": 100, "x": 100, "tp_y": None, "tp_x": int(stated("NCOLS")[1])}.items():
            export.createDimension(name, size)
        images = [(f"radiance_{band + 1}", "i2") for band in range(15)] + [("l1_flags", "i1"), ("detector_index", "i2")]
        for band, (name, kind) in enumerate(images):
            variable = export.createVariable(name, kind, ("y", "x"), zlib=True)
            variable[:] = np.fromfile(data / f"{name}.img", f">{kind}").reshape(100, 100)
            if band < 15:
                variable.setncatts(
                    {
                        "_Unsigned": "true",
                        "scale_factor": stated("SCALING_FACTOR")[band],
                        "solar_flux": stated("SOLAR_FLUX")[band],
                    }
                )
        for path in (data / "tie_point_grids").glob("*.img"):
            values = np.fromfile(path, ">f4").reshape(-1, len(export.dimensions["tp_x"]))
            if path.stem == "longitude":
                values = (values - values.mean()) % 360 - 180
            variable = export.createVariable(path.stem, "f4", ("tp_y", "tp_x"))
            variable[:] = values
            variable.setncatts(
                {
                    "offset_x": stated("OFFSET_X")[0],
                    "offset_y": stated("OFFSET_Y")[0],
                    "subsampling_x": 16.0,
                    "subsampling_y": 16.0,
                }
            )
    product = process(tmp_path / "export.nc", tmp_path / "out.nc", "--diagnostics")
    assert_same_images(product, dimap)
    assert (abs(product.longitude) > 178).all()
    assert product.longitude.min() < 0 < product.longitude.max()


def test_a_renamed_dim_finds_its_data(tmp_path):
    folder = writable_copy(reference("l1b/data/meris-fr-cadiz"), tmp_path / "cadiz")
    header = next(folder.glob("*.dim")).rename(folder / "renamed.dim")
    assert process(header, tmp_path / "out.nc").sensor == "meris-fr"
