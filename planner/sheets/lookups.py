"""Adds columns of one sheet to the rows of another that refer to it, as a spreadsheet's look-up does."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from planner.common.arrays import Texts
from planner.common.phrases import column_letter
from planner.sheets.cells import shown
from planner.sheets.layout import Column, Grid, LinkedColumn, SheetPart, WrittenColumn, cells_of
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
    return replace(grid, columns=columns, rows=grid.rows[places])


def with_column(grid: Grid, title: str, text: str) -> Grid:
    """Return the table with one more column, which holds this text in every row."""
    letter = _free_letters(grid, 1)[0]
    return replace(
        grid,
        letters=[*grid.letters, letter],
        headers=[*grid.headers, title],
        units=[*grid.units, ""],
        columns=[*grid.columns, [text] * len(grid.rows)],
        written=grid.written | {letter: [WrittenColumn(grid.sheet, "", "(the sheet's name)")]},
    )


def _free_letters(grid: Grid, wanted: int) -> list[str]:
    letters = list(map(column_letter, range(len(grid.letters) + wanted)))
    after = int(np.max([letters.index(letter) for letter in grid.letters if letter in letters], initial=-1)) + 1
    return [letter for letter in map(column_letter, range(after, after + len(letters))) if letter not in grid.letters]


def retitled(grid: Grid, titles: Mapping[int, str]) -> Grid:
    """Return the table with other headers for these columns. Messages still use the user's own."""
    own = {grid.letters[n]: [WrittenColumn(grid.sheet, grid.letters[n], grid.headers[n])] for n in titles}
    headers = [titles.get(index, header) for index, header in enumerate(grid.headers)]
    return replace(grid, headers=headers, written=own | grid.written)


def matching_rows(own: pd.Series, theirs: Texts) -> pd.DataFrame:
    """Pair each ``own`` row with each ``other`` row of the same key, or with -1. A row may have several keys."""
    rows = pd.DataFrame({"key": own.to_numpy(), "own": own.index})
    others = pd.DataFrame({"key": theirs, "other": np.arange(len(theirs))}).query("key != ''")
    pairs = rows.merge(others, how="left", on="key").fillna({"other": -1})[["own", "other"]].astype(int)
    return pairs[(pairs["other"] >= 0) | (pairs.groupby("own")["other"].transform("max") < 0)].drop_duplicates()


def look_up(grid: Grid, other: Grid, pairs: pd.DataFrame, titles: Mapping[int, str]) -> Grid:
    """Return a row for each of the ``matching_rows``, with these columns of the other table under these titles."""
    pairs = pairs.assign(copy=pairs.groupby("own").cumcount()).sort_values(["copy", "own"])
    kept, found = pairs["own"].tolist(), pairs["other"].tolist()
    step, copies = int(grid.rows[-1]), int(pairs["copy"].max()) + 1
    rows = grid.rows[kept] + step * pairs["copy"].to_numpy()
    places = {row: int(other.rows[place]) for row, place in zip(rows.tolist(), found, strict=True) if place >= 0}
    places[grid.header_row] = other.header_row
    added = dict(zip(_free_letters(grid, len(titles)), titles, strict=False))
    same = {letter: letter for letter in grid.letters}
    return replace(
        grid,
        letters=[*grid.letters, *added],
        headers=[*grid.headers, *titles.values()],
        units=[*grid.units, *(other.units[index] for index in titles)],
        columns=[*(_take(each, kept) for each in grid.columns), *(_take(other.columns[n], found) for n in titles)],
        rows=rows,
        parts=[SheetPart(grid.sheet or "", step * n, same) for n in range(copies)] if copies > 1 else grid.parts,
        linked=grid.linked | {new: LinkedColumn(other.sheet, other.letters[n], places) for new, n in added.items()},
        written=grid.written
        | {new: [WrittenColumn(other.sheet, other.letters[n], other.headers[n])] for new, n in added.items()},
    )
