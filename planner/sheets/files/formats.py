"""Applies a cell's format to its value, which gives a date, a duration, or a number with the words that are shown."""

import math
import re
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import lru_cache

from planner.sheets.cells import Cell, Fault, attach_style, fault_in
from planner.sheets.dates import EPOCH_1900
from planner.sheets.styles import format_of
from planner.sheets.units import names_a_unit

Converter = Callable[[float | str], Cell]

_SHOWN = re.compile(
    r"(?P<before>\D*?)(?P<digits>[.,]?\d+(?:[.,\s'’]\d+)*)(?P<free>[eE][-+]?\d+|/\d+)?(?P<after>(?:[^\d.,-]\D*(?:\d+\s*[^\W\d]\D*)?|[.,-]\D*)?)"
)


@lru_cache(maxsize=4096)
def converter(code: str, epoch: datetime = EPOCH_1900) -> Converter | None:
    """Return the function that applies a format, or None if that changes neither a meaning nor the look of an id."""
    form = format_of(code)
    before, after = form.around_text
    if all(style.plain for _, _, style in form.sections) and not before + after:
        return None

    def convert(value: float | str) -> Cell:
        if isinstance(value, str):
            return value and f"{before}{value}{after}"
        if (style := form.style(value)).moment:
            return _add_days(epoch if style.moment == "date" else timedelta(), value)
        return value if style.plain or not math.isfinite(value) else attach_style(value, style)

    return convert


def _add_days(origin: datetime | timedelta, days: float) -> Cell:
    try:
        return origin + timedelta(milliseconds=round(days * 86_400_000))
    except (OverflowError, ValueError):
        return Fault("########")  # what Excel shows for a date out of range


def _quote_literal(text: str) -> str:
    return '"' + text.replace('"', "″").replace("−", "-") + '"' if text else ""


def _places(digits: str, value: float) -> str | None:
    """Return the places of a format that shows the value as these digits, whichever mark is the decimal one."""
    parts = re.split(r"[.,\s'’]", digits)
    for whole, fraction in (("".join(parts), ""), ("".join(parts[:-1]), parts[-1]))[: min(len(parts), 2)]:
        if abs(float(f"0{whole}.{fraction}0") - abs(value)) <= 0.5000001 * 10.0 ** -len(fraction) + abs(value) * 1e-14:
            return "0" * (len(whole) if whole.startswith("0") else 1) + (f".{'0' * len(fraction)}" if fraction else "")
    return None


def _code(value: float, text: str, kind: str, thousands: int | None) -> str | None:
    """Return a format that shows the value as this text."""
    if not re.search(r"\d", text):
        return _quote_literal(text)
    if parts := _SHOWN.fullmatch(text):
        shown = value * 100 if kind == "percentage" else value
        # Digits that were rounded to 0 do not tell thousands from millions.
        scales = [thousands] if thousands is not None else range(4 if re.search("[1-9]", parts["digits"]) else 1)
        fitting = (places + "," * n for n in scales if (places := _places(parts["digits"], shown / 1e3**n)))
        free = parts["free"] and parts["free"] != f"/{value:.0f}"
        if places := "General" if free else next(fitting, None):
            around = parts["before"].lstrip("-−(") if value < 0 else parts["before"], parts["after"]
            sign = "".join(around).strip()
            if kind == "currency" and re.fullmatch(r"[^\s/\]-]+", sign) and not names_a_unit(sign):
                return f"{places} [${sign}]"  # one that we do not know is still money
            code = places.join(map(_quote_literal, around))
            return code.replace("%", '"%"') if kind == "percentage" else code
    if re.sub(r"\D", "", text).lstrip("0") == f"{value:.0f}":
        return "".join("0" if sign.isdigit() else f"\\{sign}" for sign in text)
    return None


def as_shown(value: float, text: str, kind: str = "float", thousands: int | None = None) -> Cell:
    """Make a cell of a number and its shown text. ``thousands`` is how often it is known to be divided by 1,000."""
    if fault := fault_in(text):
        return fault
    if not text or text == f"{value:.15g}" or len(text) > 80:
        code: str | None = "0%" if kind == "percentage" else ""
    else:
        code = _code(value, text, kind, thousands)
    if code is None:
        return text
    return convert(value) if (convert := converter(code)) else value
