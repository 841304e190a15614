"""Finds the sheet and its header row, and cuts the table into columns."""

from bisect import bisect_left
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from itertools import chain

import numpy as np

from planner.common import limits
from planner.common.arrays import Array, Ints
from planner.common.phrases import column_letter, listing, quoted
from planner.common.problems import Cure, Problem, refusal
from planner.sheets.cells import Cell, shown
from planner.sheets.dates import EPOCH_1900
from planner.sheets.files import read_sheet
from planner.sheets.files.sheet import TOP_ROWS, USUAL_COLUMNS, Recogniser, Sheet, Tab, too_many_rows
from planner.sheets.header_rows import has_no_header, header_merits, is_grid_row, joined_header
from planner.sheets.headers import Vocabulary
from planner.sheets.reading import ColumnChoice
from planner.sheets.rows import data_rows, numbers_the_columns, periods_under, report_shifted_rows, units_under
from planner.sheets.schema import squash

Column = Sequence[Cell] | Array
ANY_SHEET = Cure("sheet", "NAME", example=True)
_PLAIN_HEADER = 3  # fields; a form's title block may name two
_TITLE_ROWS = 40  # a form's title block is shorter than a printed page


@dataclass
class Grid:
    """A grid is a header and its columns of raw cells."""

    sheet: str | None
    header_row: int
    letters: list[str]
    headers: list[str]
    units: list[str]
    """This is the row under the header, where that holds units."""
    columns: list[Column]
    rows: Ints
    epoch: datetime = EPOCH_1900
    point_is_usual: bool = True
    values_only: bool = False
    problems: list[Problem] = field(default_factory=list)
    headings: dict[int, str] = field(default_factory=dict)
    """These are the texts of the rows that were skipped as headings, by row number."""
    parts: list["SheetPart"] = field(default_factory=list)
    """These are the sheets of a table that is made of several, or the copies of one sheet's rows."""
    of_jobs: bool = False
    """Its parts are the jobs that stand side by side on one sheet."""
    linked: dict[str, "LinkedColumn"] = field(default_factory=dict)
    """These columns were looked up on other sheets. Each is under its letter in this table."""

    written: dict[str, list["WrittenColumn"]] = field(default_factory=dict)
    """These are the user's own columns behind each one that has been given another header or letter."""

    @property
    def of_sheets(self) -> bool:
        """Tell whether it is made of several sheets. Its last column then holds each row's sheet."""
        return bool(self.parts) and self.parts[0].sheet != self.parts[-1].sheet

    def row_on_its_sheet(self, row: int) -> int:
        """Return the number that a row has on its own sheet, where the table is made of several."""
        return row - part.offset if (part := self._part(row)) else row

    def row_name(self, row: int) -> str:
        """Name a row as its user sees it."""
        part = self._part(row)
        return f"row {self.row_on_its_sheet(row)}" + (f" of {part.sheet}" if part and self.of_sheets else "")

    def _part(self, row: int) -> "SheetPart | None":
        place = bisect_left(self.parts, row, key=lambda part: part.offset)
        return self.parts[place - 1] if place else None

    def on_its_sheet(self, problem: Problem) -> Problem:
        """Give a problem of a reshaped table the sheet, row, cell and header that its user sees."""
        letter = (problem.cell or "").rstrip("0123456789")
        row = problem.row or int((problem.cell or "").removeprefix(letter) or 0)
        if problem.sheet != self.sheet:
            return problem
        if (column := self.linked.get(letter)) and (own := column.rows.get(row)):
            problem = replace(problem, sheet=column.sheet, cell=f"{column.letter}{own}", row=problem.row and own)
        elif part := self._part(row):
            cell = f"{part.letters[letter]}{row - part.offset}" if letter in part.letters else None
            problem = replace(problem, sheet=part.sheet or None, cell=cell, row=problem.row and row - part.offset)
        for place in self.written.get(letter, []):
            if (problem.cell or "").rstrip("0123456789") == place.letter:
                title = quoted(self.headers[self.letters.index(letter)])
                return replace(problem, message=problem.message.replace(title, quoted(place.header)))
        return problem


@dataclass(frozen=True)
class WrittenColumn:
    """This is a column as it stands in the user's file."""

    sheet: str | None
    letter: str
    header: str


@dataclass(frozen=True)
class SheetPart:
    """A part is one sheet of a table that is made of several."""

    sheet: str
    offset: int
    """This was added to its row numbers, so that no two rows of the table share one."""
    letters: dict[str, str]
    """This is its own letter for each column of the table."""


