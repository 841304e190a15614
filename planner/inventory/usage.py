"""Turns kilometres, cycles and operating hours into hours of the calendar."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from planner.common.arrays import Array, Floats, Ints, Mask, Moments
from planner.common.phrases import sentence_case
from planner.common.problems import Cure
from planner.history.meter_readings import ODD_READING
from planner.history.work_records import WorkRecord
from planner.inventory.fields import FIELDS, LIFE_FIELDS, PERIOD_FIELDS
from planner.inventory.history_facts import HistoryFacts
from planner.inventory.identity import Identity
from planner.inventory.meters import Gauge, settle_readings
from planner.sheets.bad_cells import ignore_bad_cells, ignore_units
from planner.sheets.field_values import Values
from planner.sheets.schema import LIFE, PERIOD, RATE, squash
from planner.sheets.table import Table
from planner.sheets.units import MILE, Dimension

_MOST_DAYS = 50_000  # since a service; a meter that hardly moves would else give a date beyond the calendar
ALWAYS_RUNNING, RUNNING_HOURS = "always running", "running hours"
_METERS = ("meter", "last_service_meter")
_HOUR = np.timedelta64(1, "h")
_FEW_HOURS = 14 * 24  # in under two weeks, one long trip can decide the usage
_FASTEST = 100.0  # km an hour, day and night; no road vehicle keeps that up


@dataclass(frozen=True)
class MeterUse:
    """This is what each row's meter has counted since the last service, or NaN where that is not known."""

    used: Floats
    measure: Array
    miles: Mask
    read_on: Moments
    since: Moments
    """This is when that service would have been, had the asset always run at its usual rate."""
    estimate: Floats
    """This is the reading that was estimated for that service, in the meter's own unit, or NaN."""


def parts_of(table: Table, name: str) -> list[Values]:
    return [values, *values.others] if (values := table.values.get(name)) else []


def has_bare_period(table: Table) -> Mask:
    """Return the rows in which today's period, or one of its alternatives, is a number without a unit."""
    parts = parts_of(table, "current_period")
    return np.asarray(np.any([part.trait("bare") & ~np.isnan(part.data) for part in parts], axis=0))


def _measures(part: Values) -> Array:
    return np.where(np.isnan(part.data), 0, part.trait("measure"))


def _figures(table: Table) -> list[tuple[str, Values]]:
    """List the lives, periods and rates that are given in km, cycles or operating hours, each with its field."""
    names = (name for name in table.values if FIELDS[name].kind in (LIFE, PERIOD, RATE) and name != "operating_time")
    ordered = sorted(
        names, key=lambda name: (table.indices.get(name) in table.later, table.trait(name, "unitless").any())
    )
    return [(name, part) for name in ordered for part in parts_of(table, name) if _measures(part).any()]


def _find_usage_units(table: Table) -> tuple[Array, Mask]:
    """Return whether each row counts distance or cycles, and whether in miles. Bare readings and usage follow that."""
    counted, (miles, km) = np.zeros(len(table), dtype=np.int8), np.zeros((2, len(table)), dtype=bool)
    gauges = [(name, part) for name in ("usage_per_day", *_METERS) for part in parts_of(table, name)]
    for name, part in [*gauges[: "usage_per_day" in table.values], *_figures(table), *gauges]:
        measure = np.where(_measures(part) == Dimension.RUNNING, 0, _measures(part))
        counted = np.where(counted == 0, measure, counted)
        if name not in _METERS:
            complaint = "and the usage per day do not count the same thing. Give both as a distance or both in cycles"
            ignore_units(table, name, (measure > 0) & (counted != measure), "the usage per day counts something else")
            table.report(
                (_measures(part) == measure) & (measure > 0) & (counted != measure), name, "mixed usage", complaint
            )
        distance = measure == Dimension.DISTANCE
        miles, km = miles | (distance & part.trait("miles")), km | (distance & ~part.trait("miles"))
    for name, part in gauges:
        bare = ~np.isnan(part.data) & (part.trait("measure") == 0)
        if name in _METERS:
            table.report(bare & miles & km, name, "km or miles", "has no unit, in a row with both km and miles. Add it")
        part.data[bare & miles & ~km] *= MILE
    for name in _METERS:
        ignore_bad_cells(table, name)
    return counted, miles & ~km


