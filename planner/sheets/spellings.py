"""Finds the names that are spelt in several ways, and gives each its usual spelling."""

import re
import unicodedata

import numpy as np
import pandas as pd

from planner.common.arrays import Texts
from planner.common.phrases import quoted
from planner.sheets.table import Table
from planner.sheets.wording import the_field


def name_key(name: str) -> str:
    """Return a key that is the same for names that differ only in case, spacing, width, Unicode form or a last stop.

    'Bay 1 2' is not 'Bay 12'.
    """
    folded = unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", name).casefold())
    return re.sub(
        r"(?<!\d) | (?!\d)",
        "",
        " ".join(re.sub("[\u00ad\u200b-\u200f\u2060\ufeff]", "", folded).split()).rstrip(".,;: ") or folded,
    )


def keys_of(names: Texts) -> Texts:
    codes, distinct = pd.factorize(names)
    return np.array(list(map(name_key, distinct)), dtype=object)[codes]


def usual_spellings(names: Texts) -> Texts:
    """Return each name in its commonest spelling, whatever the order of the rows."""
    codes, spellings = pd.factorize(names)
    usual: dict[str, str] = {}
    for _, spelling in sorted(zip((-np.bincount(codes)).tolist(), spellings, strict=True)):
        usual.setdefault(name_key(spelling), spelling)
    if len(usual) == len(spellings):
        return names
    return np.array([usual[name_key(spelling)] for spelling in spellings], dtype=object)[codes]


def unify_spellings(table: Table, field: str, names: Texts | None = None) -> None:
    """Give a field its usual spellings, or these, with a warning at the first cell of each other one."""
    if field not in table.values:
        return
    spelt = table[field]
    if (names := usual_spellings(spelt) if names is None else names) is spelt:
        return
    for position in np.flatnonzero((spelt != names) & ~pd.Series(spelt, dtype=object).duplicated()).tolist():
        message = (
            f"{quoted(spelt[position])} was taken as {the_field(field)} {quoted(names[position])}. "
            "If it is another, give it a name of its own."
        )
        table.problems.append(table.problem(position, field, "twin names", message, "warning"))
    table.values[field].data = names
