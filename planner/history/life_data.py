"""Holds the lives of one type and task, whichever kind of table they came from."""

import math
from dataclasses import dataclass, field

from planner.common.arrays import Floats, Ints, Mask
from planner.reliability.lives import Lives
from planner.sheets.units import Dimension

UNTYPED = "all"


@dataclass(frozen=True)
class Circumstances:
    """This is what a log tells of each life besides its ages. Dates are hours since 1970, or NaN if not known."""

    stream: Ints
    opening: Mask
    """Its age counts from the asset's entry into service, and not from an order."""
    logged_from_new: Mask
    """The log is said to be complete since that entry."""
    born: Floats
    """This is the date at which its age was 0."""
    began: Floats
    ended: Floats
    after_repair: Mask
    serviced: Mask
    """It ends in a service."""
    last_service: Floats
    """This is the date of the latest service before its end."""


@dataclass(frozen=True)
class LifeData:
    """These are the lives of one type and task, with what their orders took and cost."""

    type: str
    lives: Lives
    measure: int
    """This is the ``Dimension`` that the ages count: distance, cycles, or NONE for hours."""
    dated: bool
    """Ages come from dates, so they count calendar hours and not operating hours."""
    task: str = ""
    logged: bool = False
    minimal: bool = False
    """Repairs were not taken to renew, so the lives are stretches of one running age."""
    trend: float = math.nan
    """This is Laplace's statistic, which is above 0 if failures come faster as time goes on."""
    means: dict[str, tuple[float, int]] = field(default_factory=dict)
    """For each of the inventory's fields, this is a mean duration or cost, and the number of events behind it."""
    medians: dict[str, float] = field(default_factory=dict)
    """These are the medians of the same figures."""
    circumstances: Circumstances | None = None
    log_dates: tuple[float, float] = (math.nan, math.nan)
    """These are the first and the last date of the whole log."""

    @property
    def label(self) -> str:
        return f"{self.type} ({self.task})" if self.task else self.type

    @property
    def oldest(self) -> float:
        """Return the oldest age that any unit was seen to reach, or NaN if there are no lives."""
        return float(self.lives.time.max()) if len(self.lives.time) else math.nan

    @property
    def unit(self) -> str:
        return {Dimension.DISTANCE: "km", Dimension.CYCLES: "cycles"}.get(Dimension(self.measure), "h")
