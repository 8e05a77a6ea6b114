"""Passive tracking: emitters on straight lines, heard by three sensors."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from trackwidgets.arrays import Floats
from trackwidgets.data.pulses import Pulses, Sensors
from trackwidgets.parameters import Real
from trackwidgets.scenarios.scenario import Scenario
from trackwidgets.scenarios.tracks import row_count, track_count

DURATION = 1000
PAPER_SENSORS = Sensors(
    ("1", "2", "3"),
    ((-10.0, -10.0), (10.0, -10.0), (0.0, 10.0)),
    period=1.0,
    signal_speed=100.0,
    alpha=1e8,
    beta=5.0,
    time_noise=0.03,
    amplitude_noise=0.05,
)
_PAPER_PATHS = [((0, 5), (math.sqrt(2) / 400, math.sqrt(2) / 400)), ((6, 7), (-1 / 125, 0))]


def usual_offset(emitter: int) -> float:
    """As a share of the period: the paper's 0.3 and 0.6, and on in steps that never repeat."""
    return (0.3 * (emitter + 1) + 0.013 * (emitter // 3)) % 1


def emit(
    sensors: Sensors, times: Floats, positions: Floats, rng: np.random.Generator
) -> dict[str, Any]:
    """The columns of the rows that one emitter leaves: each pulse, at each sensor."""
    count = len(sensors.names)
    distances = np.linalg.norm(positions[:, None] - np.array(sensors.places), axis=2)
    delays, amplitudes = sensors.hear(distances)
    errors = rng.standard_normal((len(times), count, 2))
    return {
        "t": (times[:, None] + delays + sensors.time_noise * errors[..., 0]).ravel(),
        "y": (amplitudes + sensors.amplitude_noise * errors[..., 1]).reshape(-1, 1),
        "sensor": np.tile(sensors.names, len(times)),
        "true_position": np.repeat(positions, count, axis=0),
    }


class Emitters(Scenario):
    name = "emitters"
    title = "Emitters"
    summary = (
        "Three sensors hear only when each pulse comes, and how loud. Who sent it, from where?"
    )

    n = row_count(6000)
    noise = Real(
        1.0,
        low=0.001,
        high=1000,
        slider=(0.1, 10),
        label="Noise",
        symbol="×",
        help="Multiplies the paper's noise: 0.03 in the time of arrival, and 0.05 in amplitude.",
    )
    tracks = track_count(2)

    @property
    def hints(self) -> dict[str, Any]:
        return super().hints | {"k": self.tracks}

    def generate(self) -> Pulses:
        """With fewer rows than 1,000 periods give, they are a random sample of those."""
        sensors = replace(
            PAPER_SENSORS,
            time_noise=PAPER_SENSORS.time_noise * self.noise,
            amplitude_noise=PAPER_SENSORS.amplitude_noise * self.noise,
        )
        frames = np.arange(max(DURATION, math.ceil(self.n / (3 * self.tracks))), dtype=float)
        parts, luck = [], []
        for track in range(self.tracks):
            rng = np.random.default_rng([self.seed, track])
            start, end = rng.uniform(-9, 9, (2, 2))
            start, velocity = (
                _PAPER_PATHS[track] if track < 2 else (start, (end - start) / DURATION)
            )
            positions = start + np.outer(frames * DURATION / len(frames), velocity)
            parts.append(emit(sensors, frames + usual_offset(track), positions, rng))
            luck.append(rng.random(3 * len(frames)))
        columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        columns["truth"] = np.repeat(np.arange(self.tracks), 3 * len(frames))
        rows = np.argsort(np.concatenate(luck))[: self.n]
        rows = rows[np.argsort(columns["t"][rows])]
        return Pulses(sensors=sensors, **{name: column[rows] for name, column in columns.items()})
