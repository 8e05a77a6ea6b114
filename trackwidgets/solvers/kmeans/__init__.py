"""k-means whose centres are curves."""

from trackwidgets.solvers.kmeans.solver import KMeans

__all__ = ["KMeans"]
