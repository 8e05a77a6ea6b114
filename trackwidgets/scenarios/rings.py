"""Sources that go round and round."""

import math

import numpy as np

from trackwidgets.arrays import Floats
from trackwidgets.scenarios.tracks import Stream, TrackScenario, noise_level, row_count, track_count


class Circles(TrackScenario):
    """Two laps of the unit circle, in opposite senses. Each further pair has a wider circle."""

    name = "circles"
    title = "Circles"
    summary = "Two sources share one circle in opposite senses, so only time tells them apart."
    duration = 4 * math.pi
    dimensions = 2
    scanned = True

    n = row_count(200)
    noise = noise_level(0.08, slider_end=0.5)
    tracks = track_count(2)

    def position(self, track: int, t: Floats) -> Floats:
        ring, clockwise = divmod(track, 2)
        head_start = self.random(Stream.SHAPE, track).uniform(0.5, 2.5)
        angle = ring + (head_start - t if clockwise else t)
        return (1 + ring / 2) * np.column_stack([np.cos(angle), np.sin(angle)])
