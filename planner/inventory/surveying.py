"""Gives the columns of a task list, a register, a grid or a schedule their meaning, by header and cells together.

A table with life data is read by its known headers alone; columns that look as if they mattered are only named.
"""

import re

import numpy as np

from planner.common.phrases import quoted
from planner.history.statuses import is_order_status
from planner.inventory.fields import LIFE_FIELDS, PERIOD_FIELDS, VOCABULARY
from planner.inventory.surveying_meters import find_meters, settle_lone_reading, settle_running_hours
from planner.inventory.surveying_names import find_names
from planner.inventory.timing import is_retired
from planner.sheets.findings import GridColumn
from planner.sheets.grids import grid_columns, names_months
from planner.sheets.languages import listed, phrase_of
from planner.sheets.layout import Grid
from planner.sheets.period_words import means_no_period
from planner.sheets.profiles import MOST, Profile, flag_in
from planner.sheets.reading import ReadingOptions
from planner.sheets.survey import Survey, best
from planner.sheets.ticks import period_columns, ticks_in

_OF_A_LIFE = (*LIFE_FIELDS, "failures")
_NOT_A_PERIOD = ("aside", "downtime", "remaining", "cost", "last", "daily", "person")
_OF_A_DATE = {"service": 0.5, "date": 0.6}  # the merit that these words add to any header of a date
_USUAL_DAYS = (7, 14, 15, 28, 30, 45, 60, 90, 120, 180, 360, 365, 730)
_ROUND_READING = 50
_UNIT_DAYS = {"days": 1.0, "weeks": 7.0, "months": 365 / 12, "years": 365.0}
_NEAR = 0.06  # the share by which months of 28 to 31 days and a weekend put a gap off its period
_TIMES_A_YEAR = re.compile(
    r"\b(?:per|a|al|por|ao|par|pro|im|all) (?:year|yr|annum|anos?|an|jahr|anno|tahun)\b|\ban+ual|\byearly|setahun"
)


def _period_merit(profile: Profile) -> float:
    """Rate a column as the period: above 2 if its header says so and its cells fit, and less by its cells alone."""
    if profile.holds_dates or profile.holds_units or profile.speaks_of(*_NOT_A_PERIOD) or profile.holds_flags:
        return 0
    if not profile.speaks_of("period") and profile.holds_numbers and profile.period_share < MOST:
        numbers = profile.numbers[profile.numbers > 0]
        usual = np.isin(numbers, _USUAL_DAYS).all() or (
            (numbers % _ROUND_READING == 0).all() and profile.speaks_of("service")
        )
        return 0.5 * bool(usual and len(numbers) > 2 and not profile.topics - {"service", "date", "month", "week"})
    if not profile.speaks_of("period"):
        lettered = len(profile.counts.keys() & set("DWMQY")) > 1
        timed = profile.speaks_of("meter", "next") or (profile.speaks_of("duration") and not lettered)
        return profile.period_share * profile.filled if profile.period_share >= MOST and not timed else 0
    if profile.period_share >= 0.3:
        return 3 + profile.period_share * profile.filled
    if profile.holds_numbers:  # 'Periodo' may be the year or month of the accounts
        numbers = profile.numbers[profile.numbers > 0]
        years = ((numbers > 1990) & (numbers < 2100) & (numbers != 2000)) | ((numbers > 199_000) & (numbers % 100 > 0))
        return 2 + profile.filled * 0.9 if len(numbers) and years.mean() < MOST else 0
    return 0.5 if profile.has_few_values and not (names_months(profile) or profile.speaks_of("type")) else 0


def _unit_in_header(profile: Profile) -> str:
    if profile.holds_numbers and _TIMES_A_YEAR.search(phrase_of(profile.header.replace("/", " per "))):
        return "per year"
    units = profile.header_units
    return ("operating hours" if units[0].running else units[0].label) if len(units) == 1 else ""


