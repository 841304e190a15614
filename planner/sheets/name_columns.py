"""Rates a column as the one that names the asset, the task or the place of each row."""

import math
import re

from planner.sheets.languages import topics_of, word_list, words_of
from planner.sheets.profiles import Profile
from planner.sheets.units import names_a_unit

_OF_A_JOB = frozenset({"service", "preventive", "type", "description", "name", "item", "done", "planned"})
"""A header about a service names the job only if it has no topics but these."""
PLAIN_ASSET, PLAIN_TASK = 3, 2
"""A column has at least these merits if its header has a word for an asset, or for a task or a service."""
_NAMES_NOTHING = (
    "person", "status", "period", "last", "next", "meter", "duration", "downtime", "cost", "aside", "remaining",
    "daily",
)  # fmt: skip
_LINE_NUMBER = ("no", "nr", "n", "#", "№")
_DIGITS_OF_A_CODE = 5  # a shorter number may count anything
_SERIAL = 0.9  # a serial number is surely an asset's, but a crew knows the asset better by the site's own code
_QUALIFIED_ITEM = 1.2  # above a bare code, and below a column called Name
_LONGEST_NAME = 6  # words
_UUID = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}", re.IGNORECASE)


def can_name(profile: Profile) -> bool:
    """Tell whether a column holds names or codes, under a header that does not speak of something else."""
    coded = profile.speaks_of("code", "asset") and not (
        profile.holds_dates or profile.holds_flags or profile.header_units
    )
    return (profile.holds_text or coded) and not profile.speaks_of(*_NAMES_NOTHING)


def _numbers_items(profile: Profile) -> bool:
    """Tell an 'Item No.', which counts the rows, from a 'Unit No.' or a 'Plant No.', which names an asset."""
    return (
        profile.holds_units
        or is_row_number(profile)
        or not {"unit", "plant", "unidad", "unidade"} & set(words_of(profile.header))
    )


def asset_merit(profile: Profile) -> float:
    """Rate a column as the asset: 3 or more if its header has a word for an asset, and less for a vaguer word."""
    if profile.topics - {"code", "asset"} == {"serial", "aside"} and not is_row_number(profile):
        return _SERIAL * min(2 * profile.filled_share, 1)
    if not can_name(profile) or profile.speaks_of("type", "task", "order", "failure", "date"):
        return 0
    words = words_of(profile.header)
    mostly_ones = profile.holds_numbers and profile.counts["1"] > profile.counts.total() / 2
    if mostly_ones and len(words) > 1 and "id" not in words:
        return 0  # 'No. of machines' counts them
    if len(words) == 1 and words[0] in _LINE_NUMBER and not profile.holds_codes and profile.variety < 1:
        return 0
    if profile.share(_UUID.fullmatch):
        return 1.5 * profile.speaks_of("asset")  # no crew knows an asset by one, so any other name is better
    if len(words) > _LONGEST_NAME:
        return 0  # as in 'ID of the instrument that it was checked with'
    if profile.speaks_of("asset") or (profile.topics - {"unit"} == {"item", "code"} and not _numbers_items(profile)):
        small = profile.share(lambda text: len(text) < _DIGITS_OF_A_CODE) > 0.5
        whole_numbers = profile.holds_numbers and small and not profile.speaks_of("code")
        # Text beats bare numbers, an ID beats a name, and a word for a place counts against.
        return (
            PLAIN_ASSET + 0.5 * (not whole_numbers) + 0.5 * profile.speaks_of("code") - 0.4 * profile.speaks_of("place")
        )
    if profile.speaks_of("place", "service", "component"):
        return 0
    if profile.speaks_of("item"):
        counted = profile.share(names_a_unit) > 0.5
        unknown = [word for word in words if not topics_of(word) and word not in word_list("words", "small")]
        qualified = len("".join(unknown)) > 3  # a 'Health unit' is a place
        return (_QUALIFIED_ITEM if qualified else 2) * (not counted and (profile.holds_text or profile.variety < 1))
    keyed = len(words) > 1 and "id" in words and profile.variety < 1  # 'robot_id' is no count of blocks
    return 1.0 if profile.topics in ({"code"}, {"name"}) and (keyed or not is_row_number(profile)) else 0


def holds_reminders(profile: Profile) -> bool:
    """Tell whether a column such as 'Action' holds words like 'Overdue', which change from week to week."""
    return profile.holds_words("words", "reminders") > 0.5


def task_merit(profile: Profile) -> float:
    """Rate a column as the job: 2 or more if its header has a word for a task or a service."""
    if not profile.holds_text or profile.speaks_of(*_NAMES_NOTHING, "code", "place") or holds_reminders(profile):
        return 0
    if profile.holds_codes and profile.variety == 1 and topics_of(" ".join(words_of(profile.header)[-1:])) == {"order"}:
        return 0  # the number of a work order
    if profile.speaks_of("what"):  # as in 'What needs doing'
        return PLAIN_TASK + 0.5
    if profile.speaks_of("date"):
        return 0
    if profile.speaks_of("task"):
        by_header = 3 + 0.5 * profile.speaks_of("description", "name") - profile.speaks_of("type")
        return by_header * math.sqrt(profile.filled_share)
    if profile.speaks_of("asset"):
        return 0
    if profile.speaks_of("service") and profile.topics <= _OF_A_JOB:
        return 2.0 if all(topics_of(word) for word in words_of(profile.header) if len(word) > 3) else 0.5
    return 1.5 if profile.speaks_of("description") else 1.0 if profile.speaks_of("component") else 0


def place_merit(profile: Profile) -> float:
    """Rate a column as the place. One with more distinct values names the rows better."""
    return (
        profile.filled_share + profile.variety
        if profile.speaks_of("place") and profile.holds_text and can_name(profile)
        else 0
    )


def is_row_number(profile: Profile) -> bool:
    """Tell whether a column only counts its rows, or its blocks of rows."""
    if not profile.holds_numbers:
        return False
    numbers = [text for text in dict.fromkeys(profile.texts[:200]) if text]
    return numbers[:20] == [str(number) for number in range(1, len(numbers[:20]) + 1)]
