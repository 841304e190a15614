"""Keeps each asset's meter counting from plan to plan.

Readings come from the register, from the Work list and from earlier plans. One that does not fit the others is set
aside and named, and a service without a reading gets an estimate from the readings around it.
"""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from planner.common.arrays import Array, Floats, Ints, Mask, groups
from planner.common.phrases import amount, count, day_name, quoted
from planner.common.problems import Problem
from planner.history.meter_readings import ODD_READING, implies_too_much
from planner.history.work_records import METER_UNITS, READING, WorkRecord
from planner.inventory.history_facts import HistoryFacts
from planner.inventory.identity import Identity
from planner.inventory.meter_series import (
    MeterPoint,
    allowed_fall,
    can_follow,
    daily_usage,
    estimate_reading,
    pace,
    readings_to_keep,
    sift_readings,
)
from planner.sheets.table import Table
from planner.sheets.units import MILE, Dimension

STALE_METERS = "stale meters"
_DAY = "datetime64[D]"
_EPOCH = date(1970, 1, 1).toordinal()

_MEASURES = {unit: measure for measure, unit in METER_UNITS.items()} | {"miles": Dimension.DISTANCE}


@dataclass(frozen=True)
class Gauge:
    """A gauge says what each row's meter counts."""

    measure: Array
    factor: Floats
    """It turns a reading in the register's own unit into km, cycles or hours."""
    matters: Mask
    """A period or a life of the row is counted by it."""


@dataclass(frozen=True)
class _TypedReadings:
    """These are the table's readings as they were typed. Days count from 1970, and NaN is none."""

    serviced: Floats
    read_on: Floats
    """This is the day to which the reading of a last service belongs."""
    last_meter: Floats
    meter: Floats
    meter_day: Floats
    undated: Mask
    usage: Floats
    """This is the usage per day, where it is stated."""

    @classmethod
    def of(cls, table: Table, gauge: Gauge, facts: HistoryFacts, start: date) -> "_TypedReadings":
        serviced, read_on, meter_day = (
            (days.astype(_DAY) - np.datetime64(0, "D")) / np.timedelta64(1, "D")
            for days in (table["last_service"], facts.read_on, table["meter_date"])
        )
        return cls(
            serviced=serviced,
            read_on=np.where(np.isnan(read_on), serviced, read_on),
            last_meter=table["last_service_meter"].copy(),
            meter=table["meter"].copy(),
            meter_day=np.nan_to_num(meter_day, nan=start.toordinal() - _EPOCH),
            undated=np.isnan(meter_day),
            usage=24 * np.where(gauge.measure == Dimension.RUNNING, table["duty"], table["usage_per_day"]),
        )


