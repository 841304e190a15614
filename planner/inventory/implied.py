"""Fills in what a table implies and does not state: names that stand once over a block, and periods."""

import numpy as np
import pandas as pd

from planner.common.arrays import Mask
from planner.common.phrases import count, listing, quoted
from planner.common.problems import Problem
from planner.inventory.dated_jobs import with_one_row_a_job
from planner.inventory.fields import LIFE_FIELDS, PERIOD_FIELDS
from planner.inventory.identity import stated_ids
from planner.inventory.marked_months import with_marked_months
from planner.inventory.timing import retired_rows
from planner.inventory.usage import parts_of
from planner.inventory.usual_periods import LONGEST_DAYS, give_periods, meant_periods, say
from planner.settings import Settings
from planner.sheets.cells import shown
from planner.sheets.findings import PASSED_OVER
from planner.sheets.layout import cells_of
from planner.sheets.misfits import ignore_misfits, with_error
from planner.sheets.table import Table
from planner.sheets.units import MILE, Dimension

_EARLIEST = np.datetime64("1950-01-01")  # an earlier date is a formula's result for a blank
_BLOCK_SHARE = 0.25  # of the rows must lack a name, before blanks are taken as 'the same as above'
_NAMED = 5
_MOST_ROWS_BY_HAND = 20_000  # a longer table is an export, which has no headings


def _fill_names_down(table: Table) -> None:
    """Give a task without an asset the one above it, where each asset is written once, over its block of tasks."""
    ids = stated_ids(table)
    blank = (ids == "") & table.given("task")
    if ids[0] == "" or blank.mean() < _BLOCK_SHARE or ((ids[1:] == ids[:-1]) & (ids[1:] != "")).mean() > 0.05:
        return
    above = np.maximum.accumulate(np.where(ids != "", np.arange(len(table)), 0))
    for name in (name for name in ("id", "name", "system", "type") if name in table.values):
        table.borrow(name, table.taken(np.arange(len(table))), np.where(blank & (table[name] == ""), above, -1))
    table.findings.renames = True
    say(table, f"{count(int(blank.sum()), 'task')} without an asset were given the one that stands above them.")


def _with_headings_as_assets(table: Table) -> Table:
    """Where nothing else names the assets, take the heading over each block of jobs as theirs."""
    if not table.findings.jobs_as_names and ("name" not in table.values or table.given("id", "task").any()):
        return table
    texts = np.array([list(map(shown, cells_of(column))) for column in table.grid.columns], dtype=object)
    worded = np.vectorize(lambda text: bool(text) and not text[:1].isdigit(), otypes=[bool])(texts)
    alone = (
        (worded.sum(axis=0) == 1)
        & ((texts != "").sum(axis=0) <= 2)
        & ~table.given(*PERIOD_FIELDS, "last_service", "next_due")
    )
    alone &= ~np.append(alone[1:], True)
    own = {int(table.grid.rows[row]): texts[worded[:, row].argmax(), row] for row in np.flatnonzero(alone).tolist()}
    headings = pd.Series(table.grid.headings | own, dtype=object).sort_index()
    if len(headings) < 2 or headings.index[0] > table.grid.rows[0]:
        return table
    table = table.only(~alone)
    table.own("task").data = table["name"].copy()
    table.own("name").data = headings.reindex(table.grid.rows, method="ffill").to_numpy(object)
    table.problems = [p for p in table.problems if p.kind != "skipped row" or p.row not in headings.index]
    table.findings.renames = True
    say(table, f"The headings, such as {quoted(headings.iloc[0])}, were taken as the assets of the jobs under them.")
    return table


def _name_by_place(table: Table) -> None:
    """Name a job that has no asset by its place."""
    if (index := table.findings.beside.get("place")) is not None and (blank := stated_ids(table) == "").any():
        table.own("name").data[blank] = np.array(list(map(shown, cells_of(table.grid.columns[index]))), dtype=object)[
            blank
        ]
        table.findings.renames = True


