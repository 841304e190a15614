"""Takes a run from its files to an inventory: it reads them, fills blanks from the history, and checks the rows."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from planner.common.arrays import Ints
from planner.common.phrases import quoted
from planner.common.problems import InventoryError, Problem
from planner.common.proposal import with_one_proposal
from planner.common.working_days import WorkingDays
from planner.history.reading import History
from planner.history.work_records import WorkRecord, in_order
from planner.inventory.assets import Assets, assets_of
from planner.inventory.days_off import working_days
from planner.inventory.exceptions import ExceptionRow, MatchedException, match_exceptions, read_exceptions
from planner.inventory.history_facts import HistoryFacts
from planner.inventory.identity import Identity, identify
from planner.inventory.includes import included_rows, share_records
from planner.inventory.join_tables import join_tables
from planner.inventory.period_checks import check_dates
from planner.inventory.sources import find_sources
from planner.settings import Settings
from planner.sheets.files import InputFile
from planner.sheets.findings import Depth
from planner.sheets.reading import Reading
from planner.sheets.source import FileFinder, Source
from planner.sheets.spellings import name_key, unify_spellings
from planner.sheets.table import Table, readings_of


@dataclass(frozen=True)
class Inventory:
    """An inventory holds every row, valid or not, with all its problems.

    Making one raises only if there is no table.
    """

    source: Source
    settings: Settings
    table: Table
    assets: Assets
    by_type: list[Table]
    history: History | None
    days: WorkingDays
    other_files: dict[str, InputFile]

    records: list[WorkRecord]
    """These are the services and meter readings that the plan carries forward."""
    includes: dict[int, list[int]]
    """For each row that replaces other tasks, this lists all their rows."""
    exceptions: list[MatchedException]

    @property
    def problems(self) -> list[Problem]:
        grid = self.table.grid
        own = map(grid.on_its_sheet, self.table.problems) if grid.parts or grid.linked else self.table.problems
        return with_one_proposal(dict.fromkeys([*own, *(self.history.problems if self.history else [])]))

    @property
    def readings(self) -> list[Reading]:
        return readings_of([self.table, *self.by_type, *(self.history.tables if self.history else [])])

    @property
    def paths(self) -> list[Path]:
        """Return the files that no output may replace."""
        files = [self.source, *(file for role, file in self.other_files.items() if role != "previous")]
        return [file.path for file in files if isinstance(file, InputFile) and file.path]

    def valid_rows(self) -> Ints:
        return self.table.rows_to_use(self.problems, self.settings.skip_invalid)

    def refuse_rows(self, rows: Ints, message: str) -> "Inventory":
        refused = [self.table.problem(row, "id", "unsolved", message) for row in rows.tolist()]
        return replace(self, table=replace(self.table, problems=self.table.problems + refused))

    def locate(self, problem: Problem) -> Problem:
        """Add the sheet and the cell to a problem that knows only its row."""
        if problem.row is None:
            return problem
        table, position = self.table, problem.entry
        position = int(np.argmax(table.grid.rows == problem.row)) if position is None else position
        name = next((name for name in (problem.field or "id", "id", "name") if table.cell(name, position)), "id")
        place = table.problem(position, name, "", "")
        return table.grid.on_its_sheet(replace(problem, sheet=place.sheet, cell=place.cell, row=place.row))

    def raise_errors(self, found: Iterable[Problem]) -> None:
        """Stop if a later step found an error, and show the warnings of reading beside it."""
        problems = list(map(self.locate, found))
        if any(problem.severity == "error" for problem in problems):
            raise InventoryError([*problems, *self.problems])


@dataclass(frozen=True)
class TaskRows:
    """These are the tasks as the files give them, before a previous plan adds what has been done since."""

    source: Source
    settings: Settings
    table: Table
    who: Identity
    facts: HistoryFacts
    by_type: list[Table]
    history: History | None
    days: WorkingDays
    files: dict[str, InputFile]
    exceptions: list[ExceptionRow]


def read_rows(source: Source, settings: Settings, shelf: FileFinder, depth: Depth) -> TaskRows:
    """Read and join all the tables of a run."""
    sources = find_sources(source, settings, shelf, depth)
    table, lenders, history, facts = join_tables(sources, settings, depth)
    days, holiday_file, doubts = working_days(settings, shelf)
    table.problems += doubts
    unify_spellings(table, "crew")
    who = identify(table, settings.group == "asset")
    check_dates(table, settings.start)
    files = ({"holidays": holiday_file} if holiday_file else {}) | sources.files
    said, faults = read_exceptions(sources.exceptions, settings.reading) if sources.exceptions else ([], [])
    table.problems += faults
    return TaskRows(source, settings, table, who, facts, lenders, history, days, files, said)


def inventory_of(rows: TaskRows, work: list[WorkRecord], for_audit: bool) -> Inventory:
    """Work out each row's figures. ``work`` are the services that a previous plan hands on."""
    table, settings = rows.table, rows.settings
    includes = included_rows(table, rows.who)
    share_records(table, rows.facts, includes)
    assets, readings = assets_of(table, rows.who, rows.facts, settings, for_audit)
    crews = set(map(name_key, pd.unique(assets.crew))) if settings.crew_hours else set()
    for crew in (crew for crew, _ in settings.crew_hours if crew and name_key(crew) not in crews):
        message = (
            f"You gave hours for the crew {quoted(crew)}, which no row has. Check its spelling, or name each task's "
            f"crew in {table.column_for('crew')}."
        )
        table.problems.append(Problem("error", message, field="crew_hours"))
    if for_audit and not table.given("current_period").any():
        table.require(np.ones(len(table), dtype=bool), ["current_period"], "an audit of today's practice")
    records, exceptions = (
        in_order([*readings, *work]),
        match_exceptions(rows.exceptions, table, rows.who, settings.start),
    )
    return Inventory(
        rows.source,
        settings,
        table,
        assets,
        rows.by_type,
        rows.history,
        rows.days,
        rows.files,
        records,
        includes,
        exceptions,
    )
