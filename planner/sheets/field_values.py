"""Holds a column of values that have been read, with what is known of each."""

from dataclasses import dataclass, field
from itertools import zip_longest

import numpy as np

from planner.common.arrays import Array, Ints, Mask
from planner.sheets.cells import CellError

_TRAITS = {"measure": np.int8, "calendar": bool, "bare": bool, "miles": bool, "unitless": float}


@dataclass
class Values:
    """These are the values of one field for every row. A blank or unreadable cell is NaN, NaT or an empty text."""

    data: Array
    faults: dict[int, CellError] = field(default_factory=dict)
    measure: Array | None = None
    calendar: Mask | None = None
    bare: Mask | None = None
    miles: Mask | None = None
    others: list["Values"] = field(default_factory=list)
    """These are the further values of rows that give several, as in '10000 km or 6 months'."""
    unitless: Array | None = None
    """This is each number without its column of units, where the first release did not read that column, and else 0."""

    def trait(self, name: str) -> Array:
        found = getattr(self, name)
        return np.zeros(len(self.data), dtype=_TRAITS[name]) if found is None else found

    def take(self, positions: Ints) -> "Values":
        faulty = np.flatnonzero(np.isin(positions, list(self.faults))).tolist()
        return Values(
            self.data[positions],
            {place: self.faults[int(positions[place])] for place in faulty},
            others=[other.take(positions) for other in self.others],
            **{name: getattr(self, name)[positions] for name in _TRAITS if getattr(self, name) is not None},
        )

    def put(self, rows: Ints, source: "Values") -> None:
        """Replace these rows' values with those of ``source``, which has one entry for each of them."""
        self.data[rows] = source.data
        replaced = set(rows.tolist()) if self.faults else set()
        self.faults = {row: error for row, error in self.faults.items() if row not in replaced}
        self.faults |= {int(rows[place]): error for place, error in source.faults.items()}
        for name in (name for name in _TRAITS if getattr(self, name) is not None or getattr(source, name) is not None):
            setattr(self, name, whole := self.trait(name))
            whole[rows] = source.trait(name)
        for _ in source.others[len(self.others) :]:
            self.others.append(Values(np.full(len(self.data), np.nan)))
        for own, other in zip_longest(self.others, source.others, fillvalue=Values(np.full(len(rows), np.nan))):
            own.put(rows, other)

    def drop_units(self, rows: Ints) -> None:
        """Take these rows' numbers as they stand, without their column of units."""
        self.put(rows, Values(self.trait("unitless")[rows]))

    def mark_unreadable(self, positions: Ints) -> None:
        """Mark cells whose fault is reported elsewhere, so that later checks skip them without taking them as blank."""
        self.data[positions] = "" if self.data.dtype == object else None
        self.faults |= dict.fromkeys(positions.tolist(), CellError("has an error"))


def is_filled(data: Array) -> Mask:
    return np.asarray(data != "" if data.dtype == object else ~np.isnan(data))
