"""Names for the array types used throughout."""

from collections.abc import Iterator
from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]
Texts = NDArray[np.object_]
Moments = NDArray[np.datetime64]
Array = NDArray[Any]
Rows = Ints | slice

ALL = slice(None)

Record = TypeVar("Record")


def take(record: Record, rows: Rows | Mask) -> Record:
    """Some rows of an array, or of a record or dictionary of arrays."""
    whole: Any = record
    if isinstance(record, dict):
        whole = {name: values[rows] for name, values in record.items()}
    elif is_dataclass(record):
        whole = replace(whole, **{column.name: take(getattr(record, column.name), rows) for column in fields(record)})
    else:
        whole = whole[rows]
    return cast(Record, whole)


def runs(numbers: Ints) -> list[tuple[int, int]]:
    """The first and last of each run of consecutive numbers."""
    breaks = np.flatnonzero(np.diff(numbers) > 1)
    return list(zip(numbers[np.append(0, breaks + 1)].tolist(), numbers[np.append(breaks, -1)].tolist(), strict=True))


def groups(keys: Array) -> Iterator[Ints]:
    """The positions that share each integer key, by rising key and in their original order."""
    if len(keys):
        order = np.argsort(keys, kind="stable")
        yield from np.split(order, np.flatnonzero(np.diff(keys[order])) + 1)
