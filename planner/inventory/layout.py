"""Finds the sheet, the header row and the rows of data."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from itertools import zip_longest

import numpy as np
import pandas as pd

from planner import limits
from planner.arrays import Array, Ints
from planner.inventory.cells import Cell, CellError, column_letter, is_blank, shown
from planner.inventory.dates import EPOCH_1900
from planner.inventory.files import read_sheet
from planner.inventory.files.sheet import TOP_ROWS, Sheet, Tab, too_many_rows
from planner.inventory.headers import Vocabulary
from planner.inventory.numbers import Spelling, parse_quantity
from planner.inventory.schema import squash
from planner.inventory.units import parse_unit
from planner.phrases import listing, quoted
from planner.problems import Problem, refusal
from planner.settings import ColumnChoice

Column = Sequence[Cell] | Array
Recogniser = Callable[[Iterable[Cell]], set[str]]

_TOTAL = "(?:grand ?|sub-? ?)?totals?|sum|average|итого|всего|разом|всього|усього|підсумок"
_TOTAL_LABEL = re.compile(rf"(?:{_TOTAL})(?: ?\(.*\)|:.*| \d+ \w+)?", re.IGNORECASE)
_TOTAL_WORD = re.compile(rf"\b(?:{_TOTAL})\b", re.IGNORECASE)
_REMARK = re.compile(r"(?:[*†]|#\s|(?:notes?|source|примітка|примечание|джерело|источник)\b.*:)", re.IGNORECASE)
_IDENTITY = ("id", "name", "type", "system")
_UNIT_FROM_A_DIGIT = re.compile(
    r"1\s*/|1[ ,]?000 \D|10[\^⁻³⁶⁹]|10?[eE]?-?\d\s*/|1[eE]-?\d+\s+\D|0\s*(?:[-–]|\.{2,})\s*1$"
)
_UNIT_ROW_LABEL = re.compile(
    r"[(\[]?(?:units?|uom|text|date|[dmy./-]+|yes/no|од\..*|ед\..*|одиниц.*|единиц.*)[)\]:]?", re.I
)


@dataclass
class Grid:
    """A header and its columns of raw cells."""

    sheet: str | None
    header_row: int
    headers: list[str]
    units: list[str]
    """The row under the header, where that holds units."""
    columns: list[Column]
    rows: Ints
    epoch: datetime = EPOCH_1900
    point_is_usual: bool = True
    values_only: bool = False
    problems: list[Problem] = field(default_factory=list)


def recogniser(vocabulary: Vocabulary, choices: Sequence[ColumnChoice]) -> Recogniser:
    """Gives the fields that a row would name as a header, with the user's own mappings."""
    chosen = {squash(choice.header): choice.field for choice in choices}

    def recognised(row: Iterable[Cell]) -> set[str]:
        texts = [cell for cell in row if isinstance(cell, str) and cell]
        return vocabulary.count(texts) | {chosen[key] for text in texts if chosen and (key := squash(text)) in chosen}

    return recognised


def _header_position(sheet: Sheet, recognised: Recogniser) -> int:
    """The row that names most fields; with none that names two, the first with most words."""

    def merit(position: int) -> tuple[int, int]:
        row = sheet.rows[position]
        if (named := len(recognised(row))) > 1:
            return named, 0
        return 0, sum(isinstance(cell, str) and cell.strip()[:1].isalpha() for cell in row)

    return max(range(min(len(sheet.rows), TOP_ROWS)), key=merit)


def fields_by_tab(tabs: Iterable[Tab], recognised: Recogniser) -> dict[Tab, set[str]]:
    """The fields named on each sheet that holds more than a header."""
    found = {}
    for tab in tabs:
        top = read_sheet(tab, top_only=True)
        if top.rows and (position := _header_position(top, recognised)) < len(top.rows) - 1:
            found[tab] = recognised(top.rows[position])
    return found


