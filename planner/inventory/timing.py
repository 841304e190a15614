"""Reads when each task may be done: whether at all, from when, on which days, and whether only once."""

import re
from dataclasses import dataclass
from datetime import date
from enum import IntEnum

import numpy as np
import pandas as pd

from planner.common.arrays import Mask, Moments, Texts
from planner.common.durations import HOURS_PER_YEAR
from planner.inventory.due_basis import Length, length_of
from planner.inventory.fields import FIELDS, LIFE_FIELDS, OF_THE_LIFE, PERIOD_FIELDS
from planner.inventory.history_facts import HistoryFacts
from planner.sheets.bad_cells import ignore_bad_cells
from planner.sheets.cells import is_blank
from planner.sheets.field_values import Values
from planner.sheets.languages import phrase_of, word_list
from planner.sheets.named_days import parse_days, split_frequency
from planner.sheets.schema import squash, words
from planner.sheets.table import Table
from planner.sheets.values import Context, read_values

ONCE_HOURS = 100 * HOURS_PER_YEAR
"""A one-off job is planned as a routine of this period, which never comes round again."""
_ONCE = re.compile(r"once|once only|one[ -]?(?:off|time)|single|разово|одноразово", re.IGNORECASE)
_REMARK = re.compile(r"[\d(,;:]|\s[-–—]\s|\s(?:to|on|at|for|after)\s", re.IGNORECASE)  # as in 'Sold to Acme'
_RETIRED = frozenset(map(squash, words(
    "sold, scrapped, scrap, retired, inactive, not active, deactivated, disabled, disposed, disposed of, "
    "decommissioned, written off, write off, archived, deleted, obsolete, removed, withdrawn, traded in, "
    "dismantled, demolished, stolen, end of life, inak"
)))  # fmt: skip


class CountsFrom(IntEnum):
    """A task's next date counts from when its work was done, or from when that was due."""

    BLANK = -1
    DONE = 0
    DUE = 1


@dataclass(frozen=True)
class Timing:
    """These columns say when each row may be serviced, apart from its period."""

    retired: Mask
    """The asset is gone, or the task has ended."""
    once: Mask
    starts_on: Moments
    ends_on: Moments
    on_days: Texts
    counts_from: np.ndarray
    needs_shutdown: Mask
    clock_limit: Length
    clock_period: Length
    """These two are the parts of its max_period and current_period that the calendar counts, and no meter."""
    metered: Mask

    @property
    def bound_to_days(self) -> Mask:
        """Return the rows whose dates follow from something else than their system's visits."""
        dated = ~np.isnat(self.starts_on) | ~np.isnat(self.ends_on)
        return np.asarray(self.once | dated | (self.on_days != "") | (self.counts_from >= 0) | self.needs_shutdown)


def _put_periods(table: Table, rows: list[int], periods: Values) -> None:
    """Give these rows their period, and withdraw the error of any cell that did not read as one."""
    table.editable("current_period").put(np.array(rows, dtype=np.int64), periods)
    mended = set(rows)
    table.problems = [p for p in table.problems if p.field != "current_period" or p.entry not in mended]


def read_worded_frequencies(table: Table) -> None:
    """Read the Frequency cells that say 'once', or that name days, as 'first Wednesday of every month' does."""
    name, faults = "current_period", (table.values.get("current_period") or Values(np.empty(0))).faults
    texts = {row: table.typed_text(name, row) for row in faults}
    if once := [row for row, text in texts.items() if _ONCE.fullmatch(text)]:
        _put_periods(table, once, Values(np.full(len(once), ONCE_HOURS)))
    for text in set(texts.values()):
        if parts := split_frequency(text):
            rows = [row for row in texts if texts[row] == text]
            period = read_values([parts[0] or _period_of(parts[1])] * len(rows), FIELDS[name], Context())
            if not period.faults and not period.trait("bare").any():
                _put_periods(table, rows, period)
                table.editable("on_days").data[rows] = parts[1]


def _period_of(days: str) -> str:
    return "weekly" if parse_days(days).weekly else "monthly"


def is_retired(status: str) -> bool:
    """Tell whether a status, such as 'Sold to Acme' or 'Baja', says that the asset is gone."""
    word = _REMARK.split(status)[0]
    return squash(word) in _RETIRED or phrase_of(word) in word_list("status", "retired")