def _meter_measure(table: Table, counted: Array, by_hours: Mask) -> Array:
    meter, last = (table.trait(name, "measure") for name in _METERS)
    complaint = "and the latest reading do not count the same thing. Give both alike"
    table.report(table.given(*_METERS[:1]) & (meter * last > 0) & (meter != last), _METERS[1], "mixed usage", complaint)
    ignore_bad_cells(table, _METERS[1])
    meter, last = (table.trait(name, "measure") for name in _METERS)
    headers = squash(" ".join(reading.header for reading in table.readings if reading.field in _METERS))
    by_hours = by_hours & ("odometer" not in headers and "mileage" not in headers)
    return np.select([meter > 0, last > 0, counted > 0, by_hours], [meter, last, counted, Dimension.RUNNING])


def _usual_rate(table: Table, asset: Ints, used: Floats, hours: Floats, measure: Array) -> None:
    """Fill in an asset's blank usage from the two of its readings that lie furthest apart."""
    for name, rows in (("duty", measure == Dimension.RUNNING), ("usage_per_day", measure != Dimension.RUNNING)):
        known = np.flatnonzero(rows & (measure > 0) & (used > 0) & (hours > 0))
        if not len(known):
            continue
        known = known[np.lexsort((used[known], hours[known]))]
        source = pd.Series(known, asset[known]).groupby(level=0).last().reindex(asset, fill_value=-1).to_numpy()
        blank = (source >= 0) & ~table.given(name)
        rate = used[source] / np.where(blank, hours[source], 1)
        own = blank & (source == np.arange(len(table)))
        what = "the share of the time that it runs" if name == "duty" else "the usage"
        own_usage = f"{what} in {table.column_for(name)}"
        if name != "duty":
            complaint = f"gives a usage of over {_FASTEST * 24:,.0f} km a day. Check its digits, or give {own_usage}"
            fast = own & (measure == Dimension.DISTANCE) & (rate > _FASTEST)
            table.report(fast, "meter", ODD_READING, complaint, "warning")
        complaint = f"gives the usage from under two weeks, which may not be usual. To be sure, give {own_usage}"
        table.report(own & (hours < _FEW_HOURS), "meter", ODD_READING, complaint, "warning")
        table.supply(
            name, blank, np.minimum(rate, 1) if name == "duty" else rate, 0 if name == "duty" else measure[source]
        )


def _duty_from_usage(table: Table) -> None:
    if (hours := (table.trait("usage_per_day", "measure") == Dimension.RUNNING) & table.given("usage_per_day")).any():
        usage = table["usage_per_day"]
        ignore_units(table, "usage_per_day", hours & (usage > 1 + 1e-9), "a day has only 24 hours")
        hours &= table.trait("usage_per_day", "measure") == Dimension.RUNNING
        table.report(
            hours & (usage > 1 + 1e-9), "usage_per_day", "impossible", "is more than 24 hours a day. Correct it"
        )
        table.supply("duty", hours & ~table.given("duty"), np.minimum(usage, 1))
        usage[hours] = np.nan


def _since_the_last_service(table: Table, start: date) -> tuple[Moments, Floats, Floats]:
    """Return the day of each reading, the hours since the last service, and what the meter has counted in them."""
    read_on = np.where(np.isnat(table["meter_date"]), np.datetime64(start), table["meter_date"].astype("datetime64[D]"))
    hours = (read_on - table["last_service"].astype("datetime64[D]")) / _HOUR
    used = np.where(hours < 0, np.nan, table["meter"] - table["last_service_meter"])  # an older reading says nothing
    return read_on, hours, used


def _find_meter_use(table: Table, asset: Ints, gauge: Gauge, miles: Mask, estimate: Floats, start: date) -> MeterUse:
    """Check the readings, and work out how far each row has run since its last service."""
    measure, (_, hours, used) = gauge.measure, _since_the_last_service(table, start)
    complaint = "is more than the meter shows now. Correct one of them"
    table.report(used < 0, "last_service_meter", "meter runs back", complaint)
    complaint = "has counted more hours than have passed since the last service. Check the readings and their dates"
    table.report((measure == Dimension.RUNNING) & (used > hours + 24), "meter", "fast meter", complaint)
    for name in _METERS:
        ignore_bad_cells(table, name)
    read_on, hours, used = _since_the_last_service(table, start)
    _usual_rate(table, asset, used, hours, measure)
    rate = np.where(measure == Dimension.RUNNING, np.nan_to_num(table["duty"], nan=1.0), table["usage_per_day"])
    days = np.where((measure > 0) & (used >= 0), np.minimum(np.ceil(used / rate / 24 - 1e-9), _MOST_DAYS), np.nan)
    since = read_on - days.astype("timedelta64[D]")
    return MeterUse(np.where(np.isnan(days), np.nan, used), measure, miles, read_on, since, estimate)


