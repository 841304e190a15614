"""Picks the usable rows of a log. Real logs are untidy, so the others are set aside and counted, not refused."""

from dataclasses import replace

import numpy as np
import pandas as pd

from planner.common.arrays import Array, Floats, Mask
from planner.common.durations import HOURS_PER_YEAR
from planner.common.phrases import count, listing
from planner.common.problems import Problem
from planner.history.fields import IGNORED
from planner.history.statuses import find_unfinished, report_unclear
from planner.sheets.bad_cells import QUESTIONS
from planner.sheets.cells import shown
from planner.sheets.dates import EARLIEST
from planner.sheets.schema import squash
from planner.sheets.spellings import unify_spellings
from planner.sheets.table import Table
from planner.sheets.units import Dimension
from planner.sheets.wording import the_field

SET_ASIDE = "set aside"
_FAR_BEFORE = 5 * HOURS_PER_YEAR  # a shorter pause may be a quiet start of the log
_PAUSE_TIMES = 3  # the span of all the later dates
_MOST_EARLY_DATES, _REST_PER_EARLY_DATE = 10, 4  # more early dates than this are an older part of the log
_NO_ASSET = ("N/A", "n/a", "N.A.", "-", "--", "NIL", "NULL", "S/N", "?")
_HOUR = np.timedelta64(1, "h")


def hours_of(moments: Array | np.datetime64) -> Floats:
    """Turn dates into hours since 1970, with NaN for no date."""
    return np.asarray((moments - np.datetime64(0, "s")) / _HOUR)


def warn_of_rows(table: Table, rows: Mask, field: str, words: str) -> None:
    """Give one warning for all these rows, at the first of them."""
    if len(found := np.flatnonzero(rows)):
        message = (
            f"{words}: {count(len(found), 'row')} ({listing(list(map(str, table.grid.rows[found[:5]])), 5, 'and')}"
        )
        more = "…" if len(found) > 5 else ""
        table.problems.append(table.problem(int(found[0]), field, SET_ASIDE, f"{message}{more}).", "warning"))


def _withdraw_row_errors(table: Table) -> dict[str | None, Mask]:
    """Take back the errors of single rows, and return those rows by field.

    A column that mostly fails stays an error.
    """
    rows: dict[str | None, list[int]] = {}
    errors = [p for p in table.problems if p.severity == "error" and p.row and p.kind not in QUESTIONS]
    for problem in errors:
        rows.setdefault(problem.field, []).append(problem.row or 0)
    rows = {
        field: found for field, found in rows.items() if len(found) <= len(table) / 2 or field in ("cost", "duration")
    }
    gone = {id(problem) for problem in errors if problem.field in rows}
    table.problems = [problem for problem in table.problems if id(problem) not in gone]
    return {field: np.isin(table.grid.rows, found) for field, found in rows.items()}


def _find_duplicates(table: Table, frame: pd.DataFrame) -> Mask:
    """Return the rows that are like an earlier one in every cell."""
    # Rows that are alike have the same sum. Where a log has costs, that quick test leaves few to compare.
    suspects = np.flatnonzero((frame["date"] + frame["cost"].fillna(0)).duplicated(keep=False) & frame["date"].notna())
    alike = suspects[frame[["asset", "date", "event", "cost"]].iloc[suspects].duplicated(keep=False).to_numpy()]
    cells = pd.DataFrame(
        {n: [shown(column[row]) for row in alike.tolist()] for n, column in enumerate(table.grid.columns)}
    )
    return np.isin(np.arange(len(table)), alike[cells.duplicated().to_numpy()])


