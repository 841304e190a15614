"""Divides the base of a system whose due dates are scattered, so that no task is serviced much too early."""

from dataclasses import replace

import numpy as np

from planner.calendar.build.tasks import calendar_problem
from planner.calendar.solver.origins import best_origins, first_visits
from planner.common.arrays import Floats, Ints, kinds
from planner.common.durations import HOURS_PER_DAY, HOURS_PER_MONTH, HOURS_PER_WEEK, SLACK, Span
from planner.periods.choice import Chooser, Periods, choose_periods
from planner.periods.multiples import MultipleOptions
from planner.periods.optima import Optima

_LADDER = (
    *(Span(months * HOURS_PER_MONTH, months) for months in (12, 3, 1)),
    Span(HOURS_PER_WEEK),
    Span(HOURS_PER_DAY),
)
_OF_A_LIMIT = 0.1  # by this share of its limit, a first service may be early
_MORE_SERVICES = 1.02  # a finer base may add this much to the services


def _scattered_systems(optima: Optima, periods: Periods) -> set[int]:
    """Return the systems in which some first service would be far from its due date."""
    problem = replace(calendar_problem(optima, periods), vehicles=False)
    tasks, start, grid = problem.tasks, problem.tasks.start, best_origins(problem)
    chosen = first_visits(tasks, grid, problem.working_days.first)
    date = chosen.date
    off = np.minimum(np.abs(start.window.aim - date), np.abs(start.own_due - date))
    allowed = np.where(tasks.routine, optima.fleet.equipment.tolerance[tasks.row], _OF_A_LIMIT)
    # Tasks that are only spread have no due date to keep. They may share a visit in pairs.
    kind = kinds(tasks.system, tasks.gaps.period, start.dated)[1]
    allowed = np.where(start.dated, allowed, np.maximum(allowed, 2 / np.bincount(kind)[kind]))
    breaks_a_rule = start.dated & (chosen.broken + chosen.strained > 0)
    return set(
        tasks.system[~start.at_once & ~tasks.by_itself & ((off > allowed * tasks.own + 1) | breaks_a_rule)].tolist()
    )


def _finer_base(chooser: Chooser, rows: Ints, base: Span, period: Floats) -> Span | None:
    """Find the next shorter base that admits every task, and adds hardly any services in the long run."""
    needs, settings = chooser.needs(rows, chooser.optima.close_interval), chooser.optima.settings
    for finer in (rung for rung in _LADDER if chooser.shortest_base < rung.hours < base.hours * (1 - SLACK)):
        if (
            not (finer.months and settings.step == "week")
            and (options := MultipleOptions(needs, finer.hours, chooser.ladder)).admissible.all()
        ):
            found = options.choose("nearest", np.zeros(len(rows), dtype=bool), chooser.optima.burden_at).multiple
            if (1 / (found * finer.hours)).sum() <= _MORE_SERVICES * (1 / np.minimum(period, needs.optimum)).sum():
                return finer
        if finer.hours <= {"month": HOURS_PER_MONTH, "week": HOURS_PER_WEEK}.get(settings.step, 0):
            break
    return None


def with_divided_bases(optima: Optima, periods: Periods) -> Periods:
    """Divide the bases of systems of several assets. One asset's tasks are pulled together, to bring it in once."""
    settings, ids, chooser = optima.settings, optima.assets.who.id, Chooser(optima)
    if settings.base != "least-reliable" or settings.multiples or not (optima.fleet.fixed | optima.steps.guarded).any():
        return periods
    candidates = {
        number
        for number, system in enumerate(periods.systems)
        if system.base
        and (optima.fleet.fixed | optima.steps.guarded)[system.scheduled].all()
        and (ids[system.scheduled] != ids[system.scheduled[0]]).any()
    }
    divided: dict[str, Span] = {}

    while candidates and (candidates := candidates & _scattered_systems(optima, periods)):
        for number in sorted(candidates):
            system = periods.systems[number]
            if system.base and (
                finer := _finer_base(chooser, system.scheduled, system.base, periods.period[system.scheduled])
            ):
                divided[system.name] = finer
            else:
                candidates.remove(number)
        periods = choose_periods(optima, divided) if candidates else periods
    return periods
