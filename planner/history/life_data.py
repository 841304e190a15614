"""The lives of one type and task, whichever kind of table they came from."""

import math
from dataclasses import dataclass, field

from planner.common.arrays import Floats, Ints, Mask
from planner.reliability.lives import Lives
from planner.sheets.units import Dimension

UNTYPED = "all"


@dataclass(frozen=True)
class Circumstances:
    """What a log tells of each life besides its ages. Dates are hours since 1970, and NaN where they are not known."""

    stream: Ints
    opening: Mask
    """Its age counts from the asset's entry into service, and not from an order."""
    logged_from_new: Mask
    """The log is said to be complete since that entry."""
    born: Floats
    """The date at which its age was 0."""
    began: Floats
    ended: Floats
    after_repair: Mask
    serviced: Mask
    """It ends in a service."""
    last_service: Floats
    """The date of the latest service before its end."""


@dataclass(frozen=True)
class LifeData:
    type: str
    lives: Lives
    measure: int
    """Distance or cycles; NONE for hours."""
    dated: bool
    """Ages come from dates, so they count calendar hours and not operating hours."""
    task: str = ""
    logged: bool = False
    minimal: bool = False
    """Repairs were not taken to renew, so the lives are stretches of one running age."""
    trend: float = math.nan
    """Laplace's statistic: above 0 if failures come faster as time goes on."""
    means: dict[str, tuple[float, int]] = field(default_factory=dict)
    """By the inventory's field: a mean duration or cost, and the number of events behind it."""
    medians: dict[str, float] = field(default_factory=dict)
    """The medians of the same figures."""
    circumstances: Circumstances | None = None
    log_dates: tuple[float, float] = (math.nan, math.nan)
    """The first and the last date of the whole log."""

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
