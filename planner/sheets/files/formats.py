"""What an Excel number format makes of a number: a date, a duration or a styled number."""

import re
from collections.abc import Callable
from datetime import datetime, timedelta

from planner.sheets.cells import Cell, Fault, style_of, styled

Converter = Callable[[float], Cell]


def converter(code: str, epoch: datetime) -> Converter | None:
    """None where the format changes neither the meaning nor the look of an id."""
    style = style_of(code)
    letters = re.sub("general|am/pm|e[-+]", "", style.digits.lower())
    clock = re.search("[hs]", letters) or re.search(r"\[(h+|m+|s+)\]", code.lower())
    if re.search("[dy]", letters) or ("m" in letters and not clock):
        return lambda days: _moved(epoch, days)
    if clock:
        return lambda days: _moved(timedelta(), days)
    if style.percent or style.unit or re.fullmatch(r"0[-0 ]+|0+\.0+", style.digits):
        return lambda value: styled(value, style)
    return None


def _moved(origin: datetime | timedelta, days: float) -> Cell:
    try:
        return origin + timedelta(milliseconds=round(days * 86_400_000))
    except (OverflowError, ValueError):
        return Fault("########")  # what Excel shows for a date out of range