@dataclass(frozen=True)
class LinkedColumn:
    """This says where the cells of a column stand that was looked up on another sheet."""

    sheet: str | None
    letter: str
    rows: dict[int, int]
    """This is its own row for each row of the table that found one, and for the header."""


def recogniser(vocabulary: Vocabulary, choices: Sequence[ColumnChoice]) -> Recogniser:
    """Return a function that gives the fields that a row would name as a header, with the user's own mappings."""
    chosen = {squash(text): c.field for c in choices for text in (c.header, c.header.partition("!")[2]) if text}

    def recognised(row: Iterable[Cell]) -> set[str]:
        texts = [cell for cell in row if isinstance(cell, str) and cell]
        return vocabulary.count(texts) | {chosen[key] for text in texts if chosen and (key := squash(text)) in chosen}

    return recognised


def header_position(sheet: Sheet, recognised: Recogniser) -> int:
    """Find the row that names most fields. Where that is few, take the one whose words are most like a header's."""

    def merit(position: int) -> tuple[int, int]:
        row = sheet.rows[position]
        if (named := len(recognised(row))) > 1:
            return named, 0
        has_rows_under_it = position < len(sheet.rows) - 1
        return 0, has_rows_under_it * len(
            {cell for cell in row if isinstance(cell, str) and cell.strip()[:1].isalpha()}
        )

    best = max(range(min(len(sheet.rows), TOP_ROWS)), key=merit)
    if (named := merit(best)[0]) >= _PLAIN_HEADER:
        return best
    merits = header_merits(sheet.rows[: min(len(sheet.rows) - 1, _TITLE_ROWS)])
    own = merits[best] if best < len(merits) else header_merits([sheet.rows[best]])[0]
    least = max(2 * own, 2 * named) if named else max(own, 2)
    if max(merits, default=0) < least:
        return best
    # A row of data may have one more telling word than its header, but is no wider.
    widths, top = (
        [sum(bool(shown(cell)) for cell in row) for row in sheet.rows[: len(merits)]],
        merits.index(max(merits)),
    )
    worded = (n for n in range(top) if merits[n] >= max(merits[top] - 1, 2) and widths[n] >= widths[top])
    return next((n for n in worded if len(set(map(shown, sheet.rows[n]))) >= widths[n]), top)


def _header_of(sheet: Sheet, recognised: Recogniser) -> tuple[int, list[Cell], list[str], int]:
    """Return the header's row number, its cells, any row of units, and the position at which the data begin."""
    position = header_position(sheet, recognised)
    header = sheet.rows[position]
    if len(recognised(header)) < 2 and header_merits([header])[0] < 2 and has_no_header(sheet.rows):
        return 1, [""] * max(map(len, sheet.rows)), [], 0
    number, headers = sheet.numbers[position], [shown(cell) for cell in header]
    if position == len(sheet.rows) - 1 or not any(headers):
        return number, header, [], len(sheet.rows)
    if periods := periods_under(headers, sheet.rows[position + 1]):
        return number, [*periods], [], position + 2
    if joined := joined_header(sheet.rows, position, len(recognised(header))):
        return number, [*joined.texts], [], joined.last + 1
    units = units_under(headers, sheet.rows[position + 1], recognised)
    if units and not is_grid_row(header):  # under months or weeks, letters such as A, M and W are marks
        return number, header, units, position + 2
    return number, header, [], position + 1


def fields_by_tab(tabs: Iterable[Tab], recognised: Recogniser) -> dict[Tab, set[str]]:
    """Return the fields named on each sheet that holds more than a header."""
    found = {}
    for tab in tabs:
        top = read_sheet(tab, top_only=True)
        if top.rows and (position := header_position(top, recognised)) < len(top.rows) - 1:
            found[tab] = recognised(top.rows[position])
    return found


