"""Opens a file as a list of sheets. The format is told from the content, never from the name."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from planner.common import limits
from planner.common.problems import InventoryError, refusal
from planner.sheets.files import binary, delimited, ods, packed, xlsx
from planner.sheets.files.sheet import Enough, Recogniser, Sheet, Tab

TOO_LARGE = "The file is larger than 100 MB, which is the limit. Split it by system."
_COMPOUND, _ZIP = b"\xd0\xcf\x11\xe0", (b"PK\x03\x04", b"PK\x05\x06")


@dataclass(frozen=True)
class InputFile:
    """A file's bytes, read once, so that the recorded hash is that of what was planned."""

    name: str
    content: bytes
    path: Path | None = None

    @classmethod
    def load(cls, path: Path, name: str | None = None) -> "InputFile":
        try:
            if path.stat().st_size > limits.FILE_BYTES:
                raise refusal(TOO_LARGE)
            with path.open("rb") as stream:
                content = stream.read(limits.FILE_BYTES + 1)  # a pipe has no size to ask for
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", None) or error
            raise refusal(
                f"Cannot read {path}: {reason}. Check the path, and close the file in other programs."
            ) from None
        if len(content) > limits.FILE_BYTES:
            raise refusal(TOO_LARGE)
        return cls((name or path.name).encode(errors="replace").decode(), content, path.absolute())

    @property
    def is_workbook(self) -> bool:
        return self.content.startswith((_COMPOUND, *_ZIP))

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()


@contextmanager
def _damage_reported() -> Iterator[None]:
    """A damaged file can make a parser fail in any way at all; to the user they are all one fault."""
    try:
        yield
    except (InventoryError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # calamine's panics are not Exceptions
        message = "The file is damaged, cut short or not a workbook. Open it in Excel and save it again as .xlsx."
        raise refusal(message) from error


def open_tabs(file: InputFile, encoding: str | None, recognised: Recogniser) -> list[Tab]:
    """``recognised`` gives the fields that a row names, which settles a text file's delimiter."""
    content = file.content
    if not content.strip():
        raise refusal("The file is empty. `planner template inventory.xlsx` writes a workbook to fill in.")
    if content.startswith(b"%PDF"):
        raise refusal("The file is a PDF, not a spreadsheet. Export the inventory as .xlsx or .csv.")
    with _damage_reported():
        if content.startswith(_COMPOUND):
            return binary.xls_tabs(content)
        if not file.is_workbook:
            return [delimited.tab(content, file.name, encoding, recognised)]
        archive = packed.open_archive(content)
        if "META-INF/manifest.xml" in archive.namelist():
            return ods.tabs(archive)
        return binary.xlsb_tabs(content) if "xl/workbook.bin" in archive.namelist() else xlsx.Workbook(archive).tabs()


def read_sheet(tab: Tab, *, top_only: bool = False) -> Sheet:
    sheet = Sheet(tab.name, top_only)
    with _damage_reported(), suppress(Enough):
        tab.fill(sheet)
    return sheet
