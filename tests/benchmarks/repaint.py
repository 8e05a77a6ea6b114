"""From a slider's move to the repaint in JupyterLab, beside recolouring a FigureWidget."""

import statistics
import tempfile
from pathlib import Path

from tests.benchmarks import Row, Unavailable, duration
from tests.browser.lab import Lab
from tests.browser.server import NO_BROWSER, chromium, find_chromium, jupyter

TARGETS = {1_000: 2, 10_000: 2, 100_000: 4}
MOVES = 41

PEER = """
import ipywidgets, plotly.graph_objects as go
data = tw.generate("three", n={n})
figure = go.FigureWidget([go.Scattergl(mode="markers") for _ in range(3)], dict(height=470))
slider = ipywidgets.IntSlider(50, _dom_classes=["tw-lam"])
def recolour(_=None):
    labels = (data.truth + slider.value) % 3
    with figure.batch_update():
        for track, trace in enumerate(figure.data):
            trace.x, trace.y = data.t[labels == track], data.y[labels == track, 0]
slider.observe(recolour, "value")
recolour()
ipywidgets.VBox([slider, figure])
"""

# Both clocks stop in the frame that shows the change, once its pixels can be read.
TIME_A_MOVE = """key => new Promise(resolve => {
    const stop = selector => {
        const probe = new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });
        probe.drawImage(document.querySelector(selector), 0, 0);
        probe.getImageData(0, 0, 1, 1);
        resolve((performance.now() - start) / 1000);
    };
    const figure = document.querySelector(".js-plotly-plot");
    if (figure) {
        figure.once("plotly_afterplot", () => requestAnimationFrame(() => stop(".gl-canvas")));
    } else {
        new MutationObserver((_, observer) => { observer.disconnect(); stop(".tw-picture"); })
            .observe(document.querySelector(".tw-surface"), { attributeFilter: ["data-revision"] });
    }
    const start = performance.now();
    document.querySelector(".tw-lam .noUi-handle")
        .dispatchEvent(new KeyboardEvent("keydown", { key, cancelable: true }));
})"""


def median_move(lab, rest):
    times = []
    for move in range(MOVES):
        lab.page.wait_for_timeout(500)
        times.append(lab.page.evaluate(TIME_A_MOVE, "ArrowLeft" if move % 2 else "ArrowRight"))
        rest()
    return statistics.median(times)


def run():
    if find_chromium() is None:
        raise Unavailable(NO_BROWSER)
    with (
        tempfile.TemporaryDirectory() as home,
        jupyter(Path(home)) as server,
        chromium() as browser,
    ):
        lab = Lab(browser, server)
        for n, target in TARGETS.items():
            lab.explore(f"tw.generate('three', n={n}), tw.KMeans(k=3, lam=0.1)")
            ours = median_move(lab, lab.settle)
            lab.cell(PEER.format(n=n))
            lab.page.wait_for_selector(".js-plotly-plot canvas")
            lab.page.wait_for_timeout(3000)
            peer = median_move(lab, lambda: None)
            work = f"λ to repaint, {n:,} points, k-means included"
            yield Row(work, duration(ours), duration(peer), f"{peer / ours:.1f}×", f"{target}×")
        lab.close()
