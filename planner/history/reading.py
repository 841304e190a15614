"""Reads logs and tables of lives, each from a grid of its own, as one history."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from planner.common.arrays import joined
from planner.common.phrases import quoted
from planner.common.problems import Cure, Problem
from planner.history.events import Log, Register, log_of
from planner.history.lives import lives_by_type
from planner.history.orders import hours_of, orders_of
from planner.history.recognising import VOCABULARY, is_log, with_log_columns
from planner.history.records import Records
from planner.history.spans import records_of
from planner.history.unused import warn_of_unused
from planner.settings import Settings
from planner.sheets.cells import shown
from planner.sheets.layout import Grid
from planner.sheets.names import name_key
from planner.sheets.reader import fill_blanks, table_of
from planner.sheets.reading import ReadingOptions
from planner.sheets.table import Table

_ENDLESS = re.compile(r"\+?(?:inf|infinity|∞)", re.IGNORECASE)
_NO_TEXTS = np.empty(0, dtype=object)
_NO_REGISTER = Register(_NO_TEXTS, _NO_TEXTS, _NO_TEXTS, _NO_TEXTS, np.empty(0), np.empty(0, dtype=bool), (0, 1.0))


@dataclass(frozen=True)
class History:
    tables: list[Table]
    lived: list[Records]
    """From tables of lives, by type."""
    logged: list[Records]
    """From logs, by the number of their group."""
    log: Log | None
    doubts: list[Problem]

    @property
    def problems(self) -> list[Problem]:
        return [*(problem for table in self.tables for problem in table.problems), *self.doubts]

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


def _read(grid: Grid, options: ReadingOptions, carry: set[int]) -> tuple[Table, bool]:
    table = table_of(grid, VOCABULARY, with_log_columns(grid, options), carry)
    _without_infinity(table)
    fill_blanks(table, options)
    return table, is_log(table, options)


def _table(grid: Grid, options: ReadingOptions) -> tuple[Table, bool]:
    """A table of lives is never refused over a column that the first release only carried along."""
    table, logged = _read(grid, options, set())
    errors = [problem for problem in table.problems if problem.severity == "error"]
    carry = {index for index, fields in table.later.items() if any(error.field in fields for error in errors)}
    if (
        carry
        and not logged
        and not (before := _read(grid, options, carry))[0].invalid().any()
        and before[0].given("event", "failed_on").any()
        and before[0].given("time", "in_service").any()
    ):
        table, logged = before
        for index in sorted(carry):
            message = f"{quoted(grid.headers[index])} was not used, because of this: {errors[0]}"
            table.problems.append(Problem("warning", message, grid.sheet, f"{grid.letters[index]}{grid.header_row}"))
    warn_of_unused(table, options, logged)
    return table, logged


def _pooled(found: list[Records], problems: list[Problem]) -> list[Records]:
    """Several tables may speak of one type."""
    by_type: dict[str, Records] = {}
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
) -> History:
    """Events after ``today`` have not happened yet."""
    read, doubts = [_table(*pair) for pair in grids], list[Problem]()
    lived = _pooled(
        [each for table, logged in read if not logged for each in lives_by_type(table, settings.until)], doubts
    )
    until, last = (
        None if day is None else float(hours_of(np.datetime64(day)))
        for day in (settings.until, min(filter(None, (settings.until, today)), default=None))
    )
    register, tables, minimal = register or _NO_REGISTER, [table for table, _ in read], settings.repair == "minimal"
    orders = [orders_of(table, np.inf if last is None else last, register.meter) for table, logged in read if logged]
    if minimal and not orders:
        message = "--repair minimal was not used: it needs a log, with each asset's events in turn."
        doubts.append(Problem("warning", message, field="repair", cures=(Cure("repair", "renews"),)))
    if not sum(map(len, orders)):
        return History(tables, lived, [], None, doubts)
    log = log_of(pd.concat(orders, ignore_index=True), register, minimal)
    logged, problems = records_of(log, until, minimal)
    return History(tables, lived, logged, log, doubts + problems)
