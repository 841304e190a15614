"""Lays every system's periods on dates."""

from dataclasses import replace

import numpy as np

from planner.calendar.levelling import MILP_VARIABLES, Leveller
from planner.calendar.timeline import Timeline
from planner.calendar.visits import Calendar
from planner.common.arrays import Floats
from planner.common.durations import HOURS_PER_DAY, SLACK
from planner.common.progress import announce
from planner.periods.caps import is_whole
from planner.periods.choice import Chooser, Periods, System
from planner.periods.optima import Optima

Calendars = tuple[Calendar | None, ...]
"""One for each system; None where it has nothing to serve."""


def calendar_of(optima: Optima, system: System, multiples: Floats) -> Calendar | None:
    if (base := system.base) is None or (base_row := system.base_row) is None:
        return None
    assets, days, rows, chooser = optima.assets, optima.inventory.days, system.served, Chooser(optima)
    multiple = multiples[rows]
    # Whole dates would stretch an odd period by up to a day; where that could break a limit, the hour matters.
    stretched = np.ceil(multiple * base.hours / HOURS_PER_DAY - SLACK) * HOURS_PER_DAY
    odd = not (base.months or is_whole(base.hours, HOURS_PER_DAY))
    timed = base.hours < HOURS_PER_DAY or (odd and (stretched > chooser.caps.sure_limit(chooser.needs(rows))).any())
    timeline = Timeline(base, days, days.start, bool(timed))
    last = assets.last_service[base_row : base_row + 1]
    if not np.isnat(last[0]) and not timeline.first_visits(multiples[base_row : base_row + 1], last)[1][0]:
        timeline = replace(timeline, origin=np.datetime64(last[0], "s"))
    first, overdue = timeline.first_visits(multiple, assets.last_service[rows])
    whole = np.minimum(multiple, 2.0**62).astype(np.int64)
    return Calendar(
        timeline, rows, whole, first, overdue, assets.labour[rows], assets.stop[rows], optima.settings.capacity
    )


def lay_out(optima: Optima, periods: Periods) -> Calendars:
    calendars, budget = [calendar_of(optima, system, periods.multiple) for system in periods.systems], MILP_VARIABLES
    for number, calendar in enumerate(calendars if optima.settings.level else []):
        announce("Levelling the workload", number / len(calendars))
        if calendar and len(slots := calendar.timeline.slots):
            levelled = Leveller(slots, calendar.first, calendar.multiple, calendar.labour).level(budget)
            budget -= levelled.variables and max(levelled.variables, MILP_VARIABLES // 10)
            calendars[number] = replace(calendar, first=levelled.first, levelled=levelled)
    return tuple(calendars)
