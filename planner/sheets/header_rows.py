"""Finds the header by its words, and joins a header that takes several rows, as that of a yearly grid does."""

import re
from collections import Counter
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from planner.sheets.cells import Cell, shown
from planner.sheets.languages import phrase_of, topics_of, word_list, words_of
from planner.sheets.languages.calendar_names import month_number
from planner.sheets.rows import is_period, is_unit

_MOSTLY_TITLES = 0.7  # of a second row's cells, which allows for a few unknown words
FEWEST_MONTHS = 4
"""So many months in a row make a grid."""
_LONGEST_HEADER = 8  # words
_MOST_DATA_CELLS = 2  # that count against a row
_GRID_MERIT = 3  # months or weeks in a row count as so many words
_FIRST_WEEKS = {str(week) for week in range(1, 13)}
_GRID_ROWS = 2  # above or below the row that names the other columns
_DATE = re.compile(r"(\d{4})[-/](\d\d)[-/]\d\d\b|\d\d?[-/.]\d\d?[-/.]\d{4}\b")
_CODE = re.compile(r"[A-Z]{1,4}[-.]\d+")  # such as F-1, whose letter is no word of a header
_MONTH_NAMES = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def month_in(header: str) -> int:
    """Return the month that a header such as 'Ene-25' or 'March W2' starts with, or 0."""
    words = words_of(header[:30])
    return month_number(words[0]) if 0 < len(words) <= 3 and header[:1].isalpha() else 0


def _is_date(cell: Cell) -> bool:
    return isinstance(cell, date) or bool(_DATE.match(shown(cell)))


def is_grid_row(row: list[Cell]) -> bool:
    """Tell whether a row holds the months or the weeks of a yearly grid."""
    weeks = {re.sub(r"^[^\W\d]{1,6}\.? ?0?", "", shown(cell)) for cell in row}  # as in W1 and KW 01
    return bool(_month_columns(row) or _four_weeks_a_month(row)) or weeks >= _FIRST_WEEKS


def header_merits(rows: list[list[Cell]]) -> list[int]:
    """Count each row's cells that speak as headers do. Months or weeks in it or just above add, and data take away."""
    merits, grid_rows = [], list(map(is_grid_row, rows))
    for position, row in enumerate(rows):
        texts = {text for cell in row if (text := shown(cell)) and not _CODE.fullmatch(text)}
        short = {re.sub(r"\d+$", "", text) for text in texts if len(text.split()) <= _LONGEST_HEADER}
        worded = sum(bool(topics_of(text)) or (text.isalpha() and is_period(text)) for text in short)
        data = 0 if grid_rows[position] else sum(bool(re.fullmatch(r"[-\d.,:/ ]+", text)) for text in texts)
        worded *= grid_rows[position] or sum(map(_is_date, row)) < 2  # a title block may hold one date
        under_a_grid = any(grid_rows[max(position - _GRID_ROWS, 0) : position]) and worded >= _GRID_MERIT
        merits.append(worded + _GRID_MERIT * (grid_rows[position] or under_a_grid) - min(data, _MOST_DATA_CELLS))
    return merits


def has_no_header(rows: list[list[Cell]]) -> bool:
    """Tell whether the first row is data already: it has a date where the second has one too."""
    return len(rows) > 1 and any(_is_date(one) and _is_date(other) for one, other in zip(*rows[:2], strict=False))


@dataclass(frozen=True)
class JoinedHeader:
    """This is a header of several rows, joined into one text for each column."""

    texts: list[str]
    last: int
    """This is the position of its last row."""


def _month_columns(row: list[Cell]) -> list[int]:
    """Return the columns at which the months of a grid begin, which must follow each other."""
    if len(row) < FEWEST_MONTHS:
        return []
    months = {
        column: month
        for column, cell in enumerate(row)
        if (month := cell.month if isinstance(cell, date) else month_in(shown(cell)))
    }
    if list(months.values()).count(1) > 1 and list(months.values())[-2:] == [12, 1]:  # a total for January
        months.popitem()
    steps = [(later - earlier) % 12 for earlier, later in pairwise(months.values())]
    return list(months) if steps.count(1) >= FEWEST_MONTHS - 1 and set(steps) <= {0, 1} else []


def _is_grid_label(text: str) -> bool:
    """Tell whether a cell under a month is a week's number, or says 'planned' or 'actual'."""
    marks = word_list("words", "plan_row") | word_list("words", "actual_row")
    return bool(re.fullmatch(r"[^\W\d]{0,7}\.? ?\d{1,2}\W?|[IV]{1,3}", text)) or phrase_of(text) in marks


def _text(row: list[Cell], column: int) -> str:
    return shown(row[column]) if column < len(row) else ""


