"""Classes of real pixels, and the flags and qualities of real scenes."""

import numpy as np
import pandas
import pytest
import xarray
from checks import median, share
from conftest import SCENES, flagged, process, reference, run_pixels

CLOUD, WATER, LAND, SNOW = 1, 2, 3, 4


def classify(table, tmp_path, sensor):
    table.to_csv(tmp_path / "in.csv", index=False)
    return run_pixels(tmp_path / "in.csv", tmp_path, sensor)


def within(mask, reach):
    side = 2 * reach + 1
    rows = np.lib.stride_tricks.sliding_window_view(np.pad(mask, reach), side, axis=0).any(axis=-1)
    return np.lib.stride_tricks.sliding_window_view(rows, side, axis=1).any(axis=-1)


@pytest.mark.parametrize("detector", [False, True])
def test_cloud_over_greenland(tmp_path, detector):
    table = pandas.read_csv(reference("field/greenland_olci.csv"))
    if detector:
        table = table.query("satellite == 'A'").rename(columns=lambda name: name.removeprefix("estimated_"))
    results = classify(table, tmp_path, "olci-a")
    overcast, clear = (results.pixel_class[results.true_class == kind] for kind in (CLOUD, SNOW))
    balanced = (share(overcast == CLOUD) + share(clear != CLOUD)) / 2
    print(f"FIGURE Greenland: {balanced:.3f}; cloud {share(overcast == CLOUD):.3f}, snow {share(clear == SNOW):.3f}")
    assert balanced >= 0.91
    assert share(clear == SNOW) >= 0.9
    by_probability = results.groupby(pandas.cut(results.cloud_probability, [-1, 0.1, 0.5, 0.9, 1])).true_class
    overcast_shares = by_probability.agg(lambda kinds: share(kinds == CLOUD))
    print(f"FIGURE Greenland: overcast, by probability: {overcast_shares.round(2).tolist()}")
    assert overcast_shares.is_monotonic_increasing


@pytest.mark.parametrize(
    ("site", "altitude_m", "season", "kind", "least"),
    [
        ("TuzGolu", 905, (0.455, 0.71), LAND, 0.9),
        ("Uyuni", 3660, (0.37, 0.79), LAND, 0.6),
        ("DomeC", 3233, (0, 1), SNOW, 0.95),
        ("Libya4", 118, (0, 1), LAND, 0.9),
    ],
)
def test_salt_sand_and_the_finest_snow(tmp_path, site, altitude_m, season, kind, least):
    means = pandas.read_csv(reference(f"l1b/data/dimitri-site-means/MERIS*{site}.csv"))
    means = means[(means.decimal_year % 1).between(*season)].rename(columns=lambda name: name.replace("rho_b", "rho_"))
    table = means.filter(regex=r"^(sza|saa|vza|vaa|rho_\d+)$").assign(land=1, altitude=altitude_m)
    classes = classify(table, tmp_path, "meris-rr").pixel_class
    print(f"FIGURE {site}: cloud, water, land, snow {np.bincount(classes, minlength=5)[1:]}")
    assert share(classes == kind) >= least
    assert kind == SNOW or share(classes == SNOW) < 0.1


def test_a_dense_bloom_is_water(tmp_path):
    results = classify(pandas.read_csv(reference("field/olci_bloom_pixels.csv")), tmp_path, "olci-a")
    lake, marsh = (results[results.model_label == label] for label in ("water", "marsh"))
    print(f"FIGURE bloom: {share(lake.pixel_class == WATER):.3f} of {len(lake)} are water")
    assert share(lake.pixel_class == WATER) >= 0.9
    assert share(lake.pixel_flags[lake.rhotoa_12 > 2 * lake.rhotoa_8] & 4096 > 0) == 1
    assert share(marsh.pixel_class[marsh.rhotoa_17 > 0.1] == LAND) == 1


def test_no_snow_in_jiangsu(scene):
    assert share(scene("jiangsu").pixel_class == SNOW) == 0
    assert share(scene("jiangsu").pixel_class == CLOUD) < 0.03


@pytest.mark.parametrize("name", SCENES)
def test_probability_flags_and_qualities_agree_with_the_classes(scene, name):
    product = scene(name)
    classes = product.pixel_class.values
    assert np.array_equal(product.cloud_probability.notnull(), classes > 0)
    assert np.array_equal(product.cloud_probability > 0.5005, classes == CLOUD)
    assert not (product.water_quality.values[within(classes == CLOUD, 1)] == 3).any()
    assert np.array_equal(product.aerosol_quality > 0, product.aot_865.notnull())


@pytest.fixture(scope="module")
def baltic(tmp_path_factory):
    """With our own nets."""
    output = tmp_path_factory.mktemp("own") / "out.nc"
    variables = "pixel_class,pixel_flags,water_quality,rhotoa_17"
    return process(reference(f"l1b/data/{SCENES['baltic']}"), output, "--variables", variables)


def open_and_clear(product):
    return (product.pixel_class.values == WATER) & ~within(product.pixel_class.values != WATER, 10)


def test_small_clouds_do_not_pass_as_clean_water(tmp_path):
    product = process(reference(f"l1b/data/{SCENES['pacific']}"), tmp_path / "out.nc")
    peer = xarray.load_dataset(reference("field/idepix/meris-rr-south-pacific.nc")).pixel_class.values == CLOUD
    caught = share(((product.pixel_class == CLOUD) | (product.water_quality < 2)).values[peer])
    usable = share(product.water_quality.values[open_and_clear(product)] >= 2)
    print(f"FIGURE Pacific: {caught:.3f} of IdePix's cloud is caught; {usable:.3f} of open water is usable")
    assert caught >= 0.9
    assert usable >= 0.85


def test_cirrus_and_contrails_are_thin_cloud(baltic):
    water, thin, brightness = baltic.pixel_class.values == WATER, flagged(baltic, "thin_cloud"), baltic.rhotoa_17.values
    for name, place in {"cirrus": np.s_[100:140, 1320:1450], "contrails": np.s_[190:320, 1670:1705]}.items():
        veiled = water[place] & (brightness[place] > median(brightness[place][water[place]]) + 0.003)
        print(f"FIGURE Baltic: thin_cloud on {share(thin[place][veiled]):.3f} of the {name}")
        assert share(thin[place][veiled]) >= 0.8
    usable = share(baltic.water_quality.values[open_and_clear(baltic)] >= 2)
    west = share(thin[:, :760][water[:, :760]])
    print(f"FIGURE Baltic: {share(thin[water]):.4f} of water thin, {west:.4f} in the west; usable {usable:.3f}")
    assert share(thin[water]) < 0.03
    assert usable >= 0.85


def test_shadows_lie_on_dark_ground(baltic):
    for field in pandas.read_csv(reference("field/baltic_shadow_heights.csv")).itertuples():
        place = np.s_[field.y : field.y + field.height, field.x : field.x + field.width]
        land = baltic.pixel_class.values[place] == LAND
        shadow, brightness = flagged(baltic, "cloud_shadow")[place][land], baltic.rhotoa_17.values[place][land]
        ratio = median(brightness[shadow]) / median(brightness[~shadow])
        found = share(shadow[brightness < 0.7 * median(brightness)])
        print(f"FIGURE {field.field}: shadows are {ratio:.2f} as bright, and hold {found:.2f} of the dark ground")
        assert ratio < 0.75
        assert found > 0.45
