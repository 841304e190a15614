"""Checks a history table and splits it into the lives of each type."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from planner.common.arrays import Floats, Mask, groups
from planner.common.problems import Cure, Problem
from planner.reliability.fitting import Lives
from planner.sheets.names import unify
from planner.sheets.schema import squash
from planner.sheets.table import Table
from planner.sheets.units import Dimension

UNTYPED = "all"
_HOUR = np.timedelta64(1, "h")


@dataclass(frozen=True)
class Records:
    """The history of one type."""

    type: str
    lives: Lives
    measure: int
    """Distance or cycles; NONE for hours."""
    dated: bool
    """Ages come from dates, so they count calendar hours and not operating hours."""

    @property
    def unit(self) -> str:
        return {Dimension.DISTANCE: "km", Dimension.CYCLES: "cycles"}.get(Dimension(self.measure), "h")


def _ages(table: Table) -> tuple[Floats, Floats, Mask]:
    """Each row's time and entry, and whether they come from dates."""
    timed = table.given("time")
    dated = ~timed & ("in_service" in table.values)
    table.require(~dated, ["time", "in_service"], "a fit")
    table.require(dated, ["in_service"], "a row without a time")
    table.require(dated, ["last_seen", "failed_on"], "a row without a time")
    start, by_failure = table["in_service"], ~np.isnat(table["failed_on"])
    age = (np.where(by_failure, table["failed_on"], table["last_seen"]) - start) / _HOUR
    for name, rows in (("failed_on", by_failure), ("last_seen", ~by_failure)):
        table.report(
            dated & rows & (age < 0), name, "before service", "is before the unit entered service. Correct the dates"
        )
    watched = np.maximum((table["observed_since"] - start) / _HOUR, 0)
    time, entry = np.where(timed, table["time"], age), np.where(table.given("entry"), table["entry"], watched)
    for name, rows in (("entry", table.given("entry")), ("observed_since", ~table.given("entry"))):
        table.report(
            rows & (entry > time) & (time >= 0),
            name,
            "late entry",
            "is after the end of the record. Correct one of them",
        )
    return time, np.nan_to_num(entry), dated


def _failed(table: Table) -> Mask:
    # A column of failure dates says by itself who failed, unless it may hold last sightings too.
    implied = table.given("failed_on") | ("failed_on" in table.values and "last_seen" in table.values)
    table.require(~implied, ["event"], "a fit, to tell failed units from running ones,")
    return np.asarray(np.where(np.isnan(table["event"]), table.given("failed_on"), table["event"] == 1))


def split_records(table: Table) -> list[Records]:
    """Adds its problems to the table's, and gives the records of the rows that have no error."""
    time, entry, dated = _ages(table)
    failed = _failed(table)
    for name, rows in (("time", ~dated), ("in_service", dated)):
        complaint = "gives a failure at age 0, which no life law allows. Give the real age, or remove the row"
        table.report(rows & failed & (time == 0), name, "zero life", complaint)
    measure, entry_measure = (
        np.zeros(len(table), dtype=np.int8)
        if (values := table.values.get(name)) is None or values.measure is None
        else values.measure
        for name in ("time", "entry")
    )
    measure = np.where(dated, 0, measure)
    table.report(
        (entry > 0) & table.given("entry") & (entry_measure != measure),
        "entry",
        "mixed units",
        "is not measured like time. Give both alike",
    )
    _check_units(table)
    if "type" in table.values:
        table.require(np.full(len(table), table.given("type").any()), ["type"], "a history of several types")
    unify(table, "type")
    kinds = list(groups(pd.factorize(table["type"])[0]))
    usual = np.zeros_like(measure)
    for members in kinds:
        usual[members] = np.bincount(measure[members]).argmax()
    odd = (measure != usual) & ~np.isnan(table["time"])
    table.report(
        odd, "time", "mixed units", "is not measured like the rest of its type. Use time, km or cycles for all"
    )
    valid, count = ~table.invalid(), np.nan_to_num(table["count"], nan=1.0)
    return [
        Records(
            table["type"][rows[0]] or UNTYPED,
            Lives(time[rows], failed[rows], entry[rows], count[rows]),
            int(measure[rows[0]]),
            bool(dated[rows].all()),
        )
        for rows in (rows[valid[rows]] for rows in kinds)
        if len(rows)
    ]


def _check_units(table: Table) -> None:
    """A bare entry beside a time in years is more likely years than hours; and a 'censored' column reads backwards."""
    readings = {reading.field: reading for reading in table.readings}
    time, entry, grid = readings.get("time"), readings.get("entry"), table.grid
    if (
        time
        and entry
        and time.assumed != entry.assumed
        and {time.unit, entry.unit} - {"hours", ""}
        and "from " not in time.unit + entry.unit
    ):
        bare, known = (entry, time) if entry.assumed else (time, entry)
        message = (
            f"{known.field} is in {known.unit}, but {bare.field} has no unit. "
            f"Name it, as in --column '{bare.reference}={bare.field}:{known.unit}'."
        )
        cures = (Cure("column", f"{bare.reference}={bare.field}:{known.unit}"),)
        table.problems.append(
            Problem("error", message, grid.sheet, f"{bare.letter}{grid.header_row}", bare.field, cures=cures)
        )
    if (event := readings.get("event")) and squash(event.header).startswith(("censor", "suspen")):
        message = f"'{event.header}' is read as event, in which 1 and yes mean failed. Invert it if they mean running."
        table.problems.append(Problem("warning", message, grid.sheet, f"{event.letter}{grid.header_row}", "event"))
