"""Everything between a file and the formulas: read, fill from history, and check."""

from collections.abc import Callable, Iterable, Set
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from planner.common.arrays import Ints
from planner.common.phrases import quoted
from planner.common.problems import InventoryError, Problem
from planner.common.working_days import WorkingDays
from planner.history.reading import History, history_sheet, read_history, split_options
from planner.inventory.assets import Assets, assets_of
from planner.inventory.days_off import working_days
from planner.inventory.fields import FIELDS, LIFE_FIELDS
from planner.inventory.fitted import fill_from_history
from planner.inventory.request import Request
from planner.inventory.sequel import Sequel, continued
from planner.settings import Settings
from planner.sheets.files import InputFile
from planner.sheets.headers import Vocabulary
from planner.sheets.layout import Grid
from planner.sheets.names import name_key, unify
from planner.sheets.reader import read_grid, table_of
from planner.sheets.reading import ReadingOptions
from planner.sheets.source import Source
from planner.sheets.table import Table

VOCABULARY = Vocabulary(FIELDS)
CORE_FIELDS = (*LIFE_FIELDS, "max_period", "repair_time")
CARRIED = "carried along"


@dataclass(frozen=True)
class Inventory:
    """Every row, valid or not, with all its problems; making one raises only if there is no table to show."""

    source: Source
    settings: Settings
    table: Table
    assets: Assets
    history: History | None
    days: WorkingDays
    other_files: dict[str, InputFile]
    sequel: Sequel | None

    @property
    def problems(self) -> list[Problem]:
        return self.table.problems + (self.history.table.problems if self.history else [])

    @property
    def paths(self) -> list[Path]:
        """The files that no output may replace."""
        files = [self.source, *(file for role, file in self.other_files.items() if role != "previous")]
        return [file.path for file in files if isinstance(file, InputFile) and file.path]

    def valid_rows(self) -> Ints:
        return self.table.rows_to_use(self.problems, self.settings.skip_invalid)

    def refusing(self, rows: Ints, message: str) -> "Inventory":
        refused = [self.table.problem(row, "id", "unsolved", message) for row in rows.tolist()]
        return replace(self, table=replace(self.table, problems=self.table.problems + refused))

    def located(self, problem: Problem) -> Problem:
        """A problem that knows only its row, with its sheet and cell."""
        if problem.row is None:
            return problem
        position, table = int(np.searchsorted(self.table.grid.rows, problem.row)), self.table
        cell = next(
            (cell for name in (problem.field or "id", "id", "name") if (cell := table.cell(name, position))), None
        )
        return replace(problem, sheet=table.grid.sheet, cell=cell)

    def raise_errors(self, found: Iterable[Problem]) -> None:
        """Stop if a later step found an error, and show the warnings of reading beside it."""
        problems = list(map(self.located, found))
        if any(problem.severity == "error" for problem in problems):
            raise InventoryError([*problems, *self.problems])


def _history(source: Source, request: Request, options: ReadingOptions, files: dict[str, InputFile]) -> History | None:
    if name := request.settings.history:
        files["history"] = request.shelf.load(name)
        return read_history(files["history"], options)
    if isinstance(source, InputFile) and source.is_workbook and (sheet := history_sheet(source, options)):
        return read_history(source, replace(options, sheet=sheet))
    return None


def _errors(inventory: Inventory) -> list[Problem]:
    return [problem for problem in inventory.problems if problem.severity == "error"]


def kept_open(read: Callable[[Set[int]], Inventory]) -> Inventory:
    """A file that the first release planned is never refused over a column that it only carried along."""
    whole = read(frozenset())
    if not (later := whole.table.later) or not (errors := _errors(whole)):
        return whole
    before = read(later.keys())
    left = _errors(before)
    if left and not (whole.settings.skip_invalid and len(left) < len(errors) and all(error.row for error in left)):
        return whole
    carry = {index for index, fields in later.items() if any(error.field in fields for error in errors)}
    if len(_errors(found := read(carry))) > len(left):
        found, carry = before, set(later)
    grid = whole.table.grid
    for index in sorted(carry):
        error = next((error for error in errors if error.field in later[index]), errors[0])
        message = (
            f"{quoted(grid.headers[index])} was only carried along, and the plan takes no account of it, because of "
            f"this: {error}"
        )
        place = f"{grid.letters[index]}{grid.header_row}"
        found.table.problems.append(
            Problem("warning", message, grid.sheet, place, min(later[index]), None, CARRIED, error.cures)
        )
    return found


def take_in(source: Source, request: Request, for_audit: bool = False) -> Inventory:
    grid = read_grid(source, VOCABULARY, CORE_FIELDS, split_options(request.settings.reading, FIELDS.keys())[0])
    return kept_open(partial(_read, source, grid, request, for_audit))


def _read(source: Source, grid: Grid, request: Request, for_audit: bool, carry: Set[int]) -> Inventory:
    settings, sequel = request.settings, None
    for_inventory, for_history = split_options(settings.reading, FIELDS.keys())
    table, history = table_of(grid, VOCABULARY, for_inventory, carry), None
    days, holiday_file, doubts = working_days(settings, request.shelf)
    table.problems += doubts
    files = {"holidays": holiday_file} if holiday_file else {}
    unify(table, "type")
    unify(table, "crew")
    # A History sheet that no row needs may be any kind of log, so it is not held to our form.
    if settings.history or (table.given("type") & ~table.given(*LIFE_FIELDS)).any():
        try:
            history = _history(source, request, for_history, files)
        except InventoryError as error:
            table.problems += error.problems
    if history is None and (for_history.column or for_history.set):
        options = ", ".join([*map(str, for_history.column), *map("=".join, for_history.set)])
        table.problems.append(
            Problem("error", f"{options}: that field belongs to a failure history, and none was read.")
        )
    fitted = fill_from_history(table, history.records) if history else np.full(len(table), "", dtype=object)
    assets = assets_of(table, fitted, settings)
    if request.previous:
        files["previous"] = request.previous.file
        assets, sequel = continued(assets, request.previous, settings, table.problems)
    crews = set(map(name_key, pd.unique(assets.crew))) if settings.crew_hours else set()
    for crew in (crew for crew, _ in settings.crew_hours if crew and name_key(crew) not in crews):
        message = (
            f"--crew-hours names the crew {quoted(crew)}, which no row has. Check its spelling, and the crew column."
        )
        table.problems.append(Problem("error", message, field="crew_hours"))
    if for_audit and not table.given("current_period").any():
        table.require(np.ones(len(table), dtype=bool), ["current_period"], "an audit of today's practice")
    return Inventory(source, settings, table, assets, history, days, files, sequel)
