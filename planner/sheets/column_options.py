"""Spells the --column option that a message advises, and the error for an option that names no field."""

import difflib
from collections.abc import Collection

from planner.common.phrases import quoted
from planner.common.problems import Cure, Problem
from planner.sheets.wording import field_words, the_field

IGNORE = "ignore"
_FORMS = {"--column": "HEADER={}", "--set": "{}=VALUE", "--value": "{}:CELL=MEANING"}


def column_option(header: str, target: str, example: bool = False) -> Cure:
    return Cure("column", f"{' '.join(header.split())}={target}", example)


def unknown_field(option: str, name: str, fields: Collection[str]) -> Problem:
    """Return the error for a --column, --set or --value that names no field, with the nearest one that there is."""
    form = f"{option} {_FORMS[option]}"
    if "!" in name:
        place = quoted(name.rpartition("!")[0])
        return Problem("error", f"{place} is no file or sheet of this run. Check it in {form.format('FIELD')}.")
    # planner check shows the plain words, so a user may well type those.
    known = {field_words(field).lower(): field for field in fields} | {field: field for field in fields}
    if close := difflib.get_close_matches(name.lower(), list(known), 1):
        cure = f"If you mean {the_field(known[close[0]])}, write {form.format(known[close[0]])}."
    else:
        cure = f"For {form.format('FIELD')}, take a name from the manual's page Fields, which is docs/fields.md."
    return Problem("error", f"planner reads nothing called {quoted(name)} from this table. {cure}")
