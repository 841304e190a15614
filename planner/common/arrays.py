"""Names the array types, and selects, joins and groups the rows of arrays."""

from collections.abc import Iterator, Sequence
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
_FEWEST_TO_COMPACT = 2_000  # rows; fewer would save under 2 MB, and the search costs a small plan 5% of its time

Record = TypeVar("Record")


def take(record: Record, rows: Rows | Mask) -> Record:
    """Return some rows of an array, or of a record or dictionary of arrays."""
    whole: Any = record
    if isinstance(record, dict):
        whole = {name: values[rows] for name, values in record.items()}
    elif not isinstance(record, np.ndarray) and is_dataclass(record):
        whole = type(whole)(**{column.name: take(getattr(record, column.name), rows) for column in fields(record)})
    else:
        whole = whole[rows]
    return cast(Record, whole)


def _is_uniform(values: Array) -> bool:
    """Tell whether a column holds one value throughout, be that NaN. Of objects, only texts and None are compared."""
    if values.dtype == object:
        return isinstance(first := values[0], str | None) and first is values[-1] and bool((values == first).all())
    bits = values.view(f"u{values.itemsize}") if values.dtype.kind in "fmM" else values
    return bool(bits[0] == bits[-1] and (bits == bits[0]).all())


def compact(record: Record, size: int) -> Record:
    """Return an array or a record of so many rows, in which a column that holds one value throughout takes no memory.

    Most columns of a large plan are such, as they serve features that it does not use. They become read-only.
    """
    if size < _FEWEST_TO_COMPACT:
        return record
    whole: Any = record
    if isinstance(record, np.ndarray):
        if record.shape == (size,) and record.strides[0] and _is_uniform(record):
            whole = np.broadcast_to(record[:1].copy(), size)
    elif is_dataclass(record):
        whole = replace(whole, **{c.name: compact(getattr(record, c.name), size) for c in fields(record)})
    return cast(Record, whole)


def take_compact(record: Record, rows: Ints) -> Record:
    """Return some rows as ``take`` does, but leave each column that takes no memory so, and read-only."""
    whole: Any = record
    if len(rows) < _FEWEST_TO_COMPACT:
        whole = take(record, rows)
    elif isinstance(record, dict):
        whole = {name: take_compact(values, rows) for name, values in record.items()}
    elif is_dataclass(record):
        whole = replace(whole, **{c.name: take_compact(getattr(record, c.name), rows) for c in fields(record)})
    else:
        whole = whole[rows] if whole.strides[0] else np.broadcast_to(whole[:1], len(rows))
    return cast(Record, whole)


def joined(records: Sequence[Record]) -> Record:
    """Join records of arrays into one, with their rows one after another."""
    first: Any = records[0]
    return cast(
        Record, replace(first, **{c.name: np.concatenate([getattr(r, c.name) for r in records]) for c in fields(first)})
    )


def chosen(mask: Mask, where_true: Record, where_false: Record) -> Record:
    """Choose between two records of arrays, row by row."""
    first: Any = where_true
    columns = {c.name: np.where(mask, getattr(first, c.name), getattr(where_false, c.name)) for c in fields(first)}
    return cast(Record, replace(first, **columns))


def runs(numbers: Ints) -> list[tuple[int, int]]:
    """Return the first and last of each run of consecutive numbers."""
    breaks = np.flatnonzero(np.diff(numbers) > 1)
    return list(zip(numbers[np.append(0, breaks + 1)].tolist(), numbers[np.append(breaks, -1)].tolist(), strict=True))


def expand(counts: Ints) -> tuple[Ints, Ints]:
    """Return each position as often as its count says, and the number of each repeat from 0."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


def kinds(*columns: Array) -> tuple[Ints, Ints]:
    """Number the distinct rows of these columns in rising order. Return a position of each, and each row's number."""
    order = np.lexsort(columns[::-1])
    new = np.zeros(len(order), dtype=bool)
    new[:1] = True
    for column in columns:
        ordered = column[order]
        new[1:] |= ordered[1:] != ordered[:-1]
    number = np.empty(len(order), dtype=np.int64)
    number[order] = np.cumsum(new) - 1
    return order[new], number


def reduce_by_key(function: np.ufunc, values: Floats, keys: Ints, size: int, empty: float) -> Floats:
    """Return the least or the greatest value for each key."""
    result = np.full(size, empty)
    function.at(result, keys, values)
    return result


def groups(keys: Array) -> Iterator[Ints]:
    """Yield the positions that share each integer key, by rising key and in their original order."""
    if len(keys):
        order = np.argsort(keys, kind="stable")
        yield from np.split(order, np.flatnonzero(np.diff(keys[order])) + 1)