class _Meters:
    """This settles the readings asset by asset, and gathers the results as columns."""

    def __init__(self, table: Table, who: Identity, gauge: Gauge, typed: _TypedReadings) -> None:
        self.table, self.who, self.gauge, self.typed = table, who, gauge, typed
        self.meter, self.meter_day, self.last_meter, self.usage, self.estimate = np.full((5, len(table)), np.nan)
        self.settled = np.zeros(len(table), dtype=bool)
        self.kept: list[WorkRecord] = []
        kinds_of_meter = pd.Series(np.where(gauge.measure > 0, gauge.measure, np.nan)).groupby(who.asset)
        self.several = kinds_of_meter.transform("nunique").to_numpy() > 1

    def point_of(self, row: int, record: WorkRecord) -> MeterPoint:
        """Return a record's reading in km, cycles or hours."""
        factor = {"": self.gauge.factor[row], "miles": MILE}.get(record.unit, 1.0)
        return MeterPoint(record.day.toordinal() - _EPOCH, (record.meter or 0.0) * factor, record)

    def _distrust_outdated(self, rows: Ints, recorded: list[MeterPoint]) -> None:
        """Forget a reading at the last service that was left as it was when the date beside it was updated."""
        typed = self.typed
        for row in rows.tolist():
            seen = [
                p.value for p in recorded if p.stored and p.day < typed.read_on[row] and p.value <= typed.meter[row]
            ]
            if typed.last_meter[row] < max(seen, default=0) - allowed_fall(typed.usage[row]):
                complaint = "is less than the meter showed before that service, so an estimate was used. Update it"
                self.table.report(
                    np.arange(len(self.table)) == row, "last_service_meter", ODD_READING, complaint, "warning"
                )
                typed.last_meter[row] = np.nan

    def latest_in_register(self, rows: Ints) -> tuple[int, MeterPoint] | None:
        """Return the asset's latest reading in the register, with its row."""
        typed = self.typed
        if not len(rows := rows[~np.isnan(typed.meter[rows])]):
            return None
        row = int(rows[np.lexsort((typed.meter[rows], typed.meter_day[rows]))[-1]])
        return row, MeterPoint(int(typed.meter_day[row]), float(typed.meter[row]), current=True)

    def _warn_of_odd_reading(self, row: int, point: MeterPoint, usual: float) -> None:
        """Warn of a reading that was set aside, at the cell in which it was typed."""
        factor = self.gauge.factor[row]
        usage = f" and its usual {amount(usual / factor)} a day" if usual > 0 else ""
        cure = "Check its digits" + (", or correct its usage if that has changed" if usual > 0 else "")
        value = point.value / factor if point.record is None else point.record.meter or 0.0
        message = (
            f"The reading {amount(value, 6)} of {quoted(self.who.id[row])} does not fit its other readings{usage}, "
            f"and was set aside. {cure}."
        )
        if point.record is None:
            self.table.problems.append(self.table.problem(row, "meter", ODD_READING, message, "warning"))
        else:
            self.table.problems.append(point.record.problem("warning", message, ODD_READING))

    def _points(self, rows: Ints, recorded: list[MeterPoint], stale: bool) -> list[MeterPoint]:
        """List one meter's readings from the register and the records, less those that are out of date."""
        typed = self.typed
        pairs = rows[~np.isnan(typed.read_on[rows] + typed.last_meter[rows])]
        points = [MeterPoint(int(typed.read_on[row]), float(typed.last_meter[row])) for row in pairs]
        if not (found := self.latest_in_register(rows)):
            return points + recorded
        row, current = found
        if typed.undated[row]:  # it counts as today's, unless something shows that it is older
            seen = stale and any(point.stored and np.isclose(point.value, current.value) for point in recorded)
            usual = typed.usage[row]
            passed = any(
                not point.stored
                and point.value > current.value
                and can_follow(current._replace(day=point.day), point, usual)
                for point in recorded
            )
            if seen or passed:
                return points + recorded
        days = {point.day for point in (*points, current)}  # the register has since corrected its readings of these
        return [*points, current, *(point for point in recorded if not (point.stored and point.day in days))]

    def _usage_a_day(self, rows: Ints, sound: list[MeterPoint], stated: float) -> float:
        """Return the usage a day, with a warning if it comes from under two weeks.

        The register's last service and latest reading give a usage however close they are. Once a newer service
        replaces that last one, the same two readings must still give it.
        """
        typed, rate = self.typed, daily_usage(sound, stated)
        serviced_since = (typed.read_on[rows] < typed.serviced[rows]).any()
        if np.isnan(rate) and serviced_since and sound and sound[-1].day > sound[0].day:
            complaint = "gives the usage from under two weeks, which may not be usual. Record a newer reading"
            self.table.report(np.arange(len(self.table)) == rows[0], "meter", ODD_READING, complaint, "warning")
            return pace(sound[0], sound[-1])
        return rate

    def settle(self, rows: Ints, records: list[tuple[int, WorkRecord]], stale: bool) -> None:
        """Work out one asset's readings. ``stale`` is whether the register has stood unchanged since the last plan."""
        typed, head = self.typed, (self.latest_in_register(rows) or [int(rows[0])])[0]
        stated = float(np.fmax.reduce(typed.usage[rows]))
        recorded = [self.point_of(head, record) for _, record in records]
        self._distrust_outdated(rows, recorded)
        sound, odd = sift_readings(self._points(rows, recorded, stale), stated)
        rate = self._usage_a_day(rows, sound, stated)
        for point in odd:
            if point.current or (point.record and point.record.is_new) or not sound or point.day >= sound[-1].day:
                self._warn_of_odd_reading(head, point, rate)
        self.settled[rows] = True
        if not sound:
            return
        latest = max(sound[::-1], key=lambda point: point.day)
        if latest.trusted and not any(point.current and point.day == latest.day for point in sound):
            latest = latest if any(point.record for point in sound) else latest._replace(value=np.nan)
        self.meter[rows], self.meter_day[rows], self.usage[rows] = latest.value, latest.day, rate
        unread = [day for row in rows.tolist() if (day := self._last_reading(row, sound, rate)) is not None]
        for point in readings_to_keep(sound, odd, unread, stated > 0):
            self.keep(head, point.day, point.value)

    def keep(self, row: int, day: float, value: float) -> None:
        """Hand a reading on to the next plan, with its unit if the asset has meters of several kinds."""
        factor, measure = self.gauge.factor[row], self.gauge.measure[row]
        unit = "" if not self.several[row] else "miles" if factor == MILE else METER_UNITS[measure]
        key = self.who.parent[row], self.who.id[row], ""
        self.kept.append(WorkRecord(key, date.fromordinal(int(day) + _EPOCH), READING, round(value / factor, 6), unit))

    def _last_reading(self, row: int, sound: list[MeterPoint], rate: float) -> float | None:
        """Find the reading at a row's last service, and return that day if the reading had to be estimated."""
        typed, day = self.typed, float(self.typed.serviced[row])
        if np.isnan(day) or (typed.read_on[row] == day and not np.isnan(typed.last_meter[row])):
            self.last_meter[row] = typed.last_meter[row]
            return None
        if same_day := [point.value for point in sound if point.day == day and not (point.stored or point.current)]:
            self.last_meter[row] = same_day[0]
            return None
        self.last_meter[row] = estimate_reading(day, sound, rate)
        if day <= self.meter_day[row]:
            self.last_meter[row] = np.fmin(self.last_meter[row], self.meter[row])
        self.estimate[row] = self.last_meter[row] if self.gauge.matters[row] else np.nan
        return day if self.gauge.matters[row] else None

    def fill_in(self) -> None:
        """Put what was settled into the table."""
        table, measure = self.table, self.gauge.measure
        for name, values in (("meter", self.meter), ("last_service_meter", self.last_meter)):
            differs = self.settled & (values != table[name])
            table.clear(name, differs & np.isnan(values))
            table.supply(name, differs & ~np.isnan(values), values, measure)
        days = np.nan_to_num(self.meter_day).astype(np.int64).astype(_DAY).astype("datetime64[s]")
        table.supply(
            "meter_date", self.settled & ~np.isnan(self.meter) & (self.meter_day != self.typed.meter_day), days
        )
        running, known = measure == Dimension.RUNNING, self.usage > 0
        table.supply("duty", known & running & ~table.given("duty"), np.minimum(self.usage / 24, 1))
        table.supply("usage_per_day", known & ~running & ~table.given("usage_per_day"), self.usage / 24, measure)


