"""Tells the rows under a header apart: units, data, totals and notes."""

import re
from itertools import pairwise, zip_longest

from planner.common.phrases import column_letter, count, quoted
from planner.common.problems import Problem
from planner.sheets.cells import Cell, CellError, is_blank, shown
from planner.sheets.files.sheet import Recogniser, Sheet
from planner.sheets.languages import phrase_of, word_list
from planner.sheets.numbers import Spelling, parse_quantity
from planner.sheets.period_words import period_in
from planner.sheets.units import Dimension, parse_unit

_TOTAL = "(?:grand ?|sub-? ?)?totals?|sum|average|итого|всего|разом|всього|усього|підсумок"
_TOTAL_LABEL = re.compile(rf"(?:{_TOTAL})(?: ?\(.*\)|:.*| \d+ \w+)?", re.IGNORECASE)
_TOTAL_WORD = re.compile(rf"\b(?:{_TOTAL})\b|^\*+$", re.IGNORECASE)
_REMARK = re.compile(r"(?:[*†]|#\s|(?:notes?|source|примітка|примечание|джерело|источник)\b.*:)", re.IGNORECASE)
_PLAIN_NUMBER = re.compile(r"\d+(?:\.\d+)?")
SIGNATURES, HEADING = "signatures", "a heading or a note"
_DOTTED = re.compile(r"[(\s]*[._…]{8,}[\s)]*")
_SIGNATURE_ROWS = 6  # at the end of a sheet
_FEWEST_REPEATED = 3  # headers; a row of data may match one or two by chance
_IN_TURN = 0.8  # of the steps from one number to the next
MOST_ROWS_BY_HAND = 20_000
"""A longer table is an export, which has no headings among its rows."""
_IDENTITY = ("id", "name", "type", "system")
_UNIT_FROM_A_DIGIT = re.compile(
    r"1\s*/|1[ ,]?000 \D|10[\^⁻³⁶⁹]|10?[eE]?-?\d\s*/|1[eE]-?\d+\s+\D|0\s*(?:[-–]|\.{2,})\s*1$"
)
_UNIT_ROW_LABEL = re.compile(
    r"[(\[]?(?:units?|uom|text|date|[dmy./-]+|yes/no|од\..*|ед\..*|одиниц.*|единиц.*)[)\]:]?", re.I
)


def is_unit(text: str) -> bool:
    """Tell whether a text is a unit, as '1/year' and '1000 h' are, and '6 weeks', '$1,200' and a filler are not."""
    if (text[:1].isdigit() and not _UNIT_FROM_A_DIGIT.match(text)) or re.match(r"[-+$€£]\s*[1-9]", text):
        return False
    try:
        unit = parse_unit(text, "uk")
    except CellError:
        return not text[:1].isdigit()
    return unit is not None and bool(unit.top or unit.bottom or unit.percent or unit.label == "fraction")


def is_period(text: str) -> bool:
    """Tell whether a header is a period, as 'Weekly', 'Mensual', '6M' and '10000 km' are."""

    period = period_in(text, shorthand=text[:1].isdigit())
    return period is not None and period[1].top in (Dimension.TIME, Dimension.DISTANCE)


def periods_under(headers: list[str], row: list[Cell]) -> list[str] | None:
    """Return the headers, if this row is their second, with Daily, Weekly and so on under one title."""
    pairs = list(zip_longest(headers, map(shown, row), fillvalue=""))
    own = [(header, text) for header, text in pairs if text and text != header]
    if len(own) < 2 or len({header for header, _ in own} - {""}) > 1 or not all(is_period(text) for _, text in own):
        return None
    return [text or header for header, text in pairs]


def units_under(headers: list[str], row: list[Cell], recognised: Recogniser) -> list[str] | None:
    """Return the row as units, if it holds some and no data."""
    if any(isinstance(cell, int | float) or _PLAIN_NUMBER.fullmatch(shown(cell)) for cell in row):
        return None
    texts, units = [], 0
    for text, header in zip_longest(map(shown, row), headers, fillvalue=""):
        if text == header or is_blank(text) or (_UNIT_ROW_LABEL.fullmatch(text) and text not in "dym"):
            text = ""
        elif is_unit(text):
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
    """Tell whether most of the row's numbers are the sums of the rows above."""
    numbers = {column: value for column, cell in enumerate(row) if (value := _number(cell))}
    sums = sum(
        abs(sum(_number(other[column]) or 0 for other in above if column < len(other)) / value - 1) < 1e-9
        for column, value in numbers.items()
    )
    return bool(above) and sums > 0 and sums >= len(numbers) / 2


def _label(row: list[Cell]) -> str:
    """Return the first cell that holds anything, if that is text."""
    for cell in row:
        if cell is not None and cell != "":
            return cell.strip() if isinstance(cell, str) else ""
    return ""


def _is_signature(row: list[Cell]) -> bool:
    """Tell whether a row opens the block in which a form is signed, with 'Approved by:' or a dotted line."""
    texts = [text for cell in row if (text := shown(cell))]

    def signs(text: str) -> bool:
        words = phrase_of(text).split()
        label = text.endswith((":", ",")) or (len(words) == 2 and len(texts) > 1) or len(words) == 1
        return bool(_DOTTED.fullmatch(text)) or (
            label and 0 < len(words) <= 3 and set(words) <= word_list("words", "signature")
        )

    return bool(texts) and sum(map(signs, texts)) >= max(len(texts) / 2, 1)


