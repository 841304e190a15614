"""Turns what the inventory and the Exceptions sheet say of days into each task's open days and terms."""

from collections import defaultdict
from dataclasses import replace
from datetime import date
from functools import cache

import numpy as np

from planner.calendar.moments import DAY, HOUR, dates_of, seconds_of, whole_seconds
from planner.calendar.open_days import MARGIN_DAYS, OpenDays
from planner.calendar.problem import CalendarProblem, DueDates, Meter, Period, Terms
from planner.common.arrays import Floats, Mask, runs, take
from planner.common.durations import HOURS_PER_MONTH, HOURS_PER_WEEK, HOURS_PER_YEAR
from planner.common.seasons import ALL_YEAR
from planner.inventory.exceptions import AWAY, BAYS, CREW_HOURS, SHUTDOWN
from planner.periods.optima import Optima
from planner.sheets.named_days import parse_days


def moment_of(day: date) -> float:
    return float(seconds_of(np.datetime64(day)))


def tasks_by_row(optima: Optima, problem: CalendarProblem) -> dict[int, int]:
    """Return the task of each row of the inventory that is on the calendar."""
    return dict(zip(optima.kept[problem.tasks.row].tolist(), range(len(problem.tasks)), strict=True))


class _Builder:
    """This works out each task's open days and terms. A set of days is one flag for each day of ``OpenDays``."""

    def __init__(self, optima: Optima, problem: CalendarProblem) -> None:
        self.optima, self.problem, self.working = optima, problem, problem.working_days
        self.timing, self.days = take(optima.assets.timing, problem.tasks.row), problem.working_days.days
        self.month = dates_of(self.days).astype("datetime64[M]").astype(np.int64) % 12
        self.named = cache(self._named)
        self.away, self.no_crew, self.stopped = (defaultdict[int, list[Period]](list) for _ in range(3))
        task_of = tasks_by_row(optima, problem) if optima.inventory.exceptions else {}
        known_on = optima.assets.due_basis.meter_known_on(optima.assets.last_service)[problem.tasks.row]
        self.meter_known_on = np.fmin(seconds_of(known_on), problem.start)
        for one in optima.inventory.exceptions:
            said, period = one.said, (moment_of(one.said.first), moment_of(one.said.last) + DAY)
            nobody = (said.what in (CREW_HOURS, BAYS) and not said.value) or (said.what == AWAY and one.crew)
            lists = self.no_crew if nobody else {AWAY: self.away, SHUTDOWN: self.stopped}.get(said.what)
            for task in (task_of[row] for row in one.rows.tolist() if row in task_of):
                stops_meter = lists is self.away and self.timing.metered[task]
                if lists is not None and period[1] > (self.meter_known_on[task] if stops_meter else problem.start):
                    lists[task].append(period)

    def _named(self, text: str) -> Mask:
        named = parse_days(text).between(*dates_of(self.days[[0, -1]]).tolist())
        return np.isin(self.days, seconds_of(np.array(named, dtype="datetime64[D]")))

    def _within(self, periods: list[Period]) -> Mask:
        flags = np.zeros(len(self.days), dtype=bool)
        for first, after in periods:
            flags |= (self.days >= first) & (self.days < after)
        return flags

    def _periods(self, flags: Mask) -> tuple[Period, ...]:
        """Return the runs of flagged days, with any that overlap or touch as one."""
        found = runs(np.flatnonzero(flags)) if flags.any() else []
        return tuple((float(self.days[first]), float(self.days[last] + DAY)) for first, last in found)

    def _takes_every_named_day(self, task: int) -> bool:
        """Tell a weekly or monthly routine, which takes them all, from a task that takes the nearest of them."""
        text, hours = self.timing.on_days[task], self.problem.tasks.own[task] / HOUR
        monthly = bool(text) and hours <= HOURS_PER_MONTH and not parse_days(text).weekly
        return bool(text and self.problem.tasks.routine[task] and (hours <= HOURS_PER_WEEK or monthly))

    def _in_force(self, task: int) -> Mask:
        starts, ends = seconds_of(self.timing.starts_on[task]), seconds_of(self.timing.ends_on[task])
        return np.asarray(~(self.days < starts) & ~(self.days > ends))

    def _in_season(self, task: int) -> Mask:
        return np.asarray(self.problem.tasks.seasons.allowed[task] >> self.month & 1 > 0)

    def _needed(self, task: int) -> Mask:
        return self._in_season(task) & self._in_force(task) & ~self._within(self.away.get(task, []))

    def open_flags(self, task: int) -> Mask:
        overhang = max(self.problem.tasks.stop[task] - DAY, 0)  # a stop of several days must end before an absence
        closed = self.no_crew.get(task, []) + [
            (first - overhang - DAY + 1, first) for first, _ in self.away.get(task, [])
        ]
        flags = self.working.flags & self._needed(task) & ~self._within(closed)
        if not self.timing.on_days[task] or self._takes_every_named_day(task):
            return flags
        return flags & np.isin(self.days, self.working.nearest(self.days[self.named(self.timing.on_days[task])]))

    def _named_dates(self, task: int, days: OpenDays) -> DueDates:
        """List a routine's named days. One on a day off goes to the nearest open day; in a daily task, it lapses."""
        named = self.days[self.named(self.timing.on_days[task]) & self._needed(task)]
        dates = np.unique(named[days.holds(named)] if self.problem.tasks.own[task] <= DAY else days.nearest(named))
        return DueDates(np.concatenate([[self.days[0] - DAY], dates, [self.days[-1] + DAY]]), 0.0, named=True)

    def _shutdowns(self, task: int, days: OpenDays) -> tuple[Period, ...]:
        """Return the days on which a task may begin in each shutdown, so that it is over before that is."""
        tasks, capacity, found = self.problem.tasks, self.problem.capacity, []
        for first, after in self._periods(self._within(self.stopped.get(task, []))):
            inside = np.flatnonzero(days.flags & self._within([(max(first, self.problem.start), after)]))
            if len(inside):
                hours = capacity.hours[[0, tasks.crew[task]]][:, inside - MARGIN_DAYS].min(axis=0)
                left = np.cumsum(np.minimum(hours, 1e9)[::-1])[::-1]
                in_time = inside[(left >= tasks.labour[task]) & (self.days[inside] + tasks.stop[task] <= after)]
                found.append((float(self.days[inside[0]]), float(self.days[in_time.max(initial=inside[0])] + DAY)))
        return tuple(found)

    def _meter(self, task: int) -> Meter:
        limit, period = self.timing.clock_limit, self.timing.clock_period
        seconds = whole_seconds(np.nan_to_num(np.array([limit.hours[task], period.hours[task]]), nan=np.inf))
        routine = self.problem.tasks.routine[task]
        return Meter(
            limit=seconds[0],
            limit_months=int(limit.months[task]),
            period=seconds[1] if routine else np.inf,
            period_months=int(period.months[task]) if routine else 0,
            known_on=float(self.meter_known_on[task]),
        )

    def terms(self, task: int, days: OpenDays) -> Terms:
        tasks, timing = self.problem.tasks, self.timing
        stops = self._periods(self._within(self.stopped.get(task, []))) if timing.needs_shutdown[task] else ()
        rests = tasks.seasons.months[task] == 12 and tasks.own[task] <= HOURS_PER_YEAR * HOUR
        return Terms(
            due_dates=self._named_dates(task, days) if self._takes_every_named_day(task) else None,
            out_of_season=self._periods(~self._in_season(task)) if rests else (),
            absences=self._periods(self._within(self.away.get(task, []))),
            meter=self._meter(task) if timing.metered[task] else None,
            shutdowns=self._shutdowns(task, days) if timing.needs_shutdown[task] else None,
            ends=float(np.nan_to_num(seconds_of(timing.ends_on[task]) + DAY, nan=np.inf)),
            once=bool(timing.once[task]),
            over_by=tuple(sorted([first for first, _ in self.away.get(task, [])] + [after for _, after in stops])),
        )


