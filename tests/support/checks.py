"""Statistics and comparisons that fail on NaN and on having nothing to compare. In an image, NaN is fill."""

import numpy as np
import pytest

# The start of a result's name, its flags, and those of them that excuse a fill value.
FILL_RULES = [
    (("ctp", "cot", "cloud_top", "cloud_thickness"), "cloud_flags", 7),
    (("rhow", "chl", "tsm", "a_gd"), "water_flags", 3),
    (("aot_443", "aot_550", "aot_865", "angstrom"), "aerosol_flags", 7),
    (("aerosol_height_uncertainty", "aerosol_height"), "aerosol_flags", 513),
]


def assert_fill_is_flagged(results):
    """Of a product or a table. This is what lets a test pass over the pixels that have no value."""
    for starts, flags, excuses in FILL_RULES:
        for name in results if flags in results else []:
            if name.startswith(starts) and not name.endswith(("_spread", "_mean")):
                excused = np.asarray(results[flags]) & excuses > 0
                assert np.array_equal(np.isfinite(np.asarray(results[name], float)), ~excused), (
                    f"{name} and {flags} disagree"
                )
    for name, quality in ("ctp", "cloud_quality"), ("chl", "water_quality"):
        if name in results and quality in results:
            assert np.array_equal(np.isfinite(np.asarray(results[name], float)), np.asarray(results[quality]) > 0)


def numbers(values):
    values = np.asarray(values, float)
    assert values.size, "there are no values"
    assert np.isfinite(values).all(), "a value is not a number"
    return values


def present(values):
    """Without the fill, of which there must be less than all."""
    values = np.asarray(values, float)
    return numbers(values[~np.isnan(values)])


def median(values):
    return float(np.median(numbers(values)))


def share(mask):
    return float(numbers(mask).mean())


def assert_close(actual, expected, relative=0, absolute=0, label=""):
    """Fill must lie in the same places, and not everywhere."""
    actual, expected = np.asarray(actual, float), np.asarray(expected, float)
    assert np.isfinite(actual).any(), f"{label}: there is nothing to compare"
    np.testing.assert_allclose(actual, expected, rtol=relative, atol=absolute, err_msg=label)


def assert_same(actual, expected, label=""):
    assert_close(actual, expected, label=label)


def assert_same_images(product, expected):
    assert expected.data_vars
    for name in expected.data_vars:
        assert_same(product[name], expected[name], name)


def known_miss(label, value, target, at_worst):
    """Ends the test as an expected failure. It fails once the target is met, and if the figure passes `at_worst`."""
    assert target < value <= at_worst, f"{label}: {value:.4g} now meets {target}, or has got worse"
    pytest.xfail(f"{label}: {value:.4g}, where the target is {target}")
