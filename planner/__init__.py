"""One service calendar for a fleet, from its reliability data. The names below are the whole public API."""

from typing import TYPE_CHECKING

from planner.common.problems import InventoryError, Problem
from planner.version import __version__

if TYPE_CHECKING:
    from planner.pipeline import plan
    from planner.result import Plan

__all__ = ["InventoryError", "Plan", "Problem", "__version__", "plan"]


def __getattr__(name: str) -> object:
    """Load numpy, scipy and pandas on first use, which keeps them out of ``planner --help``."""
    if name in ("plan", "Plan"):
        from planner import pipeline

        return getattr(pipeline, name)
    raise AttributeError(f"module 'planner' has no attribute {name!r}")
