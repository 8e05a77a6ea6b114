"""SFM on its paper's parabolas, and through a crossing."""

import numpy as np

from tests.benchmarks import Row, Unavailable
from tests.shared_data import ABSENT, FOLDER, draws
from tests.solvers.scenes import found_crossing
from tests.solvers.sfm.test_accuracy import (
    error_exponent,
    fresh_parabolas,
    parabola_error,
    scanned_crossing,
)
from trackwidgets.solvers.sfm import SFM

FORMS = SFM(refine=False), SFM()


def rmse_row(work, solver, problems, target="≤ 0.045"):
    rmse = parabola_error(solver, problems) ** 0.5
    return Row(f"RMSE, {work}, `{solver}`", f"{rmse:.3f}", target=target)


def run():
    yield rmse_row("50 draws", SFM(bandwidth=0.01, refine=False), fresh_parabolas(50), "")
    for solver in FORMS:
        yield rmse_row("50 draws", solver, fresh_parabolas(50))
        exponent = error_exponent(solver, [250, 1000, 4000, 16_000], 30)
        work = f"power of n in the squared error, 250 to 16,000 scans, `{solver}`"
        yield Row(work, f"{exponent:.2f}", "theorem -0.8", "", "near -0.8")
        rate = np.mean([found_crossing(solver.fit(scanned_crossing(i))) for i in range(100)])
        yield Row(f"crossing found in 100 draws of scans, `{solver}`", f"{rate:.0%}")
    if not FOLDER.is_dir():
        raise Unavailable(ABSENT)
    for solver in FORMS:
        yield rmse_row("the parabolas file", solver, (data for data, _ in draws("parabolas")))
