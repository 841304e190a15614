"""OpenDocument spreadsheets. Read here because calamine hides their error cells, merged cells and percentages."""

import re
import zipfile
from datetime import datetime, timedelta
from functools import partial

from planner.common.problems import refusal
from planner.sheets.cells import UNSAVED_FORMULA, Cell, Fault, style_of, styled
from planner.sheets.files.packed import new_parser
from planner.sheets.files.sheet import Enough, Sheet, Tab

_CELLS = ("table:table-cell", "table:covered-table-cell")
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_MOST_COLUMNS = 16_384


def tabs(archive: zipfile.ZipFile) -> list[Tab]:
    if b"encryption-data" in archive.read("META-INF/manifest.xml"):
        raise refusal("The workbook is protected by a password. Save a copy without one.")
    found: list[Tab] = []
    hidden_styles: set[str] = set()
    style = ""

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal style
        if tag == "style:style":
            style = attributes.get("style:name", "")
        elif tag == "style:table-properties" and attributes.get("table:display") == "false":
            hidden_styles.add(style)
        elif tag == "table:table":
            hidden = attributes.get("table:style-name") in hidden_styles
            found.append(Tab(attributes.get("table:name", ""), hidden, partial(_fill, archive, len(found))))

    parser = new_parser()
    parser.StartElementHandler = start
    with archive.open("content.xml") as stream:
        parser.ParseFile(stream)
    return found


def _fill(archive: zipfile.ZipFile, index: int, sheet: Sheet) -> None:
    with archive.open("content.xml") as stream:
        _TableParser(index, sheet).parser.ParseFile(stream)


def _number(value: float, text: str) -> Cell:
    """The file keeps each cell's shown text, from which a format that matters can be told."""
    if padded := re.fullmatch(r"([^\d\"]*)(0\d+)", text):
        return styled(value, style_of(f'"{padded[1]}"{"0" * len(padded[2])}'))
    if decimals := re.fullmatch(r"\d+[.,](\d*0)", text):
        return styled(value, style_of("0." + "0" * len(decimals[1])))
    if unit := re.fullmatch(r"[-\d.,\s]+([^\d\s\"][^\d\"]*)", text):
        return styled(value, style_of(f'General" {unit[1]}"'))
    return value


def _value(attributes: dict[str, str], text: str) -> Cell:
    kind = attributes.get("office:value-type")
    if attributes.get("calcext:value-type") == "error":
        return Fault(text)
    if kind == "percentage":
        return styled(float(attributes["office:value"]), style_of("0%"))
    if kind in ("float", "currency"):
        return _number(float(attributes["office:value"]), text)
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
    """Turns the events of one table into rows."""

    def __init__(self, index: int, sheet: Sheet) -> None:
        self.tables_to_skip, self.sheet = index, sheet
        self.row: list[Cell] = []
        self.row_number, self.row_repeats, self.column = 1, 1, 0
        self.cell: dict[str, str] = {}
        self.pieces: list[str] = []
        self.merges: list[tuple[int, int, int, int]] = []
        self.aside = 0  # depth inside a comment or a drawing, whose text is not the cell's
        self.parser = new_parser()
        self.parser.StartElementHandler = self.find_table

    def find_table(self, tag: str, _: dict[str, str]) -> None:
        if tag == "table:table":
            if not self.tables_to_skip:
                self.parser.StartElementHandler, self.parser.EndElementHandler = self.start, self.end
            self.tables_to_skip -= 1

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
        elif tag == "table:table-row":
            self.row_repeats, self.column = int(attributes.get("table:number-rows-repeated", 1)), 0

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
            raise Enough

    def end_cell(self) -> None:
        repeats, down, across = (
            int(self.cell.get(f"table:number-{key}", 1))
            for key in ("columns-repeated", "rows-spanned", "columns-spanned")
        )
        if (value := _value(self.cell, "".join(self.pieces))) is not None:
            if self.column + repeats > _MOST_COLUMNS:
                raise ValueError("more columns than a sheet can have")
            self.row += [None] * (self.column - len(self.row)) + [value] * repeats
            if down > 1 or across > 1:
                self.merges.append((self.row_number, self.row_number + down - 1, self.column, self.column + across - 1))
        self.column += repeats
