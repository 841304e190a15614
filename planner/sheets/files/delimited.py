"""Reads CSV, TSV and lists ruled with bars and dashes."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import islice, pairwise, takewhile
from operator import not_
from typing import Any

from planner.common import limits
from planner.common.problems import refusal
from planner.sheets.files.sheet import TOP_ROWS, USUAL_COLUMNS, Recogniser, Sheet, Tab, too_many_rows

_RULE = re.compile(r"(?=.*---)[-=|+: ]+")


def _records(text: str, delimiter: str, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict)


def _delimiter(text: str, recognised: Recogniser) -> str:
    """Choose the delimiter that yields most known headers, and then the most rows of one width."""

    def merit(delimiter: str) -> tuple[int, int]:
        rows = list(islice(_records(text[:100_000], delimiter), TOP_ROWS))
        widths = Counter(len(row) for row in rows if len(row) > 1)
        return max((len(recognised(row)) for row in rows), default=0), max(widths.values(), default=0)

    return max([mark for mark in "\t;|," if mark in text[:100_000]] or [","], key=merit)


def _fill_ruled(text: str, sheet: Sheet) -> None:
    """Read a list as SAP prints it, or a Markdown table. A bar inside a value stands where the header has none."""
    sheet.delimiter, bars = "|", [0]
    for number, line in enumerate(map(str.strip, re.split(r"\r\n?|\n", text)), 1):
        if not line or _RULE.fullmatch(line) or line.startswith("```"):
            continue
        if line[0] != "|":  # the heading of a page
            sheet.banners.add(number)
            sheet.add(number, [line])
            continue
        places = [found.start() for found in re.finditer(r"\|", line if line[-1] == "|" else line + "|")]
        bars = bars if len(bars) > 2 and bars[-1] == places[-1] and set(bars) <= set(places) else places
        if any(cells := [line[left + 1 : right].strip() for left, right in pairwise(bars)]):
            sheet.add(number, list(cells))


def tab(text: str, name: str, recognised: Recogniser) -> Tab:
    """Return the only sheet of a text file, with its delimiter found."""
    top = text[:100_000].splitlines()[:TOP_ROWS]
    if any(_RULE.fullmatch(line.strip()) for line in top) and sum(line.lstrip()[:1] == "|" for line in top) > 1:
        return Tab(name, False, partial(_fill_ruled, text))
    text = re.sub(r"\A\s*```\w*(?=[\r\n])|```\s*\Z", "", text) if "```" in text[:100] else text  # pasted from a chat
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))
    if declared := re.match(r'"?sep=([^\w\r\n"])"?[^\w\r\n]*[\r\n]', text, re.IGNORECASE):
        text = text[declared.end() - 1 :]
    delimiter = declared[1] if declared else _delimiter(text, recognised)
    if text.count("\n") > limits.ROWS + TOP_ROWS and '"' not in text:
        filled = re.finditer(rf"(?m)^[ {re.escape(delimiter)}]*[^\s{re.escape(delimiter)}]", text)
        if next(islice(filled, limits.ROWS + TOP_ROWS, None), None):
            raise too_many_rows(name)
    protected = '="' in text  # ="00120" is how exports keep Excel from dropping the zeros

    def fill(sheet: Sheet) -> None:
        sheet.delimiter = delimiter
        number, quotes = 0, '"' in text
        try:
            for number, row in enumerate(_records(text, delimiter), 1):
                if quotes and any(_may_hold_rows(cell, delimiter) for cell in row if "\n" in cell):
                    _check_quotes(text, delimiter)
                    quotes = False
                if len(row) > USUAL_COLUMNS and not row[-1]:
                    row, sheet.padded = row[: len(row) - len(list(takewhile(not_, reversed(row))))], True
                if any(row):
                    cells: list[Any] = [re.sub(r'^="(.*)"$', r"\1", cell) for cell in row] if protected else row
                    sheet.add(number, cells)
        except csv.Error:
            message = "A quotation mark at or below this row is never closed. Close it or remove it."
            raise refusal(f"Row {max(number, 1)}: {message}", sheet=name) from None

    return Tab(name, False, fill)


def _may_hold_rows(cell: str, delimiter: str) -> bool:
    """Tell whether a cell of several lines may be rows that an open quotation mark ran over."""
    return delimiter in cell.partition("\n")[2]


def _check_quotes(text: str, delimiter: str) -> None:
    for _ in _records(text, delimiter, strict=True):
        pass
