"""Names a field for the user: by the header of their own column, or in plain words."""

from collections.abc import Sequence

from planner.common.phrases import quoted
from planner.sheets.reading import Reading

_FIELD_WORDS = {
    "id": "ID",
    "mtbf": "mean time between failures",
    "min_period": "shortest allowed period",
    "max_period": "longest allowed period",
    "current_period": "today's period",
    "next_due": "next due date",
    "in_service": "date put into service",
    "on_days": "days to be done on",
    "starts_on": "first day",
    "ends_on": "last day",
    "last_service_meter": "meter at the last service",
    "observed_since": "date on which the log began",
    "needed": "units needed",
    "common_cause": "share of common-cause failures",
    "downtime_cost_rate": "cost of an hour down",
    "service_cost_rate": "cost of an hour of service",
    "repair_cost_rate": "cost of an hour of repair",
    "event": "kind of event",
    "failed_on": "failure date",
    "last_seen": "date last seen",
    "time_from": "last age when sound",
    "time_to": "age when found failed",
}
"""These are the plain words for the fields whose names are not plain even with spaces for their underscores."""


def field_words(field: str) -> str:
    """Say in plain words what a field holds, such as 'longest allowed period' for max_period."""
    return _FIELD_WORDS.get(field, field.replace("_", " "))


def the_field(field: str) -> str:
    """Name a field inside a sentence, such as 'the repair time' or "today's period"."""
    words = field_words(field)
    return words if words.startswith("today's") else f"the {words}"


def new_column(field: str) -> str:
    """Name a column for the user to add, with a header that is read as this field."""
    header = "MTBF" if field == "mtbf" else field.replace("_", " ").capitalize()
    return f"a new column {quoted(header)}"


def header_of(readings: Sequence[Reading], field: str) -> str | None:
    """Return the header of the user's column that was read as this field, if there is one."""
    return next((one.header for one in readings if one.field == field and one.letter and one.header), None)


def column_for(readings: Sequence[Reading], field: str) -> str:
    """Name the column in which to type a field: the user's own, or a new one with a header that will be understood."""
    if header := header_of(readings, field):
        return f"the column {quoted(header)}"
    return new_column(field)
