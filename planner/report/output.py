"""Writes a set of files so that a failed or interrupted run leaves the earlier set whole."""

import filecmp
import itertools
import os
import secrets
import shutil
import zipfile
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import BinaryIO

from planner.common.phrases import listing, quoted
from planner.common.problems import refusal

_ELSEWHERE = "Choose another folder, as in -o new-plan."


class OutputError(OSError):
    """The results could not be written. The text says why and what to do."""


def check_formats(formats: str | Iterable[str], known: Sequence[str]) -> list[str]:
    listed = formats.split(",") if isinstance(formats, str) else formats
    names = list(dict.fromkeys(name.strip().lower() for name in listed))
    if not names or not set(names) <= set(known):
        message = f"The formats {quoted(','.join(names))} must be some of {listing(known)}, as in --format html,xlsx."
        raise refusal(message, field="format")
    return names


def check_targets(paths: Iterable[Path], inputs: Iterable[Path]) -> None:
    inputs = [path for path in inputs if os.path.exists(path)]
    for path in paths:
        if os.path.exists(path) and any(path.samefile(other) for other in inputs):
            raise OutputError(f"{path} is an input of this run and is never overwritten. {_ELSEWHERE}")
        if os.path.isdir(path):
            raise OutputError(f"{path} is a folder. Rename it, or choose another folder, as in -o new-plan.")
        _check_closed(path)


def _check_closed(path: Path) -> None:
    """Refuse a file that a spreadsheet program has open, as it would later save its old copy over the new one."""
    # LibreOffice comes first, because it can write Excel's lock file beside its own.
    for program, name in (("LibreOffice", f".~lock.{path.name}#"), ("Excel", f"~${path.name}")):
        if os.path.exists(lock := path.with_name(name)):
            raise OutputError(f"{path} is open in {program}. Close it and run again. If it is not open, delete {lock}.")


def _beside(path: Path, role: str) -> Path:
    return path.with_name(f".{path.name}.{secrets.token_hex(4)}.{role}")


def _move_into_place(drafts: dict[Path, Path], backups: dict[Path, Path]) -> None:
    for path in filter(Path.exists, drafts):
        backups[path] = _beside(path, "old")
        try:
            os.link(path, backups[path])
        except OSError:  # not every file system has hard links
            shutil.copy2(path, backups[path])
    try:
        for path, draft in drafts.items():
            try:
                os.replace(draft, path)
            except PermissionError:
                raise OutputError(
                    f"{path} is open in Excel or another program, or is read-only. Close it and run again."
                ) from None
    except BaseException:
        for path in (path for path, draft in drafts.items() if not draft.exists()):
            with suppress(OSError):
                os.replace(backups[path], path) if path in backups else path.unlink()
        raise


def _typed_in(path: Path) -> bool:
    """Tell whether a workbook has been saved by another program, or has changed in any other way."""
    try:
        with zipfile.ZipFile(path) as archive:
            untouched = len({entry.date_time for entry in archive.infolist()}) == 1
            with archive.open("docProps/core.xml") as facts:
                return not (
                    untouched
                    and facts.read(10_000).count(b">2000-01-01T00:00:00Z<") == 2
                    and archive.infolist()[0].date_time[0] == 1980
                )
    except (OSError, KeyError, zipfile.BadZipFile):
        return path.is_file()


def keep_typed(paths: Iterable[Path], day: date) -> list[Path]:
    """Copy each workbook that somebody has typed in to a dated name, unless such a copy is there."""
    copies = []
    for path in (path for path in paths if path.suffix == ".xlsx" and _typed_in(path)):
        names = (
            path.with_stem(f"{path.stem}-{day}{f'-{number}' if number > 1 else ''}") for number in itertools.count(1)
        )
        copy = next(name for name in names if not name.exists() or filecmp.cmp(name, path, shallow=False))
        write_files([copy], lambda _, stream, path=path: stream.write(path.read_bytes()))  # type: ignore[misc]
        copies.append(copy)
    return copies


def write_files(paths: Sequence[Path], render: Callable[[Path, BinaryIO], None], inputs: Iterable[Path] = ()) -> None:
    """Write all these files or none. Each is drafted first, and a failed move undoes the moves before it."""
    check_targets(paths, inputs)
    drafts = {path: _beside(path, "tmp") for path in paths}
    backups: dict[Path, Path] = {}
    try:
        for path, draft in drafts.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with draft.open("xb") as stream:
                render(path, stream)
                stream.flush()
                os.fsync(stream.fileno())
        _move_into_place(drafts, backups)
    except OutputError:
        raise
    except OSError as error:
        reason = "a file of that name is in the way" if isinstance(error, FileExistsError) else error.strerror or error
        raise OutputError(f"Cannot write to {paths[0].parent}: {reason}. {_ELSEWHERE}") from error
    finally:
        for leftover in (*drafts.values(), *backups.values()):
            with suppress(OSError):
                leftover.unlink()
