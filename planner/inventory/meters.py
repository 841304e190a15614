"""Keeps each asset's meter counting from plan to plan.

Readings come from the register, from the Work list and from earlier plans. One that does not fit the others is set
aside and named, and a service without a reading gets an estimate from the readings around it.
"""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from planner.common.arrays import Array, Floats, Ints, Mask, groups
from planner.common.phrases import amount, count, quoted
from planner.common.problems import Problem
from planner.history.meter_readings import ODD_READING, implies_too_much
from planner.history.work_records import METER_UNITS, READING, WorkRecord
from planner.inventory.history_facts import HistoryFacts
from planner.inventory.identity import Identity
from planner.sheets.table import Table
from planner.sheets.units import MILE, Dimension

STALE_METERS = "stale meters"
_DAY = "datetime64[D]"
_EPOCH = date(1970, 1, 1).toordinal()
_FEWEST_DAYS = 14  # between two readings, to show a usual usage
_USAGE_DAYS = 365  # over which usage is averaged, so that it has every season in it
_SLACK_DAYS = 7  # of usage, by which a reading may fall back, as dates are often a few days out

_MEASURES = {unit: measure for measure, unit in METER_UNITS.items()} | {"miles": Dimension.DISTANCE}


@dataclass(frozen=True)
class Gauge:
    """What each row's meter counts."""

    measure: Array
    factor: Floats
    """Turns a reading in the register's own unit into km, cycles or hours."""
    matters: Mask
    """A period or a life of the row is counted by it."""


class _Point(NamedTuple):
    """One reading. Days count from 1970."""

    day: int
    value: float
    record: WorkRecord | None = None
    """None for one that the inventory gives."""
    current: bool = False
    """It is the register's latest reading, not that of a last service."""

    @property
    def trusted(self) -> bool:
        return self.record is None and not self.current

    @property
    def stored(self) -> bool:
        """Tell whether it is a register's reading that an earlier plan kept."""
        return self.record is not None and self.record.kind == READING


@dataclass(frozen=True)
class _Columns:
    """The table's readings as they were typed. Days count from 1970, and NaN is none."""

    serviced: Floats
    read_on: Floats
    """The day to which the reading of a last service belongs."""
    last_meter: Floats
    meter: Floats
    meter_day: Floats
    undated: Mask
    usage: Floats
    """Per day, where it is stated."""

    @classmethod
    def of(cls, table: Table, gauge: Gauge, facts: HistoryFacts, start: date) -> "_Columns":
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


def _rate(points: list[_Point], stated: float) -> float:
    """Return the usage a day: as stated, or else from the first reading to the last."""
    if stated > 0 or not points or points[-1].day - points[0].day < _FEWEST_DAYS:
        return stated
    return (points[-1].value - points[0].value) / (points[-1].day - points[0].day)


def _slack(usual: float) -> float:
    return _SLACK_DAYS * usual if usual > 0 else 0.0


def _follows(before: _Point, after: _Point, usual: float) -> bool:
    gain = after.value - before.value
    return gain >= -_slack(usual) and not implies_too_much(gain, 24.0 * (after.day - before.day), usual / 24)


def _pace(before: _Point, after: _Point) -> float:
    return (after.value - before.value) / max(after.day - before.day, 1)


def _confirms_leap(sound: _Point, leap: _Point, after: _Point, usual: float) -> bool:
    """Tell whether a reading goes on from a leap, at the usual pace or at much the leap's own."""
    if not (sound.value < leap.value < after.value and leap.day < after.day):
        return False
    as_fast = _follows(leap, after, _pace(sound, leap)) and _follows(sound, leap, _pace(leap, after))
    return as_fast or _follows(leap, after, usual)


