"""Seasons: runs of whole calendar months that return every year."""

from dataclasses import dataclass

import numpy as np

from planner.common.arrays import Ints, Moments, Texts

_NAMES = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


@dataclass(frozen=True)
class Seasons:
    first: Ints
    """January is 0."""
    months: Ints
    """12 is all year."""

    @property
    def names(self) -> Texts:
        """'Apr-Sep', or '' for all year."""
        names = [_name(first, months) if months < 12 else "" for first in range(12) for months in range(13)]
        return np.asarray(np.array(names, dtype=object)[self.first * 13 + self.months])

    def opening(self, days: Moments) -> Moments:
        """Of the season that holds each day, or else of the next."""
        month = days.astype("datetime64[M]").astype(np.int64)
        into = (month - self.first) % 12
        return np.asarray(month - into + 12 * (into >= self.months)).astype("datetime64[M]").astype("datetime64[D]")


def _name(first: int, months: int) -> str:
    return "-".join(dict.fromkeys(_NAMES[month % 12] for month in (first, first + months - 1)))
