"""Kilometres, cycles and operating hours as hours of the calendar."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from planner.common.arrays import Array, Floats, Ints, Mask, Moments
from planner.common.problems import Cure
from planner.inventory.fields import FIELDS, LIFE_FIELDS
from planner.sheets.schema import LIFE, PERIOD, RATE, squash
from planner.sheets.table import Table
from planner.sheets.typed import Values
from planner.sheets.units import MILE, Dimension

_METERS = ("meter", "last_service_meter")
_HOUR = np.timedelta64(1, "h")
_FEW_HOURS = 14 * 24


@dataclass(frozen=True)
class Wear:
    """What the meter has counted since the last service; NaN where that is not known."""

    used: Floats
    measure: Array
    miles: Mask
    since: Moments
    """When that service would have been, had it always run at its usual rate."""


def parts_of(table: Table, name: str) -> list[Values]:
    return [values, *values.others] if (values := table.values.get(name)) else []


def _measures(part: Values) -> Array:
    return np.where(np.isnan(part.data), 0, part.trait("measure"))


def _figures(table: Table) -> list[tuple[str, Values]]:
    """Those that may be counted in use."""
    names = (name for name in table.values if FIELDS[name].kind in (LIFE, PERIOD, RATE) and name != "operating_time")
    return [(name, part) for name in names for part in parts_of(table, name) if _measures(part).any()]


def _counted(table: Table) -> tuple[Array, Mask]:
    """Whether each row counts distance or cycles, and whether in miles. Bare readings and usage follow that."""
    counted, (miles, km) = np.zeros(len(table), dtype=np.int8), np.zeros((2, len(table)), dtype=bool)
    gauges = [(name, part) for name in ("usage_per_day", *_METERS) for part in parts_of(table, name)]
    for name, part in [*gauges[: "usage_per_day" in table.values], *_figures(table), *gauges]:
        measure = np.where(_measures(part) == Dimension.RUNNING, 0, _measures(part))
        counted = np.where(counted == 0, measure, counted)
        if name not in _METERS:
            complaint = "and usage_per_day do not count the same thing. Give both as a distance or both in cycles"
            table.report((measure > 0) & (counted != measure), name, "mixed usage", complaint)
        distance = measure == Dimension.DISTANCE
        miles, km = miles | (distance & part.trait("miles")), km | (distance & ~part.trait("miles"))
    for name, part in gauges:
        bare = ~np.isnan(part.data) & (part.trait("measure") == 0)
        if name in _METERS:
            table.report(bare & miles & km, name, "km or miles", "has no unit, in a row with both km and miles. Add it")
        part.data[bare & miles & ~km] *= MILE
    return counted, miles & ~km


def _meter_measure(table: Table, counted: Array, by_hours: Mask) -> Array:
    meter, last = (table.trait(name, "measure") for name in _METERS)
    complaint = "and meter do not count the same thing. Give both alike"
    table.report(table.given(*_METERS[:1]) & (meter * last > 0) & (meter != last), _METERS[1], "mixed usage", complaint)
    headers = squash(" ".join(reading.header for reading in table.readings if reading.field in _METERS))
    by_hours = by_hours & ("odometer" not in headers and "mileage" not in headers)
    return np.select([meter > 0, last > 0, counted > 0, by_hours], [meter, last, counted, Dimension.RUNNING])


def _usual_rate(table: Table, asset: Ints, used: Floats, hours: Floats, measure: Array) -> None:
    """An asset's blank usage comes from the two of its readings that lie furthest apart."""
    for name, rows in (("duty", measure == Dimension.RUNNING), ("usage_per_day", measure != Dimension.RUNNING)):
        known = np.flatnonzero(rows & (measure > 0) & (used > 0) & (hours > 0))
        known = known[np.lexsort((used[known], hours[known]))]
        source = pd.Series(known, asset[known]).groupby(level=0).last().reindex(asset, fill_value=-1).to_numpy()
        blank = (source >= 0) & ~table.given(name)
        rate = used[source] / np.where(blank, hours[source], 1)
        own = blank & (source == np.arange(len(table)))
        if name == "duty":
            complaint = "has counted more hours than have passed since last_service. Check the readings and their dates"
            table.report(own & (rate > 1), "meter", "fast meter", complaint)
        complaint = f"gives the usage from under two weeks, which may not be usual. Fill in {name} to be sure"
        table.report(own & (hours < _FEW_HOURS), "meter", "short span", complaint, "warning")
        table.supply(
            name, blank, np.minimum(rate, 1) if name == "duty" else rate, 0 if name == "duty" else measure[source]
        )


