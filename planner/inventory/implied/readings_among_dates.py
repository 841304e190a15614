"""Reads the numbers in a column of dates as meter readings, in the rows whose job goes by the meter."""

import re

import numpy as np

from planner.inventory.implied.usual_periods import say
from planner.sheets.cells import shown
from planner.sheets.field_values import is_filled
from planner.sheets.layout import cells_of
from planner.sheets.table import Table

_YEARS = 1990, 2100  # without a meter, such a number may as well be the year of the service
_READINGS = {"last_service": "last_service_meter", "next_due": "next_service_meter"}


def move_readings(table: Table) -> None:
    """Move the numbers to the readings, if the jobs by the calendar have proper dates and so no serial numbers."""
    if not (metered := table.trait("current_period", "measure") > 0).any() or metered.all():
        return
    for dated, reading in _READINGS.items():
        if dated not in table.indices or table.given(reading).any():
            continue
        texts = list(map(shown, cells_of(table.grid.columns[table.indices[dated]])))
        bare = np.array([bool(re.fullmatch(r"\d+(?:\.\d\d?)?", text)) for text in texts])
        if not (rows := bare & metered).any() or (bare & ~metered).any() or not is_filled(table[dated][~bare]).any():
            continue
        numbers = np.array([float(text) if is_bare else np.nan for text, is_bare in zip(texts, bare, strict=True)])
        if np.all((numbers[rows] >= _YEARS[0]) & (numbers[rows] <= _YEARS[1])) and not table.given("meter").any():
            continue
        say(
            table,
            f"Numbers under {table.field_label(dated)} were taken as meter readings, where the job goes by the meter.",
        )
        moved = set(table.grid.rows[rows].tolist())
        table.clear(dated, rows)
        table.supply(reading, rows, numbers)
        table.problems = [problem for problem in table.problems if problem.field != dated or problem.row not in moved]
