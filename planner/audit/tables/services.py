"""The tables of visits and of services: the one source of every work list."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from planner.calendar import rules
from planner.calendar.gaps import windows_at
from planner.calendar.moments import DAY, HOUR, later, midnight, moments_of
from planner.calendar.problem import Window
from planner.calendar.record import Calendar
from planner.calendar.rules import GapFault
from planner.calendar.windows import season_openings
from planner.common.arrays import Floats, Ints, Mask, Moments, Texts, expand, groups, kinds, reduce_by_key, take
from planner.periods.optima import Optima

# Rows are worked on in batches, as a large fleet has more than fit in memory. One batch fills a work list.
_BATCH = 25_000


_FAULT_WORDS = (
    "",
    "under half its period",
    "before its interval",
    "after its interval",
    "under min_period",
    "past max_period",
)
"""These are values of the CSV's ``gap`` column, which programs read."""
_FAULTS_IN_PLAIN_WORDS = (*_FAULT_WORDS[: GapFault.UNDER_MINIMUM], "sooner than allowed", "past its limit")


def stamps(moments: Moments, timed: Mask) -> Texts:
    """Return moments as ISO dates, with the time of day where ``timed`` is set. A missing moment gives None."""
    place, numbers = pd.factorize(moments.view(np.int64))  # far quicker than sorting, above all with NaT
    distinct = np.asarray(numbers).view(moments.dtype)
    forms = np.array([np.datetime_as_string(distinct, unit).tolist() for unit in ("D", "s")], dtype=object)
    forms[:, np.isnat(distinct)] = None
    return np.asarray(forms[timed.astype(np.int64), place])


def stamp_of(moment: float | None, keep_time: bool = False) -> str | None:
    """Return one moment as an ISO date, or None if there is none. With ``keep_time``, a time after midnight stays."""
    if moment is None:
        return None
    (stamp,) = stamps(moments_of(np.array([moment])), np.array([keep_time and moment % DAY > 0]))
    return str(stamp) if stamp else None


@dataclass(frozen=True)
class Visits:
    """This table holds the visits of all systems, one system after another."""

    system: Ints
    number: Ints
    slot: Ints
    """The number of the first visit on the same date, on which their work is counted."""
    date: Moments
    stamp: Texts
    end: Texts
    """The last date of its work."""
    services: Ints
    labour: Floats
    over_capacity: Mask
    overruns: Mask

    @cached_property
    def by_date(self) -> Ints:
        return np.argsort(self.date, kind="stable")

    @property
    def flags(self) -> Texts:
        """Say what is wrong with the load of each visit, if anything is."""
        words = ["", "over capacity", "longer than the base period", "over capacity, longer than the base period"]
        return np.array(words, dtype=object)[self.over_capacity + 2 * self.overruns]


@dataclass(frozen=True)
class Services:
    """This table holds a batch of services, in the order of their dates."""

    number: Ints
    """Of its visit."""
    system: Ints
    asset: Ints
    timed: Mask
    date: Moments
    due: Moments
    """When its own period runs out, but never after ``latest``."""
    latest: Moments
    """By its limit, or else its interval. For an overdue service, it is never after ``date``."""
    gap: Floats
    """Hours since the service before."""
    overdue: Mask
    fault: Ints
    past_limit: Floats
    """The hours by which it comes after its limit, or 0."""

    @property
    def faults(self) -> Texts:
        return np.array(_FAULT_WORDS, dtype=object)[self.fault]

    @property
    def flags(self) -> Texts:
        """Say in plain words what is wrong with each service, if anything is."""
        return np.where(self.overdue, "overdue", np.array(_FAULTS_IN_PLAIN_WORDS, dtype=object)[self.fault])

    def by_visit(self) -> Iterator["Services"]:
        """Yield the services of each system on each date."""
        for part in groups(kinds(self.date, self.system)[1]):
            yield take(self, part)


def _with_work(
    optima: Optima, calendar: Calendar, system: Ints, number: Ints, slot: Ints, date: Floats, visit: Ints
) -> Visits:
    """Add up the work of these visits. ``visit`` is each turn's position among them, and ``slot`` its own visit's."""
    tasks, turns, size, settings = calendar.tasks, calendar.turns, len(date), optima.settings
    head = np.searchsorted(tasks.system, system)
    timed, base = tasks.grid.timed[head], tasks.grid.base[head] / HOUR
    services, labour, slow = (
        np.bincount(visit, np.bincount(calendar.series, load)[turns.series] * turns.listed, size)
        for load in (np.ones(len(tasks)), tasks.labour, tasks.stop > tasks.grid.base)
    )
    ends = turns.date.copy()
    for task, shifts in calendar.shifts.items():
        own = calendar.turns_of(np.array([task]))[1]
        np.maximum.at(ends, own[np.searchsorted(midnight(turns.date[own]), shifts.service)], shifts.date)
    first, last = (
        reduce_by_key(np.fmin, turns.date, visit, size, np.nan)[slot],
        reduce_by_key(np.fmax, ends, visit, size, np.nan)[slot],
    )
    first, last, hours = (
        np.where(np.isnan(first), date, first),
        np.where(np.isnan(last), date, last),
        labour.round(9).astype(float),
    )
    return Visits(
        system=system,
        number=number,
        slot=number[slot],
        date=moments_of(first),
        stamp=stamps(moments_of(first), timed),
        end=stamps(moments_of(last), timed),
        services=services.astype(np.int64),
        labour=hours,
        over_capacity=hours > (np.inf if settings.capacity is None else settings.capacity),
        overruns=((hours > base) & (not settings.crew_hours)) | (slow > 0),
    )