def _duty_from_usage(table: Table) -> None:
    if (hours := (table.trait("usage_per_day", "measure") == Dimension.RUNNING) & table.given("usage_per_day")).any():
        usage = table["usage_per_day"]
        table.report(
            hours & (usage > 1 + 1e-9), "usage_per_day", "impossible", "is more than 24 hours a day. Correct it"
        )
        table.supply("duty", hours & ~table.given("duty"), np.minimum(usage, 1))
        usage[hours] = np.nan


def _wear(table: Table, asset: Ints, counted: Array, miles: Mask, by_hours: Mask, start: date) -> Wear:
    measure = _meter_measure(table, counted, by_hours)
    read_on = np.where(np.isnat(table["meter_date"]), np.datetime64(start), table["meter_date"].astype("datetime64[D]"))
    hours = (read_on - table["last_service"].astype("datetime64[D]")) / _HOUR
    used = np.where(hours < 0, np.nan, table["meter"] - table["last_service_meter"])  # an older reading says nothing
    table.report(
        used < 0, "last_service_meter", "meter runs back", "is more than the meter shows now. Correct one of them"
    )
    _usual_rate(table, asset, used, hours, measure)
    rate = np.where(measure == Dimension.RUNNING, np.nan_to_num(table["duty"], nan=1.0), table["usage_per_day"])
    days = np.where((measure > 0) & (used >= 0), np.minimum(np.ceil(used / rate / 24 - 1e-9), 50_000), np.nan)
    return Wear(np.where(np.isnan(days), np.nan, used), measure, miles, read_on - days.astype("timedelta64[D]"))


def convert_usage(table: Table, asset: Ints, start: date) -> Wear:
    """Turn every figure into hours. Each keeps the measure that it was given in."""
    _duty_from_usage(table)
    figures, (counted, miles) = _figures(table), _counted(table)
    wanted, by_hours = np.zeros((2, len(table)), dtype=bool)
    for _, part in figures:
        by_hours |= _measures(part) == Dimension.RUNNING
    wear = _wear(table, asset, counted, miles, by_hours, start)
    usage, duty = table["usage_per_day"], np.nan_to_num(table["duty"], nan=1.0)
    for name, part in figures:
        running = _measures(part) == Dimension.RUNNING
        rows = (_measures(part) > 0) & ~running
        wanted |= rows
        # Usage gives calendar hours. Life is kept in operating hours, which the models divide by duty again.
        per_hour = np.where(np.isnan(usage), 1.0, usage) / (duty if name in LIFE_FIELDS else 1.0)
        part.data[rows] = (part.data * per_hour if FIELDS[name].kind is RATE else part.data / per_hour)[rows]
        part.data[running] /= duty[running]
        complaint = "is in operating hours, and was taken to run all the time. If it does not, give its hours a day"
        cures = (Cure("set", "duty=8 h/day", example=True),)
        table.report(running & ~table.given("duty"), name, "always running", complaint, "warning", cures)
        if name in LIFE_FIELDS:
            part.mark_unreadable(np.flatnonzero(rows & np.isnan(usage)))
    table.require(wanted, ["usage_per_day"], "a figure in km or cycles, without two dated meter readings,")
    return wear
