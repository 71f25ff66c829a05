"""Small clouds, cirrus, edges, shadows and shores, each planted in a made-up sea."""

import meris_files
import numpy as np
import pytest
from conftest import flagged, process

CLOUD, WATER = 1, 2
ROW, COLUMN = 24, 40
SEA_IN_THE_O2_BAND = 0.0105
WHITE = np.array([1.0] * 10 + [0.33, 1, 1, 1, 0.75])


@pytest.fixture
def sea(tmp_path):
    """Adds reflectances to an even sea, whose first rows are land, and processes it."""
    scene, ties = meris_files.make_scene(rows=49)

    def with_added(*patches, **tie_fields):
        reflectance = np.tile(meris_files.SEA, (49, 65, 1))
        reflectance[..., 10] = SEA_IN_THE_O2_BAND
        reflectance[:3] = meris_files.LAND
        for place, spectrum in patches:
            reflectance[place] += spectrum
        counts = reflectance * meris_files.FLUX / 4.1 / meris_files.SCALES
        radiances = {f"radiance_{band + 1}": counts[..., band].astype("u2") for band in range(15)}
        fields = ties | {name: ties[name] * 0 + value for name, value in tie_fields.items()}
        path = meris_files.write_n1(tmp_path / "a.N1", scene | radiances, fields)
        return process(path, tmp_path / "out.nc", "--overwrite", "--tile-rows", 5)

    return with_added


def test_an_even_sea_is_clear_and_good_away_from_land(sea):
    product = sea()
    assert (product.pixel_class[3:] == WATER).all()
    assert np.flatnonzero(flagged(product, "near_land").any(axis=1)).tolist() == [3, 4, 5]
    assert not (product.pixel_flags[6:] >> 8).any()
    assert not (product.water_quality[:6] == 3).any()


def test_a_small_cloud_is_found_by_contrast_and_has_an_edge(sea):
    product = sea((np.s_[ROW, COLUMN], 0.04 * WHITE))
    assert np.argwhere(product.pixel_class.values == CLOUD).tolist() == [[ROW, COLUMN]]
    ring = [[ROW + y, COLUMN + x] for y in (-1, 0, 1) for x in (-1, 0, 1) if y or x]
    assert np.argwhere(flagged(product, "cloud_edge")).tolist() == ring
    assert (sea((np.s_[3:], 0.04 * WHITE)).pixel_class[3:] == WATER).all()


def test_a_trace_of_cloud_makes_water_and_aerosol_poor(sea):
    product = sea((np.s_[ROW, COLUMN], 0.015 * WHITE))
    assert np.argwhere(flagged(product, "thin_cloud")).tolist() == [[ROW, COLUMN]]
    assert (product.water_quality[ROW, COLUMN], product.aerosol_quality[ROW, COLUMN]) == (1, 1)


def test_a_veil_is_thin_cloud_only_if_it_is_high(sea):
    high = WHITE + 0.35 * (np.arange(15) == 10)
    assert flagged(sea((np.s_[3:], 0.015 * high)), "thin_cloud")[4:].all()
    assert not flagged(sea((np.s_[3:], 0.015 * WHITE)), "thin_cloud").any()


@pytest.mark.parametrize("sun_azimuth", [180, 90, 315])
def test_a_shadow_falls_away_from_the_sun_as_far_as_the_cloud_is_high(sea, sun_azimuth):
    cloud = 0.5 * (WHITE + 0.2 * (np.arange(15) == 10))
    product = sea((np.s_[ROW, COLUMN], cloud), sun_azimuth=sun_azimuth, sun_zenith=45, view_zenith=0)
    shadow = flagged(product, "cloud_shadow")
    north, east = (
        111_000 * (product[name].values[shadow].mean() - product[name].values[ROW, COLUMN])
        for name in ("latitude", "longitude")
    )
    east *= np.cos(np.radians(54))
    assert np.cos(np.arctan2(east, north) - np.radians(sun_azimuth)) < -0.97
    # The body lies somewhat under the top.
    assert 0.55 < np.hypot(east, north) / product.cloud_top_height[ROW, COLUMN] < 1.1
