import os

import pytest

from tests.browser.lab import Lab
from tests.browser.server import NO_BROWSER, chromium, find_chromium, jupyter


@pytest.fixture(scope="session")
def browser():
    if find_chromium() is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(NO_BROWSER)
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    with jupyter(tmp_path_factory.mktemp("jupyter")) as started:
        yield started


@pytest.fixture(scope="session")
def shared_lab(browser, server):
    notebook = Lab(browser, server, has_touch=True)
    yield notebook
    notebook.close()


@pytest.fixture
def lab(shared_lab):
    """A notebook whose page must raise no error, and ask nothing of any other host."""
    yield shared_lab
    local = (shared_lab.server.url, "blob:", "data:")
    assert [url for url in shared_lab.requests if not url.startswith(local)] == []
    errors, shared_lab.errors[:] = list(shared_lab.errors), []
    assert errors == []
