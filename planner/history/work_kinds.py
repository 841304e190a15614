"""Tells a breakdown from a planned service by the words of a log's cells, in any of the reader's languages."""

import difflib
from functools import lru_cache
from typing import NamedTuple

from planner.history.fields import HISTORY_FIELDS
from planner.sheets.languages import lists_that_hold, phrase_of, topics_of, word_list
from planner.sheets.schema import squash
from planner.sheets.values import choice_codes

_EVENT = HISTORY_FIELDS["event"]
_CODES = choice_codes(_EVENT)
_SURE = {"failure": "failure", "service": "service", "check": "running", "other": "ignore"}
_LIKELY = {"likely_failure": "failure", "likely_service": "service", "likely_other": "ignore"}
_LONGEST_STEM, _ALIKE = 9, 0.85  # letters, as in 'correctiv', and the likeness that allows one slip among them
_LONGEST = 5  # words; a longer cell describes the work, and does not class it


class WorkKind(NamedTuple):
    """This is what a cell says of an order, and whether that is sure or only likely."""

    meaning: str
    """It is one of the choices of the field event."""
    sure: bool


def is_known(text: str) -> bool:
    """Tell whether the field event reads this cell without any help."""
    return squash(text) in _CODES


def _denies_a_fault(text: str) -> bool:
    """Tell whether a cell is such as 'No fault found' or 'keine Störung'."""
    words = phrase_of(text).split()
    starts = (size for size in (1, 2) if " ".join(words[:size]) in word_list("words", "no_fault"))
    return any(len(words) - size in (1, 2) and "failure" in topics_of(words[size]) for size in starts)


def says_all_is_well(text: str) -> bool:
    return phrase_of(text) in word_list("words", "all_well") or _denies_a_fault(text)


@lru_cache(maxsize=4096)
def kind_of_work(text: str) -> WorkKind | None:
    """Return what a cell such as 'Mantenimiento correctivo', 'NO PROGRAMADA' or 'MC' says of an order, or None."""
    words = phrase_of(text).split()
    answers = word_list("words", "yes") | word_list("words", "no") | {"ok"}  # which say nothing without their header
    if is_known(text) and len(squash(text)) > 1 and phrase_of(text) not in answers:
        return WorkKind(list(_EVENT.choices)[_CODES[squash(text)]], sure=True)
    if _denies_a_fault(text):
        return WorkKind("running", sure=True)
    if not 0 < len(words) <= _LONGEST:
        return None
    lists = lists_that_hold("work", words)
    sure = {meaning for key, meaning in _SURE.items() if key in lists}
    if any(word in word_list("words", "not") for word in words[:-1]):
        return WorkKind("failure", sure=True) if "service" in sure else None
    if sure == {"failure", "service"}:  # 'planned repair' mends a fault, and 'preventive repair' may not
        return WorkKind("failure", sure=False)
    if sure == {"service", "ignore"}:  # a planned improvement
        return WorkKind("ignore", sure=True)
    if len(sure) == 1:
        return WorkKind(sure.pop(), sure=True)
    if len(words) > 1:  # a letter among other words is no code
        lists = lists_that_hold("work", [word for word in words if len(word) > 1])
    likely = sure or {meaning for key, meaning in _LIKELY.items() if key in lists}
    return WorkKind(min(likely), sure=False) if len(likely) == 1 else None if likely else _misspelt_kind(words)


def _misspelt_kind(words: list[str]) -> WorkKind | None:
    """Return the likely meaning of a word such as 'corectivo', which is one slip away from a known one."""
    stems = {word.strip("*"): key for key in ("failure", "service") for word in word_list("work", key)}
    starts = (word[:_LONGEST_STEM] for word in words if len(word) >= _LONGEST_STEM)
    close = {stems[stem] for start in starts for stem in difflib.get_close_matches(start, sorted(stems), 1, _ALIKE)}
    return WorkKind(close.pop(), sure=False) if len(close) == 1 else None
