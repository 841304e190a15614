"""Reads OpenDocument spreadsheets, as calamine hides their error cells, merged cells and percentages."""

import re
import zipfile
from bisect import bisect_right
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial
from itertools import count

from planner.common.problems import refusal
from planner.sheets.cells import UNSAVED_FORMULA, Cell, Fault
from planner.sheets.files.formats import as_shown
from planner.sheets.files.packed import new_parser, part_names
from planner.sheets.files.sheet import Enough, Sheet, Tab
from planner.sheets.styles import TESTS

_CELLS = ("table:table-cell", "table:covered-table-cell")
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_CONDITION = re.compile(r"value\(\)(<=|>=|<>|!=|[<>=])(-?[\d.]+(?:[eE][-+]?\d+)?)")
_MOST_COLUMNS = 16_384


class _Scales:
    """This notes which styles divide by thousands. The shown text alone may not tell: 50.000 is either."""

    def __init__(self) -> None:
        self.name = ""
        self.links: dict[str, str] = {}
        self.factors: dict[str, int] = {}
        self.sections: dict[str, list[tuple[str, float, str]]] = {}

    def note(self, tag: str, attributes: dict[str, str]) -> None:
        if tag.endswith("style") and "style:name" in attributes:
            self.name = attributes["style:name"]
            self.links[self.name] = attributes.get(
                "style:data-style-name", attributes.get("style:parent-style-name", "")
            )
        elif tag == "number:number":
            self.factors[self.name] = len(attributes.get("number:display-factor", "1")) // 3
        elif tag == "style:map" and (test := _CONDITION.fullmatch(attributes.get("style:condition", ""))):
            section = test[1].replace("!=", "<>"), float(test[2]), attributes["style:apply-style-name"]
            self.sections.setdefault(self.name, []).append(section)

    def thousands(self, style: str, value: float) -> int | None:
        for _ in range(10 if style else 0):  # styles may refer to each other in a ring
            met = [name for sign, bound, name in self.sections.get(style, []) if TESTS[sign](value, bound)]
            if not met and style in self.factors:
                return self.factors[style]
            style = met[0] if met else self.links.get(style, "")
        return None


