"""Reads logs and tables of lives, each from a grid of its own, as one history."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from planner.common.arrays import joined
from planner.common.phrases import count, quoted
from planner.common.problems import Cure, Problem
from planner.history.events import Log, Register, log_of
from planner.history.life_data import LifeData
from planner.history.lives import lives_by_type
from planner.history.log_end import end_of
from planner.history.orders import hours_of, orders_of
from planner.history.recognising import VOCABULARY, is_log
from planner.history.spans import FIRST_SPANS, records_of
from planner.history.survey import survey_log
from planner.history.unused_columns import warn_of_unused
from planner.settings import Settings
from planner.sheets.bad_cells import ignore_bad_cells, unused_sheet
from planner.sheets.cells import shown
from planner.sheets.dates import EARLIEST
from planner.sheets.layout import Grid, cells_of
from planner.sheets.proposing import propose
from planner.sheets.reader import fill_blanks, table_of
from planner.sheets.reading import ReadingOptions
from planner.sheets.spellings import name_key
from planner.sheets.table import Table

_ENDLESS = re.compile(r"\+?(?:inf|infinity|∞)", re.IGNORECASE)
_TITLES = {"id": "Asset", "task": "Component", "date": "Date", "event": "Kind of work", "duration": "Stop"}
_NO_TEXTS = np.empty(0, dtype=object)
_NO_REGISTER = Register(_NO_TEXTS, _NO_TEXTS, _NO_TEXTS, _NO_TEXTS, np.empty(0), np.empty(0, dtype=bool), (0, 1.0))


@dataclass(frozen=True)
class History:
    """A history is all the logs and tables of lives of a run, read as lives."""

    tables: list[Table]
    from_lives: list[LifeData]
    """These come from tables of lives, one for each type."""
    from_logs: list[LifeData]
    """These come from logs, in the order of their groups' numbers."""
    log: Log | None
    doubts: list[Problem]
    end: date | None = None
    """This is the date on which the log was taken to end."""

    @property
    def problems(self) -> list[Problem]:
        own = (table.grid.on_its_sheet(problem) for table in self.tables for problem in table.problems)
        return [*dict.fromkeys(own), *self.doubts]

    @property
    def hours_assumed(self) -> bool:
        readings = (reading for table in self.tables for reading in table.readings)
        return any(
            r.assumed and r.unit == "hours" and r.field in ("time", "entry", "meter", "time_from") for r in readings
        )


def _without_infinity(table: Table) -> None:
    if values := table.values.get("time_to"):
        column = table.grid.columns[table.indices["time_to"]]
        rows = {row for row in values.faults if _ENDLESS.fullmatch(shown(column[row]))}
        values.faults = {row: error for row, error in values.faults.items() if row not in rows}
        table.problems = [
            problem for problem in table.problems if problem.field != "time_to" or problem.entry not in rows
        ]


def _opening(table: Table) -> str:
    """Say what a log would be read as."""
    named = not re.search(r"\.\w{2,4}$", table.grid.sheet or "")  # a text file's only table bears its name
    subject = f"The sheet {quoted(table.grid.sheet)}" if named and table.grid.sheet else "This"
    words = f"{subject} looks like a work-order log: {count(len(table), 'order')}"
    headers = {reading.field: quoted(reading.header or reading.letter) for reading in table.readings}
    if "id" in headers:
        words += f" on {count(len(set(table['id']) - {''}), 'asset')} ({headers['id']})"
    if "date" in headers and len(dates := table["date"][table["date"] >= np.datetime64(EARLIEST)]):
        words += f", dated by {headers['date']}, from {dates.min().item():%B %Y} to {dates.max().item():%B %Y}"
    return f"{words}."


