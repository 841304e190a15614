"""Reads periods as the trade writes them in any of the reader's languages: '3M', 'cada 6 meses' or '2x pro Jahr'."""

import difflib
import re
from functools import lru_cache

from planner.common.durations import HOURS_PER_DAY
from planner.sheets.cells import CellError
from planner.sheets.languages import fold, meanings, phrase_of, topics_of, word_list
from planner.sheets.languages.calendar_names import month_number, weekday_names
from planner.sheets.numbers import TWO_MEANINGS, Spelling, parse_quantity
from planner.sheets.units import Dimension, Unit, parse_unit

_LETTERS = {
    "d": "1 day", "w": "1 week", "m": "1 month", "q": "3 months", "sa": "6 months", "hy": "6 months", "y": "1 year",
    "a": "1 year",
}  # fmt: skip
_UNITS_FIRST = ("mo", "dy", "yr", "fh", "fc", "km")  # as in 'MO 36'; 'week 36' is one week of the year
_MOST_MONTHS = 240  # '3M' is months, but '5000M' may be miles
_TOKEN = re.compile(r"\d+(?:[.,]\d+)*|[^\W\d_]+|[^\s.:_'’-]")
# In a period, '10.000 km' and '10,000 km' are both ten thousand, whatever the file's decimal mark.
_ROUND_THOUSANDS = re.compile(
    r"(?<![\d.,])([1-9]\d{0,2})[.,](\d00)(?=\s*(?:k(?:m|il)|qui|mil|mi\b|h|cy|ci|st|ore|jam))", re.I
)
_COUNTED = (Dimension.TIME, Dimension.DISTANCE, Dimension.CYCLES)
_SHORTEST_MISSPELT, _ALIKE = 5, 0.85  # letters, and the likeness that allows one wrong letter in seven
_SAY_WHICH = "has two meanings. Write the period as a number and a unit, such as 2 weeks"
_LONGEST_TEXT = 80  # characters; a longer cell is a remark


def _without_start(words: list[str], key: str) -> list[str]:
    """Drop the longest start of these words that is in one of the lists of small words."""
    size = next((size for size in (2, 1) if " ".join(words[:size]) in word_list("words", key)), 0)
    return words[size:]


def _unit(words: list[str]) -> str | None:
    """Return the words if they are a unit of time, distance or cycles."""
    try:
        unit = parse_unit(text := " ".join(words))
    except CellError:
        return None
    return text if unit and unit.top in _COUNTED and not unit.bottom and unit.label != "seconds" else None


def _times(number: float, words: list[str]) -> str | None:
    """Read the end of '2 veces al año' or '1x/semana'."""
    rest = _without_start(words, "times")
    per = rest[1:] if rest[:1] == ["/"] else _without_start(rest, "per")
    if per == words or not per or not number:
        return None
    per = ["year"] if per == ["год"] else per  # nobody counts services by the hour
    one = meanings("periods").get(" ".join(per)) or (f"1 {unit}" if (unit := _unit(per)) else _unit_with_number(per))
    return one and _scale_period(one, 1 / number)


def _unit_with_number(words: list[str]) -> str | None:
    return f"{words[0]} {unit}" if words[0].isdigit() and (unit := _unit(words[1:])) else None


def _scale_period(period: str, factor: float) -> str:
    size, unit = period.split(maxsplit=1)
    return f"{float(size) * factor:.12g} {unit}"


def _stored_period(text: str) -> str | None:
    """Read a period as programs store it: P3M by ISO 8601, or FREQ=MONTHLY;INTERVAL=3 by iCalendar."""
    if found := re.fullmatch(r"P(\d+)([DWMY])", text):
        return _scale_period(_LETTERS[found[2].lower()], int(found[1]))
    if found := re.fullmatch(r"(?:RRULE:)?FREQ=(DAILY|WEEKLY|MONTHLY|YEARLY)(?:;INTERVAL=(\d+))?;?", text):
        return _scale_period(_LETTERS[found[1][0].lower()], int(found[2] or 1))
    return None


def _period_in_two_languages(text: str) -> str | None:
    """Read '3 bulan - 3 months'. One half may be unknown, if it has the same figure and letters that English lacks."""
    found = re.fullmatch(r"((\d+) ?[^\W\d]+)\s*[-–/(\n]\s*(\2 ?[^\W\d]+)\)?", text)
    halves = [half for half in (found[1], found[3]) if half.isascii() or period_in(half)] if found else []
    periods = {period and (period[0] * period[1].factor, period[1].top) for period in map(period_in, halves)}
    return _translate_period(halves[0], shorthand=False) if len(periods) == 1 and None not in periods else None


