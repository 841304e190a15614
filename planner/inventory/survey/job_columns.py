"""Gives each job a row of its own, where a tracker has one row for an asset and a few columns for each of its jobs."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from planner.common.arrays import Mask
from planner.common.phrases import agreeing, count, listing, quoted, sentence_case
from planner.common.problems import Problem
from planner.inventory.fields import LIFE_FIELDS
from planner.inventory.survey.meters import meter_unit
from planner.inventory.survey.period_units import UNIT_DAYS, unit_in_header
from planner.inventory.survey.periods import NAMED, period_merit
from planner.sheets.cells import Cell, shown
from planner.sheets.findings import BY_CONTENT
from planner.sheets.languages import fold, topics_of, word_list, written_words
from planner.sheets.layout import Grid, WrittenColumn, cells_of
from planner.sheets.lookups import rows_at
from planner.sheets.period_words import period_in_a_job
from planner.sheets.profiles import Profile, says_nothing, unit_named
from planner.sheets.stacking import stack_parts
from planner.sheets.survey import Survey

_OF_A_ROLE = frozenset({"last", "next", "period", "date", "meter", "done", "planned", "month", "week"})
_OF_NO_JOB = ("aside", "remaining", "cost", "person", "status", "failure", "current", "duration", "downtime", "daily")
_TIMELY = frozenset({"last", "next", "period"})
_NAMED = 6  # jobs, which keeps the remark to a few lines
_RESTATED = 0.5  # of its dates; a formula such as 'last + 730' misses those that have another period
_LAST_DATE, _NEXT_DATE, _PERIOD = "Last date", "Next date", "Interval"


@dataclass(frozen=True)
class _JobColumn:
    """This is a column such as 'Last oil change (km)', which says one thing of one job."""

    profile: Profile
    job: str
    """These are the header's words for the job, which may be none."""
    role: str
    """This is its header once each job has its own row, such as 'Last meter (km)'."""

    period: str = ""
    """This is the period that its header names, where it stands in for a column of periods."""

    @property
    def words(self) -> frozenset[str]:
        """Return the job's words without those such as 'of'. A capital, as in 'A service', is a name."""
        return frozenset(fold(word) for word in self.job.split() if not _is_small(word))

    @property
    def key(self) -> frozenset[str]:
        """Return what the columns of one job share. 'Last oil change' and 'Oil interval' share 'oil'."""
        return frozenset(word for word in self.words if not _is_any_work(word)) or self.words

    @property
    def is_vague(self) -> bool:
        """Tell whether it names no job, or only with a word such as 'service' that would fit any."""
        return all(map(_is_any_work, self.key))

    def cells(self, grid: Grid) -> list[Cell]:
        """Return its cells. Periods of the calendar carry their unit, so that days and months can share a column."""
        cells, unit = cells_of(grid.columns[self.profile.index]), unit_in_header(self.profile)
        if self.period:
            return [None if says_nothing(shown(cell)) else self.period for cell in cells]
        if self.role != _PERIOD or unit not in UNIT_DAYS:
            return list(cells)
        return [f"{text} {unit}" if re.fullmatch(r"[\d.,]+", text := shown(cell)) else cell for cell in cells]


def _is_any_work(word: str) -> bool:
    return word.isalpha() and (
        bool(topics_of(word) & {"service", "preventive"}) or word in word_list("words", "change")
    )


def _is_small(word: str) -> bool:
    capital = len(word) == 1 and word.isupper()
    return not capital and fold(word) in {*" ".join(word_list("words", "every")).split(), *word_list("words", "small")}


def _job_words(header: str) -> str:
    """Return a header without its words for last, next, how often and the unit. '250 hr service' stays whole."""

    def is_of_the_job(before: str, word: str) -> bool:
        of_a_role = topics_of(word) & _OF_A_ROLE and "service" not in topics_of(word)
        return (before.isdecimal() and bool(unit_named(fold(word)))) or not (of_a_role or unit_named(fold(word)))

    words = [word for before, word in pairwise(["", *written_words(header)]) if is_of_the_job(before, word)]
    telling = [place for place, word in enumerate(words) if not _is_small(word)]
    return " ".join(words[telling[0] : telling[-1] + 1]) if telling else ""


