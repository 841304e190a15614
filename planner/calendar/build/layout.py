"""Lays periods on their first calendar, which can show that some must be longer."""

import numpy as np

from planner.calendar.build.first_due import Pending
from planner.calendar.build.tasks import calendar_problem
from planner.calendar.gaps import batches, real_gaps, windows_at
from planner.calendar.moments import HOUR
from planner.calendar.record import Calendar
from planner.calendar.rules import under_minimum
from planner.calendar.solver.first_calendar import first_calendar
from planner.periods.choice import Periods, lengthen_for_minimum
from planner.periods.optima import Optima

_LENGTHENINGS = 4  # one is nearly always enough


def _lengthen_short_gaps(optima: Optima, periods: Periods, calendar: Calendar) -> Periods | None:
    """Return longer multiples for the tasks that break their min_period, or None if there are none to give."""
    tasks, short = calendar.tasks, np.zeros(len(calendar.tasks), dtype=bool)
    for task, turn in map(calendar.turns_of, batches(calendar, optima.fleet.shortest[tasks.row] > 0)):
        first, _, window = windows_at(calendar, task, turn)
        short[task[(under_minimum(window, calendar.turns.date[turn]) > 0) & (~first | tasks.start.dated[task])]] = True
    gaps = real_gaps(calendar).shortest
    return lengthen_for_minimum(optima, periods, tasks.row[short & (gaps > 0)], gaps[short & (gaps > 0)] / HOUR)


def first_layout(optima: Optima, periods: Periods, pending: Pending | None = None) -> tuple[Periods, Calendar]:
    """Return the first calendar with its periods. Where limits pull it forward, a min_period can need a longer one."""
    calendar = first_calendar(calendar_problem(optima, periods, pending))
    for _ in range(_LENGTHENINGS if optima.fleet.shortest.any() else 0):
        if (longer := _lengthen_short_gaps(optima, periods, calendar)) is None:
            break
        calendar = first_calendar(calendar_problem(optima, periods := longer, pending))
    return periods, calendar
