"""Tracks as the roots of smoothed symmetric functions of the measurements."""

from trackwidgets.solvers.sfm.solver import SFM

__all__ = ["SFM"]
