"""TRACER: clusters of individuals, followed as they drift."""

from trackwidgets.solvers.tracer.solver import TRACER

__all__ = ["TRACER"]
