"""The calendar of a plan that goes on from a previous one.

Dates within the freeze stay unless a stronger rule moves them. Beyond it, a system keeps its base, multiples and dates
only while a fresh start from its real last services would save little. So a plan is steady, and does not decay.
"""

from dataclasses import dataclass, replace

import numpy as np

from planner.calendar.build.layout import first_layout
from planner.calendar.build.tasks import calendar_problem
from planner.calendar.effort import effort_of, system_effort
from planner.calendar.gaps import past_limit_at_end
from planner.calendar.moments import DAY
from planner.calendar.problem import CalendarProblem
from planner.calendar.record import Calendar
from planner.calendar.solver.crew_clock import CrewClock
from planner.calendar.solver.orders import obey
from planner.calendar.solver.routing import Router
from planner.calendar.solver.search import Search
from planner.calendar.solver.solve import find_flaws, finish_calendar, needing_search
from planner.calendar.solver.tuning import TUNING
from planner.calendar.solver.workshop import Workshop
from planner.common.arrays import Floats
from planner.periods.choice import Periods
from planner.periods.optima import Optima
from planner.replan.kept_dates import ContinuedVisits
from planner.replan.kept_periods import keep_periods, renew_periods
from planner.replan.matching import PreviousMatch
from planner.replan.pending_work import PendingWork


@dataclass(frozen=True)
class FreshStart:
    """This says what planning afresh beyond the freeze is worth, as shares of the whole plan's effort."""

    renewed: list[int]
    """The systems that gave up their dates."""
    saved: float
    forgone: float
    """What the others would save."""


def _carry_dates_on(
    first: Calendar, problem: CalendarProblem, periods: Periods, earlier: PendingWork
) -> tuple[Calendar, list[int]]:
    """Return the first calendar with the previous dates in each system that goes on, and the tasks that keep theirs."""
    tasks, clock, visits, after = problem.tasks, CrewClock(problem), dict(first.visits), first.after_horizon.copy()
    dates: dict[int, Floats] = {}
    steady = []
    for system, members in problem.members.items():
        if not periods.systems[system].continued:
            continue
        name, lead = (
            periods.systems[system].name,
            members.start + int(tasks.multiple[members.start : members.stop].argmin()),
        )
        going_on = ContinuedVisits(earlier.previous.systems[name], tasks.grid.timed[lead], tasks.routine[lead], clock)
        visits[system] = going_on.numbered()
        for task in members:
            asset, own = earlier.assets[row := tasks.row[task]], problem.earlier.dates.get(task, np.empty(0))
            if (
                task in problem.earlier.dates
                and asset
                and asset.system == name
                and asset.multiple == tasks.multiple[task]
            ):
                more = np.empty(0) if tasks.by_itself[task] else going_on.carried_on(asset, tasks.routine[task])
                own = np.union1d(own, more[more > max(asset.dates, default=0)] if own.size else more)
                own, after[task] = own[own > earlier.through[row]], max(asset.dates, default=np.nan)
                steady.append(task)
            dates[task] = own[(own >= problem.start) & (own < problem.end)]
    problem = replace(problem, earlier=replace(problem.earlier, steady=frozenset(steady)))
    return replace(first, problem=problem, visits=visits, after_horizon=after).with_dates(dates), list(dates)