def _column_of_units(survey: Survey, period: Profile) -> Profile | None:
    def merit(profile: Profile) -> float:
        return profile.holds_units and (2 * profile.speaks_of("period") + (abs(profile.index - period.index) == 1))

    return best(survey.free("type"), merit)


def _unit_by_dates(survey: Survey, period: Profile) -> str:
    """Return the unit in which the numbers are the time from the last date to the due date."""
    if not ((last := survey.column("last_service")) and (due := survey.column("next_due"))):
        return ""
    days = (due.dates(survey.date_order) - last.dates(survey.date_order)) / np.timedelta64(1, "D")
    known = (days > 0) & (period.numbers > 0)
    each = days[known] / period.numbers[known]
    fitting = (unit for unit, size in _UNIT_DAYS.items() if np.mean(np.abs(each / size - 1) < _NEAR) >= MOST)
    return next(fitting, "") if known.sum() > 1 else ""


def _unit_by_meters(survey: Survey, period: Profile) -> str:
    """Return the meters' unit, if the numbers are the step from the last reading to the due one."""
    last, due = survey.column("last_service_meter"), survey.column("next_service_meter")
    if not (last and due) or np.mean(np.isclose(due.numbers - last.numbers, period.numbers)) < MOST * period.filled:
        return ""
    return next((unit.label for profile in (last, due) for unit in profile.header_units), "")


def _unit_of(survey: Survey, period: Profile) -> str:
    """Find the unit of a column of periods: in its header, in a column of units, or by what the other columns show."""
    if not period.share(lambda text: not re.search(r"[^\W\d]", text)):
        return ""
    if units := _column_of_units(survey, period):
        survey.reserve([units.index])
        return f"[@{units.letter}]"
    if unit := _unit_in_header(period):
        return unit
    if unit := _unit_by_dates(survey, period) or _unit_by_meters(survey, period):
        survey.say(period, f"The numbers under {period} were taken as {unit}, as that leads from last to next service.")
    return unit


def _take_period(survey: Survey, found: Profile, rivals: int, planned_before: bool) -> None:
    unit = _unit_of(survey, found)
    lacks_unit = not unit and found.holds_numbers and found.period_share < MOST
    sure = _period_merit(found) > 2 or (found.period_share >= MOST and not rivals)
    if planned_before and (lacks_unit or not sure):
        survey.pass_over(found, "current_period", "how often each job is done", "UNIT" * lacks_unit)
    elif sure:
        survey.take(found, "current_period", unit, strict=lacks_unit)
        if not found.speaks_of("period"):
            survey.say(
                found, f"{found} holds periods, such as {_example(found)}, and was taken as how often each job is done."
            )
    else:
        survey.guess_column(found, "current_period", f"{found} looks like how often each job is done.", unit)


def _example(profile: Profile) -> str:
    return quoted(profile.counts.most_common(1)[0][0])


def _find_period(survey: Survey, planned_before: bool) -> None:
    if not (own := survey.column("current_period")):
        candidates = [p for p in survey.free(*() if planned_before else ("task", "type")) if _period_merit(p)]
        if survey.has("max_period") or "current_period" in survey.filled:
            for profile in (profile for profile in candidates if _period_merit(profile) > 2):
                survey.pass_over(profile, "current_period", "how often each job is done")
        elif (found := best(candidates, _period_merit)) and (
            _period_merit(found) > 0.5 or not _implies_periods(survey)
        ):
            _take_period(survey, found, sum(p.period_share >= MOST for p in candidates) - 1, planned_before)
    elif not survey.is_chosen("current_period") and own.holds_numbers and own.period_share < MOST:
        mapped = survey.mapper.columns["current_period"]
        if not mapped.unit and mapped.units is None and (unit := _unit_of(survey, own)):
            survey.take(own, "current_period", unit, strict=own.index not in survey.mapper.later)
    if first := survey.column("current_period"):
        _find_second_period(survey, first)


