"""Reads the numbers in a column of dates as meter readings, in the rows whose job goes by the meter."""

import numpy as np

from planner.sheets.cells import shown
from planner.sheets.field_values import is_filled
from planner.sheets.layout import cells_of
from planner.sheets.table import Table

_READINGS = {"last_service": "last_service_meter", "next_due": "next_service_meter"}


def move_readings(table: Table) -> None:
    """Move them where the rows that go by the calendar have proper dates, so that no number can be a serial date."""
    if not (metered := table.trait("current_period", "measure") > 0).any() or metered.all():
        return
    for dated, reading in _READINGS.items():
        if dated not in table.indices or table.given(reading).any():
            continue
        texts = list(map(shown, cells_of(table.grid.columns[table.indices[dated]])))
        bare = np.array([text.isdecimal() for text in texts])
        if not (rows := bare & metered).any() or (bare & ~metered).any() or not is_filled(table[dated][~bare]).any():
            continue
        numbers = np.array([float(text) if is_bare else np.nan for text, is_bare in zip(texts, bare, strict=True)])
        moved = set(table.grid.rows[rows].tolist())
        table.clear(dated, rows)
        table.supply(reading, rows, numbers)
        table.problems = [problem for problem in table.problems if problem.field != dated or problem.row not in moved]
