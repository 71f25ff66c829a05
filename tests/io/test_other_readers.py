"""The product as GDAL, SNAP and catalogues see it, and the names that outputs may have."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import netCDF4
import numpy as np
import pytest
from checks import known_miss, numbers
from conftest import edit, process, run


@pytest.mark.system
@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857"])
def test_gdalwarp_places_pixels_within_one_of_their_own(copy, tmp_path, crs):
    """The detector's number tells a pixel's column, and a planted flag its row."""
    with edit(copy, "qualityFlags") as file:
        file["quality_flags"][30:] |= np.uint32(1 << 30)
    with edit(copy, "geo_coordinates") as file:
        file["latitude"][:5, :20] = file["longitude"][:5, :20] = -(2**31)
    product = process(copy, tmp_path / "out.nc", "--diagnostics")

    def warped(name, rows, columns):
        warp = [
            "gdalwarp",
            "-q",
            "-geoloc",
            "-t_srs",
            crs,
            "-ts",
            "2000",
            "2000",
            f"NETCDF:out.nc:{name}",
            f"{name}.tif",
        ]
        subprocess.run(warp, cwd=tmp_path, check=True)
        places = zip(
            product.longitude.values[rows, columns].ravel(), product.latitude.values[rows, columns].ravel(), strict=True
        )
        look_up = ["gdallocationinfo", "-valonly", "-wgs84", f"{name}.tif"]
        found = subprocess.check_output(
            look_up, cwd=tmp_path, text=True, input="".join(f"{x} {y}\n" for x, y in places)
        )
        return numbers(found.split()).reshape(product[name][rows, columns].shape)

    columns, rows = slice(30, 230, 10), slice(8, 55, 9)
    detectors_in_a_pixel = np.abs(np.diff(product.detector.values[0, 30:230])).max()
    apart = np.abs(warped("detector", rows, columns) - product.detector.values[rows, columns]) / detectors_in_a_pixel
    print(f"FIGURE gdalwarp to {crs}: {apart.max():.2f} pixels apart at most")
    assert apart.max() <= 1
    coastline = warped("pixel_flags", slice(28, 32, 3), columns).astype(int) & 8
    assert not coastline[0].any()
    assert coastline[1].all()


@pytest.fixture(scope="module")
def acdd_faults(granule, tmp_path_factory):
    folder = tmp_path_factory.mktemp("acdd")
    process(granule, folder / "out.nc")
    checker = Path(sys.executable).with_name("compliance-checker")
    subprocess.run([checker, "--test=acdd:1.3", "-f", "json", "-o", folder / "report", folder / "out.nc"], check=False)
    checks = json.loads((folder / "report").read_text())["acdd:1.3"]["high_priorities"]
    assert len(checks) > 30
    return [(check["name"], message) for check in checks for message in check["msgs"]]


@pytest.mark.system
def test_acdds_highly_recommended_attributes_but_for_standard_names(acdd_faults):
    assert [fault for fault in acdd_faults if fault[1] != "standard_name"] == []


@pytest.mark.system
def test_acdds_standard_name_for_every_variable(acdd_faults):
    """CF's table has none for these quantities, and a made-up one would break CF."""
    known_miss("default variables without a standard name", len(acdd_faults), 0, 7)


def test_positions_times_wavelengths_and_bounds(granule, tmp_path):
    text = "=Zürich, <b> # 1\nsecond line"
    process(granule, tmp_path / "out.nc", "--attribute", f"institution={text}", "--attribute", "title=Ours")
    with netCDF4.Dataset(tmp_path / "out.nc") as product:
        assert (product.institution, product.title) == (text, "Ours")
        assert (product["latitude"].dtype, product["latitude"].scale_factor) == (np.float32, 1)
        assert product.time_coverage_start == "2021-06-01T10:00:00Z"
        assert product.time_coverage_end == "2021-06-01T10:00:03Z"
        assert (round(product["rhow_6"].radiation_wavelength), product["rhow_6"].radiation_wavelength_unit) == (
            560,
            "nm",
        )
        assert [product[name].wavelength_nm for name in ("aot_865", "aot_550", "cot")] == [865, 550, 765]
        assert product.acknowledgement == "Contains modified Copernicus Sentinel data 2021"
        for name in "latitude", "longitude":
            stated = [product.getncattr(f"geospatial_{name[:3]}_{end}") for end in ("min", "max")]
            assert stated == [product[name][:].min(), product[name][:].max()]
        assert re.fullmatch(r"POLYGON \(\((\S+ \S+)(, \S+ \S+){3}, \1\)\)", product.geospatial_bounds)


@pytest.mark.parametrize("attribute", ["format_version=1", "no value", "_FillValue=1", "a b=c", "=x"])
def test_an_attribute_that_cannot_be_set(granule, refused, attribute):
    refused(["process", granule, "--attribute", attribute], "--attribute", status=2)


@pytest.mark.parametrize(
    "names",
    [
        ["map.tif"],
        ["a.CSV"],
        ["a.zarr"],
        ["a.nc", "--quicklook", "a.jpg"],
        ["q", "--quicklook", "./q"],
        ["q.nc", "--quicklook", "./q.nc", "--overwrite"],
    ],
)
def test_a_name_that_promises_something_else_is_refused(granule, tmp_path, names):
    assert run("process", granule, "-o", *names, cwd=tmp_path).returncode == 2
    assert not os.listdir(tmp_path)


def test_so_is_it_by_the_other_commands(tmp_path):
    for command in (
        ["pixels", "a.csv", "--sensor", "olci-a"],
        ["matchup", "a.csv", "a.nc"],
        ["export-table", "cloud_olci"],
        ["calibrate", "a.csv", "--sensor", "olci-a"],
    ):
        assert "promises another format" in run(*command, "-o", tmp_path / "out.xlsx").stderr
