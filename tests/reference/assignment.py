"""Probabilities of labels, by listing every labelling."""

import itertools

import numpy as np
from scipy.special import logsumexp, softmax


def squared_distances(y, means, precision):
    return ((y - means) ** 2 * precision[:, None]).sum(axis=2)


def share_rows(scores):
    return softmax(scores, axis=0), logsumexp(scores, axis=0)


def matchings(groups, rows, k):
    """Every labelling of one scan in which none of the first k groups takes two rows."""
    for labels in itertools.product(range(groups), repeat=rows):
        tracks = [label for label in labels if label < k]
        if len(tracks) == len(set(tracks)):
            yield list(labels)


def share_scan(weights, k):
    """One scan's weights given that it is a matching, and the probability that it is one."""
    rows = np.arange(weights.shape[1])
    shares = np.zeros_like(weights)
    for labels in matchings(*weights.shape, k):
        shares[labels, rows] += weights[labels, rows].prod()
    total = shares[:, 0].sum()
    return shares / total, total
