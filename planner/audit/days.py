"""The workload of each day, over all systems."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from planner.calendar.clock import midnight, moments_of
from planner.calendar.record import Calendar
from planner.calendar.sharing import limits_of, resources_of
from planner.common.arrays import Floats, Ints, Mask, Moments, Texts, expand, kinds
from planner.common.phrases import amount, count, day_name
from planner.common.problems import Cure, Problem
from planner.common.working_days import WorkingDays
from planner.settings import Settings

WORKLOAD = "workload"
_PILE_SYSTEMS, _PILE_TIMES = 3, 4


@dataclass(frozen=True)
class Days:
    """One row for each day and crew with work."""

    date: Moments
    crew: Texts
    labour: Floats
    systems: Ints
    over_capacity: Mask
    day_labour: Floats
    day_systems: Ints
    """Over all crews."""


def days_of(calendar: Calendar, settings: Settings) -> Days:
    tasks, turns = calendar.tasks, calendar.turns
    codes, crews = pd.factorize(tasks.crew, sort=True)
    example, kind = kinds(calendar.series, codes)
    head, tail = (np.searchsorted(calendar.series[example], turns.series, side) for side in ("left", "right"))
    turn, place = expand(tail - head)
    task, date, hours = (
        example[head[turn] + place],
        midnight(turns.date[turn]),
        np.bincount(kind, tasks.labour)[head[turn] + place].astype(float),
    )
    for long in calendar.drawn:
        (row,) = np.flatnonzero((turns.series[turn] == long.series) & (turns.date[turn] == long.date))
        dates, parts = np.array(long.hours).T
        hours[row] = 0
        task, date, hours = (
            np.append(task, np.full(len(dates), task[row])),
            np.append(date, dates),
            np.append(hours, parts),
        )
    rows, number = kinds(date, codes[task])
    day = kinds(date)[1]
    labour, total = (np.round(np.bincount(keys, hours), 9).astype(float) for keys in (number, day))
    present, day_present = (np.bincount(keys[kinds(keys, tasks.system[task])[0]]) for keys in (number, day))
    names, capacity = limits_of(settings)
    crew, total, day_present = (
        np.asarray(crews, dtype=object)[codes[task[rows]]],
        total[day[rows]],
        day_present[day[rows]],
    )
    over = (labour > np.array(capacity.hours)[resources_of(crew, names)] + 1e-6) | (total > capacity.hours[0] + 1e-6)
    return Days(moments_of(date[rows]), crew, labour, present, over | (day_present > capacity.bays), total, day_present)


def workload_warnings(days: Days, calendar: Calendar, settings: Settings, working: WorkingDays) -> Iterator[Problem]:
    def described(row: int) -> str:
        load = f"{count(int(days.day_systems[row]), 'system')} and {amount(days.day_labour[row])} labour hours"
        return f"{day_name(days.date[row].item())}, with {load}"

    if len(over := np.flatnonzero(days.over_capacity)):
        worst = int(over[np.lexsort((-days.day_systems[over], -days.day_labour[over]))[0]])
        cure = (
            f"It fits with {' '.join(map(str, calendar.enough))}." if calendar.enough else "Add crew or working days."
        )
        message = (
            "The work does not fit: to keep the limits, the workshop is over its capacity on "
            f"{count(len(np.unique(days.date[over])), 'day')}. The worst is {described(worst)}. {cure}"
        )
        yield Problem("warning", message, field="crew_hours", kind=WORKLOAD, cures=calendar.enough)
    elif len(days.date) and not (settings.crew_hours or settings.bays or settings.level or settings.group == "asset"):
        worst = int(np.lexsort((-days.day_labour, -days.day_systems))[0])
        length = np.busday_count(settings.start, working.end.astype("datetime64[D]"), busdaycal=working.calendar)
        usual = days.day_systems[np.unique(days.date, return_index=True)[1]].sum() / max(int(length), 1)
        if days.day_systems[worst] >= max(_PILE_SYSTEMS, _PILE_TIMES * usual):
            message = (
                f"Work piles up on {described(worst)}. If they share a crew, spread it with --level, or give "
                "--crew-hours or --bays."
            )
            yield Problem("warning", message, kind=WORKLOAD, cures=(Cure("level"), Cure("crew_hours"), Cure("bays")))
