"""The longest nominal period at which each asset's dated services still keep to its max_period."""

import math
from dataclasses import dataclass

import numpy as np

from planner.common.arrays import Floats
from planner.common.durations import HOURS_PER_DAY, HOURS_PER_MONTH, HOURS_PER_WEEK, SLACK, Span
from planner.common.months import MEAN_MONTH_HOURS, span_hours
from planner.common.working_days import WorkingDays
from planner.periods.multiples import Needs


def is_whole(hours: float, unit: float) -> bool:
    return hours >= unit * (1 - SLACK) and abs(hours / unit - round(hours / unit)) < SLACK


@dataclass(frozen=True)
class Caps:
    days: WorkingDays
    calendar_months: bool
    """A max_period in months means calendar months."""

    def sure_limit(self, needs: Needs) -> Floats:
        """Each max_period in hours, taking calendar months at their shortest."""
        limit = needs.longest.copy()
        if self.calendar_months and (rows := needs.in_months & np.isfinite(limit)).any():
            months = np.floor(limit[rows] / HOURS_PER_MONTH + SLACK)
            limit[rows] += span_hours(months)[0] - months * HOURS_PER_MONTH
        return limit

    def for_any_days(self, needs: Needs) -> Floats:
        """The cap for a base of a day or more that gains nothing from being whole weeks or months."""
        limit, room = self.sure_limit(needs), self.days.longest_break
        return (np.floor(limit / HOURS_PER_DAY + SLACK) - room) * HOURS_PER_DAY if room else limit

    def __call__(self, needs: Needs, base: Span) -> Floats:
        room = self.days.longest_break * HOURS_PER_DAY
        if base.months:
            return self._for_months(needs, room)
        if base.hours < HOURS_PER_DAY:  # such visits move by whole base periods
            return self.sure_limit(needs) - math.ceil(room / base.hours - SLACK) * base.hours
        if self.days.weekly and is_whole(base.hours, HOURS_PER_WEEK):
            return self.sure_limit(needs)
        return self.for_any_days(needs)

    def _for_months(self, needs: Needs, room: float) -> Floats:
        cap = needs.longest.copy()
        if (rows := np.isfinite(cap) & ~(needs.in_months & (room == 0))).any():
            hours = self.sure_limit(needs)[rows] - room
            months = np.maximum(np.floor(hours / MEAN_MONTH_HOURS) + 1, 0)
            while (too_many := (span_hours(months)[1] > hours * (1 + SLACK)) & (months > 0)).any():
                months -= too_many
            cap[rows] = months * HOURS_PER_MONTH
        return cap
