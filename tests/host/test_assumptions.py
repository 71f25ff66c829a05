"""Whatever a run assumes or converts is said once, kept in the output and flagged; what cannot be true is refused."""

import shutil

import h5py
import meris_files
import netCDF4
import numpy as np
import pytest
import snap_files
from checks import assert_close, assert_same, assert_same_images, median, present
from conftest import edit, flagged, process, process_noting, run
from parasol_files import VIEWS, write_parasol


def test_a_sound_granule_needs_no_assumption(granule, tmp_path):
    assert not (process_noting(granule, tmp_path / "out.nc").pixel_flags & 255).any()


@pytest.mark.parametrize(
    ("file", "name", "unit", "factor", "offset"),
    [
        ("tie_meteo", "total_ozone", "DU", 1 / 2.1415e-5, 0),
        ("tie_meteo", "total_ozone", "mol/m^2", 4.4615e-4 / 2.1415e-5, 0),
        ("tie_meteo", "sea_level_pressure", "Pa", 100, 0),
        ("tie_meteo", "horizontal_wind", "km h-1", 3.6, 0),
        ("tie_meteo", "atmospheric_temperature_profile", "°C", 1, -273.15),
        ("instrument_data", "lambda0", "µm", 1e-3, 0),
        ("instrument_data", "solar_flux", "mW/cm²/um", 0.1, 0),
    ],
)
def test_a_stated_unit_is_converted_or_refused(
    copy, granule_product, tmp_path, refused, file, name, unit, factor, offset
):
    with edit(copy, file) as dataset:
        dataset[name][:] = dataset[name][:].astype(float) * factor + offset
        dataset[name].units = unit
    product = process_noting(copy, tmp_path / "out.nc", f"converted from {unit}")
    assert_close(product.rhow_6, granule_product.rhow_6, absolute=2e-5)
    assert_close(product.ctp, granule_product.ctp, absolute=1.5)
    assert_close(product.aot_865, granule_product.aot_865, absolute=3e-4)
    with edit(copy, file) as dataset:
        dataset[name].units = "furlongs"
    refused(["process", copy], name, "'furlongs'")


@pytest.mark.parametrize("name", ["sea_level_pressure", "total_ozone"])
@pytest.mark.parametrize("value", [0, np.nan, 1e5])
def test_a_granule_without_usable_meteorology_is_refused(copy, refused, name, value):
    with edit(copy, "tie_meteo") as meteo:
        meteo[name][:] = value
    refused(["process", copy], "tie_meteo.nc", name, "no usable meteorology")


def test_an_empty_file_of_meteorology_is_refused(copy, refused):
    netCDF4.Dataset(copy / "tie_meteo.nc", "w").close()
    refused(["process", copy], "tie_meteo.nc", "no usable meteorology")


@pytest.mark.parametrize(
    ("name", "word", "value"),
    [
        ("sea_level_pressure", "pressure", 0),
        ("total_ozone", "ozone", 0),
        ("horizontal_wind", "wind", 9e36),
        ("atmospheric_temperature_profile", "temperature", 0),
    ],
)
def test_a_hole_in_the_meteorology_is_flagged_where_it_reaches(copy, granule_product, tmp_path, name, word, value):
    with edit(copy, "tie_meteo") as meteo:
        meteo[name][10:20, 2] = value
    product = process_noting(copy, tmp_path / "out.nc", word)
    expected = np.zeros(product.ctp.shape, bool)
    expected[10:20, 65:192] = True
    assert_same(flagged(product, "assumed_meteorology"), expected)
    assert_same(product.rhow_6.values[~expected], granule_product.rhow_6.values[~expected])
    assert_close(product.rhow_6, granule_product.rhow_6, absolute=2e-3)


def test_an_export_without_meteorology(tmp_path):
    scene, ties = meris_files.make_scene()
    del ties["atm_press"], ties["ozone"]
    product = process_noting(
        snap_files.write_meris_export(tmp_path / "in.nc", scene, ties),
        tmp_path / "out.nc",
        "1013.25 hPa",
        "330 DU",
        "climatology",
    )
    assert flagged(product, "assumed_meteorology").all()


def cut_granule(source, target, cuts):
    target.mkdir()
    for path in source.iterdir():
        with netCDF4.Dataset(path) as old, netCDF4.Dataset(target / path.name, "w") as new:
            old.set_auto_maskandscale(False)
            new.setncatts(old.__dict__)
            for name, variable in old.variables.items():
                values = variable[tuple(cuts.get(dimension, slice(None)) for dimension in variable.dimensions)]
                shape = [new.createDimension(f"{name}_{axis}", size) for axis, size in enumerate(values.shape)]
                made = new.createVariable(name, values.dtype, shape, fill_value=variable.__dict__.get("_FillValue"))
                made[:] = values
                made.setncatts({key: value for key, value in variable.__dict__.items() if key != "_FillValue"})
    return target


