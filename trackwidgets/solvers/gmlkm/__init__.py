"""Vehicles on a road network, from the speeds and times that its sensors read."""

from trackwidgets.solvers.gmlkm.solver import GMLKM

__all__ = ["GMLKM"]
