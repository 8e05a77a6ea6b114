"""Kernel sums, and the SFM paper's estimator, written straight from its equations."""

import numpy as np

KERNELS = {
    "epanechnikov": lambda u: 3 / 4 * (1 - u**2),
    "triweight": lambda u: 35 / 32 * (1 - u**2) ** 3,
    "uniform": lambda u: np.full_like(u, 1 / 2),
    "order4": lambda u: 15 / 32 * (3 - 10 * u**2 + 7 * u**4),
    "order6": lambda u: 35 / 256 * (15 - 105 * u**2 + 189 * u**4 - 99 * u**6),
}


def window_sums(t, values, at, reach, kernel, powers):
    u = (t - at[:, None]) / reach[:, None]
    weights = np.where(np.abs(u) < 1, np.polyval(kernel[::-1], u**2), 0)
    return np.stack([(weights * u**power) @ values for power in range(powers)], axis=1)


def sum_and_product(t, pairs, at, bandwidth, kernel):
    """Equation 3, with weights that add up to 1."""
    u = (t - at[:, None]) / bandwidth
    weights = np.where(np.abs(u) < 1, KERNELS[kernel](u), 0)
    weights /= weights.sum(axis=1, keepdims=True)
    return weights @ pairs.sum(axis=1), weights @ pairs.prod(axis=1)


def roots(total, product):
    """Equations 7 and 8."""
    return total / 2 + np.outer([-1, 1], np.sqrt(total**2 / 4 - product))
