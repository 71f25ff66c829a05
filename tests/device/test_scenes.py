import tarfile

import numpy as np
import pandas
import pytest
from checks import assert_close, assert_same, median, present, share
from conftest import SCENES, process, reference

CLOUD, WATER, LAND, SNOW = 1, 2, 3, 4


@pytest.mark.parametrize("name", SCENES)
def test_results_are_fill_only_where_a_flag_says_why(scene, name):
    """Making the product has compared each result with its flags."""
    product = scene(name)
    assert share(product.pixel_class > 0) > 0.94
    assert (((product.cloud_flags & 1) == 0) == (product.pixel_class == CLOUD)).all()
    assert (((product.water_flags & 1) == 0) == (product.pixel_class == WATER)).all()


@pytest.mark.parametrize("name", ["baltic", "france"])
def test_clouds_get_a_pressure(scene, name):
    product = scene(name)
    pressures = product.ctp.values[product.pixel_class == CLOUD]
    print(f"FIGURE {name}: {share(np.isfinite(pressures)):.4f} of {pressures.size} cloud pixels have a pressure")
    assert pressures.size > 3000
    assert share(np.isfinite(pressures)) >= 0.95
    assert 750 < median(present(pressures)) < 980


def test_alpine_snow_is_mostly_not_cloud(scene):
    product = scene("france")
    bright_peaks = product.pixel_class.values[(product.surface_pressure < 800) & (product.rhotoa_2 > 0.4)]
    print(f"FIGURE {share(bright_peaks == SNOW):.3f} of {bright_peaks.size} bright pixels above 2 km are snow")
    assert bright_peaks.size > 3000
    assert share(bright_peaks == SNOW) > 0.75


def test_french_clouds_rank_as_in_snap(scene):
    snap = pandas.read_csv(reference("o2/golden/meris_ctp_net_pixels.csv"))
    ours = pandas.Series(scene("france").ctp.values[snap.y, snap.x])
    difference = median(present(ours - snap.ctp_net_stray_hpa))
    print(f"FIGURE France: {share(ours.notna()):.3f}, r {ours.corr(snap.ctp_net_stray_hpa):.3f}, {difference:.0f} hPa")
    assert abs(difference) < 50
    assert share(ours.notna()) > 0.8
    assert ours.corr(snap.ctp_net_stray_hpa) > 0.9


def test_glint_flats_lakes_desert_and_ice_get_their_classes(scene):
    assert share(scene("cadiz").pixel_class[140:, 110:] == WATER) == 1
    assert share(scene("cadiz").pixel_class == CLOUD) < 0.001
    assert share(scene("bight").pixel_class == CLOUD) < 0.001
    assert share(scene("antarctica_smile").pixel_class == SNOW) > 0.98
    assert share(scene("africa").pixel_class[:, 36:][15:] == LAND) > 0.85
    assert not (scene("africa").pixel_class == SNOW).any()
    france = scene("france")
    lake_geneva = (abs(france.latitude - 46.45) < 0.015) & (abs(france.longitude - 6.55) < 0.1)
    assert share(france.pixel_class.values[lake_geneva] == WATER) > 0.9


@pytest.mark.parametrize(
    ("name", "source", "sensor"),
    [("baltic", "olci_20180531", "olci"), ("bight", "meris_20060716", "meris"), ("pacific", "meris_20060116", "meris")],
)
def test_angles_and_reflectances_are_snaps(scene, name, source, sensor):
    snap = pandas.read_csv(reference(f"nets/golden/chain_c2rcc_{sensor}_extra.csv")).query("source == @source")
    product = scene(name)
    assert len(snap) >= 50
    for angle in ["sza", "saa", "vza", "vaa"]:
        assert_close(product[angle].values[snap.row, snap.col], snap[angle] % 360, absolute=0.02)
    # SNAP gives all MERIS detectors the same flux.
    assert_close(product.rhotoa_3.values[snap.row, snap.col], snap.rtoa_3, relative=2e-4 if sensor == "olci" else 4e-3)


@pytest.mark.large
def test_dimap_gives_what_sen3_gives(scene, tmp_path):
    with tarfile.open(reference("l1b/data/olci-fr-baltic-original/*.xz")) as archive:
        archive.extractall(tmp_path, filter="data")
    (header,) = tmp_path.glob("*.dim")
    dimap = process(
        header, tmp_path / "out.nc", "--window", "1132,0,400,200", "--nets", reference("nets/data/c2rcc_olci")
    )
    sen3 = scene("baltic").isel(columns=slice(1100, 1500), rows=slice(0, 200))
    assert (dimap.pixel_class.values == sen3.pixel_class.values).all()
    assert_same(dimap.latitude, sen3.latitude)
    assert_close(dimap.ctp, sen3.ctp, absolute=0.5)
    assert_close(dimap.rhow_6, sen3.rhow_6, absolute=2.1e-5)


def test_an_export_that_does_not_name_its_satellite_is_recognised(scene):
    assert scene("uruguay").sensor == "olci-a"
