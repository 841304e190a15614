"""Gives the columns of a task list, a register, a grid or a schedule their meaning, by header and cells together.

A table with life data is read by its known headers alone. Its other columns are only named, if they seem to matter.
"""

import re

from planner.inventory.fields import LIFE_FIELDS, PERIOD_FIELDS, VOCABULARY
from planner.inventory.survey.by_arithmetic import (
    match_dates_to_periods,
    match_readings_to_periods,
    name_unused_dates,
    propose_dates_as_period,
)
from planner.inventory.survey.dates import (
    find_dates,
    find_grid,
    find_planned_dates,
    find_weekdays,
    name_other_job,
    settle_two_dates,
)
from planner.inventory.survey.meters import find_meters, settle_lone_reading, settle_running_hours
from planner.inventory.survey.mixed_fleets import join_twin_meters
from planner.inventory.survey.names import find_names
from planner.inventory.survey.period_units import unit_in_header
from planner.inventory.survey.periods import NAMED, find_period, period_merit, propose_period
from planner.inventory.survey.statuses import find_statuses
from planner.inventory.timing import is_retired
from planner.sheets.languages import topics_of, words_of
from planner.sheets.layout import Grid
from planner.sheets.profiles import Profile, unit_named
from planner.sheets.reading import ReadingOptions
from planner.sheets.survey import Survey, best_column
from planner.sheets.ticks import period_columns, ticks_in

_LIKE_A_DATE = re.compile(r"(?<!\d)20\d\d[-/.]\d|[-/. ]20\d\d(?!\d)")
_OF_A_LIFE = (*LIFE_FIELDS, "failures")
_AMOUNT = re.compile(r"[\d.,]+ ?(?:k?g\w*|m?l\w*|oz|cc|shots?|pumps?|strokes?|drops?)\.?", re.IGNORECASE)


def _is_plannable_by_headers(survey: Survey) -> bool:
    """Tell whether the known headers and the options give lives or periods, and set any columns of ticks aside."""
    unread = {profile.index: profile for profile in survey.unread()}
    titled = [unread[index] for index in period_columns(survey.grid.headers) if index in unread]
    ticks = [profile for profile in titled if ticks_in(profile.cells) is not None]
    survey.reserve(profile.index for profile in ticks)
    return survey.has(*_OF_A_LIFE, *PERIOD_FIELDS, "on_days") or any(profile.counts for profile in ticks)


def _duration_merit(profile: Profile) -> float:
    """Rate a column as the one that says how long each job takes, and in which unit. 'Access time' is a poor one."""
    timed = profile.speaks_of("duration") and not profile.speaks_of("remaining", "cost", "period")
    if not (timed and profile.holds_numbers and unit_in_header(profile) in ("hours", "minutes")):
        return 0
    return 1 + all(topics_of(word) or unit_named(word) for word in words_of(profile.header))


def _settle_quantity(survey: Survey) -> None:
    """Leave a Qty unread whose cells are amounts of grease or oil, such as '60 g'."""
    quantity = survey.column("quantity")
    if not quantity or survey.is_chosen("quantity"):
        return
    if survey.findings.year_grid and quantity.index == survey.findings.year_grid[-1].index + 1:
        survey.take(quantity, "ignore")  # it counts the row's marks
    elif quantity.share(_AMOUNT.fullmatch) > 0.5:
        survey.take(quantity, "ignore")
        survey.say(quantity, f"{quantity} holds amounts such as {quantity.example}, and not a number of assets.")


def _speaks_of_last_work(column: Profile) -> bool:
    return column.speaks_of("last") and column.speaks_of("service", "done") and not column.speaks_of("aside")


def _name_what_is_passed_over(survey: Survey) -> None:
    """Name each column that looks like a period, a last service, a meter, a status or weekdays."""
    for column in survey.free():
        likenesses = {
            "current_period": ("today's service period", column.speaks_of("period") and period_merit(column) > NAMED),
            "last_service": (
                "the date of the last service",
                _speaks_of_last_work(column) and (column.holds_dates or column.share(_LIKE_A_DATE.search) > 0.5),
            ),
            "meter": ("a meter reading", column.speaks_of("meter") and column.holds_numbers),
            "asset_status": (
                "the status of each asset",
                not column.speaks_of("task", "description") and column.share(is_retired),
            ),
            "on_days": ("the days on which each job is done", column.speaks_of("date") and column.holds_weekdays),
        }
        if field := next((name for name, (_, fits) in likenesses.items() if fits and not survey.has(name)), None):
            survey.pass_over(column, field, likenesses[field][0])
        elif column.speaks_of("next") and not column.speaks_of("aside") and survey.has("next_due"):
            if column.holds_dates:
                name_other_job(survey, column)
            elif column.holds_years and column.topics <= {"next", "service"}:
                name_other_job(survey, column, "due years")


def _survey_routines(survey: Survey) -> None:
    """Apply the rules for a table without life data. Each may take columns that the later ones then do not see."""
    settle_two_dates(survey)
    find_meters(survey)
    find_grid(survey)
    find_statuses(survey)
    find_dates(survey)
    match_dates_to_periods(survey)
    match_readings_to_periods(survey)
    find_period(survey)
    settle_lone_reading(survey)
    find_weekdays(survey)
    join_twin_meters(survey)
    _settle_quantity(survey)
    timed = survey.has("service_time", "check_time")
    if survey.findings.unfamiliar and not timed and (length := best_column(survey.free(), _duration_merit)):
        survey.take(length, "service_time", unit_in_header(length))


def survey_tasks(
    grid: Grid, options: ReadingOptions, prefix: str = "", helped: bool = False, naming: bool = True
) -> Survey:
    """Give each column its meaning. A ``helped`` table may get its periods from a log or from tasks by type.

    Without ``naming``, rows keep the ids and tasks that the known headers give them.
    """
    survey = Survey(grid, VOCABULARY, options, prefix)
    survey.findings.by_content = not (_is_plannable_by_headers(survey) or helped) or grid.of_jobs
    told = survey.is_chosen("current_period") and "current_period" not in VOCABULARY.count(grid.headers)
    survey.findings.unfamiliar = told or survey.findings.by_content
    if not (has_life := survey.has(*_OF_A_LIFE, "repair_time", "shape")):
        _survey_routines(survey)
    _name_what_is_passed_over(survey)
    if naming:
        find_names(survey, has_life)
    if survey.findings.by_content:
        find_planned_dates(survey)
    propose_period(survey)
    if not has_life:
        propose_dates_as_period(survey)
        name_unused_dates(survey)
    settle_running_hours(survey)
    return survey
