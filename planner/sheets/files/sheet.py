"""Holds a sheet of any format as rows of cells, with the size limits applied while it is filled."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import datetime

from planner.common import limits
from planner.common.problems import InventoryError, Problem, refusal
from planner.common.progress import announce
from planner.sheets.cells import Cell
from planner.sheets.dates import EPOCH_1900

Recogniser = Callable[[Iterable[Cell]], set[str]]
"""A recogniser gives the fields that a row would name as a header."""

TOP_ROWS = 100
"""The header is looked for in this many filled rows."""


USUAL_COLUMNS = 256


class Enough(Exception):
    """This stops a parser once the top of the sheet is in hand."""


def too_many_rows(name: str) -> InventoryError:
    return refusal(f"It has more than {limits.ROWS:,} rows, which is the limit. Split it by system.", sheet=name)


@dataclass
class Sheet:
    """A sheet keeps only the rows that hold something. ``numbers`` are their row numbers, from 1."""

    name: str
    top_only: bool = False
    rows: list[list[Cell]] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)
    epoch: datetime = EPOCH_1900
    delimiter: str | None = None
    values_only: bool = False
    """The format's reader sees no error cells, merged cells or number formats."""
    banners: set[int] = field(default_factory=set)
    """These rows have a cell that is merged across several columns."""
    totals: dict[int, list[range]] = field(default_factory=dict)
    """These are the totals rows of the workbook's own tables, with those tables' columns."""
    padded: bool = False
    """Empty cells were cut from the ends of a text file's rows."""
    problems: list[Problem] = field(default_factory=list)
    _cells: int = 0

    def add(self, number: int, cells: list[Cell]) -> None:
        """Add a row, and stop the parser at a size limit, or once the top is in hand if only that is wanted."""
        self.rows.append(cells)
        self.numbers.append(number)
        self._cells += len(cells)
        if len(self.rows) % TOP_ROWS:  # the limits are looked at only now and then, as this runs for every row
            return
        if self.top_only:
            raise Enough
        self._count(0)
        if len(self.rows) > limits.ROWS + TOP_ROWS:
            raise too_many_rows(self.name)
        if not len(self.rows) % 20_000:
            announce(f"Reading row {number:,}")

    def copy_from(self, source: "Sheet") -> None:
        self.rows, self.numbers, self.banners = source.rows, source.numbers, source.banners

    def _count(self, cells: int) -> None:
        self._cells += cells
        if self._cells > limits.CELLS:
            raise refusal(
                f"It spans more than {limits.CELLS:,} cells, which is the limit. Delete unused columns.",
                sheet=self.name,
            )

    def merge(self, first_row: int, last_row: int, first_column: int, last_column: int) -> None:
        """Copy a merged cell's value into every row that it covers."""
        top, end = bisect_left(self.numbers, first_row), bisect_right(self.numbers, last_row)
        if top == end or self.numbers[top] != first_row or first_column >= len(self.rows[top]):
            return
        if last_column > first_column + 1:
            self.banners.add(first_row)
        for row in self.rows[top + 1 : end]:
            padding = max(first_column + 1 - len(row), 0)
            self._count(padding + 1)
            row.extend([None] * padding)
            row[first_column] = self.rows[top][first_column]


@dataclass(frozen=True)
class Tab:
    """A tab is a sheet that has not been read yet."""

    name: str
    hidden: bool
    fill: Callable[[Sheet], None]
    problems: tuple[Problem, ...] = ()
