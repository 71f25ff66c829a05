"""The shipped water nets on real scenes."""

import numpy as np
import pandas
import pytest
import xarray
from checks import median, present, share
from conftest import process, reference, run_pixels

WATER, OUT_OF_SCOPE = 2, 8


@pytest.fixture(scope="module")
def baltic(tmp_path_factory):
    folder = tmp_path_factory.mktemp("baltic")
    return {
        kind: process(
            reference(f"l1b/data/olci-{kind}-baltic-repacked/*"), folder / f"{kind}.nc", "--products", "water"
        )
        for kind in ("fr", "rr")
    }


def test_the_baltic_is_in_scope(baltic):
    flags = baltic["fr"].water_flags.values[baltic["fr"].pixel_class == WATER]
    print(f"FIGURE Baltic water out of scope: {share(flags & OUT_OF_SCOPE > 0):.4f}")
    assert share(flags & OUT_OF_SCOPE > 0) < 0.1


def test_full_and_reduced_resolution_agree(baltic):
    def cells(product):
        return np.round(product.latitude.values * 20) * 1000 + np.round(product.longitude.values * 10)

    shared = np.isin(cells(baltic["fr"]), cells(baltic["rr"]))
    for name in "rhow_3", "rhow_4", "rhow_6", "rhow_8":
        ratio = median(present(baltic["fr"][name].values[shared])) / median(present(baltic["rr"][name]))
        print(f"FIGURE FR over RR, {name}: {ratio:.3f}")
        assert ratio == pytest.approx(1, abs=0.05)


def seam_steps(product, name, cameras, width):
    """The jump at each seam, less the gradient on either side of it."""
    logarithm = np.log(product[name].where(product.water_flags == 0).values)
    steps = {}
    for row, column in np.argwhere(np.diff(cameras) != 0):
        if 2 * width <= column + 1 <= cameras.shape[1] - 2 * width:
            a, b, c, d = logarithm[row, column + 1 - 2 * width : column + 1 + 2 * width].reshape(4, width).mean(axis=1)
            steps.setdefault(cameras[row, column], []).append(c - b - (d - c + b - a) / 2)
    return [median(present(values)) for values in steps.values()]


def test_camera_seams_are_small(baltic, tmp_path):
    detectors = xarray.load_dataset(reference("l1b/data/olci-fr-baltic-repacked/*/instrument_data.nc")).detector_index
    bight = process(reference("l1b/data/meris-rr-german-bight/*.dim"), tmp_path / "out.nc", "--diagnostics")
    steps = seam_steps(baltic["fr"], "rhow_6", detectors.values // 740, 10) + seam_steps(
        bight, "rhow_5", bight.detector.values // 185, 2
    )
    print(f"FIGURE seam steps at 560 nm: {np.round(steps, 4)}")
    assert len(steps) == 3
    assert np.abs(steps).max() < 0.05


def test_the_cadiz_glint_does_not_show(tmp_path):
    product = process(reference("l1b/data/meris-fr-cadiz/*.dim"), tmp_path / "out.nc", "--diagnostics")
    offshore = product.isel(rows=slice(150, None), columns=slice(130, None))

    def fine_structure(name):
        return np.diff(offshore[name].values, axis=0).ravel()

    leak = np.polyfit(fine_structure("rhotoa_13"), fine_structure("rhow_5"), 1)[0]
    print(f"FIGURE Cadiz: rhotoa_13 {offshore.rhotoa_13.median():.3f}, rhow_5 {offshore.rhow_5.median():.4f}")
    print(f"FIGURE Cadiz: {leak:.3f} of the glint's fine structure reaches rhow_5")
    assert median(offshore.rhotoa_13) > 0.1
    assert median(offshore.rhow_5) < 0.015
    assert median(offshore.rhow_13) < 0.001
    assert share(abs(offshore.rhow_5 / median(offshore.rhow_5) - 1) < 0.6) > 0.95
    assert abs(leak) < 0.1
    assert share(offshore.water_quality >= 2) == 1


def test_the_gyre_looks_the_same_from_every_angle(tmp_path):
    means = pandas.read_csv(reference("l1b/data/dimitri-site-means/MERIS*SPG.csv"))
    table = means[["sza", "saa", "vza", "vaa"]].assign(
        ozone=means.ozone_mean,
        pressure=means.pressure_mean,
        **{f"rho_{band}": means[f"rho_b{band}"] for band in range(1, 16)},
    )
    table[(table > -999).all(axis=1)].to_csv(tmp_path / "in.csv", index=False)
    spread = {}
    for name, options in {"ours": [], "C2RCC": ["--nets", reference("nets/data/c2rcc_meris")]}.items():
        results = run_pixels(tmp_path / "in.csv", tmp_path, "meris-rr", "--as", "water", *options)
        sun, view, azimuth = np.radians([results.sza, results.vza, results.vaa - results.saa])
        glint_deg = np.degrees(np.arccos(np.cos(sun) * np.cos(view) - np.sin(sun) * np.sin(view) * np.cos(azimuth)))
        by_view = results.rhow_2.groupby(np.digitize(results.vza, [15, 28])).median()
        by_glint = results.rhow_2.groupby(np.digitize(glint_deg, [30, 50])).median()
        spread[name] = median(abs(results.rhow_2 / median(results.rhow_2) - 1))
        print(
            f"FIGURE gyre, {name}, {len(results)} overpasses: by view {by_view.round(4).tolist()},",
            f"by angle from the glint {by_glint.round(4).tolist()}, spread {spread[name]:.3f}",
        )
    assert spread["ours"] < 0.15