def choose_tab(tabs: list[Tab], name: str | None, recognised: Recogniser, core: Collection[str]) -> Tab:
    """Return the named sheet, or the only one with any of the ``core`` fields. Hidden sheets count last."""
    names = listing([quoted(tab.name) for tab in tabs], 20)
    if name is not None:
        named = [tab for tab in tabs if tab.name == name] or [tab for tab in tabs if squash(tab.name) == squash(name)]
        if not named:
            raise refusal(
                f"There is no sheet {quoted(name)}. The sheets are {names}. Choose one with {ANY_SHEET}.",
                ANY_SHEET,
                field="sheet",
            )
        return named[0]
    if len(tabs) == 1:
        return tabs[0]
    found = fields_by_tab(tabs, recognised)
    if not found:
        raise refusal("No sheet holds a table. Put a header row and one row for each asset on a sheet.")

    def merit(tab: Tab) -> tuple[bool, bool, int]:
        has_core = len(found[tab]) > 1 and not found[tab].isdisjoint(core)
        return has_core, not tab.hidden, 0 if has_core else len(found[tab])

    best = max(map(merit, found))
    rivals = [tab for tab in found if merit(tab) == best]
    most = max(len(found[tab]) for tab in rivals)  # a row of a legend may name a field or two
    if len(rivals := [tab for tab in rivals if len(found[tab]) > min(most // 2, 3)] or rivals) > 1:
        listed = listing([quoted(tab.name) for tab in rivals], 20)
        raise refusal(
            f"Several sheets could be the one to read: {listed}. Choose one with {ANY_SHEET}.",
            ANY_SHEET,
            field="sheet",
        )
    return rivals[0]


def _drop_empty_columns(rows: list[list[Cell]]) -> tuple[list[int], list[list[Cell]]]:
    """Return the columns to keep, and the rows with only those, so that a stray value far off adds no empty ones."""
    if (width := max(map(len, rows))) <= USUAL_COLUMNS:
        return list(range(width)), rows
    used = {place for row in rows for place, cell in enumerate(row) if cell is not None and cell != ""}
    kept = sorted(used)
    return kept, [[row[place] if place < len(row) else None for place in kept] for row in rows]


def _headings(sheet: Sheet, problems: list[Problem]) -> dict[int, str]:
    numbers = (problem.row for problem in problems if problem.kind == "skipped row" and problem.row in sheet.banners)
    rows = {number: sheet.rows[bisect_left(sheet.numbers, number)] for number in numbers if number}
    return {number: next(filter(None, map(shown, row))) for number, row in rows.items()}


def grid_of_sheet(sheet: Sheet, recognised: Recogniser) -> Grid:
    """Find a sheet's header and its rows of data, and cut those into columns."""
    empty = refusal(
        "There are no rows of data. Put a header row and one row for each asset under it.", sheet=sheet.name
    )
    if not sheet.rows:
        raise empty
    number, header, units, first = _header_of(sheet, recognised)
    if first < len(sheet.rows) - 1 and numbers_the_columns(list(map(shown, header)), sheet.rows[first]):
        first += any(isinstance(cell, str) and cell[:1].isalpha() for cell in sheet.rows[first + 1][:2])
    if first >= len(sheet.rows):
        raise empty
    kept, problems = data_rows(sheet, first, header, recognised) if any(header) else (list(range(len(sheet.rows))), [])
    if not kept:
        raise empty
    if len(kept) > limits.ROWS:
        raise too_many_rows(sheet.name)
    if sheet.delimiter and not sheet.padded and any(header):
        problems += report_shifted_rows(sheet, kept, len(header))
    places, (header, under, *rows) = _drop_empty_columns(
        [header, list(units), *(sheet.rows[position] for position in kept)]
    )
    if (width := len(places)) * len(kept) > limits.CELLS:
        raise refusal(f"The table reaches column {column_letter(places[-1])}. Delete unused columns.", sheet=sheet.name)
    cells = list(chain.from_iterable(row if len(row) == width else row + [None] * (width - len(row)) for row in rows))
    columns: list[Column] = [cells[column::width] for column in range(width)]
    return Grid(
        sheet.name,
        number,
        list(map(column_letter, places)),
        [*map(shown, header), *[""] * width][:width],
        [*map(shown, under), *[""] * width][:width],
        columns,
        np.array(sheet.numbers)[kept],
        sheet.epoch,
        sheet.delimiter == ",",
        sheet.values_only,
        sheet.problems + problems,
        _headings(sheet, problems),
    )


def cells_of(column: Column) -> Sequence[Cell]:
    """Return a column as Python values, with None for a blank."""
    if isinstance(column, np.ndarray):
        return [None if value != value else value for value in column.tolist()]
    return column


def with_cells(grid: Grid, index: int, cells: Column) -> Grid:
    """Return the table with other cells in one column."""
    return replace(grid, columns=[*grid.columns[:index], cells, *grid.columns[index + 1 :]])
