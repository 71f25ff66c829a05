"""The aerosol product under the errors of real scenes."""

import numpy as np
import pandas
import pytest
from checks import assert_same, known_miss, median, present, share
from conftest import SENSORS, flagged, perturbed, process, reference, run_rows

NO_HEIGHT, THIN_FOR_HEIGHT = 512, 1024
SIMULATED = ["--as", "water", "--calibration", "none"]


@pytest.mark.parametrize("instrument", SENSORS)
def test_thickness_under_a_wrong_wind(tmp_path, instrument):
    results = run_rows(perturbed("water", instrument, "wind"), tmp_path, SENSORS[instrument], *SIMULATED)
    results = results.query("true_glint < 0.005")
    error = abs(results.aot_865 - results.true_aot_865)
    good, covered = share(error <= 0.01 + 0.15 * results.true_aot_865), share(error < results.aot_865_uncertainty)
    print(f"FIGURE {instrument}, wind: {good:.3f} within 0.01 + 15 %, {covered:.3f} within the uncertainty")
    assert 0.55 <= covered <= 0.8
    known_miss(f"{instrument}: share of aot_865 beyond 0.01 + 15 % under a wrong wind", 1 - good, 0.2, at_worst=0.32)


@pytest.mark.parametrize("row", range(0, 40, 4))
def test_thickness_never_falls_on_a_ramp(tmp_path, row):
    pixel = pandas.read_csv(reference("field/olci_a_baltic_pixels.csv")).iloc[[row]]
    ramp = pandas.concat([pixel] * 17, ignore_index=True)
    for band in range(1, 22):
        added = np.arange(17) * 0.00025 * (865 / ramp[f"lambda_{band}"]) ** 1.5
        ramp[f"rad_{band}"] += added * ramp[f"flux_{band}"] * np.cos(np.radians(ramp.sza)) / np.pi
    assert share(np.diff(run_rows(ramp, tmp_path, "olci-a", "--as", "water").aot_865) > 0) == 1


def test_the_baltic_has_no_plateau_and_no_blob(baltic_by_default):
    aot = baltic_by_default.aot_865.values
    ordered = np.sort(present(aot))
    fullest = np.max(np.searchsorted(ordered, ordered * 1.04 / 0.96) - np.arange(ordered.size)) / ordered.size
    blob = median(present(aot[85:115, 1510:1560])) / median(present(aot[190:220, 1510:1560]))
    print(f"FIGURE Baltic aot_865: {fullest:.3f} in the fullest interval; under high wind {blob:.2f} of that beside it")
    assert ordered[0] > 0
    assert fullest <= 0.27
    assert blob == pytest.approx(1, abs=0.25)


@pytest.mark.parametrize("instrument", SENSORS)
def test_the_heights_uncertainty_holds(tmp_path, instrument):
    results = run_rows(perturbed("plume", instrument, "o2_together"), tmp_path, SENSORS[instrument], *SIMULATED)
    results = results[results.aerosol_flags & NO_HEIGHT == 0]
    error = abs(results.aerosol_height - results.true_height)
    covered = share(error < results.aerosol_height_uncertainty)
    print(f"FIGURE {instrument}, o2_together: {median(error):.0f} m, {covered:.3f} within the uncertainty")
    assert 0.55 <= covered <= 0.85


@pytest.mark.parametrize(("options", "threshold"), [([], 0.1), (["--height-threshold", 0.3], 0.3)])
def test_heights_begin_at_the_threshold(granule, tmp_path, options, threshold):
    every = process(granule, tmp_path / "every.nc", "--height-threshold", 0)
    product = process(granule, tmp_path / "out.nc", *options)
    aot = product.aot_865.values
    thin, thick = aot < threshold - 1e-3, aot > threshold + 1e-3
    assert share(np.isfinite(every.aerosol_height.values[thin])) > 0.99
    assert share(np.isnan(product.aerosol_height.values[thin])) == 1
    assert share(product.aerosol_flags.values[thin] & (NO_HEIGHT | THIN_FOR_HEIGHT) == NO_HEIGHT | THIN_FOR_HEIGHT) == 1
    assert_same(product.aerosol_height.values[thick], every.aerosol_height.values[thick])


def test_a_negative_threshold_is_refused(granule, refused):
    refused(["process", granule, "--height-threshold", "-1"], "height-threshold", status=2)


def test_neighbours_quieten_the_height(tmp_path):
    """Means over 5 x 5 pixels share most of their noise with the next pixel's, and none with the fifth's."""
    options = ["--window", "200,300,100,100", "--height-threshold", 0]
    product = process(reference("l1b/data/olci-fr-baltic-repacked/*"), tmp_path / "out.nc", *options)
    height_m = product.aerosol_height.values
    next_m, fifth_m = (median(present(abs(height_m[rows:] - height_m[:-rows]))) for rows in (1, 5))
    print(f"FIGURE step in aerosol_height to the next row: {next_m:.0f} m; to the fifth: {fifth_m:.0f} m")
    assert next_m < 0.85 * fifth_m


def test_a_high_plume_lowers_the_waters_quality(granule_product):
    under = flagged(granule_product, "high_plume") & (granule_product.pixel_class.values == 2)
    assert share(granule_product.water_quality.values[under] <= 2) == 1
    assert median(present(granule_product.aerosol_height.values[under])) > 1500