def choose_tab(tabs: list[Tab], name: str | None, recognised: Recogniser, core: Collection[str]) -> Tab:
    """The named sheet, or the only one with any of the ``core`` fields. Hidden sheets count last."""
    names = listing([quoted(tab.name) for tab in tabs], 20)
    if name is not None:
        named = [tab for tab in tabs if tab.name == name] or [tab for tab in tabs if squash(tab.name) == squash(name)]
        if not named:
            raise refusal(f"There is no sheet {quoted(name)}. Give --sheet one of {names}.", field="sheet")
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
    if len(rivals) > 1:
        listed = listing([quoted(tab.name) for tab in rivals], 20)
        raise refusal(
            f"Several sheets could be the one to read: {listed}. Choose with --sheet {quoted(rivals[0].name)}.",
            field="sheet",
        )
    return rivals[0]


def _is_unit(text: str) -> bool:
    """'1/year' and '1000 h' are; '6 weeks', '$1,200' and a mere filler or multiplier are not."""
    if (text[:1].isdigit() and not _UNIT_FROM_A_DIGIT.match(text)) or re.match(r"[-+$€£]\s*[1-9]", text):
        return False
    try:
        unit = parse_unit(text, "uk")
    except CellError:
        return not text[:1].isdigit()
    return unit is not None and bool(unit.top or unit.bottom or unit.percent or unit.label == "fraction")


def _units_under(headers: list[str], row: list[Cell], recognised: Recogniser) -> list[str] | None:
    """The row as units, if it holds some and no data."""
    texts, units = [], 0
    for text, header in zip_longest(map(shown, row), headers, fillvalue=""):
        if text == header or is_blank(text) or (_UNIT_ROW_LABEL.fullmatch(text) and text not in "dym"):
            text = ""
        elif _is_unit(text):
            units += recognised([header]).isdisjoint(_IDENTITY)  # an asset may well be called A or H
        elif re.match(r"[-+$€£]?\s*\d", text):
            return None
        texts.append(text)
    return texts if units > sum(map(bool, texts)) / 2 else None


def _number(cell: Cell) -> float | None:
    if isinstance(cell, str) and cell:
        try:
            return parse_quantity(cell, Spelling())[0]
        except CellError:
            return None
    return cell if isinstance(cell, float) else None


def _adds_up(row: list[Cell], above: list[list[Cell]]) -> bool:
    """Whether most of the row's numbers are the sums of the rows above."""
    numbers = {column: value for column, cell in enumerate(row) if (value := _number(cell))}
    sums = sum(
        abs(sum(_number(other[column]) or 0 for other in above if column < len(other)) / value - 1) < 1e-9
        for column, value in numbers.items()
    )
    return bool(above) and sums > 0 and sums >= len(numbers) / 2


def _label(row: list[Cell]) -> str:
    """The first cell that holds anything, if that is text."""
    for cell in row:
        if cell is not None and cell != "":
            return cell.strip() if isinstance(cell, str) else ""
    return ""


def _data_rows(sheet: Sheet, first: int, header: list[Cell], labelled: bool) -> tuple[list[int], list[Problem]]:
    """Positions of the rows that are data, and a mention of each other one."""
    kept: list[int] = []
    problems = []
    section, heading, last = 0, _label(header), len(sheet.rows) - 1
    lead = next(column for column, cell in enumerate(header) if shown(cell))
    tail = last + 1
    while tail > first + 1 and sum(bool(shown(cell)) for cell in sheet.rows[tail - 1]) <= 1 < sum(map(bool, header)):
        tail -= 1
    footer = next((p for p in range(tail, last + 1) if sheet.numbers[p] > sheet.numbers[p - 1] + 1), last + 1)
    for position in range(first, last + 1):
        row = sheet.rows[position]
        label, reason = _label(row), ""
        plain = label[:1].isdigit() or not (label == heading or _TOTAL_WORD.search(label) or _REMARK.match(label))
        if plain and position < min(footer, last) and sheet.numbers[position] not in sheet.banners:
            kept.append(position)
            continue
        filled = [text for cell in row if (text := shown(cell))]
        unlabelled = labelled and position == last and len(kept) > 1 and not (lead < len(row) and shown(row[lead]))
        if not filled or filled == [text for cell in header if (text := shown(cell))]:
            continue
        if _TOTAL_LABEL.fullmatch(label) or (
            (unlabelled or _TOTAL_WORD.search(label)) and _adds_up(row, [sheet.rows[p] for p in kept[section:]])
        ):
            reason, section = "a totals row", len(kept)
        elif len(filled) == 1 and (
            position >= footer or sheet.numbers[position] in sheet.banners or _REMARK.match(label)
        ):
            reason = "a heading or a note"
        if reason:
            message = f"Row {sheet.numbers[position]} ({quoted(filled[0])}) looks like {reason} and was skipped."
            problems.append(Problem("warning", message, sheet.name, row=sheet.numbers[position], kind="skipped row"))
        else:
            kept.append(position)
    return kept, problems