def _translate_period(text: str, shorthand: bool) -> str | None:
    """Rewrite a period of any language as a number and a unit that can be parsed, or return None."""
    if stored := _stored_period(text) or _period_in_two_languages(text):
        return stored
    numbers, periods = meanings("numbers"), meanings("periods")
    text = re.sub(r"^c/\s*|^(?:de )?(\d+) em (?=\1 )", "cada ", fold(text))  # 'c/500 h', and '15 em 15 dias'
    tokens = _TOKEN.findall(text)
    if len(tokens) > 1:  # 'PM-Monthly' and 'mantenimiento anual' say no more than 'monthly' and 'anual'
        tokens = [token for token in tokens if not topics_of(token) & {"service", "preventive"}]
    words = _without_start(tokens, "every")
    every, words = words != tokens, " ".join(numbers.get(word, word) for word in words).split()
    if words[1:] and words[-1] in word_list("words", "every"):  # '3 bulan sekali'
        words = words[:-1]
    if not words:
        return None
    if len(words) == 2 and words[1].isdigit() and words[0] in _UNITS_FIRST:
        words.reverse()
    if words[:3] in (["1", "/", "2"], ["1", "/", "4"]) and (whole := periods.get(" ".join(words[3:]))):
        return _scale_period("12 months" if whole == "1 year" else whole, 1 / int(words[2]))  # '1/2 yearly'
    counted = bool(re.fullmatch(r"\d+(?:[.,]\d{1,2})?", words[0]))
    number, rest = (float(words[0].replace(",", ".")), words[1:]) if counted else (1.0, words)
    phrase = " ".join(rest)
    if phrase in word_list("words", "two_meanings"):
        raise CellError(_SAY_WHICH, TWO_MEANINGS)
    if period := periods.get(phrase) or (shorthand and number <= _MOST_MONTHS and _LETTERS.get(phrase)):
        return _scale_period(period, number)
    if rest and (counted or every) and (unit := _unit(rest)):
        return f"{number:.12g} {unit}"
    return _times(number, rest) if counted else None


def parse_period(text: str, spelling: Spelling, shorthand: bool = True) -> tuple[float, Unit]:
    """Return the number and the unit of a period. ``shorthand`` allows single letters, such as Q for quarterly."""
    if re.fullmatch(r"\d\d? ?S", text):  # in a period, that is more likely semanas or semesters than seconds
        raise CellError(_SAY_WHICH, TWO_MEANINGS)
    text = _ROUND_THOUSANDS.sub(r"\1\2", text)
    try:
        return parse_quantity(text, spelling)
    except CellError:
        if len(text) > _LONGEST_TEXT or (english := _translate_period(text, shorthand)) is None:
            raise
        return parse_quantity(english, Spelling(".", language=spelling.language))


@lru_cache(maxsize=8192)
def period_in(text: str, shorthand: bool = False) -> tuple[float, Unit] | None:
    """Return the period that a text names with its own unit, or None."""
    try:
        number, unit = parse_period(text, Spelling(), shorthand)
    except CellError:
        return None
    plain = unit.top in _COUNTED and not unit.bottom and unit.label != "seconds"
    rate = not unit.top and unit.bottom == Dimension.TIME
    return (number, unit) if number > 0 and ":" not in text and (plain or rate) else None


def period_before_a_remark(text: str) -> str:
    """Return 'Annual' for 'Annual - by law' or 'Annual (contractor)', or '' if the rest might bear on the period."""
    found = re.fullmatch(r"(.+?)\s*[-–(,:]\s*(\D+)", text)
    if not found or period_in(text, shorthand=True) or not period_in(found[1]):
        return ""
    rest = phrase_of(found[2]).split()
    timely = {*meanings("periods"), *word_list("words", "or"), *weekday_names()}
    return "" if timely & set(rest) or any(month_number(word) for word in rest) else found[1]


def means_no_period(text: str) -> bool:
    """Tell whether a cell says that the job is only done when it is needed."""
    return phrase_of(text) in word_list("words", "no_period")


def misspelt_period(text: str) -> str:
    """Return 'monthly' for 'montly', or '' unless the text is one slip away from the word for just one period."""
    word, periods = phrase_of(text), meanings("periods")
    if len(word) < _SHORTEST_MISSPELT or not word.isalpha() or word in periods:
        return ""
    close = difflib.get_close_matches(word, [*periods, *word_list("words", "two_meanings")], 5, _ALIKE)
    return close[0] if close and {periods.get(each) for each in close} == {periods.get(close[0], "")} else ""


def period_in_a_job(text: str) -> str:
    """Return the one period that a job's words name, as 'Quarterly belt check' and '500 hour service' do, or ''."""
    words, found = _TOKEN.findall(text[:_LONGEST_TEXT]), dict[tuple[float, Unit], str]()
    while words:
        size = next((size for size in (4, 3, 2, 1) if _is_a_plain_period(words[:size])), 0)
        if size and (period := period_in(phrase := " ".join(words[:size]))):
            found[period] = phrase
        words = words[size or 1 :]
    return found.popitem()[1] if len(found) == 1 and not _word_with_two_meanings(text) else ""


def _word_with_two_meanings(text: str) -> str:
    phrase = f" {phrase_of(text)} "
    return min((word for word in word_list("words", "two_meanings") if f" {word} " in phrase), default="")


def period_or_doubtful_word(text: str) -> str:
    """Return the words by which a job names its period, even if they have two meanings, as in 'Biweekly wash'."""
    return period_in_a_job(text) or _word_with_two_meanings(text)


def _is_a_plain_period(words: list[str]) -> bool:
    """Tell whether these words are a period and nothing more. A unit of one letter, or of minutes, is no sure sign."""
    if any(topics_of(word) & {"service", "preventive"} for word in words) or len(words[-1]) < 2:
        return False
    period = period_in(" ".join(words)) if all(word[0].isalnum() for word in (words[0], words[-1])) else None
    if period is None:
        return False
    number, unit = period
    hours = number * unit.factor if unit.top else 1 / (number * unit.factor)
    return hours >= HOURS_PER_DAY or unit.top in (Dimension.DISTANCE, Dimension.CYCLES)
