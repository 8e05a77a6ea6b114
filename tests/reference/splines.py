"""Smoothing splines by textbook linear algebra."""

import numpy as np
from scipy import sparse
from scipy.interpolate import BSpline


def wiener_covariance(s, t, q, prior):
    """Of an integrated Wiener process whose position and slope at time 0 have variances `prior`."""
    low, high = np.minimum.outer(s, t), np.maximum.outer(s, t)
    return prior[0] + prior[1] * low * high + q * low**2 * (3 * high - low) / 6


def gaussian_process(t, y, weights, q, prior, times):
    """Means and variances at `times`, penalised squares, and log det(I + W K)."""
    t, times, root = t - t[0], times - t[0], np.sqrt(weights)
    system = np.eye(len(t)) + root[:, None] * wiener_covariance(t, t, q, prior) * root
    cross = wiener_covariance(times, t, q, prior) * root
    solved = np.linalg.solve(system, root[:, None] * y)
    explained = np.einsum("mn,nm->m", cross, np.linalg.solve(system, cross.T))
    variances = np.diag(wiener_covariance(times, times, q, prior)) - explained
    squares = (root[:, None] * y * solved).sum(axis=0)
    return cross @ solved, variances, squares, np.linalg.slogdet(system)[1]


def penalised_bspline(t, y, penalty, knots):
    """The cubic spline on these knots that minimises  sum (y - f)² + penalty ∫ f''², and ∫ f''².

    With a knot at every time it is the smoothing spline; with fewer it converges to that quickly.
    """
    padded = np.pad(knots, 3, mode="edge")
    basis = BSpline(padded, np.eye(len(knots) + 2), 3)
    # f'' is linear between knots, so two Gauss points integrate its square exactly.
    half = np.diff(knots) / 2
    nodes = np.concatenate([knots[:-1] + half * (1 + side / np.sqrt(3)) for side in (-1, 1)])
    bending = basis(nodes, nu=2) * np.sqrt(np.tile(half, 2))[:, None]
    design = sparse.csr_array(BSpline.design_matrix(t, padded, 3))
    system = (design.T @ design).toarray() + penalty * bending.T @ bending
    coefficients = np.linalg.solve(system, design.T @ y)
    return BSpline(padded, coefficients, 3), float(np.sum((bending @ coefficients) ** 2))
