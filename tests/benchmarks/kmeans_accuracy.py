"""Default k-means on the test data, given only k. The peer is the limit: true tracks known."""

import numpy as np

from tests.benchmarks import Row, Unavailable
from tests.shared_data import ABSENT, FOLDER, draws, real, short_scenes
from tests.solvers.kmeans.test_accuracy import LARGEST_GAPS, default_accuracy
from trackwidgets.scenarios import SCENARIOS


def fresh_tangles(count):
    for seed in range(count):
        scenario = SCENARIOS["tangle"](seed=seed)
        data = scenario.generate()
        tracks = np.array([scenario.position(track, data.t) for track in range(3)])
        yield data, np.mean(np.abs(tracks - data.y)[..., 0].argmin(axis=0) == data.true_labels)


def gap_row(name, problems, largest_gap):
    scores = [(default_accuracy(data), limit) for data, limit in problems]
    ours, limit = np.mean(scores, axis=0)
    target = f"gap ≤ {largest_gap}" if largest_gap else ""
    work = f"{name}, {len(scores)} draws"
    return Row(work, f"{ours:.3f}", f"{limit:.3f}", f"gap {limit - ours:.3f}", target)


def run():
    yield gap_row("generated tangles of 3", fresh_tangles(150), LARGEST_GAPS["tangle3"])
    if not FOLDER.is_dir():
        raise Unavailable(ABSENT)
    for name in [*LARGEST_GAPS, "tangle5", "swarm6"]:
        yield gap_row(name, draws(name), LARGEST_GAPS.get(name))
    scores = [default_accuracy(real(name)) for name in short_scenes()]
    work, worst = f"{len(scores)} short real scenes", f"worst {min(scores):.3f}"
    yield Row(work, f"{np.mean(scores):.3f}", "", worst, "mean ≥ 0.97")
