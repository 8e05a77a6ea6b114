"""The overlapping mixture of Gaussian processes."""

from trackwidgets.solvers.omgp.solver import OMGP

__all__ = ["OMGP"]