class _Document:
    """This is an ods file. One pass gives the top of every sheet, and all of a short one; a long one takes a second."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive, self.names = archive, part_names(archive)
        if b"encryption-data" in archive.read(self.names["meta-inf/manifest.xml"]):
            raise refusal("The workbook is protected by a password. Save a copy without one.")
        self.tabs: list[Tab] = []
        self.scales = _Scales()
        self.hidden: set[str] = set()
        for part in ("styles.xml", "content.xml"):
            if part in self.names:
                self.parse(part, self.survey)

    def parse(self, part: str, start: Callable[[str, dict[str, str]], None]) -> None:
        self.parser, self.outside = new_parser(), start
        self.resume()
        with self.archive.open(self.names[part]) as stream:
            self.parser.ParseFile(stream)

    def resume(self) -> None:
        parser = self.parser
        parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = self.outside, None, None

    def survey(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            top = Sheet(attributes.get("table:name", ""), top_only=True)
            hidden = attributes.get("table:style-name") in self.hidden
            self.tabs.append(Tab(top.name, hidden, partial(self.fill, len(self.tabs), _TableParser(self, top))))
        elif tag == "style:table-properties" and attributes.get("table:display") == "false":
            self.hidden.add(self.scales.name)
        self.scales.note(tag, attributes)

    def fill(self, index: int, top: "_TableParser", sheet: Sheet) -> None:
        """Fill a sheet from the first pass if that has enough of it, and else parse the file again."""
        if top.failure:
            raise top.failure
        if top.whole or sheet.top_only:
            sheet.copy_from(top.sheet)
            return
        tables = count()

        def find(tag: str, _: dict[str, str]) -> None:
            if tag == "table:table" and next(tables) == index:
                _TableParser(self, sheet)

        self.parse("content.xml", find)


def tabs(archive: zipfile.ZipFile) -> list[Tab]:
    return _Document(archive).tabs


def _value(attributes: dict[str, str], text: str, thousands: Callable[[float], int | None]) -> Cell:
    """Make a cell from the attributes and the text of its element."""
    kind = attributes.get("office:value-type")
    if attributes.get("calcext:value-type") == "error":
        return Fault(text)
    if kind in ("float", "currency", "percentage"):
        return as_shown(number := float(attributes["office:value"]), text.strip(), kind, thousands(number))
    if kind == "date":
        return datetime.fromisoformat(attributes["office:date-value"]).replace(tzinfo=None)
    if kind == "time" and (parts := _DURATION.fullmatch(attributes["office:time-value"])):
        days, hours, minutes, seconds = (float(part or 0) for part in parts.groups()[1:])
        return timedelta(days, seconds, minutes=minutes, hours=hours) * (-1 if parts[1] else 1)
    if kind == "boolean":
        return attributes["office:boolean-value"] == "true"
    if kind is None and not text and "table:formula" in attributes and "text:p" not in attributes:
        return UNSAVED_FORMULA
    return text or attributes.get("office:string-value") or None


class _TableParser:
    """This turns the XML events of one table into rows."""

    def __init__(self, document: _Document, sheet: Sheet) -> None:
        self.document, self.parser, self.sheet, self.whole = document, document.parser, sheet, False
        self.failure: Exception | None = None
        self.row: list[Cell] = []
        self.row_number, self.row_repeats, self.column = 1, 1, 0
        self.cell: dict[str, str] = {}
        self.pieces: list[str] = []
        self.merges: list[tuple[int, int, int, int]] = []
        self.column_ends: list[int] = []
        self.column_styles = [""]
        self.aside = 0  # depth inside a comment or a drawing, whose text is not the cell's
        self.parser.StartElementHandler = self.start
        self.parser.EndElementHandler = self.end_of_top if sheet.top_only else self.end

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if self.aside or tag == "office:annotation" or tag.startswith("draw:"):
            self.aside += 1
        elif tag in _CELLS:
            self.cell = attributes
            self.pieces.clear()
        elif tag == "text:p":
            if tag in self.cell:
                self.pieces.append("\n")
            self.cell[tag] = ""
            self.parser.CharacterDataHandler = self.pieces.append
        elif tag == "text:s":
            self.pieces.append(" " * min(int(attributes.get("text:c", 1)), 100))
        elif tag in ("text:tab", "text:line-break"):
            self.pieces.append("\t" if tag == "text:tab" else "\n")
        elif tag == "table:table-column":
            repeats = int(attributes.get("table:number-columns-repeated", 1))
            self.column_ends.append(sum(self.column_ends[-1:]) + repeats)
            self.column_styles.insert(-1, attributes.get("table:default-cell-style-name", ""))
        elif tag == "table:table-row":
            self.row_repeats, self.column = int(attributes.get("table:number-rows-repeated", 1)), 0

    def end_of_top(self, tag: str) -> None:
        """Handle an end tag in the first pass, and keep any error for when that sheet is read."""
        try:
            self.end(tag)
        except (Enough, ValueError, KeyError, OverflowError) as error:
            self.failure = None if isinstance(error, Enough) else error
            self.document.resume()

    def end(self, tag: str) -> None:
        if self.aside:
            self.aside -= 1
        elif tag == "text:p":
            self.parser.CharacterDataHandler = None
        elif tag in _CELLS:
            self.end_cell()
        elif tag == "table:table-row":
            for offset in range(self.row_repeats if self.row else 0):
                self.sheet.add(self.row_number + offset, self.row.copy())
            self.row, self.row_number = [], self.row_number + self.row_repeats
        elif tag == "table:table":
            for merge in self.merges:
                self.sheet.merge(*merge)
            self.whole = True
            raise Enough

    def end_cell(self) -> None:
        repeats, down, across = (
            int(self.cell.get(f"table:number-{key}", 1))
            for key in ("columns-repeated", "rows-spanned", "columns-spanned")
        )
        style = self.cell.get("table:style-name") or self.column_styles[bisect_right(self.column_ends, self.column)]
        if (
            value := _value(self.cell, "".join(self.pieces), partial(self.document.scales.thousands, style))
        ) is not None:
            if self.column + repeats > _MOST_COLUMNS:
                raise ValueError("more columns than a sheet can have")
            self.row += [None] * (self.column - len(self.row)) + [value] * repeats
            if down > 1 or across > 1:
                self.merges.append((self.row_number, self.row_number + down - 1, self.column, self.column + across - 1))
        self.column += repeats
