"""Texture, the ground under clouds, and the calibration of the O2 band."""

import netCDF4
import numpy as np
import pytest
import xarray
from checks import assert_close, known_miss, median, numbers, present, share
from conftest import edit, process

CLOUD, LAND = 1, 3


def test_texture_is_that_of_the_5_by_5_pixels_across_tile_edges(granule, tmp_path):
    product = process(granule, tmp_path / "out.nc", "--diagnostics", "--tile-rows", 2)
    radiance = xarray.load_dataset(granule / "Oa12_radiance.nc").Oa12_radiance.values
    inner = np.argwhere(product.pixel_class.values[2:-2, 20:-20] == CLOUD)[::40] + np.array([2, 20])
    misses = []
    for row, column in inner:
        window = (
            radiance[row - 2 : row + 3, column - 2 : column + 3]
            / radiance[row, column]
            * product.rhotoa_12.values[row, column]
        )
        grey = np.floor(window / 0.02)
        steps = np.minimum(abs(np.concatenate([np.diff(grey, axis=axis).ravel() for axis in (0, 1)])), 7)
        shares = np.unique(steps, return_counts=True)[1] / 40
        expected = {
            "mean": window.mean(),
            "homogeneity": np.mean(1 / (1 + steps**2)),
            "entropy": -shares @ np.log(shares),
        }
        misses.append(
            np.max([abs(product[f"texture_{name}"].values[row, column] - value) for name, value in expected.items()])
        )
    assert len(misses) > 50
    assert np.percentile(numbers(misses), 90) < 2e-4


@pytest.fixture
def all_land(copy):
    with edit(copy, "qualityFlags") as flags:
        flags["quality_flags"][:] |= np.uint32(1 << 31)
    return copy


def write_map(path, albedo):
    """Latitude falls and longitude runs from 0 to 360, as in many global maps."""
    latitude, longitude = np.arange(89.5, -90, -1), np.arange(0.5, 360)
    values = np.broadcast_to(albedo(latitude)[:, None], (180, 360))
    variables = {"albedo": (("lat", "lon"), values), "albedo_uncertainty": (("lat", "lon"), np.full((180, 360), 0.05))}
    xarray.Dataset(variables, {"lat": latitude, "lon": longitude}).to_netcdf(path)
    return path


def test_a_map_gives_the_albedo_under_cloud(all_land, tmp_path):
    options = ["--diagnostics", "--albedo-map", write_map(tmp_path / "map.nc", lambda latitude: abs(latitude) / 200)]
    product = process(all_land, tmp_path / "out.nc", *options)
    cloudy = product.ctp.notnull().values
    assert_close(product.surface_albedo.values[cloudy], product.latitude.values[cloudy] / 200, absolute=2e-4)
    assert_close(product.surface_albedo_uncertainty.values[cloudy], 0.05, absolute=2e-4)


def test_a_map_in_per_cent_is_refused(all_land, tmp_path, refused):
    refused(["process", all_land, "--albedo-map", write_map(tmp_path / "map.nc", abs)], "map.nc", "between 0 and 1")


def assert_albedo_under_cloud_is_that_of_the_land(product, land):
    albedo, classes = product.surface_albedo.values, product.pixel_class.values
    under_cloud, clear = albedo[land & (classes == CLOUD)], albedo[land & (classes == LAND)]
    assert median(under_cloud) == pytest.approx(median(clear), abs=0.04)


def test_clear_neighbours_give_the_albedo_under_cloud(granule, granule_product):
    with netCDF4.Dataset(granule / "qualityFlags.nc") as flags:
        assert_albedo_under_cloud_is_that_of_the_land(granule_product, np.asarray(flags["quality_flags"][:] >> 31 == 1))


def test_they_do_so_over_france(scene):
    assert_albedo_under_cloud_is_that_of_the_land(scene("france"), True)


def pressure_miss(product):
    return (product.o2_surface_pressure - product.surface_pressure).values


@pytest.mark.parametrize(
    ("name", "most_hpa"),
    [
        ("africa", 15),
        ("antarctica", 15),
        ("uruguay_shore", 25),
        ("bight", 25),
        ("france", 30),
        ("baltic", 30),
        ("cadiz", 30),
    ],
)
def test_the_o2_band_finds_the_surface_pressure(scene, name, most_hpa):
    """Vegetation reads low: docs/calibration.md."""
    miss = pressure_miss(scene(name))
    print(f"FIGURE {name}: O2 less true pressure {median(present(miss)):.1f} hPa, {np.isfinite(miss).sum()} pixels")
    if name in ("uruguay_shore", "bight"):
        known_miss(f"O2 surface pressure at {name}, hPa", abs(median(present(miss))), most_hpa, at_worst=30)
    assert abs(median(present(miss))) < most_hpa


@pytest.mark.parametrize(
    ("name", "camera_width", "reach"),
    [("baltic", 740, 60), ("africa", 740, 130), ("france", 185, 5), ("antarctica", 185, 20)],
)
def test_camera_seams_step_by_under_10_hpa(scene, name, camera_width, reach):
    miss, detector = pressure_miss(scene(name)), scene(name).detector.values
    steps = {}
    for seam in range(camera_width, 5 * camera_width, camera_width):
        before, after = (
            miss[(detector >= first) & (detector < first + reach) & np.isfinite(miss)] for first in (seam - reach, seam)
        )
        if min(before.size, after.size) > 20:
            steps[seam] = round(float(np.median(after) - np.median(before)), 1)
    print(f"FIGURE {name}: steps at seams, hPa: {steps}")
    assert max(map(abs, steps.values())) < 10


@pytest.mark.large
def test_real_clouds_converge(scene):
    flags = np.concatenate([scene(name).cloud_flags.values.ravel() for name in ("baltic", "africa", "france")])
    converged = share(flags[flags & 7 == 0] & 8 == 0)
    print(f"FIGURE real cloud pixels that converge: {converged:.4f}")
    assert converged >= 0.98
