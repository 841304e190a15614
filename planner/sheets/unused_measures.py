"""Clears the cells that give no period, in a table that has a column for each measure, such as days and km."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from planner.common.arrays import Mask
from planner.common.phrases import count, quoted
from planner.common.problems import Problem
from planner.sheets.cells import is_blank, shown
from planner.sheets.layout import Column, Grid, cells_of
from planner.sheets.mapping import MappedColumn

_ZERO, _NUMBER = re.compile(r"0(?:[.,]0*)?"), re.compile(r"[\d.,]+")


def _texts(column: Column) -> list[str]:
    return list(map(shown, cells_of(column)))


def _where(test: Callable[[str], object], texts: list[str]) -> Mask:
    """Return the rows whose text passes a test. Each distinct text is tested once."""
    fitting = set(filter(test, set(texts)))
    return np.array([text in fitting for text in texts])


def _lacks_its_unit(grid: Grid, mapped: MappedColumn, texts: list[str]) -> Mask:
    """Return the rows of today's period in which a number has a blank beside it, in its column of units."""
    if mapped.units is None or mapped.unit or mapped.field.name != "current_period":
        return np.zeros(len(texts), dtype=bool)
    return _where(_NUMBER.fullmatch, texts) & _where(is_blank, _texts(grid.columns[mapped.units]))


def _warning(grid: Grid, mapped: MappedColumn, rows: Mask) -> Problem:
    message = (
        f"Not used, as it has no unit beside it: the number under {quoted(grid.headers[mapped.index])} in "
        f"{count(int(rows.sum()), 'row')}. The other period there was used. Fill in the unit."
    )
    cell = f"{grid.letters[mapped.index]}{grid.rows[rows.argmax()]}"
    return Problem("warning", message, grid.sheet, cell, mapped.field.name, kind="no row unit")


def without_unused_measures(grid: Grid, columns: Sequence[MappedColumn]) -> tuple[dict[int, Column], list[Problem]]:
    """Return one field's columns by their position, without what is no period in a row that has another.

    That is a 0, which databases write for 'not by this measure', or a number that lacks its unit.
    """
    texts = [_texts(grid.columns[mapped.index]) for mapped in columns]
    zeros = [_where(_ZERO.fullmatch, own) for own in texts]
    unitless = [_lacks_its_unit(grid, mapped, own) for mapped, own in zip(columns, texts, strict=True)]
    has_a_period = ~np.all(np.array([_where(is_blank, own) for own in texts]) | zeros | unitless, axis=0)
    cleared, problems = dict[int, Column](), []
    for mapped, zero, bare in zip(columns, zeros, unitless, strict=True):
        if (unused := (zero | bare) & has_a_period).any():
            cells = zip(cells_of(grid.columns[mapped.index]), unused.tolist(), strict=True)
            cleared[mapped.index] = [None if is_unused else cell for cell, is_unused in cells]
        if (unused & ~zero).any():
            problems.append(_warning(grid, mapped, unused & ~zero))
    return cleared, problems
