"""Where a map puts the pixels, and what a composite makes of them."""

import json
import os
import signal
import subprocess

import netCDF4
import numpy as np
import pytest
import xarray
from checks import assert_close, assert_same, assert_same_images, present, share
from conftest import PROGRAM, ROOT, process, run, wait_until
from pykdtree.kdtree import KDTree
from swaths import lay_at, make_map, on_sphere, painted, places_of_cells

PIXEL_M = 300
MERCATOR_EDGE_M = np.pi * 6378137


@pytest.mark.parametrize(
    ("place", "options", "epsg"),
    [
        ((58, 20), [], 32634),
        ((-33, -71), [], 32719),
        ((58, 20), ["--crs", "EPSG:3035", "--resolution", 130], 3035),
        ((58, 20), ["--crs", "4326"], 4326),
        ((40, -74), ["--crs", "EPSG:2263"], 2263),
        ((10, 179.95), [], 32660),
        ((10, 179.95), ["--crs", "EPSG:4326"], 4326),
        ((10, 180), ["--crs", "EPSG:4326", "--bbox", "9.8,179.5,10.2,-179.5"], 4326),
        ((10, 180), ["--crs", "EPSG:3857", "--resolution", 500], 3857),
        ((89.99, 30), [], 3413),
        ((-89.99, 30), [], 3031),
        ((89.99, 30), ["--crs", "EPSG:4326", "--resolution", 0.01], 4326),
        ((-89.99, 30), ["--crs", "EPSG:4326", "--resolution", 0.01], 4326),
    ],
)
def test_a_cell_has_the_nearest_pixel_and_there_are_no_holes(product_file, tmp_path, place, options, epsg):
    product = lay_at(painted(product_file, tmp_path / "in.nc"), *place)
    swath, grid = xarray.load_dataset(product), make_map([product], tmp_path / "map.nc", "--variables", "chl", *options)
    assert grid.crs.item() == epsg
    pixels, found = on_sphere(swath.longitude, swath.latitude), grid.chl.values.ravel()
    cells = on_sphere(*places_of_cells(grid))
    distances_m, nearest = KDTree(pixels).query(cells, distance_upper_bound=3 * PIXEL_M)
    is_inner = np.append(np.pad(np.ones(np.subtract(swath.chl.shape, 2), bool), 1), False)
    inner = is_inner[np.minimum(nearest, len(pixels))]
    if epsg == 3857:
        inner &= np.broadcast_to(abs(grid.x) < MERCATOR_EDGE_M, grid.chl.shape).ravel()
    assert np.isfinite(found[inner]).all()
    assert len(np.unique(found[inner])) > 0.3 * len(pixels)
    away_m = np.linalg.norm(pixels[found[inner].astype(int) - 1] - cells[inner], axis=1)
    # Where a projection is cut, the nearest pixel may be on the map's other edge.
    assert share(away_m < distances_m[inner] + 0.05 * PIXEL_M) > (0.99 if epsg == 3857 else 0.9999)
    assert np.isnan(found[distances_m > 3 * PIXEL_M]).all()


def test_repeated_and_shifted_pixels_leave_no_holes(product_file, tmp_path):
    product = lay_at(painted(product_file, tmp_path / "in.nc"), 46, 9)
    with netCDF4.Dataset(product, "a") as file:
        rows, columns = np.indices(file["latitude"].shape)
        moved = np.clip(columns - columns % 2 + 4 * (np.hypot(rows - 30, columns - 120) < 15), 0, 256)
        for name in "latitude", "longitude":
            file[name][:] = file[name][:][rows, moved]
    options = ["--variables", "chl", "--resolution", 100, "--bbox", "45.97,8.9,46.03,9.05"]
    assert np.isfinite(make_map([product], tmp_path / "map.nc", *options).chl).all()


def test_a_coarse_grid_averages_values_but_never_classes_or_flags(product_file, tmp_path):
    stripes = np.indices((60, 257))[1] % 2
    images = {
        "chl": 1 + 99 * stripes,
        "a_gd": 1 + stripes,
        "pixel_class": 1 + 2 * stripes,
        "water_flags": 4 + 4 * stripes,
    }
    product = lay_at(painted(product_file, tmp_path / "in.nc", **images), 0, 3)
    options = ["--variables", ",".join(images), "--resolution", 3000, "--bbox=-0.02,2.95,0.02,3.05"]
    grid = make_map([product], tmp_path / "map.nc", *options)
    assert_close(grid.a_gd, 1.5, absolute=0.04)
    assert_close(grid.chl, 10 ** (2 * (grid.a_gd - 1)), relative=1e-5)
    assert set(np.unique(grid.pixel_class)) == {1, 3}
    assert_same(grid.water_flags, 2 + 2 * grid.pixel_class)