def _role(profile: Profile, metered: bool) -> str:
    """Return what a column says of its job, or '' if it is none of the last service, the next and the period."""
    if profile.speaks_of(*_OF_NO_JOB):
        return ""
    unit, empty = unit_in_header(profile), not profile.counts
    which = "Next" if profile.speaks_of("next") else "Last" if profile.speaks_of("last", "done") else ""
    if profile.holds_dates or (empty and which and not meter_unit(profile)):
        return f"{which} date" if which else _LAST_DATE if profile.speaks_of("date") else ""
    if profile.speaks_of("period") and period_merit(profile) > NAMED:
        return _PERIOD if unit in ("", *UNIT_DAYS) else f"{_PERIOD} ({unit})"
    counts_use = meter_unit(profile) or (metered and not profile.header_units)
    if (profile.holds_numbers or empty) and counts_use and which:
        return f"{which} meter ({meter_unit(profile)})".removesuffix(" ()")
    return ""


def _job_columns(profile: Profile, metered: bool) -> list[_JobColumn]:
    """Return what a column says of a job. Dates under 'Oil change (every 3 months)' give its period as well."""
    if (period := period_in_a_job(profile.header)) and profile.holds_dates and not profile.speaks_of(*_OF_NO_JOB):
        job = _job_words(re.sub(r"\s*".join(map(re.escape, period.split())), " ", profile.header, flags=re.IGNORECASE))
        dates = _JobColumn(profile, job or period, _NEXT_DATE if profile.speaks_of("next") else _LAST_DATE)
        return [dates, replace(dates, role=_PERIOD, period=period)]
    return [_JobColumn(profile, _job_words(profile.header), role)] if (role := _role(profile, metered)) else []


def _grouped(columns: Iterable[_JobColumn], key: Callable[[_JobColumn], object]) -> list[list[_JobColumn]]:
    groups: dict[object, list[_JobColumn]] = {}
    for column in columns:
        groups.setdefault(key(column), []).append(column)
    return list(groups.values())


def _has_a_role_twice(job: Sequence[_JobColumn]) -> bool:
    return len({column.role for column in job}) < len(job)


def _paired_neighbours(lone: Sequence[_JobColumn]) -> list[list[_JobColumn]]:
    """Pair a last date with the next one beside it whose header has a word more, as in 'Ramp date | Ramp next open'."""
    return [
        [last, due]
        for last, due in pairwise(lone)
        if (last.role, due.role) == (_LAST_DATE, _NEXT_DATE)
        and due.profile.index == last.profile.index + 1
        and (last.key < due.key or due.key < last.key)
    ]


def _jobs_among(columns: Sequence[_JobColumn]) -> list[list[_JobColumn]]:
    """Sort the columns by job. A job needs two columns, and a vague one joins the nearest job that lacks its like."""
    # 'Oil change' and 'Oil check' share their key, and are told apart by all their words.
    groups = [
        own
        for alike in _grouped(columns, lambda column: column.key)
        for own in (_grouped(alike, lambda column: column.words) if _has_a_role_twice(alike) else [alike])
    ]
    jobs = [own for own in groups if own[0].key and len(own) > 1]
    jobs += _paired_neighbours([own[0] for own in groups if len(own) == 1 and not own[0].is_vague])
    vague = [column for column in columns if column.is_vague and not any(column in own for own in jobs)]
    if len(vague) > 1 and not _has_a_role_twice(vague) and not any(own[0].is_vague for own in jobs):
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
    return not _has_a_role_twice(job) and (paired or any(role.startswith(_PERIOD) for role in roles))


def _looks_ahead(job: Sequence[_JobColumn]) -> bool:
    """Tell whether any cell gives a job's period or its next service."""
    return any(column.profile.counts for column in job if not column.role.startswith("Last"))


def _repeats_another(job: Sequence[_JobColumn], jobs: Sequence[Sequence[_JobColumn]]) -> bool:
    """Tell whether a job is a lone column that restates another's due dates, as 'Expiry at 2 years' may 'Expiry'."""

    def restates(own: _JobColumn, other: _JobColumn) -> bool:
        months, others = (column.profile.dates().astype("datetime64[M]") for column in (own, other))
        same_job = {word for word in own.words if len(word) > 1} == other.words  # 'a' is 'at' in Spanish
        return same_job and bool((months == others).sum() >= _RESTATED * (~np.isnat(months)).sum())

    due = (column for other in jobs if other is not job for column in other if column.role == _NEXT_DATE)
    return len({column.profile for column in job}) == 1 and any(restates(job[0], other) for other in due)


def _with_unit_of_the_meter(job: list[_JobColumn], profiles: Sequence[Profile]) -> list[_JobColumn]:
    """Count a bare period as the table's meters do, if the job has readings and no dates."""
    units = {meter_unit(profile) for profile in profiles if profile.holds_numbers} - {""}
    if len(units) != 1 or any(column.role in (_LAST_DATE, _NEXT_DATE) for column in job):
        return job
    bare = [c for c in job if c.role == _PERIOD and c.profile.holds_numbers and not unit_in_header(c.profile)]
    return [replace(column, role=f"{_PERIOD} ({min(units)})") if column in bare else column for column in job]


