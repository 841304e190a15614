"""Tells which orders of a log were finished. Only those count: an order that was put off services nothing."""

import re
from collections import Counter
from collections.abc import Mapping

import numpy as np
import pandas as pd

from planner.common.arrays import Mask
from planner.common.phrases import count, listing, quoted
from planner.common.problems import Cure
from planner.history.fields import HISTORY_FIELDS, RUNNING
from planner.sheets.cells import is_blank
from planner.sheets.languages import meanings, phrase_of
from planner.sheets.schema import squash
from planner.sheets.table import Table
from planner.sheets.values import choice_codes

UNCLEAR_STATUS = "unclear status"
BLANK = "(blank)"
"""This is how --value names an empty cell."""
_DONE, _OPEN, _UNCLEAR = range(3)
_FIELD = "order_status"
_WORDS = choice_codes(HISTORY_FIELDS[_FIELD])
_OPEN_STARTS = re.compile(r"waiting|awaiting|pending|cancel|onhold|not|reschedul|postpon|defer")
_FINISH_DATE = re.compile(r"complet|finish|done|closed")
# SAP lists several four-letter statuses in one cell, such as 'TECO CNF PRC'. The first set that has one decides.
_SAP = (
    ({"NCMP", "DLFL", "DLT"}, _OPEN),  # not completed, or flagged for deletion
    ({"TECO", "CNF", "CLSD", "NOCO"}, _DONE),  # technically complete, confirmed, closed, notification completed
    ({"CRTD", "REL", "PREL", "PCNF", "OSNO", "NOPR", "NOPO"}, _OPEN),
)
_LISTED = 5  # statuses, each of which adds an option to the warning


def _meaning(text: str, stated: Mapping[str, str]) -> int:
    """Tell whether a status means done or open, or is unclear. What --value has ``stated`` comes first."""
    if (own := text.casefold() or BLANK) in stated:
        return _WORDS[squash(stated[own])]
    if (key := squash(text)) in _WORDS:
        return _WORDS[key]
    if (word := meanings("status").get(phrase_of(text))) in ("done", "open"):
        return _WORDS[word]
    if re.fullmatch(r"(?:[A-Z]{3,4}\b[\s,]*)+", text.upper()):
        codes = set(re.findall("[A-Z]+", text.upper()))
        if (found := next((meaning for known, meaning in _SAP if known & codes), None)) is not None:
            return found
    if _OPEN_STARTS.match(key):
        return _OPEN
    return _WORDS[squash(stated["*"])] if "*" in stated else _UNCLEAR


def is_order_status(text: str) -> bool:
    """Tell whether a cell plainly says that an order is done, or that it is not."""
    return _meaning(text, {}) != _UNCLEAR


def is_done(text: str) -> bool:
    return _meaning(text, {}) == _DONE


def find_unfinished(table: Table) -> tuple[Mask, Mask]:
    """Return the orders that are plainly open or cancelled, and those whose status does not say."""
    codes, texts = pd.factorize(table[_FIELD])
    texts = np.array(["" if is_blank(text) else text for text in texts], dtype=object)
    stated = {cell.casefold(): meaning for cell, meaning in table.meanings.get(_FIELD, {}).items()}
    meaning = np.array([_meaning(text, stated) for text in texts])[codes]
    # A blank leaves no doubt where no order has a status, beside a date of completion, or for a mere reading.
    plain = (table["event"] == RUNNING) | (not texts.any()) | bool(_FINISH_DATE.search(table.headers_of("date")))
    return meaning == _OPEN, (meaning == _UNCLEAR) & ~((texts == "")[codes] & plain)


def report_unclear(table: Table, rows: Mask) -> None:
    """Name each status that was set aside without being plainly open, with the option that would count it."""
    if not rows.any():
        return
    found = Counter(BLANK if is_blank(text) else text for text in table[_FIELD][rows]).most_common()
    cures = [Cure("value", f"{_FIELD}:{text}=done") for text, _ in found[:_LISTED]]
    message = (
        f"{count(int(rows.sum()), 'order')} of the log did not count, as the status does not say that the work was "
        f"done: {listing([f'{quoted(text)} ({times:,})' for text, times in found], _LISTED)}. "
        f"If it was, add {' '.join(map(str, cures))}."
    )
    table.at_header(_FIELD, message, *cures, severity="warning", kind=UNCLEAR_STATUS)
