"""Divides the base of a system of fixed tasks whose due dates are scattered, so that none is served much too early."""

import numpy as np

from planner.calendar.clock import Clock
from planner.calendar.origins import first_visits, origins
from planner.calendar.tasks import tasks_of
from planner.common.arrays import Floats, Ints, kinds
from planner.common.durations import HOURS_PER_DAY, HOURS_PER_MONTH, HOURS_PER_WEEK, SLACK, Span
from planner.periods.choice import Chooser, Periods, choose_periods
from planner.periods.multiples import Options
from planner.periods.optima import Optima

_LADDER = (
    *(Span(months * HOURS_PER_MONTH, months) for months in (12, 3, 1)),
    Span(HOURS_PER_WEEK),
    Span(HOURS_PER_DAY),
)
_OF_A_LIMIT, _MORE_SERVICES = 0.1, 1.02


def _scattered(optima: Optima, periods: Periods, clock: Clock) -> set[int]:
    tasks = tasks_of(optima, periods, clock)
    grid = origins(tasks, clock, vehicles=False)
    start, zero = first_visits(tasks, grid, clock), grid.count(np.full(len(tasks.row), clock.first))
    date = np.where(start.visit > 0, grid.at(zero + start.visit), clock.first)
    off = np.minimum(np.abs(tasks.due - date), np.abs(tasks.ideal - date))
    allowed = np.where(tasks.routine, optima.fleet.equipment.tolerance[tasks.row], _OF_A_LIMIT)
    # Tasks that are only spread have no due date to keep. A few of them may as well share a visit.
    kind = kinds(tasks.system, tasks.period, tasks.dated)[1]
    allowed = np.where(tasks.dated, allowed, np.maximum(allowed, 2 / np.bincount(kind)[kind]))
    wrong = ~tasks.at_once & ((off > allowed * tasks.own + 1) | (tasks.dated & (start.broken + start.strained > 0)))
    return set(tasks.system[wrong].tolist())


def _finer(chooser: Chooser, rows: Ints, base: Span, period: Floats) -> Span | None:
    """The next rung that admits every task, and does not serve them more often for ever to spare a first service."""
    needs, settings = chooser.needs(rows), chooser.optima.settings
    for finer in (rung for rung in _LADDER if chooser.shortest_base < rung.hours < base.hours * (1 - SLACK)):
        if (
            not (finer.months and settings.step == "week")
            and (options := Options(needs, finer.hours, chooser.ladder)).admissible.all()
        ):
            found = options.choose("nearest", np.zeros(len(rows), dtype=bool), chooser.optima.burden_at).multiple
            if (1 / (found * finer.hours)).sum() <= _MORE_SERVICES * (1 / np.minimum(period, needs.optimum)).sum():
                return finer
        if finer.hours <= {"month": HOURS_PER_MONTH, "week": HOURS_PER_WEEK}.get(settings.step, 0):
            break
    return None


def with_divided_bases(optima: Optima, periods: Periods) -> Periods:
    """One asset's tasks are pulled together instead, as a vehicle should come in once."""
    settings, ids, chooser = optima.settings, optima.assets.who.id, Chooser(optima)
    if settings.base != "least-reliable" or settings.multiples or not optima.fleet.fixed.any():
        return periods
    candidates = {
        number
        for number, system in enumerate(periods.systems)
        if system.base
        and optima.fleet.fixed[system.served].all()
        and (ids[system.served] != ids[system.served[0]]).any()
    }
    divided: dict[str, Span] = {}
    clock = Clock(optima.inventory.days)
    while candidates and (candidates := candidates & _scattered(optima, periods, clock)):
        for number in sorted(candidates):
            system = periods.systems[number]
            if system.base and (finer := _finer(chooser, system.served, system.base, periods.period[system.served])):
                divided[system.name] = finer
            else:
                candidates.remove(number)
        periods = choose_periods(optima, divided) if candidates else periods
    return periods
