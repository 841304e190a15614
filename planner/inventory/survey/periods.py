"""Finds the column that says how often each job is done."""

import numpy as np

from planner.common.phrases import listing, quoted
from planner.inventory.survey.dates import (
    dates_keep_a_rhythm,
    grid_gives_periods,
    name_other_job,
    propose_installation_as_last,
    release_foreign_due_date,
)
from planner.inventory.survey.names.common import rename
from planner.inventory.survey.period_units import (
    UNIT_DAYS,
    column_of_units,
    is_the_step,
    unit_by_meters,
    unit_in_header,
    unit_of,
)
from planner.sheets.languages import phrase_of, word_list, words_of
from planner.sheets.meanings import cell_key
from planner.sheets.period_words import (
    means_no_period,
    misspelt_period,
    period_before_a_remark,
    period_in,
    period_or_doubtful_word,
)
from planner.sheets.profiles import MOST, NEARLY_ALL, Profile, unit_named
from planner.sheets.survey import Survey, best_column
from planner.sheets.units import parse_unit
from planner.sheets.whichever_first import parts_of_cell
from planner.sheets.year_grids import names_months

NAMED = 2.0
"""A column has more merit than this as the period if its header says so and its cells fit."""
_GUESS = 0.3  # the merit of a column that is only ever proposed
_NOT_A_PERIOD = ("aside", "downtime", "remaining", "cost", "last", "daily", "person")
_USUAL_DAYS = (7, 14, 15, 28, 30, 45, 60, 90, 120, 180, 360, 365, 730)
_USUAL_MONTHS = (3, 6, 12, 18, 24, 36, 48, 60, 72, 96, 120)  # 1, 2 and 4 are as likely a count of anything
_ROUND_READING = 50  # makers give periods in multiples of this many km or hours
_HOW_OFTEN = "how often each job is done"


def _holds_usual_periods(profile: Profile) -> bool:
    """Tell whether bare numbers are those that sites use as periods: of days, of months, or of km or hours."""
    numbers = profile.numbers[profile.numbers > 0]
    if (
        len(numbers) < 3
        or profile.filled_share <= MOST
        or profile.topics - {"service", "date", "month", "week", "task"}
    ):
        return False
    metered = unit_in_header(profile) in ("hours", "km", "miles") and profile.has_few_values
    by_meter = (numbers % _ROUND_READING == 0).all() and (profile.speaks_of("service") or metered)
    in_months = not profile.topics and np.isin(numbers, _USUAL_MONTHS).mean() > NEARLY_ALL and numbers.max() >= 12
    return bool(np.isin(numbers, _USUAL_DAYS).all() or in_months or by_meter)


def _merit_by_cells(profile: Profile) -> float:
    """Rate a column whose header does not speak of a period."""
    if profile.holds_numbers and profile.period_share < MOST:
        times_a_year = profile.speaks_of("service") and unit_in_header(profile) == "per year"
        return _GUESS if times_a_year or _holds_usual_periods(profile) else 0
    timed = profile.speaks_of("meter", "next") or (profile.speaks_of("duration") and not profile.has_period_letters)
    least_share = MOST if profile.topics == {"asset", "type"} else 0.5  # a type such as '2000 D' reads like a period
    if timed or profile.period_share < least_share:
        return 0
    return _GUESS + profile.period_share * profile.filled_share


def period_merit(profile: Profile) -> float:
    """Rate a column as the period."""
    if profile.speaks_of(*_NOT_A_PERIOD) or profile.holds_dates or profile.holds_units or profile.holds_flags:
        return 0
    if not profile.speaks_of("period"):
        return _merit_by_cells(profile)
    if profile.period_share >= 1 - MOST:
        return NAMED + 1 + profile.period_share * profile.filled_share
    if profile.holds_numbers:  # 'Periodo' may be the year or the month of the accounts
        numbers = profile.numbers[profile.numbers > 0]
        like_a_year = (numbers > 1990) & (numbers < 2100) & (numbers != 2000)  # 2000 is a usual period in hours
        like_a_month = (numbers > 199_000) & (numbers % 100 > 0)  # as in 202701
        years = like_a_year | like_a_month
        return NAMED + profile.filled_share if len(numbers) and years.mean() < MOST else 0
    return _GUESS if profile.has_few_values and not (names_months(profile) or profile.speaks_of("type")) else 0


