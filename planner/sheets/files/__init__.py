"""Opens a file as a list of sheets. The format is told from the content, never from the name."""

import hashlib
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from planner.common import limits
from planner.common.problems import InventoryError, refusal
from planner.sheets.files import binary, delimited, ods, packed, web_tables, xml_2003
from planner.sheets.files.encodings import decode
from planner.sheets.files.sheet import Enough, Recogniser, Sheet, Tab

TOO_LARGE = "The file is larger than 100 MB, which is the limit. Split it by system."
_COMPOUND, _ZIP = b"\xd0\xcf\x11\xe0", (b"PK\x03\x04", b"PK\x05\x06")
_MIME = re.compile(rb"(?:\xef\xbb\xbf)?\s*(?:[\w-]+:.*\n(?:[ \t].*\n)*){0,20}?MIME-Version:", re.IGNORECASE)
_MARKUP = re.compile(
    r"\s*<(?:[!?]|(?:html|table|meta|head|body|div|style|form|font|br|p|h\d|(?:\w+:)?workbook)[\s>/])", re.I
)
_JSON = re.compile(r'\s*(?:\{\s*["}]|\[\s*[\[{\]"])')
_YAML_LINE = re.compile(r"""\s*(?:- .*|(?:[^\s,;|"#][^,;|\t]*|"[^"]*"):(?: .*)?|---|%YAML.*|-)""")


@dataclass(frozen=True)
class InputFile:
    """This holds a file's bytes, read once, so that the recorded hash is that of what was planned."""

    name: str
    content: bytes
    path: Path | None = None

    @classmethod
    def load(cls, path: Path, name: str | None = None) -> "InputFile":
        """Read a file from the disk, and refuse one that is missing or too large."""
        try:
            with path.open("rb") as stream:
                too_large = path.stat().st_size > limits.FILE_BYTES
                content = b"" if too_large else stream.read(limits.FILE_BYTES + 1)  # a pipe has no size to ask for
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", None) or error
            raise refusal(
                f"Cannot read {path}: {reason}. Check the path, and close the file in other programs."
            ) from None
        if too_large or len(content) > limits.FILE_BYTES:
            raise refusal(TOO_LARGE)
        return cls((name or path.name).encode(errors="replace").decode(), content, path.absolute())

    @property
    def is_workbook(self) -> bool:
        """Tell whether the file is of a format that can have several sheets."""
        top = self.content[:4000].replace(b"\0", b"")
        return (
            self.content.startswith((_COMPOUND, *_ZIP)) or xml_2003.NAMESPACE.encode() in top or bool(_MIME.match(top))
        )

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()


@contextmanager
def _damage_reported() -> Iterator[None]:
    """Report any failure of a parser as one fault, a damaged file, as that can make a parser fail in any way."""
    try:
        yield
    except (InventoryError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # calamine's panics are not Exceptions
        message = "The file is damaged, cut short or not a workbook. Open it in Excel and save it again as .xlsx."
        raise refusal(message) from error


def _text_tabs(file: InputFile, encoding: str | None, recognised: Recogniser) -> list[Tab]:
    """Open a file of text as a web page, as Excel 2003 XML or as delimited rows."""
    if _MIME.match(file.content[:4000]):
        found = web_tables.tabs(web_tables.archived_pages(file.content, file.name, encoding))
        return [replace(found[0], name=file.name)] if len(found) == 1 else found
    text, problems = decode(file.content, file.name, encoding or web_tables.declared_encoding(file.content))
    lines = [line for line in text[:4000].splitlines()[:40] if line.strip() and not line.lstrip().startswith("#")]
    is_yaml = len(lines) > 1 and sum(bool(_YAML_LINE.fullmatch(line)) for line in lines) > 0.8 * len(lines)
    if language := "JSON" if _JSON.match(text) else "YAML" if is_yaml else "":
        raise refusal(f"The file is {language}, not a table. Export it as .xlsx or .csv, with one row for each asset.")
    if not _MARKUP.match(text):
        found = [delimited.tab(text, file.name, recognised)]
    elif re.search(r"<(\w+:)?Workbook\b", text[:4000]) and xml_2003.NAMESPACE in text[:4000]:
        found = xml_2003.tabs(text)
    else:
        found = web_tables.tabs({file.name: text})
    return [replace(tab, problems=tuple(problems)) for tab in found]


def open_tabs(file: InputFile, encoding: str | None, recognised: Recogniser) -> list[Tab]:
    """List a file's sheets. ``recognised`` gives the fields that a row names, which settles a text file's delimiter."""
    content = file.content
    if not content.strip():
        raise refusal("The file is empty. `planner template inventory.xlsx` writes a workbook to fill in.")
    if content.startswith(b"%PDF"):
        raise refusal("The file is a PDF, not a spreadsheet. Export the inventory as .xlsx or .csv.")
    with _damage_reported():
        if content.startswith(_COMPOUND):
            return binary.xls_tabs(content)
        if not content.startswith(_ZIP):
            return _text_tabs(file, encoding, recognised)
        names = packed.part_names(archive := packed.open_archive(content))
        if "meta-inf/manifest.xml" in names:
            return ods.tabs(archive)
        if "xl/workbook.bin" in names:
            return binary.xlsb_tabs(content)
        from planner.sheets.files.xlsx import Workbook  # openpyxl takes a while to load

        return Workbook(archive).tabs()


def read_sheet(tab: Tab, *, top_only: bool = False) -> Sheet:
    """Read a sheet's rows, or only the first ones."""
    sheet = Sheet(tab.name, top_only, problems=list(tab.problems))
    with _damage_reported(), suppress(Enough):
        tab.fill(sheet)
    return sheet
