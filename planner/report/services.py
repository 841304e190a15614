"""The visits of all systems in order of date: the one source of every work list."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from planner.arrays import Floats, Ints, Mask
from planner.audit import Audit
from planner.schedule.calendar import Calendar


@dataclass(frozen=True)
class Visit:
    system: str
    calendar: Calendar
    number: int
    served: Ints
    """Positions among the calendar's assets."""

    @property
    def stamp(self) -> str:
        return self.calendar.stamps[self.number]

    @property
    def moment(self) -> datetime:
        return datetime.fromisoformat(self.stamp)

    @property
    def rows(self) -> Ints:
        return self.calendar.rows[self.served]

    @property
    def labour(self) -> Floats:
        return self.calendar.labour[self.served]

    @property
    def overdue(self) -> Mask:
        return self.calendar.overdue[self.served] & (self.number == 0)


def visits_of(name: str, calendar: Calendar) -> Iterator[Visit]:
    return (Visit(name, calendar, number, served) for number, served in calendar.work())


def visits_by_date(audit: Audit) -> Iterator[Visit]:
    each = (visits_of(system.name, calendar) for system, calendar in audit.schedule.calendars)
    return heapq.merge(*each, key=lambda visit: visit.stamp)


def flags(calendar: Calendar) -> list[str]:
    """For each visit, what is wrong with its load, in words."""
    words = ["", "over capacity", "longer than the base period", "over capacity, longer than the base period"]
    return [words[code] for code in (calendar.over_capacity + 2 * calendar.overruns).tolist()]


def service_count(audit: Audit) -> int:
    return sum(int(calendar.services.sum()) for _, calendar in audit.schedule.calendars)
