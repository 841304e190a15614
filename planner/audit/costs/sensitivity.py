"""Which planned periods would leave their interval if the MTBF were a little wrong."""

from dataclasses import dataclass

import numpy as np

from planner.common.arrays import Mask, Texts
from planner.common.progress import announce
from planner.periods.choice import Periods
from planner.periods.optima import Optima
from planner.reliability.burden import threshold

CHANGE = 0.2


@dataclass(frozen=True)
class Sensitivity:
    """These flags mark the admissible assets that a lower or a higher MTBF would put outside their intervals."""

    if_lower: Mask
    if_higher: Mask

    @property
    def phrases(self) -> Texts:
        words = ["", *(f"MTBF {CHANGE:.0%} {sides}" for sides in ("lower", "higher", "lower or higher"))]
        return np.array(words, dtype=object)[self.if_lower + 2 * self.if_higher]


def sensitivity(optima: Optima, periods: Periods) -> Sensitivity:
    announce("Testing the sensitivity to MTBF")
    fleet, settings = optima.fleet, optima.settings
    # The interval of a guarded row does not follow from its MTBF alone.
    rows = np.flatnonzero(periods.admissible & ~fleet.fixed & (~optima.steps.guarded | fleet.equipment.least_work))
    lost = np.zeros((2, fleet.size), dtype=bool)
    for side, factor in enumerate((1 - CHANGE, 1 + CHANGE)):
        changed = fleet.variant(rows, scale=fleet.equipment.scale[rows] * factor)
        ceiling = threshold(
            changed.optimise(settings.criterion, []).burden, settings.mu, settings.criterion, settings.max_loss
        )
        lost[side, rows] = changed.figures(periods.period[rows]).burden(settings.criterion) > ceiling * (1 + 1e-12)
        if (aimed := ~np.isnan(target := changed.equipment.target)).any():
            misses = (
                changed.unavailability(period := periods.period[rows], changed.figures(period).downtime_ratio) > target
            )
            lost[side, rows] = (lost[side, rows] & ~changed.equipment.least_work) | (aimed & misses)
    return Sensitivity(lost[0], lost[1])