def _fill_right(row: list[Cell], columns: range) -> list[str]:
    """Return the texts of these columns. A title stands for the blanks to its right too."""
    texts = [""]
    for column in columns:
        texts.append(_text(row, column) or texts[-1])
    return texts[1:]


def _four_weeks_a_month(row: list[Cell]) -> list[Cell]:
    """Return a row of months for the weeks 1, 2, 3, 4, 1, 2… of a whole year, whatever its months are called."""
    firsts = [column for column in range(len(row)) if [_text(row, column + n) for n in range(4)] == list("1234")]
    names = dict(zip(firsts, _MONTH_NAMES, strict=True)) if len(firsts) == len(_MONTH_NAMES) else {}
    return [names.get(column) for column in range(len(row))] if names else []


def _grid_header(rows: list[list[Cell]], position: int) -> JoinedHeader | None:
    """Join the rows of months and weeks above a yearly grid to the header at this position, if there are any."""
    near = range(max(position - _GRID_ROWS, 0), min(position + _GRID_ROWS + 1, len(rows) - 1))
    if (top := next((place for place in near if _month_columns(rows[place])), None)) is not None:
        months = rows[top]
    elif (weeks := next((place for place in near if _four_weeks_a_month(rows[place])), None)) is not None:
        top, months = weeks - 1, _four_weeks_a_month(rows[weeks])
    else:
        return None
    starts = _month_columns(months)
    grid = range(starts[0], 2 * starts[-1] - starts[-2])
    last = top
    for place in range(top + 1, min(top + _GRID_ROWS + 1, len(rows) - 1)):
        labels = [text for column in grid if (text := _text(rows[place], column))]
        own = [_text(rows[place], column) for column in range(grid.start)]
        repeats = all(_text(rows[position], column) in ("", text) for column, text in enumerate(own) if text)
        if len(set(labels)) < 2 or len(labels) < len(starts) or not all(map(_is_grid_label, labels)) or not repeats:
            break
        last = place
    if top == last == position:
        return None
    block = [rows[position], *rows[max(min(top, position), 0) : max(last, position) + 1]]
    texts = [next(filter(None, (_text(row, column) for row in block)), "") for column in range(max(map(len, block)))]
    levels = [_fill_right(row, grid) for row in (months, *rows[top + 1 : last + 1])]
    texts[grid.start : grid.stop] = [" ".join(filter(None, parts)) for parts in zip(*levels, strict=True)]
    return JoinedHeader(texts, max(last, position))


def _prefix_titles(titles: list[Cell], headers: list[Cell], columns: list[int]) -> list[str]:
    """Put each group's title before the headers of these columns."""
    width = max(len(titles), len(headers))
    groups = _fill_right(titles, range(width))
    return [
        f"{groups[column]} {_text(headers, column)}".strip() if column in columns else _text(headers, column)
        for column in range(width)
    ]


def _two_row_header(rows: list[list[Cell]], position: int) -> JoinedHeader | None:
    """Join titles such as 'Last service' and 'Next service' to the 'Date' and 'Km' that stand under each."""
    header, under = rows[position], rows[position + 1]
    first = next(column for column, cell in enumerate(header) if shown(cell))
    own = [column for column in range(first + 1, len(under)) if _text(under, column) not in ("", _text(header, column))]
    texts = [_text(under, column) for column in own]
    if (
        len(own) > 1
        and _text(under, first) in ("", _text(header, first))
        and any(not _text(header, column) for column in own)
        and not any(is_period(text) or re.search(r"\d", text) for text in texts)
        and sum(len(text.split()) <= 3 and bool(topics_of(text) or is_unit(text)) for text in texts)
        > _MOSTLY_TITLES * len(texts)
        and not all(map(is_unit, texts))
    ):
        joined = _prefix_titles(header, under, own)
        return JoinedHeader([text or _text(header, column) for column, text in enumerate(joined)], position + 1)
    if not position:
        return None
    times = Counter(map(shown, header))
    twins = [column for column, cell in enumerate(header) if shown(cell) and times[shown(cell)] > 1]
    joined = _prefix_titles(rows[position - 1], header, twins)
    if twins and len({joined[column] for column in twins}) == len(twins):
        return JoinedHeader([text or _text(rows[position - 1], n) for n, text in enumerate(joined)], position)
    return None


def joined_header(rows: list[list[Cell]], position: int, known: int) -> JoinedHeader | None:
    """Return one header for each column, if the header takes several rows. ``known`` counts the fields it names."""
    width = max(map(len, rows[max(position - _GRID_ROWS, 0) : position + _GRID_ROWS + 1]))
    grid = _grid_header(rows, position) if width - known >= FEWEST_MONTHS else None
    return grid or _two_row_header(rows, position)
