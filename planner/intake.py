"""Everything between a file and the formulas: read, fill from history, check, and leave out what is invalid."""

import hashlib
import os
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from planner.arrays import Array, Ints, Mask, Texts
from planner.history.reading import History, history_sheet, read_history, split_options
from planner.history.verdict import Verdict
from planner.inventory.assets import CORE_FIELDS, VOCABULARY, Identity, check_limits, convert_usage, identify
from planner.inventory.files import InputFile
from planner.inventory.holiday_file import holidays_in
from planner.inventory.reader import Source, read_table
from planner.inventory.table import Table
from planner.modelling import Modelled, model_rows
from planner.modelling.fitted import fill_from_history
from planner.phrases import quoted
from planner.problems import InventoryError, Problem, refusal
from planner.schedule.working_days import country_holidays, holiday_years
from planner.settings import Settings
from planner.version import __version__


def as_source(source: str | os.PathLike[str] | Source) -> Source:
    return source if isinstance(source, pd.DataFrame | InputFile) else InputFile.load(Path(source))


def provenance(source: Source, others: dict[str, InputFile] | None = None) -> dict[str, Any]:
    """What an output records so that it can be made again. A DataFrame's hash is that of its CSV text."""
    if isinstance(source, pd.DataFrame):
        name, digest = "DataFrame", hashlib.sha256(source.to_csv().encode(errors="replace")).hexdigest()
    else:
        name, digest = source.name, source.sha256
    beside = {role: {"name": file.name, "sha256": file.sha256} for role, file in (others or {}).items()}
    return {"planner_version": __version__, "input": {"name": name, "sha256": digest, **beside}}


def rows_to_use(table: Table, problems: list[Problem], skip_invalid: bool) -> Ints:
    """The valid rows. Raises unless every error is in a row, those rows may be skipped, and some are left."""
    valid = np.flatnonzero(~table.invalid())
    errors = [problem for problem in problems if problem.severity == "error"]
    if errors and not (skip_invalid and len(valid) and all(problem.row for problem in errors)):
        raise InventoryError(problems)
    return valid


@dataclass
class Intake:
    """A read inventory with all its problems; making one raises only if there is no table to show."""

    source: Source
    settings: Settings
    table: Table
    who: Identity
    modelled: Modelled
    fitted: Texts
    """For each row, the fit that gave its law, or ''."""
    verdicts: list[Verdict]
    history: History | None
    holidays: list[date]
    other_files: dict[str, InputFile] = field(default_factory=dict)

    @property
    def problems(self) -> list[Problem]:
        return self.table.problems + (self.history.table.problems if self.history else [])

    @property
    def paths(self) -> list[Path]:
        """The files that no output may replace."""
        return [
            file.path for file in (self.source, *self.other_files.values()) if isinstance(file, InputFile) and file.path
        ]

    def valid_rows(self) -> Ints:
        return rows_to_use(self.table, self.problems, self.settings.skip_invalid)

    def columns(self, rows: Ints) -> dict[str, Array]:
        whole = len(rows) == len(self.table)
        return {name: values if whole else values[rows] for name, values in self.modelled.columns.items()}

    def refuse(self, rows: Ints, message: str) -> None:
        self.table.problems += [self.table.problem(row, "id", "unsolved", message) for row in rows.tolist()]

    def located(self, problem: Problem) -> Problem:
        """A problem that knows only its row, with its sheet and cell."""
        if problem.row is None:
            return problem
        position, table = int(np.searchsorted(self.table.grid.rows, problem.row)), self.table
        cell = next(
            (cell for name in (problem.field or "id", "id", "name") if (cell := table.cell(name, position))), None
        )
        return replace(problem, sheet=table.grid.sheet, cell=cell)

    @property
    def left_out(self) -> Mask:
        return self.table.invalid()


def _holidays(settings: Settings, files: dict[str, InputFile]) -> list[date]:
    if not isinstance(name := settings.holidays, str):
        return list(name or ())
    if (days := country_holidays(name, holiday_years(settings))) is not None:
        return days
    if not os.path.isfile(name):
        message = f"--holidays {quoted(name)} is neither a file of dates nor a country code such as DE, UA or US-CA."
        raise refusal(message, field="holidays")
    files["holidays"] = InputFile.load(Path(name))
    return holidays_in(files["holidays"], settings)


def _history(source: Source, settings: Settings, files: dict[str, InputFile]) -> History | None:
    if settings.history:
        files["history"] = InputFile.load(Path(settings.history))
        return read_history(files["history"], settings)
    if isinstance(source, InputFile) and source.is_workbook and (sheet := history_sheet(source, settings)):
        return read_history(source, replace(settings, sheet=sheet))
    return None


def take_in(source: Source, settings: Settings) -> Intake:
    for_inventory, for_history = split_options(settings)
    table = read_table(source, VOCABULARY, CORE_FIELDS, for_inventory)
    files: dict[str, InputFile] = {}
    holidays, history = [], None
    try:
        holidays = _holidays(settings, files)
    except InventoryError as error:
        table.problems += [replace(problem, row=None) for problem in error.problems]
    # A History sheet that no row needs may be any kind of log, so it is not held to our form.
    if settings.history or (table.given("type") & ~table.given("mtbf", "failure_rate", "scale")).any():
        try:
            history = _history(source, for_history, files)
        except InventoryError as error:
            table.problems += error.problems
    if history is None and (for_history.column or for_history.set):
        options = ", ".join([*map(str, for_history.column), *map("=".join, for_history.set)])
        table.problems.append(
            Problem("error", f"{options}: that field belongs to a failure history, and none was read.")
        )
    fitted, verdicts = (
        fill_from_history(table, history.records) if history else (np.full(len(table), "", dtype=object), [])
    )
    who = identify(table)
    convert_usage(table)
    check_limits(table, settings.start)
    modelled = model_rows(table, settings.criterion)
    return Intake(source, settings, table, who, modelled, fitted, verdicts, history, holidays, files)
