"""From each reading's successor to vehicles, and how sure each label is."""

import numpy as np

from trackwidgets.arrays import Floats, Ints


def predecessors(chosen: Ints) -> Ints:
    before = np.full(len(chosen), -1)
    before[chosen[chosen >= 0]] = np.flatnonzero(chosen >= 0)
    return before


def follow(pointers: Ints, values: Floats) -> tuple[Ints, Floats]:
    """Where each chain of pointers ends (at -1, or on itself), and the values' sum up to there."""
    rows = np.arange(len(pointers))
    ends = np.where(pointers < 0, rows, pointers)
    sums = np.where(ends == rows, 0.0, values)
    while not np.array_equal(further := ends[ends], ends):
        sums, ends = sums + sums[ends], further
    return ends, sums


def label(chosen: Ints, successors: Ints, gains: Floats, order: Ints) -> tuple[Ints, Floats]:
    """Vehicles numbered by their first reading's place in `order`, and each label's probability.

    A label stands for the vehicle of its chain's middle reading. It is right if the reading is no
    intruder, and no link on the way to the middle should lead to another vehicle.
    """
    n = len(chosen)
    rows, before = np.arange(n), predecessors(chosen)
    alarms = chosen == rows
    head, place = follow(before, np.ones(n))
    heads = np.flatnonzero(before < 0)
    numbers = np.full(n, -1)
    numbers[heads[np.argsort(order[heads])]] = np.arange(len(heads))
    swapped, displaced = _doubts(chosen, before, successors, gains)
    _, doubt = follow(before, np.log1p(swapped)[before])
    middle = place == np.bincount(head, minlength=n)[head] // 2
    anchor = np.zeros(n)
    anchor[head[middle]] = doubt[middle]
    confidence = np.exp(-np.abs(doubt - anchor[head])) / (1 + displaced)
    confidence[alarms] = 1 / (1 + swapped[alarms] + displaced[alarms])
    return numbers[head], confidence


def _doubts(chosen: Ints, before: Ints, successors: Ints, gains: Floats) -> tuple[Floats, Floats]:
    """The odds that each reading's link should be cut or swapped, and that it is an intruder."""
    n = len(chosen)

    def gain(rows: Ints, columns: Ints) -> Floats:
        found = np.full(len(rows), -np.inf)
        for place in range(successors.shape[1]):
            match = successors[rows, place] == columns
            found[match] = gains[rows[match], place]
        return np.where((rows < 0) | (columns < 0), 0.0, found)

    rows = np.arange(n)
    held = np.append(gain(rows, chosen), 0.0)
    swapped = np.where(chosen >= 0, np.exp(-held[:n]), 0.0)
    displaced = np.zeros(n)
    for place in range(successors.shape[1]):
        i = np.flatnonzero((successors[:, place] >= 0) & (successors[:, place] != chosen))
        j = successors[i, place]
        rival, mine = before[j], chosen[i]
        margin = gains[i, place] - held[i] - held[rival]
        # What `i` lets go of is taken by the rival, or else is a false alarm and passed over.
        odds = np.exp(np.minimum(margin + np.maximum(gain(rival, mine), 0.0), 0.0))
        alone = j == i
        displaced[i[alone]] += odds[alone]
        swapped[i[~alone]] += odds[~alone]
        detour = np.flatnonzero((rival == j) & (mine >= 0) & (mine != i))
        i, j, mine = i[detour], j[detour], mine[detour]
        # A false alarm may be the true reading, and the vehicle's own the false one.
        margin = margin[detour] + gain(j, chosen[mine]) + gain(mine, mine) - held[mine]
        odds = np.exp(np.minimum(margin, 0.0))
        np.add.at(displaced, np.r_[mine, j], np.r_[odds, odds])
    return swapped, displaced
