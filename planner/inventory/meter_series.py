"""Judges the readings of one meter: which fit together, and what the meter showed on a day without one."""

from typing import NamedTuple

import numpy as np

from planner.history.meter_readings import implies_too_much
from planner.history.work_records import READING, WorkRecord

_FEWEST_DAYS = 14  # between two readings, to show a usual usage
_USAGE_DAYS = 365  # over which usage is averaged, so that it has every season in it
_SLACK_DAYS = 7  # of usage, by which a reading may fall back, as dates are often a few days out


class MeterPoint(NamedTuple):
    """A point is one reading. Days count from 1970."""

    day: int
    value: float
    record: WorkRecord | None = None
    """It is None for a reading that the inventory gives."""
    current: bool = False
    """It is the register's latest reading, not that of a last service."""

    @property
    def trusted(self) -> bool:
        return self.record is None and not self.current

    @property
    def stored(self) -> bool:
        """Tell whether it is a register's reading that an earlier plan kept."""
        return self.record is not None and self.record.kind == READING


def daily_usage(points: list[MeterPoint], stated: float) -> float:
    """Return the usage a day: as stated, or else from the first reading to the last."""
    if stated > 0 or not points or points[-1].day - points[0].day < _FEWEST_DAYS:
        return stated
    return (points[-1].value - points[0].value) / (points[-1].day - points[0].day)


def allowed_fall(usual: float) -> float:
    return _SLACK_DAYS * usual if usual > 0 else 0.0


def can_follow(before: MeterPoint, after: MeterPoint, usual: float) -> bool:
    gain = after.value - before.value
    return gain >= -allowed_fall(usual) and not implies_too_much(gain, 24.0 * (after.day - before.day), usual / 24)


def pace(before: MeterPoint, after: MeterPoint) -> float:
    return (after.value - before.value) / max(after.day - before.day, 1)


def _confirms_leap(sound: MeterPoint, leap: MeterPoint, after: MeterPoint, usual: float) -> bool:
    """Tell whether a reading goes on from a leap, at the usual pace or at much the leap's own."""
    if not (sound.value < leap.value < after.value and leap.day < after.day):
        return False
    as_fast = can_follow(leap, after, pace(sound, leap)) and can_follow(sound, leap, pace(leap, after))
    return as_fast or can_follow(leap, after, usual)


def sift_readings(points: list[MeterPoint], stated: float) -> tuple[list[MeterPoint], list[MeterPoint]]:
    """Return the readings that fit together, by date, and the others. A leap counts once the next bears it out."""
    sound: list[MeterPoint] = []
    odd: list[MeterPoint] = []
    for point in sorted(points, key=lambda point: (point.day, point.value)):
        usual = daily_usage(sound, stated)
        if len(sound) > 1 and sound[-1].day > sound[-2].day and not sound[-1].trusted:
            usual = max(usual, pace(*sound[-2:]))
        if point.trusted:  # a record with a higher reading must have the wrong date
            most = point.value + allowed_fall(usual)
            odd += [other for other in sound if other.record and other.value > most]
            sound = [other for other in sound if other not in odd]
        elif point.current:  # it outranks what the register said before
            others = [other for other in sound if not (other.stored and other.value > point.value)]
            sound = others if not others or can_follow(others[-1], point, usual) else sound
        if point.trusted or not sound or can_follow(sound[-1], point, usual):
            sound.append(point)
        elif odd and _confirms_leap(sound[-1], odd[-1], point, usual):
            sound += [odd.pop(), point]
        else:
            odd.append(point)
    return sound, odd


def estimate_reading(day: float, points: list[MeterPoint], rate: float) -> float:
    """Estimate a reading: in a straight line between the two around it, or at the usual rate from the nearest."""
    inside = min(max(day, points[0].day), points[-1].day)
    value = float(np.interp(inside, [point.day for point in points], [point.value for point in points]))
    return value if inside == day else max(value + (day - inside) * rate, 0.0)


def readings_to_keep(
    sound: list[MeterPoint], odd: list[MeterPoint], unread: list[float], has_usage: bool
) -> list[MeterPoint]:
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
