"""Texture, the ground under clouds, and the calibration of the O2 band."""

import netCDF4
import numpy as np
import pandas
import pytest
import xarray
from checks import assert_close, median, numbers, present, share
from conftest import ROOT, SCENES, edit, process, reference

CLOUD, LAND = 1, 3
ICE_MODEL, PHASE_IN_DOUBT = 128, 1024


def test_texture_is_that_of_the_5_by_5_pixels_across_tile_edges(granule, tmp_path):
    product = process(granule, tmp_path / "out.nc", "--diagnostics", "--tile-rows", 2)
    inner = np.argwhere(product.pixel_class.values[2:-2, 20:-20] == CLOUD)[::40] + np.array([2, 20])
    misses = []
    for row, column in inner:
        window = product.rhotoa_12.values[row - 2 : row + 3, column - 2 : column + 3]
        grey = np.round(window / 5e-5) // 400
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
        ("uruguay_shore", 15),
        ("bight", 15),
        ("france", 12),
        ("baltic", 12),
        ("cadiz", 15),
    ],
)
def test_the_o2_band_finds_the_surface_pressure(scene, name, most_hpa):

    miss = pressure_miss(scene(name))
    print(f"FIGURE {name}: O2 less true pressure {median(present(miss)):.1f} hPa, {np.isfinite(miss).sum()} pixels")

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


@pytest.mark.parametrize("name", ["baltic", "baltic_rr", "uruguay_shore", "france", "bight", "cadiz", "jiangsu"])
def test_it_does_so_over_vegetation(scene, name):
    product = scene(name)
    red, edge = (product[f"rhotoa_{band}"].values for band in ((8, 12) if "rhotoa_21" in product else (7, 10)))
    green = (product.pixel_class.values == LAND) & ((edge - red) / (edge + red) > 0.4) & (edge > 0.15)
    miss = median(pressure_miss(product)[green])
    print(f"FIGURE {name}: O2 less true pressure over vegetation {miss:.1f} hPa, {green.sum()} pixels")
    assert abs(miss) < 12


def neighbours(image):
    return np.r_[image[1:].ravel(), image[:, 1:].ravel()], np.r_[image[:-1].ravel(), image[:, :-1].ravel()]


def test_a_change_of_type_makes_no_step_and_texture_matters(scene, tmp_path):
    france, source = scene("france"), reference(f"l1b/data/{SCENES['france']}")
    plain = process(
        source, tmp_path / "one.nc", "--products", "cloud", "--cloud-types", reference("field/one_type.csv")
    )
    is_ice = france.cloud_flags.values & ICE_MODEL > 0
    (kind, next_kind), (ice, next_ice) = neighbours(france.cloud_type.values), neighbours(is_ice)
    steps = abs(np.subtract(*neighbours((france.ctp - plain.ctp).values)))
    step = median(steps[(kind != next_kind) & (kind * next_kind > 0) & (ice == next_ice)])
    low_ice = (is_ice & (france.ctp.values > 550)).sum()
    types = pandas.read_csv(ROOT / "luts/data/cloud_types.csv", comment="#")
    types[types.filter(regex="homogeneity|entropy").isna().all(axis=1)].to_csv(tmp_path / "blind.csv", index=False)
    blind = process(source, tmp_path / "blind.nc", "--products", "cloud", "--cloud-types", tmp_path / "blind.csv")
    by_texture = np.percentile(present(abs(france.ctp - blind.ctp)), [50, 90])
    print(f"FIGURE France: step of {step:.1f} hPa, {low_ice} of {is_ice.sum()} ice pixels low, texture {by_texture}")
    assert step < 3
    assert low_ice < 100
    assert by_texture[1] > 5


def test_type_and_phase_are_those_of_the_solution(granule_product):
    product = granule_product
    names = np.array(product.cloud_type.flag_meanings.split())[product.cloud_type.values]
    is_ice = product.cloud_flags.values & ICE_MODEL > 0
    assert np.array_equal(is_ice, np.isin(names, ["cirrus", "deep_convection", "cirrostratus"]))
    assert numbers(product.ctp.values[np.isin(names, ["cumulus", "stratus", "stratocumulus"])]).min() >= 680
    assert numbers(product.cot.values[names == "deep_convection"]).min() >= 23
    assert numbers(product.ctp.values[is_ice]).max() < 550
    in_doubt = product.cloud_flags.values & PHASE_IN_DOUBT > 0
    spread = (product.cot_uncertainty / product.cot).values
    assert median(spread[in_doubt]) > 1.3 * median(present(spread[~in_doubt]))


@pytest.mark.large
def test_tops_agree_with_thermal_heights_and_shadows(scene):
    thermal = pandas.read_csv(reference("field/west_africa_thermal_heights.csv"))
    above = median(scene("africa").cloud_top_height.values[thermal.row, thermal.column] - thermal.thermal_height_m)
    print(f"FIGURE tops above the thermal height: {above:.0f} m")
    assert abs(above) < 300
    for field in pandas.read_csv(reference("field/baltic_shadow_heights.csv")).itertuples():
        part = scene("baltic").isel(
            rows=slice(field.y, field.y + field.height), columns=slice(field.x, field.x + field.width)
        )
        above = median(part.cloud_top_height.values[part.cot.values > 4]) - field.shadow_height_m
        print(f"FIGURE {field.field}: tops above the shadow height: {above:.0f} m")
        assert 0 < above < 700
