"""Reads units as people write them, and reduces them to hours, kilometres, cycles and money."""

import re
import unicodedata
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import lru_cache

from planner.common.durations import HOURS_PER_DAY, HOURS_PER_MONTH, HOURS_PER_WEEK, HOURS_PER_YEAR
from planner.sheets.cells import CellError
from planner.sheets.languages import fold
from planner.sheets.languages.calendar_names import unit_names


class Dimension(IntEnum):
    """A dimension is what a unit or a value measures."""

    NONE = 0
    TIME = 1
    DISTANCE = 2
    CYCLES = 3
    MONEY = 4
    RUNNING = 5
    """This stands for hours of operation. No unit has it as a side, but a value may be measured in it."""


@dataclass(frozen=True, slots=True)
class Unit:
    """A unit is ``factor`` of ``top`` per ``bottom``."""

    label: str
    factor: float = 1.0
    top: Dimension = Dimension.NONE
    bottom: Dimension = Dimension.NONE
    calendar: bool = False
    """It counts months or years, whose length on a calendar varies."""
    percent: bool = False
    running: bool = False
    """It counts time that passes only while the asset works."""


MILE = 1.609344
HOURS = Unit("hours", 1.0, Dimension.TIME)
PLAIN = Unit("")

_CURRENCIES = (
    "$ € £ ¥ ₴ ₽ ₹ usd us$ eur euro euros gbp uah rub chf cad aud nzd nok sek dkk pln czk huf jpy cny inr zar brl "
    "mxn aed sar kzt try kr zł dollars грн руб money currency ₩ ₺ ₪ ₫ ฿ ₦ ₱ ₸ 元 円 원 "
    "kč lei ron лв bgn rsd sfr fr krw sgd hkd twd thb myr idr php vnd ils egp ngn kes ars clp cop rs rp"
)
_WORDS: dict[str, Unit] = {
    word: unit
    for unit, words in (
        (Unit("seconds", 1 / 3600, Dimension.TIME), "s sec secs second seconds с сек секунд"),
        (Unit("minutes", 1 / 60, Dimension.TIME),
         "min mins minute minutes мин минут минута минуты хв хвилин хвилина хвилини"),
        (HOURS, "h hr hrs hour hours std manhours personhours "
         "ч час часа часов часы часах челч годин година години годину годинах людгод мотогодин моточасов"),
        (Unit("thousand hours", 1000, Dimension.TIME), "kh khr khrs"),
        (Unit("days", HOURS_PER_DAY, Dimension.TIME),
         "d day days tag tage д дн день дня дней дни днях сут суток сутки дні днів доба доби діб добу"),
        (Unit("weeks", HOURS_PER_WEEK, Dimension.TIME),
         "w wk wks week weeks wch woche wochen нед неделя недели недель неделю тиж тижд тиждень тижні тижнів тижня"),
        (Unit("months", HOURS_PER_MONTH, Dimension.TIME, calendar=True),
         "mo mos mon mth mths month months monat monate "
         "мес месяц месяца месяцев месяцы міс місяць місяці місяців місяця"),
        (Unit("quarters", 3 * HOURS_PER_MONTH, Dimension.TIME, calendar=True),
         "qtr quarter quarters квартал квартала квартали"),
        (Unit("years", HOURS_PER_YEAR, Dimension.TIME, calendar=True),
         "y yr yrs year years a annum jhr jahr jahre лет года годы годах р рік роки років року роках"),
        (Unit("km", 1.0, Dimension.DISTANCE), "km kms kilometre kilometres kilometer kilometers км"),
        (Unit("miles", MILE, Dimension.DISTANCE), "mi mile miles миль"),
        (Unit("cycles", 1.0, Dimension.CYCLES),
         "cycle cycles starts operations landings цикл цикла циклов циклы цикли циклів"),
        (Unit("money", 1.0, Dimension.MONEY), _CURRENCIES),
        (Unit("percent", 0.01, percent=True), "% percent pct"),
        (Unit("FIT", 1e-9, bottom=Dimension.TIME), "fit fits"),
        (Unit("per million hours", 1e-6, bottom=Dimension.TIME), "fpmh"),
        (Unit("per year", 1 / HOURS_PER_YEAR, bottom=Dimension.TIME), "pa annual yearly fpy"),
        (Unit("fraction"), "fraction share ratio probability pu частка доля"),
        (PLAIN, "f failure failures faults event events alarms outages occ times service repair unit units each ea pcs "
         "pc pce piece pieces no nos off st stk stück "
         "шт од отказов отказ відмов відмова"),
    )
    for word in words.split()
}  # fmt: skip
_MULTIPLIERS = {
    "k": 1e3, "mil": 1e3, "ribu": 1e3, "thousand": 1e3, "thousands": 1e3, "тыс": 1e3, "тис": 1e3,
    "000": 1e3, "000s": 1e3, "million": 1e6, "millions": 1e6, "mln": 1e6, "mio": 1e6,
    "млн": 1e6, "billion": 1e9, "млрд": 1e9,
}  # fmt: skip
_FILLERS = frozenset(
    "in of x × * · est estimated approx avg average mean typical optional required vendor oem "  # noqa: SIM905
    "man person crew labour labor en em чел люд в у".split()
)
_RUNNING = frozenset({"operating", "running", "run", "op", "engine", "flight", "operation"})
_SUPERSCRIPTS = re.compile("[⁰¹²³⁴-⁹⁻]+")
_TOKEN = re.compile(r"10\^[-+]?\d{1,2}|10-\d{1,2}|10?e[-+]?\d{1,2}|000s|\d{1,3}(?:[ ,]000)+|\d{1,12}|us\$|[^\W\d_]+|\S")
_PER = re.compile(r"/|\bp(?:er|or|ar|ro)\b|\bна\b|\bза\b|\b[ву](?= (?:год|час|день|сутки|месяц|рік|добу|місяць)\b)")


