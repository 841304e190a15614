"""Strict JSON, with one record on each line so that a large file stays readable and quick to write."""

import base64
import gzip
import json
import math
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import Any, BinaryIO

import numpy as np
import pandas as pd

from planner.common.arrays import Array
from planner.common.problems import Problem
from planner.version import FORMAT_VERSION

_encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False, check_circular=False).encode


def finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


class JsonLines:
    """This marks a long list to be written one record to a line. Its records must hold no NaN or infinity."""

    def __init__(self, records: Iterable[dict[str, Any]]) -> None:
        self.records = records

    @classmethod
    def of_columns(cls, columns: Mapping[str, Any]) -> "JsonLines":
        lists = []
        for values in columns.values():
            series = pd.Series(values, dtype=object if isinstance(values, list) else None)
            cells = series.to_numpy(dtype=object, copy=True)
            cells[~np.isfinite(series.to_numpy()) if series.dtype == float else pd.isna(cells)] = None
            lists.append(cells.tolist())
        return cls(dict(zip(columns, row, strict=True)) for row in zip(*lists, strict=True))


class EncodedLines:
    """This marks a list whose records are JSON already, to be written one to a line."""

    def __init__(self, records: list[str]) -> None:
        self.records = records


def encode_records(columns: Mapping[str, Array]) -> list[str]:
    """Return the JSON of each row of these columns. Each distinct value is encoded once, which suits visits."""
    pieces = []
    for place, (key, values) in enumerate(columns.items()):
        codes, distinct = pd.factorize(values)  # None gets the code -1
        before, after = "{" * (place == 0), "}" * (place == len(columns) - 1)
        texts = [f"{before}{_encode(key)}: {_encode(value)}{after}" for value in (*distinct.tolist(), None)]
        pieces.append(np.array(texts, dtype=object)[codes].tolist())
    return list(map(", ".join, zip(*pieces, strict=True)))


class Compact:
    """This marks a value that only programs read, to be written on one line."""

    def __init__(self, value: object) -> None:
        self.value = value


def _pieces(value: Any, indent: str) -> Iterator[str]:
    inner = indent + "  "
    if isinstance(value, Compact):
        yield _encode(value.value)
    elif isinstance(value, EncodedLines):
        yield "[" + f"\n{inner}" * bool(value.records) + f",\n{inner}".join(value.records) + f"\n{indent}]"
    elif isinstance(value, JsonLines):
        yield "["
        records, comma = iter(value.records), ""
        while some := list(islice(records, 2000)):
            # A quote in a text is escaped, so only a record can begin like this.
            opening = "{" + _encode(next(iter(some[0]))) + ": "
            yield f"{comma}\n{inner}" + _encode(some)[1:-1].replace(f"}}, {opening}", f"}},\n{inner}{opening}")
            comma = ","
        yield f"\n{indent}]"
    elif isinstance(value, dict) or (isinstance(value, list) and value and isinstance(value[0], dict)):
        keyed = isinstance(value, dict)
        yield "{" if keyed else "["
        for number, item in enumerate(value):
            yield f"{',' if number else ''}\n{inner}" + (f"{_encode(item)}: " if keyed else "")
            yield from _pieces(value[item] if keyed else item, inner)
        yield f"\n{indent}" + ("}" if keyed else "]")
    else:
        yield _encode(finite(value))


def write_json(document: dict[str, Any], stream: BinaryIO) -> None:
    for piece in _pieces({"format_version": FORMAT_VERSION} | document, ""):
        stream.write(piece.encode(errors="replace"))
    stream.write(b"\n")


def problem_lines(problems: Iterable[Problem]) -> JsonLines:
    keys = ("severity", "sheet", "cell", "field", "message")
    return JsonLines({key: getattr(problem, key) for key in keys} for problem in problems)


def packed(data: object) -> str:
    """Return data as gzipped JSON in base64, which is a fifth of the size and cannot close a script tag."""
    text = json.dumps(data, ensure_ascii=False, separators=(",", ":"), check_circular=False).encode(errors="replace")
    return base64.b64encode(gzip.compress(text, 3, mtime=0)).decode()