def _ignore_unusable_distances(table: Table, may_stay_unplanned: Mask) -> None:
    """Spare the rows that the first release planned, as it did not see that a figure of theirs counts usage."""
    unknown, needed = ~table.given("usage_per_day"), rests_on_its_period(table, may_stay_unplanned)
    no_usage = f"without the usage per day. Give that in {table.column_for('usage_per_day')}"
    for name, part in _figures(table):
        rows = unknown & (_measures(part) > 0) & (_measures(part) != Dimension.RUNNING)
        rows &= ~needed if name == "current_period" else True
        ignore_units(table, name, rows, f"its unit cannot be used {no_usage}")
        if name in PERIOD_FIELDS:
            complaint = f"cannot be turned into time {no_usage}"
            table.report(rows & table.is_optional(name) & (_measures(part) > 0), name, "no usage", complaint)
    ignore_bad_cells(table, "current_period", needed)
    ignore_bad_cells(table, "max_period")


def _ask_for_running_hours(table: Table, name: str, rows: Mask) -> None:
    """Ask how long these rows run a day, or warn that they were taken never to stop."""
    cure = Cure("set", "duty=HOURS h/day", example=True)
    if not table.findings.asks_for_hours:
        complaint = f"is in operating hours, and was taken to run all the time. If it does not, add {cure}"
        table.report(rows, name, ALWAYS_RUNNING, complaint, "warning", (cure,))
    elif rows.any():
        first = int(rows.argmax())
        message = (
            f"{sentence_case(table.value_words(name, first))} counts running hours. "
            f"How many hours does each asset run a day? Add {cure}."
        )
        table.problems.append(replace(table.problem(first, name, RUNNING_HOURS, message, cures=(cure,)), row=None))


def rests_on_its_period(table: Table, may_stay_unplanned: Mask) -> Mask:
    """Return the rows that have nothing but a current_period to be planned by."""
    spared = may_stay_unplanned & table.is_optional("current_period") & (False if table.spare is None else table.spare)
    return np.asarray(~table.given(*LIFE_FIELDS, "max_period") & ~spared)


def convert_usage(table: Table, who: Identity, facts: HistoryFacts, start: date) -> tuple[MeterUse, list[WorkRecord]]:
    """Turn every figure into hours, and return the wear with the meter readings that the next plan needs.

    Each figure keeps the measure that it was given in.
    """
    _duty_from_usage(table)
    counted, miles = _find_usage_units(table)
    wanted, by_hours, by_distance = np.zeros((3, len(table)), dtype=bool)
    for _, part in _figures(table):
        by_hours |= _measures(part) == Dimension.RUNNING
        by_distance |= (_measures(part) > 0) & (_measures(part) != Dimension.RUNNING)
    measure = _meter_measure(table, counted, by_hours)
    in_miles = np.where(table.trait("meter", "measure") > 0, table.trait("meter", "miles"), miles)
    matters = np.where(measure == Dimension.RUNNING, by_hours | table.given(*LIFE_FIELDS), by_distance & (measure > 0))
    gauge = Gauge(measure, np.where(in_miles, MILE, 1.0), matters)
    estimate, readings = settle_readings(table, who, gauge, facts, start)
    meter_use = _find_meter_use(
        table, who.asset if "meter" in table.values else who.entry, gauge, miles, estimate, start
    )
    _ignore_unusable_distances(table, facts.may_stay_unplanned)
    figures = _figures(table)
    usage, duty = table["usage_per_day"], np.nan_to_num(table["duty"], nan=1.0)
    for name, part in figures:
        running = _measures(part) == Dimension.RUNNING
        rows = (_measures(part) > 0) & ~running
        wanted |= rows
        # Usage gives calendar hours. Life is kept in operating hours, which the models divide by duty again.
        per_hour = np.where(np.isnan(usage), 1.0, usage) / (duty if name in LIFE_FIELDS else 1.0)
        part.data[rows] = (part.data * per_hour if FIELDS[name].kind is RATE else part.data / per_hour)[rows]
        part.data[running] /= duty[running]
        _ask_for_running_hours(table, name, running & ~table.given("duty"))
        if name in LIFE_FIELDS:
            part.mark_unreadable(np.flatnonzero(rows & np.isnan(usage)))
    table.require(wanted, ["usage_per_day"], "a figure in km or cycles, without two dated meter readings,", _METERS)
    return meter_use, readings
