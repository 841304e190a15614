"""Finds the columns that hold the unit of another column, row by row."""

import re
from collections.abc import Mapping
from dataclasses import replace

from planner.common.phrases import quoted
from planner.sheets.cells import CellError, is_blank, shown
from planner.sheets.headers import Vocabulary, header_unit
from planner.sheets.languages import topics_of
from planner.sheets.layout import Column, Grid
from planner.sheets.schema import Field, squash
from planner.sheets.units import Unit, parse_unit

_WORD = (
    r"units?(?: of measure(?:ment)?| type)?|uom|u/m|einheit|од(?:иниц[яі])?\.?(?: ?вим\w*\.?)?|"
    r"ед(?:иниц[аы])?\.?(?: ?изм\w*\.?)?"
)
_HEADER = re.compile(rf"(?:(.*?)[\s,(\[]+)??(?:{_WORD})[)\]]?|(?:{_WORD})(?: of| for)?[\s,:(]+(.*?)\)?", re.IGNORECASE)
_ADVERBS = {
    "hourly": "h",
    "daily": "d",
    "weekly": "w",
    "monthly": "mo",
    "quarterly": "qtr",
    "yearly": "y",
    "annually": "y",
}


def subject_of(header: str) -> str | None:
    """Return 'MTBF' for 'MTBF unit', '' for 'Unit', and None if the header does not speak of a unit."""
    if squash(header) in ("recurrencetype", "frequencytype", "intervaltype", "zeieh"):
        return "current_period"
    found = _HEADER.fullmatch(re.sub(r"_|(?<=[a-zA-Z])(?=Unit|UOM)|(?<=\w{4})(?=UNITS?$|units?$)", " ", header[:120]))
    return found and (found[1] or found[2] or "")


def row_unit(field: Field, text: str, language: str | None) -> Unit | None:
    """Return the unit that a cell beside a number names, or None for a blank. 2 beside 'Weekly' is every 2 weeks."""
    if is_blank(text):
        return None
    if len(text) > 80:
        raise CellError(f"has {quoted(text)} beside it, which is not a unit")
    return header_unit(field, _ADVERBS.get(text.lower(), text), language)


def holds_units(column: Column, field: Field | None = None) -> bool:
    """Tell whether most of a column's cells are units, of this field if one is given.

    'A', 'B' and 'M1' are plant units, and not years or months.
    """

    def is_unit(text: str) -> bool:
        if re.fullmatch(r"[A-Z]\d+", text):
            return False
        try:
            unit = parse_unit(_ADVERBS.get(text.lower(), text), "uk") if len(text) < 40 else None
        except CellError:
            return not text[0].isdigit()
        named = unit and (unit.top or unit.bottom or unit.percent) and text not in "Aa"
        return bool(
            unit and named and not re.match(r"\d+\s*[^\d\s/^]", text) and (not field or field.kind.accepts(unit))
        )

    texts = [] if hasattr(column, "dtype") else [text for cell in column[:2000] if not is_blank(text := shown(cell))]
    return sum(map(is_unit, texts)) > len(texts) / 2


def owners(grid: Grid, index: int, vocabulary: Vocabulary, numbers: Mapping[int, tuple[Field, bool]]) -> list[int]:
    """Return the columns whose unit this one gives. ``numbers`` has each one's field, and whether it has a unit."""
    subject, column = subject_of(grid.headers[index]) or "", grid.columns[index]
    fields = {match.field for match in vocabulary.matches(subject)}
    named = [place for place, (field, _) in numbers.items() if field in fields]
    bare = [place for place, (field, has_unit) in numbers.items() if not has_unit and holds_units(column, field)]
    alike = [place for place in bare if squash(subject) and squash(subject) in squash(grid.headers[place])]
    # 'Frequency unit' beside a Frequency that is only carried along is nobody else's.
    if subject and not (named or alike) and any(squash(subject) == squash(header) for header in grid.headers):
        return []
    if named or alike:
        return named or alike
    left_is_number = index > 0 and any(re.match(r"\d", shown(cell)) for cell in grid.columns[index - 1][:20])
    beside = index - 1 if left_is_number and (index - 1 in numbers or index + 1 not in numbers) else index + 1
    return [beside] if beside in bare else []


def with_one_column_of_units(grid: Grid) -> Grid:
    """Merge two columns of units side by side, where each row has its unit of time in one or of use in the other."""
    titled = [index for index, header in enumerate(grid.headers) if subject_of(header)]
    for index in (index for index in titled if index + 1 in titled and index - 1 not in titled and index):
        pair = grid.columns[index : index + 2]
        if "period" in topics_of(grid.headers[index - 1]) and all(map(holds_units, pair)):
            cells = [[cell for cell in row if not is_blank(shown(cell))] for row in zip(*pair, strict=True)]
            if max(map(len, cells)) == 1:
                merged: list[Column] = [[row[0] if row else None for row in cells], [None] * len(cells)]
                return replace(grid, columns=[*grid.columns[:index], *merged, *grid.columns[index + 2 :]])
    return grid