def _take_period(survey: Survey, found: Profile, has_rivals: bool) -> None:
    unit = unit_of(survey, found)
    lacks_unit = not unit and found.holds_numbers and found.period_share < MOST
    sure = period_merit(found) > NAMED or (found.period_share >= MOST and not has_rivals)
    if not survey.findings.by_content and (lacks_unit or not sure):
        survey.pass_over(found, "current_period", _HOW_OFTEN, "UNIT" * lacks_unit)
    elif not sure:
        survey.guess_column(found, "current_period", f"{found} looks like {_HOW_OFTEN}.", unit)
    else:
        survey.take(found, "current_period", unit, strict=lacks_unit)
        if not found.speaks_of("period"):
            survey.say(found, f"{found} holds periods, such as {found.example}, and was taken as {_HOW_OFTEN}.")


def _measure(survey: Survey, profile: Profile, unit: str) -> tuple[int, bool] | None:
    """Return what a column of periods counts: its dimension, and whether that is hours. None is not known."""
    if unit.startswith("[@"):
        units = survey.profiles[survey.grid.letters.index(unit[2:-1])]
        named = next(filter(None, (unit_named(text.lower()) for text, _ in units.counts.most_common())), None)
    else:
        periods = (period_in(str(parts_of_cell(text)[0]), shorthand=True) for text, _ in profile.counts.most_common(3))
        named = parse_unit(unit) if unit else next((period[1] for period in periods if period), None)
    return (named.top or named.bottom, named.label == "hours") if named else None


def _is_alternative(profile: Profile) -> bool:
    """Tell whether a header such as 'or (months)' goes on from that of a period."""
    opening = "".join(words_of(profile.header)[:1])
    return opening in word_list("words", "or") and profile.holds_numbers and bool(unit_in_header(profile))


def _find_second_periods(survey: Survey, first: Profile) -> None:
    """Add each column that gives the period in another measure, as 'whichever comes first'."""
    choice, others = survey.findings.columns.get(first.index), (survey.profiles[m.index] for m in survey.mapper.others)
    counted = {_measure(survey, first, choice.unit if choice else unit_in_header(first))}
    counted |= {_measure(survey, other, unit_in_header(other)) for other in others}
    for other in [profile for profile in survey.free() if period_merit(profile) > NAMED or _is_alternative(profile)]:
        units = column_of_units(survey, other)
        unit = f"[@{units.letter}]" if units else unit_in_header(other) or unit_by_meters(survey, other)
        if (measure := _measure(survey, other, unit)) is None:
            survey.pass_over(other, "current_period", "a second period", "UNIT")
        elif measure not in counted:
            counted.add(measure)
            survey.take(other, "current_period", unit, second=True)
        elif unit == unit_in_header(first) and np.mean(np.abs(other.numbers - first.numbers) > 0) > 0.5:
            name_other_job(survey, other, "period")


def implies_periods(survey: Survey) -> bool:
    """Tell whether a grid, a last and a due date, or a last and a due reading give the periods."""
    pairs = ("last_service", "next_due"), ("last_service_meter", "next_service_meter")
    return any(survey.has(last) and survey.has(due) for last, due in pairs) or grid_gives_periods(survey)


def _read_worded_cells(survey: Survey, period: Profile) -> None:
    """Leave the jobs that are done 'as needed' without a period, and read 'Annual - by law' as annual."""
    stated, shortened = {cell_key(choice.cell) for choice in survey.options.value}, []
    for text in (text for text in period.counts if cell_key(text) not in stated):
        if means_no_period(text):
            survey.translate("current_period", text, "ignore", sure=True)
        elif phrase_of(text) in word_list("words", "once"):
            survey.translate("current_period", text, "once", sure=True)
        elif words := period_before_a_remark(text):
            survey.translate("current_period", text, words, sure=True)
            shortened.append(f"{quoted(text)} as {quoted(words)}")
        elif not period_in(text, shorthand=True) and (word := misspelt_period(text)):
            survey.translate("current_period", text, word, sure=False)
            survey.guess(f"Under {period}, {quoted(text)} looks like {quoted(word)}.")
    if shortened:
        survey.say(period, f"Remarks under {period} were left out, which reads {listing(shortened, 3)}.")


def _name_periods_beside(survey: Survey, first: Profile) -> None:
    """Name a column of months or days next to the period's, as it may be a second period."""
    for profile in survey.free():
        beside = abs(profile.index - first.index) == 1 and profile.topics <= {"month", "week", "date"}
        if beside and profile.holds_numbers and (unit := unit_in_header(profile)) in UNIT_DAYS:
            survey.pass_over(profile, "max_period", "a second period", unit)


