"""Finds what dates the jobs of a table: a last and a due date, a yearly grid, named months or weekdays."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from planner.inventory.fields import VOCABULARY
from planner.inventory.implied.dated_jobs import keep_a_rhythm
from planner.sheets.column_options import IGNORE
from planner.sheets.findings import PASSED_OVER, YearGridColumn
from planner.sheets.languages import phrase_of, topics_of, word_list, words_of
from planner.sheets.profiles import MOST, Profile
from planner.sheets.survey import Survey, best_column
from planner.sheets.year_grids import grid_columns, months_in, names_months

_FEWEST_MARKED = 0.2  # of the rows; an emptier grid is a form that was never filled in
_NEARLY_ALL = 0.9  # of the gaps, which allows for a few mistyped dates
_ANY_DATE = {"service": 0.5, "date": 0.6}  # the merit that these words add to the header of any date
_SITES_PERIODS = 3  # so few distinct gaps between two dates are no accident
_FEWEST_ROWS = 5  # among fewer, three distinct gaps are no sign of anything
_LEAST_VALIDITY = 20  # days; an order is often done a little before it is due


def settle_two_dates(survey: Survey) -> None:
    """Of two columns whose headers both say last or due, take the one with the dates, if the other has hardly any."""
    clashes = {problem.field for problem in survey.mapper.problems if problem.severity == "error"}
    for field in clashes & {"last_service", "next_due"}:
        headers = enumerate(survey.grid.headers)
        claims = [survey.profiles[index] for index, header in headers if field in VOCABULARY.count([header])]
        dated = [profile for profile in claims if profile.holds_dates and profile.filled_share > 1 - MOST]
        if len(dated) == 1 and not survey.is_chosen(field or ""):
            survey.take(dated[0], field or "", strict=True)
            survey.release(profile.index for profile in claims if profile is not dated[0])


def find_grid(survey: Survey) -> None:
    """Find the columns of a yearly grid, and the one that tells its planned rows from its actual ones."""
    survey.findings.year_grid = grid_columns(survey.unread())
    survey.reserve(column.index for column in survey.findings.year_grid)
    for profile in survey.free("task", "type") if survey.findings.year_grid else []:
        words = set(map(phrase_of, profile.counts))
        both = words & word_list("words", "plan_row") and words & word_list("words", "actual_row")
        if both and profile.holds_words("words", "plan_row", "actual_row") >= MOST:
            survey.take(profile, "ignore")
            survey.findings.beside["plan or actual"] = profile.index


def _find_named_months(survey: Survey) -> None:
    """Find one column that names each job's months. It is plainer than a grid beside it."""
    if survey.has("season", "next_due", "last_service") or "date" in survey.findings.beside:
        return
    if months := best_column(survey.free(), names_months):
        survey.findings.year_grid = [YearGridColumn(months.index, np.nan, 0.0)]
        survey.reserve([months.index])


def grid_gives_periods(survey: Survey) -> bool:
    """Tell whether the marks say how often. One month for each job does not, nor does a grid that is mostly empty."""
    columns = [survey.profiles[column.index] for column in survey.findings.year_grid]
    if len(columns) == 1:
        return columns[0].share(lambda text: len(months_in(text)) > 1) > 1 - MOST
    return (
        bool(columns)
        and float(np.any([list(map(bool, column.texts)) for column in columns], axis=0).mean()) > _FEWEST_MARKED
    )


def _find_date_column(survey: Survey, merit_of: Mapping[str, float]) -> Profile | None:
    """Return the free column of dates whose header speaks most of these topics."""

    def merit(profile: Profile) -> float:
        if (
            not profile.speaks_of(*merit_of)
            or profile.is_of_no_use
            or profile.speaks_of("meter", "failure", "remaining")
            or not profile.holds_dates
        ):
            return 0
        return float(np.cbrt(profile.filled_share)) * sum(
            {**_ANY_DATE, **merit_of}.get(topic, 0) for topic in profile.topics
        )

    return best_column(survey.free("task"), merit)


def _may_take_dates(survey: Survey, profile: Profile) -> bool:
    """Tell whether a column can be read without raising a question in a table that plans without it."""
    return bool(survey.findings.by_content or survey.date_order or not profile.leaves_date_order_open)


def take_date(survey: Survey, profile: Profile, field: str) -> None:
    """Read a column of dates, unless it would raise a question in a table that plans without it."""
    if _may_take_dates(survey, profile):
        survey.take(profile, field)
    else:
        words = "the date of the last service" if field == "last_service" else "a due date"
        survey.pass_over(profile, field, f"{words}, which also needs --date-order dmy or --date-order mdy")


def days_between(survey: Survey, earlier: Profile, later: Profile) -> np.ndarray:
    """Return each sampled row's days from one date to the other, or NaN."""
    return np.asarray((later.dates(survey.date_order) - earlier.dates(survey.date_order)) / np.timedelta64(1, "D"))


def _precedes_expiry(survey: Survey, other: Profile) -> bool:
    """Tell whether a date of service is the one that the due date follows from, as on a calibration label."""
    due = survey.column("next_due")
    if not due or not due.speaks_of("next") or not len(days := pd.Series(days_between(survey, other, due)).dropna()):
        return False
    return bool((days > 0).mean() >= MOST and (days.median() >= _LEAST_VALIDITY or not other.speaks_of("done")))


def _place_other_date(survey: Survey, other: Profile) -> None:
    """Decide on a date that is called neither last nor due."""
    of_a_service = other.speaks_of("done", "service") or other.topics == {"date"}
    if of_a_service and not survey.has("last_service") and _precedes_expiry(survey, other):
        take_date(survey, other, "last_service")
    elif other.speaks_of("done"):
        survey.findings.beside["done"] = other.index
    elif (
        survey.has("next_due", "last_service")
        or (survey.findings.year_grid and not other.speaks_of("service"))
        or not (of_a_service or other.speaks_of("start"))
    ):
        return
    elif survey.findings.unfamiliar or other.speaks_of("service"):
        survey.findings.beside["date"] = other.index
    else:
        survey.pass_over(other, "last_service", "the date of each job's last service")
    survey.findings.date_order = survey.date_order