def _spacing(due: DueDates | None, usual: float) -> float:
    """Return the shortest gap between named days, or the usual period where there are none."""
    return float(np.diff(due.dates[1:-1]).min(initial=usual)) if due else usual


def with_own_terms(optima: Optima, problem: CalendarProblem) -> CalendarProblem:
    """Give each task its open days, and its terms if it has any."""
    tasks = problem.tasks
    seasonal, bound = tasks.seasons.allowed != ALL_YEAR, tasks.by_itself
    if not (seasonal.any() or bound.any() or optima.inventory.exceptions):
        return problem
    builder = _Builder(optima, problem)
    special = bound | np.isin(np.arange(len(tasks)), [*builder.away, *builder.no_crew])
    known, open_days, terms = {problem.working_days.flags.tobytes(): 0}, [problem.working_days], {}
    number, by_season = np.zeros(len(tasks), dtype=np.int64), dict[int, int]()
    period: Floats = tasks.gaps.period.copy()
    for task in np.flatnonzero(special | seasonal).tolist():
        if not special[task] and (season := int(tasks.seasons.allowed[task])) in by_season:
            number[task] = by_season[season]
            continue
        flags = builder.open_flags(task)
        number[task] = known.setdefault(flags.tobytes(), len(open_days))
        if number[task] == len(open_days):
            open_days.append(OpenDays(problem.start, flags))
        if special[task]:
            terms[task] = builder.terms(task, open_days[number[task]])
            period[task] = _spacing(terms[task].due_dates, period[task])
        else:
            by_season[season] = int(number[task])
    tasks = replace(tasks, open_days=number, by_itself=bound & problem.movable, gaps=replace(tasks.gaps, period=period))
    return replace(problem, tasks=tasks, open_days=open_days, terms=terms)
