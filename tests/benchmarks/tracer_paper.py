"""The TRACER paper's variants on ten draws of each setting: purity before and after the shift."""

import numpy as np
from scipy.stats import wilcoxon

from tests.benchmarks import Row
from tests.solvers.tracer.populations import against_limit, fresh
from trackwidgets.solvers.tracer import TRACER

PUBLISHED = TRACER(refine=False)
# With the means of the paper's tables 2 and 3.
VARIANTS = {
    "K-1": (PUBLISHED, "0.82, 0.88"),
    "K-2": (PUBLISHED.replace(weighting="winner"), "0.77, 0.80"),
    "K-3": (PUBLISHED.replace(weighting="linear"), "0.82, 0.88"),
    "K-4": (PUBLISHED.replace(agility=0.1), "0.81, 0.86"),
    "K-5": (PUBLISHED.replace(agility=10), "0.79, 0.79"),
    "K-6": (PUBLISHED.replace(meta_features=True), "0.79, 0.84"),
    "EM": (PUBLISHED.replace(method="em", incremental=True), "0.93, 0.92"),
    "default": (TRACER(), ""),
}


def run():
    problems, first = list(fresh("ABCDE", range(10))), None
    for name, (solver, paper) in VARIANTS.items():
        ours = against_limit(solver, problems)[0]
        figure = ""
        if first is None:
            first = ours
        else:
            gains = np.mean(ours - first, axis=1)
            figure = f"{gains.mean():+.3f} on K-1, Wilcoxon p = {wilcoxon(gains).pvalue:.2g}"
        yield Row(name, "{:.3f}, {:.3f}".format(*ours.mean(axis=0)), paper, figure)