def _table(grid: Grid, options: ReadingOptions, prefix: str) -> tuple[Table, bool]:
    """Read a history, and tell whether it is a log. A log has its own rule for untidy rows."""
    table = table_of(grid, VOCABULARY, options, findings=survey_log(grid, options, prefix).findings)
    _without_infinity(table)
    if (index := table.findings.beside.get("number")) is not None:
        pairs = zip(table["id"], map(shown, cells_of(grid.columns[index])), strict=True)
        table.editable("id").data = np.array(
            [name and f"{name} {number}".strip() for name, number in pairs], dtype=object
        )
    fill_blanks(table, options)
    if not (logged := is_log(table, options)):
        _ignore_bad_cells(table)
    warn_of_unused(table, options, logged)
    if table.findings.cures:
        propose(table, _opening(table), _TITLES)

    return table, logged


def _ignore_bad_cells(table: Table) -> None:
    """Ignore the bad cells that a life can do without, under headers that the first release only carried along."""
    timed = table.given("time", "in_service")
    needed = {"time_from": ~timed, "time_to": ~timed, "censored": ~table.given("event", "failed_on", "time_to")}
    for name in list(table.values):
        ignore_bad_cells(table, name, needed.get(name, name == "event" and not table.given("failed_on").any()))


def _merge_by_type(found: list[LifeData], problems: list[Problem]) -> list[LifeData]:
    """Join the lives that several tables give for one type."""
    by_type: dict[str, LifeData] = {}
    for records in found:
        if (first := by_type.setdefault(name_key(records.type), records)) is records:
            continue
        if (first.measure, first.dated) != (records.measure, records.dated):
            message = (
                f"The histories measure the type {quoted(records.type)} in different ways. Give them alike, or use "
                "only one."
            )
            problems.append(Problem("error", message, field="history"))
        by_type[name_key(records.type)] = replace(first, lives=joined([first.lives, records.lives]))
    return list(by_type.values())


def read_history(
    grids: Sequence[tuple[Grid, ReadingOptions]],
    settings: Settings,
    register: Register | None = None,
    today: date | None = None,
    spare: Sequence[Grid] = (),
    with_tasks: Callable[[pd.DataFrame], Register] | None = None,
) -> History:
    """Read the tables as one history, in which events after ``today`` have not happened yet.

    The ``spare`` ones are sheets that the first release planned without. One that has an error is left unused.
    ``with_tasks`` gives the register anew once the orders are known, so that it can take its tasks from them.
    """
    until, last = (
        None if day is None else float(hours_of(np.datetime64(day)))
        for day in (settings.until, min(filter(None, (settings.until, today)), default=None))
    )
    minimal, meter = settings.repair == "minimal", (register or _NO_REGISTER).meter
    tables, lives, orders, doubts = list[Table](), list[LifeData](), list[pd.DataFrame](), list[Problem]()
    for grid, options in grids:
        table, logged = _table(grid, options, f"{grid.sheet}!" if grid.sheet and (register or len(grids) > 1) else "")
        own_lives = [] if logged else lives_by_type(table, settings.until)
        own_orders = [orders_of(table, np.inf if last is None else last, meter, register is None)] if logged else []
        errors = [problem for problem in table.problems if problem.severity == "error"]
        if errors and any(grid is other for other in spare):
            doubts.append(unused_sheet(grid.sheet, errors[0]))
        else:
            tables, lives, orders = [*tables, table], lives + own_lives, orders + own_orders
    lived = _merge_by_type(lives, doubts)
    if minimal and not orders:
        message = "Minimal repair was not used: it needs a log, with each asset's events in turn."
        doubts.append(Problem("warning", message, field="repair", cures=(Cure("repair", "renews"),)))
    if not sum(map(len, orders)):
        return History(tables, lived, [], None, doubts)
    every = pd.concat(orders, ignore_index=True)
    log = log_of(every, with_tasks(every) if with_tasks else register or _NO_REGISTER, minimal)
    end, strays = (until, []) if until is not None else end_of(log)
    logged_lives, problems = records_of(log, end, until is not None, minimal)
    if today:  # a plan leaves out the spans that began before the log
        problems = [problem for problem in problems if problem.kind != FIRST_SPANS]
    last_day = None if np.isnan(end) else date(1970, 1, 1) + timedelta(end // 24)
    return History(tables, lived, logged_lives, log, doubts + log.problems + strays + problems, last_day)
