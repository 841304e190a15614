"""Holds the one rule for cells that do not fit, under a header that the first release only carried along.

Such a header may be the user's own word for something else, and a file that planned once is never refused over it.
A column whose cells mostly do not fit is carried along. In any other, a bad cell costs only that cell.
"""

from dataclasses import replace

import numpy as np

from planner.common.arrays import Mask
from planner.common.phrases import quoted
from planner.common.problems import Problem
from planner.sheets.table import Table

CARRIED = "carried along"
"""This is the kind of the warning about a whole column or sheet that is not used."""
IGNORED_CELL = "ignored cell"
QUESTIONS = ("ambiguous date", "ambiguous number", "ambiguous unit")
"""These are the kinds of errors that one option settles for a whole column."""


def _errors(table: Table, name: str) -> list[Problem]:
    return [problem for problem in table.problems if problem.field == name and problem.severity == "error"]


def _withdraw(table: Table, problems: list[Problem]) -> None:
    gone = set(map(id, problems))
    table.problems = [problem for problem in table.problems if id(problem) not in gone]


def carry_along(table: Table, name: str, reason: Problem) -> None:
    """Stop using a field's column, and say why."""
    grid, index = table.grid, table.indices[name]
    table.clear(name, ~table.supplied.get(name, np.zeros(len(table), dtype=bool)))
    if not table.given(name).any():
        del table.values[name]
    del table.indices[name]
    table.readings = [r.as_unread() if r.field == name and r.letter else r for r in table.readings]
    table.problems = [problem for problem in table.problems if problem.field != name or problem.kind == CARRIED]
    where = f"{reason.cell}: " if reason.row and reason.cell else ""
    message = (
        f"{quoted(grid.headers[index])} was only carried along, and the plan takes no account of it. "
        f"{where}{reason.message}"
    )
    header = f"{grid.letters[index]}{grid.header_row}"
    table.problems.append(Problem("warning", message, grid.sheet, header, name, None, CARRIED, reason.cures))


def _is_mostly_bad(table: Table, name: str) -> bool:
    bad = {problem.row for problem in table.ignored if problem.field == name}
    typed = table.given(name) & ~table.supplied.get(name, np.zeros(len(table), dtype=bool))
    return len(bad) > len(np.unique(table.grid.rows[typed]))


def ignore_bad_cells(table: Table, name: str, needed: Mask | bool = False) -> Mask:
    """Turn this field's errors into warnings wherever the rule allows, and return the rows that lost their value.

    ``needed`` marks the rows that cannot be planned without the field. Their errors stand, and so does their column.
    """
    if not (errors := _errors(table, name)):
        return np.zeros(len(table), dtype=bool)
    had, spared = table.given(name), table.is_optional(name) & np.logical_not(needed)
    whole = name in table.indices and name not in table.loans and bool(spared.any()) and not (had & needed).any()
    if whole and (of_header := [error for error in errors if error.entry is None and error.row is None]):
        carry_along(table, name, of_header[0])
    elif of_cells := [error for error in errors if error.entry is not None and spared[error.entry]]:
        _withdraw(table, of_cells)
        table.clear(name, np.isin(np.arange(len(table)), [error.entry or 0 for error in of_cells]))
        table.ignored = table.ignored + of_cells
        if whole and _is_mostly_bad(table, name):
            carry_along(table, name, of_cells[0])
        else:
            table.problems += list(map(as_warning, of_cells))
    return had & ~table.given(name)


def as_warning(error: Problem) -> Problem:
    """Word an error as the warning that its cell or row was not used."""
    return replace(error, severity="warning", kind=IGNORED_CELL, message=f"Not used: {error.message}")


def ignore_units(table: Table, name: str, rows: Mask, complaint: str) -> None:
    """Read these rows' numbers without the column of units beside them, where the first release did so."""
    rows = rows & (table.trait(name, "unitless") > 0)
    if not rows.any():
        return
    _withdraw(table, [error for error in _errors(table, name) if error.entry is not None and rows[error.entry]])
    table.values[name].drop_units(np.flatnonzero(rows))
    words = f"was taken as {table.fields[name].kind.unit.label}, as {complaint}"
    table.report(rows, name, IGNORED_CELL, words, "warning")


def with_error(table: Table, name: str, *kinds: str) -> Mask:
    """Return the rows whose cell of this field has an error, of one of these kinds if any are given."""
    errors = [error for error in _errors(table, name) if error.kind in kinds or not kinds]
    entries = [error.entry for error in errors if error.entry is not None]
    return np.isin(np.arange(len(table)), entries)


def unused_sheet(sheet: str | None, reason: Problem) -> Problem:
    """Word the warning about a whole sheet that is not used."""
    message = f"The plan takes no account of the sheet {quoted(sheet or '')}, because of this: {reason}"
    return Problem("warning", message, sheet, kind=CARRIED, cures=reason.cures)
