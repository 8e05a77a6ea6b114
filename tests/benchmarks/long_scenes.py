"""Whole real scenes with one set of defaults, beside laptrack and trackpy at their best ranges."""

import time
import warnings
from functools import partial
from itertools import product

import numpy as np
import pandas as pd

import trackwidgets as tw
from tests.benchmarks import Row, Unavailable, best_time, duration
from tests.shared_data import ABSENT, FOLDER, accuracy, real

TARGETS = {"eth": 0.95, "zara01": 0.998, "adsb": 0.972, "fish": 0.90, "ais": 0.90}
# In median true steps.
RANGES = 1.5, 1.75, 2, 2.5, 3, 4, 6
# In frames.
MEMORIES = 0, 3


def by_laptrack(table, reach, memory):
    from laptrack import LapTrack

    tracker = LapTrack(
        cutoff=reach**2,
        gap_closing_cutoff=reach**2 if memory else False,
        gap_closing_max_frame_count=memory + 1,
    )
    return tracker.predict_dataframe(table, ["x", "y"])[0].set_index("row")["track_id"]


def by_trackpy(table, reach, memory):
    import trackpy

    trackpy.quiet()
    try:
        return trackpy.link(table, reach, memory=memory).set_index("row")["particle"]
    except trackpy.SubnetOversizeException:
        return table["row"]


def at_best_range(link, data):
    """The accuracy and the seconds of the best run."""
    frames = np.unique(data.t, return_inverse=True)[1]
    table = pd.DataFrame(data.y, columns=["x", "y"]).assign(frame=frames, row=range(len(data)))
    steps = (
        table.sort_values("frame").groupby(data.true_labels[np.argsort(frames)])[["x", "y"]].diff()
    )
    runs = []
    reaches = np.nanmedian(np.hypot(steps["x"], steps["y"])) * np.array(RANGES)
    for reach, memory in product(reaches, MEMORIES):
        start = time.perf_counter()
        with warnings.catch_warnings(action="ignore"):
            labels = link(table, reach, memory).sort_index().to_numpy()
        runs.append((accuracy(labels, data.true_labels), time.perf_counter() - start))
    return max(runs)


def run():
    if not FOLDER.exists():
        raise Unavailable(ABSENT)
    solver = tw.OMGP(k="auto", lifetimes=True)
    for name, target in TARGETS.items():
        data = real(f"{name}_long")
        right, seconds = (
            tw.score(solver.fit(data)).accuracy,
            best_time(partial(solver.fit, data), 3),
        )
        peers = "no common scans", ""
        if name != "ais":
            try:
                (lap, theirs), (linked, _) = (
                    at_best_range(by, data) for by in (by_laptrack, by_trackpy)
                )
            except ImportError:
                raise Unavailable('pip install "trackwidgets[bench]" adds the peers') from None
            scores = f"laptrack {lap:.3f} in {duration(theirs)}; trackpy {linked:.3f}"
            peers = scores, f"{theirs / seconds:.1f}× as fast"
        yield Row(name, f"{right:.3f} in {duration(seconds)}", *peers, f"≥ {target}, > 1×")
