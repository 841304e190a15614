"""Finds the meter readings and the usage in a fleet's tracker, and tells when its hours are running hours."""

import re

import numpy as np

from planner.common.durations import HOURS_PER_DAY, HOURS_PER_MONTH
from planner.inventory.fields import LIFE_FIELDS, PERIOD_FIELDS
from planner.sheets.languages import topics_of, word_list, words_of
from planner.sheets.period_words import period_in
from planner.sheets.profiles import MOST, Profile, unit_named
from planner.sheets.survey import Survey, best_column
from planner.sheets.units import HOURS
from planner.sheets.whichever_first import parts_of_cell

_DATE_AS_DIGITS = 19_000_000  # a larger number is a date such as 20270104, as no meter gets that far
METERS = ("meter", "last_service_meter", "next_service_meter")
_RECENT_DATES = (41_000, 49_000)  # 2012 to 2034, as a spreadsheet counts days
_HOUR_WORDS = re.compile(r"hor[oóií]m|hour.?meter|betriebsst|contaore|мото|\b(?:hm|hmr|smr|smu)\b", re.IGNORECASE)
_SHORTHAND_HOURS = re.compile(r"\d\s*[frbe]h\b", re.IGNORECASE)
_FEWEST_RUNNING_HOURS = 50  # a shorter period, such as 8 or 24 hours, is as likely the clock's


def meter_unit(profile: Profile) -> str:
    """Return the unit that a header gives a meter, or '' where it is to be that of the periods."""
    units = [unit.label for unit in profile.header_units if unit.label in ("km", "miles", "hours", "cycles")]
    return units[0] if len(units) == 1 else "hours" if _HOUR_WORDS.search(profile.header) else ""


def _usage_unit(profile: Profile) -> str:
    """Return the unit of a column such as 'Daily km' or 'Avg miles/wk', or '' if it holds no usage."""
    if not (profile.holds_numbers and meter_unit(profile)):
        return ""
    if profile.speaks_of("daily"):
        return f"{meter_unit(profile)}/day"
    labels = [unit.label for unit in profile.header_units]
    under_a_slash = words_of(profile.header.partition("/")[2])
    divided = any(map(unit_named, under_a_slash)) or word_list("words", "per") & set(words_of(profile.header))
    if len(labels) != 2 or not divided or profile.speaks_of("period", "next", "last", "remaining", "service"):
        return ""
    return f"{labels[0]}/{labels[1].removesuffix('s')}" if labels[1] in ("days", "weeks", "months", "years") else ""


def _speaks_of_a_date(profile: Profile) -> bool:
    """Tell whether a header has a word for a date. 'At' and 'when' go with a reading as well."""
    return any("date" in topics_of(word) for word in words_of(profile.header) if word not in ("at", "when"))


def _is_reading(profile: Profile) -> bool:
    excluded = profile.speaks_of("period", "remaining", "daily", "cost", "aside", "duration", "downtime")
    return (
        not (excluded or _speaks_of_a_date(profile))
        and not _usage_unit(profile)
        and (profile.speaks_of("meter") or bool(meter_unit(profile)))
        and profile.holds_numbers
    )


def _holds_readings(survey: Survey, profile: Profile) -> bool:
    """Tell whether numbers under 'Last service' or 'Next due' are readings, which would pass for serial dates."""
    if not profile.holds_numbers or _speaks_of_a_date(profile) or profile.speaks_of("remaining", "period", "cost"):
        return False
    numbers = profile.numbers[profile.numbers > 0]
    as_dates = ((numbers > _RECENT_DATES[0]) & (numbers < _RECENT_DATES[1])) | (numbers > _DATE_AS_DIGITS)
    metered = any(
        other.speaks_of("meter") or (meter_unit(other) and other.speaks_of("period", "current", "last"))
        for other in survey.profiles
    )
    return bool(len(numbers)) and metered and float(np.mean(as_dates)) < MOST


def _speaks_of_a_reading(profile: Profile, topic: str) -> bool:
    """Tell whether a column could be the 'last' or the 'next' reading. 'Hours when done' and 'SMU target' are too."""
    also = profile.speaks_of({"last": "done", "next": "planned"}[topic]) and not profile.speaks_of(
        "last", "next", "current"
    )
    counts = profile.speaks_of("meter") or bool(meter_unit(profile))
    if not (profile.speaks_of(topic) or (also and counts)) or profile.speaks_of("aside"):
        return False
    return not profile.holds_numbers or float(np.nanmax(profile.numbers)) > HOURS_PER_DAY  # less is a job's length


def _find_date_of_reading(survey: Survey) -> None:
    """Take the dates just after the meter as those of its readings, if their header speaks of nothing else."""
    meter = survey.column("meter")
    if meter and survey.has("last_service_meter") and not survey.has("meter_date"):
        beside = (p for p in survey.free() if p.index == meter.index + 1 and p.topics <= {"date", "meter", "current"})
        if dated := best_column(beside, lambda profile: profile.holds_dates and len(words_of(profile.header)) > 1):
            survey.take(dated, "meter_date")