def _register_is_stale(meters: _Meters, assets: list[tuple[Ints, list[tuple[int, WorkRecord]]]], start: date) -> bool:
    """Tell whether most undated readings are just as an earlier plan saw them, and warn if so."""
    since, compared = [], 0
    for rows, records in assets:
        stored = sorted((record for _, record in records if record.kind == READING), key=lambda record: record.day)
        if stored and (found := meters.latest_in_register(rows)) and meters.typed.undated[found[0]]:
            compared += 1
            if np.isclose(meters.point_of(found[0], stored[-1]).value, found[1].value, rtol=1e-9):
                since.append(stored[-1].day)
    if 2 * len(since) <= compared:
        return False
    if min(since) < start:
        message = (
            f"The register's meter readings of {count(len(since), 'asset')} have not changed since "
            f"{day_name(max(since))}. Each asset was taken to have run as usual since. If it has stood still, give "
            f"the date of its reading in {meters.table.column_for('meter_date')}."
        )
        meters.table.problems.append(Problem("warning", message, field="meter", kind=STALE_METERS))
    return True


def _keep_plain_readings(meters: _Meters, meter_of: Ints) -> None:
    """Hand on the register's readings of the meters that needed no settling."""
    typed = meters.typed
    rows = np.flatnonzero(~meters.settled & meters.gauge.matters & ~np.isnan(typed.meter))
    rows = rows[np.argsort(typed.read_on[rows], kind="stable")]
    for row in rows[np.unique(meter_of[rows], return_index=True)[1]].tolist():
        meters.keep(row, typed.meter_day[row], typed.meter[row])
        if np.isnan(typed.usage[row]) and typed.read_on[row] < typed.meter_day[row] and typed.last_meter[row] >= 0:
            meters.keep(row, typed.read_on[row], typed.last_meter[row])


def settle_readings(
    table: Table, who: Identity, gauge: Gauge, facts: HistoryFacts, start: date
) -> tuple[Floats, list[WorkRecord]]:
    """Bring the table's readings up to date.

    Return each row's estimated reading at its last service, or NaN, and the readings that the next plan needs.
    """
    if not (facts.readings or table.values.keys() & {"meter", "last_service_meter"}):
        return np.full(len(table), np.nan), []
    typed = _TypedReadings.of(table, gauge, facts, start)
    meters, records = _Meters(table, who, gauge, typed), dict[int, list[tuple[int, WorkRecord]]]()
    meter_of = who.asset * len(Dimension) + gauge.measure  # an asset may have an odometer and an hour meter
    metered = np.flatnonzero(gauge.measure > 0)[::-1]
    first_of_asset = dict(zip(who.asset[metered].tolist(), meter_of[metered].tolist(), strict=True))
    for row, record in facts.readings:
        own = int(meter_of[row]) if gauge.measure[row] else first_of_asset.get(int(who.asset[row]), -1)
        named = int(who.asset[row]) * len(Dimension) + _MEASURES[record.unit] if record.unit else own
        records.setdefault(named, []).append((row, record))
    hours = 24 * (typed.meter_day - typed.read_on)
    unread = ~np.isnan(typed.serviced) & (np.isnan(typed.last_meter) | (typed.read_on != typed.serviced))
    doubtful = (unread & gauge.matters) | implies_too_much(typed.meter - typed.last_meter, hours, typed.usage / 24)
    table.clear("last_service_meter", unread)
    concerned = np.flatnonzero(np.isin(meter_of, [*records, *meter_of[doubtful]]) & (gauge.measure > 0))
    assets = [
        (rows, records.get(int(meter_of[rows[0]]), [])) for rows in map(concerned.take, groups(meter_of[concerned]))
    ]
    stale = _register_is_stale(meters, assets, start)
    for rows, own in assets:
        meters.settle(rows, own, stale)
    meters.fill_in()
    _keep_plain_readings(meters, meter_of)
    estimate = np.where(facts.interpolated & gauge.matters, typed.last_meter, meters.estimate)
    return np.round(estimate / gauge.factor), meters.kept