def _any_unknown(words: Iterable[str]) -> bool:
    """Tell whether some word of a header has no known meaning. Words such as 'of' and 'de' do not count."""
    return any(len(word) > 2 and not topics_of(word) for word in words)


def _take_last_date(survey: Survey, last: Profile) -> None:
    """Take a last date as the last service. One such as 'Last painted' may be of something else, which is said."""
    if not _any_unknown(words_of(last.header)) or last.speaks_of("service", "done"):
        take_date(survey, last, "last_service")
    elif survey.findings.unfamiliar and _may_take_dates(survey, last):
        survey.take(last, "last_service")
        survey.say(last, f"{last} was taken as the date of each job's last service.")
    else:
        survey.pass_over(last, "last_service", "the date of the last service")


def find_dates(survey: Survey) -> None:
    """Find the last and the due date, or else the date or the months of each job."""
    if not survey.has("last_service") and (last := _find_date_column(survey, {"last": 1})):
        _take_last_date(survey, last)
    if not survey.has("next_due") and (due := _find_date_column(survey, {"next": 3, "planned": 1})):
        take_date(survey, due, "next_due")
    other = _find_date_column(survey, {"done": 3, "service": 2, "start": 1, "date": 0.6})
    if other and not other.speaks_of("next", "planned"):
        _place_other_date(survey, other)
    _find_named_months(survey)


def release_foreign_due_date(survey: Survey) -> None:
    """Do not take 'MOT due' for the due date of the job that 'Last service' dates. Its word names another job."""
    last, due = survey.column("last_service"), survey.column("next_due")
    if last and due and due.index in survey.findings.columns and last.speaks_of("service"):
        foreign = _any_unknown(
            set(words_of(due.header)) - set(words_of(last.header)) - word_list("words", "valid_until")
        )
        if foreign and not due.speaks_of("service"):
            survey.take(due, IGNORE)
            name_other_job(survey, due)


def name_other_job(survey: Survey, column: Profile, what: str = "dates") -> None:
    """Tell the user of a column that looks as if it were of a second job in each row."""
    drop = survey.option(column, IGNORE)
    message = (
        f"{column} was not used, but looks like the {what} of another job. To plan that job, give it rows of its own, "
        f"with its name in a column 'Task'. To leave it out, add {drop}."
    )
    survey.remark(column, message, PASSED_OVER, drop)
    survey.reserve([column.index])


def propose_installation_as_last(survey: Survey) -> None:
    """Propose the time from installation to the due date as the period, where it is one of a few round figures."""
    installed, due = survey.column("in_service"), survey.column("next_due")
    if not (installed and due) or survey.has("last_service") or survey.is_chosen("in_service"):
        return
    gaps = pd.Series(days_between(survey, installed, due)).dropna()
    usual = (gaps // 7).value_counts(normalize=True).iloc[:_SITES_PERIODS]
    if (
        len(gaps) >= _FEWEST_ROWS
        and usual.sum() > _NEARLY_ALL
        and gaps.min() > 0
        and installed.variety * len(gaps) > len(usual)
    ):
        sentence = f"The time from {installed} to {due} is mostly {gaps.median():.0f} days, and looks like the period."
        survey.guess_column(installed, "last_service", sentence)


def find_weekdays(survey: Survey) -> None:
    """Find the days of the week on which each job is done. Beside a date, they may only be that date's."""
    if survey.has("on_days") or not (days := best_column(survey.free(), lambda p: p.holds_text and p.holds_weekdays)):
        return
    if survey.has("next_due", "last_service") or "date" in survey.findings.beside:
        survey.pass_over(days, "on_days", "the days on which each job is done")
    else:
        survey.take(days, "on_days")
        survey.say(days, f"{days} holds weekdays, and was taken as the days on which each job is done.")


def _keep_a_rhythm(survey: Survey, dates: Profile) -> bool:
    named = {field: profile.texts for field in ("id", "name", "task") if (profile := survey.column(field))}
    if not named:
        return False
    days = (dates.dates(survey.date_order) - np.datetime64(0, "D")) / np.timedelta64(1, "D")
    rows = pd.DataFrame({"job": pd.DataFrame(named).groupby(list(named)).ngroup(), "day": days}).sort_values("day")
    return keep_a_rhythm(rows.assign(step=rows.groupby("job")["day"].diff()).query("step > 0"))


def dates_keep_a_rhythm(survey: Survey) -> bool:
    """Tell whether the rows that share their names have dates at even steps, as in a schedule."""
    index = survey.findings.beside.get("date")
    dates = survey.column("next_due") or (None if index is None else survey.profiles[index])
    return dates is not None and _keep_a_rhythm(survey, dates)


def find_planned_dates(survey: Survey) -> None:
    """Beside a date of completion, take a full column of dates that keep a rhythm as the planned ones."""
    done = survey.findings.beside.get("done")
    if done is None or not survey.has("task") or survey.has("next_due") or "date" in survey.findings.beside:
        return
    fuller = (
        p
        for p in survey.free()
        if p.holds_dates and p.index != done and p.filled_share >= survey.profiles[done].filled_share
    )
    if planned := best_column(fuller, lambda p: not p.speaks_of("aside", "start") and _keep_a_rhythm(survey, p)):
        take_date(survey, planned, "next_due")
        survey.say(planned, f"The dates under {planned} come at even steps, and were taken as the planned ones.")
