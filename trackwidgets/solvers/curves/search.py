"""Escaping local optima: beam search in time order, then swapping tails where tracks meet."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from trackwidgets.arrays import Floats
from trackwidgets.numerics.beam import beam_search
from trackwidgets.solvers.curves.mixture import Model, Solution, TrackModel, learn, one_hot, settle
from trackwidgets.solvers.curves.rows import Rows
from trackwidgets.solvers.curves.scans import Scans

_SCOUT_WIDTH, _FULL_WIDTH = 16, 64
# Heavy tails let a track survive a turn or a stale fix that the model did not expect.
_TAILS = 8.0
_MERGE_CELL = 1.0
_MOST_SWEEPS = 4
_MOST_SWAPS_TRIED = 40
# Tracks farther apart than this many noise levels do not meet.
_SWAP_REACH = 4.0
# Nats that a change must gain to count as a different solution.
_WORTHWHILE = 1.0

Checkpoint = Callable[[], None]


def search(rows: Rows, guesses: Sequence[Model], checkpoint: Checkpoint) -> Solution[Model]:
    """The best solution found from these first guesses at the hyperparameters."""
    k = guesses[0].k
    scans = Scans.find(rows, k, guesses[0].clutter)
    if k == 1 and not guesses[0].clutter:
        return learn(rows, guesses[0], scans, np.ones((1, len(rows))), rounds=1)
    best = _search_under(rows, guesses, scans, checkpoint)
    # Rows that share a time may be repeats from one track: the evidence tells.
    if scans and learn(rows, best.model, Scans.none(k), best.weights, 2).bound > best.bound:
        return _best([best, _search_under(rows, guesses, Scans.none(k), checkpoint)])
    return best


def _search_under(
    rows: Rows, guesses: Sequence[Model], scans: Scans, checkpoint: Checkpoint
) -> Solution[Model]:
    scouts = []
    for model in guesses:
        checkpoint()
        scouts.append(learn(rows, model, scans, sweep(rows, model, scans, _SCOUT_WIDTH), rounds=2))
    return improve(rows, _best(scouts), checkpoint)


def improve(rows: Rows, best: Solution[Model], checkpoint: Checkpoint) -> Solution[Model]:
    """Sweep from either end in turn with what has been learned, until that finds nothing new."""
    for turn in range(_MOST_SWEEPS):
        checkpoint()
        weights = sweep(rows, best.model, best.scans, _FULL_WIDTH, backwards=turn % 2 == 0)
        found = learn(rows, best.model, best.scans, weights, rounds=3)
        gain = found.bound - best.bound
        best = _best([best, found])
        if turn and gain < _WORTHWHILE:
            break
    best = settle(rows, best.model, best.scans, best.weights)
    return swap_tails(rows, best, checkpoint)


def sweep(
    rows: Rows, model: TrackModel, scans: Scans, width: int, backwards: bool = False
) -> Floats:
    """Weights for the labels that one beam search finds."""
    ordered = rows.backwards() if backwards else rows
    noise, transitions, noises, clutter_price = model.dynamics(ordered)
    labels, _ = beam_search(
        ordered.t,
        ordered.y / noise,
        transitions,
        noises,
        model.k,
        width,
        bool(scans),
        clutter_price,
        _TAILS,
        _MERGE_CELL,
    )
    return one_hot(labels[::-1] if backwards else labels, model.k + model.clutter)


def swap_tails(rows: Rows, best: Solution[Model], checkpoint: Checkpoint) -> Solution[Model]:
    """Where two tracks pass closest, let each go on as the other did, and keep what is better."""
    tried: set[int] = set()
    improved = False
    for _ in range(_MOST_SWAPS_TRIED):
        meeting = next((item for item in _meetings(rows, best) if item[0] not in tried), None)
        if meeting is None:
            break
        checkpoint()
        row, first, second = meeting
        tried.add(row)
        weights = best.weights.copy()
        weights[[first, second], row:] = weights[[second, first], row:]
        swapped = settle(rows, best.model, best.scans, weights, 12, to_beat=best.bound)
        if swapped.bound > best.bound + 0.1:
            best, improved = swapped, True
    return learn(rows, best.model, best.scans, best.weights, rounds=3) if improved else best


def _meetings(rows: Rows, solution: Solution[Model]) -> list[tuple[int, int, int]]:
    """(row, track, track) at each close approach, the closest first."""
    starts = rows.time_edges[:-1]
    noise = solution.model.dynamics(rows[:1]).noise
    means = solution.posterior.means[:, starts] / noise
    firsts, seconds = np.triu_indices(len(means), 1)
    apart = means[firsts] - means[seconds]
    # The distance is taken over each step, not at its ends: fast tracks cross between rows.
    before, step = apart[:, :-1], np.diff(apart, axis=1)
    along = np.clip(-(before * step).sum(axis=2) / ((step * step).sum(axis=2) + 1e-12), 0, 1)
    gaps = np.linalg.norm(before + along[..., None] * step, axis=2)
    reach = np.maximum(_SWAP_REACH, np.linalg.norm(step, axis=2))
    padded = np.pad(gaps, ((0, 0), (1, 1)), constant_values=-1)
    pairs, times = np.nonzero((gaps < padded[:, :-2]) & (gaps <= padded[:, 2:]) & (gaps < reach))
    order = np.argsort(gaps[pairs, times].round(6), kind="stable")
    return [(starts[times[i] + 1], firsts[pairs[i]], seconds[pairs[i]]) for i in order]


def _best(solutions: Iterable[Solution[Model]]) -> Solution[Model]:
    return max(solutions, key=lambda solution: round(solution.bound, 3))
