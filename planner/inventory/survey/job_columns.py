"""Gives each job a row of its own, where a tracker has one row for an asset and a few columns for each of its jobs."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from planner.common.phrases import count, listing, quoted
from planner.common.problems import Problem
from planner.inventory.fields import LIFE_FIELDS
from planner.inventory.survey.meters import meter_unit
from planner.inventory.survey.period_units import unit_in_header
from planner.inventory.survey.periods import NAMED, period_merit
from planner.sheets.cells import Cell, shown
from planner.sheets.findings import BY_CONTENT
from planner.sheets.languages import fold, topics_of, word_list, written_words
from planner.sheets.layout import Grid, cells_of
from planner.sheets.profiles import Profile, says_nothing, unit_named
from planner.sheets.rows import MOST_ROWS_BY_HAND
from planner.sheets.stacking import stack_parts
from planner.sheets.survey import Survey

_OF_A_ROLE = frozenset({"last", "next", "period", "date", "meter", "done", "planned", "month", "week"})
_OF_NO_JOB = ("aside", "remaining", "cost", "person", "status", "failure", "current", "duration", "downtime", "daily")
_CALENDAR_UNITS = ("days", "weeks", "months", "years")
_LAST_DATE, _NEXT_DATE, _PERIOD = "Last date", "Next date", "Interval"


@dataclass(frozen=True)
class _JobColumn:
    """This is a column such as 'Last oil change (km)', which says one thing of one job."""

    profile: Profile
    job: str
    """These are the header's words for the job, which may be none."""
    role: str
    """This is its header once each job has its own row, such as 'Last meter (km)'."""

    @property
    def key(self) -> frozenset[str]:
        """Return what the columns of one job share. 'Last oil change' and 'Oil interval' share 'oil'."""
        words = set(fold(self.job).split())
        own = {word for word in words if not (_is_any_work(word) or word in word_list("words", "small"))}
        return frozenset(own or words)

    @property
    def is_vague(self) -> bool:
        """Tell whether it names no job, or only with a word such as 'service' that would fit any."""
        return all(map(_is_any_work, self.key))

    def cells(self, grid: Grid) -> list[Cell]:
        """Return its cells. Periods of the calendar carry their unit, so that days and months can share a column."""
        cells, unit = cells_of(grid.columns[self.profile.index]), unit_in_header(self.profile)
        if self.role != _PERIOD or unit not in _CALENDAR_UNITS:
            return list(cells)
        return [f"{text} {unit}" if re.fullmatch(r"[\d.,]+", text := shown(cell)) else cell for cell in cells]


def _is_any_work(word: str) -> bool:
    return word.isalpha() and ("service" in topics_of(word) or word in word_list("words", "change"))


def _job_words(header: str) -> str:
    """Return a header without its words for last, next, how often and the unit."""
    words = [
        word
        for word in written_words(header)
        if not (topics_of(word) & _OF_A_ROLE and "service" not in topics_of(word)) and not unit_named(fold(word))
    ]
    small = word_list("words", "every") | word_list("words", "small")
    while words and fold(words[0]) in small:
        words.pop(0)
    while words and fold(words[-1]) in small:
        words.pop()
    return " ".join(words)


def _role(profile: Profile, metered: bool) -> str:
    """Return what a column says of its job, or '' if it is none of the last service, the next and the period."""
    if not profile.counts or profile.speaks_of(*_OF_NO_JOB):
        return ""
    if profile.holds_dates:
        return _NEXT_DATE if profile.speaks_of("next") else _LAST_DATE * profile.speaks_of("last", "done", "date")
    unit = unit_in_header(profile)
    if profile.speaks_of("period") and period_merit(profile) > NAMED:
        return _PERIOD if unit in ("", *_CALENDAR_UNITS) else f"{_PERIOD} ({unit})"
    counts_use = meter_unit(profile) or (metered and not profile.header_units)
    if profile.holds_numbers and counts_use and profile.speaks_of("last", "next", "done"):
        which = "Next" if profile.speaks_of("next") else "Last"
        return f"{which} meter ({meter_unit(profile)})".removesuffix(" ()")
    return ""


def _jobs_among(columns: Sequence[_JobColumn]) -> list[list[_JobColumn]]:
    """Sort the columns by job. A job needs two columns, and a vague one joins the nearest job that lacks its like."""
    by_key: dict[frozenset[str], list[_JobColumn]] = {}
    for column in columns:
        by_key.setdefault(column.key, []).append(column)
    jobs = [own for key, own in by_key.items() if key and len(own) > 1]
    vague = [column for column in columns if column.is_vague and not any(column in own for own in jobs)]
    if len({column.role for column in vague}) == len(vague) > 1 and not any(own[0].is_vague for own in jobs):
        return sorted([*jobs, vague], key=lambda own: own[0].profile.index)
    for column in vague:
        lacking = [own for own in jobs if all(other.role != column.role for other in own)]
        beside = [own for own in lacking if any(abs(other.profile.index - column.profile.index) == 1 for other in own)]
        for own in beside[:1] or [own for own in lacking if own[0].is_vague][:1]:
            own.append(column)
    return jobs


