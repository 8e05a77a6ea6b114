"""The default G-MLKM's share of readings right, on the shared files and on fresh draws."""

import numpy as np

from tests.benchmarks import Row, Unavailable
from tests.benchmarks._roads import score, shared_roads
from tests.shared_data import ABSENT, FOLDER
from trackwidgets import generate

TARGETS = {
    "road50": "≥ 0.98",
    "network20": "≥ 0.98",
    "road50_missed": "≥ 0.97",
    "road_us101_long": "≥ 0.97",
    "road_us101_short1": "",
    "road_us101_short2": "",
}
SETTINGS = [
    {},
    {"missed": 0.1},
    {"missed": 0.3},
    {"clutter": 0.2},
    {"uneven": 0.8},
    {"stopping": 0.3, "joining": 0.3},
    {"noise": 3},
    {"vehicles": 300},
    {"missed": 0.15, "clutter": 0.1, "uneven": 0.5, "stopping": 0.2, "joining": 0.2},
]


def run():
    for settings in SETTINGS:
        for name in ("road", "network", "grid"):
            draws = [generate(name, seed=seed, **settings) for seed in range(100, 110)]
            yield row(", ".join([name, *(f"{k}={v}" for k, v in settings.items())]), draws)
    if not FOLDER.exists():
        raise Unavailable(ABSENT)
    for name, target in TARGETS.items():
        yield row(name, shared_roads(name), target)


def row(work, draws, target=""):
    scores = [score(data) for data in draws]
    worst = f"worst of {len(scores)}: {min(scores):.3f}" if len(scores) > 1 else ""
    return Row(work, f"{np.mean(scores):.3f}", figure=worst, target=target)
