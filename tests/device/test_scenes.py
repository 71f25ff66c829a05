import tarfile

import numpy as np
import pandas
import pytest
from conftest import SCENES, process, reference

CLOUD, WATER, LAND, SNOW = 1, 2, 3, 4


def share(mask):
    return float(np.mean(np.asarray(mask)))


@pytest.mark.parametrize("name", SCENES)
def test_results_are_fill_only_where_a_flag_says_why(scene, name):
    product = scene(name)
    assert share(product.pixel_class > 0) > 0.94
    assert (product.ctp.isnull() == ((product.cloud_flags & 7) > 0)).all()
    assert (product.rhow_3.isnull() == ((product.water_flags & 3) > 0)).all()
    assert (((product.cloud_flags & 1) == 0) == (product.pixel_class == CLOUD)).all()
    assert (((product.water_flags & 1) == 0) == (product.pixel_class == WATER)).all()


@pytest.mark.parametrize("name", ["baltic", "france"])
def test_clouds_get_a_pressure(scene, name):
    product = scene(name)
    pressures = product.ctp.values[product.pixel_class == CLOUD]
    print(f"FIGURE {name}: {share(np.isfinite(pressures)):.4f} of {pressures.size} cloud pixels have a pressure")
    assert pressures.size > 3000
    assert share(np.isfinite(pressures)) >= 0.95
    assert 750 < np.nanmedian(pressures) < 980


def test_alpine_snow_is_mostly_not_cloud(scene):
    product = scene("france")
    bright_peaks = product.pixel_class.values[(product.surface_pressure < 800) & (product.rhotoa_2 > 0.4)]
    print(f"FIGURE {share(bright_peaks == SNOW):.3f} of {bright_peaks.size} bright pixels above 2 km are snow")
    assert bright_peaks.size > 3000
    assert share(bright_peaks == SNOW) > 0.75


def test_french_clouds_rank_as_in_snap(scene):
    snap = pandas.read_csv(reference("o2/golden/meris_ctp_net_pixels.csv"))
    ours = pandas.Series(scene("france").ctp.values[snap.y, snap.x])
    difference = (ours - snap.ctp_net_stray_hpa).median()
    print(f"FIGURE France: {share(ours.notna()):.3f}, r {ours.corr(snap.ctp_net_stray_hpa):.3f}, {difference:.0f} hPa")
    assert abs(difference) < 50
    assert share(ours.notna()) > 0.8
    assert ours.corr(snap.ctp_net_stray_hpa) > 0.9


def test_glint_flats_lakes_desert_and_ice_get_their_classes(scene):
    assert (scene("cadiz").pixel_class[140:, 110:] == WATER).all()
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
        np.testing.assert_allclose(product[angle].values[snap.row, snap.col], snap[angle] % 360, atol=0.02)
    # SNAP gives all MERIS detectors the same flux.
    np.testing.assert_allclose(
        product.rhotoa_3.values[snap.row, snap.col], snap.rtoa_3, rtol=2e-4 if sensor == "olci" else 4e-3
    )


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
    np.testing.assert_array_equal(dimap.latitude, sen3.latitude)
    np.testing.assert_allclose(dimap.ctp, sen3.ctp, atol=0.5)
    np.testing.assert_allclose(dimap.rhow_6, sen3.rhow_6, atol=2.1e-5)


def test_an_export_that_does_not_name_its_satellite_is_recognised(scene):
    assert scene("uruguay").sensor == "olci-a"


def test_meris_windows_change_no_bit(scene, tmp_path):
    options = ["--window", "301,77,130,390", "--tile-rows", "9", "--nets", reference("nets/data/c2rcc_meris")]
    window = process(reference(f"l1b/data/{SCENES['france']}"), tmp_path / "out.nc", *options)
    whole = scene("france").isel(columns=slice(301, 431), rows=slice(77, 467))
    for name in ["latitude", "longitude", *window.data_vars]:
        np.testing.assert_array_equal(window[name].values, whole[name].values, err_msg=name)