def _says_how_often(job: Sequence[_JobColumn]) -> bool:
    """Tell whether a job has a period or a last and a next service, and no column twice."""
    roles = [column.role for column in job]
    paired = any(role.startswith("Last") and role.replace("Last", "Next") in roles for role in roles)
    return len(set(roles)) == len(roles) and (paired or any(role.startswith(_PERIOD) for role in roles))


def _with_unit_of_the_meter(job: list[_JobColumn], profiles: Sequence[Profile]) -> list[_JobColumn]:
    """Count a bare period as the table's meters do, if the job has readings and no dates."""
    units = {meter_unit(profile) for profile in profiles if profile.holds_numbers} - {""}
    if len(units) != 1 or any(column.role in (_LAST_DATE, _NEXT_DATE) for column in job) or len(job) < 2:
        return job
    bare = [c for c in job if c.role == _PERIOD and c.profile.holds_numbers and not unit_in_header(c.profile)]
    return [replace(column, role=f"{_PERIOD} ({min(units)})") if column in bare else column for column in job]


def _name(job: Sequence[_JobColumn]) -> str:
    """Name a job by the fullest of its headers' words, or by the shortest where that has a number, as 'PM-2' has."""
    names = sorted(filter(None, (column.job for column in job)), key=len) or ["Service"]
    words = names[0] if re.search(r"\d", names[0]) else names[-1]
    return words[0].upper() + words[1:]


def _rows_of_job(grid: Grid, shared: list[int], job: Sequence[_JobColumn]) -> Grid:
    """Return the table of one job, with the rows that say anything of it."""
    own = [column.cells(grid) for column in job]
    rows = np.flatnonzero([not all(says_nothing(shown(cell)) for cell in row) for row in zip(*own, strict=True)])
    columns = [*(cells_of(grid.columns[index]) for index in shared), *own]
    return replace(
        grid,
        letters=[grid.letters[index] for index in (*shared, *(column.profile.index for column in job))],
        headers=[*(grid.headers[index] for index in shared), *(column.role for column in job)],
        units=[*(grid.units[index] for index in shared), *[""] * len(job)],
        columns=[[column[row] for row in rows.tolist()] for column in columns],
        rows=grid.rows[rows],
        problems=[],
    )


def one_row_a_job(survey: Survey) -> Grid | None:
    """Return the table with a row for each job of each asset, or None unless its rows hold several jobs."""
    grid = survey.grid
    if grid.parts or len(grid.rows) > MOST_ROWS_BY_HAND or survey.has(*LIFE_FIELDS, "max_period", "repair_time"):
        return None
    if sum(bool(topics_of(header) & {"last", "next", "period"}) for header in grid.headers) < 3 or survey.has("task"):
        return None
    profiles = [survey.profiles[index] for index in range(len(grid.headers)) if index not in survey.mapper.chosen]
    metered = any(profile.speaks_of("meter") or meter_unit(profile) for profile in profiles)
    columns = [_JobColumn(p, _job_words(p.header), role) for p in profiles if (role := _role(p, metered))]
    if len(jobs := list(filter(_says_how_often, _jobs_among(columns)))) < 2:
        return None
    jobs = [_with_unit_of_the_meter(job, profiles) for job in jobs]
    names, used = list(map(_name, jobs)), {column.profile.index for job in jobs for column in job}
    shared = [index for index in range(len(grid.headers)) if index not in used]
    # A date of none of the jobs, such as that of a licence, must not date them all.
    foreign = [c.profile for c in columns if c.profile.index in shared and c.profile.speaks_of("last", "next")]
    shared = [index for index in shared if survey.profiles[index] not in foreign]
    whole = stack_parts([_rows_of_job(grid, shared, job) for job in jobs], names, "Task", grid.sheet)
    told = [
        f"{quoted(name)} (columns {', '.join(sorted(column.profile.letter for column in job))})"
        for name, job in zip(names, jobs, strict=True)
    ]
    message = f"Each row holds {count(len(jobs), 'job')}, which were planned apart: {listing(told, 6)}."
    message += f" Not used, for want of a period: {listing(list(map(str, foreign)))}." if foreign else ""
    remark = Problem("warning", message, grid.sheet, kind=BY_CONTENT)
    return replace(whole, problems=[*grid.problems, remark], of_jobs=True)