def _doubt_absurd_cells(table: Table) -> None:
    """Do without the dates and periods that formulas make of blank cells, in the columns that were found by content."""
    for name in (name for name, index in table.indices.items() if index in table.findings.columns):
        if name in ("last_service", "next_due"):
            table.report(table[name] < _EARLIEST, name, "absurd", "is too long ago to be meant. Correct it")
        elif name == "current_period":
            endless = (
                (table[name] > 24 * LONGEST_DAYS) & (table.trait(name, "measure") == 0) & ~table.trait(name, "bare")
            )
            table.report(endless, name, "absurd", "is over 30 years. Correct it")
        ignore_misfits(table, name, ~with_error(table, name, "absurd", "impossible"))


def _periods_from_readings(table: Table) -> None:
    """Work out the third of the period, the reading at the last service and the one at the next, from two."""
    if "next_service_meter" not in table.values:
        return
    due, last = table["next_service_meter"], table["last_service_meter"]
    measure = np.maximum.reduce(
        [table.trait(name, "measure") for name in ("next_service_meter", "last_service_meter", "meter")]
    )
    miles = bool(table.trait("next_service_meter", "miles").any())
    if (rows := (due > last) & (measure > 0) & ~table.given(*PERIOD_FIELDS)).any():
        table.supply("current_period", rows, due - last, measure, miles)
        say(table, "Periods were taken as the step from the reading at the last service to the one at the next.")
    own = table.trait("next_service_meter", "measure")
    for part in parts_of(table, "current_period"):
        counts = part.trait("measure")
        # A bare reading is in the period's own unit, which only for miles is not the one that it is kept in.
        step = part.data / np.where((own == 0) & part.trait("miles"), MILE, 1)
        alike = (counts > 0) & (counts != Dimension.TIME) & ((own == 0) | (own == counts))
        table.supply(
            "last_service_meter", alike & (due >= step) & ~table.given("last_service_meter"), due - step, own, miles
        )


def with_implied(table: Table, settings: Settings, naming: bool) -> Table:
    """Return the table with one row for each job, and with the periods that its marks, dates or readings imply."""
    if table.given(*LIFE_FIELDS).any():
        return table
    _doubt_absurd_cells(table)
    if naming:
        table = _with_headings_as_assets(table) if len(table) < _MOST_ROWS_BY_HAND else table
        _fill_names_down(table)
        _name_by_place(table)
    table = with_marked_months(table, settings.start, settings.tolerance)
    table = with_one_row_a_job(table, settings.start) if naming else table
    _periods_from_readings(table)
    if table.findings.by_content:
        days = (table["next_due"] - table["last_service"]) / np.timedelta64(1, "D")
        rows = give_periods(table, *meant_periods(days), "the time between each last date and due date")
        # Such a due date is an expiry, as on a calibration label, so the period is a limit.
        table.borrow(
            "max_period",
            table.taken(np.arange(len(table))),
            np.where(rows, np.arange(len(table)), -1),
            "current_period",
        )
    return table


def without_a_period(table: Table, excused: Mask) -> Mask:
    """Return the rows that stay off the calendar for want of a period, and name them.

    They are those that --value waives, and any in a table whose periods only its content showed.
    """
    lacking = ~table.given(*LIFE_FIELDS, *PERIOD_FIELDS, "on_days") & ~retired_rows(table) & ~excused
    index = table.indices.get("current_period")
    forgiven = (
        table.findings.by_content and index not in table.findings.strict and bool(table.given(*PERIOD_FIELDS).any())
    )
    rows = lacking & (forgiven | np.isin(table.grid.rows, list(table.waived)))
    once = rows & table.given("next_due") & ~np.isin(table.grid.rows, list(table.waived))
    for found, fate in ((rows & ~once, "not on the calendar"), (once, "planned once, for the due date")):
        if found.any():
            labels = pd.Series(stated_ids(table)[found] + " " + table["task"][found]).str.strip()
            names = [
                f"{quoted(label)} (row {row})" if label else f"row {row}"
                for label, row in zip(labels, table.grid.rows[found], strict=True)
            ]
            message = f"Without a period, and so {fate} ({len(names):,}): {listing(names, _NAMED)}."
            table.problems.append(Problem("warning", message, table.grid.sheet, kind=PASSED_OVER))
    return np.asarray(rows & ~once)
