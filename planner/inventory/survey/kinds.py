"""Decides what kind of table a sheet holds: a task list, a register, a grid, a schedule, a log or a table of lives."""

from dataclasses import dataclass, replace
from enum import StrEnum

import pandas as pd

from planner.history import recognising
from planner.history.statuses import is_done
from planner.history.survey import survey_log
from planner.history.survey.work_kinds import kinds_merit
from planner.history.work_kinds import kind_of_work
from planner.inventory.fields import FIELDS
from planner.inventory.survey import survey_tasks
from planner.inventory.survey.dates import dates_keep_a_rhythm
from planner.inventory.survey.periods import implies_periods
from planner.sheets.layout import Grid
from planner.sheets.period_words import period_or_doubtful_word
from planner.sheets.profiles import MOST
from planner.sheets.reading import ReadingOptions
from planner.sheets.scopes import Scope, route_options
from planner.sheets.survey import Survey

_REPEATING = 0.9  # distinct assets for each row; a register names each once, and a log repeats some


class TableKind(StrEnum):
    """A table is of one of these kinds. Each value is what messages call it."""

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
class ClassifiedTable:
    """This is a table's kind, with its survey as an inventory and, unless its headers rule that out, as a history."""

    kind: TableKind
    as_tasks: Survey
    as_log: Survey | None = None

    @property
    def is_a_plan(self) -> bool:
        """Tell whether it plainly lists work that is to be done. Open orders alone may be reports of faults."""
        return self.kind.gives_periods and (
            self.kind is not TableKind.SCHEDULE or self.as_tasks.has("next_due", "task")
        )

    @property
    def lists_named_plans(self) -> bool:
        """Tell whether its orders name plans such as 'Monthly check' and 'Annual overhaul'. A log would merge them."""
        beside = self.as_tasks.findings.beside
        index = beside.get("worded period", beside.get("worded period for the rest"))
        if index is None or (self.as_log and self.as_log.has("task")):
            return False
        return len(set(map(period_or_doubtful_word, self.as_tasks.profiles[index].counts)) - {""}) > 1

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


def _is_a_daily_card(tasks: Survey) -> bool:
    """Tell whether the rows are a meter's readings on most days, and name no job."""
    days = pd.Series(tasks.profiles[tasks.findings.beside["date"]].dates(tasks.date_order)).dropna()
    return tasks.has("meter") and not tasks.has("task") and days.nunique() > (days.max() - days.min()).days / 2


def _is_schedule(tasks: Survey, log: Survey) -> bool:
    """Tell whether dated rows are planned work: a header says so, many are still open, or the dates keep a rhythm."""
    beside, event = tasks.findings.beside, log.column("event")
    if has_failures(log) or (
        event and not kinds_merit(event) and event.speaks_of("type") and not tasks.has("next_due")
    ):
        return False
    if "status" in beside and tasks.profiles[beside["status"]].share(is_done) < MOST:
        return tasks.has("next_due") or "date" in beside
    if tasks.has("next_due"):
        return "done" not in beside or not event
    return "date" in beside and not event and dates_keep_a_rhythm(tasks) and not _is_a_daily_card(tasks)


def _states_periods(tasks: Survey, log: Survey) -> bool:
    """Tell whether a table says how often its jobs are done. In a log of failures, only a full column can."""
    period, worded = tasks.column("current_period"), "worded period" in tasks.findings.beside
    if log.has("date", "failed_on") and has_failures(log) and not (log.findings.fills or tasks.findings.year_grid):
        return worded or bool(period and period.filled_share > MOST and period.speaks_of("period"))
    return worded or tasks.has("current_period", "on_days") or implies_periods(tasks)


def _is_log(log: Survey) -> bool:
    """Tell whether dated rows are orders: some are failures, or the same assets come again and again."""
    asset = log.column("id")
    repeats = bool(asset and asset.variety < _REPEATING and (asset.topics or asset.holds_codes))
    return log.has("date", "failed_on") and (has_failures(log) or repeats)


def _kind(tasks: Survey, log: Survey) -> TableKind:
    """Decide a table's kind from its two surveys. Known headers come first, then periods, then dates."""
    fields = {name for name in recognising.VOCABULARY.fields if log.has(name)}
    history = TableKind.LOG if log.has("date") or not log.has("time", "time_from", "in_service") else TableKind.LIVES
    titled_as_history = recognising.is_history(fields) and not tasks.mapper.columns.keys() & {
        "last_service",
        "next_due",
    }
    status = tasks.findings.beside.get("status")
    if status is not None and tasks.profiles[status].holds_flags and tasks.has("task") and dates_keep_a_rhythm(tasks):
        return TableKind.SCHEDULE  # in which a yes is a job that was done, and no failure
    if (titled_as_history and not log.findings.by_content) or (log.is_chosen("event") and log.has("date")):
        return history
    if _states_periods(tasks, log):
        return TableKind.GRID if tasks.findings.year_grid and not tasks.has("current_period") else TableKind.TASKS
    if _is_schedule(tasks, log):
        return TableKind.SCHEDULE
    if _is_log(log):
        return TableKind.LOG
    if titled_as_history and (log.has("event") or not log.has("date") or not log.has("id")):
        return history
    named = tasks.column("id") or tasks.column("name")
    return (
        TableKind.REGISTER
        if named and named.speaks_of("asset", "code") and named.filled_share > MOST
        else TableKind.OTHER
    )


def classify_table(grid: Grid, options: ReadingOptions, file: str = "") -> ClassifiedTable:
    """Look at a table's headers and cells, with those of the user's options that may be meant for it."""
    (own,) = route_options(options, [Scope(file, grid, {*FIELDS, *recognising.VOCABULARY.fields})])
    tasks = survey_tasks(grid, replace(own, column=tuple(c for c in own.column if c.field in {*FIELDS, "ignore"})))
    if not tasks.findings.by_content:
        return ClassifiedTable(TableKind.TASKS, tasks)
    log = survey_log(grid, own)
    return ClassifiedTable(_kind(tasks, log), tasks, log)
