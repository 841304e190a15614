"""The real gaps between the planned dates: how long they are, which give way, and what they cost."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from planner.audit.costs.losses import Losses, spending
from planner.audit.tables.services import Services, services_of
from planner.calendar.gaps import RealGaps, may_break_a_rule, planned_gaps
from planner.calendar.moments import DAY, HOUR, seconds_of
from planner.calendar.record import Calendar
from planner.calendar.rules import GapFault
from planner.common.arrays import Floats, Ints, Mask, expand, groups, kinds, take
from planner.common.durations import HOURS_PER_YEAR

_BATCH = 200_000  # rows that are worked on at once, as a large fleet has more than fit in memory


def faulty_services(calendar: Calendar, admissible: Mask) -> Iterator[Services]:
    """Yield the services that break a rule. An interval binds only rows whose period is ``admissible``."""
    for batch in services_of(calendar, may_break_a_rule(calendar, admissible[calendar.tasks.row])):
        yield take(batch, batch.fault > GapFault.NONE)


@dataclass(frozen=True)
class DatedLosses:
    """These are each asset's losses over the real gaps that end in the horizon."""

    downtime: Floats
    """Expected hours down in those gaps."""
    extra_downtime: Floats
    extra_cost: Floats
    """A year, beyond what the same time would take at the planned period."""


def _all_gaps(calendar: Calendar, gaps: RealGaps, fixed: Mask, start: float) -> Iterator[tuple[Ints, Floats, Floats]]:
    """Yield batches of tasks, their gaps in hours, and the number of times that each gap counts."""
    tasks, (series, begin, end) = calendar.tasks, planned_gaps(calendar)
    opening = np.flatnonzero((gaps.first > 0) & (tasks.seasons.months == 12))
    yield opening, gaps.first[opening] / HOUR, np.ones(len(opening))
    late = opening[
        tasks.start.overdue[opening] & ~fixed[opening]
    ]  # what was lost before the start is not this plan's doing
    yield late, (start - tasks.start.aged_from[late]) / HOUR, -np.ones(len(late))
    example, kind = kinds(series, end - begin)
    head, tail = (np.searchsorted(series[example], calendar.series, side) for side in ("left", "right"))
    for batch in groups(np.cumsum(tail - head) // _BATCH):
        owner, place = expand((tail - head)[batch])
        found = head[batch][owner] + place
        yield batch[owner], (end - begin)[example][found] / HOUR, np.bincount(kind)[found].astype(float)


def dated_losses(losses: Losses, calendar: Calendar, gaps: RealGaps) -> DatedLosses:
    """Work out what the real dates lose. A gap costs what the formula gives for a period of that length."""
    optima, days = losses.optima, losses.optima.inventory.days
    spent, hours = np.zeros((2, optima.fleet.size)), np.zeros(optima.fleet.size)
    tasks = calendar.tasks
    fixed = optima.fleet.fixed[tasks.row]
    # Serving a task past its limit is no saving.
    most = np.where(fixed, tasks.own + (tasks.own_months > 0) * 3 * DAY, np.inf) / HOUR
    most[tasks.routine] = np.inf
    for task, gap, times in _all_gaps(calendar, gaps, fixed, float(seconds_of(days.start))):
        rows, gap = tasks.row[task], np.minimum(gap, most[task])
        hours += np.bincount(rows, gap * times, len(hours))
        for total, rate in zip(spent, spending(optima, optima.fleet.figures(gap, rows), gap, rows), strict=True):
            total += np.bincount(rows, rate * gap * times, len(hours))
    # A service that a larger one stands in for is not done, and takes nothing.
    for smaller in (smaller for smaller in calendar.problem.included_in if fixed[smaller]):
        covered = (~calendar.turns.listed[calendar.turns_of(np.array([smaller]))[1]]).sum()
        equipment, row = optima.fleet.equipment, tasks.row[smaller]
        spent[:, row] -= covered * np.array([equipment.stop[row], equipment.stop_cost[row]])
    extra = spent - np.array(losses.spent) * hours
    extra[np.abs(extra) < 1e-9 * spent] = 0.0
    quantity = optima.assets.quantity
    downtime = np.where(np.isnan(extra[0]) | ~optima.scheduled, np.nan, spent[0] * quantity)
    return DatedLosses(downtime, *extra * quantity * HOURS_PER_YEAR / days.hours)
