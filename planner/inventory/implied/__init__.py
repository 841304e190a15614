"""Fills in the periods that a table implies and does not state, and names the rows that are left without one."""

import numpy as np
import pandas as pd

from planner.common.arrays import Mask
from planner.common.phrases import listing, quoted
from planner.common.problems import Problem
from planner.inventory.fields import LIFE_FIELDS, PERIOD_FIELDS
from planner.inventory.identity import stated_ids
from planner.inventory.implied.dated_jobs import with_one_row_a_job
from planner.inventory.implied.marked_months import with_marked_months
from planner.inventory.implied.names import texts_beside, with_implied_names
from planner.inventory.implied.usual_periods import LONGEST_DAYS, give_periods, meant_periods, say
from planner.inventory.implied.worded_periods import periods_from_words
from planner.inventory.timing import ONCE_HOURS, retired_rows
from planner.inventory.usage import has_bare_period, parts_of
from planner.settings import Settings
from planner.sheets.bad_cells import ignore_bad_cells, with_error
from planner.sheets.dates import EARLIEST
from planner.sheets.field_values import is_filled
from planner.sheets.findings import PASSED_OVER, Depth
from planner.sheets.languages import word_list, words_of
from planner.sheets.profiles import says_nothing
from planner.sheets.table import Table
from planner.sheets.units import MILE, Dimension

_NAMED = 5  # rows, which keeps a warning to a line or two


def _doubt_absurd_cells(table: Table) -> None:
    """Do without the dates and periods that formulas make of blank cells, in the columns that were found by content."""
    for name in (name for name, index in table.indices.items() if index in table.findings.columns):
        if name in ("last_service", "next_due"):
            table.report(
                table[name] < np.datetime64(EARLIEST), name, "absurd", "is too long ago to be meant. Correct it"
            )
        elif name == "current_period":
            endless = (
                (table[name] > 24 * LONGEST_DAYS) & (table.trait(name, "measure") == 0) & ~table.trait(name, "bare")
            )
            table.report(endless & (table[name] != ONCE_HOURS), name, "absurd", "is over 30 years. Correct it")
        ignore_bad_cells(table, name, ~with_error(table, name, "absurd", "impossible"))


def _periods_from_readings(table: Table) -> None:
    """Work out the third of the period, the reading at the last service and the one at the next, from two."""
    if "next_service_meter" not in table.values:
        return
    due, last = table["next_service_meter"], table["last_service_meter"]
    measure = np.maximum.reduce(
        [table.trait(name, "measure") for name in ("next_service_meter", "last_service_meter", "meter")]
    )
    in_hours = any(r.field == "next_service_meter" and r.unit.endswith("hours") for r in table.readings)
    measure = np.where(in_hours & (measure == 0), Dimension.RUNNING, measure)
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


def _make_limits(table: Table, rows: Mask) -> None:
    """Make the period of each of these rows its limit too. Skip any that is unclear or lacks its unit."""
    if (rows := rows & is_filled(table["current_period"]) & ~has_bare_period(table)).any():
        every = np.arange(len(table))
        table.borrow("max_period", table.take_rows(every), np.where(rows, every, -1), "current_period")


def with_implied(table: Table, settings: Settings, depth: Depth) -> Table:
    """Return the table with one row for each job, and with the periods that its marks, dates or readings imply."""
    if table.given(*LIFE_FIELDS).any():
        return table
    _doubt_absurd_cells(table)
    if (deleted := texts_beside(table, "deleted")).any():
        table.editable("asset_status").data[[not says_nothing(text) for text in deleted]] = "deleted"
    if naming := depth >= Depth.NAMES:
        table = with_implied_names(table)
    if "worded period" in table.findings.beside:
        periods_from_words(table)
    table = with_marked_months(table, settings.start, settings.tolerance, split=depth is Depth.JOBS)
    table = with_one_row_a_job(table, settings.start) if naming else table
    if "worded period for the rest" in table.findings.beside:  # the jobs with only one date
        periods_from_words(table)
    _periods_from_readings(table)
    if table.findings.periods_are_limits and (rows := table.given("current_period")).any():
        _make_limits(table, rows & ~table.given("season", "on_days") & (table["current_period"] != ONCE_HOURS))
        say(table, "The headers speak of a calibration or an expiry, so each period was taken as a limit.")
    if table.grid.of_jobs:  # each job's own words stood in its headers
        expiring = np.array([not word_list("words", "expiry").isdisjoint(words_of(task)) for task in table["task"]])
        _make_limits(table, expiring)
    if table.findings.by_content:
        days = (table["next_due"] - table["last_service"]) / np.timedelta64(1, "D")
        # Such a due date is an expiry, as on a calibration label.
        _make_limits(table, give_periods(table, *meant_periods(days), "the time between each last date and due date"))
    return table


def without_a_period(table: Table, may_stay_unplanned: Mask) -> Mask:
    """Return the rows that stay off the calendar for want of a period, and name them.

    They are those that --value waives, and any in a table whose periods only its content showed.
    """
    lacking = ~table.given(*LIFE_FIELDS, *PERIOD_FIELDS, "on_days") & ~retired_rows(table) & ~may_stay_unplanned
    dates = {"last_service", "next_due"}
    dated = table.findings.by_content and dates <= table.values.keys()
    if dated and any(with_error(table, name, "ambiguous date").any() for name in dates):
        return np.asarray(lacking)  # the dates give the periods once their order is known
    index = table.indices.get("current_period")
    forgiven = (
        table.findings.by_content and index not in table.findings.strict and bool(table.given(*PERIOD_FIELDS).any())
    )
    rows = lacking & (forgiven | np.isin(table.grid.rows, list(table.waived)))
    once = rows & table.given("next_due") & ~np.isin(table.grid.rows, list(table.waived))
    for found, fate in ((rows & ~once, "not on the calendar"), (once, "planned once, for the due date")):
        if found.any():
            first = np.flatnonzero(found)[: _NAMED + 1]
            labels = pd.Series(stated_ids(table)[first] + " " + table["task"][first]).str.strip()
            places = map(table.grid.row_name, table.grid.rows[first].tolist())
            names = [f"{quoted(label)} ({row})" if label else row for label, row in zip(labels, places, strict=True)]
            names += [""] * (int(found.sum()) - len(names))  # which are only counted
            message = f"Without a period, and so {fate} ({len(names):,}): {listing(names, _NAMED)}."
            table.problems.append(Problem("warning", message, table.grid.sheet, kind=PASSED_OVER))
    return np.asarray(rows & ~once)
