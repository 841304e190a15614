"""Makes one table of several sheets with the same headers, as where each machine or each area has its own."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from planner.common.phrases import column_letter, count
from planner.common.problems import Problem
from planner.sheets.cells import Cell
from planner.sheets.layout import Column, Grid, LinkedColumn, SheetPart, cells_of
from planner.sheets.rows import SIGNATURES
from planner.sheets.schema import squash

_ALIKE = 0.75  # the share of their headers that two sheets must have in common


def _column_keys(grid: Grid) -> list[tuple[str, int]]:
    """Return what each column is known by: its header, and how many like it stand before it."""
    seen, keys = Counter[str](), []
    for header in map(squash, grid.headers):
        keys.append((header, seen[header]))
        seen[header] += 1
    return keys


def are_alike(one: Grid, other: Grid) -> bool:
    """Tell whether two sheets have much the same headers."""
    own, others = (set(map(squash, grid.headers)) - {""} for grid in (one, other))
    return len(own & others) >= _ALIKE * max(len(own), len(others), 2)


def stack_sheets(grids: Sequence[Grid]) -> Grid:
    """Put the sheets' rows under each other, with a last column that holds each row's sheet."""
    name = f"{grids[0].sheet} and {count(len(grids) - 1, 'more sheet')}"
    return stack_parts(grids, [grid.sheet for grid in grids], "Sheet", name)


def stack_parts(grids: Sequence[Grid], labels: Sequence[str | None], title: str, name: str | None) -> Grid:
    """Make one table of these, called ``name``. Its last column, under ``title``, holds each part's label."""
    headers: dict[tuple[str, int], tuple[str, str]] = {}
    for grid in grids:
        for key, header, unit in zip(_column_keys(grid), grid.headers, grid.units, strict=True):
            headers.setdefault(key, (header, unit))
    letters = list(map(column_letter, range(len(headers) + 1)))
    cells: list[list[Cell]] = [[] for _ in letters]
    parts, rows, problems, headings, offset = [], [], list[Problem](), dict[int, str](), 0
    linked: dict[str, LinkedColumn] = {}
    for grid, label in zip(grids, labels, strict=True):
        places = {key: index for index, key in enumerate(_column_keys(grid))}
        for column, key in zip(cells, headers, strict=False):
            column += cells_of(grid.columns[places[key]]) if key in places else [None] * len(grid.rows)
        cells[-1] += [label] * len(grid.rows)
        own = {
            letter: grid.letters[places[key]] for letter, key in zip(letters, headers, strict=False) if key in places
        }
        parts.append(SheetPart(grid.sheet or "", offset, own))
        for letter, link in ((letter, grid.linked[old]) for letter, old in own.items() if old in grid.linked):
            moved = {row + offset: theirs for row, theirs in link.rows.items()}
            linked[letter] = replace(link, rows=(linked[letter].rows if letter in linked else {}) | moved)
        rows.append(grid.rows + offset)
        problems += [
            replace(p, sheet=name, row=p.row + offset) if p.row and p.severity == "error" else p for p in grid.problems
        ]
        headings |= {number + offset: text for number, text in grid.headings.items()}
        offset += int(grid.rows[-1])
    if signed := sum(problem.kind == SIGNATURES for problem in problems):
        message = f"A block of signatures at the end of {count(signed, 'sheet')} was skipped."
        problems = [*(p for p in problems if p.kind != SIGNATURES), Problem("warning", message, name, kind=SIGNATURES)]
    columns: list[Column] = [*cells]
    return replace(
        grids[0],
        sheet=name,
        letters=letters,
        headers=[*(header for header, _ in headers.values()), title],
        units=[*(unit for _, unit in headers.values()), ""],
        columns=columns,
        rows=np.concatenate(rows),
        problems=problems,
        headings=headings,
        parts=parts,
        linked=linked,
    )
