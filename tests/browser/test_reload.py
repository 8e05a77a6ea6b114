"""Explorers on a page that is loaded again."""

import contextlib

from tests.browser.lab import Lab

# Time stands still until an explorer's controls are built, and then a minute has passed.
SLOW_TO_BUILD = """
const start = Date.now();
Date.now = () => start + (document.getElementsByClassName("tw-card").length ? 60_000 : 0);
"""


def test_an_explorer_that_is_slow_to_build_does_not_lose_the_next(browser, server):
    with contextlib.closing(Lab(browser, server)) as lab:
        surfaces = lab.page.locator(".tw-surface[data-revision]")
        lab.cell("apps = [tw.Explorer() for _ in range(3)]\nfor app in apps: display(app)")
        lab.until(lambda: surfaces.count() == 3)
        lab.page.add_init_script(SLOW_TO_BUILD)
        lab.reload()
        lost = lab.page.get_by_text("model not found")
        lab.until(lambda: surfaces.count() + lost.count() == 3)
        assert lost.count() == 0
        lab.page.locator(".tw-explorer").last.get_by_role("button", name="SFM", exact=True).click()
        lab.until("[app.solver.title for app in apps] == ['k-means', 'k-means', 'SFM']")


def test_twenty_explorers_render_also_after_a_reload(lab):
    lab.run("if 'app' in dir(): app.close()")
    lab.cell("apps = [tw.Explorer() for _ in range(20)]\nfor app in apps: display(app)")
    surfaces = lab.page.locator(".tw-surface[data-revision]")
    for step in (lambda: None, lab.reload):
        step()
        lab.until(lambda: surfaces.count() == 20)
        for surface in surfaces.all():
            lab.until(lambda surface=surface: lab.colours(surface) == {0, 1})
    lab.run("for app in apps: app.close()")
