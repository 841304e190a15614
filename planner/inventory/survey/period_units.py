"""Finds the unit of a period's bare numbers: in its header, in a column beside it, or by what other columns show."""

import re

import numpy as np

from planner.common.arrays import Floats
from planner.inventory.survey.dates import (
    days_between,
)
from planner.inventory.survey.meters import meter_unit
from planner.sheets.languages import phrase_of, word_list, words_of
from planner.sheets.profiles import MOST, Profile, unit_named
from planner.sheets.survey import Survey, best_column
from planner.sheets.unit_columns import subject_of

UNIT_DAYS = {"days": 1.0, "weeks": 7.0, "months": 365 / 12, "years": 365.0}
NEAR = 0.06  # the share by which months of 28 to 31 days and a weekend put a gap off its period
_TIMES_A_YEAR = re.compile(
    r"\b(?:per|a|al|por|ao|par|pro|im|all) (?:year|yr|annum|anos?|an|jahr|anno|tahun)\b|\ban+u[ae]l|\byearly|setahun"
)


def unit_in_header(profile: Profile) -> str:
    """Return the one unit that a header names, or ''."""
    stated = any(unit.label in ("days", "weeks", "months", "hours", "km") for unit in profile.header_units)
    if profile.holds_numbers and not stated and _TIMES_A_YEAR.search(phrase_of(profile.header.replace("/", " per "))):
        return "per year"
    if word_list("words", "running_hours") & set(words_of(profile.header)):
        return "operating hours"
    units = profile.header_units
    return ("operating hours" if units[0].running else units[0].label) if len(units) == 1 else ""


def column_of_units(survey: Survey, period: Profile) -> Profile | None:
    def merit(profile: Profile) -> float:
        nearness = 2 * profile.speaks_of("period") + (abs(profile.index - period.index) == 1)
        beside = [text.lower() for text, number in zip(profile.texts, period.numbers, strict=True) if number > 0]
        if not (nearness and beside):
            return 0
        units = sum(bool(text and unit_named(text)) for text in beside)
        return nearness if units >= MOST * len(beside) else 0

    titled = (survey.profiles[n] for n, header in enumerate(survey.grid.headers) if subject_of(header) is not None)
    return best_column([*survey.free("type"), *titled], merit)


def _unit_that_lasts(days: Floats, near: float) -> str:
    """Return the unit that most of these lengths are, to within this share, or ''."""
    return next((unit for unit, size in UNIT_DAYS.items() if np.mean(np.abs(days / size - 1) < near) >= MOST), "")


def _unit_by_dates(survey: Survey, period: Profile) -> str:
    """Return the unit in which the numbers are the time from the last date to the due date."""
    if not ((last := survey.column("last_service")) and (due := survey.column("next_due"))):
        return ""
    days = days_between(survey, last, due)
    known = (days > 0) & (period.numbers > 0)
    return _unit_that_lasts(days[known] / period.numbers[known], NEAR) if known.sum() > 1 else ""


def _unit_by_marks(survey: Survey, period: Profile) -> str:
    """Return the unit in which the numbers give as many services as the rows of a whole year's grid have marks."""
    grid = survey.findings.year_grid
    if not (days := sum(column.days for column in grid)) > UNIT_DAYS["years"] - UNIT_DAYS["weeks"]:
        return ""
    marks = np.sum([list(map(bool, survey.profiles[column.index].texts)) for column in grid], axis=0)
    if (known := (marks > 1) & (period.numbers > 0)).sum() < 2:
        return ""
    return _unit_that_lasts(days / marks[known] / period.numbers[known], 2 * NEAR)


def is_the_step(survey: Survey, period: Profile) -> bool:
    """Tell whether the numbers are the step from the last reading to the due one."""
    last, due = survey.column("last_service_meter"), survey.column("next_service_meter")
    return bool(
        last and due and np.mean(np.isclose(due.numbers - last.numbers, period.numbers)) >= MOST * period.filled_share
    )


def unit_by_meters(survey: Survey, period: Profile) -> str:
    """Return the meters' unit, if the numbers are the step from the last reading to the due one."""
    if not is_the_step(survey, period):
        return ""
    units = (
        meter_unit(profile)
        for profile in map(survey.column, ("last_service_meter", "next_service_meter", "meter"))
        if profile
    )
    return next(filter(None, units), "")


def unit_of(survey: Survey, period: Profile) -> str:
    """Find the unit of a column's bare numbers: in a column of units, in its header, or by what other columns show."""
    if not period.share(lambda text: not re.search(r"[^\W\d]", text)):
        return ""
    if units := column_of_units(survey, period):
        survey.reserve([units.index])
        if unit_in_header(period) == "operating hours":  # beside which 'mth' is motor hours, and no months
            survey.take(units, "ignore")
            return "operating hours"
        return f"[@{units.letter}]"
    if unit := unit_in_header(period):
        return unit
    if unit := _unit_by_marks(survey, period):
        survey.say(
            period, f"The numbers under {period} were taken as {unit}, as the marks of the grid are so far apart."
        )
    elif unit := _unit_by_dates(survey, period) or unit_by_meters(survey, period):
        survey.say(period, f"The numbers under {period} were taken as {unit}, as that leads from last to next service.")
    return unit
