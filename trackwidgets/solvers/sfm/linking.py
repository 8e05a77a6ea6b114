"""The refined continuation: join the roots into the smoothest tracks, and bridge the meetings."""

from __future__ import annotations

from functools import partial

import numpy as np

from trackwidgets.arrays import Floats
from trackwidgets.solvers.curves.rows import Rows
from trackwidgets.solvers.curves.scans import Scans
from trackwidgets.solvers.curves.spline_model import SplineModel
from trackwidgets.solvers.curves.splines import Splines
from trackwidgets.solvers.curves.windows import search_any_size
from trackwidgets.solvers.job import Checkpoint
from trackwidgets.solvers.sfm.meetings import clearance, least_gaps
from trackwidgets.solvers.sfm.polynomials import Numbers, as_numbers
from trackwidgets.solvers.sfm.smoothing import KERNELS, Smoother

# The roots of one window say much the same, so only a few of them take part in the search.
_NODES_PER_BANDWIDTH, _LEAST_NODES = 3, 40
# How far, in bandwidths, a track's course is judged on either side.
_STIFFNESS = 0.6
_BRIDGE_BANDWIDTHS = 2.0
# Unreliable roots keep this weight, so that a bridge follows tracks that stay close for long.
_LEAST_TRUST = 0.02
_RESTARTS = 1


def link(
    points: Floats, smoother: Smoother, rng: np.random.Generator, checkpoint: Checkpoint
) -> Numbers:
    """(m, k) the roots (m, k, d), each node's put in the order that bends the tracks least."""
    nodes, (count, k, dimensions) = smoother.nodes, points.shape
    if count < 3:
        return as_numbers(points)
    spacing = min(smoother.bandwidth / _NODES_PER_BANDWIDTH, 1 / _LEAST_NODES)
    chosen = np.flatnonzero(np.diff(np.floor(nodes / spacing), prepend=-1))
    few = Rows(np.repeat(nodes[chosen], k), points[chosen].reshape(-1, dimensions))
    q = few.spacing(k) / (_STIFFNESS * min(float(np.median(smoother.reach)), 0.3)) ** 4
    found = search_any_size(few, partial(SplineModel.guesses, k=k, q=q), checkpoint, _RESTARTS, rng)
    guides = Splines(few, found.labels, k, q).at(nodes)[0]
    scores = -np.square(points - guides[:, :, None]).sum(axis=3).reshape(k, -1)
    starts = k * np.arange(count)
    labels = Scans(k, np.column_stack([starts, starts + k])).choose(scores).reshape(count, k)
    return np.take_along_axis(as_numbers(points), labels.argsort(axis=1), axis=1)


def bridge(chains: Numbers, smoother: Smoother, blur: Floats) -> Numbers:
    """(m, k) the linked roots where they stand clear, and between, a curve through those."""
    nodes = smoother.nodes
    room = clearance(chains, least_gaps(chains, smoother, blur))
    trust = np.clip(2 * room - 1.5, 0, 1)
    width = _BRIDGE_BANDWIDTHS * smoother.bandwidth
    wide = Smoother(nodes, width, KERNELS["triweight"], degree=2)
    bridges = [
        wide.spread(wide.smooth(chain[:, None], weights + _LEAST_TRUST), nodes)[:, 0]
        for chain, weights in zip(chains.T, trust.T, strict=True)
    ]
    doubt = 1 - trust
    change = doubt * (np.column_stack(bridges) - chains)
    # The sum of the roots is as reliable at a meeting as anywhere, so it is kept.
    share = doubt / np.maximum(doubt.sum(axis=1, keepdims=True), 1)
    return chains + change - share * change.sum(axis=1, keepdims=True)
