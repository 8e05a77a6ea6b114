"""From a new process to its first result, beside the imports that no such package can avoid."""

import os
import subprocess
import sys
import tempfile
from functools import partial

from tests.benchmarks import Row, best_time, duration

PEER = "import numba, scipy, pandas, anywidget; numba.njit(lambda: None)()"
WORK = {
    "the default explorer": "tw.Explorer().result",
    "k-means": "tw.KMeans(k=2).fit(tw.generate('crossing'))",
    "OMGP": "tw.OMGP(k=2).fit(tw.generate('crossing'))",
}


def in_new_process(code, **variables):
    # As in any installation, Python keeps its bytecode.
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""} | variables
    subprocess.run([sys.executable, "-c", code], env=environment, check=True)


def with_empty_cache(code):
    with tempfile.TemporaryDirectory() as cache:
        in_new_process(code, NUMBA_CACHE_DIR=cache)


def run():
    for name, work in WORK.items():
        code = f"import trackwidgets as tw; {work}"
        in_new_process(code)
        for state, start, target in (("empty", with_empty_cache, 8), ("warm", in_new_process, 1.5)):
            peer = best_time(partial(in_new_process, PEER), 3)
            seconds = best_time(partial(start, code), 3)
            times = duration(seconds), duration(peer), f"{seconds / peer:.2f}×"
            yield Row(f"{name}, cache {state}", *times, f"≤ {target}×")
