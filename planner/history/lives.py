"""Checks a table of lives and splits it by type."""

from datetime import date

import numpy as np
import pandas as pd

from planner.common.arrays import Floats, Mask, groups
from planner.common.phrases import day_name, quoted, sentence_case
from planner.common.problems import Cure, Problem
from planner.history.fields import FAILURE, IGNORED
from planner.history.life_data import UNTYPED, LifeData
from planner.reliability.lives import Lives
from planner.sheets.column_options import column_option
from planner.sheets.schema import squash
from planner.sheets.spellings import unify_spellings
from planner.sheets.table import Table

_HOUR = np.timedelta64(1, "h")


def _read_age_bounds(table: Table) -> Floats:
    """Take time_to as the time, or time_from where the unit still runs. Return the ages after which failures fell."""
    rows = table.given("time_from", "time_to") & ~table.given("time")
    ended = rows & table.given("time_to")
    complaint = f"is after {table.field_label('time_to')}. Correct one of them"
    table.report(ended & (table["time_from"] > table["time_to"]), "time_from", "bounds cross", complaint)
    for name, part in (("time_to", ended), ("time_from", rows & ~ended)):
        table.borrow("time", table, np.where(part, np.arange(len(table)), -1), name)
    return np.where(ended, np.nan_to_num(table["time_from"]), np.nan)


def _ages(table: Table, until: np.datetime64) -> tuple[Floats, Floats, Mask]:
    """Return each row's time and entry, and whether they come from dates."""
    timed = table.given("time")
    dated = ~timed & ("in_service" in table.values)
    table.require(~dated, ["time", "in_service"], "a fit")
    table.require(dated, ["in_service"], "a row without a time")
    if "last_seen" not in table.values and table.given("failed_on").any():
        table.supply("last_seen", running := dated & ~table.given("failed_on"), until)
        if running.any() and isinstance(last_day := until.item(), date):
            cure = Cure("until", "DATE", example=True)
            message = (
                f"Units without a failure date were taken as running until {day_name(last_day)}. "
                f"If the records end on another day, add {cure}."
            )
            table.at_header("failed_on", message, cure, severity="warning")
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


def _find_failures(table: Table) -> Mask:
    """Return the rows that failed, by their own cells. A --set event counts only where those say nothing."""
    event, stated = (
        table["event"],
        table.given("event") & ~table.supplied.get("event", np.zeros(len(table), dtype=bool)),
    )
    # A column of failure dates says by itself who failed, and so do bounds.
    by_date = table.given("failed_on").any() or {"failed_on", "last_seen"} <= table.values.keys()
    evidence = [stated, table.given("censored"), table.given("time_from", "time_to"), np.full(len(table), by_date)]
    table.require(~np.any(evidence, axis=0), ["event"], "a fit")
    complaint = f"contradicts {table.field_label('event')}, which was taken. Correct one of them"
    table.report(stated & (table["censored"] == (event == FAILURE)), "censored", "contradiction", complaint, "warning")
    verdicts = [event == FAILURE, table["censored"] == 0, table.given("time_to"), table.given("failed_on")]
    return np.asarray(np.select(evidence, verdicts, event == FAILURE))


def lives_by_type(table: Table, until: date | None) -> list[LifeData]:
    """Return each type's lives from the rows that have no error, and add the problems to the table's."""
    after, latest = _read_age_bounds(table), np.fmax.reduce(np.fmax(table["failed_on"], table["in_service"]))
    time, entry, dated = _ages(table, np.datetime64(until) if until else latest.astype("datetime64[D]"))
    failed = _find_failures(table)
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
        f"is not measured like {table.field_label('time')}. Give both alike",
    )
    _check_units(table)
    if "type" in table.values:
        table.require(np.full(len(table), table.given("type").any()), ["type"], "a history of several types")
    unify_spellings(table, "type")
    kinds = list(groups(pd.factorize(table["type"])[0]))
    usual = np.zeros_like(measure)
    for members in kinds:
        usual[members] = np.bincount(measure[members]).argmax()
    odd = (measure != usual) & ~np.isnan(table["time"])
    table.report(
        odd, "time", "mixed units", "is not measured like the rest of its type. Use time, km or cycles for all"
    )
    valid, count = ~table.invalid() & (table["event"] != IGNORED), np.nan_to_num(table["count"], nan=1.0)
    return [
        LifeData(
            table["type"][rows[0]] or UNTYPED,
            Lives(time[rows], failed[rows], entry[rows], count[rows], np.maximum(after, entry)[rows]),
            int(measure[rows[0]]),
            bool(dated[rows].all()),
        )
        for rows in (rows[valid[rows]] for rows in kinds)
        if len(rows)
    ]


def _check_units(table: Table) -> None:
    """Ask for the unit of a bare age beside one that has a unit, and warn of a 'censored' column read as failures."""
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
        cure = Cure("column", f"{bare.reference}={bare.field}:{known.unit}")
        message = sentence_case(
            f"{table.field_label(known.field)} is in {known.unit}, but {table.field_label(bare.field)} has no unit. "
            f"Name it, as in {cure}."
        )
        table.problems.append(
            Problem("error", message, grid.sheet, f"{bare.letter}{grid.header_row}", bare.field, cures=(cure,))
        )
    if (event := readings.get("event")) and squash(event.header).startswith(("censor", "suspen")):
        cure = column_option(event.reference, "censored")
        message = f"Under {quoted(event.header)}, 1 and yes were taken as failed. If they mean running, add {cure}."
        table.at_header("event", message, cure, severity="warning")
