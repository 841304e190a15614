"""xlsx and xlsm.

The sheet's XML is read here because no library gives all that a safe reading needs in one pass. openpyxl's
streaming mode omits merged cells and shows a formula without a result as a blank; calamine shows errors as blanks.
"""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time
from functools import cache, cached_property, partial

from planner.common import limits
from planner.sheets.cells import UNSAVED_FORMULA, Cell, Fault
from planner.sheets.dates import EPOCH_1900, EPOCH_1904
from planner.sheets.files.formats import Converter, converter
from planner.sheets.files.packed import CHUNK, elements, new_parser
from planner.sheets.files.sheet import Sheet, Tab, too_many_rows

# The built-in formats that matter here (ECMA-376 part 1, 18.8.30); 27–36 and 50–58 are East Asian dates.
_BUILT_IN = (
    {2: "0.00", 9: "0%", 10: "0.00%"}
    | dict.fromkeys((*range(14, 18), 22, *range(27, 32), 36, *range(50, 55), 57, 58), "yyyy-mm-dd")
    | dict.fromkeys((*range(18, 22), *range(32, 36), 45, 46, 47, 55, 56), "h:mm")
)
_ESCAPE = re.compile(r"_x(?![dD][89a-fA-F])([0-9A-Fa-f]{4})_")
_DIGITS = "0123456789"
_TRUE = ("1", "true")


def _text(raw: str) -> str:
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), raw) if "_x" in raw else raw


@cache
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(f"no such column: {letters}")
    return int(sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters)))) - 1


def _iso_moment(text: str) -> Cell:
    if "-" in text:
        return datetime.fromisoformat(text).replace(tzinfo=None)
    return datetime.combine(date.min, time.fromisoformat(text).replace(tzinfo=None)) - datetime.min


class Workbook:
    """The parts that all sheets share."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive = archive
        self._names = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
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
        folder, name = posixpath.split(part)
        relations = {}
        for _, tag, found in elements(
            self.archive, self._names[posixpath.join(folder, "_rels", f"{name}.rels").lower()]
        ):
            if tag == "Relationship":
                target = posixpath.normpath(posixpath.join("/", folder, found["Target"])).lstrip("/").lower()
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
    def converters(self) -> dict[str | None, Converter]:
        """By a cell's style attribute."""
        found = elements(self.archive, part) if (part := self._part("styles")) else []
        codes = _BUILT_IN | {
            int(a["numFmtId"]): a.get("formatCode", "") for parent, _, a in found if parent == "numFmts"
        }
        used = [codes.get(int(a.get("numFmtId", 0)), "") for parent, _, a in found if parent == "cellXfs"]
        by_code = {code: converter(code, self.epoch) for code in set(used)}
        return {str(index): convert for index, code in enumerate(used) if (convert := by_code[code])}

    @cached_property
    def strings(self) -> list[str]:
        strings: list[str] = []
        pieces: list[str] = []
        parser, phonetic = new_parser(), False

        def start(tag: str, _: dict[str, str]) -> None:
            nonlocal phonetic
            phonetic = phonetic or tag.endswith("rPh")
            if not phonetic and (tag == "t" or tag.endswith(":t")):
                parser.CharacterDataHandler = pieces.append

        def end(tag: str) -> None:
            nonlocal phonetic
            parser.CharacterDataHandler = None
            phonetic = phonetic and not tag.endswith("rPh")
            if tag == "si" or tag.endswith(":si"):
                strings.append(_text("".join(pieces)))
                pieces.clear()

        parser.StartElementHandler, parser.EndElementHandler = start, end
        if part := self._part("sharedStrings"):
            with self.archive.open(part) as stream:
                parser.ParseFile(stream)
        return strings

    def _chunks(self, part: str) -> Iterator[bytes]:
        """The XML without its long runs of rows that hold only formatting."""
        with self.archive.open(part) as stream:
            while chunk := stream.read(CHUNK):
                if b"<row r=" in chunk and not any(mark in chunk for mark in (b"<v", b"<is", b"<f")):
                    chunk = chunk[: chunk.find(b"<row r=")] + chunk[chunk.rfind(b"<row r=") :]
                yield chunk

    def _fill(self, part: str, sheet: Sheet) -> None:
        sheet.epoch = self.epoch
        # Counting is a hundred times quicker than parsing. The margin is for empty rows beside the data.
        large = not sheet.top_only and self.archive.getinfo(part).file_size > 20 * limits.ROWS
        if large and sum(chunk.count(b"</row>") for chunk in self._chunks(part)) > limits.ROWS + 20_000:
            raise too_many_rows(sheet.name)
        parser = _SheetParser(self, sheet).parser
        for chunk in self._chunks(part):
            parser.Parse(chunk, False)
        parser.Parse(b"", True)


class _SheetParser:
    """Turns the events of one sheet's XML into rows."""

    def __init__(self, book: Workbook, sheet: Sheet) -> None:
        self.book, self.sheet, self.converters = book, sheet, book.converters
        self.row: list[Cell] = []
        self.row_number, self.column = 0, -1
        self.cell: dict[str, str] = {}
        self.pieces: list[str] = []
        self.formula = self.phonetic = False
        self.parser = new_parser()
        self.parser.StartElementHandler, self.parser.EndElementHandler = self.start, self.end

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "c":
            self.cell, self.formula = attributes, False
            place = attributes.get("r")
            self.column = _column(place.rstrip(_DIGITS)) if place else self.column + 1
        elif tag == "v" or (tag == "t" and not self.phonetic):
            self.parser.CharacterDataHandler = self.pieces.append
        elif tag == "row":
            self.row_number, self.column = int(attributes.get("r", self.row_number + 1)), -1
        elif tag == "f":
            self.formula = True
        elif tag == "rPh":
            self.phonetic = True
        elif tag == "mergeCell" and (corners := re.fullmatch(r"([A-Z]+)(\d+):([A-Z]+)(\d+)", attributes["ref"])):
            self.sheet.merge(int(corners[2]), int(corners[4]), _column(corners[1]), _column(corners[3]))
        elif ":" in tag:
            self.start(tag.rpartition(":")[2], attributes)

    def end(self, tag: str) -> None:
        if tag == "v" or tag == "t":
            self.parser.CharacterDataHandler = None
        elif tag == "c":
            if (self.pieces or self.formula) and (value := self.value()) != "":
                if (gap := self.column - len(self.row)) < 0:
                    self.row[self.column] = value
                else:
                    self.row += [None] * gap + [value] if gap else (value,)
        elif tag == "row" and self.row:
            row, self.row = self.row, []
            self.sheet.add(self.row_number, row)
        elif tag == "rPh":
            self.phonetic = False
        elif ":" in tag:
            self.end(tag.rpartition(":")[2])

    def value(self) -> Cell:
        raw, kind = "".join(self.pieces), self.cell.get("t", "n")
        self.pieces.clear()
        if kind in ("str", "inlineStr"):
            return _text(raw)
        if self.formula and (not raw or (raw == "0" and kind == "n" and self.book.uncalculated)):
            return UNSAVED_FORMULA
        if kind == "n":
            convert = self.converters.get(self.cell.get("s"))
            return convert(float(raw)) if convert else float(raw)
        if kind == "s":
            return self.book.strings[int(raw)]
        if kind == "b":
            return raw in _TRUE
        return _iso_moment(raw) if kind == "d" else Fault(raw)
