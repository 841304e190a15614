"""How far records leave a row's best period and its curve open: the middle 80% of the plausible laws."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from planner.common.arrays import ALL, Floats, Ints
from planner.inventory.scenarios import Scenarios, Trial
from planner.periods.optima import Optima
from planner.reliability.posterior import DRAWS, HIGH, LOW

_FAR_BEYOND = 10  # times the oldest age seen. A best period out there means only that the records show no end


class PeriodRanges(NamedTuple):
    """These are the ranges in which the rows' best periods may lie. The high end may be infinite.

    Both ends are NaN for a row whose life is stated, or that is off the calendar.
    """

    low: Floats
    high: Floats


def middle_of_laws(optima: Optima, rows: Ints, figure: Callable[[Trial], Floats], *apart: Floats) -> list[Floats]:
    """Return the 10% and 90% points of a figure whose first axis is the trial's rows, and whose last is the laws.

    With a known shape and a stated repair, the figure moves one way with the scale, so two laws suffice.
    """

    def ends(trial: Trial) -> Floats:
        values = np.sort(figure(trial), axis=-1)
        return values[..., [LOW, HIGH]] if values.shape[-1] == DRAWS else values

    evidence, parts = optima.assets.evidence, []
    known = np.array([laws.known_shape for laws in evidence.laws[rows]]) & np.isnan(evidence.repairs[rows])
    for part, draws in ((rows[known], np.array([LOW, HIGH])), (rows[~known], ALL)):
        if len(part):
            parts.append(Scenarios(optima.fleet.equipment, evidence, part, apart).map(ends, draws))
    found = np.concatenate(parts)[np.argsort(np.argsort(~known, kind="stable"))]
    return [found[..., 0], found[..., 1]]


def period_ranges(optima: Optima) -> PeriodRanges:
    """Return where each row's best period may lie. The range is within its limits, and always holds its own period."""
    found, evidence = PeriodRanges(*np.full((2, optima.fleet.size), np.nan)), optima.assets.evidence
    if len(rows := np.flatnonzero(evidence.given & optima.scheduled & ~optima.fleet.fixed)):
        criterion, own = optima.settings.criterion, optima.own_period[rows]
        low, high = middle_of_laws(optima, rows, lambda trial: trial.by_law(trial.fleet.optimise(criterion, []).period))
        high = np.where(high > _FAR_BEYOND * np.maximum(evidence.oldest[rows], own), optima.fleet.longest[rows], high)
        found.low[rows], found.high[rows] = np.fmin(low, own), np.fmax(high, own)
    return found