def _counts(profile: Profile, unit: str) -> str:
    """Tell whether a column of periods counts distance, hours, or the calendar."""
    words = f"{unit} {profile.counts.most_common(1)[0][0] if profile.counts else ''}".lower()
    return (
        "distance"
        if re.search(r"km|mi(?:l|\b)", words)
        else "hours"
        if re.search(r"hour|\dh|\d h", words)
        else "calendar"
    )


def _find_second_period(survey: Survey, first: Profile) -> None:
    """Add each column that gives the period in another measure, as 'whichever comes first'."""
    choice = survey.findings.columns.get(first.index)
    counted = {_counts(first, choice.unit if choice else _unit_in_header(first))}
    counted |= {_counts(p, _unit_in_header(p)) for p in (survey.profiles[m.index] for m in survey.mapper.others)}
    for other in (profile for profile in survey.free() if _period_merit(profile) > 2):
        unit = _unit_in_header(other) or (_unit_by_meters(survey, other) if other.holds_numbers else "")
        if (unit or other.period_share >= MOST) and _counts(other, unit) not in counted:
            counted.add(_counts(other, unit))
            survey.take(other, "current_period", unit, second=True)
        elif other.holds_numbers and not unit:
            survey.pass_over(other, "current_period", "a second period", "UNIT")


def _implies_periods(survey: Survey) -> bool:
    """Tell whether a grid, a last and a due date, or a last and a due reading give the periods."""
    dated = survey.has("last_service") and survey.has("next_due")
    return (
        dated or bool(survey.findings.grid) or (survey.has("last_service_meter") and survey.has("next_service_meter"))
    )


def _take_dates(survey: Survey, profile: Profile, field: str, planned_before: bool) -> None:
    if planned_before and profile.leaves_date_order_open and not survey.date_order:
        words = "the date of the last service" if field == "last_service" else "a due date"
        survey.pass_over(profile, field, f"{words}, whose order of day and month --date-order must give")
    else:
        survey.take(profile, field)


def _settle_two_dates(survey: Survey) -> None:
    """Of two columns whose headers both say last or due, take the one with the dates, if the other has none."""
    for field in ("last_service", "next_due"):
        if any(problem.field == field and problem.severity == "error" for problem in survey.mapper.problems):
            claims = [
                survey.profiles[n]
                for n, header in enumerate(survey.grid.headers)
                if field in VOCABULARY.count([header])
            ]
            if len(dated := [p for p in claims if p.holds_dates and p.filled > 1 - MOST]) == 1 and not survey.is_chosen(
                field
            ):
                survey.take(dated[0], field, strict=True)
                survey.release(profile.index for profile in claims if profile is not dated[0])


def _is_before(survey: Survey, profile: Profile, due: Profile) -> bool:
    one, other = profile.dates(survey.date_order), due.dates(survey.date_order)
    both = ~np.isnat(one) & ~np.isnat(other)
    return bool(both.any() and np.mean(one[both] < other[both]) >= MOST)


def _find_dates(survey: Survey, planned_before: bool) -> None:
    """Find the last and the due date. Beside a due date, the earlier date of a service is the last one."""

    def dated(merit_of: dict[str, float]) -> Profile | None:
        free = (p for p in survey.free("task") if p.topics and not p.speaks_of("aside") and p.speaks_of(*merit_of))
        return best(
            free, lambda p: p.holds_dates and p.filled**0.3 * sum((_OF_A_DATE | merit_of).get(t, 0) for t in p.topics)
        )

    if not survey.has("last_service") and (last := dated({"last": 1})) and not last.speaks_of("meter", "failure"):
        _take_dates(survey, last, "last_service", planned_before)
    if not survey.has("next_due") and (due := dated({"next": 3, "planned": 1})):
        _take_dates(survey, due, "next_due", planned_before)
    due, other = survey.column("next_due"), dated({"done": 3, "service": 2, "start": 1, "date": 0.6})
    if not other or other.speaks_of("meter", "failure", "next", "planned"):
        return
    of_a_service = other.speaks_of("done", "service") or other.topics == {"date"}
    is_expiry = due and due.speaks_of("next") and not (other.speaks_of("done") and "status" in survey.findings.beside)
    if due and is_expiry and of_a_service and not survey.has("last_service") and _is_before(survey, other, due):
        _take_dates(survey, other, "last_service", planned_before)
    elif other.speaks_of("done"):
        survey.findings.beside["done"] = other.index
    elif not survey.has("next_due", "last_service") and (of_a_service or other.speaks_of("start")):
        if not (survey.findings.unfamiliar or other.speaks_of("service")):
            survey.pass_over(
                other, "last_service", "the date of each job, be it the last one or (as next_due) the next"
            )
        else:
            survey.findings.beside["date"] = other.index
    survey.findings.date_order = survey.date_order


