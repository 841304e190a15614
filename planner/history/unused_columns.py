"""Warns of a column that a fit did not use, where using it would change the answer."""

import re

from planner.common.phrases import quoted
from planner.common.problems import Problem
from planner.sheets.cells import is_blank, shown
from planner.sheets.column_options import column_option
from planner.sheets.layout import cells_of
from planner.sheets.reading import ReadingOptions
from planner.sheets.schema import YES_NO, squash, words
from planner.sheets.table import Table

_FLAGS = {squash(word) for value, others in YES_NO.items() for word in (value, *words(others))}
_IDS = re.compile(r"id$|^(?:asset|unit|machine|system|serial|tag|engine|vehicle)", re.IGNORECASE)


def _likeness(table: Table, header: str, texts: list[str], logged: bool) -> tuple[str, str] | None:
    """Return what an unused column looks like, in words and as a field, or None."""
    distinct = set(texts)
    if not logged and len(distinct) == 2 and set(map(squash, distinct)) <= _FLAGS:
        return "a flag", "censored"
    if "id" not in table.indices and len(distinct) < len(texts) and _IDS.search(header):
        return "an id that repeats", "id"
    whole = all(text.isdecimal() and 0 < len(text) < 7 and int(text) for text in distinct)
    if (
        not logged
        and whole
        and (len(distinct) < len(texts) or sorted(texts, key=int) != texts)
        and not _IDS.search(header)
    ):
        return None if "count" in table.indices or distinct == {"1"} else ("a count", "count")
    return None


def warn_of_unused(table: Table, options: ReadingOptions, logged: bool) -> None:
    """Warn of each unused column that looks like a flag, a count or a repeating id."""
    ignored = {squash(choice.header) for choice in options.column}
    named = {remark.cell for remark in table.findings.remarks}
    for reading in (r for r in table.unread() if f"{r.letter}{table.grid.header_row}" not in named):
        index = table.grid.letters.index(reading.letter)
        texts = [text for cell in cells_of(table.grid.columns[index][:2000]) if not is_blank(text := shown(cell))]
        if (
            texts
            and squash(reading.reference) not in ignored
            and (like := _likeness(table, reading.header, texts, logged))
        ):
            cures = column_option(reading.reference, like[1]), column_option(reading.reference, "ignore")
            message = (
                f"{quoted(reading.header)} was not used, but looks like {like[0]}. If it is, add {cures[0]}; if "
                f"not, {cures[1]}."
            )
            place = f"{reading.letter}{table.grid.header_row}"
            table.problems.append(Problem("warning", message, table.grid.sheet, place, like[1], None, "unused", cures))
