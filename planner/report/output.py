"""Writes a set of files so that a failed or interrupted run leaves the earlier set whole."""

import os
import secrets
import shutil
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from planner.common.phrases import listing, quoted
from planner.common.problems import refusal


class OutputError(OSError):
    """The results could not be written. The text says why and what to do."""


def check_formats(formats: str | Iterable[str], known: Sequence[str]) -> list[str]:
    listed = formats.split(",") if isinstance(formats, str) else formats
    names = list(dict.fromkeys(name.strip().lower() for name in listed))
    if not names or not set(names) <= set(known):
        raise refusal(f"--format {quoted(','.join(names))} must list some of {listing(known)}.", field="format")
    return names


def check_targets(paths: Iterable[Path], inputs: Iterable[Path]) -> None:
    inputs = [path for path in inputs if os.path.exists(path)]
    for path in paths:
        if os.path.exists(path) and any(path.samefile(other) for other in inputs):
            raise OutputError(
                f"{path} is an input of this run and is never overwritten. Choose another folder with -o."
            )
        if os.path.isdir(path):
            raise OutputError(f"{path} is a folder. Rename it, or choose another folder with -o.")
        # Where the system lets an open file be replaced, Excel would later save its old copy over the new one.
        if os.path.exists(owner := path.with_name(f"~${path.name}")):
            raise OutputError(f"{path} is open in Excel. Close it and run again. If it is not open, delete {owner}.")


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


def write_files(paths: Sequence[Path], render: Callable[[Path, BinaryIO], None], inputs: Iterable[Path] = ()) -> None:
    """Nothing is moved into place until everything is written, and a failed move undoes the ones before it."""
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
        raise OutputError(f"Cannot write to {paths[0].parent}: {reason}. Choose another folder with -o.") from error
    finally:
        for leftover in (*drafts.values(), *backups.values()):
            with suppress(OSError):
                leftover.unlink()
