"""What is due in the next weeks, and what the plan gains over today's practice."""

from dataclasses import dataclass

import numpy as np

from planner.audit.losses import Losses, known_sum
from planner.audit.services import Visits
from planner.common.arrays import Floats, Ints
from planner.common.durations import HOURS_PER_YEAR
from planner.common.working_days import WorkingDays

WEEKS = 4


@dataclass(frozen=True)
class Outlook:
    services: int
    visits: int
    labour: float


def outlook(visits: Visits, days: WorkingDays) -> Outlook:
    soon = (visits.date < days.start + np.timedelta64(7 * WEEKS, "D")) & (visits.services > 0)
    return Outlook(int(visits.services[soon].sum()), int(soon.sum()), float(visits.labour[soon].sum()))


@dataclass(frozen=True)
class Gains:
    """Over the rows that have a current period to be judged. Pairs are today's and the plan's, for a year."""

    rows: int
    downtime: tuple[float, float]
    cost: tuple[float, float]
    services: tuple[float, float]
    current: Floats
    saving: Floats
    """For each row of the fleet, in the criterion's measure."""
    most: Ints
    """The rows that save anything, the most first."""


def gains(planned: Losses) -> Gains | None:
    optima, fleet = planned.optima, planned.optima.fleet
    current = optima.assets.current_period
    if not (known := ~np.isnan(current) & ~fleet.routine).any():
        return None
    # Serving a task past its limit is no saving.
    today = Losses(optima, np.where(fleet.fixed, np.minimum(current, fleet.longest), current))
    yearly = np.array([today.spent, planned.spent]) * np.where(known, HOURS_PER_YEAR * optima.assets.quantity, np.nan)
    saving = np.nan_to_num(yearly[0] - yearly[1])[int(optima.settings.criterion == "cost")]
    downtime, cost = ((known_sum(yearly[0, measure]), known_sum(yearly[1, measure])) for measure in (0, 1))
    before, after = (float(np.nansum(HOURS_PER_YEAR / period[known])) for period in (current, planned.period))
    most = np.argsort(-saving, kind="stable")
    return Gains(int(known.sum()), downtime, cost, (before, after), current, saving, most[saving[most] >= 0.05])