@pytest.mark.parametrize("options", [[], ["--resolution", 2000]])
def test_neighbouring_granules_join_without_a_seam(granule, product_file, tmp_path, options):
    parts = [tmp_path / "first.nc", tmp_path / "second.nc"]
    for part, window in zip(parts, ["0,0,257,27", "0,27,257,33"], strict=True):
        process(granule, part, "--window", window)
        with netCDF4.Dataset(part, "a") as file:
            file.input_product = part.stem
    whole = make_map([product_file], tmp_path / "whole.nc", *options)
    joined = make_map(parts[::-1], tmp_path / "joined.nc", *options)
    for name in "pixel_class", "cloud_probability", "ctp", "chl":
        assert_close(joined[name], whole[name], relative=1e-6, label=name)
    assert_same(joined.cloud_probability_count, np.isfinite(whole.cloud_probability))


def test_a_composite_has_mean_spread_and_count_and_the_latest_class(product_file, tmp_path):
    days = [(1, 1, 3, 3), (10, 2, 1, 3), (100, 6, 0, 3), (7, 7, 0, 1)]
    products = [
        painted(
            product_file, tmp_path / f"{9 - day}.nc", day, chl=chl, a_gd=a_gd, pixel_class=kind, water_quality=grade
        )
        for day, (chl, a_gd, kind, grade) in enumerate(days)
    ]
    grid = make_map(products, tmp_path / "map.nc", "--variables", "chl,a_gd,pixel_class")
    for name, expected in {"chl": 10, "chl_std": 10, "a_gd": 3, "a_gd_std": 7**0.5, "pixel_class": 1}.items():
        assert_close(present(grid[name]), expected, relative=1e-5, label=name)
    assert set(np.unique(grid.chl_count)) == {0, 3}
    assert make_map(products, tmp_path / "all.nc", "--variables", "chl", "--min-quality", 1).chl_count.max() == 4


def test_a_map_does_not_depend_on_threads_or_on_its_box(product_file, tmp_path):
    options = ["--crs", "EPSG:32629", "--resolution", 900]
    whole = make_map([product_file], tmp_path / "one.nc", "--threads", 1, *options).drop_vars("aerosol_height")
    assert_same_images(make_map([product_file], tmp_path / "five.nc", "--threads", 5, *options), whole)
    part = make_map([product_file], tmp_path / "part.nc", "--bbox", "48.56,-11.7,48.62,-11.5", *options)
    assert_same(part.cloud_probability, whole.cloud_probability.sel(x=part.x, y=part.y))


def test_a_polygon_cuts_the_map_and_chooses_the_window(granule, product_file, tmp_path):
    polygon = tmp_path / "triangle.wkt"
    polygon.write_text("POLYGON ((-11.7 48.54, -11.5 48.54, -11.7 48.62, -11.7 48.54))")

    def is_inside(longitude, latitude):
        return (longitude > -11.7) & (latitude > 48.54) & ((longitude + 11.7) / 0.2 + (latitude - 48.54) / 0.08 < 1)

    grid = make_map([product_file], tmp_path / "map.nc", "--polygon", polygon)
    assert_same(np.isfinite(grid.pixel_class), is_inside(*places_of_cells(grid)))
    swath = xarray.load_dataset(product_file)
    rows, columns = np.nonzero(is_inside(swath.longitude.values, swath.latitude.values))
    window = process(granule, tmp_path / "window.nc", "--polygon", polygon).input_window
    assert list(window) == [columns.min(), rows.min(), np.ptp(columns) + 1, np.ptp(rows) + 1]
    polygon.write_text("POLYGON ((1 1, 2 1, 2 2, 1 1))")
    assert "1 outside the box" in run("batch", granule, "-o", tmp_path / "out", "--polygon", polygon).stdout