def _name(job: Sequence[_JobColumn]) -> str:
    """Name a job by the fullest of its headers' words, or by the shortest where that has a number, as 'PM-2' has."""
    names = sorted(filter(None, (column.job for column in job)), key=len) or ["Service"]
    return sentence_case(names[0] if re.search(r"\d", names[0]) else names[-1])


def _says_anything(grid: Grid, job: Sequence[_JobColumn]) -> Mask:
    cells = zip(*(column.cells(grid) for column in job), strict=True)
    return np.array([not all(says_nothing(shown(cell)) for cell in row) for row in cells])


def _rows_of_job(grid: Grid, shared: list[int], job: Sequence[_JobColumn], rows: Mask) -> Grid:
    """Return the table of one job, in these rows."""
    whole = replace(
        grid,
        letters=[grid.letters[index] for index in (*shared, *(column.profile.index for column in job))],
        headers=[*(grid.headers[index] for index in shared), *(column.role for column in job)],
        units=[*(grid.units[index] for index in shared), *[""] * len(job)],
        columns=[*(grid.columns[index] for index in shared), *(column.cells(grid) for column in job)],
        problems=[],
    )
    return rows_at(whole, np.flatnonzero(rows).tolist())


def _stacked(grid: Grid, shared: list[int], jobs: Sequence[Sequence[_JobColumn]]) -> Grid:
    """Put the jobs under each other. An asset without any stays in the first, so that it is named as unplanned."""
    rows = [_says_anything(grid, job) for job in jobs]
    rows[0] |= ~np.any(rows, axis=0)
    filled = [(job, own) for job, own in zip(jobs, rows, strict=True) if own.any()]
    parts = [_rows_of_job(grid, shared, job, own) for job, own in filled]
    whole = stack_parts(parts, [_name(job) for job, _ in filled], "Task", grid.sheet)

    def written(letter: str) -> list[WrittenColumn]:
        own = dict.fromkeys(part.letters[letter] for part in whole.parts if letter in part.letters)
        plain = {old: [WrittenColumn(grid.sheet, old, grid.headers[grid.letters.index(old)])] for old in own}
        return [place for old in own for place in grid.written.get(old, plain[old])]

    return replace(whole, of_jobs=True, written={letter: written(letter) for letter in whole.letters})


def _remark(grid: Grid, jobs: Sequence[Sequence[_JobColumn]], unused: Sequence[Profile]) -> Problem:
    letters = (sorted({column.profile.letter for column in job}) for job in jobs)
    told = [
        f"{quoted(_name(job))} ({agreeing(len(own), 'column', 'columns')} {', '.join(own)})"
        for job, own in zip(jobs, letters, strict=True)
    ]
    message = f"Each row holds {count(len(jobs), 'job')}, which were planned apart: {listing(told, _NAMED)}."
    if unused:
        message += f" Not used, as nothing says how often that job is done: {listing(list(map(str, unused)))}."
    return Problem("warning", message, grid.sheet, kind=BY_CONTENT)


def one_row_a_job(survey: Survey) -> Grid | None:
    """Return the table with a row for each job of each asset, or None unless its rows hold several jobs."""
    grid = survey.grid
    timely = [header for header in grid.headers if topics_of(header) & _TIMELY or period_in_a_job(header)]
    if grid.parts or len(timely) < 2 or survey.has(*LIFE_FIELDS, "max_period", "repair_time", "task"):
        return None
    profiles = [survey.profiles[index] for index in range(len(grid.headers)) if index not in survey.mapper.chosen]
    metered = any(profile.speaks_of("meter") or meter_unit(profile) for profile in profiles)
    columns = [column for profile in profiles for column in _job_columns(profile, metered)]
    jobs = [
        job for job in _jobs_among(columns) if _says_how_often(job) and any(column.profile.counts for column in job)
    ]
    jobs = [job for job in jobs if not _repeats_another(job, jobs)]
    if len(jobs) < 2 or not any(map(_looks_ahead, jobs)):
        return None
    jobs, used = [_with_unit_of_the_meter(job, profiles) for job in jobs], {c.profile for job in jobs for c in job}
    # A date or a period of none of the jobs, such as that of a licence, must not hold for them all.
    others = [column.profile for column in columns if column.profile not in used and column.profile.counts]
    unused = [profile for profile in others if profile.speaks_of(*_TIMELY)]
    shared = [index for index in range(len(grid.headers)) if survey.profiles[index] not in (*used, *unused)]
    return replace(_stacked(grid, shared, jobs), problems=[*grid.problems, _remark(grid, jobs, unused)])