def _sift_readings(points: list[_Point], stated: float) -> tuple[list[_Point], list[_Point]]:
    """Return the readings that fit together, by date, and the others. A leap counts once the next bears it out."""
    sound: list[_Point] = []
    odd: list[_Point] = []
    for point in sorted(points, key=lambda point: (point.day, point.value)):
        usual = _rate(sound, stated)
        if len(sound) > 1 and sound[-1].day > sound[-2].day and not sound[-1].trusted:
            usual = max(usual, _pace(*sound[-2:]))
        if point.trusted:  # a record with a higher reading must have the wrong date
            most = point.value + _slack(usual)
            odd += [other for other in sound if other.record and other.value > most]
            sound = [other for other in sound if other not in odd]
        elif point.current:  # it outranks what the register said before
            others = [other for other in sound if not (other.stored and other.value > point.value)]
            sound = others if not others or _follows(others[-1], point, usual) else sound
        if point.trusted or not sound or _follows(sound[-1], point, usual):
            sound.append(point)
        elif odd and _confirms_leap(sound[-1], odd[-1], point, usual):
            sound += [odd.pop(), point]
        else:
            odd.append(point)
    return sound, odd


def _reading_on(day: float, points: list[_Point], rate: float) -> float:
    """Estimate a reading: in a straight line between the two around it, or at the usual rate from the nearest."""
    inside = min(max(day, points[0].day), points[-1].day)
    value = float(np.interp(inside, [point.day for point in points], [point.value for point in points]))
    return value if inside == day else max(value + (day - inside) * rate, 0.0)


def _worth_keeping(sound: list[_Point], odd: list[_Point], unread: list[float], has_usage: bool) -> list[_Point]:
    """Return the register's readings that a later plan needs.

    Those are the latest, any leap that may yet be borne out, those around each service without a reading, and an old
    one to tell the usage by.
    """
    wanted = [point for point in sound if point.stored or point.current][-1:]
    wanted += [point for point in odd if point.day >= sound[-1].day][-1:]
    for day in unread:
        wanted += [point for point in sound if point.day <= day][-1:]
        wanted += [point for point in sound if point.day > day][:1]
    old = [point for point in sound if point.day <= sound[-1].day - _USAGE_DAYS][-1:] or sound[:1]
    return [point for point in wanted if point.stored or point.current] + ([] if has_usage else old)


