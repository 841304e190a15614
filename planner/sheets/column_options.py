"""Spells the --column option that a message advises, and the error for an option that names no field."""

import difflib
from collections.abc import Collection

from planner.common.phrases import quoted
from planner.common.problems import Cure, Problem

IGNORE = "ignore"
_FORMS = {"--column": "HEADER={}", "--set": "{}=VALUE", "--value": "{}:CELL=MEANING"}


def column_option(header: str, target: str, example: bool = False) -> Cure:
    return Cure("column", f"{' '.join(header.split())}={target}", example)


def unknown_field(option: str, name: str, fields: Collection[str]) -> Problem:
    """Return the error for a --column, --set or --value that names no field, with the nearest one that there is."""
    form = f"{option} {_FORMS[option]}"
    if "!" in name:
        place = quoted(name.rpartition("!")[0])
        return Problem("error", f"In {form.format('FIELD')}, {place} is no file or sheet of this run.")
    close = difflib.get_close_matches(name.lower(), list(fields), 1)
    cure = f"Did you mean {form.format(close[0])}?" if close else f"FIELD is one of {', '.join(fields)}."
    return Problem("error", f"In {form.format('FIELD')}, {quoted(name)} is not a field. {cure}")
