"""Reads xlsx and xlsm. openpyxl reads the cells, with the row parser of its read-only mode.

That mode omits merges, formulas without a result and tables' totals rows, so the rows are handed to it from a scan
that notes those. ``load_workbook`` is not used: it refuses a whole file over a colour, a chart or the Strict
namespace, and drops rows that are out of order.
"""

import posixpath
import re
import zipfile
from collections.abc import Iterable, Iterator
from datetime import date, datetime, time
from functools import cached_property, partial
from typing import Any
from xml.etree.ElementTree import Element

from openpyxl.cell.text import Text
from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils import range_boundaries
from openpyxl.worksheet._reader import WorkSheetParser
from openpyxl.xml.constants import SHEET_MAIN_NS

from planner.common import limits
from planner.sheets.cells import UNSAVED_FORMULA, Cell, Fault
from planner.sheets.dates import EPOCH_1900, EPOCH_1904
from planner.sheets.files.formats import Converter, converter
from planner.sheets.files.packed import CHUNK, MOST_ELEMENTS, closed_elements, elements, part_names
from planner.sheets.files.sheet import Sheet, Tab, too_many_rows

# openpyxl lacks the East Asian dates and times (ECMA-376 part 1, 18.8.30), and a semicolon in its format 44.
_BUILT_IN = (
    BUILTIN_FORMATS
    | {44: BUILTIN_FORMATS[42]}
    | dict.fromkeys((*range(27, 32), 36, *range(50, 55), 57, 58), "yyyy-mm-dd")
    | dict.fromkeys((*range(32, 36), 55, 56), "h:mm")
)
_ESCAPE = re.compile(r"_x(?![dD][89a-fA-F])([0-9A-Fa-f]{4})_")
_TRUE = ("1", "true")
_TAGS = {name: f"{{{SHEET_MAIN_NS}}}{name}" for name in ("row", "c", "v", "f", "is", "si", "r", "t", "mergeCell")}
_ROW, _, _VALUE, _FORMULA, _INLINE, _SHARED, _, _TEXT, _MERGE = _TAGS.values()


def _text(raw: str) -> str:
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), raw) if "_x" in raw else raw


def _records(chunks: Iterable[bytes], *wanted: str) -> Iterator[Element]:
    """Yield the wanted elements, in openpyxl's namespace and with all but their values hidden from it."""
    known, held = set(_TAGS.values()), 0
    for element in closed_elements(chunks):
        held += 1
        if element.tag not in known:
            element.tag = _TAGS.get(element.tag.rpartition("}")[2], "other")
        if element.tag in wanted:
            yield element
            element.clear()
            held = 0
        elif held > MOST_ELEMENTS:
            raise ValueError("too many elements in one place")