def _word(word: str, language: str | None) -> Unit | None:
    if word == "год" or word == "г":
        if language == "ru":
            return _WORDS["years"]
        if language == "uk" and word == "год":
            return HOURS
        raise CellError(f"has the unit '{word}', which is hours in Ukrainian and years in Russian", "ambiguous unit")
    if word == "m":
        raise CellError("has the unit 'm', which could be minutes or months", "ambiguous unit")
    if word in _WORDS or not word.isalpha() or (english := unit_names().get(fold(word))) is None:
        return _WORDS.get(word)
    return parse_unit(english)


def _multiplier(token: str, divides: bool) -> float | None:
    if token in _MULTIPLIERS:
        return _MULTIPLIERS[token]
    # People write both 1E6 and 10E6 for a million.
    if power := re.fullmatch(r"(?:10\^|10(?=-)|10?e)([-+]?\d+)", token):
        return 10.0 ** int(power[1])
    if token in {"106", "109"}:  # a superscript that lost its formatting
        return 10.0 ** int(token[2])
    digits = re.sub("[ ,]", "", token)
    # 'per 24 h' is a unit, but the number in 'Cost 2024' or 'MTBF (2)' is a year or a footnote.
    return float(digits) or None if re.fullmatch("[0-9]+" if divides else "1|1000+", digits) else None


def _side(text: str, language: str | None, divides: bool) -> Unit | None:
    """Read one side of a 'per', which is a multiplier and at most one unit word."""
    unit, scale, tokens = PLAIN, 1.0, _TOKEN.findall(text)
    for token in tokens:
        if token in _FILLERS or token in _RUNNING:
            continue
        if (multiplier := _multiplier(token, divides)) is not None:
            scale *= multiplier
        elif (word := _word(token, language)) is None or (word is not PLAIN and unit not in (PLAIN, word)):
            return None
        elif word is not PLAIN:
            unit = word
    if not 1e-30 < scale < 1e30:
        return None
    if unit.top == Dimension.TIME and any(token in _RUNNING or token.startswith("мото") for token in tokens):
        unit = replace(unit, running=True, calendar=False)
    return (
        unit if scale == 1 else replace(unit, label=f"{scale:,.12g} {unit.label}".strip(), factor=unit.factor * scale)
    )


@lru_cache(maxsize=1024)
def parse_unit(text: str, language: str | None = None) -> Unit | None:
    """Return the unit that ``text`` names, PLAIN if it is only filler, or None if it is not a unit."""
    text = _SUPERSCRIPTS.sub(lambda power: "^" + power[0], text)
    text = unicodedata.normalize("NFKC", text).lower().replace("−", "-").replace("**", "^")
    text = re.sub(r"(?<=[^\W\d_])\([sen]\)", "", text)  # year(s)
    text = re.sub(r"\bм/ч(?:ас)?\b", "моточасов", text)
    text = re.sub(r"\bhh?:mm(?::ss)?\b", "h", text)
    text = re.sub(r"\bp\.([au])\b|[()\[\]{}:;_.'’]|,(?!000)", lambda m: f"p{m[1]}" if m[1] else " ", text).strip(" -–—")
    if re.fullmatch(r"0\s*[-– ]\s*1", text):
        return _WORDS["fraction"]
    text = re.sub(r"([^\W\d_]{2,}|[hdyч])\s*\^?-1$", r"/\1", text)
    text = re.sub(r"(?<=[^\W\d_])-(?=[^\W\d_])", " ", text)
    sides = [_side(side, language, place > 0) for place, side in enumerate(_PER.split(text))]
    if len(sides) == 1:
        return sides[0]
    top, bottom = sides[:2]
    if len(sides) > 2 or top is None or bottom is None or top.bottom or bottom.bottom:
        return None
    label = f"{top.label} per {bottom.label if bottom.label[:1].isdigit() else bottom.label.removesuffix('s')}"
    return Unit(
        label.removesuffix(" per ").strip(), top.factor / bottom.factor, top.top, bottom.top, percent=top.percent
    )


def names_a_unit(text: str) -> bool:
    """Tell whether a text is a unit, even one with two meanings."""
    try:
        return parse_unit(text, "uk") is not None
    except CellError:
        return True


def language_of(text: str) -> str | None:
    """Return 'uk' or 'ru' where the letters leave no doubt."""
    letters = set(text.lower())
    ukrainian, russian = bool(letters & set("іїєґ")), bool(letters & set("ыэъё"))
    return None if ukrainian == russian else "uk" if ukrainian else "ru"
