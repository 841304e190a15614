"""Finds the date on which a log ends. Every asset is taken to have run without a failure until then."""

from datetime import date, timedelta

import numpy as np

from planner.common.phrases import count, day_name, listing
from planner.common.problems import Cure, Problem
from planner.history.events import Log

STRAY_DATES = "stray dates"
_STRAY_SHARE, _FEWEST_STRAYS = 0.02, 3  # of the dates; more than that many are part of the log
_REST_PER_STRAY = 4  # the dates that it takes to show what a usual pause is
_PAUSE_TIMES = 3  # the longest pause among the other dates
_SHORTEST_PAUSE = 60 * 24  # hours; a shorter one hardly changes a fit


def _day(hours: float) -> date:
    return date(1970, 1, 1) + timedelta(hours // 24)


def _strays(days: np.ndarray) -> int:
    """Count the last of these rising dates that follow a pause far longer than any other."""
    most = min(max(int(_STRAY_SHARE * len(days)), _FEWEST_STRAYS), len(days) // (_REST_PER_STRAY + 1))
    pauses = np.diff(days)
    for number in range(most, 0, -1):
        usual = pauses[most:-number].max(initial=0)  # the first dates may be strays too
        if pauses[-number] > max(_PAUSE_TIMES * usual, _SHORTEST_PAUSE):
            return number
    return 0


def end_of(log: Log) -> tuple[float, list[Problem]]:
    """Return the latest date but for a few stray ones, in hours since 1970, and a warning about those."""
    dates = np.concatenate([log.events["date"], log.events["last_seen"], log.assets["latest_date"]])
    if not len(dates := dates[~np.isnan(dates)]):
        return np.nan, []
    days = np.unique(dates // 24) * 24
    if not (number := _strays(days)):
        return float(dates.max()), []
    end, cure = float(dates[dates < days[-number]].max()), Cure("until", str(_day(days[-1])))
    strays = listing([day_name(_day(hours)) for hours in days[-number:]], 3)
    message = (
        f"The log has {count(number, 'date')} long after the others: {strays}. Lives were counted only until "
        f"{day_name(_day(end))}. If the log is complete up to its last date, add {cure}."
    )
    return end, [Problem("warning", message, field="until", kind=STRAY_DATES, cures=(cure,))]
