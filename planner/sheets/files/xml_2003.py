"""Reads SpreadsheetML, the XML format of Excel 2003, which is often saved under the name .xls."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import partial

from planner.sheets.cells import UNSAVED_FORMULA, Cell, Fault
from planner.sheets.dates import EPOCH_1900
from planner.sheets.files.formats import converter
from planner.sheets.files.packed import new_parser
from planner.sheets.files.sheet import Sheet, Tab

NAMESPACE = "urn:schemas-microsoft-com:office:spreadsheet"
_NAMED_FORMATS = {
    "Percent": "0.00%",
    "Fixed": "0.00",
    **dict.fromkeys(
        ("General Number", "Standard", "Scientific", "Currency", "Euro Currency", "Yes/No", "True/False", "On/Off"), ""
    ),
    **dict.fromkeys(("General Date", "Short Date", "Medium Date", "Long Date"), "yyyy-mm-dd"),
    **dict.fromkeys(("Short Time", "Medium Time", "Long Time"), "h:mm"),
}
_TIME_ZERO = EPOCH_1900 + timedelta(days=1)


def _value(kind: str, text: str, code: str) -> Cell:
    convert = converter(_NAMED_FORMATS.get(code, code))
    if kind == "Error" or not text.strip():
        return Fault(text) if text.strip() else None
    if kind == "Boolean":
        return text.strip() == "1"
    if kind == "DateTime":
        moment = datetime.fromisoformat(text.strip()).replace(tzinfo=None)
        # A length of time is written as a moment early in 1900, which Excel takes for a leap year.
        return moment if moment.year > 1900 else moment - (_TIME_ZERO if moment < datetime(1900, 3, 1) else EPOCH_1900)
    content = float(text) if kind == "Number" else text
    return convert(content) if convert else content


@dataclass
class _Book:
    """This turns the XML events of a workbook into its sheets."""

    sheets: list[Sheet] = field(default_factory=list)
    hidden: set[str] = field(default_factory=set)
    formats: dict[str, str] = field(default_factory=dict)
    open: dict[str, dict[str, str]] = field(default_factory=dict)
    """These are the attributes of the elements that have begun and not ended."""
    column_styles: dict[int, str] = field(default_factory=dict)
    merges: list[tuple[int, int, int, int]] = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)
    row: list[Cell] = field(default_factory=list)
    content: Cell = None
    number: int = 0
    column: int = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag, found = tag.rpartition(":")[2], {key.rpartition(":")[2]: value for key, value in attributes.items()}
        self.open[tag] = found
        if tag in ("Data", "Visible"):
            self.pieces.clear()
        elif tag in ("Cell", "Column"):
            self.column = int(found.get("Index", self.column + 1))
            self.content = UNSAVED_FORMULA if "Formula" in found else None
        elif tag == "Row":
            self.number, self.column, self.row = int(found.get("Index", self.number + 1)), 0, []
        elif tag == "Worksheet":
            self.sheets.append(Sheet(found.get("Name", "")))
            self.number, self.column, self.column_styles, self.merges = 0, 0, {}, []
        elif tag == "Style":
            self.formats[found.get("ID", "")] = self.formats.get(found.get("Parent", ""), "")
        elif tag == "NumberFormat" and "Style" in self.open:
            self.formats[self.open["Style"].get("ID", "")] = found.get("Format", "")

    def end(self, tag: str) -> None:
        found = self.open.pop(tag := tag.rpartition(":")[2], {})
        last = self.column + int(found.get("MergeAcross", found.get("Span", 0))) if tag in ("Cell", "Column") else 0
        if not 0 <= last <= 16_384:
            raise ValueError("more columns than a sheet can have")
        if tag == "Data" and "Comment" not in self.open:
            style = (self.open["Row"] | self.open["Cell"]).get(
                "StyleID", self.column_styles.get(self.column, "Default")
            )
            self.content = _value(found.get("Type", "String"), "".join(self.pieces), self.formats.get(style, ""))
        elif tag == "Cell":
            if self.content is not None:
                self.row += [*[None] * (self.column - 1 - len(self.row)), self.content]
            if (down := int(found.get("MergeDown", 0))) or last > self.column:
                self.merges.append((self.number, self.number + down, self.column - 1, last - 1))
            self.column = last
        elif tag == "Column":
            self.column_styles |= dict.fromkeys(range(self.column, last + 1), found.get("StyleID", "Default"))
            self.column = last
        elif tag == "Row" and "Table" in self.open:
            if self.row:
                self.sheets[-1].add(self.number, self.row)
            self.number += int(found.get("Span", 0))
        elif tag == "Visible" and "Hidden" in "".join(self.pieces):
            self.hidden.add(self.sheets[-1].name)
        elif tag == "Table":
            for merge in self.merges:
                self.sheets[-1].merge(*merge)


def tabs(text: str) -> list[Tab]:
    """Parse the whole workbook, and list its sheets."""
    book, parser = _Book(), new_parser()
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = (
        book.start,
        book.end,
        book.pieces.append,
    )
    parser.Parse(text.lstrip(), True)
    return [Tab(sheet.name, sheet.name in book.hidden, partial(Sheet.copy_from, source=sheet)) for sheet in book.sheets]