def _find_statuses(survey: Survey) -> None:
    """Find the column that says which assets are gone, and the one that says which jobs are done."""
    statuses = [p for p in survey.free("asset_status") if p.speaks_of("status") and p.holds_text]
    gone = best(statuses, lambda p: p.share(is_retired) and p.share(is_retired) + p.holds_words("status", "active"))
    if gone and gone is not survey.column("asset_status") and not survey.is_chosen("asset_status"):
        survey.take(gone, "asset_status")
    if progress := best(statuses, lambda p: p.share(is_order_status) >= MOST):
        survey.findings.beside["status"] = progress.index
    for profile in survey.free():
        if profile.holds_flags and profile.speaks_of("status") and len(profile.counts) > 1:
            _read_active_flags(survey, profile)
        elif (
            not survey.has("asset_status")
            and profile.has_few_values
            and profile.holds_words("status", "active")
            and profile.share(is_retired)
        ):
            survey.take(profile, "asset_status")
            survey.say(
                profile,
                f"{profile} holds words such as {_example(profile)}, and was taken as the status of each asset.",
            )


def _read_active_flags(survey: Survey, profile: Profile) -> None:
    if (
        re.search("activ|in use", profile.header.lower())
        and "inactiv" not in profile.header.lower()
        and not survey.has("asset_status")
    ):
        survey.take(profile, "asset_status")
        for text in (text for text in profile.counts if flag_in(text) is False):
            survey.translate("asset_status", text, "inactive", sure=True)


def _find_grid(survey: Survey) -> None:
    columns = survey.unread()
    found = grid_columns(columns)
    survey.reserve(column.index for column in found)
    marks = listed("words", "plan_row"), listed("words", "actual_row")
    for profile in survey.free("task", "type") if found else []:
        kinds = set(map(phrase_of, profile.counts))
        if all(kinds & words for words in marks) and profile.holds_words("words", "plan_row", "actual_row") >= MOST:
            survey.take(profile, "ignore")
            survey.findings.beside["plan or actual"] = profile.index
    survey.findings.grid = found


def _find_named_months(survey: Survey) -> None:
    """Find one column that names each job's months, where nothing else dates the jobs."""
    if survey.findings.grid or survey.has("season", "next_due", "last_service") or "date" in survey.findings.beside:
        return
    if months := best(survey.free(), lambda profile: profile.speaks_of("month", "planned") and names_months(profile)):
        survey.findings.grid = [GridColumn(months.index, np.nan, 0.0)]
        survey.reserve([months.index])


def _find_the_rest(survey: Survey) -> None:
    """Find the weekdays, and in a table that only its content explains, how long each job takes."""
    for profile in (p for p in survey.free() if p.holds_text and p.holds_weekdays and not survey.has("on_days")):
        if survey.has("next_due", "last_service") or "date" in survey.findings.beside:  # it may be that date's weekday
            survey.pass_over(profile, "on_days", "the days on which each job is done")
        else:
            survey.take(profile, "on_days")
            survey.say(profile, f"{profile} holds weekdays, and was taken as the days on which each job is done.")
    if survey.findings.unfamiliar and not survey.has("service_time", "check_time"):
        timed = (p for p in survey.free() if p.speaks_of("duration") and not p.speaks_of("remaining", "cost", "period"))
        if found := best(timed, lambda p: p.holds_numbers and _unit_in_header(p) in ("hours", "minutes")):
            survey.take(found, "service_time", _unit_in_header(found))


