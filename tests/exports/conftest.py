import pytest

from tests.exports.samples import CASES


@pytest.fixture(scope="session")
def fits():
    return {name: solver.fit(make()) for name, (make, solver) in CASES.items()}


@pytest.fixture(params=CASES)
def fit(request, fits):
    """One of every solver, and of every kind of data."""
    return fits[request.param]
