"""The cloud retrieval under the errors of real instruments, and with aerosol as an input."""

import os
import shutil

import numpy as np
import pandas
import pytest
from checks import assert_close, known_miss, median, present, share
from conftest import ROOT, SENSORS, perturbed, process, process_noting, reference, run, run_rows

POOR_FIT, DOUBTFUL_INPUT, MULTILAYER = 32, 64, 512


@pytest.fixture
def low_cloud(granule, tmp_path):
    """One row, from the simulated granule."""
    product = process(granule, tmp_path / "low.nc", "--diagnostics", "--calibration", "none")
    names = {f"rhotoa_{band}": f"rho_{band}" for band in range(12, 17)}
    pixels = product[["sza", "saa", "vza", "vaa", "detector", "ctp", "cloud_quality", *names]].to_dataframe()
    lowest = pixels.query("cloud_quality == 3").nlargest(1, "ctp").rename(columns=names)
    return lowest.drop(columns=["ctp", "cloud_quality", "latitude", "longitude", "time"]).reset_index(drop=True)


def retrieve(table, tmp_path, sensor, *options):
    return run_rows(table, tmp_path, sensor, "--as", "cloud", *options)


def truth_under(scenario, instrument, tmp_path, *options):
    table = perturbed("cloud", instrument, scenario)
    results = retrieve(table, tmp_path, SENSORS[instrument], "--calibration", "none", *options)
    return results.assign(error=results.ctp - results.true_ctp)


def scored(results):
    return results.query("true_layers == 1 and true_cot >= 3")


@pytest.mark.parametrize("instrument", SENSORS)
@pytest.mark.parametrize(("phase", "most_hpa", "at_worst"), [("water", 18, 20.5), ("ice", 23, 26)])
def test_noise_and_a_shifted_band(tmp_path, instrument, phase, most_hpa, at_worst):
    results = scored(truth_under("noise_shift", instrument, tmp_path))
    error = median(abs(results.error[results.true_phase == phase]))
    covered = share(abs(results.error) < results.ctp_uncertainty)
    print(f"FIGURE {instrument}, noise_shift: {phase} {error:.1f} hPa, {covered:.3f} within the uncertainty")
    assert 0.6 <= covered <= 0.8
    if instrument == "meris":
        known_miss(f"MERIS {phase} cloud under noise_shift, hPa", error, most_hpa, at_worst)
    assert error <= most_hpa


@pytest.mark.parametrize("scenario", ["noise_shift", "gains_0.5"])
def test_flags_stay_rare_under_errors(tmp_path, scenario):
    results = truth_under(scenario, "olci", tmp_path)
    found, false = (share(results.cloud_flags[results.true_layers == n] & MULTILAYER > 0) for n in (2, 1))
    poor = share(scored(results).cloud_flags & POOR_FIT > 0)
    print(f"FIGURE {scenario}: multilayer finds {found:.2f}, {false:.3f} false; poor_fit {poor:.3f}")
    assert found >= 0.5
    assert false <= 0.03
    assert poor < 0.03


def test_the_true_aerosol_makes_tops_better(tmp_path):
    """The truth set has none."""
    biases = [
        median(scored(truth_under("none", "olci", tmp_path, *option)).query("true_phase == 'water'").error)
        for option in (["--aot-765", 0], [], ["--aot-765", 0.4])
    ]
    print(f"FIGURE bias of water cloud with no, the usual and thick haze: {np.round(biases, 1)} hPa")
    assert abs(biases[0]) < abs(biases[1]) < abs(biases[2])


def test_aerosol_comes_from_a_column_or_an_option(low_cloud, tmp_path):
    table = pandas.concat([low_cloud] * 3)
    usual = retrieve(table, tmp_path, "olci-a", "--calibration", "none")
    by_column = retrieve(table.assign(aot_765=[np.nan, 0.0777, 0.5]), tmp_path, "olci-a", "--calibration", "none")
    by_option = retrieve(table, tmp_path, "olci-a", "--calibration", "none", "--aot-765", 0.5)
    assert_close(by_column.ctp[:2], usual.ctp[:2], absolute=0.2)
    assert_close(by_column.ctp[2], by_option.ctp[2])
    assert abs(by_option.ctp[0] - usual.ctp[0]) > 3
    assert by_option.ctp_uncertainty[0] > usual.ctp_uncertainty[0]


def test_an_older_folder_of_data_gets_the_shipped_haze_table(granule, tmp_path):
    for name in "luts", "nets":
        shutil.copytree(ROOT / name / "data", tmp_path / name, ignore=shutil.ignore_patterns("haze_*"))
    arguments = ["process", granule, "-o", tmp_path / "out.nc", "--aot-765", 0.2, "--device", "cpu"]
    finished = run(*arguments, env=os.environ | {"SWATHLIGHT_DATA": str(tmp_path)})
    assert finished.returncode == 0
    assert "has no haze_olci.nc, so the shipped one" in finished.stderr


def test_reduced_resolution_has_less_noise(granule, low_cloud, tmp_path):
    table = low_cloud
    full, reduced = (
        retrieve(table, tmp_path, "olci-a", "--calibration", "none", *option)
        for option in ([], ["--reduced-resolution"])
    )
    assert reduced.ctp_uncertainty[0] < full.ctp_uncertainty[0]
    process_noting(granule, tmp_path / "out.nc", "was not used", options=["--reduced-resolution"])


def test_the_uncertainty_covers_an_unknown_detector(tmp_path):
    product = process(reference("l1b/data/olci-fr-west-africa-thinned/*"), tmp_path / "out.nc", "--diagnostics")
    names = {name: name.replace("rhotoa", "rho") for name in product if name.startswith("rhotoa")}
    table = product[["sza", "saa", "vza", "vaa", "detector", "cot", *names]].to_dataframe().query("cot > 8")
    table = table.rename(columns=names).drop(columns=["cot", "latitude", "longitude", "time"])
    known = retrieve(table.assign(orbit=5573), tmp_path, "olci-a")
    unknown = retrieve(table.drop(columns="detector"), tmp_path, "olci-a")
    moved = abs(unknown.ctp - known.ctp)
    covered = share(moved < unknown.ctp_uncertainty)
    print(f"FIGURE no detector: tops move by {median(present(moved)):.0f} hPa, {covered:.2f} within the uncertainty")
    assert covered >= 0.68
    assert share(unknown.cloud_flags & DOUBTFUL_INPUT > 0) == 1
