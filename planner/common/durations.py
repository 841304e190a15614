"""Defines lengths of time, which are all counted in hours."""

from dataclasses import dataclass

HOURS_PER_DAY = 24.0
HOURS_PER_WEEK = 168.0
HOURS_PER_MONTH = 730.0
HOURS_PER_YEAR = 8760.0

SLACK = 1e-9
"""Periods that differ by less than this share are the same period."""


@dataclass(frozen=True)
class Span:
    """A span is a length of time. Whole months and years keep their count, to be laid on a calendar."""

    hours: float
    months: int = 0

    def __str__(self) -> str:
        if self.months:
            return f"{self.months}mo" if self.months % 12 else f"{self.months // 12}y"
        return f"{self.hours!r}".removesuffix(".0") + "h" if self.hours % 24 else f"{int(self.hours) // 24}d"
