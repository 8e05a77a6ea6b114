"""Monic polynomials, many at once. A point of the plane is a complex number.

A row (a₁, …, aₖ) stands for zᵏ + a₁zᵏ⁻¹ + … + aₖ, so aⱼ is (−1)ʲ times the j-th elementary
symmetric function of the roots.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from trackwidgets.arrays import Floats

Numbers = NDArray[Any]
"""Real for tracks on a line, complex for tracks in the plane."""


def as_numbers(y: Floats) -> Numbers:
    """Points (..., d) as numbers (...)."""
    return y[..., 0] if y.shape[-1] == 1 else y[..., 0] + 1j * y[..., 1]


def as_points(z: Numbers, dimensions: int) -> Floats:
    """Numbers (...) as points (..., d). On a line, a complex number gives its real part."""
    return np.stack([z.real, z.imag][:dimensions], axis=-1)


def from_roots(roots: Numbers) -> Numbers:
    """(m, k) the polynomials with these roots (m, k)."""
    terms = np.zeros((roots.shape[1] + 1, len(roots)), roots.dtype)
    terms[0] = 1
    for done, root in enumerate(roots.T, 1):
        terms[1 : done + 1] -= root * terms[:done]
    return terms[1:].T


def find_roots(polynomials: Numbers) -> Numbers:
    """(m, k) complex roots, in order of their real parts."""
    m, k = polynomials.shape
    if k == 2:
        middle = -polynomials[:, :1] / 2
        return middle + np.sqrt(middle**2 - polynomials[:, 1:] + 0j) * [-1, 1]
    companions = np.zeros((m, k, k), polynomials.dtype)
    companions[:, 0] = -polynomials
    companions[:, np.arange(1, k), np.arange(k - 1)] = 1
    return np.sort(np.linalg.eigvals(companions).astype(np.complex128))


def distances_to_roots(z: Numbers, roots: Numbers) -> Floats:
    """(m, c) how far each value (m, c) is from its root (m, k): by rank in a scan on a line."""
    if np.isrealobj(z):
        roots = roots.real
        if z.shape == roots.shape:
            return np.abs(np.sort(z) - np.sort(roots))
    return np.abs(z[:, :, None] - roots[:, None, :]).min(axis=2)


def expand_about(polynomials: Numbers, z: Numbers) -> Numbers:
    """(k + 1, m) each polynomial's Taylor coefficients at its own z: value, slope, and so on."""
    terms = np.vstack([np.ones_like(z), polynomials.T])
    for end in range(len(terms), 1, -1):
        for place in range(1, end):
            terms[place] += z * terms[place - 1]
    return terms[::-1]


def discriminant(roots: Numbers) -> Numbers:
    """(m,) the product of the squared differences of the roots: sum² − 4 product, for two."""
    first, second = np.triu_indices(roots.shape[1], 1)
    return np.prod((roots[:, first] - roots[:, second]) ** 2, axis=1)
