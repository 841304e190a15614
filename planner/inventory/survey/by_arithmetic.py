"""Finds the last and the next service under headers that say nothing, by the rule that a period lies between them."""

from itertools import permutations

import numpy as np
import pandas as pd

from planner.common.arrays import Floats
from planner.common.durations import HOURS_PER_DAY
from planner.common.phrases import listing
from planner.inventory.survey.dates import days_between, take_date
from planner.inventory.survey.period_units import NEAR, UNIT_DAYS, unit_in_header
from planner.inventory.survey.periods import implies_periods, period_merit
from planner.sheets.findings import PASSED_OVER
from planner.sheets.period_words import period_in
from planner.sheets.profiles import MOST, Profile
from planner.sheets.survey import Survey, best_column
from planner.sheets.units import Dimension

_FEWEST_ROWS = 5  # among fewer, some two columns may differ by the periods by chance
_MOST_COLUMNS = 12  # of dates or of readings; more are a grid, and every pair is tried
_USUAL_DAYS = np.array([30.4, 61, 91, 122, 182, 365, 730, 1096, 1461, 1826])  # from a month to five years
_NEARLY_ALL = 0.9  # of the gaps, which allows for a few mistyped dates
_DAY_OF_A_MONTH = 0.03  # the share by which a gap may be off
_LONGEST_TERM = 62  # days; an order or an invoice may fall due a month or two after its date
_FOLLOWS_PERIODS = 0.45  # a rank correlation that unrelated dates reach in about one table of 20
_RANKED_ROWS = 20  # which that figure needs
_NO_READING = ("aside", "cost", "remaining", "code")
_WEEKEND = 2.0  # days, by which a due date is moved onto a working day
_LEAST_READING = 25  # a smaller number of hours is a job's length


def _period_column(survey: Survey) -> Profile | None:
    return survey.column("current_period") or best_column(survey.free(), period_merit)


def _lengths_in_days(period: Profile) -> list[Floats]:
    """Return each row's period in days, once for each unit that its bare numbers could have."""
    read = {text: period_in(text, shorthand=True) for text in period.counts}
    days = {text: p[0] * p[1].factor / HOURS_PER_DAY for text, p in read.items() if p and p[1].top == Dimension.TIME}
    worded, unit = np.array([days.get(text, np.nan) for text in period.texts]), unit_in_header(period)
    if not period.holds_numbers or period.period_share >= MOST:
        return [worded]
    return [period.numbers * size for name, size in UNIT_DAYS.items() if unit in ("", name)]


def _agree(gaps: Floats, lengths: Floats, slack: Floats | float = 0.0) -> float:
    """Return the share of the rows in which the gap is the period, or 0 unless that is most of them."""
    known = ~np.isnan(gaps) & (lengths > 0)
    if known.sum() < max(_FEWEST_ROWS, np.sum(lengths > 0) / 2):
        return 0.0
    share = float(np.mean((np.abs(gaps - lengths) <= slack)[known]))
    return share if share >= MOST else 0.0


def _pairs(survey: Survey, fields: tuple[str, str], free: list[Profile]) -> list[tuple[Profile, Profile]]:
    """List the columns that could be the earlier and the later field. One that is known already stays as it is."""
    earlier, later = map(survey.column, fields)
    if (earlier and later) or len(free) > _MOST_COLUMNS:
        return []
    if earlier or later:
        return [(earlier or other, later or other) for other in free]
    return list(permutations(free, 2))


def _free_dates(survey: Survey) -> list[Profile]:
    return [profile for profile in survey.free() if profile.holds_dates and not profile.speaks_of("aside")]


def _take_dates(survey: Survey, last: Profile, due: Profile) -> None:
    survey.findings.beside.pop("date", None)
    if survey.findings.beside.get("done") == last.index:
        del survey.findings.beside["done"]
    for profile, field in ((last, "last_service"), (due, "next_due")):
        if not survey.has(field):
            take_date(survey, profile, field)
    if survey.column("last_service") is last and survey.column("next_due") is due:
        survey.say(last, f"{last} and {due} are a period apart, and were taken as the last service and the due date.")


def match_dates_to_periods(survey: Survey) -> None:
    """Take two columns of dates that are each row's period apart as its last service and its due date."""
    pairs = _pairs(survey, ("last_service", "next_due"), _free_dates(survey))
    if not pairs or not (period := _period_column(survey)):
        return
    lengths = _lengths_in_days(period)
    gaps = (days_between(survey, *pair) for pair in pairs)
    fits = [max((_agree(gap, each, _WEEKEND + NEAR * each) for each in lengths), default=0) for gap in gaps]
    if max(fits):
        _take_dates(survey, *pairs[int(np.argmax(fits))])


