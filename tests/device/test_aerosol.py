"""The aerosol products on real scenes, and PARASOL."""

import h5py
import numpy as np
import pytest
from checks import assert_close, assert_same, assert_same_images, median, present, share
from conftest import SCENES, assert_follows_cf, process, reference, run, run_pixels
from numpy.lib.stride_tricks import sliding_window_view
from parasol_files import VIEWS, write_parasol

HIGH_GLINT, PATCHY = 8, 16384


@pytest.mark.parametrize("family", ["continuous", "standard"])
@pytest.mark.parametrize("name", ["pacific", "baltic", "bight"])
def test_maps_are_smooth_and_seamless(tmp_path, name, family):
    options = ["--variables", "aot_865,aerosol_flags,detector", "--products", "aerosol", "--aerosol-models", family]
    product = process(reference(f"l1b/data/{SCENES[name]}"), tmp_path / "out.nc", *options)
    aot = product.aot_865.values
    dispersion = median(present(sliding_window_view(aot, (5, 5))[::5, ::5].std(axis=(2, 3))))
    steps = np.diff(aot)[np.diff(product.detector.values // (740 if name == "baltic" else 185)) != 0]
    # The Pacific scene lies within one camera.
    step = 0 if name == "pacific" and steps.size == 0 else median(present(steps))
    glint = share(product.aerosol_flags.values[np.isfinite(aot)] & HIGH_GLINT > 0)
    print(f"FIGURE {name}, {family}: dispersion {dispersion:.4f}, at seams {step:.4f}, {glint:.2f} flagged as glint")
    assert abs(step) < 0.005
    if name == "bight":
        # It lies at the edge of the glint.
        assert glint > 0.8

    assert dispersion < 0.005


def test_cumuli_smaller_than_a_pixel_are_flagged(tmp_path):
    product = process(reference(f"l1b/data/{SCENES['pacific']}"), tmp_path / "out.nc")
    aot, patchy = product.aot_865.values, product.aerosol_flags.values & PATCHY > 0
    print(f"FIGURE patchy: {share(patchy[aot > 0.12]):.2f} above 0.12, {share(patchy[aot < 0.08]):.2f} under 0.08")
    assert share(patchy[aot > 0.12]) > 0.9
    assert share(patchy[aot < 0.08]) < 0.1


@pytest.mark.parametrize("products", ["aerosol", "cloud,water,aerosol"])
def test_patchy_is_the_spread_of_3_by_3_pixels_across_tile_edges(granule, tmp_path, products):
    options = ["--variables", "aot_865,aerosol_flags,rhotoa_12", "--products", products, "--tile-rows", "7"]
    product = process(granule, tmp_path / "out.nc", *options)
    patchy = product.aerosol_flags.values[1:-1, 1:-1] & PATCHY > 0
    deviation = sliding_window_view(product.rhotoa_12.values, (3, 3)).std(axis=(2, 3))
    decided = np.isfinite(product.aot_865.values[1:-1, 1:-1]) & (abs(deviation - 0.0025) > 1e-4)
    assert 0.05 < share(patchy[decided]) < 0.95
    assert_same(patchy[decided], deviation[decided] > 0.0025)


@pytest.mark.parametrize("site", ["SPG", "SIO", "BOUSSOLE"])
def test_real_parasol_rows_run(tmp_path, site):
    results = run_pixels(
        reference(f"l1b/data/dimitri-site-means/PARASOL*{site}.csv"),
        tmp_path,
        "parasol",
        "--as",
        "water",
        "--height-threshold",
        0,
    )
    clear = results[(results.aerosol_flags & 14 == 0) & (results.rho_865 < 0.04)]
    print(f"FIGURE PARASOL {site}: {len(clear)} clear of {len(results)} rows, aot_865 {clear.aot_865.median():.3f}")
    assert 0.02 < median(clear.aot_865) < 0.2
    assert share(clear.aerosol_height.notna()) > 0.95


def test_parasol_hdf5_gives_what_its_table_gives(tmp_path):
    VIEWS.to_csv(tmp_path / "views.csv", index=False)
    table = run_pixels(tmp_path / "views.csv", tmp_path, "parasol", "--as", "water")
    product = process(write_parasol(tmp_path / "in.h5", VIEWS), tmp_path / "out.nc")
    assert product.pixel_class.values.tolist() == [[2, 2, 2], [1, 3, 0]]
    assert product.aerosol_views.values[0].tolist() == [3, 3, 1]
    assert_close(product.aerosol_height[0], [table.aerosol_height_mean[0]] * 2 + [table.aerosol_height[0]], absolute=5)
    assert float(product.aerosol_height_spread[0, 0]) == pytest.approx(table.aerosol_height_spread[0], abs=5)
    assert product.aerosol_height[1].isnull().all()
    assert_follows_cf(tmp_path / "out.nc")


def test_parasol_without_a_band(tmp_path, refused):
    with h5py.File(write_parasol(tmp_path / "in.h5", VIEWS), "a") as file:
        del file["Data_Directional_Fields/I763NP"]
    refused(["process", tmp_path / "in.h5"], "in.h5", "I763NP")


def test_parasol_takes_windows_boxes_variables_and_quicklooks(tmp_path):
    source = write_parasol(tmp_path / "in.h5", VIEWS)
    whole = process(
        source, tmp_path / "whole.nc", "--quicklook", tmp_path / "look.png", "--tile-rows", 1, "--threads", 2
    )
    assert (tmp_path / "look.png").read_bytes().startswith(b"\x89PNG")
    assert_same_images(process(source, tmp_path / "window.nc", "--window", "1,0,2,2"), whole.isel(columns=[1, 2]))
    box = process(source, tmp_path / "box.nc", "--bbox", "9.5,-29.5,10.5,-27.5", "--variables", "aot_865")
    assert list(box.data_vars) == ["aot_865"]
    assert_same(box.aot_865, whole.aot_865[:1, 1:])
    assert "footprint   10.000,-30.000,11.000,-28.000" in run("info", source).stdout
