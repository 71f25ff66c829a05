"""Granules as people really have them. The numbers are those of l1b/PITFALLS.md in the reference folder."""

import resource
import zipfile

import netCDF4
import numpy as np
import pytest
import xarray
from checks import assert_close, assert_same, assert_same_images, median, present, share
from conftest import SANITIZED, edit, process, reference, run

STEM = "OL_1_ERR____20210831T200148_20210831T204600_20210902T011514_2652_056_242______"


def zipped(folder, path, prefix="granule.SEN3/", method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(path, "w", method) as archive:
        for file in folder.iterdir():
            archive.write(file, prefix + file.name)
    return path


def rename(folder, name):
    with edit(folder, "instrument_data") as instrument:
        instrument.product_name = name


@pytest.mark.parametrize(
    ("prefix", "method"),
    [("a.SEN3/", zipfile.ZIP_STORED), ("", zipfile.ZIP_DEFLATED), ("../été\\", zipfile.ZIP_DEFLATED)],
)
def test_10_a_zip_is_read_without_unpacking(granule, granule_product, tmp_path, prefix, method):
    archive = zipped(granule, tmp_path / "as downloaded.zip", prefix, method)
    assert_same_images(process(archive, tmp_path / "out.nc", "--diagnostics"), granule_product)
    assert {path.name for path in tmp_path.iterdir()} == {archive.name, "out.nc"}


def test_a_cut_or_damaged_zip(granule, tmp_path, refused):
    archive = zipped(granule, tmp_path / "a.zip", method=zipfile.ZIP_STORED)
    whole = archive.read_bytes()
    archive.write_bytes(whole[: len(whole) // 2])
    refused(["process", archive], "a.zip", "cut short")
    place = whole.index(b"Oa13_radiance.nc") + 5000
    archive.write_bytes(whole[:place] + b"damage" + whole[place + 6 :])
    refused(["process", archive], "a.zip", "Oa13_radiance.nc is damaged")


def test_the_manifest_stands_for_its_folder(copy, granule_product, tmp_path):
    (copy / "xfdumanifest.xml").write_text('<?xml version="1.0"?>\n<xfdu:XFDU xmlns:xfdu="urn:ccsds:schema:xfdu:1"/>\n')
    assert_same_images(process(copy / "xfdumanifest.xml", tmp_path / "out.nc", "--diagnostics"), granule_product)


@pytest.mark.parametrize(
    ("name", "sensor", "collection"),
    [
        (f"S3B_{STEM}LN1_O_NT_002.SEN3", "olci-b", "002"),
        (f"S3A_{STEM}MAR_R_NT_003.SEN3", "olci-a", "003"),
        (f"S3A_{STEM}MAR_R_NT_004", "olci-a", "004"),
        ("S3B_OLCI_EFRNT.20210831T200148.L1B_subset", "olci-b", None),
    ],
)
def test_1_to_4_any_name_will_do(copy, name, sensor, collection):
    rename(copy, name)
    shown = run("info", copy.rename(copy.with_name("no ending"))).stdout
    assert f"sensor      {sensor}" in shown
    assert f"collection  {collection}" in shown if collection else "collection" not in shown


def test_the_drift_is_not_applied_twice_in_collection_4(copy, tmp_path):
    def ctp(collection, shift_nm):
        rename(copy, f"S3A_{STEM}MAR_R_NT_{collection}.SEN3")
        with edit(copy, "instrument_data") as instrument:
            instrument["lambda0"][12] += shift_nm
        return process(copy, tmp_path / "out.nc", "--products", "cloud", "--overwrite").ctp

    assert present(abs(ctp("003", 0) - ctp("003", 0.2))).max() == 0
    assert median(present(abs(ctp("004", 0) - ctp("004", -0.2)))) > 5


@pytest.mark.parametrize(
    "pattern", ["olci-fr-native-annotation/*20171227T0427*", "olci-fr-native-annotation/*20180709T1722*"]
)
def test_5_12_14_the_agencys_own_annotation(pattern, tmp_path):
    """With a covariance that uses one dimension twice, a flux that has the Sun's distance, and invalid edges."""
    native, folder = reference(f"l1b/data/{pattern}"), tmp_path / "native.SEN3"
    folder.mkdir()
    for path in native.iterdir():
        (folder / path.name).symlink_to(path)
    with netCDF4.Dataset(native / "instrument_data.nc") as instrument:
        detectors, flux = instrument["detector_index"][:], instrument["solar_flux"][16]
    for band in 3, 8, 16, 17:
        with netCDF4.Dataset(folder / f"Oa{band:02}_radiance.nc", "w") as file:
            shape = [file.createDimension(name, size) for name, size in zip("yx", detectors.shape, strict=True)]
            file.createVariable(
                f"Oa{band:02}_radiance", "u2", shape, zlib=True, chunksizes=(8, 4865), fill_value=65535
            )[:8] = 10
    with netCDF4.Dataset(folder / "tie_meteo.nc", "w") as file:
        file.setncatts({"ac_subsampling_factor": 64, "al_subsampling_factor": 1})
        shape = [file.createDimension(name, size) for name, size in zip("yxc", (len(detectors), 77, 2), strict=True)]
        file.createVariable("horizontal_wind", "f4", shape)[:] = 3
        file.createVariable("sea_level_pressure", "f4", shape[:2])[:] = 1013
        file.createVariable("total_ozone", "f4", shape[:2])[:] = 0.007
    row = process(folder, tmp_path / "out.nc", "--window", "0,0,4865,2", "--diagnostics").isel(rows=0)
    invalid = np.ma.getmaskarray(detectors[0])
    assert 100 < invalid.sum() < 300
    assert_same(row.pixel_class == 0, invalid)
    expected = np.pi * 10 / flux[detectors[0][~invalid]] / np.cos(np.radians(row.sza[~invalid].values))
    assert_close(row.rhotoa_17[~invalid], expected, relative=1e-5)


def test_11_16_positions_come_with_the_product_also_from_tie_points(copy, granule_product, tmp_path):
    (copy / "geo_coordinates.nc").unlink()
    with netCDF4.Dataset(copy / "tie_geo_coordinates.nc", "w") as ties:
        ties.setncatts({"ac_subsampling_factor": np.uint16(64), "al_subsampling_factor": np.uint16(1)})
        shape = [ties.createDimension("tie_rows", 60), ties.createDimension("tie_columns", 5)]
        for name in "latitude", "longitude":
            variable = ties.createVariable(name, "i4", shape)
            variable.scale_factor = 1e-6
            variable[:] = granule_product[name].values[:, ::64]
    product = process(copy, tmp_path / "out.nc", "--products", "water")
    assert_close(product.rhow_3.latitude[:, ::64], granule_product.latitude[:, ::64], absolute=2e-6)


def test_15_ozone_is_taken_in_kg_per_m2(copy, granule_product, tmp_path):
    with edit(copy, "tie_meteo") as meteo:
        meteo["total_ozone"][:] += 100 * 2.1415e-5
    product = process(copy, tmp_path / "out.nc", "--diagnostics")
    air_mass = 1 / np.cos(np.radians(product.sza)) + 1 / np.cos(np.radians(product.vza))
    assert median(present(np.log(product.rhotosa_6 / granule_product.rhotosa_6) / air_mass)) == pytest.approx(
        0.0105, rel=0.1
    )


def test_17_a_band_that_reads_too_low_spoils_the_fit_visibly(copy, granule_product, tmp_path):
    with edit(copy, "Oa14_radiance") as band:
        band["Oa14_radiance"][:] = band["Oa14_radiance"][:] * 0.7
    flags = process(copy, tmp_path / "out.nc", "--products", "cloud").cloud_flags.values[
        granule_product.pixel_class == 1
    ]
    assert share(flags & 32 > 0) > 0.95


def test_7_a_box_that_misses_the_swath(granule, refused):
    refused(["process", granule, "--bbox", "-50,10,-40,20"], "misses the swath", "lies within")


def test_a_box_across_the_date_line(copy, granule_product, tmp_path):
    with edit(copy, "geo_coordinates") as geo:
        geo["longitude"][:] = np.round(((179 + np.arange(257) / 100 + 180) % 360 - 180) * 1e6)
    product = process(copy, tmp_path / "out.nc", "--bbox", "-90,179.495,90,-179.495")
    assert list(product.input_window) == [50, 0, 101, 60]
    assert_same(product.ctp.values, granule_product.ctp.values[:, 50:151])
    assert ",179.000," in run("info", copy).stdout
    assert ",-178.440 " in run("info", copy).stdout


def test_a_subset_gives_what_it_can_and_names_the_rest(copy, granule_product, tmp_path):
    (copy / "Oa05_radiance.nc").unlink()
    finished = run("process", copy, "-o", tmp_path / "out.nc", "--device", "cpu")
    assert "the water product needs OLCI band 5" in finished.stderr
    product = xarray.load_dataset(tmp_path / "out.nc")
    assert_same(product.ctp.values, granule_product.ctp.values)
    assert "aot_865" in product
    assert "rhow_3" not in product
    shown = run("info", copy).stdout
    assert all(
        line in shown for line in ["257 columns, 60 rows", "2021-06-01T10:00:00", "products    cloud,aerosol", "band 5"]
    )


def test_a_url_is_only_a_missing_file(refused):
    refused(["process", "file:///nowhere/granule.nc#mode=bytes"], "No such file")


def cap_memory():
    """ASan reserves terabytes of address space, so it cannot run under such a cap."""
    if not SANITIZED:
        resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))


def test_absurd_sizes_are_refused_under_a_memory_cap(granule, copy, tmp_path, refused):
    with netCDF4.Dataset(copy / "Oa01_radiance.nc", "w") as file:
        shape = [file.createDimension(name, 2_000_000_000) for name in "yx"]
        file.createVariable("Oa01_radiance", "u2", shape, chunksizes=(10, 10))
    refused(["process", copy], "Oa01_radiance.nc", "larger than", preexec_fn=cap_memory)

    (tmp_path / "deep.dim").write_text("<Dimap_Document>" + "<a>" * 1_000_000)
    refused(["process", tmp_path / "deep.dim"], "deep.dim", "nested too deep", preexec_fn=cap_memory)

    with zipfile.ZipFile(tmp_path / "bomb.zip", "w") as archive:
        archive.writestr("instrument_data.nc", b"x")
        archive.filelist[0].file_size = 3 << 30
    refused(["process", tmp_path / "bomb.zip"], "bomb.zip", "limit", preexec_fn=cap_memory)

    (tmp_path / "nets/rtosa_rw").mkdir(parents=True)
    (tmp_path / "nets/rtosa_rw/wide.net").write_text("#\n2000000000\n")
    refused(["process", granule, "--nets", tmp_path / "nets"], "wide.net", preexec_fn=cap_memory)