class Workbook:
    """This holds the parts that all sheets share."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive = archive
        self._names = part_names(archive)
        main = next(part for kind, part in self._relations("").values() if kind == "officeDocument")
        self._parts = self._relations(main)
        self._book = elements(archive, main)
        options = {
            key: value
            for _, tag, found in self._book
            if tag in ("workbookPr", "calcPr")
            for key, value in found.items()
        }
        self.epoch = EPOCH_1904 if options.get("date1904") in _TRUE else EPOCH_1900
        # Libraries that cannot calculate store 0 for every formula and set this flag.
        self.uncalculated = options.get("fullCalcOnLoad") in _TRUE

    def _relations(self, part: str) -> dict[str, tuple[str, str]]:
        """Return the kind and the name of each part that a part links to, by the link's id."""
        folder, name = posixpath.split(part.replace("\\", "/").lstrip("/"))
        relations, links = {}, self._names.get(posixpath.join(folder, "_rels", f"{name}.rels").lower())
        for _, tag, found in elements(self.archive, links) if links else []:
            if tag == "Relationship":
                target = (
                    posixpath.normpath(posixpath.join("/", folder, found["Target"].replace("\\", "/")))
                    .lstrip("/")
                    .lower()
                )
                if target in self._names:
                    relations[found["Id"]] = (found["Type"].rpartition("/")[2], self._names[target])
        return relations

    def _part(self, kind: str) -> str | None:
        return next((part for found, part in self._parts.values() if found == kind), None)

    def tabs(self) -> list[Tab]:
        sheets = [
            (found, *self._parts[found["id"]]) for _, tag, found in self._book if tag == "sheet" and found.get("id")
        ]
        return [
            Tab(found["name"], found.get("state", "visible") != "visible", partial(self._fill, part))
            for found, kind, part in sheets
            if kind == "worksheet"
        ]

    @cached_property
    def converters(self) -> dict[int, Converter]:
        """Return the function that applies each number format, by a cell's style attribute."""
        found = elements(self.archive, part) if (part := self._part("styles")) else []
        codes = _BUILT_IN | {
            int(a["numFmtId"]): a.get("formatCode", "") for parent, _, a in found if parent == "numFmts"
        }
        used = [codes.get(int(a.get("numFmtId", 0)), "") for parent, _, a in found if parent == "cellXfs"]
        return {index: convert for index, code in enumerate(used) if (convert := converter(code, self.epoch))}

    @cached_property
    def strings(self) -> list[str]:
        if (part := self._part("sharedStrings")) is None:
            return []
        with self.archive.open(part) as stream:
            return [
                item[0].text or "" if len(item) == 1 and item[0].tag == _TEXT else Text.from_tree(item).content
                for item in _records(iter(partial(stream.read, CHUNK), b""), _SHARED)
            ]

    def _chunks(self, part: str) -> Iterator[bytes]:
        """Yield the XML without its long runs of rows that hold only formatting."""
        with self.archive.open(part) as stream:
            while chunk := stream.read(CHUNK):
                if b"<row r=" in chunk and not any(mark in chunk for mark in (b"<v", b"<is", b"<f")):
                    chunk = chunk[: chunk.find(b"<row r=")] + chunk[chunk.rfind(b"<row r=") :]
                yield chunk

    def _fill(self, part: str, sheet: Sheet) -> None:
        """Read one sheet's rows, merges and totals rows."""
        sheet.epoch = self.epoch
        # Counting is a hundred times quicker than parsing. The margin is for empty rows beside the data.
        large = not sheet.top_only and self.archive.getinfo(part).file_size > 20 * limits.ROWS
        if large and sum(chunk.count(b"</row>") for chunk in self._chunks(part)) > limits.ROWS + 20_000:
            raise too_many_rows(sheet.name)
        for kind, table in self._relations(part).values():
            found = elements(self.archive, table)[0][2] if kind == "table" else {}
            if found.get("totalsRowCount", "0") != "0":
                first_column, _, last_column, last_row = range_boundaries(found["ref"])
                sheet.totals.setdefault(last_row, []).append(range(first_column - 1, last_column))
        parser = WorkSheetParser(None, self.strings, data_only=True)
        for seen, element in enumerate(_records(self._chunks(part), _ROW, _MERGE)):
            if seen > 2 * MOST_ELEMENTS:
                raise too_many_rows(sheet.name)
            if element.tag == _ROW:
                if row := self._row(parser, element):
                    sheet.add(parser.row_counter, row)
            elif re.fullmatch(r"[A-Z]+\d+:[A-Z]+\d+", element.get("ref", "")):
                first_column, first_row, last_column, last_row = range_boundaries(element.get("ref"))
                sheet.merge(first_row, last_row, first_column - 1, last_column - 1)

    def _unsaved(self, cell: Element) -> bool:
        """Tell whether a formula lacks its result. One that gives text may give none."""
        result, kind = cell.findtext(_VALUE), cell.get("t", "n")
        if kind in ("str", "inlineStr"):
            return result is None and cell.find(_INLINE) is None
        return not result or (result == "0" and kind == "n" and self.uncalculated)

    def _row(self, parser: Any, element: Element) -> list[Cell]:
        """Turn a row's element into its cells, with their formats applied."""
        for cell in element:  # two forms that Excel takes and openpyxl does not
            if (kind := cell.get("t")) == "inlineStr" and cell.find(_INLINE) is None:
                cell.set("t", "str")
            elif kind == "b" and (value := cell.find(_VALUE)) is not None and value.text:
                value.text = str(int(value.text in _TRUE))
        element.attrib = {"r": element.attrib["r"]} if "r" in element.attrib else {}
        row: list[Cell] = []
        formulas, converters = next(element.iter(_FORMULA), None) is not None, self.converters
        for cell, found in zip(element, parser.parse_row(element)[1], strict=True):
            content, kind, convert = found["value"], found["data_type"], converters.get(found["style_id"] or 0)
            if formulas and cell.find(_FORMULA) is not None and self._unsaved(cell):
                content = UNSAVED_FORMULA
            elif content is None or content == "":
                continue
            elif kind in ("n", "s"):
                content = float(content) if kind == "n" else _text(content)
                content = convert(content) if convert else content
            elif isinstance(content, time):
                content = datetime.combine(date.min, content) - datetime.min
            elif kind not in ("b", "d"):
                content = Fault(content)
            row += [None] * (found["column"] - len(row))
            row[found["column"] - 1] = content
        return row