@pytest.mark.parametrize("cuts", [{"rows": slice(20, None)}, {"columns": slice(128, None)}])
def test_an_image_cut_without_its_tie_grids_is_refused(granule, tmp_path, refused, cuts):
    refused(["process", cut_granule(granule, tmp_path / "cut.SEN3", cuts)], "tie_geometries.nc", "larger image")


def test_tie_grids_from_another_frame_are_refused(copy, granule_product, refused):
    with netCDF4.Dataset(copy / "tie_geo_coordinates.nc", "w") as file:
        file.setncatts({"ac_subsampling_factor": 64, "al_subsampling_factor": 1})
        shape = [file.createDimension("y", 60), file.createDimension("x", 5)]
        file.createVariable("latitude", "f8", shape)[:] = granule_product.latitude.values[:, ::64] + 1
    refused(["process", copy], "tie_geo_coordinates.nc", "do not belong")


@pytest.mark.parametrize("letter", "CD")
def test_a_new_satellite_keeps_its_name_and_gets_no_others_calibration(copy, tmp_path, letter):
    with edit(copy, "instrument_data") as instrument:
        instrument.product_name = instrument.product_name.replace("S3A", f"S3{letter}")
    product = process_noting(copy, tmp_path / "out.nc", "no shipped gains")
    assert (product.platform, product.sensor) == (f"Sentinel-3{letter}", f"olci-{letter.lower()}")
    assert flagged(product, "assumed_calibration").all()
    plain = process(copy, tmp_path / "none.nc", "--calibration", "none")
    assert_same_images(product, plain[["rhow_3", "rhow_6", "chl", "aot_865", "angstrom"]])
    # The O2 bands are not scaled either, and are trusted less for it.
    assert abs(median(present(product.ctp - plain.ctp))) < 1
    assert median(present(product.ctp_uncertainty - plain.ctp_uncertainty)) > 0


def test_no_result_depends_on_a_name_without_saying_so(copy, tmp_path, refused):
    with edit(copy, "instrument_data") as instrument:
        instrument.product_name = "subset"
    named = shutil.copytree(copy, tmp_path / "S3A_OL_1_EFR____LN1_O_NT_004.SEN3")
    by_name = process_noting(named, tmp_path / "a.nc", "file's name: olci-a", "file's name: 004")
    unknown = process_noting(copy, tmp_path / "b.nc", "assumed to be olci-a", "before 004")
    settled = process_noting(copy, tmp_path / "c.nc", options=["--collection", 4, "--sensor", "olci-a"])
    assert [product.collection for product in (by_name, unknown, settled)] == ["004", "unknown", "004"]
    assert [flagged(product, "assumed_calibration").all() for product in (by_name, unknown, settled)] == [1, 1, 0]
    assert_same(by_name.chl, settled.chl)
    assert float(abs(unknown.chl / settled.chl - 1).median()) > 0.01
    with edit(copy, "instrument_data") as instrument:
        instrument["lambda0"][:] += 1.25
    refused(["process", copy], "names no satellite", "--sensor")


def test_level_1_flags_are_passed_on(copy, tmp_path):
    bits = {"coastline": 30, "tidal": 28, "straylight_risk": 26, "cosmetic": 24, "glint_risk": 22}
    with edit(copy, "qualityFlags") as file:
        for row, bit in enumerate([*bits.values(), 23]):
            file["quality_flags"][row] |= np.uint32(1 << bit)
    product = process(copy, tmp_path / "olci.nc")
    assert [np.flatnonzero(flagged(product, name).all(axis=1)).tolist() for name in bits] == [[0], [1], [2], [3], [4]]
    assert not (product.pixel_flags[5:] & 255).any()
    scene, ties = meris_files.make_scene()
    scene["l1_flags"][5:8] = [[1], [4], [64]]
    product = process(meris_files.write_n1(tmp_path / "a.N1", scene, ties), tmp_path / "meris.nc")
    assert [
        np.flatnonzero(flagged(product, name)[:, 0]).tolist() for name in ("cosmetic", "glint_risk", "coastline")
    ] == [[5], [6], [7]]


def test_a_moved_meris_band_is_not_used(tmp_path, refused):
    moved_nm = np.add(meris_files.WAVELENGTHS_NM, -1.25 * (np.arange(15) == 10))
    n1 = meris_files.write_n1(tmp_path / "a.N1", *meris_files.make_scene(), moved_nm)
    product = process_noting(
        n1, tmp_path / "out.nc", "band 11 is not used", "the cloud product needs", "the aerosol height needs"
    )
    assert {"rhow_5", "aot_865"} <= set(product)
    assert not {"ctp", "aerosol_height"} & set(product)
    refused(["process", n1, "--products", "cloud"], "a.N1", "band 11", "760.25")
    folder = meris_files.write_sen3(tmp_path / "a.SEN3", *meris_files.make_scene())
    with edit(folder, "instrument_data") as instrument:
        instrument["lambda0"][10] -= 1.25
    refused(["process", folder, "--products", "cloud"], "a.SEN3", "band 11", "760.45")


