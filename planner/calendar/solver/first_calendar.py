"""The first calendar: every task at ``visits[first_visit::multiple]`` of its system, whatever the capacity."""

from dataclasses import replace

import numpy as np

from planner.calendar.moments import later, midnight, moments_of, seconds_of
from planner.calendar.problem import CalendarProblem, VisitGrid
from planner.calendar.record import Calendar, Levelled, NumberedVisits, Turns
from planner.calendar.solver.crew_clock import CrewClock
from planner.calendar.solver.levelling import MILP_VARIABLES, Leveller
from planner.calendar.solver.origins import best_origins, first_visits
from planner.calendar.solver.seasonal import SeasonalDater
from planner.calendar.solver.series import NO_VISIT, series_of, system_grids
from planner.calendar.solver.staggering import Stagger
from planner.calendar.solver.tuning import TUNING
from planner.calendar.solver.visits import DatedVisits, VisitDater, grid_point
from planner.calendar.windows import season_openings
from planner.common.arrays import Floats, Ints, reduce_by_key, take
from planner.common.progress import announce


def _with_margin(problem: CalendarProblem) -> CalendarProblem:
    """Bring each first limit forward by the margin, as far as the first working day."""
    tasks, start, window = problem.tasks, problem.tasks.start, problem.tasks.start.window
    if not tasks.gaps.margin.any():
        return problem
    hard_max = np.minimum(np.maximum(window.hard_max - tasks.gaps.margin, problem.working_days.first), window.hard_max)
    window = replace(window, hard_max=hard_max, aim=np.minimum(window.aim, hard_max))
    return replace(problem, tasks=replace(tasks, start=replace(start, window=window)))


