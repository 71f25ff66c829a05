"""export-table, and the record of the tables' inputs."""

import re
import shutil

import netCDF4
import numpy as np
import pandas
import pytest
import xarray
from checks import assert_close, assert_same_images, numbers
from conftest import ROOT, run, run_pixels

TABLES = sorted((ROOT / "luts/data").glob("*.nc"))


def export(table, folder):
    finished = run("export-table", table, "-o", folder / "plain.nc", "--overwrite")
    assert finished.returncode == 0, finished.stderr
    return xarray.load_dataset(folder / "plain.nc")


@pytest.mark.parametrize("table", [path.stem for path in TABLES])
def test_each_shipped_table_opens_in_xarray(table, tmp_path):
    plain = export(table, tmp_path)
    assert plain.table.startswith(table)
    assert "CRC-32" in plain.recipe
    assert set(plain.dims) == set(plain.coords)
    for variable in plain.data_vars.values():
        assert np.ptp(numbers(variable)) > 0 or (table, variable.name) == ("aerosol_continuous", "upper_aot")
        assert variable.units
        assert variable.long_name


def test_the_exported_cloud_table_makes_the_cloud_that_is_retrieved(tmp_path):
    """The sum that docs/radiative-transfer.md gives, at nodes."""
    curve = export("absorption_olci", tmp_path).absorption.sel(band_shift=0, band_width=1, air_mass=2)
    cloud = export("cloud_olci", tmp_path).sel(
        phase="liquid", profile=1, top=0.812, depth=0.25, sza=0, vza=0, azimuth=0, air_mass=2, scattering_angle=180
    )
    cloud = cloud.sel(cot=13.6, albedo=0.25, method="nearest")
    factors = {"multiple": 1, "single": cloud.phase_function / 2, "surface": cloud.albedo}
    continuum = bands = 0
    for name, factor in factors.items():
        reflectance, pressure = factor * np.exp(cloud[f"{name}_ln_reflectance"]), cloud[f"{name}_apparent_pressure"]
        continuum += reflectance
        bands += reflectance * np.exp(-(curve * (pressure / (1 + 0.3 * pressure)) ** curve.power).sum("power"))
    row = {
        "sza": 0,
        "saa": 0,
        "vza": 0,
        "vaa": 0,
        "albedo": float(cloud.albedo),
        "rho_12": float(continuum),
        "rho_16": float(continuum),
    }
    pandas.DataFrame([row | {f"rho_{band}": float(bands.sel(band=band)) for band in (13, 14, 15)}]).to_csv(
        tmp_path / "in.csv", index=False
    )
    results = run_pixels(tmp_path / "in.csv", tmp_path, "olci-a", "--as", "cloud", "--calibration", "none")
    assert_close(results.cot, cloud.cot, relative=0.05)
    assert_close(results.ctp, 0.812 * 1013.25, absolute=20)


def test_the_exported_clean_air_is_that_of_the_retrieval(tmp_path):
    air = export("aerosol_standard", tmp_path).rayleigh.sel(wind=5.76, pressure=1013.25, sza=48, vza=24, azimuth=180)
    (tmp_path / "in.csv").write_text(
        "sza,saa,vza,vaa,wind,rho_12,rho_13,lambda_12,lambda_13\n48,0,24,0,5.76,0.03,0.02,778.75,865\n"
    )
    results = run_pixels(tmp_path / "in.csv", tmp_path, "meris-rr", "--as", "water", "--calibration", "none")
    expected = air.sel(rayleigh_wavelength=[778.75, 865]) / np.cos(np.radians(48)) / np.cos(np.radians(24))
    assert_close(results.loc[0, ["rhoray_12", "rhoray_13"]], expected, relative=1e-4)


def test_a_table_is_known_by_its_content(granule, tmp_path, refused):
    renamed = shutil.copy(ROOT / "luts/data/absorption_meris.nc", tmp_path / "mine.nc")
    assert_same_images(export(renamed, tmp_path), export("absorption_meris.nc", tmp_path))
    assert "belongs to the input" in run("export-table", renamed, "-o", renamed, "--overwrite").stderr
    refused(["export-table", granule / "truth.nc"], "truth.nc", "not a swathlight look-up table")
    refused(["export-table", "clouds"], "clouds", "cloud_olci")


def test_the_docs_give_the_checksum_of_every_input():
    records = [
        (ROOT / "luts/data/detector_fits.csv").read_text(),
        *(path.read_text() for path in ROOT.glob("nets/data/*/netset.txt")),
    ]
    for path in TABLES:
        with netCDF4.Dataset(path) as table:
            records.append(table.recipe)
    used = set(re.findall(r"((?:o2|optics)/data/\S+) ([0-9a-f]{8})", "".join(records)))
    assert len(used) >= 24
    assert used == set(
        re.findall(r"^\| `(\S+)` \|.*\| ([0-9a-f]{8}) \|", (ROOT / "docs/sources.md").read_text(), re.MULTILINE)
    )
