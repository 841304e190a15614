"""Joins the inventory, the tasks by type and the history into one table of tasks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from planner.common.arrays import Mask
from planner.common.phrases import count
from planner.common.problems import refusal
from planner.common.proposal import PROPOSAL
from planner.history.events import Register
from planner.history.fits import raise_history_errors
from planner.history.reading import History, read_history
from planner.inventory.by_type import join_by_type
from planner.inventory.failure_counts import life_from_counts
from planner.inventory.fields import FIELDS, LIFE_FIELDS, PERIOD_FIELDS, VOCABULARY
from planner.inventory.from_log import fill_from_history
from planner.inventory.history_facts import HistoryFacts
from planner.inventory.identity import stated_ids
from planner.inventory.implied import with_implied, without_a_period
from planner.inventory.implied.readings_among_dates import move_readings
from planner.inventory.log_register import grid_of_log, register_of, with_logged_components
from planner.inventory.repeated_ids import tell_apart
from planner.inventory.sources import Sources, history_sources
from planner.inventory.survey import survey_tasks
from planner.inventory.survey.job_columns import one_row_a_job
from planner.inventory.survey.kinds import ClassifiedTable, classify_table
from planner.inventory.targets import keep_sil_cells
from planner.inventory.timing import read_worded_frequencies
from planner.settings import Settings
from planner.sheets.bad_cells import QUESTIONS, ignore_bad_cells, ignore_units, with_error
from planner.sheets.files import InputFile
from planner.sheets.findings import Depth
from planner.sheets.layout import Grid
from planner.sheets.meanings import ask_for_periods, offer_to_ignore_words
from planner.sheets.month_dates import with_months_as_dates
from planner.sheets.proposing import propose
from planner.sheets.reader import fill_blanks, table_of
from planner.sheets.reading import ReadingOptions
from planner.sheets.scopes import Scope, route_options
from planner.sheets.spellings import unify_spellings
from planner.sheets.survey import Survey
from planner.sheets.table import Table
from planner.sheets.ticks import with_ticks
from planner.sheets.unit_columns import with_one_column_of_units
from planner.sheets.unknown_units import with_indonesian_days, with_unknown_units_in_periods

_ENOUGH = (*LIFE_FIELDS, "max_period")
"""A row that has one of these fields needs nothing else to have a period, as in the first release."""


_TITLES = {
    "id": "Id",
    "name": "Asset",
    "task": "Job",
    "current_period": "Every",
    "last_service": "Last done",
    "next_due": "Due",
}


@dataclass(frozen=True)
class _Role:
    """A role says what a table is to the run that reads it."""

    helped: bool
    """Other tables may give its rows their periods."""
    depth: Depth
    spare: bool = False
    """The first release did not read it."""


def _has(table: Table, options: ReadingOptions, names: Sequence[str]) -> Mask:
    """Return the rows that have one of these fields, or will get one from --set."""
    return table.given(*names) | any(name.partition("[")[0] in names for name, _ in options.set)


def _opening(table: Table) -> str:
    """Say what a table of tasks would be read as."""
    assets = len(set(stated_ids(table)) - {""})
    whose = f" on {count(assets, 'asset')}" if assets else ""
    return f"This looks like a task list: {count(len(table), 'job')}{whose}."


def _with_readable_cells(grid: Grid, options: ReadingOptions) -> Grid:
    """Return the table with each figure in one cell, in a form that can be read."""
    plain = Survey(grid := with_months_as_dates(with_one_column_of_units(grid)), VOCABULARY, options)
    if plain.has(*_ENOUGH):
        return grid
    with_a_unit = {m.index for m in plain.mapper.columns.values() if m.chosen or m.units is not None}
    return with_unknown_units_in_periods(with_indonesian_days(grid, plain.profiles), plain.profiles, with_a_unit)


def _survey(grid: Grid, options: ReadingOptions, role: _Role) -> Survey:
    """Give each column its meaning, once each job has a row of its own."""
    grid = _with_readable_cells(grid, options)
    jobs = one_row_a_job(Survey(grid, VOCABULARY, options)) if role.depth is Depth.JOBS and not role.helped else None
    prefix = f"{grid.sheet}!" if role.helped and grid.sheet else ""
    survey = survey_tasks(jobs or grid, options, prefix, role.helped, naming=role.depth >= Depth.NAMES)
    survey.findings.reshaped = bool(jobs or grid.linked)
    return survey


def _table(grid: Grid, options: ReadingOptions, settings: Settings, role: _Role) -> Table:
    """Read a table of tasks, and ignore the cells that do not fit where their rows can do without them."""
    survey = _survey(grid, options, role)
    table, spare = table_of(survey.grid, VOCABULARY, options, role.spare, survey.findings), role.spare
    keep_sil_cells(table)
    read_worded_frequencies(table)
    move_readings(table)
    # A row with a repair may still get its life from a history.
    routines = ~_has(table, options, (*_ENOUGH, "repair_time", "repair_cost")) & (not spare)
    # A release planned the table without a period that only its content shows, so that may never refuse it.
    optional = role.helped and table.indices.get("current_period") in survey.findings.columns
    for name in list(table.values):
        needed = (
            routines & (not optional)
            if name == "current_period"
            else with_error(table, name, *QUESTIONS) & routines.any()
        )
        if not (name == "current_period" and routines.any()):
            ignore_units(table, name, with_error(table, name), "the unit beside it cannot be used")
        ignore_bad_cells(table, name, needed)
    table = with_ticks(with_implied(table, settings, role.depth), "current_period", _ENOUGH)
    ignore_bad_cells(table, "current_period", ~_has(table, options, _ENOUGH) & (not spare))
    ask_for_periods(table, "current_period")
    offer_to_ignore_words(table, "last_service")
    unify_spellings(table, "type")
    if table.findings.cures:
        propose(table, _opening(table), _TITLES)
    return table


def _stands_alone(table: Table, options: ReadingOptions, sources: Sources) -> bool:
    """Tell whether the first release planned the register without the sheets that it did not read."""
    lives = any(scope not in sources.later_sheets for scope in sources.histories)
    return bool((_has(table, options, _ENOUGH) | (table.given("type") & lives)).all())


def _route_options(
    sources: Sources, settings: Settings
) -> tuple[ReadingOptions, list[ReadingOptions], list[tuple[Grid, ReadingOptions]]]:
    """Return the options of the inventory, those of each table by type, and each history with its own."""
    blank = Scope("", Grid(None, 1, [], [], [], [], np.empty(0, dtype=np.int64)), FIELDS)
    own, *others = route_options(settings.reading, [sources.main or blank, *sources.by_type, *sources.histories])
    by_type, logged = others[: len(sources.by_type)], others[len(sources.by_type) :]
    return own, by_type, [(scope.grid, options) for scope, options in zip(sources.histories, logged, strict=True)]


def history_of(file: InputFile, settings: Settings) -> History:
    """Read all the logs and tables of lives in a file. A register beside them gives each asset its type."""
    sources = history_sources(file, settings.reading)
    scopes = [*sources.histories, *filter(None, [sources.main])]
    options = route_options(settings.reading, scopes)
    grids = [(scope.grid, own) for scope, own in zip(sources.histories, options, strict=False)]
    register = None
    if sources.main:
        register = register_of(_table(sources.main.grid, options[-1], settings, _Role(helped=True, depth=Depth.NAMES)))
    history = read_history(grids, settings, register)
    refused = len(grids) == 1 and any(problem.severity == "error" for problem in history.problems)
    found = classify_table(*grids[0]) if refused and not _is_dated_work(history) else None
    if found and found.is_a_plan and not _is_log_with_an_mtbf(found, history.tables[0]):
        message = f"This is a {found.kind}, with no failures to fit. Plan it with planner plan."
        raise refusal(message, sheet=grids[0][0].sheet)
    return replace(history, doubts=sources.remarks + history.doubts)


def _is_log_with_an_mtbf(found: ClassifiedTable, as_history: Table) -> bool:
    """Tell whether a log passes for a task list only because its owner works out the MTBF in one of its columns."""
    logged = as_history.indices.keys() >= {"id", "date"} and len(set(as_history["id"])) < len(as_history) / 2
    return logged and found.as_tasks.has("mtbf") and not found.as_tasks.has(*PERIOD_FIELDS, "task")


def _is_dated_work(history: History) -> bool:
    return any(table.indices.keys() >= {"event", "date"} or "time" in table.indices for table in history.tables)


def _inventory_from_log(
    grids: list[tuple[Grid, ReadingOptions]], own: ReadingOptions, settings: Settings
) -> tuple[Table, History, HistoryFacts]:
    """Make the inventory of the assets and tasks that a log names."""
    raise_history_errors(
        history := read_history(grids, settings, today=settings.start), settings.skip_invalid, but=PROPOSAL
    )
    if history.log is None:
        raise refusal(
            "This is a table of lives, which names no assets to plan. Fit it with planner fit, or plan your list of "
            "assets and add it with --history FILE."
        )
    grid = grid_of_log(history, history.log)
    table = _table(grid, replace(own, column=()), settings, _Role(helped=True, depth=Depth.HEADERS))
    table.readings = []
    fill_blanks(table, own)
    fill_from_history(table, history, facts := HistoryFacts.nothing(len(table)), settings, alone=True)
    return table, history, facts


def join_tables(
    sources: Sources, settings: Settings, depth: Depth
) -> tuple[Table, list[Table], History | None, HistoryFacts]:
    """Return one row for each task, with all that the other tables give it."""
    own, others, grids = _route_options(sources, settings)
    if sources.main is None:
        table, log, facts = _inventory_from_log(grids, own, settings)
        table.problems += sources.remarks
        return table, [], log, facts
    helped = bool(sources.by_type) or any(scope not in sources.found_logs for scope in sources.histories)
    tell_apart(table := _table(sources.main.grid, own, settings, _Role(helped, depth)))
    table.problems += sources.remarks
    spare = sources.later_sheets if sources.later_sheets and _stands_alone(table, own, sources) else []
    spare = spare or (sources.found_logs if table.given(*PERIOD_FIELDS).any() else [])
    lenders = [
        _table(scope.grid, options, settings, _Role(helped=True, depth=Depth.HEADERS, spare=scope in spare))
        for scope, options in zip(sources.by_type, others, strict=True)
    ]
    for lender, options in zip(lenders, others, strict=True):
        fill_blanks(lender, options)
    fill_blanks(table, replace(own, set=tuple(pair for pair in own.set if pair[0] == "type")))
    unmatched = np.zeros(len(table), dtype=bool)
    if lenders:
        table, unmatched = join_by_type(table, lenders, spare=all(scope in spare for scope in sources.by_type))
    fill_blanks(table, replace(own, set=tuple(pair for pair in own.set if pair[0] != "type")))

    def with_tasks(orders: pd.DataFrame) -> Register:
        nonlocal table, unmatched
        table, rows = with_logged_components(table, orders)
        unmatched = unmatched[rows]
        return register_of(table)

    optional = [scope.grid for scope in spare]
    history = read_history(grids, settings, register_of(table), settings.start, optional, with_tasks) if grids else None
    facts = HistoryFacts.nothing(len(table))
    facts.may_stay_unplanned[life_from_counts(table, facts, settings.criterion) | (unmatched & ~unmatched.all())] = True
    if table.spare is not None:
        facts.may_stay_unplanned[table.spare] = True
    if history:
        fill_from_history(table, history, facts, settings, alone=False)
    facts.may_stay_unplanned[without_a_period(table, facts.may_stay_unplanned)] = True
    return table, lenders, history, facts
