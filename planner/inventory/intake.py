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
from planner.history.reading import History
from planner.inventory.assets import Assets, assets_of
from planner.inventory.days_off import working_days
from planner.inventory.gathering import gathered
from planner.inventory.request import Request
from planner.inventory.sequel import Sequel, continued
from planner.inventory.sources import Sources, find_sources
from planner.settings import Settings
from planner.sheets.files import InputFile
from planner.sheets.names import name_key, unify
from planner.sheets.reading import Reading
from planner.sheets.source import Source
from planner.sheets.table import Table, readings_of

CARRIED = "carried along"


@dataclass(frozen=True)
class Inventory:
    """Every row, valid or not, with all its problems; making one raises only if there is no table to show."""

    source: Source
    settings: Settings
    table: Table
    assets: Assets
    by_type: list[Table]
    history: History | None
    days: WorkingDays
    other_files: dict[str, InputFile]
    sequel: Sequel | None

    @property
    def problems(self) -> list[Problem]:
        return list(dict.fromkeys(self.table.problems + (self.history.problems if self.history else [])))

    @property
    def readings(self) -> list[Reading]:
        return readings_of([self.table, *self.by_type, *(self.history.tables if self.history else [])])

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
        table, position = self.table, problem.entry
        position = int(np.argmax(table.grid.rows == problem.row)) if position is None else position
        name = next((name for name in (problem.field or "id", "id", "name") if table.cell(name, position)), "id")
        place = table.problem(position, name, "", "")
        return replace(problem, sheet=place.sheet, cell=place.cell, row=place.row)

    def raise_errors(self, found: Iterable[Problem]) -> None:
        """Stop if a later step found an error, and show the warnings of reading beside it."""
        problems = list(map(self.located, found))
        if any(problem.severity == "error" for problem in problems):
            raise InventoryError([*problems, *self.problems])


def _errors(inventory: Inventory) -> list[Problem]:
    return [problem for problem in inventory.problems if problem.severity == "error"]


def _planned_before(inventory: Inventory, errors: list[Problem]) -> bool:
    """The first release knew no routines."""
    left = _errors(inventory)
    skipped = inventory.settings.skip_invalid and len(left) < len(errors) and all(error.row for error in left)
    return (not left or skipped) and bool(np.isnan(inventory.assets.equipment.routine).all())


def kept_open(read: Callable[[Set[int]], Inventory]) -> Inventory:
    """A file that the first release planned is never refused over a column that it only carried along."""
    whole = read(frozenset())
    if not (later := whole.table.later) or not (errors := _errors(whole)):
        return whole
    before = read(later.keys())
    left = _errors(before)
    if not _planned_before(before, errors):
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
    sources = find_sources(source, request)

    def read(some: Sources) -> Inventory:
        return kept_open(partial(_read, source, some, request, for_audit))

    if not (errors := _errors(whole := read(sources))):
        return whole
    # Nor is it refused over a sheet that the first release did not read.
    faulty = [scope for scope in sources.sheets if any(error.sheet == scope.grid.sheet for error in errors)]
    for left_out in filter(None, (faulty, sources.sheets if len(faulty) < len(sources.sheets) else [])):
        found = read(sources.without(left_out))
        if _planned_before(found, errors) and not found.by_type:
            for scope in left_out:
                error = next((error for error in errors if error.sheet == scope.grid.sheet), errors[0])
                message = (
                    f"The plan takes no account of the sheet {quoted(scope.grid.sheet or '')}, because of this: {error}"
                )
                found.table.problems.append(
                    Problem("warning", message, scope.grid.sheet, kind=CARRIED, cures=error.cures)
                )
            return found
    return whole


def _read(source: Source, sources: Sources, request: Request, for_audit: bool, carry: Set[int]) -> Inventory:
    settings, sequel = request.settings, None
    table, lenders, history, learnt = gathered(sources, settings, carry)
    days, holiday_file, doubts = working_days(settings, request.shelf)
    table.problems += doubts
    files = ({"holidays": holiday_file} if holiday_file else {}) | sources.files
    unify(table, "crew")
    assets = assets_of(table, learnt, settings)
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
    return Inventory(source, settings, table, assets, lenders, history, days, files, sequel)
