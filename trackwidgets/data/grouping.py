"""Rows gathered by their labels."""

from collections.abc import Iterator

import numpy as np

from trackwidgets.arrays import Ints


def by_label(labels: Ints, order: Ints) -> Iterator[tuple[int, Ints]]:
    """Each label from 0 up that has rows, and those rows as `order` has them."""
    rows = order[labels[order] >= 0]
    keys = labels[rows]
    # The smallest type lets NumPy use its radix sort.
    rows = rows[np.argsort(keys.astype(np.min_scalar_type(keys.max(initial=0))), kind="stable")]
    for label, group in enumerate(np.split(rows, np.cumsum(np.bincount(keys))[:-1])):
        if len(group):
            yield label, group
