"""Holds what the content of a table has shown about it, beyond its known headers and the user's options."""

from dataclasses import dataclass, field
from enum import IntEnum

from planner.common.problems import Cure, Problem
from planner.sheets.reading import ColumnChoice, ValueChoice

BY_CONTENT = "read by content"
"""This is the kind of the warnings that say what was decided from the cells alone."""
PASSED_OVER = "passed over"
"""This is the kind of the warnings about a sheet or a telling column that is not used."""


class Depth(IntEnum):
    """This is how far a table's content may shape its rows. Earlier releases went less far, and so knew other rows."""

    HEADERS = 0
    """Rows keep the ids and tasks that their known headers give them."""
    NAMES = 1
    """The content may name the rows."""
    JOBS = 2
    """A row that holds several jobs is also made into several, and sheets that refer to each other are joined."""


@dataclass(frozen=True)
class YearGridColumn:
    """This is one column of a yearly grid."""

    index: int
    day: float
    """This is the day of the year on which it begins, from 0. It is NaN where its cells hold the dates or months."""
    days: float
    """This is how many days it stands for."""


@dataclass
class Findings:
    """Findings are what a survey has decided about a table. The reader follows them as it would the user's options."""

    columns: dict[int, ColumnChoice] = field(default_factory=dict)
    """This says what each column is read as, by its position."""
    strict: set[int] = field(default_factory=set)
    """In these columns bad cells are errors, as they are under --column."""
    values: list[ValueChoice] = field(default_factory=list)
    fills: list[tuple[str, str]] = field(default_factory=list)
    date_order: str | None = None
    """It is for the columns whose own dates leave the order open."""
    remarks: list[Problem] = field(default_factory=list)
    guesses: list[str] = field(default_factory=list)
    """These sentences say what is not sure. The table is read that way, but nothing is planned."""
    cures: list[Cure] = field(default_factory=list)
    """These options accept those guesses."""

    by_content: bool = False
    """The known headers alone would give no plan."""
    unfamiliar: bool = False
    """No known header gives its periods, though an option may."""
    jobs_as_names: bool = False
    """It names no assets, so each job's words stand as its name."""
    renames: bool = False
    """Its rows may be known by other ids or tasks than their known headers alone give them."""
    reshaped: bool = False
    """Its rows are not just those of its sheet: some were split into jobs, or joined to another sheet's."""
    periods_are_limits: bool = False
    """Its headers speak of a calibration or an expiry, which no tolerance may pass."""
    hours_run: bool = False
    """Periods in hours count running hours."""
    asks_for_hours: bool = False
    """The hours that an asset runs a day must be given, and are not taken as 24."""
    year_grid: list[YearGridColumn] = field(default_factory=list)
    beside: dict[str, int] = field(default_factory=dict)
    """These columns are no field but tell of the rows. Each is under its role, such as 'place', 'status' or 'done'."""
