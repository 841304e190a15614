"""schedule.csv: one row for each service, for import into a maintenance system."""

import json
import re
from itertools import chain, repeat
from typing import BinaryIO

import numpy as np
import pandas as pd

from planner.audit.plan import Audit
from planner.common.arrays import Array
from planner.report.plain.records import service_columns
from planner.report.summary import left_out_line

_NEEDS_QUOTES = re.compile(r'[,"\r\n]')
_RECORD = ("input", "input_sha256", "planner_version", "settings", "left_out")


def as_text(text: str) -> str:
    """Put an apostrophe before text that starts like a formula, so that a spreadsheet does not run it."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "\t", "\r", "＝", "＋", "－", "＠")) else text


def _cell(value: object) -> str:
    if isinstance(value, bool) or value is None:
        return "yes" if value else ""
    text = (
        as_text(value)
        if isinstance(value, str)
        else repr(float(f"{value:.12g}") if isinstance(value, float) else value)
    )
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _cells(values: Array) -> list[str]:
    codes, distinct = pd.factorize(values)
    return list(np.array([*map(_cell, distinct.tolist()), ""], dtype=object)[codes])


def write(audit: Audit, stream: BinaryIO) -> None:
    # CSV has no place for a preamble that importers would skip, so the record rides on the first row.
    record, source = audit.inputs.record, audit.inputs.record["input"]
    facts = (
        source["name"],
        source["sha256"],
        record["planner_version"],
        json.dumps(record["settings"]),
        left_out_line(audit.inputs),
    )
    endings = chain([",".join(map(_cell, facts))], repeat(",,,,"))
    for number, batch in enumerate(audit.services()):
        columns = service_columns(audit, batch)
        if not number:
            stream.write(f"\ufeff{','.join([*columns, *_RECORD])}\r\n".encode())
        lines = map(",".join, zip(*map(_cells, columns.values()), endings, strict=False))
        stream.write("".join(f"{line}\r\n" for line in lines).encode(errors="replace"))
