"""Defines the records that one plan hands to the next: work that was done, and meter readings."""

from dataclasses import dataclass, field
from datetime import date

from planner.common.problems import Cure, Problem, Severity
from planner.sheets.units import Dimension

Key = tuple[str, str, str]
"""A task is known by the sheet's own system (or ''), its asset's id and its own name."""
DONE, ASSUMED, READING = "done", "assumed", "meter reading"
KINDS = (DONE, ASSUMED, READING)
METER_UNITS = {Dimension.DISTANCE: "km", Dimension.CYCLES: "cycles", Dimension.RUNNING: "h"}


@dataclass(frozen=True)
class WorkRecord:
    """A record is a service on some day, or a reading of the asset's meter, which belongs to no task."""

    key: Key
    day: date
    kind: str = DONE
    meter: float | None = None
    unit: str = ""
    """It is empty where the reading is in the unit of the register's own."""
    sheet: str | None = field(default=None, compare=False)
    cell: str | None = field(default=None, compare=False)
    """This is where it stands in the previous plan's workbook, if that was read."""

    is_new: bool = field(default=False, compare=False)
    """It was typed since that plan was made."""

    def problem(self, severity: Severity, message: str, kind: str, *cures: Cure) -> Problem:
        """Return a problem that points to this record's row."""
        return Problem(severity, message, self.sheet, self.cell, "previous", None, kind, cures, entry=-1)


def in_order(records: list[WorkRecord]) -> list[WorkRecord]:
    """Sort records by date, the latest first, with one for each task and day. A reading is never lost to a repeat."""
    ranked = sorted(records, key=lambda record: (record.meter is not None, record.kind == DONE))
    single = {
        (record.key, record.day, record.kind == READING and (record.unit or READING)): record for record in ranked
    }
    return sorted(single.values(), key=lambda record: (-record.day.toordinal(), record.key, record.kind, record.unit))