def _waive_jobs_on_demand(survey: Survey) -> None:
    """Leave the jobs that are done 'as needed' without a period."""
    if (period := survey.column("current_period")) and survey.findings.unfamiliar:
        stated = {phrase_of(choice.cell) for choice in survey.options.value}
        if texts := [text for text in period.counts if means_no_period(text) and phrase_of(text) not in stated]:
            for text in texts:
                survey.translate("current_period", text, "ignore", sure=True)


def _name_what_is_passed_over(survey: Survey) -> None:
    """Beside life data, name each column that looks like a period, a last service, a meter, a status or weekdays."""
    for profile in survey.free():
        for field, likeness, fits in (
            ("current_period", "today's service period", profile.speaks_of("period") and _period_merit(profile) > 2),
            (
                "last_service",
                "the date of the last service",
                profile.topics >= {"last", "service"} and profile.holds_dates,
            ),
            ("meter", "a meter reading", profile.speaks_of("meter") and profile.holds_numbers),
            ("asset_status", "the status of each asset", profile.speaks_of("status") and profile.share(is_retired)),
            ("on_days", "the days on which each job is done", profile.speaks_of("date") and profile.holds_weekdays),
        ):
            if fits and not survey.has(field):
                survey.pass_over(profile, field, likeness)
                break


def is_plannable_by_headers(survey: Survey) -> bool:
    """Tell whether the known headers and the options give lives or periods."""
    ticked = [index for index in period_columns(survey.grid.headers) if index in {p.index for p in survey.unread()}]
    ticks = [index for index in ticked if ticks_in(survey.profiles[index].cells) is not None]
    survey.reserve(ticks)
    return survey.has(*_OF_A_LIFE, *PERIOD_FIELDS, "on_days") or any(survey.profiles[index].counts for index in ticks)


def survey_tasks(
    grid: Grid, options: ReadingOptions, prefix: str = "", helped: bool = False, naming: bool = True
) -> Survey:
    """Give each column its meaning. A ``helped`` table may get its periods from a log or from tasks by type.

    Without ``naming``, rows keep the ids and tasks that the known headers give them.
    """
    survey = Survey(grid, VOCABULARY, options, prefix)
    planned_before = is_plannable_by_headers(survey) or helped
    survey.findings.by_content = not planned_before
    told = survey.is_chosen("current_period") and "current_period" not in VOCABULARY.count(grid.headers)
    survey.findings.unfamiliar = told or not planned_before
    if survey.has(*_OF_A_LIFE, "repair_time", "shape"):
        _name_what_is_passed_over(survey)
    else:
        _settle_two_dates(survey)
        _find_grid(survey)
        find_meters(survey)
        _find_statuses(survey)
        _find_dates(survey, planned_before)
        _find_named_months(survey)
        _find_period(survey, planned_before)
        settle_lone_reading(survey)
        _find_the_rest(survey)
        _waive_jobs_on_demand(survey)
    if naming:
        find_names(survey, has_life=survey.has(*_OF_A_LIFE, "repair_time"))
    settle_running_hours(survey)
    return survey


def gives_periods(survey: Survey) -> bool:
    """Tell whether a surveyed table says how often its jobs are done, in whatever way."""
    named_months = [column.days for column in survey.findings.grid] == [0.0]
    return (
        not survey.findings.by_content
        or survey.has("current_period", "on_days")
        or (_implies_periods(survey) and not (named_months and not survey.has("last_service")))
    )