def _long_before_the_rest(date: Floats) -> Mask:
    """Find the first few orders if years lie between them and the log, as after a mistyped or a default date."""
    days = np.unique(date[~np.isnan(date)])
    early = np.asarray(date < hours_of(np.datetime64(EARLIEST)))
    for first in range(min(len(days) // _REST_PER_EARLY_DATE, _MOST_EARLY_DATES), 0, -1):
        if days[first] - days[first - 1] > max(_FAR_BEFORE, _PAUSE_TIMES * (days[-1] - days[first])):
            return np.asarray(early | (date < days[first]))
    return early


def _meter(table: Table, usual: tuple[int, float]) -> tuple[Floats, Array]:
    """Return the readings and what they count. A bare one counts what the inventory does, or km on an odometer."""
    measure, header = (
        table.trait("meter", "measure"),
        squash("".join(r.header for r in table.readings if r.field == "meter")),
    )
    if "odometer" in header or "mileage" in header:
        usual = (Dimension.DISTANCE, usual[1])
    elif header != "meter" and "reading" not in header:
        usual = (Dimension.NONE, 1.0)
    bare = (measure == 0) & table.trait("meter", "bare")
    table.readings = [
        replace(r, unit="km", assumed=True)
        if r.field == "meter" and bare.any() and usual == (Dimension.DISTANCE, 1.0)
        else r
        for r in table.readings
    ]
    return table["meter"] * np.where(bare, usual[1], 1), np.where(
        bare, usual[0], np.where(measure == Dimension.RUNNING, 0, measure)
    )


def orders_of(table: Table, until: float, usual: tuple[int, float], alone: bool) -> pd.DataFrame:
    """Return the orders that count, with dates as hours since 1970.

    ``usual`` is the measure of the inventory's meters, with its factor. A log that stands ``alone`` must have some.
    """
    faulty, everyone = _withdraw_row_errors(table), np.ones(len(table), dtype=bool)
    if "event" not in table.values:
        table.require(everyone, ["event"], "a log")
    if "id" in table.values:
        table.clear("id", pd.Series(table["id"], dtype=object).isin(_NO_ASSET).to_numpy())
    for name in ("id", "task", "type"):
        unify_spellings(table, name)
    meter, measure = _meter(table, usual)
    frame = pd.DataFrame(
        {
            name: pd.Series(table[field], dtype=object)
            for name, field in (("asset", "id"), ("task", "task"), ("type", "type"))
        }
        | {name: hours_of(table[name]) for name in ("date", "last_seen", "in_service", "observed_since")}
        | {name: table[name] for name in ("event", "duration", "cost", "entry", "hidden_failures")}
        | {"meter": meter, "measure": measure, "row": table.grid.rows},
        copy=False,  # so that the fields that the log lacks take no memory
    )
    stopped = frame["last_seen"] - frame["date"]
    frame["duration"], frame["last_seen"] = (
        frame["duration"].fillna(stopped.where(stopped > 0)),
        frame["last_seen"].where(stopped > 0),
    )
    still_open, unclear = find_unfinished(table)
    date, kept = frame["date"].to_numpy(), ~table.invalid()
    for rows, field, words in (
        (faulty.pop(None, ~everyone), "", "with more values than the header, so probably shifted"),
        (table["event"] == IGNORED, "event", ""),
        (still_open, "order_status", "as open or cancelled"),
        ((table["id"] == "") & table.given("id").any(), "id", "as no asset is named"),
        (
            np.isnan(date) & (np.isnan(meter) | ("date" in table.values)),
            "date" if "date" in table.values else "meter",
            "as no date or reading can be read",
        ),
        (_long_before_the_rest(date), "date", "for a date many years before all the others"),
        (np.isnan(table["event"]), "event", "as the kind of work is blank"),
        (date >= until + 24, "date", "as later than the end of the records, or the start of the plan"),
        (_find_duplicates(table, frame), "date", "as repeating an earlier row in every cell"),
    ):
        if words and (
            field != "event" or not any(p.field == "event" and p.severity == "error" for p in table.problems)
        ):
            warn_of_rows(table, rows & kept, field, f"Set aside {words}")
        kept &= ~rows
    report_unclear(table, unclear & kept)
    kept &= ~unclear
    for lost, rows in faulty.items():
        warn_of_rows(
            table, rows & kept, lost or "", f"Kept without {the_field(lost or '')}, which is negative or cannot be read"
        )
    if (
        not kept.any()
        and (alone or not (still_open | unclear).any())
        and all(p.severity != "error" for p in table.problems)
    ):
        message = (
            "No row of the log can be used. The warnings say why each was set aside. Check too what your options say "
            "of its kinds of work, and of the day on which it ends."
        )
        table.problems.append(Problem("error", message, table.grid.sheet, field="history"))
    return (frame if kept.all() else frame[kept]).assign(sheet=table.grid.sheet)
