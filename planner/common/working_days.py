"""Holds the days on which a crew works, and the window that is planned."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from planner.common.arrays import Moments
from planner.common.durations import HOURS_PER_DAY, Span
from planner.common.months import add_months

DAY = "datetime64[D]"
SECOND = "datetime64[s]"


def seconds(hours: np.ndarray | float) -> np.ndarray:
    """Turn hours into whole seconds, rounded down so that no date passes its limit. 1e-4 absorbs rounding error."""
    return np.floor(np.asarray(hours) * 3600 + 1e-4).astype(np.int64).astype("timedelta64[s]")


def holiday_years(start: date, horizon: Span) -> range:
    """Return the years whose holidays are needed: those of the plan, and five more for later services."""
    return range(start.year, (start + timedelta(hours=horizon.hours)).year + 6)


@dataclass(frozen=True)
class WorkingDays:
    """These are the days with a crew, from the plan's start to its end."""

    start: np.datetime64
    end: np.datetime64
    horizon: Span
    calendar: np.busdaycalendar
    longest_break: int
    """This is the most days off in a row, and so the furthest that a visit can move."""

    @classmethod
    def of(cls, start: date, horizon: Span, weekmask: list[bool], holidays: list[date]) -> "WorkingDays":
        years, first = holiday_years(start, horizon), np.datetime64(start)
        end = add_months(first, horizon.months) if horizon.months else first + seconds(horizon.hours)
        calendar = np.busdaycalendar(weekmask=weekmask, holidays=np.array(holidays, dtype=DAY))
        days = np.arange(np.datetime64(f"{years[0]}-01-01"), np.datetime64(f"{years[-5]}-01-31"))
        longest = int((days - np.busday_offset(days, 0, "backward", busdaycal=calendar)).astype(np.int64).max())
        return cls(np.datetime64(start, "s"), np.datetime64(str(end), "s"), horizon, calendar, longest)

    @property
    def last_day(self) -> date:
        return date.fromisoformat(str((self.end - np.timedelta64(1, "s")).astype(DAY)))

    @property
    def count(self) -> int:
        """Return the number of working days in the horizon."""
        return int(np.busday_count(self.start.astype(DAY), self.end.astype(DAY), busdaycal=self.calendar))

    @property
    def hours(self) -> float:
        return float((self.end - self.start) / np.timedelta64(1, "h"))

    @property
    def reach(self) -> float:
        """Return the hours in which a visit can fall due and still take place within the horizon."""
        return self.hours + self.longest_break * HOURS_PER_DAY

    def moved(self, days: Moments) -> Moments:
        """Return the working day on or before each day, or the first one of the plan if that is before the start."""
        if not self.longest_break:
            return days
        first = np.busday_offset(self.start.astype(DAY), 0, "forward", busdaycal=self.calendar)
        return np.asarray(np.maximum(np.busday_offset(days, 0, "backward", busdaycal=self.calendar), first))
