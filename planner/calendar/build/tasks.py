"""Turns the rows that are on the calendar into the calendar's problem."""

from dataclasses import replace

import numpy as np

from planner.calendar.build.capacity import capacity_of, crew_numbers
from planner.calendar.build.first_due import Pending, start_of, with_open_days
from planner.calendar.build.start_terms import with_first_terms
from planner.calendar.build.task_terms import with_own_terms
from planner.calendar.moments import DAY, HOUR, dates_of, seconds_of, whole_seconds
from planner.calendar.open_days import MARGIN_DAYS, OpenDays
from planner.calendar.problem import CalendarProblem, Gaps, Tasks, VisitGrid
from planner.common.arrays import Floats, Ints, Mask, compact, kinds, take
from planner.common.durations import SLACK, Span
from planner.common.seasons import ALL_YEAR
from planner.common.working_days import WorkingDays
from planner.periods.choice import Periods
from planner.periods.optima import Optima

_LEAST_PRICE = 1e-3  # of the dearest service; nothing is so cheap that its date does not matter
_SHORT_MONTH, _LONG_MONTH = -60, 48  # hours by which some calendar months differ from their nominal length


def _prices(optima: Optima, rows: Ints) -> Floats:
    equipment, assets = optima.fleet.equipment, optima.assets
    each = equipment.stop_cost if optima.settings.criterion == "cost" else equipment.stop
    price = np.nan_to_num(each * assets.quantity)[rows]
    if not price.any():
        price = assets.labour[rows] if assets.labour[rows].any() else np.ones(len(rows))
    return np.asarray(np.maximum(price / max(price.max(initial=0), 1e-300), _LEAST_PRICE))


def _gaps(optima: Optima, rows: Ints, period: Floats, months: Floats, own_aim: Mask) -> Gaps:
    assets, fleet, (low, high) = optima.assets, optima.fleet, optima.interval
    if (monthly := fleet.routine & (optima.own_months > 0)).any():  # a month of any length is within a tolerance
        low = np.where(monthly, np.minimum(low, optima.optimum.period + _SHORT_MONTH), low)
        high = np.where(monthly, np.maximum(high, optima.optimum.period + _LONG_MONTH), high)
    half_the_limit = np.floor(np.minimum(fleet.longest[rows], 1e9) * HOUR / 2 / DAY) * DAY
    return Gaps(
        longest=whole_seconds(np.nan_to_num(assets.longest.hours[rows], nan=np.inf)),
        longest_months=assets.longest.months[rows],
        shortest=-whole_seconds(-np.nan_to_num(assets.shortest.hours[rows])),
        shortest_months=assets.shortest.months[rows],
        low=np.where(low > fleet.shortest * (1 + SLACK), np.ceil(low * HOUR * (1 - SLACK)), 0)[rows],
        high=np.where(high < fleet.longest * (1 - SLACK), np.floor(high * HOUR * (1 + SLACK)), np.inf)[rows],
        period=period,
        aim=np.where(own_aim, whole_seconds(optima.optimum.period[rows]), period),
        aim_months=np.where(own_aim, optima.own_months[rows], months).astype(np.int64),
        margin=np.minimum(optima.settings.margin.hours * HOUR, half_the_limit) * np.isfinite(fleet.longest[rows]),
    )


def _ranks(optima: Optima, rows: Ints) -> Ints:
    """Number the rows in the order of what they hold."""
    assets, who = optima.assets, optima.assets.who
    numbers = (optima.optimum.period, assets.labour, np.nan_to_num(seconds_of(assets.last_service)))
    texts = (_text_ranks(names[rows]) for names in (who.system, who.id, who.task))
    return np.argsort(np.lexsort([*(column[rows] for column in numbers), *texts][::-1]))


def _text_ranks(texts: np.ndarray) -> Ints:
    return np.unique(texts.astype(str), return_inverse=True)[1]


def _working_days(days: WorkingDays) -> OpenDays:
    start, end = float(seconds_of(days.start)), float(seconds_of(days.end))
    every = np.arange(start - MARGIN_DAYS * DAY, end + (MARGIN_DAYS + days.longest_break) * DAY, DAY)
    return OpenDays(start, np.is_busday(dates_of(every), busdaycal=days.calendar))


