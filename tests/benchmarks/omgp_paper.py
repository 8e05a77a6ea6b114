"""OMGP against Table 1 of its paper, and its smoothers against the dense formulas."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from tests.benchmarks import Row
from tests.solvers.omgp.twins import smoothing_errors
from trackwidgets.scenarios import generate
from trackwidgets.solvers.omgp import OMGP
from trackwidgets.solvers.omgp.kernels import KERNELS


def in_space(y):
    distance, azimuth, elevation = np.moveaxis(y, -1, 0)
    ground = distance * np.cos(elevation)
    parts = ground * np.cos(azimuth), ground * np.sin(azimuth), -distance * np.sin(elevation)
    return np.stack(parts, axis=-1)


def missile_errors(solver, seed):
    """The rows wrongly labelled, and each missile's RMS distance from its track in metres."""
    data = generate("missiles", seed=seed)
    fit, truth = solver.fit(data), data.true_labels
    counts = np.zeros((3, 3))
    np.add.at(counts, (truth, fit.labels), 1)
    track = linear_sum_assignment(counts, maximize=True)[1][truth]
    misses = in_space(fit.predict(data.t)[track, np.arange(len(data))]) - in_space(data.true_y)
    squares = np.bincount(truth, (misses**2).sum(axis=1)) / np.bincount(truth)
    return np.sum(track != fit.labels), *np.sqrt(squares)


def run():
    for online, paper in (False, "1 wrong; 133, 80, 119"), (True, "6 wrong; 182, 151, 164"):
        for refine in True, False:
            solver = OMGP(3, online=online, refine=refine)
            errors = np.array([missile_errors(solver, seed) for seed in range(100)])
            wrong, *rmse = np.median(errors, axis=0)
            ours = f"{wrong:g} wrong; " + ", ".join(f"{value:.0f}" for value in rmse)
            mean = f"mean {errors[:, 0].mean():.1f} wrong"
            yield Row(f"missiles, median of 100 draws, `{solver}`", ours, paper, mean)
    for restarts in 5, 20:
        solver = OMGP(3, refine=False, restarts=restarts)
        bounced = sum(missile_errors(solver, seed)[0] > 9 for seed in range(30))
        yield Row(f"missiles, draws with over a tenth wrong, `{solver}`", f"{bounced} of 30")
    for name, kind in KERNELS.items():
        lengths = np.geomspace(0.01 if name == "linear" else 1e-6, 100, 17)
        for ratio in 1e2, 1e4, 1e9:
            kernels = [kind(length, min(0.37, 64 * length)) for length in lengths]
            worst = np.max([smoothing_errors(kernel, ratio) for kernel in kernels], axis=0)
            work = f"{name}, amplitude {ratio**0.5:,.0f} × noise: error of mean, deviation, bound"
            yield Row(work, ", ".join(f"{error:.0e}" for error in worst))