def _periods_expire(survey: Survey, first: Profile) -> bool:
    """Tell whether the headers speak of a calibration or an expiry, and the table gives no leeway of its own."""
    titled = [first, *filter(None, map(survey.column, ("last_service", "next_due")))]
    expires = any(word_list("words", "expiry") & {*words_of(p.header), phrase_of(p.header)} for p in titled)
    return expires and not survey.has("max_period", "tolerance")


def _complete(survey: Survey, first: Profile) -> None:
    """Apply the rules that need to know the column of the period."""
    _find_second_periods(survey, first)
    _name_periods_beside(survey, first)
    if survey.findings.unfamiliar:
        _read_worded_cells(survey, first)
    release_foreign_due_date(survey)
    survey.findings.periods_are_limits = _periods_expire(survey, first)


def find_period(survey: Survey) -> None:
    """Find the column that plainly gives the period, or the unit that a known one lacks, and any further periods."""
    own, free = (
        survey.column("current_period"),
        survey.free("task", "type") if survey.findings.by_content else survey.free(),
    )
    free = [profile for profile in free if not _is_a_job_with_its_period(profile)]
    if own and not survey.is_chosen("current_period") and own.holds_numbers and own.period_share < MOST:
        mapped = survey.mapper.columns["current_period"]
        if not mapped.unit and mapped.units is None and (unit := unit_of(survey, own)):
            survey.take(own, "current_period", unit, strict=own.index not in survey.mapper.later)
    elif (
        not own
        and (found := best_column(free, period_merit))
        and (period_merit(found) > NAMED or found.period_share >= MOST)
    ):
        if not survey.has("max_period") and "current_period" not in survey.filled:
            _take_period(
                survey,
                found,
                any(other is not found and other.period_share >= MOST for other in free if period_merit(other)),
            )
        elif period_merit(found) > NAMED:
            survey.pass_over(found, "current_period", _HOW_OFTEN)
    if first := survey.column("current_period"):
        _complete(survey, first)


def _names_periods(jobs: Profile) -> bool:
    return jobs.holds_text and jobs.share(period_or_doubtful_word) >= MOST


def _is_a_job_with_its_period(profile: Profile) -> bool:
    return (
        profile.speaks_of("task", "description") and not profile.speaks_of("period", "type") and _names_periods(profile)
    )


def _is_a_named_plan(profile: Profile) -> bool:
    """Tell whether a column such as 'Maintenance plan' names each row's job together with its period."""
    titled = profile.speaks_of("task", "service", "planned") and not profile.speaks_of("aside", "type")
    return titled and profile.filled_share > MOST and _names_periods(profile) and profile.period_share < 0.5


def _has_units_beside(survey: Survey, numbers: Profile) -> bool:
    """Tell whether the next column gives each number a unit of days or more."""
    if numbers.index + 1 == len(survey.grid.headers) or not numbers.holds_numbers or numbers.speaks_of(*_NOT_A_PERIOD):
        return False
    units = survey.profiles[numbers.index + 1]
    return (
        units.holds_units
        and units.share(lambda text: (unit := unit_named(text.lower())) and unit.label in UNIT_DAYS) > 0.5
    )


def propose_period(survey: Survey) -> None:
    """Propose the likeliest column as the period, where nothing else says how often the jobs are done."""
    if not survey.findings.by_content or survey.has("current_period", "on_days"):
        return
    found = best_column(survey.free("task"), lambda p: not _is_a_job_with_its_period(p) and period_merit(p))
    if found and is_the_step(survey, found) and (unit := unit_of(survey, found)):
        survey.take(found, "current_period", unit)
    elif implies_periods(survey) or dates_keep_a_rhythm(survey):
        if found and found.period_share:
            survey.pass_over(found, "current_period", _HOW_OFTEN)
        elif (jobs := survey.column("task")) and _names_periods(jobs) and not implies_periods(survey):
            survey.findings.beside["worded period for the rest"] = jobs.index
    elif found:
        survey.guess_column(found, "current_period", f"{found} looks like {_HOW_OFTEN}.", unit_of(survey, found))
        _complete(survey, found)
    elif counted := best_column(survey.free(), lambda profile: _has_units_beside(survey, profile)):
        survey.guess_column(counted, "current_period", f"{counted} looks like {_HOW_OFTEN}.", unit_of(survey, counted))
    elif jobs := best_column(filter(None, map(survey.column, ("task", "name"))), _names_periods):
        survey.findings.beside["worded period"] = jobs.index
    elif (jobs := best_column(survey.free(), _is_a_named_plan)) and not survey.is_chosen("task"):
        rename(survey, jobs, "task")
        survey.findings.beside["worded period"] = jobs.index
    else:
        propose_installation_as_last(survey)
