import pytest

import trackwidgets as tw


@pytest.fixture
def app():
    explorer = tw.Explorer()
    yield explorer
    explorer.close()
