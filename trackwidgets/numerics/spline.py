"""Weighted cubic smoothing splines in linear time.

The minimiser of  sum w (y - f(t))² + ∫ f''² / q  is the posterior mean of an integrated Wiener
process of intensity q, observed with variance 1 / w. One Kalman filter runs forwards and one
backwards, and their estimates are merged at every row. Each covariance carries its determinant,
which leaves only sums of positive terms: repeated times and near-flat priors lose no digits.
"""

import math

import numpy as np

from trackwidgets.arrays import Floats
from trackwidgets.numerics.compiling import compiled, inlined

Covariance = tuple[float, float, float, float]
"""Variance of the position, its covariance with the slope, the slope's variance, determinant."""

_FLAT_POSITION, _FLAT_SLOPE = 1e60, 1e45


@inlined
def _advance(covariance: Covariance, h: float, q: float) -> Covariance:
    p, r, s, det = covariance
    qh = q * h
    return (
        p + h * (2.0 * r + h * (s + qh / 3.0)),
        r + h * (s + qh / 2.0),
        s + qh,
        det + qh * (p + h * (r + h * (s / 3.0 + qh / 12.0))),
    )


@inlined
def _observe(covariance: Covariance, weight: float) -> tuple[Covariance, float]:
    """The covariance after a row, and the share of the old position that survives it."""
    p, r, s, det = covariance
    kept = 1.0 / (1.0 + weight * p)
    return (p * kept, r * kept, (s + weight * det) * kept, det * kept), kept


@compiled
def filter_splines(
    t: Floats, y: Floats, weights: Floats, q: float, prior: Floats, history: Floats
) -> tuple[Floats, float]:
    """The forward pass over sorted times, for every track's row of `weights` (k, n).

    `prior` is the variance of position and slope at the first time. Each row's covariance and
    state go to `history` (k, n, 4 + 2d), unless it is empty. Returns each column's penalised sum
    of squares and log det(I + W K), both summed over tracks.
    """
    n, d = y.shape
    squares = np.zeros(d)
    state = np.empty(2 * d)
    log_det = 0.0
    for track in range(len(weights)):
        state[:] = 0.0
        covariance = (prior[0], 0.0, prior[1], prior[0] * prior[1])
        product = 1.0
        for i in range(n):
            h = t[i] - t[max(i - 1, 0)]
            weight = weights[track, i]
            covariance, kept = _observe(_advance(covariance, h, q), weight)
            for c in range(d):
                position = state[c] + h * state[d + c]
                miss = y[i, c] - position
                state[c] = position + weight * covariance[0] * miss
                state[d + c] += weight * covariance[1] * miss
                squares[c] += weight * kept * miss * miss
            product *= kept
            if product < 1e-150:
                log_det -= math.log(product)
                product = 1.0
            if len(history):
                for c in range(4):
                    history[track, i, c] = covariance[c]
                for c in range(2 * d):
                    history[track, i, 4 + c] = state[c]
        log_det -= math.log(product)
    return squares, log_det


@compiled
def merge_backward(
    t: Floats, y: Floats, weights: Floats, q: float, history: Floats
) -> tuple[Floats, Floats]:
    """Complete `filter_splines`: the smoothed means (k, n, d) and variances (k, n)."""
    n, d = y.shape
    means = np.empty((len(weights), n, d))
    variances = np.empty((len(weights), n))
    state = np.empty(2 * d)
    for track in range(len(weights)):
        state[:] = 0.0
        covariance = (_FLAT_POSITION, 0.0, _FLAT_SLOPE, _FLAT_POSITION * _FLAT_SLOPE)
        for i in range(n - 1, -1, -1):
            h = t[min(i + 1, n - 1)] - t[i]
            covariance = _advance(covariance, h, q)
            p2, r2, s2, det2 = covariance
            p1, r1 = history[track, i, 0], history[track, i, 1]
            s1, det1 = history[track, i, 2], history[track, i, 3]
            past = det2 + p2 * s1 + r1 * r2
            future = det1 + p1 * s2 + r1 * r2
            lever = p1 * r2 + p2 * r1
            scale = 1.0 / (past + future)
            variances[track, i] = (det2 * p1 + det1 * p2) * scale
            weight = weights[track, i]
            covariance, _ = _observe(covariance, weight)
            for c in range(d):
                position = state[c] + h * state[d + c]
                # The backward slope has the opposite sign, so this is their disagreement.
                slopes = history[track, i, 4 + d + c] + state[d + c]
                merged = past * history[track, i, 4 + c] + future * position - lever * slopes
                means[track, i, c] = merged * scale
                miss = y[i, c] - position
                state[c] = position + weight * covariance[0] * miss
                state[d + c] += weight * covariance[1] * miss
    return means, variances
