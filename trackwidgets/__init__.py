"""Jupyter widgets for data association: which track did each observation come from?"""

from trackwidgets.data.observations import Observations
from trackwidgets.data.reading import read
from trackwidgets.solvers.fit import Fit

__all__ = ["Fit", "Observations", "read"]
