"""Decides what kind of table a sheet holds: a task list, a register, a grid, a schedule, a log or a table of lives."""

from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from planner.history import recognising
from planner.history.statuses import is_done
from planner.history.surveying import kinds_merit, survey_log
from planner.history.work_kinds import kind_of_work
from planner.inventory.fields import FIELDS
from planner.inventory.surveying import gives_periods, survey_tasks
from planner.sheets.layout import Grid
from planner.sheets.profiles import MOST
from planner.sheets.reading import ReadingOptions
from planner.sheets.scopes import Scope, routed
from planner.sheets.survey import Survey


class TableKind(StrEnum):
    TASKS = "task list"
    REGISTER = "register of assets"
    GRID = "yearly grid"
    SCHEDULE = "dated schedule"
    LOG = "work-order log"
    LIVES = "table of lives"
    OTHER = "table of something else"

    @property
    def is_history(self) -> bool:
        return self in (TableKind.LOG, TableKind.LIVES)

    @property
    def gives_periods(self) -> bool:
        return self in (TableKind.TASKS, TableKind.GRID, TableKind.SCHEDULE)


@dataclass(frozen=True)
class Surveyed:
    """A table, looked at both as an inventory and, unless its known headers rule that out, as a history."""

    kind: TableKind
    as_tasks: Survey
    as_log: Survey | None = None

    @property
    def by_headers(self) -> bool:
        """Tell whether its known headers alone make it an inventory."""
        return not self.as_tasks.findings.by_content


def has_failures(log: Survey) -> bool:
    """Tell whether some row of a log is known to be a breakdown."""
    event = log.column("event")
    stated = [choice.meaning for choice in (*log.findings.values, *log.options.value)]
    told = "failure" in [*stated, *(value for _, value in (*log.findings.fills, *log.options.set))]
    worded = event and event.share(lambda text: (kind := kind_of_work(text)) and kind.meaning == "failure")
    return bool(told or worded or log.has("failed_on"))


def _is_schedule(tasks: Survey, log: Survey) -> bool:
    """Tell whether dated rows are work that is planned: a date's header says so, or many are still open."""
    if has_failures(log) or ((event := log.column("event")) and not kinds_merit(event) and event.speaks_of("type")):
        return False
    if (index := tasks.findings.beside.get("status")) is not None and tasks.profiles[index].share(is_done) < MOST:
        return tasks.has("next_due") or "date" in tasks.findings.beside
    if tasks.has("next_due"):
        return "done" not in tasks.findings.beside or not log.has("event")
    if (index := tasks.findings.beside.get("date")) is None:
        return False
    return bool(np.mean(tasks.profiles[index].dates(tasks.date_order) > np.datetime64("today")) > 1 - MOST)


def _kind(tasks: Survey, log: Survey) -> TableKind:
    fields = {name for name in recognising.VOCABULARY.fields if log.has(name)}
    history = TableKind.LOG if log.has("date") or not log.has("time", "time_from", "in_service") else TableKind.LIVES
    dated_by_headers = any(
        tasks.is_chosen(name) or name in tasks.mapper.columns for name in ("last_service", "next_due")
    )
    if not log.findings.by_content and recognising.is_history(fields) and not dated_by_headers:
        return history
    period = tasks.column("current_period")
    logged = log.has("date", "failed_on") and has_failures(log) and not log.findings.fills
    if gives_periods(tasks) and not (logged and not (period and period.filled > MOST)):
        return TableKind.GRID if tasks.findings.grid and not period else TableKind.TASKS
    if _is_schedule(tasks, log):
        return TableKind.SCHEDULE
    asset = log.column("id")
    if logged or (log.has("date") and asset and asset.variety < 0.9):
        return TableKind.LOG
    if (
        recognising.is_history(fields)
        and not dated_by_headers
        and (log.has("event") or not log.has("date") or not asset)
    ):
        return history
    named = tasks.column("id") or tasks.column("name")
    return TableKind.REGISTER if named and named.speaks_of("asset", "code") and named.filled > MOST else TableKind.OTHER


def surveyed(grid: Grid, options: ReadingOptions, file: str = "") -> Surveyed:
    """Look at a table's headers and cells, with those of the user's options that may be meant for it."""
    (own,) = routed(options, [Scope(file, grid, {*FIELDS, *recognising.VOCABULARY.fields})])
    tasks = survey_tasks(grid, replace(own, column=tuple(c for c in own.column if c.field in {*FIELDS, "ignore"})))
    if not tasks.findings.by_content:
        return Surveyed(TableKind.TASKS, tasks)
    log = survey_log(grid, own)
    return Surveyed(_kind(tasks, log), tasks, log)
