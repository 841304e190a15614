"""Reads numbers in any spelling, and quantities, which are numbers with a unit."""

import re
from dataclasses import dataclass

from planner.common.problems import Cure
from planner.sheets.cells import CellError
from planner.sheets.languages import meanings, phrase_of
from planner.sheets.units import HOURS, PLAIN, Dimension, Unit, parse_unit

TWO_MEANINGS = "two meanings"
_PLAIN_SIGNS = {ord("−"): ord("-"), ord("–"): ord("-")} | {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}
_GAP = r"[\s'’]"
_NUMBER = re.compile(
    rf"(?P<sign>[-+]?)\s*(?P<before>[$€£¥₴₽₹₩₺₪₫฿₦₱₸]|[A-Z]{{3}}\s|kr\.?|S?Fr\.?|R[sp]\.?)?\s*(?P<late_sign>-?)"
    rf"(?P<digits>\d{{1,3}}(?:{_GAP}\d{{3}})+(?!\d)(?:[.,]\d+)?|\d[\d.,]*|[.,]\d+)"
    r"(?:(?:[eEеЕ]|\s*[x×*·]\s*10\^)(?P<power>[-+]?\d{1,3}))?\s*(?P<unit>.*)",
    re.DOTALL,
)
_CLOCK = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?\s*(?:h|hrs?)?")
_TWO_PARTS = re.compile(r"(\d+\s*[^\W\d_]+)[\s,]*(\d+\s*[^\W\d_]+)")
_EVERY = re.compile(r"^(?:every|each|once (?:a|per|every)|кожні|каждые|раз (?:в|на|у))\s+", re.IGNORECASE)
_TIMES = re.compile(r"(?:([\d.,]+) ?(?:times|x|×)?|twice) (?:a|an|per|each|every) (hour|day|week|month|year)", re.I)


def _proof(decimal: str, other: str) -> re.Pattern[str]:
    """Return a pattern for the numbers that can only be read with this decimal mark."""
    d, t = re.escape(decimal), re.escape(other)
    return re.compile(
        rf"(?<![\d.,])(?:\d*{d}(?:\d{{1,2}}|\d{{4,}})|(?:0|\d{{4,}})?{d}\d{{3}}|\d+{d}\d{{3}}(?=[eE][-+\d])"
        rf"|\d{{1,3}}(?:{t}\d{{2,3}})+(?:{d}\d+|{t}\d{{3}}))(?![\d.,])"
    )


_PROOFS = {".": _proof(".", ","), ",": _proof(",", ".")}


def decimal_marks(text: str) -> set[str]:
    """Return the decimal marks that the numbers in this text prove."""
    if "." not in text and "," not in text:
        return set()
    # Without commas, only a number such as 1.000.000 can speak for the decimal comma.
    suspects = ".," if "," in text or re.search(r"\.\d{3}\.", text) else "."
    return {mark for mark in suspects if _PROOFS[mark].search(text)}


@dataclass(frozen=True)
class Spelling:
    """This is what is known of how the file writes things."""

    decimal: str | None = None
    point_is_usual: bool = True
    """This says whether 1.200 may be read as 1.2 with no other evidence, as in a comma-separated file."""
    language: str | None = None


def _has_thousands(whole: str, mark: str) -> bool:
    return bool(re.fullmatch(rf"[1-9]\d{{0,2}}(?:{re.escape(mark)}\d{{2,3}})*{re.escape(mark)}\d{{3}}", whole))


