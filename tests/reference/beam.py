"""What a beam search approximates: the cheapest of all labellings."""

import itertools

import numpy as np


def price(t, y, transitions, noises, labels, k, clutter_price, tails):
    """Minus the log probability of the rows under these labels, by a plain Kalman filter."""
    d = y.shape[1]
    total = clutter_price[labels == k].sum()
    for track in range(k):
        mean, covariance = np.zeros((3, d)), np.zeros((3, 3))
        for i in range(len(t)):
            mean = transitions[i] @ mean
            covariance = transitions[i] @ covariance @ transitions[i].T + noises[i]
            if labels[i] == track:
                variance, miss = covariance[0, 0] + 1, y[i] - mean[0]
                total += d / 2 * np.log(variance)
                total += (tails + d) / 2 * np.log1p(miss @ miss / (tails * variance))
                gain = covariance[0] / variance
                mean = mean + np.outer(gain, miss)
                covariance = covariance - np.outer(gain, covariance[0])
    return total


def labellings(t, k, exclusive):
    """All labels for the rows, with k for clutter."""
    for labels in itertools.product(range(k + 1), repeat=len(t)):
        seats = [(time, label) for time, label in zip(t, labels, strict=True) if label < k]
        if not exclusive or len(seats) == len(set(seats)):
            yield np.array(labels)
