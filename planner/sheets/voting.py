"""Reads how many units of a redundant group must work. The trade calls that voting, and writes it as 1oo2 or N+1."""

import math
import re
from typing import NamedTuple

from planner.sheets.cells import CellError, is_blank
from planner.sheets.schema import squash

_OUT_OF = re.compile(r"([0-9]{1,9}) ?(?:oo|00|out of|of|/|з|из) ?([0-9]{1,9}) ?d?")
_SPARES = re.compile(r"(n|[0-9]{1,9}) ?\+ ?([0-9]{1,9})")
_WORDS = {"dutystandby": "1oo2", "simplex": "1oo1", "single": "1oo1"}
UNKNOWN_VOTING = "is not known. Write it as 1oo2, 2 of 3 or N+1"


class Voting(NamedTuple):
    """This is what a cell says of a redundant group. Each number is NaN where the cell leaves it open."""

    needed: float = math.nan
    units: float = math.nan
    spares: float = math.nan


def parse_voting(text: str) -> Voting:
    """Read '2', '1oo2', '2 of 3' or 'N+1'."""
    text = _WORDS.get(squash(text), text.lower())
    if is_blank(text) or text in ("all", "no", "n"):
        return Voting()
    if re.fullmatch(r"[0-9]{1,9}(\.0+)?", text):
        return Voting(needed=float(text))
    if found := _OUT_OF.fullmatch(text):
        return Voting(needed=float(found[1]), units=float(found[2]))
    if not (found := _SPARES.fullmatch(text)):
        raise CellError(UNKNOWN_VOTING, "no voting")
    if found[1] == "n":
        return Voting(spares=float(found[2]))
    return Voting(needed=float(found[1]), units=float(found[1]) + float(found[2]))