def _plain_digits(digits: str, has_power: bool, spelling: Spelling) -> str:
    """Rewrite digits with a decimal point and no grouping, and refuse those that could be read two ways."""
    if re.search(_GAP, digits):
        return re.sub(_GAP, "", digits).replace(",", ".")
    marks = re.findall("[.,]", digits)
    if not marks:
        return digits
    last = marks[-1]
    whole, _, fraction = digits.rpartition(last)
    if len(marks) > 1:
        if _has_thousands(digits, last):
            return digits.replace(last, "")
        if marks[0] != last and _has_thousands(whole, marks[0]):
            return f"{whole.replace(marks[0], '')}.{fraction}"
        raise CellError("is not a number. Write it with one decimal mark, such as 1234.5")
    decimal = spelling.decimal or ("." if last == "." and spelling.point_is_usual else None)
    if has_power or not _has_thousands(digits, last) or decimal == last:
        return f"{whole}.{fraction}"
    if decimal is None:
        cures = Cure("decimal", "."), Cure("decimal", ",")
        raise CellError(
            f"could be {whole}{fraction} or {float(f'{whole}.{fraction}'):g}. "
            f"Say which mark is the decimal one with {cures[0]} or {cures[1]}",
            "ambiguous number",
            *cures,
        )
    return whole + fraction


def _period_in_words(text: str) -> str:
    """Rewrite 'Quarterly', '6-monthly' or 'every week' as a number and a unit."""
    if text.lower() == "twice a year":
        return "6 months"
    if times := _TIMES.fullmatch(text):
        return f"{times[1] or 2} per {times[2]}"
    bare = _EVERY.sub("", text)
    word = re.sub(r"[\s-]", "", bare.lower())
    if word in {"biweekly", "bimonthly", "biannual", "biannually"}:
        raise CellError("has two meanings. Write the period as a number and a unit, such as 2 weeks", TWO_MEANINGS)
    if match := re.fullmatch(r"(\d+)(week|month|year)(?:ly)?", word):
        return f"{match[1]} {match[2]}"
    known = None if bare[:1].isdigit() else meanings("periods").get(phrase_of(bare)) or meanings("periods").get(word)
    return known or (f"1 {bare}" if bare != text and bare.isalpha() else bare)


def parse_quantity(text: str, spelling: Spelling) -> tuple[float, Unit]:
    """Read a number and the unit beside it, which is PLAIN if there is none."""
    text = text.strip().translate(_PLAIN_SIGNS).removeprefix("±").removeprefix("+/-").lstrip()
    if len(text) > 80:
        raise CellError("is not a number. Keep the number and move the remark to another column")
    if clock := _CLOCK.fullmatch(text):
        return int(clock[1]) + int(clock[2]) / 60 + float(clock[3] or 0) / 3600, HOURS
    text = re.sub(
        "10([⁰¹²³⁴-⁹⁻]+)", lambda m: "10^" + m[1].translate(str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")), text
    )
    text = re.sub(r"\b[A-Z]{1,2}\$", "$", text)  # R$, US$
    text = re.sub(r"^10\^", "1x10^", _period_in_words(text))
    if parts := _TWO_PARTS.fullmatch(text):
        (first, large), (second, small) = (parse_quantity(part, spelling) for part in parts.groups())
        if large.top == small.top == Dimension.TIME and large.factor > small.factor:
            return first * large.factor / small.factor + second, small
    match = _NUMBER.fullmatch(text)
    if not match:
        raise CellError("is not a number. Write a number, with a unit if you like, or leave the cell empty")
    digits = _plain_digits(match["digits"], bool(match["power"]), spelling)
    number = float(f"{digits}e{match['power'] or 0}") * (-1 if "-" in match["sign"] + match["late_sign"] else 1)
    words = f"{match['before'] or ''} {match['unit']}".strip()
    # A second number means a range, a product, a date or a footnote. Only '1/h', 'h-1' and 'per 1000 h' have one.
    before_per = re.split(
        r"(?:^\(?1\s*)?/\s*(?=\D|\d\S*\s*[^\W\d])|^/(?=\d+$)|\bper\b|\bна\b|(?<=[^\W\d])\^?-1$", match["unit"].lower()
    )[0]
    if re.search(r"\d|^-", before_per):
        raise CellError("is not one number. Write a single value")
    unit = parse_unit(words, spelling.language) if words else PLAIN
    if unit is None:
        raise CellError("has a unit that is not known. Use h, min, days, weeks, months, years, km, cycles or %")
    return number, unit