def _repeated_headers(sheet: Sheet, first: int, header: list[Cell]) -> set[int]:
    """Return the rows that repeat most of the header, as at the top of each printed page."""
    titles = {column: cell for column, cell in enumerate(header) if isinstance(cell, str) and cell.strip()}
    if len(titles) < _FEWEST_REPEATED or len(sheet.rows) > MOST_ROWS_BY_HAND:
        return set()
    return {
        position
        for position, row in enumerate(sheet.rows[first:], first)
        if sum(row[column] == title for column, title in titles.items() if column < len(row)) >= _FEWEST_REPEATED
    }


def skipped_row(sheet: str | None, number: int, text: str, reason: str) -> Problem:
    message = f"Row {number} ({quoted(text)}) looks like {reason} and was skipped."
    return Problem("warning", message, sheet, row=number, kind="skipped row")


def data_rows(sheet: Sheet, first: int, header: list[Cell], recognised: Recogniser) -> tuple[list[int], list[Problem]]:
    """Return the positions of the rows that are data, and a warning for each other one."""
    kept: list[int] = []
    problems = []
    section, heading, last = 0, _label(header), len(sheet.rows) - 1
    ending = range(max(first + 1, last + 1 - _SIGNATURE_ROWS), last + 1)
    if (signed := next((position for position in ending if _is_signature(sheet.rows[position])), None)) is not None:
        number, last = sheet.numbers[signed], signed - 1
        message = f"From row {number} on, the sheet looks like a block of signatures, which was skipped."
        problems.append(Problem("warning", message, sheet.name, row=number, kind=SIGNATURES))
    repeated = _repeated_headers(sheet, first, header)
    labelled = not recognised([heading]).isdisjoint(_IDENTITY)
    lead = next(column for column, cell in enumerate(header) if shown(cell))
    tail = last + 1
    while tail > first + 1 and sum(bool(shown(cell)) for cell in sheet.rows[tail - 1]) <= 1 < sum(map(bool, header)):
        tail -= 1
    footer = next((p for p in range(tail, last + 1) if sheet.numbers[p] > sheet.numbers[p - 1] + 1), last + 1)
    labels, body = list(map(_label, sheet.rows[first : last + 1])), min(footer, last)
    telling = {heading} | {
        label
        for label in set(labels)
        if not label[:1].isdigit()
        and not (label == "*" and heading.isdigit())
        and (_TOTAL_WORD.search(label) or _REMARK.match(label))
    }
    marked, width = (
        sheet.banners | sheet.totals.keys(),
        max(column for column, cell in enumerate(header) if shown(cell)) + 1,
    )
    for position, label in enumerate(labels, first):
        if repeated and position in repeated:
            continue
        row, reason = sheet.rows[position], ""
        aside = len(row) > width and not any(map(shown, row[:width]))
        if (
            label not in telling
            and position < body
            and not aside
            and not (marked and sheet.numbers[position] in marked)
        ):
            kept.append(position)
            continue
        filled = [text for cell in row if (text := shown(cell))]
        unlabelled = labelled and position == last and len(kept) > 1 and not (lead < len(row) and shown(row[lead]))
        if not filled or filled == [text for cell in header if (text := shown(cell))]:
            continue
        declared = any(
            recognised(header[table.start : table.stop]) for table in sheet.totals.get(sheet.numbers[position], [])
        )
        if (
            declared
            or _TOTAL_LABEL.fullmatch(label)
            or ((unlabelled or _TOTAL_WORD.search(label)) and _adds_up(row, [sheet.rows[p] for p in kept[section:]]))
        ):
            reason, section = "a totals row", len(kept)
        elif len(filled) == 1 and (
            aside or position >= footer or sheet.numbers[position] in sheet.banners or _REMARK.match(label)
        ):
            reason = HEADING
        if reason:
            problems.append(skipped_row(sheet.name, sheet.numbers[position], filled[0], reason))
        else:
            kept.append(position)
    return kept, problems


def report_shifted_rows(sheet: Sheet, kept: list[int], width: int) -> list[Problem]:
    """Report the rows of a text file with more or fewer values than the header, as those have probably shifted."""
    problems = []
    odd = [position for position in kept if len(sheet.rows[position]) != width]
    for position in odd:
        row, number = sheet.rows[position], sheet.numbers[position]
        counts = f"The row has {count(len(row), 'value')} and the header has {width}"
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


def numbers_the_columns(headers: list[str], row: list[Cell]) -> bool:
    """Tell whether a row holds 1, 2, 3 and so on, as a printed form has under its header."""
    texts = [text for cell in row if (text := shown(cell))]
    under_most = len(texts) >= max(_FEWEST_REPEATED, sum(map(bool, headers)) - 1)
    # A column that was added or hidden later leaves a gap in the count.
    numbers = [int(text) for text in texts if text.isdecimal()]
    in_turn = sum(later == number + 1 for number, later in pairwise(numbers)) >= _IN_TURN * (len(texts) - 1)
    return under_most and len(numbers) == len(texts) and numbers[0] == 1 and in_turn
