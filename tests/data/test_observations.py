import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from trackwidgets import Observations

DAY = datetime.date(1970, 1, 2)


def test_is_an_immutable_copy():
    t, y = np.arange(3.0), np.ones((3, 2))
    data = Observations(t, y)
    t[0] = y[0, 0] = 9
    assert data == Observations([0, 1, 2], np.ones((3, 2))) != Observations(t, y)
    assert data.names == ("t", "x", "y")
    with pytest.raises(ValueError, match="read-only"):
        data.y[0] = 1
    with pytest.raises(AttributeError, match="cannot be changed"):
        data.t = t


@pytest.mark.parametrize("t", [[], [5], [5, 5, 5], [np.nan]])
def test_no_spread_of_times_still_gives_a_unit(t):
    data = Observations(t, np.ones(len(t)))
    assert (len(data), data.duration, data.dimensions) == (len(t), 1, 1)


@given(st.permutations(range(6)))
def test_time_order_ignores_the_input_order(rows):
    data = Observations([2, 1, 1, np.nan, 0, 1], [0, 5, 3, 1, 9, 4]).take(np.array(rows))
    assert data.y[data.time_order, 0].tolist() == [9, 3, 4, 5, 0]


@pytest.mark.parametrize(
    "gappy",
    [[1, np.nan], [1, None], pd.array([1, None]), np.ma.array([1, 2], mask=[False, True])],
)
def test_blanks_stay_as_unused_rows(gappy):
    assert Observations([0, 1], gappy).used.tolist() == [True, False]
    assert Observations(gappy, [0, 1]).used.tolist() == [True, False]
    assert Observations([0, 1], [0, 1], truth=gappy).true_labels.tolist() == [0, -2]


@pytest.mark.parametrize(
    ("t", "dated"),
    [
        ([DAY, None], True),
        (np.array(["1970-01-02", "NaT"], dtype="datetime64[D]"), True),
        (pd.to_datetime(["1970-01-02 01:00+01:00", None]), True),
        (pd.to_timedelta(["1D", None]), False),
        ([86_400, None], False),
    ],
)
def test_dates_and_durations_count_in_seconds(t, dated):
    data = Observations(t, [1, 2])
    assert_array_equal(data.t, [86_400, np.nan])
    assert data.dated == dated
    assert data.take(np.arange(2)) == data


def test_identifiers_stay_text():
    data = Observations(range(5), range(5), truth=["007", "7", "-1", np.nan, "4068e1"])
    assert data.truth.tolist() == ["007", "7", "-1", None, "4068e1"]
    assert data.true_labels.tolist() == [0, 2, -1, -2, 1]
    assert data.true_track_count == 3


def test_a_solver_sees_no_truth():
    data = Observations([0, 1], [2, 3], truth=[0, 1], true_y=[2, 3], id=[5, 5])
    assert data.true_track_count == 2
    assert data.without_truth() == Observations([0, 1], [2, 3], id=[5, 5])
    assert data.without_truth().true_track_count == 0


def test_the_table_hides_no_column():
    data = Observations([0], [1], truth=[2], names=["t", "truth"])
    assert data.to_frame().to_dict("list") == {"t": [0], "truth": [1], "truth_": [2]}


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"t": 1}, ValueError, r"t must have shape \(n,\)"),
        ({"t": [[0], [1]]}, ValueError, r"t must have shape \(n,\)"),
        ({"t": [[0], [1, 2]]}, ValueError, "t must have rows of equal length"),
        ({"t": [0, np.inf]}, ValueError, "t is infinite in row 1.*make it blank"),
        ({"t": [DAY, 3]}, TypeError, "t holds dates, but 3 in row 1"),
        ({"y": [1, 2, 3]}, ValueError, r"y must have shape \(2,\) or \(2, d\)"),
        ({"y": np.ones((2, 0))}, ValueError, "y must have shape"),
        ({"y": np.ones((2, 2, 2))}, ValueError, "y must have shape"),
        ({"y": [-np.inf, 0]}, ValueError, "y is infinite in row 0"),
        ({"y": [0, 1e200]}, ValueError, "too large"),
        ({"y": [0, 10**400]}, TypeError, "too large"),
        ({"y": ["a", "b"]}, TypeError, "y must hold real numbers"),
        ({"y": [1j, 2]}, TypeError, "y must hold real numbers"),
        ({"truth": [0]}, ValueError, "truth must have shape"),
        ({"id": [[0], [1, 2]]}, ValueError, "id must have rows of equal length"),
        ({"true_y": np.ones((2, 2))}, ValueError, "true_y must be shaped as y"),
        ({"true_y": [0, np.inf]}, ValueError, "true_y is infinite"),
        ({"names": ["t", "t"]}, ValueError, "2 different names"),
    ],
)
def test_bad_input(change, error, message):
    with pytest.raises(error, match=message):
        Observations(**{"t": [0, 1], "y": [2, 3]} | change)