def retired_rows(table: Table) -> Mask:
    """Return the rows whose asset is gone."""
    if "asset_status" not in table.values:
        return np.zeros(len(table), dtype=bool)
    codes, texts = pd.factorize(table["asset_status"])
    return np.asarray(np.array(list(map(is_retired, texts)))[codes])


def _retire(table: Table, facts: HistoryFacts, start: date) -> Mask:
    """Take the rows of assets that are gone and of tasks that have ended off the calendar, with their errors."""
    rows: Mask = retired_rows(table) | (table["ends_on"].astype("datetime64[D]") < np.datetime64(start))
    if rows.any():
        for name in (*OF_THE_LIFE, *PERIOD_FIELDS, "min_period", "meter", "last_service_meter", "on_days", "next_due"):
            table.clear(name, rows)
        whole_rows = set(table.grid.rows[rows].tolist()) - set(table.grid.rows[~rows].tolist())
        table.problems = [
            problem
            for problem in table.problems
            if not (problem.row in whole_rows if problem.entry is None else problem.entry >= 0 and rows[problem.entry])
        ]
        facts.may_stay_unplanned[rows] = True
    return rows


def _one_offs(table: Table, facts: HistoryFacts, start: date) -> Mask:
    """Find the jobs that are done once, and take those that have been done off the calendar."""
    stated = table["current_period"] == ONCE_HOURS
    planned = table.given(*LIFE_FIELDS, *PERIOD_FIELDS)
    unused = [error.row or 0 for error in table.ignored if error.field in (*LIFE_FIELDS, *PERIOD_FIELDS)]
    bare = table.given("next_due") & ~planned & ~table.given("repair_time") & ~np.isin(table.grid.rows, unused)
    once: Mask = stated | (bare & ~facts.may_stay_unplanned & planned.any())
    if once.any():
        last = table["last_service"]
        done = once & (
            facts.has_newer_service | (last >= table["next_due"]) | (~np.isnat(last) & ~table.given("next_due"))
        )
        table.supply("next_due", once & ~table.given("next_due"), np.datetime64(start, "s"))
        table.supply("current_period", once, ONCE_HOURS)
        for name in ("current_period", "next_due"):
            table.clear(name, done)
        table.clear("last_service", once & ~done)
        facts.may_stay_unplanned[done] = True
    return once


def settle_timing(table: Table, facts: HistoryFacts, start: date) -> tuple[Mask, Mask]:
    """Give the table the periods that its days and dates imply, and return the rows that are retired and one-off."""
    table.report(
        table["ends_on"] < table["starts_on"],
        "ends_on",
        "ends first",
        f"is before {table.field_label('starts_on')}. Correct one of them",
    )
    ignore_bad_cells(table, "ends_on")
    retired = _retire(table, facts, start)
    if "on_days" in table.values:
        table.clear("on_days", np.array(list(map(is_blank, table["on_days"]))))
        if rows := np.flatnonzero(table.given("on_days") & ~table.given(*LIFE_FIELDS, *PERIOD_FIELDS)).tolist():
            _put_periods(
                table,
                rows,
                read_values(list(map(_period_of, table["on_days"][rows])), FIELDS["current_period"], Context()),
            )
    return retired, _one_offs(table, facts, start)


def timing_of(table: Table, retired: Mask, once: Mask, fixed: Mask) -> Timing:
    """Gather the timing, once all periods are in hours."""
    complaint = "is ignored, as the row has life data: its risk depends on when it was really serviced"
    table.report(
        ignored := (table["counts_from"] == CountsFrom.DUE) & ~fixed, "counts_from", "due ignored", complaint, "warning"
    )
    parts = (part for name in PERIOD_FIELDS if (values := table.values.get(name)) for part in (values, *values.others))
    return Timing(
        retired=retired,
        once=once,
        starts_on=table["starts_on"].astype("datetime64[D]"),
        ends_on=table["ends_on"].astype("datetime64[D]"),
        on_days=table["on_days"],
        counts_from=np.where(ignored | np.isnan(table["counts_from"]), CountsFrom.BLANK, table["counts_from"]).astype(
            np.int8
        ),
        needs_shutdown=table["needs_shutdown"] == 1,
        clock_limit=length_of(table, "max_period", metered=False),
        clock_period=length_of(table, "current_period", metered=False),
        metered=np.any([np.zeros(len(table)), *(part.trait("measure") for part in parts)], axis=0),
    )