def match_readings_to_periods(survey: Survey) -> None:
    """Take two columns of numbers that are each row's period apart as the readings at the last and the next service."""
    period, fields = _period_column(survey), ("last_service_meter", "next_service_meter")
    numbers = (p for p in survey.free() if p is not period and p.holds_numbers and not p.speaks_of(*_NO_READING))
    free = [profile for profile in numbers if np.nanmax(profile.numbers) > _LEAST_READING]
    if not period or not survey.has("meter", *fields) or not (pairs := _pairs(survey, fields, free)):
        return
    stated = (period_in(text) for text in period.texts)
    steps = np.fmax([found[0] if found else np.nan for found in stated], period.numbers)
    steps = np.where(steps > _LEAST_READING, steps, np.nan)
    # The sum holds as well with the period and the last reading swapped, but a meter soon outruns its period.
    fits = [
        _agree(b.numbers - a.numbers, steps) * bool(np.sum(a.numbers > steps) > np.sum(a.numbers < steps))
        for a, b in pairs
    ]
    if max(fits):
        last, due = pairs[int(np.argmax(fits))]
        for profile, field in zip((last, due), fields, strict=True):
            if not survey.has(field):
                survey.take(profile, field)
        survey.say(last, f"{last} and {due} are a period apart, and were taken as the last and the next reading.")


def _is_mostly_usual(gaps: Floats) -> bool:
    """Tell whether nearly all gaps are periods that sites use, and some are too long for a term of payment."""
    known = gaps[~np.isnan(gaps)]
    usual = (np.abs(known[:, None] / _USUAL_DAYS - 1) < _DAY_OF_A_MONTH).any(axis=1)
    enough = len(known) >= max(_FEWEST_ROWS, len(gaps) / 2)
    return bool(enough and usual.mean() >= _NEARLY_ALL and known.max() > _LONGEST_TERM)


def _is_mostly_long(gaps: Floats) -> bool:
    """Tell whether the second date nearly always comes later, and mostly by more than a repair or a payment takes."""
    known = gaps[~np.isnan(gaps)]
    filled = len(known) > len(gaps) / 2
    return bool(filled and np.mean(known > 0) >= _NEARLY_ALL and np.median(known) > _LONGEST_TERM)


def propose_dates_as_period(survey: Survey) -> None:
    """Where nothing says how often, propose two columns of dates that look a period apart."""
    if not survey.findings.by_content or survey.has("current_period", "on_days") or implies_periods(survey):
        return
    pairs = _pairs(survey, ("last_service", "next_due"), _free_dates(survey))
    untitled = len(pairs) == 2 and not any(profile.topics for profile in pairs[0])  # the only two columns of dates

    def fits(gaps: Floats) -> bool:
        return _is_mostly_usual(gaps) or (untitled and _is_mostly_long(gaps))

    if pair := next((pair for pair in pairs if fits(days_between(survey, *pair))), None):
        survey.findings.beside.pop("date", None)
        survey.guess(f"{pair[0]} looks like the last service and {pair[1]} like the due date, a period later.")
        for profile, field in zip(pair, ("last_service", "next_due"), strict=True):
            if not survey.has(field):
                survey.guess_column(profile, field, "")


def _trend(survey: Survey, dates: Profile, lengths: Floats) -> float:
    """Return how far dates rise with the periods. Last services fall with them, as long ones lie far back."""
    days = (dates.dates(survey.date_order) - np.datetime64(0, "D")) / np.timedelta64(1, "D")
    ranks = pd.DataFrame({"day": days, "length": lengths}).dropna().rank()
    return (
        float(ranks["day"].corr(ranks["length"])) if len(ranks) >= _RANKED_ROWS and ranks.nunique().min() > 2 else 0.0
    )


def name_unused_dates(survey: Survey) -> None:
    """Name the columns of dates, where none dates the jobs. One that follows the periods is named for what it is."""
    period = survey.column("current_period")
    dated = survey.has("last_service", "next_due", "last_service_meter") or survey.findings.beside.keys() & {
        "date",
        "done",
    }
    free = [p for p in _free_dates(survey) if p.filled_share > 1 - MOST and not p.speaks_of("start", "end")]
    if dated or survey.findings.year_grid or not (period and free):
        return
    lengths = next(iter(_lengths_in_days(period)), period.numbers)
    trends = [_trend(survey, profile, lengths) for profile in free]
    best = int(np.argmax(np.abs(trends)))
    if trends[best] <= -_FOLLOWS_PERIODS:
        survey.pass_over(free[best], "last_service", "the date of the last service")
    elif trends[best] >= _FOLLOWS_PERIODS:
        survey.pass_over(free[best], "next_due", "a due date")
    else:
        last, due = (survey.option(free[0], field) for field in ("last_service", "next_due"))
        message = (
            f"No column was read as the last service or the due date, though there are dates under "
            f"{listing(list(map(str, free)), 3)}. If one gives either, say so, as in {last} or {due}."
        )
        survey.remark(free[0], message, PASSED_OVER, last, due)
