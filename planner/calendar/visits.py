"""One system's calendar: who is served when, and how much work that is."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.calendar.levelling import Levelled
from planner.calendar.timeline import Timeline
from planner.common.arrays import Floats, Ints, Mask, Moments


@dataclass(frozen=True)
class Calendar:
    """Arrays of assets follow ``rows``; arrays of visits follow the timeline's dates."""

    timeline: Timeline
    rows: Ints
    multiple: Ints
    first: Ints
    overdue: Mask
    labour: Floats
    stop: Floats
    capacity: float | None = None
    levelled: Levelled | None = None

    @cached_property
    def _loads(self) -> Floats:
        too_slow = self.stop > self.timeline.base.hours
        return self.timeline.load(self.first, self.multiple, np.array([np.ones(len(self.rows)), self.labour, too_slow]))

    @property
    def services(self) -> Ints:
        return np.asarray(self._loads[0].astype(np.int64))

    @property
    def labour_hours(self) -> Floats:
        return np.asarray(np.round(self._loads[1], 9))

    @property
    def worked(self) -> Ints:
        """The visits that have work."""
        return np.flatnonzero(self._loads[0])

    @property
    def over_capacity(self) -> Mask:
        return self.labour_hours > (np.inf if self.capacity is None else self.capacity)

    @property
    def overruns(self) -> Mask:
        """Visits whose labour hours, or any one stop, are longer than the base period."""
        return np.asarray((self.labour_hours > self.timeline.base.hours) | (self._loads[2] > 0))

    @cached_property
    def stamps(self) -> list[str]:
        """Each visit's date in ISO form."""
        return self.iso(self.timeline.dates)

    def iso(self, moments: Moments) -> list[str]:
        return list(np.datetime_as_string(moments, "s" if self.timeline.timed else "D").tolist())
