import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from tests.reference import sfm as reference
from trackwidgets.numerics.window_sums import window_sums


@given(st.integers(0, 1000), st.integers(1, 60), st.integers(1, 7))
def test_equals_the_dense_sums(seed, n, powers):
    rng = np.random.default_rng(seed)
    t, at = np.sort(rng.random(n).round(2)), np.sort(rng.uniform(-0.2, 1.2, 20))
    reach, kernel = 10 ** rng.uniform(-2, 0.5, 20), rng.normal(size=3)
    arguments = t, rng.normal(size=(n, 2)), at, reach, kernel, powers
    assert_allclose(window_sums(*arguments), reference.window_sums(*arguments), atol=1e-12)