def test_rrs_is_named_by_wavelength_in_products_and_follows_from_rhow_in_maps(granule, product_file, tmp_path):
    plain = xarray.load_dataset(product_file)
    asked = process(granule, tmp_path / "rrs.nc", "--variables", "rrs,water_quality")
    assert {"rrs_400", "rrs_412", "rrs_443", "rrs_665", "rrs_681", "rrs_1020"} < set(asked)
    assert_close(asked.rrs_443, plain.rhow_3 / np.pi, absolute=2e-8)
    maps = [
        make_map([path], tmp_path / "map.nc", "--variables", "rrs_443") for path in (product_file, tmp_path / "rrs.nc")
    ]
    assert_close(maps[0].rrs_443, maps[1].rrs_443, absolute=2e-8)
    assert maps[0].rrs_443.units == "sr-1"


def test_what_could_not_be_screened_or_found_is_told(granule, product_file, tmp_path):
    process(granule, tmp_path / "chl.nc", "--variables", "chl")
    released = ROOT / "tests/compatibility/0.1.0/product.nc"
    finished = run("map", tmp_path / "chl.nc", product_file, released, "-o", tmp_path / "map.nc")
    for words in "whatever their quality", "its flags screened it", "lack pixel_class (1 of 3)", "the same overpass":
        assert words in finished.stderr
        assert words in xarray.load_dataset(tmp_path / "map.nc").assumptions


@pytest.mark.parametrize(
    ("options", "words", "status"),
    [
        (["--resolution", 0.01], ["too large", "cells of 0.01 m", "GB"], 1),
        (["--crs", "EPSG:4326", "--resolution", 300], ["degree", "too large a step"], 2),
        (["--crs", "EPSG:1"], ["does not know 'EPSG:1'"], 2),
        (["--crs", "EPSG:4978"], ["two dimensions"], 2),
        (["--crs", "+proj=ortho +lat_0=-48 +lon_0=170"], ["cannot show"], 2),
        (["--variables", "chl,chlor_a"], ["'chlor_a' is not in", "product.nc"], 2),
        (["--bbox", "1,1,2,2"], ["no pixel lies", "product.nc"], 1),
        (["--min-quality", 4], ["0, 1, 2 or 3"], 2),
        (["missing.nc"], ["missing.nc"], 1),
    ],
)
def test_refusals(product_file, refused, options, words, status):
    refused(["map", product_file, *options], *words, status=status, name="map.tif")


def test_what_is_not_a_whole_product_is_refused(granule, product_file, tmp_path, refused):
    refused(["map", product_file], ".tif or .nc", status=2, name="map.png")
    refused(["map", granule], "swathlight process", name="map.tif")
    refused(["map", granule / "geo_coordinates.nc"], "not a swathlight product", name="map.tif")
    (tmp_path / "cut.nc").write_bytes(product_file.read_bytes()[:-9000])
    refused(["map", product_file, tmp_path / "cut.nc"], "cut.nc", name="map.tif")
    assert run("map", tmp_path / "cut.nc", "-o", tmp_path / "cut.nc", "--overwrite").returncode != 0


@pytest.mark.parametrize("name", ["map.tif", "map.nc"])
def test_a_full_disk_and_ctrl_c_leave_nothing(product_file, tmp_path, name):
    command = [PROGRAM, "map", product_file, "-o", tmp_path / name]
    limited = subprocess.run(["prlimit", "--fsize=30000", *command], capture_output=True, text=True)
    assert (limited.returncode, os.listdir(tmp_path)) == (1, [])
    assert "cannot write: File too large" in limited.stderr
    with subprocess.Popen([*command[:2], *[product_file] * 300, *command[3:]], stderr=subprocess.PIPE) as mapping:
        wait_until(lambda: os.listdir(tmp_path))
        mapping.send_signal(signal.SIGINT)
        assert b"cancelled" in mapping.stderr.read()
    assert not os.listdir(tmp_path)


def test_a_stac_item_replaces_only_one_of_ours(granule, tmp_path):
    for _ in range(2):
        assert run("batch", granule, "-o", tmp_path, "--stac").returncode == 0
        (tmp_path / "granule.nc").unlink()
    assert json.loads((tmp_path / "granule.json").read_text())["assets"]["product"]["href"] == "./granule.nc"
    (tmp_path / "granule.json").write_text("{}")
    assert run("process", granule, "-o", tmp_path / "granule.nc", "--stac").returncode == 1
    assert os.listdir(tmp_path) == ["granule.json"]