def _misaligned(sheet: Sheet, kept: list[int], width: int) -> list[Problem]:
    """In a text file, a row with more or fewer values than the header has probably shifted."""
    problems = []
    odd = [position for position in kept if len(sheet.rows[position]) != width]
    for position in odd:
        row, number = sheet.rows[position], sheet.numbers[position]
        counts = f"The row has {len(row)} values and the header has {width}"
        if any(map(shown, row[width:])):
            message = (
                f"{counts}. Put quotes around any value that holds {sheet.delimiter!r}, or add the missing header."
            )
            problems.append(
                Problem("error", message, sheet.name, f"{column_letter(width)}{number}", None, number, "long row")
            )
        elif len(row) < width and len(odd) <= len(kept) / 2:
            message = f"{counts}; the rest were taken as blank. Check that nothing is missing from it."
            problems.append(Problem("warning", message, sheet.name, row=number, kind="short row"))
    return problems


def grid_of_sheet(sheet: Sheet, recognised: Recogniser) -> Grid:
    empty = refusal(
        "There are no rows of data. Put a header row and one row for each asset under it.", sheet=sheet.name
    )
    if not sheet.rows:
        raise empty
    position = _header_position(sheet, recognised)
    header = sheet.rows[position]
    headers = [shown(cell) for cell in header]
    if position == len(sheet.rows) - 1 or not any(headers):
        raise empty
    units = _units_under(headers, sheet.rows[position + 1], recognised)
    labelled = not recognised([_label(header)]).isdisjoint(_IDENTITY)
    kept, problems = _data_rows(sheet, position + (2 if units else 1), header, labelled)
    if not kept:
        raise empty
    if len(kept) > limits.ROWS:
        raise too_many_rows(sheet.name)
    if sheet.delimiter:
        problems += _misaligned(sheet, kept, len(header))
    width = max(len(header), max(len(sheet.rows[position]) for position in kept))
    if width * len(kept) > limits.CELLS:
        raise refusal(f"The table reaches column {column_letter(width - 1)}. Delete unused columns.", sheet=sheet.name)
    columns: list[Column] = list(zip_longest(*(sheet.rows[position] for position in kept)))
    columns += [(None,) * len(kept)] * (width - len(columns))
    return Grid(
        sheet.name,
        sheet.numbers[position],
        [*headers, *[""] * width][:width],
        [*(units or []), *[""] * width][:width],
        columns,
        np.array(sheet.numbers)[kept],
        sheet.epoch,
        sheet.delimiter == ",",
        sheet.values_only,
        sheet.problems + problems,
    )


def grid_of_frame(frame: pd.DataFrame) -> Grid:
    """A DataFrame as the sheet that it would be saved to: the header in row 1."""
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    if frame.empty:
        raise refusal("The table has no rows.")
    if len(frame) > limits.ROWS:
        raise too_many_rows("DataFrame")
    columns: list[Column] = []
    for _, series in frame.items():
        if isinstance(series.dtype, np.dtype) and series.dtype.kind in "fiu":
            columns.append(series.to_numpy())
        elif pd.api.types.is_string_dtype(series.dtype) and series.dtype != object:
            columns.append(series.to_numpy(dtype=object, na_value=None).tolist())  # type: ignore[call-overload]
        else:
            cells = series.astype(object).where(series.notna(), None).tolist()
            columns.append([cell.item() if isinstance(cell, np.generic) else cell for cell in cells])
    headers = [str(header).strip() for header in frame.columns]
    return Grid(None, 1, headers, [""] * len(headers), columns, np.arange(2, len(frame) + 2))


def cells_of(column: Column) -> Sequence[Cell]:
    """A column as Python values, with None for a blank."""
    if isinstance(column, np.ndarray):
        return [None if value != value else value for value in column.tolist()]
    return column
