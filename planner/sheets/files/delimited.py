"""CSV and TSV: the encoding, the delimiter and the rows."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Any

from planner.common import limits
from planner.common.problems import Cure, Problem, refusal
from planner.sheets.files.sheet import TOP_ROWS, Recogniser, Sheet, Tab, too_many_rows

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_NOT_A_TABLE = "The file is not a spreadsheet or a table of text. Save the inventory as .xlsx or .csv."


def _marked_encoding(content: bytes) -> str | None:
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    top = content[:4000]
    even, odd = (sum(byte in (0, 4) for byte in top[side::2]) for side in (0, 1))  # Latin and Cyrillic high bytes
    if marked is None and max(even, odd) > len(top) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return marked


def _code_page(content: bytes) -> str:
    """Cyrillic words are runs of high bytes; Western accents stand singly among plain letters."""
    top = b" ".join(re.findall(rb"[A-Za-z]?[\xc0-\xff\xaa\xaf\xb2\xb3\xba\xbf]+[A-Za-z]?", content[:2_000_000]))
    runs = len(re.findall(rb"(?<![A-Za-z\x80-\xff])[\x80-\xff]{2,}(?![A-Za-z\x80-\xff])", top))
    return "cp1251" if runs and runs >= len(re.findall(rb"[A-Za-z][\x80-\xff]|[\x80-\xff][A-Za-z]", top)) else "cp1252"


def decode(content: bytes, name: str, encoding: str | None = None) -> tuple[str, list[Problem]]:
    known = encoding or _marked_encoding(content)
    problems = []
    try:
        text = content.decode(known or "utf-8")
    except UnicodeError:
        if known:
            raise refusal(
                f"The file is not valid {known}, or is cut short. Name its encoding with --encoding.", Cure("encoding")
            ) from None
        damaged = content.decode("utf-8", "replace")
        sound, lost = len(re.findall(r"[^\x00-\x7f\ufffd]", damaged)), damaged.count("\ufffd")
        page = "utf-8" if sound > 2 * lost else _code_page(content)  # a stray byte does not change the encoding
        text = content.decode(page, "replace")
        sign = "\ufffd" if "\ufffd" in text else r"[^\x00-\x7f]"
        around = text[max(odd.start() - 20, 0) : odd.end() + 20] if (odd := re.search(sign, text)) else ""
        example = next(iter(re.findall(rf"\w*{sign}+\w*", around)), "")
        message = (
            f"The file is not valid UTF-8 and was read as {page}, which gives '{example}'. "
            "If that looks wrong, name the encoding with --encoding."
        )
        problems.append(Problem("warning", message, name, cures=(Cure("encoding"),)))
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    top = text[:4000]
    if len(re.findall(r"[\x00-\x08\x0e-\x1f]", top)) > max(len(top) / 20, 8):
        raise refusal(_NOT_A_TABLE)
    if re.match(r"\s*<(!doctype|html|\?xml|table|meta|head)", top, re.IGNORECASE):
        raise refusal("The file is a web page or XML, not a workbook. Open it in Excel and save it as .xlsx.")
    return text, problems


def _records(text: str, delimiter: str, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict)


def _delimiter(text: str, recognised: Recogniser) -> str:
    """The one that yields most known headers, then the most rows of one width."""

    def merit(delimiter: str) -> tuple[int, int]:
        rows = list(islice(_records(text[:100_000], delimiter), TOP_ROWS))
        widths = Counter(len(row) for row in rows if len(row) > 1)
        return max((len(recognised(row)) for row in rows), default=0), max(widths.values(), default=0)

    return max([mark for mark in "\t;|," if mark in text[:100_000]] or [","], key=merit)


def tab(content: bytes, name: str, encoding: str | None, recognised: Recogniser) -> Tab:
    text, problems = decode(content, name, encoding)
    if declared := re.match(r'"?sep=([^\w\r\n"])"?[^\w\r\n]*[\r\n]', text, re.IGNORECASE):
        text = text[declared.end() - 1 :]
    delimiter = declared[1] if declared else _delimiter(text, recognised)
    if text.count("\n") > limits.ROWS + TOP_ROWS and '"' not in text:
        filled = re.finditer(rf"(?m)^[ {re.escape(delimiter)}]*[^\s{re.escape(delimiter)}]", text)
        if next(islice(filled, limits.ROWS + TOP_ROWS, None), None):
            raise too_many_rows(name)
    protected = '="' in text  # ="00120" is how exports keep Excel from dropping the zeros

    def fill(sheet: Sheet) -> None:
        sheet.delimiter, sheet.problems = delimiter, list(problems)
        number, quotes = 0, '"' in text
        try:
            for number, row in enumerate(_records(text, delimiter), 1):
                if quotes and any(_swallowed(cell, delimiter) for cell in row if "\n" in cell):
                    _check_quotes(text, delimiter)
                    quotes = False
                if any(row):
                    cells: list[Any] = [re.sub(r'^="(.*)"$', r"\1", cell) for cell in row] if protected else row
                    sheet.add(number, cells)
        except csv.Error:
            message = "A quotation mark at or below this row is never closed. Close it or remove it."
            raise refusal(f"Row {max(number, 1)}: {message}", sheet=name) from None

    return Tab(name, False, fill)


def _swallowed(cell: str, delimiter: str) -> bool:
    """Whether a cell of several lines may be rows that an open quotation mark ran over."""
    return delimiter in cell.partition("\n")[2]


def _check_quotes(text: str, delimiter: str) -> None:
    for _ in _records(text, delimiter, strict=True):
        pass
