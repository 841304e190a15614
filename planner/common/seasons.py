"""Defines seasons, which are whole calendar months that return every year."""

from dataclasses import dataclass

import numpy as np

from planner.common.arrays import Ints, Moments, Texts

_NAMES = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


ALL_YEAR = 2**12 - 1
"""A set of months has one bit for each, January's being the lowest."""


def runs_of(months: int) -> list[tuple[int, int]]:
    """Return the first month and the length of each run in a set of months. One may span the new year."""
    inside = [bool(months >> month & 1) for month in range(12)]
    firsts = [month for month in range(12) if inside[month] and not inside[month - 1]]
    return [(first, (inside[first:] + inside).index(False)) for first in firsts] or [(0, 12)]


@dataclass(frozen=True)
class Seasons:
    """These are the rows' seasons.

    One that is a single run of months has its own calendar, which restarts each year.
    """

    first: Ints
    """This is the month in which the season opens, from 0 for January."""
    months: Ints
    """This is the season's length, or 12 for a task that is on no seasonal calendar."""
    allowed: Ints
    """This is the set of months in which it may be serviced, whatever its calendar."""

    @property
    def names(self) -> Texts:
        """Return each season in words, such as 'Apr-Sep', or '' for all year."""
        sets, place = np.unique(self.allowed, return_inverse=True)
        names = [", ".join(_name(*run) for run in runs_of(months)) * (months != ALL_YEAR) for months in sets.tolist()]
        return np.asarray(np.array(names, dtype=object)[place])

    def opening(self, days: Moments) -> Moments:
        """Return the opening of the season that holds each day, or else of the next."""
        month = days.astype("datetime64[M]").astype(np.int64)
        into = (month - self.first) % 12
        return np.asarray(month - into + 12 * (into >= self.months)).astype("datetime64[M]").astype("datetime64[D]")


def _name(first: int, months: int) -> str:
    return "-".join(dict.fromkeys(_NAMES[month % 12] for month in (first, first + months - 1)))
