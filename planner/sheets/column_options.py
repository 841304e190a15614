"""Spells the --column option that a message advises, and the error for an option that names no field."""

import difflib
from collections.abc import Collection

from planner.common.phrases import quoted
from planner.common.problems import Cure, Problem

IGNORE = "ignore"


def column_option(header: str, target: str, example: bool = False) -> Cure:
    return Cure("column", f"{' '.join(header.split())}={target}", example)


def unknown_field(option: str, name: str, fields: Collection[str]) -> Problem:
    if "!" in name:
        return Problem(
            "error", f"{option} names {quoted(name.rpartition('!')[0])}, which is no file or sheet of this run."
        )
    close = difflib.get_close_matches(name.lower(), list(fields), 1)
    cure = f"Did you mean {close[0]}?" if close else f"The fields are {', '.join(fields)}."
    return Problem("error", f"{option} names {quoted(name)}, which is not a field. {cure}")
