"""Seeded generators of observations with known truth."""

# Importing a module registers its scenarios, so this is the gallery's order.
from trackwidgets.scenarios import (
    polynomials,
    rings,
    wandering,
    regression,
    sensing,
    emitters,
    roads,
)  # noqa: F401, I001
from trackwidgets.scenarios.scenario import SCENARIOS, Scenario, generate

__all__ = ["SCENARIOS", "Scenario", "generate"]
