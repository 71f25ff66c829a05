"""The shipped water nets under the errors of real scenes, and against field data."""

import numpy as np
import pandas
import pytest
from checks import known_miss, median, present, share
from conftest import SENSORS, perturbed, reference, run_pixels, run_rows

BANDS = {"olci": (3, 4, 6, 8), "meris": (2, 3, 5, 7)}
BALTIC_WINDOWS = [np.s_[y : y + 100, x : x + 100] for x, y in ((200, 300), (700, 50), (800, 300), (1450, 280))]


def per_cent_off(results, name):
    known = results[results[f"true_{name}"].notna()]
    return 100 * median(abs(known[name] / known[f"true_{name}"] - 1))


def band_errors(results, instrument):
    return np.array([per_cent_off(results, f"rhow_{band}") for band in BANDS[instrument]])


def covered(results, name):
    known = results[results[f"true_{name}"].notna()]
    return share(abs(known[name] - known[f"true_{name}"]) < known[f"{name}_uncertainty"])


def simulated(table, instrument, tmp_path, *options):
    return run_rows(table, tmp_path, SENSORS[instrument], "--as", "water", "--calibration", "none", *options)


@pytest.mark.parametrize("instrument", SENSORS)
@pytest.mark.parametrize(("scenario", "most"), [("offshore", 0.5), ("shore", 0.45), ("together", 0.65)])
def test_the_lead_over_c2rcc_holds_under_errors(tmp_path, instrument, scenario, most):
    table = perturbed("water", instrument, scenario)
    ours = simulated(table, instrument, tmp_path, "--products", "water")
    theirs = simulated(
        table, instrument, tmp_path, "--products", "water", "--nets", reference(f"nets/data/c2rcc_{instrument}")
    )
    errors = band_errors(ours, instrument)
    ratio = np.mean(errors / band_errors(theirs, instrument))
    within = [covered(ours, f"rhow_{band}") for band in BANDS[instrument]]
    print(f"FIGURE {instrument}, {scenario}: {errors.round(1)} %, {ratio:.3f} of C2RCC's, {np.round(within, 2)} within")
    assert 0.55 <= np.mean(within) <= 0.8
    assert 0.55 <= covered(ours, "chl") <= 0.8
    assert ratio <= most


@pytest.mark.parametrize(
    ("instrument", "released"), [("olci", [12.0, 7.0, 4.8, 11.0]), ("meris", [12.1, 6.5, 4.9, 10.4])]
)
def test_clean_pixels_pay_little_for_it(tmp_path, instrument, released):
    errors = band_errors(simulated(perturbed("water", instrument, "none", 1), instrument, tmp_path), instrument)
    print(f"FIGURE {instrument}, clean: {errors.round(1)} %")
    assert np.max(errors - released) <= 2


@pytest.mark.parametrize("instrument", SENSORS)
def test_chlorophyll_meets_the_truth(tmp_path, instrument):
    results = simulated(perturbed("water", instrument, "none", 1), instrument, tmp_path)
    error, clear = per_cent_off(results, "chl"), per_cent_off(results.query("water_kind == 'clear'"), "chl")
    steps = results.chl.groupby(pandas.cut(results.true_chl, [0, 0.1, 0.5, 2, 10, 1000]), observed=False).median()
    print(f"FIGURE {instrument}: chl {error:.1f} %, in clear water {clear:.1f} %, by step {steps.round(2).tolist()}")
    assert share(np.diff(steps) > 0) == 1
    assert clear <= 25
    known_miss(f"{instrument}: error of chl, per cent", error, 35, at_worst=41)


def test_the_share_of_land_rises_with_it(tmp_path):
    shares = [
        median(simulated(perturbed("water", "olci", scenario, 1), "olci", tmp_path).land_share)
        for scenario in ("none", "land_1", "land_5")
    ]
    print(f"FIGURE land_share with 0, 1 and 5 % of land: {np.round(shares, 3)}")
    assert shares[0] < 0.02 < shares[1] < shares[2] / 2


@pytest.mark.parametrize(("name", "most"), [("chl", 8), ("rhow_6", 7)])
def test_the_baltic_is_not_speckled(baltic_by_default, name, most):
    logarithm = np.log(baltic_by_default[name].values)
    noise = [148.26 * median(present(abs(np.diff(logarithm[part], axis=0)))) / np.sqrt(2) for part in BALTIC_WINDOWS]
    print(f"FIGURE noise of {name} on the Baltic: {np.round(noise, 1)} %")
    if name == "chl":
        # The last window has the darkest water, under the most haze.
        assert max(noise[:3]) <= most
        known_miss("noise of chl in the Baltic's fourth window, per cent", noise[3], most, at_worst=10)
    assert max(noise) <= most


def test_denser_blooms_read_higher(tmp_path):
    results = run_pixels(reference("field/olci_bloom_pixels.csv"), tmp_path, "olci-a", "--as", "water")
    results = results.query("model_label == 'water'")
    density = pandas.cut(results.rhotoa_11 / results.rhotoa_8, [0, 1.1, 1.3, 1.5, 9])
    steps = results.chl.groupby(density, observed=False).median()
    print(f"FIGURE chl by the height of the red edge: {steps.round().tolist()}")
    assert share(np.diff(steps) > 0) == 1


@pytest.fixture
def boussole(tmp_path):
    return run_pixels(reference("field/meris_boussole.csv"), tmp_path, "meris-rr", "--as", "water")


def test_chlorophyll_at_boussole(boussole):
    print(f"FIGURE BOUSSOLE chl: {per_cent_off(boussole, 'chl'):.1f} %")
    assert per_cent_off(boussole, "chl") < 31.4


@pytest.mark.parametrize(("band", "released", "at_worst"), [(2, 7.1, 8.2), (3, 6.4, 7.4), (5, 9.8, 11.8)])
def test_reflectance_at_boussole(boussole, band, released, at_worst):
    known_miss(f"BOUSSOLE rhow_{band}, per cent", per_cent_off(boussole, f"rhow_{band}"), released, at_worst)


def test_a_small_reservoir_is_right_or_graded_poor(tmp_path):
    results = run_pixels(reference("field/olci_a_roodeplaat.csv"), tmp_path, "olci-a")
    results = results[results.true_rhow_6.notna() & results.rhow_6.notna()]
    worst = np.max([abs(results[f"rhow_{band}"] / results[f"true_rhow_{band}"] - 1) for band in BANDS["olci"]], axis=0)
    print(f"FIGURE Roodeplaat: worst band {worst.round(2)}, quality {results.water_quality.tolist()}")
    assert share((worst <= 0.5) | (results.water_quality < 2)) == 1


@pytest.mark.parametrize("option", [["--temperature", 30], ["--salinity", 1]])
def test_temperature_and_salinity_act_but_little(tmp_path, option):
    """They change pure water a little, and must not be taken for a sign of what is in it."""
    table = perturbed("water", "olci", "none", 1).query("water_kind == 'coastal'")
    usual, other = (simulated(table, "olci", tmp_path, *options) for options in ([], option))
    for name in "chl", "tsm", "a_gd":
        assert 0.0005 < median(abs(other[name] / usual[name] - 1)) < 0.15, name
