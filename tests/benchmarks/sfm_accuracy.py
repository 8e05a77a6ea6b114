"""Default SFM on the test data, given only k. The peer is the limit: true tracks known."""

from itertools import islice

import numpy as np

from tests.benchmarks import Row, Unavailable
from tests.shared_data import ABSENT, FOLDER, draws, real, short_scenes
from tests.solvers.sfm.test_accuracy import fresh, score

TARGET = "gap ≤ 0.03"


def gap_row(name, problems, target=""):
    scores = [(score(data), limit) for data, limit in problems]
    ours, limit = np.mean(scores, axis=0)
    work = f"{name}, {len(scores)} draws"
    return Row(work, f"{ours:.3f}", f"{limit:.3f}", f"gap {limit - ours:.3f}", target)


def run():
    yield gap_row("generated circles", fresh("circles", 100), TARGET)
    if not FOLDER.is_dir():
        raise Unavailable(ABSENT)
    yield gap_row("circles", draws("circles"), TARGET)
    for name in ["three", "crossing", "tangle3", "tangle5", "swarm6", "clutter3"]:
        yield gap_row(name, islice(draws(name), 10))
    scores = [score(real(name)) for name in short_scenes()]
    work, worst = f"{len(scores)} short real scenes", f"worst {min(scores):.3f}"
    yield Row(work, f"{np.mean(scores):.3f}", "", worst)
