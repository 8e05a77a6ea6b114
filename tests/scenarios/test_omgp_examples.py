import numpy as np
import pytest
from numpy.testing import assert_allclose

from trackwidgets.scenarios import SCENARIOS, generate, sensing


def test_missiles_fly_from_the_papers_states(monkeypatch):
    monkeypatch.setattr(sensing, "ACCELERATION", 0)
    data = generate("missiles", noise=0)
    assert data.names == ("t", "range", "azimuth", "elevation")
    assert_allclose(data.t, np.repeat(np.arange(30), 3))
    distance, azimuth, elevation = data.y[np.isclose(data.t, 10) & (data.truth == 1)][0]
    ground = distance * np.cos(elevation)
    place = ground * np.cos(azimuth), ground * np.sin(azimuth), -distance * np.sin(elevation)
    assert_allclose(place, [6050, 50, 2000])


@pytest.mark.parametrize(
    ("noise", "spread"), [(100, [100, 0.02, 0.02]), ((10, 0.1, 0.3), [10, 0.1, 0.3])]
)
def test_missile_noise(noise, spread):
    data = generate("missiles", n=6000, noise=noise)
    assert_allclose(np.std(data.y - data.true_y, axis=0), spread, rtol=0.05)


def test_knowing_the_missiles_leaves_about_one_row_wrong():
    def mistakes(seed):
        scenario = SCENARIOS["missiles"](seed=seed)
        data = scenario.generate()
        errors = [(data.y - scenario.position(m, data.t)) / scenario.spread(m) for m in range(3)]
        return np.sum(np.linalg.norm(errors, axis=2).argmin(axis=0) != data.truth)

    assert 0.5 < np.mean([mistakes(seed) for seed in range(200)]) < 1.5


def test_one_branch_of_the_subcarriers_is_smooth():
    data = generate("subcarriers")
    assert_allclose(data.t, np.repeat(np.arange(52), 2))
    smooth, rough = (np.diff(data.y[data.truth == track, 0]).std() for track in (0, 1))
    assert rough > 4 * smooth


def test_levels_lie_one_apart():
    draws = [generate("levels", seed=seed) for seed in range(30)]
    means = [[data.y[data.truth == track].mean() for track in range(3)] for data in draws]
    assert_allclose(np.mean(means, axis=0), [0, 1, 2], atol=0.1)


def test_sinc_has_outliers():
    data = generate("sinc")
    real = data.truth == 0
    assert real.mean() == 0.8
    assert_allclose(data.true_y[real, 0], np.sinc(data.t[real] - 5))


def test_the_noise_of_bursts_follows_the_time():
    data = generate("bursts", n=10_000)
    errors = data.y[:, 0] - np.sin(0.8 * data.t)
    spreads = [errors[data.t // 2 == spell].std() for spell in range(5)]
    assert_allclose(spreads, [0.05, 0.4, 0.05, 0.4, 0.05], rtol=0.06)
