"""Defines what a table is read from, and how an output records that."""

import hashlib
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from planner.common.phrases import quoted
from planner.common.problems import refusal
from planner.sheets.files import InputFile
from planner.version import __version__

Source = InputFile | pd.DataFrame


def as_source(source: str | os.PathLike[str] | Source) -> Source:
    return source if isinstance(source, pd.DataFrame | InputFile) else InputFile.load(Path(source))


def provenance(source: Source, others: dict[str, InputFile] | None = None) -> dict[str, Any]:
    """Return what an output records so that it can be made again. A DataFrame's hash is that of its CSV text."""
    if isinstance(source, pd.DataFrame):
        name, digest = "DataFrame", hashlib.sha256(source.to_csv().encode(errors="replace")).hexdigest()
    else:
        name, digest = source.name, source.sha256
    beside = {role: {"name": file.name, "sha256": file.sha256} for role, file in (others or {}).items()}
    return {"planner_version": __version__, "input": {"name": name, "sha256": digest, **beside}}


class FileFinder:
    """This finds the files that settings name: on the disk or, for the upload page, only among those that were sent."""

    def __init__(self, files: Mapping[str, InputFile] | None = None) -> None:
        self._files = files

    def has(self, name: str) -> bool:
        return os.path.isfile(name) if self._files is None else name in self._files

    def load(self, name: str) -> InputFile:
        if self._files is None:
            return InputFile.load(Path(name))
        if name not in self._files:
            raise refusal(f"There is no file {quoted(name)} among those that were sent. Add it.")
        return self._files[name]
