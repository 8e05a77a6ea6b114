"""G-MLKM as its paper gives it."""

from trackwidgets.solvers.gmlkm.published.network import Recipe, associate, notes_on

__all__ = ["Recipe", "associate", "notes_on"]