def _off_their_frozen_dates(problem: CalendarProblem, dates: list[Floats], tasks: range | list[int]) -> list[int]:
    """Return those of these tasks whose days in the freeze are not the previous plan's, as when one was missed."""
    earlier = problem.earlier

    def frozen(moments: Floats) -> list[float]:
        return [moment // DAY for moment in moments.tolist() if moment < earlier.freeze_end]

    return [task for task in tasks if task in earlier.dates and frozen(earlier.dates[task]) != frozen(dates[task])]


def _tasks_to_mend(kept: Calendar, carried: list[int], earlier: PendingWork) -> list[int]:
    """Return the carried tasks that must be dated anew. A slight flaw that the previous plan had is left as it is."""
    problem, tasks, some = kept.problem, kept.tasks, np.isin(np.arange(len(kept.tasks)), carried)
    found, settings, before = find_flaws(kept, some), earlier.optima.settings, earlier.previous.settings
    as_before = earlier.as_planned[tasks.row] & (settings.margin == before.margin)
    as_before &= np.isnan(earlier.optima.assets.due_basis.meter_use.used[tasks.row])
    flawed = (found.grave > -np.inf) | (found.slight > np.where(as_before, earlier.end, -np.inf))
    last = np.array([dates[-1] if len(dates) else np.nan for dates in kept.all_dates()])
    runs_out = (
        np.where(np.isnan(last), tasks.start.window.soft_max, last + tasks.gaps.high)
        < problem.end - tasks.gaps.period / 2
    )
    flawed |= (
        past_limit_at_end(kept)
        | (runs_out & tasks.admissible)
        | ~np.isin(np.arange(len(tasks)), list(problem.earlier.steady))
    )
    return [*np.flatnonzero(flawed & some).tolist(), *_off_the_visits(kept, carried, earlier.end)]


def _off_the_visits(kept: Calendar, carried: list[int], known_until: float) -> list[int]:
    """Return the tasks that were carried on to a day on which their system's most frequent task is not serviced."""
    problem, dates, found = kept.problem, kept.all_dates(), []
    leads: dict[int, set[float]] = {}
    for task in (task for task in carried if len(dates[task]) and dates[task][-1] >= known_until):
        if (system := int(problem.tasks.system[task])) not in leads:
            members = problem.members[system]
            leads[system] = set(dates[members[int(problem.tasks.gaps.period[members].argmin())]].tolist())
        if not leads[system].issuperset(dates[task][dates[task] >= known_until].tolist()):
            found.append(task)
    return found


class _Replanning:
    """This books the previous plan's dates in the workshop, and tries a fresh calendar against each system's."""

    def __init__(self, first: Calendar, kept: Calendar, carried: list[int], earlier: PendingWork) -> None:
        self.first, self.problem, self.carried = first, kept.problem, set(carried)
        self.shop, self.effort = Workshop(kept.problem), effort_of(kept.problem)
        self.kept = Router(kept.problem, kept.all_dates(), self.shop)
        self.fresh = Router(first.problem, first.all_dates(), self.shop)
        self.unknown_to_first = set(needing_search(first))
        self.renewed: list[int] = []
        flawed = _tasks_to_mend(kept, carried, earlier)
        # A task with times of day cannot be mended by itself, so its system starts afresh.
        self.beyond_mending = set(
            kept.tasks.system[[task for task in flawed if not kept.problem.movable[task]]].tolist()
        )
        self._mend({*flawed, *kept.problem.terms, *(self.unknown_to_first - self.carried)})

    def _mend(self, flawed: set[int]) -> None:
        everyone, search = list(range(len(self.problem.tasks))), Search(self.kept)
        self.kept.book(everyone)
        self.shop.price[:] = TUNING.settled_price
        flawed.update(_off_their_frozen_dates(self.problem, self.kept.dates, everyone))
        search.mend({*flawed, *filter(self.kept.misses_a_fixed_day, self.problem.included_in)})
        obey(self.kept, self.problem.orders)
        search.fit(everyone)

    def _effort(self, router: Router, system: int) -> float:
        return system_effort(router.problem, self.effort, system, router.dates)

    def _cost(self, router: Router, members: range) -> float:
        """Price a system's dates by all the rules, the overload of the whole workshop included."""
        return sum(router.costs.of_days(task, router.days(task)) for task in members) + float(
            self.shop.overload().sum() * TUNING.highest_price
        )

    def _start_afresh(self, system: int) -> None:
        """Put a system's fresh calendar into the workshop in place of its kept one, and mend it there."""
        members, search = self.problem.members[system], Search(self.fresh)
        for task in members:
            self.shop.release(task)
        self.fresh.book(members)
        self.shop.price[:] = TUNING.highest_price
        unfrozen = _off_their_frozen_dates(self.first.problem, self.fresh.dates, members)
        search.mend({*unfrozen, *self.unknown_to_first.intersection(members)})
        obey(self.fresh, [order for order in self.problem.orders if order.tasks[0] in members])
        search.shed(list(members))

    def try_afresh(self, system: int) -> float:
        """Start a system afresh if that is worth it and breaks no more rules, and return the hours that it saves."""
        members, kept = self.problem.members[system], self._effort(self.kept, system)
        enough, must = TUNING.worth_a_fresh_start * abs(kept), system in self.beyond_mending
        # Mending only adds to the effort of a first calendar, unless tasks may run to their own limits.
        saving, gaps = kept - self._effort(self.fresh, system), self.first.tasks.gaps
        whole = (gaps.aim[members] == gaps.period[members]).all() and not self.problem.tasks.by_itself[members].any()
        if saving < enough and whole and not must:
            return saving
        before, saved = self._cost(self.kept, members), self.kept.save(members)
        self._start_afresh(system)
        saving = kept - self._effort(self.fresh, system)
        # Half the cost of one frozen date is more than any difference in effort, and less than any breach.
        as_sound = self._cost(self.fresh, members) < before + TUNING.frozen / 2
        moved_anyway = _off_their_frozen_dates(self.problem, self.kept.dates, members)
        as_sound &= set(_off_their_frozen_dates(self.problem, self.fresh.dates, members)).issubset(moved_anyway)
        if must or (as_sound and saving >= enough):
            self.renewed.append(system)
            for task in members:
                self.kept.dates[task] = self.fresh.dates[task]
                self.kept.obeyed.pop(task, None)
            self.kept.obeyed |= {task: own for task, own in self.fresh.obeyed.items() if task in members}
        else:
            self.kept.restore(saved)
        return saving if as_sound else 0.0

    def fresh_start(self) -> FreshStart:
        """Try a fresh start in each system that was carried on."""
        members, rank = self.problem.members, self.problem.tasks.rank
        systems = sorted((n for n in members if members[n][0] in self.carried), key=lambda n: rank[members[n]].min())
        savings = {system: max(self.try_afresh(system), 0.0) for system in systems}
        saved = sum(savings[system] for system in self.renewed)
        whole = (
            max(saved + sum(abs(self._effort(self.kept, system)) for system in members), 1e-9)
            if any(savings.values())
            else 1.0
        )
        return FreshStart(self.renewed, saved / whole, (sum(savings.values()) - saved) / whole)


def plan_again(optima: Optima, fresh: Periods, matched: PreviousMatch) -> tuple[Periods, Calendar, FreshStart]:
    """Return the periods and the calendar that go on from a previous plan, given a fresh plan's periods."""
    earlier = PendingWork(optima, matched)
    fresh, first = first_layout(optima, fresh, pending := earlier.first_pending())
    periods, dates = keep_periods(optima, fresh, matched), earlier.dates(first.problem)
    if not len(first.tasks):
        return periods, first, FreshStart([], 0.0, 0.0)
    first = replace(first, problem=replace(first.problem, earlier=dates))

    def problem_of(some: Periods) -> CalendarProblem:
        same = np.array_equal(some.period, fresh.period, equal_nan=True) and np.array_equal(
            some.base, fresh.base, equal_nan=True
        )
        return first.problem if same else replace(calendar_problem(optima, some, pending), earlier=dates)

    kept, carried = _carry_dates_on(first, problem_of(periods), periods, earlier)
    replanning = _Replanning(first, kept, carried, earlier)
    start = replanning.fresh_start()
    periods = renew_periods(periods, fresh, start.renewed)
    anew = np.isin(first.tasks.system, start.renewed)
    final = replace(
        first,
        problem=problem_of(periods) if start.renewed else kept.problem,
        visits=kept.visits | {system: first.visits[system] for system in start.renewed},
        after_horizon=np.where(anew, first.after_horizon, kept.after_horizon),
        levelled={system: found for system, found in first.levelled.items() if not periods.systems[system].continued},
    )
    return periods, finish_calendar(final, replanning.kept, carried), start
