"""The days on which a crew works, and the window that is planned."""

import re
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from planner.arrays import Moments
from planner.phrases import HOURS_PER_DAY
from planner.schedule.months import add_months
from planner.settings import WEEKDAYS, Settings

DAY = "datetime64[D]"
SECOND = "datetime64[s]"


def seconds(hours: np.ndarray | float) -> np.ndarray:
    """Rounded down, so that no date passes its limit; the small term absorbs floating-point error."""
    return np.floor(np.asarray(hours) * 3600 + 1e-4).astype(np.int64).astype("timedelta64[s]")


def horizon_end(settings: Settings) -> np.datetime64:
    """The first moment that is outside the horizon."""
    start, horizon = np.datetime64(settings.start), settings.horizon
    end = add_months(start, horizon.months) if horizon.months else start + seconds(horizon.hours)
    return np.datetime64(str(end), "s")


def holiday_years(settings: Settings) -> range:
    """Whole years, so that planning again next week leaves the same room, and some beyond for later services."""
    return range(settings.start.year, (settings.start + timedelta(hours=settings.horizon.hours)).year + 6)


def country_holidays(code: str, years: range) -> list[date] | None:
    """The public holidays of 'DE' or 'DE-BY'; None if there is no such place."""
    import holidays

    if not (parts := re.fullmatch(r"([A-Za-z]{2,3})(?:[-_](\w{1,6}))?", code)):
        return None
    try:
        return list(holidays.country_holidays(parts[1].upper(), subdiv=parts[2] and parts[2].upper(), years=years))
    except NotImplementedError:
        return None


@dataclass(frozen=True)
class WorkingDays:
    start: np.datetime64
    end: np.datetime64
    calendar: np.busdaycalendar
    longest_break: int
    """The most days off in a row: the furthest that a visit can move."""
    weekly: bool
    """Every week is alike, so visits a whole number of weeks apart all move alike."""

    @classmethod
    def of(cls, settings: Settings, holidays: list[date]) -> "WorkingDays":
        years = holiday_years(settings)
        calendar = np.busdaycalendar(
            weekmask=[day in settings.workdays for day in WEEKDAYS], holidays=np.array(holidays, dtype=DAY)
        )
        days = np.arange(np.datetime64(f"{years[0]}-01-01"), np.datetime64(f"{years[-5]}-01-31"))
        longest = int((days - np.busday_offset(days, 0, "backward", busdaycal=calendar)).astype(np.int64).max())
        return cls(
            np.datetime64(settings.start, "s"), horizon_end(settings), calendar, longest, not len(calendar.holidays)
        )

    @property
    def hours(self) -> float:
        return float((self.end - self.start) / np.timedelta64(1, "h"))

    @property
    def reach(self) -> float:
        """The hours in which a visit can fall due and still take place within the horizon."""
        return self.hours + self.longest_break * HOURS_PER_DAY

    def moved(self, days: Moments) -> Moments:
        """The working day on or before each day, or the first one of the plan if that is before the start."""
        if not self.longest_break:
            return days
        first = np.busday_offset(self.start.astype(DAY), 0, "forward", busdaycal=self.calendar)
        return np.asarray(np.maximum(np.busday_offset(days, 0, "backward", busdaycal=self.calendar), first))
