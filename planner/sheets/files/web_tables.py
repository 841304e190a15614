"""Reads HTML and MHTML, which maintenance systems export as .xls. As in Excel, a page's tables make one sheet."""

import email
import email.policy
import re
from contextlib import suppress
from functools import partial
from html.parser import HTMLParser

from planner.common.problems import refusal
from planner.sheets.cells import Cell
from planner.sheets.files.encodings import decode
from planner.sheets.files.formats import as_shown
from planner.sheets.files.sheet import Sheet, Tab

_MOST_SPANNED = 1000


def declared_encoding(content: bytes) -> str | None:
    """Return the encoding that a page declares, if that is true. Exports often declare Latin-1 above UTF-8."""
    found = re.search(rb"(?:<meta[^>]*charset|<\?xml[^>]*encoding)\s*=\s*[\"']?([\w-]+)", content[:4000], re.IGNORECASE)
    for name in ("utf-8", found[1].decode()) if found else ():
        with suppress(LookupError, ValueError):
            content.decode(name := "cp1252" if name.lower() == "iso-8859-1" else name)
            return name
    return None


class _Tables(HTMLParser):
    """This reads a page's tables. End tags may be missing, so a cell or a row also ends where the next begins."""

    def __init__(self, sheet: Sheet) -> None:
        super().__init__()
        self.sheet, self.number, self.unseen = sheet, 0, False
        self.row: list[Cell] = []
        self.cell: dict[str, str | None] | None = None
        self.pieces: list[str] = []
        self.covered: dict[int, int] = {}  # the last row of a cell from above, by column
        self.merges: list[tuple[int, int, int, int]] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.unseen = tag in ("script", "style")
        if tag in ("td", "th"):
            self.end_cell()
            self.cell, self.number = dict(attrs), max(self.number, 1)
        elif tag in ("tr", "table"):
            self.end_row()
            self.number += tag == "tr" or self.number > 0
            self.covered = self.covered if tag == "tr" else {}
        elif tag in ("br", "p", "div", "li"):
            self.pieces.append("\0")
        elif tag == "sup":
            self.pieces.append("^")

    def handle_endtag(self, tag: str) -> None:
        self.unseen = False
        if tag in ("td", "th", "tr", "table"):
            self.end_cell()

    def handle_data(self, data: str) -> None:
        if self.cell is not None and not self.unseen:
            self.pieces.append(data)

    def end_cell(self) -> None:
        """Add the open cell to its row, after any columns that cells from above still cover."""
        cell, text = self.cell, "\n".join(" ".join(line.split()) for line in "".join(self.pieces).split("\0")).strip()
        self.cell, self.pieces = None, []
        if cell is None:
            return
        while self.covered.get(len(self.row), 0) >= self.number:
            self.row.append(None)
        spans = (re.match(r"\s*(\d{1,7})", cell.get(key) or "") for key in ("rowspan", "colspan"))
        down, across = (max(int(span[1]), 1) if span else 1 for span in spans)
        first, across = len(self.row), min(across, _MOST_SPANNED)
        content: Cell = text or None
        # Excel and LibreOffice keep the unrounded number beside the text. A date's is only its serial.
        if (exact := cell.get("x:num") or cell.get("sdval")) and not re.search(
            r"\d[-/.:]\d+[-/.]|\d:\d|[^\W\d]{3}\W+\d", text
        ):
            with suppress(ValueError):
                content = as_shown(
                    float(exact),
                    text,
                    "percentage" if "%" in text and abs(float(exact)) < _leading(text) / 10 else "float",
                )
        self.row += [content, *[None] * (across - 1)]
        if len(self.row) > 16_384:
            raise ValueError("more columns than a sheet can have")
        if down > 1 or across > 1:
            self.covered |= dict.fromkeys(range(first, first + across), self.number + down - 1)
            self.merges.append((self.number, self.number + down - 1, first, first + across - 1))

    def end_row(self) -> None:
        self.end_cell()
        row, self.row = self.row, []
        if any(cell is not None for cell in row):
            self.sheet.add(self.number, row)


def _leading(text: str) -> float:
    return float(re.sub(r"[^\d.]", "", text.replace(",", ".")))


def _fill(text: str, sheet: Sheet) -> None:
    parser = _Tables(sheet)
    parser.feed(text)
    parser.close()
    parser.end_row()
    for merge in parser.merges:
        sheet.merge(*merge)


def tabs(pages: dict[str, str]) -> list[Tab]:
    """Return a sheet for each page that has a table."""
    visible = {name: re.sub(r"(?is)<script\b.*?(?:</script>|$)", "", text) for name, text in pages.items()}
    if found := [
        Tab(name, False, partial(_fill, text)) for name, text in visible.items() if re.search(r"(?i)<t[dh]\b", text)
    ]:
        return found
    raise refusal("The file is a web page or XML without a table. Open it in Excel and save it as .xlsx.")


def archived_pages(content: bytes, name: str, encoding: str | None) -> dict[str, str]:
    """Return the pages inside an MHTML file, by name."""
    pages: dict[str, str] = {}
    for part in email.message_from_bytes(content.lstrip(b"\xef\xbb\xbf \r\n"), policy=email.policy.default).walk():
        if part.get_content_type() == "text/html" and isinstance(body := part.get_payload(decode=True), bytes):
            title = re.split(r"[/\\]", str(part.get("Content-Location", "")))[-1]
            stated = f'<meta charset="{part.get_content_charset()}">'.encode()
            text, _ = decode(body, name, encoding or declared_encoding(stated + body) or declared_encoding(body))
            pages[title if title and title not in pages else f"Page {len(pages) + 1}"] = text
    return pages
