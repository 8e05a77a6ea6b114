"""Default OMGP, given only k and whether there is clutter. The peer knows the true tracks."""

import numpy as np

from tests.benchmarks import Row, Unavailable
from tests.shared_data import ABSENT, FOLDER, draws, real, short_scenes
from tests.solvers.omgp.test_accuracy import LARGEST_GAPS, default_accuracy
from trackwidgets.scenarios import SCENARIOS

GENERATED = [
    ("tangle", 100, {}),
    ("tangle", 40, {"tracks": 5, "n": 1000}),
    ("tangle", 40, {"n": 600, "clutter": 0.2}),
    ("tangle", 40, {"lengthscale": 1.0}),
    ("tangle", 40, {"noise": 0.02}),
    ("tangle", 40, {"noise": 0.2}),
    ("swarm", 40, {}),
    ("swarm", 20, {"lengthscale": 1.0}),
    ("swarm", 20, {"clutter": 0.2, "missed": 0.1}),
]


def generated(name, count, settings):
    """Draws, each with the accuracy of the likeliest label given the true tracks."""
    for seed in range(count):
        scene = SCENARIOS[name](seed=1000 + seed, **settings)
        data, k = scene.generate(), scene.tracks
        tracks = np.array([scene.position(track, data.t) for track in range(k)])
        densities = np.exp(-(((tracks - data.y) / scene.noise) ** 2) / 2) / (2.5066 * scene.noise)
        stray = scene.clutter / np.ptp(data.y, axis=0).prod()
        odds = np.vstack([np.full(len(data), stray), densities.prod(2) * (1 - scene.clutter) / k])
        yield data, np.mean(odds.argmax(axis=0) - 1 == data.true_labels)


def gap_row(name, problems, largest_gap):
    scores = np.array([(default_accuracy(data), limit) for data, limit in problems])
    (ours, limit), gaps = scores.mean(axis=0), scores[:, 1] - scores[:, 0]
    figure = f"gap {gaps.mean():.3f} ± {gaps.std() / len(gaps) ** 0.5:.3f}"
    figure += f", median {np.median(gaps):.3f}"
    work, target = f"{name}, {len(scores)} draws", f"gap ≤ {largest_gap}"
    return Row(work, f"{ours:.3f}", f"{limit:.3f}", figure, target)


def run():
    for name, count, settings in GENERATED:
        words = "".join(f", {key}={value}" for key, value in settings.items())
        yield gap_row(f"generated {name}{words}", generated(name, count, settings), 0.035)
    if not FOLDER.is_dir():
        raise Unavailable(ABSENT)
    for name, largest_gap in LARGEST_GAPS.items():
        yield gap_row(name, draws(name), largest_gap)
    scores = [default_accuracy(real(name)) for name in short_scenes()]
    work, worst = f"{len(scores)} short real scenes", f"worst {min(scores):.3f}"
    yield Row(work, f"{np.mean(scores):.4f}", "", worst, "mean ≥ 0.99")