@pytest.mark.parametrize(("write", "name"), [(meris_files.write_n1, "a.N1"), (meris_files.write_dimap, "a.dim")])
def test_corrected_meris_positions_and_altitudes_win(tmp_path, write, name):
    scene, ties = meris_files.make_scene()
    y, x = np.mgrid[:33, :65].astype("f4")
    scene |= {
        "corr_longitude": 7.02 + x / 64,
        "corr_latitude": 54.02 - y / 128,
        "altitude": (40 * x - 400).astype("i2"),
    }
    product = process(write(tmp_path / name, scene, ties), tmp_path / "out.nc", "--diagnostics")
    assert_close(product.latitude, scene["corr_latitude"], absolute=1e-5)
    assert_close(product.longitude, scene["corr_longitude"], absolute=1e-5)
    assert_close(product.surface_pressure[0, [0, 10, 60]], [1058, 1010.6, 800], absolute=6)


def test_meris_forecast_temperatures_are_interpolated_to_our_levels(tmp_path):
    """The agency's 21 levels lack 600 hPa. The profile is linear in the logarithm of pressure."""
    stated_hpa = [1000, 925, 850, 700, 500, 400, 300, 250, 200, 150, 100, 70, 50, 30, 20, 10, 7, 5, 3, 2, 1]
    products = []
    for hpa in stated_hpa, sorted([*stated_hpa, 600]), None:
        folder = meris_files.write_sen3(tmp_path / f"{len(products)}.SEN3", *meris_files.make_scene())
        with edit(folder, "tie_meteo") as meteo:
            if hpa:
                levels = meteo.createDimension("levels", len(hpa))
                meteo.createVariable("reference_pressure_level", "f4", levels)[:] = hpa
                profile = meteo.createVariable(
                    "atmospheric_temperature_profile", "f4", (*meteo["total_ozone"].dimensions, "levels")
                )
                profile[:] = 270 + 30 * np.log(np.divide(hpa, 1000))
        products.append(process_noting(folder, tmp_path / "out.nc", "altitude"))
    assert ["climatology" in product.assumptions for product in products] == [False, False, True]
    assert_close(products[0].cloud_top_height, products[1].cloud_top_height, absolute=1)
    assert float(abs(products[0].cloud_top_height - products[2].cloud_top_height).median()) > 10


def test_a_meris_folder_tells_its_resolution_by_its_detectors(tmp_path):
    folder = meris_files.write_sen3(tmp_path / "a.SEN3", *meris_files.make_scene())
    with edit(folder, "instrument_data") as instrument:
        instrument.delncattr("product_name")
    assert process(folder, tmp_path / "out.nc").sensor == "meris-rr"


def test_parasol_gets_its_time_masks_and_quality_flags(tmp_path):
    path = write_parasol(tmp_path / "POLDER3_L1B-BG1-089018M_2008-10-14T05-03-58_V1-01.h5", VIEWS)
    with h5py.File(path, "a") as file:
        file["Data_Fields/cloud_indicator"][1, 0] = 50
        file["Geolocation_Fields/land_sea_flag"][1, 1] = 50
        quality = file.create_dataset("Quality_Flags_Directional_Fields/Quality_Flags_07", (2, 3, 16), "u1")
        quality[0, 1, 2] = quality[0, 2, 0] = 1
    for source in path, shutil.make_archive(tmp_path / "packed", "zip", tmp_path, path.name):
        product = process_noting(source, tmp_path / "out.nc", "time was taken from the file's name", "meteorology")
        assert product.time_coverage_start == "2008-10-14T05:03:58Z"
        assert product.pixel_class.values.tolist() == [[2, 2, 2], [0, 0, 0]]
        assert flagged(product, "coastline").tolist() == [[0, 0, 0], [0, 1, 0]]
        assert product.aerosol_views.values[0].tolist() == [3, 2, 1]
        assert (product.aerosol_flags.values[0] & 8192 > 0).tolist() == [0, 0, 1]
    (tmp_path / "site.csv").write_text("time,latitude,longitude,aot_865\n2008-10-14 05:30,10,-30,0.4\n")
    assert run("matchup", tmp_path / "site.csv", tmp_path / "out.nc", "-o", tmp_path / "pairs.csv").returncode == 0
    assert ",aot_865," in (tmp_path / "pairs.csv").read_text()
