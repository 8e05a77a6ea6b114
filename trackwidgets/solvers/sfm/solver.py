"""The SFM solver."""

from __future__ import annotations

import numpy as np

from trackwidgets.arrays import Floats, Ints
from trackwidgets.data.observations import Observations
from trackwidgets.numerics.assignment import squared_distances
from trackwidgets.parameters import AUTO, Choice, Integer, Scale
from trackwidgets.solvers.curves.report import by_first_row, notes_on
from trackwidgets.solvers.curves.rows import LEAST_NOISE, Rows, Units, standardise
from trackwidgets.solvers.curves.scans import Scans
from trackwidgets.solvers.fit import Fit
from trackwidgets.solvers.job import Checkpoint, Job, portion
from trackwidgets.solvers.sfm.bandwidth import cross_validate, slider_span
from trackwidgets.solvers.sfm.estimators import Estimate, Estimator, choose_estimator
from trackwidgets.solvers.sfm.linking import follow_smoothest
from trackwidgets.solvers.sfm.meetings import continue_by_tangents, measure_blur
from trackwidgets.solvers.sfm.polynomials import Numbers, as_numbers, as_points
from trackwidgets.solvers.sfm.result import Path, RootTracks, SFMFit
from trackwidgets.solvers.sfm.smoothing import KERNELS, NARROWEST
from trackwidgets.solvers.solver import Solver

# In durations. A wider window weighs all rows alike.
_WIDEST = 10.0
# Tracks stay within this share of the rows' range beyond it.
_MARGIN = 0.25
_NOISE_ROUNDS = 4


class SFM(Solver):
    """Tracks as the roots of smoothed symmetric functions of the measurements.

    The sum s and product π of a pair do not depend on its order, so they can be smoothed without
    labels. The tracks are then the roots of  z² − s(t) z + π(t).
    """

    title = "SFM"
    positional = ("k",)
    _example = "parabolas"

    k = Integer(
        2,
        low=1,
        high=12,
        slider=(1, 8),
        label="Tracks",
        symbol="k",
        help="How many roots to find. Too few merge tracks; too many add stray ones.",
    )
    bandwidth = Scale(
        AUTO,
        slider=slider_span,
        label="Bandwidth",
        symbol="h",
        help="Wider calms the tracks but blurs their meetings; narrower follows the noise.",
    )
    kernel = Choice(
        "epanechnikov",
        options={name: kernel.caption for name, kernel in KERNELS.items()},
        label="Kernel",
        symbol="K",
        help="Shapes the window. A higher order follows bends better, and needs a wider bandwidth.",
    )

    def _lacks(self, data: Observations) -> str:
        if data.dimensions <= 2:
            return super()._lacks(data)
        return (
            f"SFM takes one or two values, not {data.dimensions} "
            f"({', '.join(data.names[1:])}): it multiplies points, which works only on a line "
            "or in the plane. Choose two of the columns, or use k-means or OMGP."
        )

    def _solve(self, data: Observations, job: Job) -> Fit:
        rows, units = standardise(data)
        estimator, treatment = choose_estimator(rows, self.k, KERNELS[self.kernel], self.refine)
        bandwidth = self._bandwidth(data, estimator, job)
        estimate = estimator.estimate(min(max(bandwidth / units.duration, NARROWEST), _WIDEST))
        tracks = self._follow_roots(
            rows, estimator, estimate, units, portion(job.checkpoint, 0.7, 0.9)
        )
        nodes = estimate.smoother.nodes
        paths = [Path(nodes, track) for track in as_points(tracks.T, len(units.columns))]
        job.checkpoint(0.9)
        labels, weights, noise = _label(rows, np.array([path(rows.t) for path in paths]))
        order = by_first_row(labels, self.k)
        deviations = units.restore_deviations(noise)
        notes = notes_on(data, rows, units, labels, self.k, noise)
        if treatment and len(rows) >= max(self.k, 2):
            notes.insert(0, treatment)
        fit = SFMFit(
            data,
            self,
            RootTracks([paths[track] for track in order], noise, units),
            np.argsort(order).take(labels),
            weights[order],
            learned={
                "bandwidth": bandwidth,
                "noise": float(deviations[0]) if len(deviations) == 1 else deviations,
            },
            notes=notes,
        )
        fit._estimator, fit._estimate, fit._units = estimator, estimate, units
        return fit

    def _bandwidth(self, data: Observations, estimator: Estimator, job: Job) -> float:
        if self.bandwidth != AUTO:
            return self.bandwidth
        last = job.warm_start(self, data)
        if last is not None:
            return last.learned["bandwidth"]
        return data.duration * cross_validate(estimator, portion(job.checkpoint, 0.0, 0.7))

    def _follow_roots(
        self,
        rows: Rows,
        estimator: Estimator,
        estimate: Estimate,
        units: Units,
        checkpoint: Checkpoint,
    ) -> Numbers:
        """(m, k) the tracks at the estimate's nodes."""
        smoother, dimensions = estimate.smoother, len(units.columns)
        roots = estimate.roots(smoother.nodes)
        # A root that no rows hold in place can stray without limit.
        low, high = rows.y.min(axis=0), rows.y.max(axis=0)
        margin = _MARGIN * (high - low)
        points = as_points(roots, dimensions)
        held = points.clip(low - margin, high + margin)
        roots = roots + as_numbers(held - points)
        if self.k == 1:
            return roots
        blur = measure_blur(estimator, estimate, roots)
        if self.refine:
            rng = np.random.default_rng(self.seed)
            return follow_smoothest(rows, held, smoother, blur, rng, checkpoint)
        zero = float(units.scale_values(np.zeros(len(units.centre)))[0])
        on_line = dimensions == 1
        return continue_by_tangents(roots, smoother, blur, zero if on_line else None, checkpoint)


def _label(rows: Rows, means: Floats) -> tuple[Ints, Floats, Floats]:
    """Labels, probabilities (k, n) and the noise (d,), with the tracks (k, n, d) held fixed."""
    k = len(means)
    scans, squares = Scans.find(rows, k), np.square(rows.y - means)
    weights = (squares.sum(axis=2).argmin(axis=0) == np.arange(k)[:, None]).astype(np.float64)
    for _ in range(_NOISE_ROUNDS):
        variance = np.einsum("kn,knd->d", weights, squares) / len(rows)
        noise = np.maximum(np.sqrt(variance), LEAST_NOISE)
        scores = squared_distances(rows.y, means, np.tile(-0.5 / noise**2, (k, 1)))
        weights = scans.probabilities(scores)
    return scans.choose(scores), weights, noise
