"""The workload of each day, over all systems."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from planner.audit.wording import as_options, with_unit
from planner.calendar import rules
from planner.calendar.build.capacity import crew_numbers
from planner.calendar.moments import DAY, midnight, moments_of
from planner.calendar.record import Calendar
from planner.calendar.solver.workshop import bay_days
from planner.common.arrays import Floats, Ints, Mask, Moments, Texts, expand, kinds, take
from planner.common.phrases import agreeing, amount, count, day_name
from planner.common.problems import Cure, Problem
from planner.common.working_days import WorkingDays
from planner.settings import Settings

WORKLOAD = "workload"
_PILE_SYSTEMS, _PILE_TIMES = 3, 4  # a pile-up is at least so many systems, and so many times those of a mean day


@dataclass(frozen=True)
class Workload:
    """This table has one row for each day and crew with work."""

    date: Moments
    crew: Texts
    labour: Floats
    systems: Ints
    over_capacity: Mask
    day_labour: Floats
    day_systems: Ints
    """Over all crews."""
    over_bays: Mask
    hours: Floats
    bays: Floats
    """The day's capacity: for this crew if it has its own, and infinite where there is none."""


def _loads(calendar: Calendar, crew: Ints) -> tuple[Ints, Floats, Floats]:
    """List the work as a task, a day and hours. A day that a long stop only holds a bay for has no hours."""
    tasks, turns = calendar.tasks, take(calendar.turns, calendar.turns.listed)
    held = (
        bay_days(tasks.stop)
        if np.isfinite(calendar.problem.capacity.bays).any()
        else np.ones(len(tasks), dtype=np.int64)
    )
    labour = tasks.labour.copy()
    labour[list(calendar.shifts)] = 0
    example, kind = kinds(calendar.series, crew, held)
    head, tail = (np.searchsorted(calendar.series[example], turns.series, side) for side in ("left", "right"))
    turn, place = expand(tail - head)
    own = head[turn] + place
    service, later_day = expand(held[example[own]])
    hours = np.bincount(kind, labour)[own[service]] * (later_day == 0)
    parts = [(example[own[service]], midnight(turns.date[turn[service]]) + later_day * DAY, hours)]
    for task, shifts in calendar.shifts.items():
        spans = [np.arange(day, shifts.date[shifts.service == day].max(), DAY) for day in np.unique(shifts.service)]
        waiting = (
            np.concatenate([np.empty(0), *spans]) if np.isfinite(calendar.problem.capacity.bays).any() else np.empty(0)
        )
        dates = np.append(shifts.date, waiting)
        parts.append((np.full(len(dates), task), dates, np.append(shifts.hours, 0 * waiting)))
    task_of, date, all_hours = (np.concatenate(column) for column in zip(*parts, strict=True))
    return task_of, date, all_hours.astype(float)


def daily_workload(calendar: Calendar, crews_of_rows: Texts) -> Workload:
    """Add up each day's work, and judge it by the rules of capacity."""
    tasks, capacity = calendar.tasks, calendar.problem.capacity
    codes, crews = pd.factorize(crews_of_rows[tasks.row], sort=True)
    task, date, hours = _loads(calendar, codes)
    (rows, number), day = kinds(date, codes[task]), kinds(date)[1]
    labour, total = (np.round(np.bincount(keys, hours), 9).astype(float) for keys in (number, day))
    present, day_present = (np.bincount(keys[kinds(keys, tasks.system[task])[0]]) for keys in (number, day))
    crew, when = np.asarray(crews, dtype=object)[codes[task[rows]]], calendar.problem.day_numbers(date[rows])
    total, day_present = total[day[rows]], day_present[day[rows]]
    own_hours = capacity.hours[crew_numbers(crew, capacity.crews), when]
    over_hours = rules.over_hours(labour, own_hours) + rules.over_hours(total, capacity.hours[0, when]) > 0
    over_bays = rules.over_bays(day_present, capacity.bays[when]) > 0
    return Workload(
        date=moments_of(date[rows]),
        crew=crew,
        labour=labour,
        systems=present,
        over_capacity=over_hours | over_bays,
        day_labour=total,
        day_systems=day_present,
        over_bays=over_bays,
        hours=own_hours,
        bays=capacity.bays[when],
    )


def workload_warnings(
    days: Workload, enough: tuple[Cure, ...], settings: Settings, working: WorkingDays
) -> Iterator[Problem]:
    def described(row: int) -> str:
        present = count(int(days.day_systems[row]), settings.group)
        load = f"{present} and {with_unit(amount(days.day_labour[row]), 'labour hour')}"
        return f"{day_name(days.date[row].item())}, with {load}"

    if len(over := np.flatnonzero(days.over_capacity)):
        worst = int(over[np.lexsort((-days.day_systems[over], -days.day_labour[over]))[0]])
        over_days = len(np.unique(days.date[over]))
        cure = (
            f"It fits with {as_options(enough)}."
            if enough
            else "Add crew or working days, or look at the Exceptions for those days."
        )
        message = (
            "The work does not fit: to keep the limits, the workshop is over its capacity on "
            f"{count(over_days, 'day')}. {agreeing(over_days, 'That', 'The worst')} is {described(worst)}. {cure}"
        )
        yield Problem("warning", message, field="crew_hours", kind=WORKLOAD, cures=enough)
    elif len(days.date) and not (settings.crew_hours or settings.bays or settings.level or settings.group == "asset"):
        worst = int(np.lexsort((-days.day_labour, -days.day_systems))[0])

        usual = days.day_systems[np.unique(days.date, return_index=True)[1]].sum() / max(working.count, 1)
        if days.day_systems[worst] >= max(_PILE_SYSTEMS, _PILE_TIMES * usual):
            cures = Cure("level"), Cure("crew_hours", "HOURS", example=True), Cure("bays", "NUMBER", example=True)
            message = (
                f"Work piles up on {described(worst)}. If they share a crew, spread the work with {cures[0]}. "
                f"Or give the labour hours of a day with {cures[1]}, or how many can be in at once with {cures[2]}."
            )
            yield Problem("warning", message, kind=WORKLOAD, cures=cures)
