"""Sends a command's results to files in a folder, or one format to standard output."""

import io
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from planner.common.phrases import agreeing
from planner.common.problems import refusal
from planner.report.output import check_formats, check_targets, write_files
from planner.settings import DEFAULT_FORMATS


@dataclass(frozen=True)
class Delivery:
    """A delivery says where each format of a command's result goes."""

    printed: str | None
    """This is the format for standard output."""
    files: dict[Path, str]
    known: Sequence[str] = ()
    """These are all the formats that the command can write."""

    @classmethod
    def of(cls, output: str, stem: str, formats: str | None, known: Sequence[str]) -> "Delivery":
        names = check_formats(DEFAULT_FORMATS if formats is None else formats, known)
        if output != "-":
            return cls(None, {Path(output, f"{stem}.{name}"): name for name in names}, known)
        if len(names) > 1:
            raise refusal("The terminal takes only one format. Choose it, as in --format json.")
        if names == ["xlsx"] and sys.stdout.isatty():
            raise refusal("A workbook cannot be shown on a terminal. Redirect it to a file, or name a folder for it.")
        return cls(names[0], {})

    @property
    def to_stdout(self) -> bool:
        return self.printed is not None

    def check(self, inputs: Sequence[Path]) -> None:
        """Refuse to overwrite an input before the long work begins."""
        check_targets(self.files, inputs)

    def send(self, render: Callable[[str, BinaryIO], None], inputs: Sequence[Path]) -> None:
        if self.printed:
            render(self.printed, whole := io.BytesIO())
            sys.stdout.buffer.write(whole.getbuffer())
            sys.stdout.buffer.flush()
        else:
            write_files(list(self.files), lambda path, stream: render(self.files[path], stream), inputs)

    def receipt(self) -> list[str]:
        """Name the files that were written, and any older ones of other formats that now disagree with them."""
        others = {path.with_suffix(f".{name}") for path in self.files for name in self.known} - self.files.keys()
        old = [path.name for path in sorted(others) if path.is_file()]
        formats = [name for name in self.known if name in self.files.values() or any(f.endswith(name) for f in old)]
        renewal = f"To renew {agreeing(len(old), 'it', 'them')}, add --format {','.join(formats)}"
        note = f". Left from an earlier run: {', '.join(old)}. {renewal}" if old else ""
        return ["", f"Wrote {', '.join(map(str, self.files))}{note}"] if self.files else []