def _includes(optima: Optima, rows: Ints, system: Ints) -> dict[int, list[int]]:
    """Return what each task includes, among those that share its calendar."""
    if not optima.inventory.includes:
        return {}
    task_of = dict(zip(optima.kept[rows].tolist(), range(len(rows)), strict=True))
    found = {
        task_of[larger]: [
            task_of[row] for row in smaller if row in task_of and system[task_of[row]] == system[task_of[larger]]
        ]
        for larger, smaller in optima.inventory.includes.items()
        if larger in task_of
    }
    return {larger: smaller for larger, smaller in found.items() if smaller}


def calendar_problem(optima: Optima, periods: Periods, pending: Pending | None = None) -> CalendarProblem:
    """Describe the calendar that these periods call for."""
    settings, assets, days = optima.settings, optima.assets, _working_days(optima.inventory.days)
    pending = pending or Pending.nothing(optima.fleet.size)
    rows = np.concatenate([system.scheduled for system in periods.systems])
    system = np.repeat(np.arange(len(periods.systems)), [len(system.scheduled) for system in periods.systems])
    months = np.array([system.base.months if system.base else 0 for system in periods.systems], dtype=np.int64)[system]
    base, period = periods.base[rows] * HOUR, np.maximum(whole_seconds(periods.period[rows]), 1)
    planned_months = np.minimum(months * periods.multiple[rows], 1e6)
    asset, includes = kinds(system, assets.who.asset[rows])[1], _includes(optima, rows, system)
    held_by_limit = optima.optimum.period[rows] >= optima.fleet.longest[rows]
    # Nested services rarely fit one base well, so each may run to its own limit, unless the user chose the periods.
    own_aim = held_by_limit & np.isin(asset, asset[list(includes)]) & (not settings.multiples)
    bound = (assets.timing.bound_to_days | ((assets.seasons.allowed != ALL_YEAR) & (assets.seasons.months == 12)))[rows]
    own_aim = (own_aim & (not isinstance(settings.base, Span))) | (bound & optima.fleet.fixed[rows])
    gaps = _gaps(optima, rows, period, planned_months, own_aim)
    # Whole dates would stretch an odd period by up to a day; where that could break a limit, the hour matters.
    needs_hours = (base < DAY * (1 - SLACK)) | ((months == 0) & (np.ceil(period / DAY) * DAY > gaps.longest))
    capacity = capacity_of(settings, optima.inventory.exceptions, len(days.flags) - MARGIN_DAYS)
    plain = not (capacity.limited or settings.level or settings.group == "asset" or includes or settings.previous)
    plain &= not (gaps.margin.any() or optima.inventory.exceptions or bound.any())
    tasks = Tasks(
        row=rows,
        system=system,
        asset=asset,
        rank=np.arange(len(rows)) if plain else _ranks(optima, rows),  # a plain calendar has no ties to settle
        grid=VisitGrid(np.full(len(rows), days.start), base, months, np.bincount(system, needs_hours)[system] > 0),
        multiple=np.minimum(periods.multiple[rows], 2.0**62).astype(np.int64),
        own=whole_seconds(optima.optimum.period[rows]),
        own_months=optima.own_months[rows],
        gaps=gaps,
        admissible=periods.admissible[rows] | (bound & own_aim),
        held_by_limit=held_by_limit,
        routine=optima.fleet.routine[rows],
        seasons=take(assets.seasons, rows),
        open_days=np.zeros(len(rows), dtype=np.int64),
        by_itself=bound,
        labour=assets.labour[rows],
        stop=optima.fleet.equipment.stop[rows] * HOUR,
        crew=crew_numbers(assets.crew[rows], capacity.crews),
        price=_prices(optima, rows),
        start=start_of(optima, rows, gaps, planned_months, pending, days),
    )
    problem = CalendarProblem(
        start=days.start,
        end=float(seconds_of(optima.inventory.days.end)),
        horizon=settings.horizon.hours * HOUR,
        tasks=compact(tasks, len(rows)),
        open_days=[days],
        capacity=capacity,
        includes=includes,
        visit_hours=settings.visit_time.hours if settings.visit_time else None,
        vehicles=settings.group == "asset",
        level=settings.level,
    )
    problem = with_own_terms(optima, problem)
    start = compact(with_open_days(problem, pending), len(rows))
    problem = replace(problem, tasks=replace(problem.tasks, start=start))
    return with_first_terms(optima, problem, pending)