def _find_usage(survey: Survey) -> None:
    """Find the use a day. A 'Daily usage' without a unit could be of any meter, so it is only named."""
    if survey.has("usage_per_day", "duty"):
        return
    if use := best_column(survey.free(), lambda profile: bool(_usage_unit(profile))):
        survey.take(use, "usage_per_day", _usage_unit(use))
    elif bare := best_column(survey.free(), lambda p: p.topics == {"use", "daily"} and p.holds_numbers):
        survey.pass_over(bare, "usage_per_day", "the use a day, in the unit of each row's period")


def find_meters(survey: Survey) -> None:
    """Find the readings at the last service, now and at the next service, and the use a day."""
    for topic, field, dated in (("last", METERS[1], "last_service"), ("next", METERS[2], "next_due")):
        own = [p for p in survey.free(dated) if _speaks_of_a_reading(p, topic)]
        if not survey.has(field) and (
            found := best_column(own, lambda p: 2 * _is_reading(p) or _holds_readings(survey, p))
        ):
            survey.take(found, field, meter_unit(found))
    if (due := survey.column("next_service_meter")) and not survey.has("last_service_meter"):
        at_service = (p for p in survey.free() if p.speaks_of("service", "done") and _is_reading(p))
        if last := best_column(at_service, lambda p: float(np.mean(p.numbers < due.numbers)) >= MOST):
            survey.take(last, "last_service_meter", meter_unit(last))
    readings = [profile for profile in survey.free() if _is_reading(profile) and not profile.speaks_of("last", "next")]
    now = best_column(
        readings,
        lambda p: (
            2 * p.speaks_of("current")
            + p.speaks_of("meter")
            + (meter_unit(p) in ("km", "miles") and survey.has(*METERS))
        ),
    )
    if now and not survey.has("meter"):
        survey.take(now, "meter", meter_unit(now))
    _find_date_of_reading(survey)
    _find_usage(survey)


def settle_lone_reading(survey: Survey) -> None:
    """Read 'KM' beside the date of a service as the reading then, and a 'limit' below that as the period."""
    now, due = survey.column("meter"), survey.column("next_service_meter")
    if not now or now.topics or survey.has("last_service_meter") or now.index not in survey.findings.columns:
        return
    if survey.has("last_service") or "date" in survey.findings.beside:
        survey.take(now, "last_service_meter", meter_unit(now))
    if due and not survey.has("current_period") and np.mean(due.numbers < now.numbers / 2) >= MOST:
        survey.guess_column(
            due, "current_period", f"{due} is below the readings, and looks like the period.", meter_unit(due)
        )


def _hours_in(text: str) -> float:
    periods = (period_in(str(part), shorthand=True) for part in parts_of_cell(text))
    return max((period[0] for period in periods if period and period[1] == HOURS), default=0.0)


def _has_long_hours(survey: Survey, profile: Profile) -> bool:
    """Tell whether periods are such as 250 and 500 hours, which makers give for the hour meter."""
    unit = choice.unit if (choice := survey.findings.columns.get(profile.index)) else meter_unit(profile)
    if unit.startswith("[@"):
        units = survey.profiles[survey.grid.letters.index(unit[2:-1])].texts
        bare = profile.numbers[[bool(text) and unit_named(text.lower()) == HOURS for text in units]]
    else:
        bare = profile.numbers if unit == "hours" else np.empty(0)
    hours = np.array([*map(_hours_in, list(profile.counts)[:100]), *bare])
    return bool(((hours >= _FEWEST_RUNNING_HOURS) & (hours % HOURS_PER_DAY > 0) & (hours % HOURS_PER_MONTH > 0)).any())


def settle_running_hours(survey: Survey) -> None:
    """Take hours as running hours beside an hour meter, or in a column that only its content showed to be periods."""
    findings = survey.findings
    found = [survey.profiles[index] for index, choice in findings.columns.items() if choice.field in PERIOD_FIELDS]
    others = (survey.profiles[mapped.index] for mapped in survey.mapper.others)
    periods = list(dict.fromkeys([*filter(None, map(survey.column, PERIOD_FIELDS)), *others, *found]))
    meters = [profile for profile in map(survey.column, METERS) if profile]
    findings.hours_run |= any(meter_unit(p) == "hours" or not (meter_unit(p) or p.speaks_of_distance) for p in meters)
    if not findings.hours_run and not survey.has(*LIFE_FIELDS):
        long = [p for p in periods if p is not survey.column("max_period") and _has_long_hours(survey, p)]
        findings.hours_run = any(profile in found for profile in long)
        for own in long if not (findings.hours_run or survey.is_chosen("current_period")) else []:
            cure = survey.option(own, "current_period", "operating hours")
            survey.say(own, f"Hours under {own} were taken as those of the clock. For running hours, add {cure}.", cure)
    findings.asks_for_hours = findings.by_content or any(profile.share(_SHORTHAND_HOURS.search) for profile in periods)
