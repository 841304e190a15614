"""Holds what the history and the previous plan tell of each row, beyond the values that they put into the table."""

from dataclasses import dataclass, field

import numpy as np

from planner.common.arrays import Array, Ints, Mask, Moments, Texts
from planner.history.work_records import WorkRecord
from planner.inventory.evidence import Evidence
from planner.sheets.table import Table


@dataclass(frozen=True)
class HistoryFacts:
    """These columns have one entry for each row, and are filled in as the history and the previous plan are read."""

    notes: Texts
    may_stay_unplanned: Mask
    """The row may lack both a life and a period, and then stays off the calendar without an error."""
    renewed: Moments
    has_newer_service: Mask
    read_on: Moments
    """This is the day to which last_service_meter belongs, where a later service has no reading, and else NaT."""
    interpolated: Mask
    """Its last_service_meter is an estimate between two readings of the log."""
    evidence: Evidence
    pool: Array
    """This is the ``Pool`` of its orders in the log, or None."""
    stream: Ints
    clock: Ints
    """This is what its records' ages count: their ``Dimension``, 0 for operating hours, or -1 for calendar hours."""
    readings: list[tuple[int, WorkRecord]] = field(default_factory=list)
    """These are the previous plan's records that have a reading, each with a row of its asset."""

    @classmethod
    def nothing(cls, size: int) -> "HistoryFacts":
        """Return the facts of so many rows of which nothing is known yet."""
        renewed, read_on = np.full((2, size), np.datetime64("NaT", "D"))
        may_stay_unplanned, later, interpolated = np.zeros((3, size), dtype=bool)
        notes, pool, (stream, clock) = np.full(size, "", dtype=object), np.full(size, None), np.full((2, size), -1)
        return cls(
            notes,
            may_stay_unplanned,
            renewed,
            later,
            read_on,
            interpolated,
            Evidence.nothing(size),
            pool,
            stream,
            clock,
        )

    def record_service(self, table: Table, days: Moments) -> Mask:
        """Make these days the last services wherever they are later than the table's, and return those rows."""
        stated = table["last_service"].astype("datetime64[D]")
        later = ~np.isnat(days) & ~(days <= stated)
        outdated = later & np.isnat(self.read_on)
        self.read_on[outdated] = stated[outdated]
        table.clear("last_service_meter", outdated & np.isnat(stated))
        table.supply("last_service", later, days.astype("datetime64[s]"))
        self.has_newer_service[later], self.interpolated[later] = True, False
        self.renewed[self.renewed <= days] = np.datetime64("NaT", "D")
        return later
