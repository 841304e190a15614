"""Reads the dates that name only a month and a year, as inspection stickers do."""

import re
from dataclasses import replace
from datetime import datetime

from planner.common.phrases import quoted
from planner.common.problems import Problem
from planner.sheets.cells import Cell, shown
from planner.sheets.findings import BY_CONTENT
from planner.sheets.languages import topics_of
from planner.sheets.layout import Grid, cells_of
from planner.sheets.profiles import MOST

_MONTH_AND_YEAR = re.compile(r"(0?[1-9]|1[0-2])[-/.](20[1-4]\d)")
_NO_MONTHS = {"aside", "meter", "cost", "code", "order", "week", "quarter"}  # under these, 4/2027 is something else
_SAMPLED = 200  # rows, which show how a column is written


def _first_day(cell: Cell) -> Cell:
    found = _MONTH_AND_YEAR.fullmatch(cell.strip()) if isinstance(cell, str) else None
    return datetime(int(found[2]), int(found[1]), 1) if found else cell


def with_months_as_dates(grid: Grid) -> Grid:
    """Take '03/2027' as 1 March 2027, in a column of last or next dates that is mostly written so.

    The first of the month is never too late, whichever day was meant.
    """
    columns, problems = list(grid.columns), list(grid.problems)
    for index, header in enumerate(grid.headers):
        if not topics_of(header) & {"last", "next"} or topics_of(header) & _NO_MONTHS:
            continue
        filled = [cell for cell in cells_of(columns[index][:_SAMPLED]) if shown(cell)]
        if filled and sum(_first_day(cell) is not cell for cell in filled) >= MOST * len(filled):
            columns[index] = list(map(_first_day, cells_of(columns[index])))
            message = f"{quoted(header)} gives only months. Each was taken as the first day of that month."
            problems.append(Problem("warning", message, grid.sheet, kind=BY_CONTENT))
    return replace(grid, columns=columns, problems=problems)
