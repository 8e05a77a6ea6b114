"""A saved result stands, although a later version might find another."""

import contextlib
import copy

import numpy as np
from scipy import sparse

from trackwidgets.arrays import frozen
from trackwidgets.data.pins import FREE
from trackwidgets.exports.saved import Saved
from trackwidgets.solvers.fit import Fit
from trackwidgets.solvers.job import Job


def as_saved(saved: Saved, fit: Fit, job: Job) -> Fit:
    """`fit` is today's, of the saved data by the saved solver."""
    labels, data = saved.labels, saved.data
    if labels is None or np.array_equal(labels, fit.labels):
        return fit
    moved = np.count_nonzero(labels != fit.labels)
    with contextlib.suppress(ValueError):
        fit = saved.solver._run(data._with(pins=np.where(data.used, labels, FREE)), job)
    if labels.max() >= fit.k:
        raise ValueError(f"The saved labels name track {labels.max()}, but there are {fit.k}.")
    kept = copy.copy(fit)
    kept.data, kept.labels = data, labels
    kept.confidence = (
        frozen(data.used.astype(float)) if saved.confidence is None else saved.confidence
    )
    own, sure = labels[fit._fitted_rows], kept.confidence[fit._fitted_rows]
    rows = np.flatnonzero(own >= 0)
    kept._weights = sparse.csr_array((sure[rows], (own[rows], rows)), shape=(fit.k, len(own)))
    kept.notes += (f"These are the saved labels. A new fit differs in {moved:,} row(s).",)
    return kept
