"""Scores by trying every renaming."""

from itertools import permutations


def accuracy(labels, truth):
    count = max(*labels, *truth) + 1
    most = max(
        sum((*renaming, -1)[label] == true for label, true in zip(labels, truth, strict=True))
        for renaming in permutations(range(count))
    )
    return most / len(labels)


def purity(labels, truth):
    rows = [pair for pair in zip(labels, truth, strict=True) if pair != (-1, -1)]
    pure = sum(
        max((rows.count((track, true)) for true in set(truth) - {-1}), default=0)
        for track in set(labels) - {-1}
    )
    return pure / len(rows) if rows else 1.0
