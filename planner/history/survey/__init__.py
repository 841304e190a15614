"""Finds a log's date, asset and kind of work by the words of its headers and the content of its cells together."""

from planner.history.recognising import VOCABULARY, is_history, log_columns
from planner.history.survey.assets import find_asset
from planner.history.survey.details import (
    find_details,
    find_status,
)
from planner.history.survey.work_kinds import (
    faults_merit,
    find_kind,
    holds_only_statuses,
    is_one_letter_status,
)
from planner.history.work_kinds import is_known
from planner.sheets.languages import topics_of, words_of
from planner.sheets.layout import Grid
from planner.sheets.name_columns import PLAIN_ASSET, asset_merit
from planner.sheets.profiles import MOST, Profile
from planner.sheets.reading import ReadingOptions
from planner.sheets.survey import Survey, best_column

_DATE_MERITS = (("failure", 6), ("done", 5), ("planned", 1), ("start", 4), ("end", 2), ("date", 4.5))
"""The first of these topics in a header gives its merit. The nearer a date is to the work itself, the higher it is."""
_UNTITLED_DATE = 3  # above a planned date or an end, and below any header that says 'date' or 'start'
_ONE_DATE = 0.5  # the same date in every row is mostly that of the export
_OF_A_SERVICE = 0.2  # this only breaks a tie
_LIVES = ("time", "time_from", "time_to", "censored")
_FEWEST_DATED = 0.2  # of the rows; an emptier column cannot be the date of each order


def _date_merit(profile: Profile) -> float:
    if profile.filled_share < _FEWEST_DATED or not profile.holds_dates or profile.speaks_of("aside", "next", "last"):
        return 0
    by_topic = next((merit for topic, merit in _DATE_MERITS if topic in profile.topics), _UNTITLED_DATE)
    if profile.topics == {"date"} and any(len(word) > 3 and not topics_of(word) for word in words_of(profile.header)):
        by_topic = _UNTITLED_DATE + 0.5  # it is the date of something, which may not be the work
    if profile.topics >= {"planned", "done"}:  # a planned finish
        by_topic = dict(_DATE_MERITS)["planned"]
    if len(profile.counts) == 1 < profile.counts.total():
        by_topic = _ONE_DATE
    rank = by_topic + _OF_A_SERVICE * profile.speaks_of("service")
    return profile.filled_share * profile.date_share * rank


def _find_date(survey: Survey) -> None:
    """Find the column with the date of each order, unless known headers already date the rows."""
    if survey.has("date", "failed_on", "meter") and survey.has("date", "failed_on", "in_service", "time"):
        return
    dated = [profile for profile in survey.free() if _date_merit(profile)]
    if survey.has("in_service") or not (found := best_column(dated, _date_merit)):
        return
    if found.speaks_of("date", "done", "start", "failure"):
        survey.take(found, "date", strict=True)
    elif len(dated) == 1:
        survey.take(found, "date", strict=True)
        survey.say(found, f"{found} is the only column of dates, and was taken as the date of each order.")
    else:
        survey.guess_column(found, "date", f"Of several columns of dates, {found} looks like the date of the work.")


def _times_are_stops(survey: Survey) -> bool:
    """Take Start for an order's date, and drop Time, where the rows are corrective orders and no lives."""
    start = survey.column("in_service")
    if not (start and survey.has("time") and start.topics <= {"start", "date"}) or survey.is_chosen("in_service"):
        return False
    kinds = survey.free("event", "type")
    if survey.is_chosen("time") or not any(p.share(lambda text: "correct" in text.lower()) > 1 - MOST for p in kinds):
        return False
    for index, header in enumerate(survey.grid.headers):
        if "time" in VOCABULARY.count([header]):
            survey.take(survey.profiles[index], "ignore")
    survey.take(start, "date", strict=True)
    return True


def _dates_are_of_repairs(survey: Survey) -> bool:
    """Drop a Start date as the day of entering service, where each row reports a fault on a date of its own."""
    start = survey.column("in_service")
    if (
        not start
        or start.topics - {"start", "date"}
        or survey.is_chosen("in_service")
        or survey.has("time", "failed_on")
    ):
        return False
    dated = survey.has("date") or any(_date_merit(profile) for profile in survey.free())
    if not (dated and any(map(faults_merit, survey.free("task")))):
        return False
    survey.take(start, "ignore")
    return True


def survey_log(grid: Grid, options: ReadingOptions, prefix: str = "") -> Survey:
    """Give each column of a history its meaning. A table of lives is read by its headers alone."""
    survey = Survey(grid, VOCABULARY, options, prefix)
    for index, field in log_columns(grid, options).items():
        survey.take(survey.profiles[index], field, strict=True)
    fields = {name for name in VOCABULARY.fields if survey.has(name)}
    lives = survey.has("in_service") and survey.has("failed_on", "observed_since")
    if not lives and (_times_are_stops(survey) or _dates_are_of_repairs(survey)):
        fields -= {"time", "in_service"}
    if not lives and survey.has("failed_on") and (age := survey.column("time")) and not survey.is_chosen("time"):
        asset = best_column(survey.free(), lambda profile: asset_merit(profile) >= PLAIN_ASSET and profile.variety < 1)
        if asset and age.speaks_of("meter"):  # the reading at each failure, and no life
            survey.take(age, "meter", survey.unit_text(age))
            fields -= {"time"}
    if lives or (survey.has(*_LIVES) and not survey.has("date") and is_history(fields)):
        return survey
    if (event := survey.column("event")) and is_one_letter_status(survey, event) and not survey.has("in_service"):
        survey.take(event, "ignore")
        fields, event = fields - {"event"}, None
    told = "event" in survey.filled or "failed_on" in fields or bool(event and options.value_for("event"))
    readable = is_history(fields) and (told or bool(event and event.share(is_known) > 0.5))
    survey.findings.by_content = not readable or bool(event and holds_only_statuses(event) and not told)
    _find_date(survey)
    if survey.has("date") and (age := survey.column("time")) and not survey.is_chosen("time") and not readable:
        survey.take(
            age, "meter" if age.speaks_of("meter") and not survey.has("meter") else "ignore", survey.unit_text(age)
        )
    find_kind(survey)
    find_asset(survey, readable)
    if not readable and survey.has("date") and not survey.has("id"):
        survey.say(survey.profiles[0], "No column names the asset, so all orders were taken to be of one machine.")
    find_status(survey, readable)
    find_details(survey, readable)
    return survey
