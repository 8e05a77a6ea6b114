import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from tests.reference import assignment as reference
from trackwidgets.numerics.assignment import (
    expected_scores,
    share_rows,
    share_scans,
    squared_distances,
)

generators = st.integers(0, 1000).map(np.random.default_rng)


@given(generators, st.integers(1, 4), st.integers(1, 3))
def test_squared_distances(rng, k, d):
    arguments = rng.normal(size=(9, d)), rng.normal(size=(k, 9, d)), rng.random((k, d))
    assert_allclose(squared_distances(*arguments), reference.squared_distances(*arguments))


@given(generators, st.integers(1, 5), st.sampled_from([0, 1, 30, 1e6]))
def test_share_rows(rng, k, scale):
    scores = scale * rng.normal(size=(k, 12))
    for ours, theirs in zip(share_rows(scores), reference.share_rows(scores), strict=True):
        assert_allclose(ours, theirs, atol=1e-12)


@given(generators, st.integers(2, 4), st.booleans())
def test_share_scans_sums_over_matchings(rng, k, clutter):
    scans = np.array([[0, 2], [3, 3 + k + clutter]])
    weights = rng.dirichlet(np.ones(k + clutter), size=9).T.copy()
    expected, held = weights.copy(), 1.0
    for first, end in scans:
        expected[:, first:end], total = reference.share_scan(weights[:, first:end], k)
        held *= total
    log_held, failed = share_scans(weights, scans, k)
    assert_allclose(weights, expected)
    assert_allclose(log_held, np.log(held))
    assert not failed.any()


def test_a_scan_with_no_likely_matching_is_reported_and_left():
    weights = np.array([[1.0, 1.0], [0.0, 0.0]])
    assert share_scans(weights, np.array([[0, 2]]), 2)[1].all()
    assert weights.tolist() == [[1, 1], [0, 0]]


def test_expected_scores_add_the_tracks_own_doubt():
    rng = np.random.default_rng(0)
    y, means, variances = rng.normal(size=(7, 2)), rng.normal(size=(3, 7, 2)), rng.random((3, 7, 2))
    precision, peaks = rng.random((3, 2)), rng.normal(size=3)
    expected = peaks[:, None] - ((y - means) ** 2 * precision[:, None] + variances).sum(axis=2) / 2
    assert expected_scores(y, means, variances, precision, peaks) == pytest.approx(expected)
