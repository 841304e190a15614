"""Lays every system's periods on dates."""

from dataclasses import replace

import numpy as np

from planner.calendar.clock import HOUR, Clock
from planner.calendar.continuing import Continued, continued
from planner.calendar.gaps import real_gaps
from planner.calendar.levelling import MILP_VARIABLES, Levelled, Leveller
from planner.calendar.origins import first_visits, origins
from planner.calendar.plans import Plans, plans_of
from planner.calendar.record import Calendar, Drawn, calendar_of
from planner.calendar.seasonal import walk_of
from planner.calendar.sharing import shared
from planner.calendar.tasks import Tasks, ranked, tasks_of
from planner.calendar.walk import Walked
from planner.common.arrays import Ints, groups
from planner.common.progress import announce
from planner.periods.choice import Periods, lengthened
from planner.periods.optima import Optima

_LENGTHENINGS = 4


def _walked(plans: Plans, clock: Clock) -> dict[int, Walked]:
    found: dict[int, Walked] = {}
    for system, series in plans.series.items():
        if not len(found) % 100:
            announce("Choosing the dates", len(found) / len(plans.series))
        found[system] = walk_of(series, plans.courses[system], clock).run()
    return found


def _on_real_dates(tasks: Tasks, plans: Plans, walks: dict[int, Walked], first: Ints) -> Ints:
    """Where limits make a calendar run ahead of its grid, later visits come in time for the first services."""
    first = first.copy()
    for rows in groups(tasks.system):
        system = int(tasks.system[rows[0]])
        course, dates = plans.courses[system], np.array([*walks[system].dates, walks[system].beyond])
        if not (course.pending or course.season) and course.aim(len(dates) - 2) >= dates[-1]:
            rows = rows[(first[rows] < len(dates)) & (first[rows] > 1)]
            ahead = np.floor(np.maximum(tasks.due[rows] - dates[-1], 0) / course.base).astype(np.int64)
            first[rows] = np.maximum(first[rows], np.searchsorted(dates, tasks.due[rows], "right") - 1 + ahead)
    return first


def _levelled(optima: Optima, plans: Plans, walks: dict[int, Walked]) -> tuple[Ints, dict[int, Levelled]]:
    tasks, sequel = plans.tasks, optima.inventory.sequel
    known = sequel.earlier[optima.kept[tasks.row]] >= 0 if sequel else np.zeros(len(tasks.row), dtype=bool)
    order, budget = ranked(optima, tasks.row), MILP_VARIABLES
    found: dict[int, Levelled] = {}
    first, names = plans.first.copy(), optima.assets.who.system[tasks.row]
    for rows in sorted((order[part] for part in groups(tasks.system[order])), key=lambda rows: str(names[rows[0]])):
        announce("Levelling the workload", len(found) / len(walks))
        if len(dates := np.array(walks[system := int(tasks.system[rows[0]])].dates)):
            soonest = np.searchsorted(dates, np.maximum(tasks.window.earliest, tasks.window.soonest)[rows])
            soonest = np.where(known[rows] & bool(plans.courses[system].pending), first[rows], soonest)
            worth = tasks.weight[rows] / tasks.multiple[rows]
            leveller = Leveller(
                np.searchsorted(dates, dates), soonest, first[rows], tasks.multiple[rows], tasks.labour[rows], worth
            )
            first[rows], found[system] = leveller.level(budget)
            budget -= found[system].variables and max(found[system].variables, MILP_VARIABLES // 10)
    return first, found


def _drafted(optima: Optima, periods: Periods, clock: Clock) -> tuple[Plans, dict[int, Walked], Continued]:
    tasks = tasks_of(optima, periods, clock)
    grid = origins(tasks, clock, optima.settings.group == "asset")
    first = np.minimum(first_visits(tasks, grid, clock).visit, 2.0**62).astype(np.int64)
    kept = continued(optima, periods, tasks, grid, first, clock)
    walks = _walked(plans := plans_of(tasks, kept.grid, kept.first, clock, kept.courses), clock)
    if ((first := _on_real_dates(tasks, plans, walks, plans.first)) != plans.first).any():
        walks = _walked(plans := plans_of(tasks, kept.grid, first, clock, kept.courses), clock)
    return plans, walks, kept


def _in_one_workshop(optima: Optima, plans: Plans, kept: Continued, clock: Clock) -> Calendar:
    rank = np.argsort(ranked(optima, plans.tasks.row))
    plans = plans_of(plans.tasks, plans.grid, plans.first, clock, kept.courses, apart=rank)
    found = shared(optima, plans, _walked(plans, clock), rank, clock)
    bookings = found.bookings.items()
    return replace(
        calendar_of(
            found.plans, {system: booking.walked for system, booking in bookings}, optima.inventory.days, clock
        ),
        drawn=[Drawn(plans.offsets[system] + n, date, hours) for system, b in bookings for n, date, hours in b.drawn],
        crowded_out=frozenset(system for system, booking in bookings if booking.wanted),
        enough=found.enough,
    )


def lay_out(optima: Optima, periods: Periods) -> tuple[Periods, Calendar]:
    """Also the periods, as a calendar that runs ahead of its grid can call for a longer multiple."""
    settings, clock = optima.settings, Clock(days := optima.inventory.days)
    plans, walks, kept = _drafted(optima, periods, clock)
    for _ in range(_LENGTHENINGS if optima.fleet.shortest.any() else 0):
        gaps, rows = real_gaps(calendar_of(plans, walks, days, clock)), plans.tasks.row
        short = gaps.under_minimum & (gaps.shortest > 0)
        if (longer := lengthened(optima, periods, rows[short], gaps.shortest[short] / HOUR)) is None:
            break
        plans, walks, kept = _drafted(optima, periods := longer, clock)
    levelled: dict[int, Levelled] = {}
    if settings.level and settings.group == "system":
        first, levelled = _levelled(optima, plans, walks)
        walks = _walked(plans := plans_of(plans.tasks, plans.grid, first, clock, kept.courses), clock)
    spread = (settings.level or settings.group == "asset") and len(walks) > 1
    if walks and clock.first < clock.end and (settings.crew_hours or settings.bays or spread):
        calendar = _in_one_workshop(optima, plans, kept, clock)
    else:
        calendar = calendar_of(plans, walks, days, clock)
    return periods, replace(calendar, levelled=levelled, gone=kept.gone)
