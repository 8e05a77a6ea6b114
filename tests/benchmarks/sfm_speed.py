"""How SFM's time grows with the rows, and what a drag and a repaint cost."""

from functools import partial

import numpy as np

from tests.benchmarks import Row, best_time, duration
from tests.shared_data import accuracy
from tests.solvers.scenes import braid
from trackwidgets.scenarios import generate
from trackwidgets.solvers.sfm import SFM


def run():
    yield from growth("scans", [10_000, 100_000, 1_000_000], scans=True)
    yield from growth("random times", [10_000, 100_000, 1_000_000], scans=False)
    for name in ("parabolas", "crossing"):
        data = generate(name)
        fit = SFM().fit(data)
        t = np.linspace(*data.time_range, 1200)
        for work, job in [
            ("default fit", partial(SFM().fit, data)),
            ("bandwidth given", partial(SFM(bandwidth=fit.learned["bandwidth"]).fit, data)),
            ("predict at 1,200 times", partial(fit.predict, t)),
        ]:
            yield Row(f"{name}, {len(data):,} rows, {work}", duration(best_time(job)))


def growth(name, sizes, scans):
    SFM().fit(braid(1000, k=2, scans=scans)[0])
    last = None
    for n in sizes:
        data, limit = braid(n, k=2, scans=scans)
        fits = []
        seconds = best_time(lambda data=data, fits=fits: fits.append(SFM().fit(data)), 1)
        gap = accuracy(fits[0].labels, data.true_labels) - limit
        work = f"k=2, {name}, {n:,} rows (accuracy {gap:+.3f} on the limit)"
        against = (f"a tenth: {duration(last)}", f"{seconds / last:.1f}×", "≤ 12×") if last else ()
        yield Row(work, duration(seconds), *against)
        last = seconds
