"""TRACER's purity before and after the shift, beside a classifier that knows the centres."""

from tests.benchmarks import Row, Unavailable
from tests.shared_data import ABSENT, FOLDER
from tests.solvers.tracer.populations import against_limit, fresh, shared
from trackwidgets.solvers.tracer import TRACER


def run():
    yield from compare("60 draws of A to C", fresh("ABC", range(100, 120)), 0.03)
    yield from compare("40 draws of D and E", fresh("DE", range(100, 120)), 0.01)
    if not FOLDER.is_dir():
        raise Unavailable(ABSENT)
    yield from compare("drift1d", shared("drift1d"), 0.03)
    yield from compare("drift2d", shared("drift2d"), 0.01)


def compare(name, problems, slack):
    means = against_limit(TRACER(), problems).mean(axis=1)
    for part, ours, limit in zip(("1,000-2,000", "2,000-3,000"), *means, strict=True):
        figures = f"{ours:.3f}", f"limit {limit:.3f}", f"{limit - ours:.3f} below"
        yield Row(f"{name}, rows {part}", *figures, f"≤ {slack}")