class _Meters:
    """Settles the readings asset by asset, and gathers the results as columns."""

    def __init__(self, table: Table, who: Identity, gauge: Gauge, typed: _Columns) -> None:
        self.table, self.who, self.gauge, self.typed = table, who, gauge, typed
        self.meter, self.meter_day, self.last_meter, self.usage, self.estimate = np.full((5, len(table)), np.nan)
        self.settled = np.zeros(len(table), dtype=bool)
        self.kept: list[WorkRecord] = []
        kinds_of_meter = pd.Series(np.where(gauge.measure > 0, gauge.measure, np.nan)).groupby(who.asset)
        self.several = kinds_of_meter.transform("nunique").to_numpy() > 1

    def recorded(self, row: int, record: WorkRecord) -> _Point:
        """Return a record's reading in km, cycles or hours."""
        factor = {"": self.gauge.factor[row], "miles": MILE}.get(record.unit, 1.0)
        return _Point(record.day.toordinal() - _EPOCH, (record.meter or 0.0) * factor, record)

    def _distrust_outdated(self, rows: Ints, recorded: list[_Point]) -> None:
        """Forget a reading at the last service that was left as it was when the date beside it was updated."""
        typed = self.typed
        for row in rows.tolist():
            seen = [
                p.value for p in recorded if p.stored and p.day < typed.read_on[row] and p.value <= typed.meter[row]
            ]
            if typed.last_meter[row] < max(seen, default=0) - _slack(typed.usage[row]):
                complaint = "is less than the meter showed before that service, so an estimate was used. Update it"
                self.table.report(
                    np.arange(len(self.table)) == row, "last_service_meter", ODD_READING, complaint, "warning"
                )
                typed.last_meter[row] = np.nan

    def current(self, rows: Ints) -> tuple[int, _Point] | None:
        """Return the asset's latest reading in the register, with its row."""
        typed = self.typed
        if not len(rows := rows[~np.isnan(typed.meter[rows])]):
            return None
        row = int(rows[np.lexsort((typed.meter[rows], typed.meter_day[rows]))[-1]])
        return row, _Point(int(typed.meter_day[row]), float(typed.meter[row]), current=True)

    def _name(self, row: int, point: _Point, usual: float) -> None:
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

    def _points(self, rows: Ints, recorded: list[_Point], stale: bool) -> list[_Point]:
        typed = self.typed
        pairs = rows[~np.isnan(typed.read_on[rows] + typed.last_meter[rows])]
        points = [_Point(int(typed.read_on[row]), float(typed.last_meter[row])) for row in pairs]
        if not (found := self.current(rows)):
            return points + recorded
        row, current = found
        if typed.undated[row]:  # it counts as today's, unless something shows that it is older
            seen = stale and any(point.stored and np.isclose(point.value, current.value) for point in recorded)
            usual = typed.usage[row]
            passed = any(
                not point.stored
                and point.value > current.value
                and _follows(current._replace(day=point.day), point, usual)
                for point in recorded
            )
            if seen or passed:
                return points + recorded
        days = {point.day for point in (*points, current)}  # the register has since corrected its readings of these
        return [*points, current, *(point for point in recorded if not (point.stored and point.day in days))]

    def settle(self, rows: Ints, records: list[tuple[int, WorkRecord]], stale: bool) -> None:
        """Work out one asset's readings. ``stale`` is whether the register has stood unchanged since the last plan."""
        typed, head = self.typed, (self.current(rows) or [int(rows[0])])[0]
        stated = float(np.fmax.reduce(typed.usage[rows]))
        recorded = [self.recorded(head, record) for _, record in records]
        self._distrust_outdated(rows, recorded)
        sound, odd = _sift_readings(self._points(rows, recorded, stale), stated)
        rate = _rate(sound, stated)
        for point in odd:
            if point.current or (point.record and point.record.is_new) or not sound or point.day >= sound[-1].day:
                self._name(head, point, rate)
        self.settled[rows] = True
        if not sound:
            return
        latest = max(sound[::-1], key=lambda point: point.day)
        if latest.trusted and not any(point.current and point.day == latest.day for point in sound):
            latest = latest if any(point.record for point in sound) else latest._replace(value=np.nan)
        self.meter[rows], self.meter_day[rows], self.usage[rows] = latest.value, latest.day, rate
        unread = [day for row in rows.tolist() if (day := self._last_reading(row, sound, rate)) is not None]
        for point in _worth_keeping(sound, odd, unread, stated > 0):
            self.keep(head, point.day, point.value)

    def keep(self, row: int, day: float, value: float) -> None:
        """Hand a reading on to the next plan, with its unit if the asset has meters of several kinds."""
        factor, measure = self.gauge.factor[row], self.gauge.measure[row]
        unit = "" if not self.several[row] else "miles" if factor == MILE else METER_UNITS[measure]
        key = self.who.parent[row], self.who.id[row], ""
        self.kept.append(WorkRecord(key, date.fromordinal(int(day) + _EPOCH), READING, round(value / factor, 6), unit))

    def _last_reading(self, row: int, sound: list[_Point], rate: float) -> float | None:
        """Find the reading at a row's last service, and return that day if the reading had to be estimated."""
        typed, day = self.typed, float(self.typed.serviced[row])
        if np.isnan(day) or (typed.read_on[row] == day and not np.isnan(typed.last_meter[row])):
            self.last_meter[row] = typed.last_meter[row]
            return None
        if same_day := [point.value for point in sound if point.day == day and not (point.stored or point.current)]:
            self.last_meter[row] = same_day[0]
            return None
        self.last_meter[row] = _reading_on(day, sound, rate)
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
        if stored and (found := meters.current(rows)) and meters.typed.undated[found[0]]:
            compared += 1
            if np.isclose(meters.recorded(found[0], stored[-1]).value, found[1].value, rtol=1e-9):
                since.append(stored[-1].day)
    if 2 * len(since) <= compared:
        return False
    if min(since) < start:
        message = (
            f"The register's meter readings of {count(len(since), 'asset')} have not changed since {max(since)}, so "
            "each was taken to have run as usual since. If they have stood still, give the readings a meter_date."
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
    typed = _Columns.of(table, gauge, facts, start)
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
