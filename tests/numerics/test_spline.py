import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from tests.reference.splines import gaussian_process
from trackwidgets.numerics.spline import evaluate_spline, filter_spline, merge_backward

PRIOR = np.array([30.0, 50.0])


@st.composite
def weighted_rows(draw):
    """Times with repeats, values, weights with zeros, and a roughness."""
    rng = np.random.default_rng(draw(st.integers(0, 1000)))
    n, d = draw(st.integers(1, 30)), draw(st.integers(1, 3))
    t = np.sort(rng.random(n).round(draw(st.sampled_from([1, 9]))))
    weights = rng.random(n) * (rng.random(n) < 0.8)
    return t, rng.normal(size=(n, d)), weights, 10.0 ** draw(st.integers(-3, 6))


def filtered(t, y, weights, q, prior):
    history = np.empty((len(t), 4 + 2 * y.shape[1]))
    return history, *filter_spline(t, y, weights, q, prior, history)


@given(weighted_rows())
def test_two_passes_give_the_gaussian_process_posterior(rows):
    t, y, weights, q = rows
    history, squares, log_det = filtered(*rows, PRIOR)
    means, variances = np.empty(y.shape), np.empty(len(t))
    merge_backward(t, y, weights, q, history, means, variances)
    expected = gaussian_process(*rows, PRIOR, t)
    for ours, theirs in zip((means, variances, squares, log_det), expected, strict=True):
        assert_allclose(ours, theirs, rtol=1e-5, atol=1e-7)


@given(weighted_rows())
def test_evaluation_is_the_posterior_at_any_times_in_any_order(rows):
    t, y, _, q = rows
    t = np.concatenate([[-0.2], t, [1.2]])
    y, ones, flat = np.pad(y, ((1, 1), (0, 0))), np.ones(len(t)), np.array([1e28, 1e20])
    forward = filtered(t, y, ones, q, flat)[0]
    backward = filtered(-t[::-1], y[::-1].copy(), ones, q, flat)[0]
    times = np.concatenate([t, np.random.default_rng(0).uniform(-0.2, 2, 20)])
    means, variances = np.empty((len(times), y.shape[1])), np.empty(len(times))
    evaluate_spline(t, forward, backward, q, times, means, variances)
    expected = gaussian_process(t, y, ones, q, np.full(2, 1e7 + 1e3 * q), times)
    assert_allclose(means, expected[0], rtol=1e-3, atol=1e-3)
    assert_allclose(variances, expected[1], rtol=1e-3)