def _systems_of_turns(calendar: Calendar) -> Ints:
    system = np.zeros(calendar.series.max(initial=-1) + 1, dtype=np.int64)
    system[calendar.series] = calendar.tasks.system
    return system[calendar.turns.series]


def numbered_visits(optima: Optima, calendar: Calendar) -> Visits:
    """Return every numbered visit, with work or without. Each stretches over its services, so that they may overlap."""
    systems, dates = np.array(list(calendar.visits), dtype=np.int64), [own.dates for own in calendar.visits.values()]
    owner, number = expand(np.array(list(map(len, dates)), dtype=np.int64))
    date, system = np.concatenate([np.empty(0), *dates]), systems[owner]
    opens = (number == 0) | (np.diff(date, prepend=np.nan) != 0)
    visit = np.searchsorted(system, _systems_of_turns(calendar)) + calendar.turns.visit
    return _with_work(optima, calendar, system, number, np.flatnonzero(opens)[np.cumsum(opens) - 1], date, visit)


def real_visits(optima: Optima, calendar: Calendar) -> Visits:
    """Return a visit for each date on which a system has work."""
    system, turns = _systems_of_turns(calendar), calendar.turns
    example, visit = kinds(system, turns.date)
    found = _with_work(
        optima, calendar, system[example], turns.visit[example], np.arange(len(example)), turns.date[example], visit
    )
    return take(found, found.services > 0)


def _due_and_latest(calendar: Calendar, task: Ints, due: Floats, window: Window, waits_until: Floats) -> Floats:
    """Return two rows: when each service is due, and its latest date, which is not before that.

    A one-off job has only its due date. Its window is the open day on which it is planned, which may come sooner.
    """
    once = np.isin(task, [number for number, terms in calendar.problem.terms.items() if terms.once])
    latest = np.fmin(np.fmin(np.where(once, due, window.soft_max), window.hard_max), waits_until)
    return np.array([np.fmin(due, latest), latest])


def services_at(calendar: Calendar, turn: Ints, task: Ints) -> Services:
    """Describe these tasks at these turns of their series."""
    tasks, start, date = calendar.tasks, calendar.tasks.start, calendar.turns.date[turn]
    first, since, window = windows_at(calendar, task, turn)
    opened, timed = season_openings(calendar.problem, task, date), tasks.grid.timed[task]
    reopens = (opened > since) | (first & (opened == since))
    own_due = np.where(first, start.own_due[task], later(since, tasks.own[task], tasks.own_months[task]))
    overdue = first & start.overdue[task]
    ends = _due_and_latest(
        calendar, task, np.where(reopens & ~first, opened, own_due), window, np.where(overdue, date, np.inf)
    )
    due, latest = (moments_of(np.where(timed, when, midnight(when))) for when in ends)
    return Services(
        number=calendar.turns.visit[turn],
        system=tasks.system[task],
        asset=tasks.row[task],
        timed=timed,
        date=moments_of(date),
        due=due,
        latest=latest,
        gap=np.where(reopens | (first & (since != start.last_service[task])), np.nan, (date - since) / HOUR),
        overdue=overdue,
        fault=rules.faults(window, date),
        past_limit=rules.past_limit(window, date) / HOUR,
    )


def services_of(calendar: Calendar, judged: Mask | None = None) -> Iterator[Services]:
    """Yield the listed services, or all services of the tasks that are to be ``judged``.

    They come in batches of whole dates, as a large fleet has more than fit in memory. There is always a batch.
    """
    turns, tasks = calendar.turns, np.arange(len(calendar.series)) if judged is None else np.flatnonzero(judged)
    members = tasks[np.argsort(calendar.series[tasks], kind="stable")]
    head, tail = (np.searchsorted(calendar.series[members], turns.series, side) for side in ("left", "right"))
    size, day = (tail - head) * (turns.listed | (judged is not None)), np.unique(turns.date, return_inverse=True)[1]
    if not len(turns.date):
        yield services_at(calendar, tasks[:0], tasks[:0])
    for batch in groups((np.cumsum(np.bincount(day, size)) // _BATCH).astype(np.int64)[day]):
        owner, place = expand(size[batch])
        turn, task = batch[owner], members[head[batch][owner] + place]
        order = np.lexsort((task, turns.date[turn]))
        yield services_at(calendar, turn[order], task[order])