class _Draft:
    """A draft holds each system's grid and dated visits while the first visits are still being chosen."""

    def __init__(self, problem: CalendarProblem) -> None:
        self.problem, self.clock, self.grid = problem, CrewClock(problem), best_origins(problem)
        self.grids = system_grids(problem, self.grid)
        self.visits: dict[int, DatedVisits] = {}
        self.levelled: dict[int, Levelled] = {}
        chosen = first_visits(problem.tasks, self.grid, self.clock.first)
        self.series = series_of(problem, np.minimum(chosen.visit, NO_VISIT).astype(np.int64))
        self._date_all()

    def _date_system(self, system: int) -> DatedVisits:
        series, grid, head = self.series.by_system[system], self.grids[system], self.problem.members[system][0]
        if (months := int(self.problem.tasks.seasons.months[head])) == 12:
            return VisitDater(series, grid, self.clock).date_visits()
        (opening,) = season_openings(self.problem, np.array([head]), np.array([self.clock.first])).tolist()
        return SeasonalDater(series, grid, self.clock, opening, months).date_visits()

    def _date_all(self) -> None:
        for number, system in enumerate(self.grids):
            if not number % 100:
                announce("Choosing the dates", number / len(self.grids))
            self.visits[system] = self._date_system(system)

    def _start_at(self, first_visit: Ints) -> None:
        if (first_visit != self.series.first_visit).any():
            self.series = series_of(self.problem, first_visit)
            self._date_all()

    def follow_real_dates(self) -> None:
        """Start tasks at later visits, where limits make a calendar run so far ahead that those come in time."""
        first, tasks = self.series.first_visit.copy(), self.problem.tasks
        for system, members in self.problem.members.items():
            dated, grid = self.visits[system], self.grids[system]
            if tasks.seasons.months[members[0]] == 12 and grid_point(grid, len(dated.dates) - 1) >= dated.beyond:
                dates, rows = np.array([*dated.dates, dated.beyond]), np.array(members)
                rows = rows[(first[rows] < len(dates)) & (first[rows] > 1)]
                aim = tasks.start.window.aim[rows]
                ahead = np.floor(np.maximum(aim - dated.beyond, 0) / grid.base).astype(np.int64)
                first[rows] = np.maximum(first[rows], np.searchsorted(dates, aim, "right") - 1 + ahead)
        self._start_at(first)

    def _by_rank(self) -> list[int]:
        return sorted(self.grids, key=lambda system: self.problem.tasks.rank[self.problem.members[system]].min())

    def _not_before(self) -> Floats:
        tasks, window = self.problem.tasks, self.problem.tasks.start.window
        return np.maximum(
            np.maximum(window.hard_min, window.half_period), np.where(tasks.admissible, window.soft_min, 0)
        )

    def level_each_system(self) -> None:
        """Choose the first visits so that each system's busiest visit is as light as possible."""
        first, tasks, budget, not_before = (
            self.series.first_visit.copy(),
            self.problem.tasks,
            MILP_VARIABLES,
            self._not_before(),
        )
        for system in self._by_rank():
            announce("Levelling the workload", len(self.levelled) / len(self.grids))
            if len(dates := np.array(self.visits[system].dates)):
                rows = np.array(sorted(self.problem.members[system], key=tasks.rank.__getitem__))
                rows = rows[~tasks.by_itself[rows]]
                leveller = Leveller(
                    slots=np.searchsorted(dates, dates),
                    earliest=np.searchsorted(dates, not_before[rows]),
                    due=first[rows],
                    multiple=tasks.multiple[rows],
                    labour=tasks.labour[rows],
                    worth=tasks.price[rows] / tasks.multiple[rows],
                )
                first[rows], found = leveller.level(budget)
                self.levelled[system] = found
                if found.variables:  # even a small program takes time to set up, so ten at most are solved
                    budget -= max(found.variables, MILP_VARIABLES // 10)
        self._start_at(first)

    def level_the_year(self) -> None:
        """Start a vehicle's rarer tasks at earlier visits, where a stretch of one base period is far above the mean."""
        problem, tasks, first, not_before = (
            self.problem,
            self.problem.tasks,
            self.series.first_visit.copy(),
            self._not_before(),
        )
        length = float(np.median(tasks.grid.base))
        dates = {system: np.array(dated.dates) for system, dated in self.visits.items()}
        stretch = {system: ((own - problem.start) // length).astype(np.int64) for system, own in dates.items()}
        load = np.zeros(int((problem.end - problem.start) // length) + 1)
        for task, system in enumerate(tasks.system.tolist()):
            np.add.at(load, stretch[system][first[task] :: tasks.multiple[task]], tasks.labour[task])
        most = TUNING.spread_above_mean * load.sum() * length / (problem.end - problem.start)
        for task in sorted(
            np.flatnonzero(tasks.multiple > 1).tolist(), key=lambda n: (-tasks.multiple[n], tasks.rank[n])
        ):
            own, multiple, labour = stretch[tasks.system[task]], tasks.multiple[task], tasks.labour[task]
            earliest = max(np.searchsorted(dates[tasks.system[task]], not_before[task]), first[task] - multiple + 1, 1)
            np.add.at(load, own[first[task] :: multiple], -labour)
            starts = range(min(first[task], len(own)), earliest - 1, -1) if first[task] < len(own) else ()
            first[task] = next((n for n in starts if (load[own[n::multiple]] + labour <= most).all()), first[task])
            np.add.at(load, own[first[task] :: multiple], labour)
        self._start_at(first)

    def stagger(self) -> None:
        """Move the systems' grids apart. Those that cannot move are booked first, then the most urgent."""

        def shifted(system: int, shift: float) -> DatedVisits:
            self.grids[system] = replace(self.grids[system], origin=self.grids[system].origin + shift)
            return self._date_system(system)

        tasks, stagger = self.problem.tasks, Stagger(self.problem, self.series, self.visits)
        limit = np.where(tasks.grid.timed, -np.inf, tasks.start.window.hard_max)
        urgency = reduce_by_key(np.minimum, limit, tasks.system, tasks.system[-1] + 1, np.inf)
        for system in sorted(self._by_rank(), key=urgency.__getitem__):
            stagger.book(system, shifted)
        self.visits = stagger.visits

    def _after_horizon(self) -> Floats:
        """Date first services beyond the horizon, as far from the first visit past it as the grid has them."""
        problem, tasks, days, first = (
            self.problem,
            self.problem.tasks,
            self.problem.working_days,
            self.series.first_visit,
        )
        columns = np.zeros((4, tasks.system[-1] + 1))
        for system, dated in self.visits.items():
            columns[:, system] = len(dated.dates), dated.beyond, self.grids[system].zero, self.grids[system].origin
        size, beyond, zero, origin = columns[:, tasks.system]
        grid: VisitGrid = replace(self.grid, origin=origin)
        past = grid.at(zero + size)
        drift = np.where(days.on_or_before(past) == midnight(beyond), 0, np.minimum(beyond - past, 0))
        wanted = np.minimum(
            grid.at(zero + first) + drift, np.minimum(tasks.start.window.hard_max, tasks.start.promised)
        )
        working = days.on_or_before(wanted) + np.where(grid.timed, wanted - midnight(wanted), 0)
        upcoming: Floats = np.where(first == size, beyond, np.maximum(working, beyond))
        if len(rows := np.flatnonzero(tasks.seasons.months < 12)):  # none waits past an opening
            seasons = take(tasks.seasons, rows)
            this, own = (
                seconds_of(seasons.opening(moments_of(when)))
                for when in (np.full(len(rows), problem.end - 1), upcoming[rows])
            )
            again = later(this, np.zeros(len(rows)), 12 * (this < problem.end))
            upcoming[rows] = np.where(own >= again, np.maximum(again, beyond[rows]), upcoming[rows])
        return upcoming

    def calendar(self, problem: CalendarProblem) -> Calendar:
        counts = [len(dated.services) for dated in self.visits.values()]
        services = [service for dated in self.visits.values() for service in dated.services]
        series, visit, date = np.array(services).reshape(-1, 3).T
        series = series.astype(np.int64) + np.repeat([self.series.offsets[system] for system in self.visits], counts)
        turns = Turns(series, visit.astype(np.int64), date, np.ones(len(date), dtype=bool))
        return Calendar(
            problem=problem,
            series=self.series.number,
            first_visit=self.series.first_visit,
            after_horizon=self._after_horizon(),
            turns=take(turns, np.argsort(series, kind="stable")),
            visits={n: NumberedVisits(self.grids[n], np.array(dated.dates)) for n, dated in self.visits.items()},
            levelled=self.levelled,
        )


def first_calendar(problem: CalendarProblem) -> Calendar:
    """Lay every system's periods on its grid."""
    if not len(problem.tasks):
        none, never = np.empty(0, dtype=np.int64), np.empty(0)
        return Calendar(problem, none, none, never, Turns(none, none, never, none > 0), {})
    draft = _Draft(_with_margin(problem))
    draft.follow_real_dates()
    if problem.level and problem.vehicles:
        draft.level_the_year()
    elif problem.level:
        draft.level_each_system()
    if len(problem.members) > 1 and (problem.level or problem.vehicles or problem.capacity.limited):
        draft.stagger()
    return draft.calendar(problem)
