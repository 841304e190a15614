"""The lives of one type and task, whichever kind of table they came from."""

import math
from dataclasses import dataclass, field

from planner.reliability.lives import Lives
from planner.sheets.units import Dimension

UNTYPED = "all"


@dataclass(frozen=True)
class Records:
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

    @property
    def label(self) -> str:
        return f"{self.type} ({self.task})" if self.task else self.type

    @property
    def unit(self) -> str:
        return {Dimension.DISTANCE: "km", Dimension.CYCLES: "cycles"}.get(Dimension(self.measure), "h")
