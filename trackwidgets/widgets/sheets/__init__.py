"""What a stroke makes of each kind of data."""

from trackwidgets.widgets.sheets.curves import CurveSheet, PathSheet
from trackwidgets.widgets.sheets.individuals import IndividualSheet
from trackwidgets.widgets.sheets.pulses import PulseSheet
from trackwidgets.widgets.sheets.roads import RoadSheet
from trackwidgets.widgets.sheets.sheet import Sheet

__all__ = ["SHEETS", "Sheet"]

SHEETS: tuple[type[Sheet], ...] = (CurveSheet, PathSheet, RoadSheet, IndividualSheet, PulseSheet)
