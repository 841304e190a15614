"""Adds columns of one sheet to the rows of another that refer to it, as a spreadsheet's look-up does."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from planner.common.arrays import Texts
from planner.common.phrases import column_letter
from planner.sheets.cells import shown
from planner.sheets.layout import Column, Grid, LinkedColumn, SheetPart, cells_of
from planner.sheets.spellings import keys_of


def keys_in(grid: Grid, index: int) -> Texts:
    """Return a column's cells in the form in which they are compared."""
    return keys_of(np.array(list(map(shown, cells_of(grid.columns[index]))), dtype=object))


def _take(column: Column, places: list[int]) -> Column:
    cells = [*cells_of(column), None]  # -1 is a blank
    return [cells[place] for place in places]


def rows_at(grid: Grid, places: list[int]) -> Grid:
    """Return the table with only the rows at these places."""
    columns = [_take(column, places) for column in grid.columns]
    return replace(grid, headers=list(grid.headers), columns=columns, rows=grid.rows[places])


def with_column(grid: Grid, title: str, text: str) -> Grid:
    """Return the table with one more column, which holds this text in every row."""
    return replace(
        grid,
        letters=[*grid.letters, _free_letters(grid, 1)[0]],
        headers=[*grid.headers, title],
        units=[*grid.units, ""],
        columns=[*grid.columns, [text] * len(grid.rows)],
    )


def _free_letters(grid: Grid, wanted: int) -> list[str]:
    letters = list(map(column_letter, range(len(grid.letters) + wanted)))
    after = int(np.max([letters.index(letter) for letter in grid.letters if letter in letters], initial=-1)) + 1
    return [letter for letter in map(column_letter, range(after, after + len(letters))) if letter not in grid.letters]


def look_up(grid: Grid, reference: int, other: Grid, key: int, titles: Mapping[int, str]) -> Grid:
    """Return the table with these columns of the other, under these titles.

    A row whose ``reference`` is the ``key`` of several rows is repeated for each. One that matches none gets blanks.
    """
    own = pd.DataFrame({"key": keys_in(grid, reference), "own": np.arange(len(grid.rows))})
    theirs = pd.DataFrame({"key": keys_in(other, key), "other": np.arange(len(other.rows))})
    pairs = own.merge(theirs[theirs["key"] != ""], how="left", on="key")
    pairs = pairs.assign(copy=pairs.groupby("own").cumcount()).sort_values(["copy", "own"])
    kept, found = pairs["own"].tolist(), pairs["other"].fillna(-1).astype(int).tolist()
    step, copies = int(grid.rows[-1]), int(pairs["copy"].max()) + 1
    rows = grid.rows[kept] + step * pairs["copy"].to_numpy()
    places = {row: int(other.rows[place]) for row, place in zip(rows.tolist(), found, strict=True) if place >= 0}
    places[grid.header_row] = other.header_row
    letters, same = _free_letters(grid, len(titles))[: len(titles)], {letter: letter for letter in grid.letters}
    return replace(
        grid,
        letters=[*grid.letters, *letters],
        headers=[*grid.headers, *titles.values()],
        units=[*grid.units, *(other.units[index] for index in titles)],
        columns=[*(_take(each, kept) for each in grid.columns), *(_take(other.columns[n], found) for n in titles)],
        rows=rows,
        parts=[SheetPart(grid.sheet or "", step * n, same) for n in range(copies)] if copies > 1 else grid.parts,
        linked=grid.linked
        | {
            letter: LinkedColumn(other.sheet, other.letters[index], places)
            for letter, index in zip(letters, titles, strict=True)
        },
    )
