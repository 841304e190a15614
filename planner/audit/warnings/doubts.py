"""Readings that may have made the whole answer wrong, and so stand before it."""

from collections.abc import Iterator

import numpy as np

from planner.audit.weekly.instructions import OBEYED
from planner.common.durations import HOURS_PER_DAY
from planner.common.phrases import duration, listing, percent, quoted
from planner.common.problems import Cure, Problem, group_problems, once_for_each_cell
from planner.history.log_end import STRAY_DATES
from planner.history.meter_readings import ODD_READING
from planner.history.statuses import UNCLEAR_STATUS
from planner.inventory.current_practice import CONTRADICTED
from planner.inventory.exceptions import UNMATCHED
from planner.inventory.fields import FIELDS, LIFE_FIELDS
from planner.inventory.targets import TARGET_FINDING
from planner.inventory.usage import ALWAYS_RUNNING
from planner.periods.optima import Optima
from planner.reliability.burden import availability
from planner.sheets.bad_cells import CARRIED, IGNORED_CELL
from planner.sheets.column_options import column_option
from planner.sheets.findings import BY_CONTENT, PASSED_OVER
from planner.sheets.schema import RATE
from planner.sheets.wording import field_words

ASSUMED = "assumed unit"
PLAUSIBLE_AVAILABILITY = 0.9  # a best availability under this is hard to believe, and points to a wrong unit
_DOUBTS = (
    OBEYED,
    TARGET_FINDING,
    UNMATCHED,
    UNCLEAR_STATUS,
    ODD_READING,
    CONTRADICTED,
    ASSUMED,
    IGNORED_CELL,
    STRAY_DATES,
    CARRIED,
    ALWAYS_RUNNING,
    BY_CONTENT,
    PASSED_OVER,
)
_WITH_A_PLACE = (UNMATCHED, ODD_READING, IGNORED_CELL)
_EACH_IN_FULL, _MOST_IN_FULL = (
    (OBEYED, UNMATCHED, TARGET_FINDING, ODD_READING, CONTRADICTED, CARRIED, BY_CONTENT, PASSED_OVER),
    3,
)


def assumed_units(optima: Optima) -> Iterator[Problem]:
    """Warn of each rate or period that had no unit and gives a result that is hard to believe."""
    table, assets, own = optima.inventory.table, optima.assets, optima.own_period
    best, limit = availability(optima.optimum.figures.downtime_ratio), assets.equipment.max_period
    by_life = (own < HOURS_PER_DAY) & ~(own >= limit)
    periods = dict.fromkeys(LIFE_FIELDS, np.where(by_life, own, np.nan)) | {
        "max_period": limit,
        "current_period": assets.current_period,
    }
    for grid, reading in (
        (each.grid, reading) for each in (table, *optima.inventory.by_type) for reading in each.readings
    ):
        if not reading.assumed or (name := reading.field) not in periods:
            continue
        bare = table.trait(name, "bare")
        poor = (best < PLAUSIBLE_AVAILABILITY) & (name in LIFE_FIELDS) & ~(limit < HOURS_PER_DAY)
        own_rows = table.supplied.get(name, np.zeros(len(table), dtype=bool)) == (not reading.letter)
        if not len(
            rows := np.flatnonzero(
                (poor | (periods[name] < HOURS_PER_DAY)) & (bare & own_rows & table.given(name))[optima.kept]
            )
        ):
            continue
        row = int(rows[np.where(poor, best, periods[name])[rows].argmin()])
        result = (
            f"an availability of {percent(best[row], 0)}"
            if poor[row]
            else f"a period of {duration(periods[name][row])}"
        )
        taken = "per hour" if FIELDS[name].kind is RATE else "hours"
        if reading.letter:
            subject, cure = quoted(reading.header), column_option(reading.reference, f"{name}:UNIT", example=True)
        else:
            subject = f"The value that you gave for {quoted(field_words(name))}"
            cure = Cure("set", f"{name}={reading.example} UNIT", example=True)
        units = "1/year or FIT" if FIELDS[name].kind is RATE else "days, months or years"
        message = (
            f"{subject} has no unit and was taken as {taken}, which gives {quoted(assets.who.label(row))} {result}. "
            f"If that is wrong, add {cure} with a unit such as {units}."
        )
        place = f"{reading.letter}{grid.header_row}" if reading.letter else None
        yield Problem("warning", message, grid.sheet, place, name, None, ASSUMED, (cure,))


def doubts(problems: list[Problem]) -> dict[str, list[Problem]]:
    """Return a sentence for each kind of doubt and each field, the gravest first, with the warnings that it says."""
    found: dict[str, list[Problem]] = {}
    for kind in _DOUBTS:
        stands_for = once_for_each_cell(problem for problem in problems if problem.kind == kind)
        for group in group_problems(stands_for, in_full=len(problems)):
            shown = group.shown[: _MOST_IN_FULL if kind in _EACH_IN_FULL else 1]
            for problem in shown:
                sentence = str(problem) if kind in _WITH_A_PLACE else problem.message
                others = group.shown[len(shown) :] if problem is shown[-1] else []
                if others and kind == OBEYED:
                    sentence += f" The sheet 'Your changes' lists {len(others):,} more."
                elif places := {other.cell or other.place: None for other in others if other.place != problem.place}:
                    sentence += f" Likewise {listing(list(places), 5)}."
                found.setdefault(sentence, []).extend(one for said in (problem, *others) for one in stands_for[said])
    return found
