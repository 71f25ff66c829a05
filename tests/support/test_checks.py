import numpy as np
import pandas
import pytest
from checks import assert_fill_is_flagged, assert_same, known_miss, median, present, share


@pytest.mark.parametrize("check", [median, share, present, lambda values: assert_same(values, values)])
@pytest.mark.parametrize("values", [[], [np.nan, np.nan]])
def test_nothing_and_nan_fail(check, values):
    with pytest.raises(AssertionError):
        check(values)


def test_one_nan_among_numbers_fails():
    with pytest.raises(AssertionError):
        median([1, np.nan, 1])
    with pytest.raises(AssertionError):
        assert_same([1, np.nan], [1, 1])
    with pytest.raises(AssertionError):
        assert_fill_is_flagged(pandas.DataFrame({"ctp": [700, np.nan], "cloud_flags": [0, 8]}))


@pytest.mark.parametrize("value", [1, 4, np.nan])
def test_a_known_miss_fails_once_it_is_met_or_worse(value):
    with pytest.raises(AssertionError):
        known_miss("example", value, 2, 3)
