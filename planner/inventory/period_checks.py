"""Checks the periods, dates and seasons that the rows state."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from planner.common.arrays import Floats, Mask
from planner.common.durations import HOURS_PER_YEAR
from planner.common.phrases import day_name, quoted, sentence_case
from planner.common.problems import Cure
from planner.common.proposal import NO_UNIT
from planner.common.seasons import ALL_YEAR, Seasons, runs_of
from planner.inventory.identity import Identity
from planner.inventory.usage import has_bare_period, rests_on_its_period
from planner.sheets.bad_cells import QUESTIONS, ignore_bad_cells, with_error
from planner.sheets.cells import is_blank
from planner.sheets.column_options import column_option
from planner.sheets.dates import parse_season
from planner.sheets.table import Table


def check_dates(table: Table, start: date) -> None:
    """Report each last service or meter reading that is dated after the start of the plan."""
    for name in ("last_service", "meter_date"):
        late = table[name].astype("datetime64[D]") > np.datetime64(start)
        cure = Cure("start", "DATE", example=True)
        complaint = f"is after the start, {day_name(start)}. Correct it, or start later with {cure}"
        table.report(late, name, "after the start", complaint, cures=(cure,))
        ignore_bad_cells(table, name, with_error(table, name, *QUESTIONS))


def check_limits(table: Table, routine: Mask) -> None:
    """Report each shortest allowed period that is longer than the row's limit, or than a routine's period."""
    for name, rows in (("max_period", True), ("current_period", routine)):
        for position in np.flatnonzero(rows & (table["min_period"] > table[name] * (1 + 1e-12))).tolist():
            message = sentence_case(
                f"{table.value_words('min_period', position)} is longer than {table.value_words(name, position)}. "
                "Correct one of them."
            )
            table.problems.append(table.problem(position, "min_period", "limits cross", message))


def ask_for_units(table: Table, may_stay_unplanned: Mask) -> None:
    """Ask what a bare number counts: 30 under Frequency is more likely days than hours.

    Beside life data or a limit, the first release's own headers stay hours.
    """
    name, asked, needed = "current_period", set(), rests_on_its_period(table, may_stay_unplanned)
    for position in np.flatnonzero(has_bare_period(table) & (needed | table.is_optional(name))).tolist():
        source = table.origin(name, position)[0]
        reading = next(
            (r for r in source.readings if r.field == name and r.letter and r.unit not in ("ticks", "marks")), None
        )
        if reading is None or (name in table.supplied and table.supplied[name][position]):
            reading, cures = None, [Cure("set", f"{name}=PERIOD", example=True)]
            blank = cures[0]
        else:
            units = ("days", "weeks", "months", "per year", "km", "operating hours", "hours")
            cures = [column_option(reading.reference, f"{name}:{unit}") for unit in units]
            blank = column_option(reading.reference, f"{name}:UNIT")
        if needed[position] and reading in asked:
            continue
        where = f"under {quoted(reading.header)}" if reading else "in your option for today's period"
        message = (
            f"{table.typed_text(name, position) or 'The number'} {where} "
            "has no unit: is it days, weeks, months or something else? Write it in the cells, or add "
            f"{blank}."
        )
        problem = table.problem(position, name, NO_UNIT, message, cures=tuple(cures))
        if needed[position]:  # one question stands for the whole column
            asked.add(reading)
            problem = replace(problem, row=None)
        table.problems.append(problem)
    ignore_bad_cells(table, name, needed)


def seasons_of(table: Table, fixed: Mask, period: Floats, apart: Mask) -> Seasons:
    """Read each row's season. ``apart`` are the rows whose dates follow other rules than a season's grid."""
    codes, texts = (
        pd.factorize(table["season"]) if "season" in table.values else (np.zeros(len(table), dtype=int), [""])
    )
    sets = [ALL_YEAR if is_blank(text) else parse_season(text) for text in texts]
    first, months, allowed = np.array([(*runs_of(one)[0], one) for one in sets])[codes].T
    complaint = (
        "is ignored, as the row has life data. Instead, give the share of the year that it runs in "
        f"{table.column_for('duty')}"
    )
    table.report((allowed != ALL_YEAR) & ~fixed, "season", "season ignored", complaint, "warning")
    # A task that is not needed in every season, or has several, keeps its period among the other tasks.
    restarts = fixed & np.array([len(runs_of(one)) == 1 for one in sets])[codes] & ~(period > HOURS_PER_YEAR) & ~apart
    return Seasons(first, np.where(restarts, months, 12), np.where(fixed, allowed, ALL_YEAR))


def with_seasons(who: Identity, seasons: Seasons) -> Identity:
    """Put the tasks of each season on a calendar of their own."""
    if not len(rows := np.flatnonzero(seasons.months < 12)):
        return who
    systems = who.system.copy()
    systems[rows] = systems[rows] + " (" + seasons.names[rows] + ")"
    return replace(who, system=systems)
