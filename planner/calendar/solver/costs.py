"""Turns the rules into what each date costs one task, apart from the other tasks and the workshop."""

from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from planner.calendar import rules
from planner.calendar.effort import effort_of
from planner.calendar.moments import DAY, midnight
from planner.calendar.problem import CalendarProblem, Window
from planner.calendar.solver.path import GapCosts
from planner.calendar.solver.series import latest_first_service
from planner.calendar.solver.tuning import TUNING
from planner.calendar.windows import last_chance, window_after
from planner.common.arrays import Floats, Ints, kinds, reduce_by_key, take

_EACH_DAY = 0.01  # what a day adds to a limit that is passed, or to a service that is dropped
_EACH_PERIOD = 10  # times its cost, that a gap adds for being out by a whole period
_LATER_WINS = 1e-3  # of a service, over the whole horizon; waste that is put off may never be needed
_MOST_USED = 2  # periods; a task that has rested for longer, as out of season, has no more visits to catch up
_WEEKEND = 3 * DAY  # from a Friday to a Monday
_YEAR = 365 * DAY  # no longer period is the yardstick of how far out a date is
_SHORT_LIMIT = 7 * DAY  # under such a limit, a weekend can call for a gap of under half the period


def _breach(amount: Floats, cost: float, per: float) -> Floats:
    return np.asarray((amount > 0) * cost * (1 + amount / per))


@dataclass(frozen=True)
class _Kind:
    """These cost tables are shared by all tasks with the same gaps and open days. Arrays are by day of the horizon."""

    window: Window
    last_chance: Floats
    shortest: int
    row_of_day: Ints
    breaches: Floats
    waste: Floats
    stretch: Floats
    """By row and gap, as in ``GapCosts``."""


@dataclass(frozen=True)
class TaskCosts:
    """These are one task's costs for each day of the horizon, as ``shortest_path`` takes them."""

    steps: GapCosts
    entry: Floats
    stay: Floats
    leave: Floats
    none: float
    """The cost of having no service in the horizon."""


class Costs:
    """This prices each task's dates by the rules. Its tables are made when they are first asked for."""

    def __init__(self, problem: CalendarProblem, on_grid: list[Floats]) -> None:
        """Prepare to price a problem's dates. ``on_grid`` are each task's dates in the first calendar."""
        self.problem, self.tasks, self.on_grid, effort = problem, problem.tasks, list(on_grid), effort_of(problem)
        unit = max(effort.service.max(), effort.visit)
        self.service, self.visit = effort.service / unit, effort.visit / unit
        self.days: Floats = problem.start + np.arange(problem.day_count, dtype=np.float64) * DAY
        self._end, self._sooner = problem.start + len(self.days) * DAY, _LATER_WINS * np.linspace(1, 0, len(self.days))
        self._closed = cache(lambda number: np.where(problem.open_days[number].holds(self.days), 0.0, np.inf))
        self._first_window = cache(lambda task: take(self._first_windows[0], np.array([task])))
        self._onwards: dict[tuple[int, float, bool], tuple[GapCosts, Floats]] = {}
        self._stiffness, self._usual_visit = 1.0, self.visit
        self._known_until: dict[int, float] = {}
        self._kinds: dict[int, _Kind] = {}
        self._tasks: dict[int, TaskCosts] = {}

    @cached_property
    def _kind_of(self) -> Ints:
        tasks = self.tasks
        flags = tasks.admissible, tasks.held_by_limit, tasks.routine, tasks.grid.timed, tasks.open_days
        return kinds(*vars(tasks.gaps).values(), *flags, np.where(self.problem.has_terms, np.arange(len(tasks)), -1))[1]

    @cached_property
    def _sets_the_visits(self) -> np.ndarray:
        """Return the tasks that have their system's shortest period."""
        system, aim = self.tasks.system, self.tasks.gaps.aim
        return np.asarray(aim == reduce_by_key(np.minimum, aim, system, system[-1] + 1, np.inf)[system])

    @cached_property
    def _first_windows(self) -> tuple[Window, Floats]:
        """Return the first windows as the search takes them, and the last chance in each."""
        window, every = self.tasks.start.window, np.arange(len(self.tasks))
        start = self.tasks.start
        # A task without a date has one period to be spread over, and stays in the horizon.
        spread = np.where(
            start.at_once, window.aim, np.maximum(start.counted_from + self.tasks.gaps.period, window.aim)
        )
        undated = np.minimum(latest_first_service(self.problem), np.where(np.isnan(start.since), spread, np.inf))
        window = replace(window, soft_max=np.minimum(window.soft_max, np.where(start.dated, np.inf, undated)))
        # One that runs to its own limit does so from its first service on.
        to_limit = (self.tasks.gaps.aim > self.tasks.gaps.period) & start.dated & ~self.problem.has_terms
        own_aim = np.fmax(window.aim, np.minimum(start.own_due, window.hard_max))
        window = replace(window, aim=np.where(to_limit, own_aim, window.aim))
        return window, last_chance(self.problem, every, window)

    def _breaches(self, task: int, window: Window, last: Floats, date: Floats) -> Floats:
        """Price the rules above effort, for dates in these windows."""
        gaps, tenth = self.tasks.gaps, min(self.tasks.gaps.period[task], _YEAR) / _EACH_PERIOD
        outside = (rules.too_late(window, date) + rules.too_early(window, date)) * self.tasks.admissible[task]
        cost = _breach(rules.dropped(last, date), TUNING.dropped, DAY / _EACH_DAY)
        cost += _breach(outside + rules.under_half_period(window, date), TUNING.inadmissible, tenth)
        if np.isfinite(window.hard_max).any():
            cost += _breach(rules.past_limit(window, date), TUNING.limit, DAY / _EACH_DAY)
            cost += rules.inside_margin(window, gaps.margin[task], date) * (TUNING.margin / DAY)
        return cost + _breach(rules.under_minimum(window, date), TUNING.minimum, DAY / _EACH_DAY)

    def _waste(self, task: int, window: Window, date: Floats) -> Floats:
        linear = self.tasks.held_by_limit[task] or self.tasks.routine[task]
        once = task in self.problem.terms and self.problem.terms[task].once
        return rules.life_thrown_away(window, _YEAR if once else self.tasks.gaps.aim[task], linear, date)

    def _stretch(self, task: int, window: Window, date: Floats) -> Floats:
        """Return the share of a period by which a service is put off. Up to a limit that sets it, that is no fault."""
        chosen = self.tasks.routine[task] or not self.tasks.held_by_limit[task]
        return np.asarray(np.fmax(date - window.aim, 0) / self.tasks.gaps.aim[task] * chosen)

    def _effort(self, task: int, waste: Floats, stretch: Floats) -> Floats:
        """Price early and late dates. A stretched period pays back the work that it saves, so that it gains nothing."""
        saved = (
            self.visit * self._sets_the_visits[task] if self.tasks.routine[task] else self.visit + self.service[task]
        )
        return np.asarray(self.service[task] * waste + saved * stretch)

    def _gap_lengths(self, task: int, window: Window, last: Floats) -> Ints:
        """Return the gaps that a step can have, in days: from half the period to the last day that is any use."""
        days = self.problem.open_days[self.tasks.open_days[task]]
        since = days.holds(self.days)
        shortest = np.ceil((window.half_period - self.days)[since].min(initial=self.tasks.gaps.period[task]) / DAY)
        longest = (days.on_or_after(np.minimum(window.hard_max, last)) - self.days)[since].max(initial=0) // DAY
        if (terms := self.problem.terms.get(task)) and terms.due_dates:
            shortest = (self.tasks.gaps.period[task] / 2) // DAY
        shortest = 1 if self.tasks.gaps.longest[task] < _SHORT_LIMIT else max(shortest, 1)
        return np.arange(min(shortest, len(self.days)), min(longest + 1, len(self.days))).astype(np.int64)

    def _kind(self, task: int) -> _Kind:
        if (found := self._kinds.get(number := int(self._kind_of[task]))) is None:
            same = np.full(len(self.days), task)
            window = window_after(self.problem, same, self.days)
            last = last_chance(self.problem, same, window)
            example, row_of_day = kinds(*(bound - self.days for bound in (*vars(window).values(), last)))
            lengths, rows = self._gap_lengths(task, window, last), take(window, example[:, None])
            dates = self.days[example, None] + lengths * DAY
            breaches, waste = self._breaches(task, rows, last[example, None], dates), self._waste(task, rows, dates)
            stretch = self._stretch(task, rows, dates)
            shortest = int(lengths[0]) if len(lengths) else len(self.days)
            found = self._kinds[number] = _Kind(window, last, shortest, row_of_day, breaches, waste, stretch)
        return found

    def after(self, task: int, since: Ints, date: Floats) -> Floats:
        """Price services on these dates, each after one on that day."""
        kind = self._kind(task)
        window = take(kind.window, since)
        effort = self._effort(task, self._waste(task, window, date), self._stretch(task, window, date))
        return self._breaches(task, window, kind.last_chance[since], date) + effort

    def first(self, task: int, date: Floats) -> Floats:
        """Price these dates as the task's first service.

        One that is past its limit already waits for room in the workshop, and the longest overdue waits least.
        """
        last = self._first_windows[1]
        window, opens = self._first_window(task), self.problem.open_days[self.tasks.open_days[task]].first
        waiting: Floats | float = 0.0
        if (overdue := opens - window.hard_max[0]) > 0:
            window = replace(window, hard_max=np.array([np.inf]))
            waiting = TUNING.backlog * (1 + min(overdue / self.tasks.own[task], 1)) * (date - opens) / DAY
        share = 1 if self.tasks.start.dated[task] else TUNING.undated
        effort = self._effort(task, share * self._waste(task, window, date), self._stretch(task, window, date))
        return np.asarray(self._breaches(task, window, last[task], date) + waiting + effort)

    def best_date(self, task: int, window: Window, not_before: float) -> Floats:
        """Return the best date in each window that is not before this moment, whatever the workshop holds."""
        latest = np.minimum(np.minimum(window.aim, window.soft_max), window.hard_max - self.tasks.gaps.margin[task])
        (earliest,) = self.problem.open_days[self.tasks.open_days[task]].on_or_after(np.array([not_before]))
        return np.asarray(np.maximum(latest, earliest))

    def _keeping_earlier_dates(self, task: int) -> Floats:
        """Price each day by the previous plan. Missed work is welcome on any day up to the task's next date."""
        problem, cost = self.problem, np.zeros(len(self.days))
        if (earlier := problem.earlier.dates.get(task)) is None:
            return cost
        until = self._known_until.get(task, np.inf)
        dates, freeze_end = midnight(earlier[earlier < until]), min(problem.earlier.freeze_end, until)
        cost += TUNING.frozen * rules.moved_in_freeze(dates, freeze_end, self.days)
        coming = dates[(dates >= problem.start) & (dates < problem.end)]
        if len(dates) and dates[0] < problem.start:
            waiting = self.days < coming.min(initial=freeze_end)
            cost[waiting] = TUNING.missed * (self.days[waiting] - problem.start) / self.tasks.gaps.period[task]
        beyond = TUNING.steady * self.visit
        if not (self.tasks.routine[task] or self.tasks.held_by_limit[task]):
            # Gaps that days off have made uneven are no reason to leave a date.
            beyond += (self.visit + self.service[task]) * min(_WEEKEND / self.tasks.gaps.aim[task], 1)
        steady = task in problem.earlier.steady
        cost[problem.day_numbers(coming)] = -np.where(coming < freeze_end, TUNING.frozen, beyond * steady)
        return cost

    def _day_costs(self, task: int) -> Floats:
        share = self._sooner + (TUNING.counted * self.tasks.held_by_limit[task] + TUNING.on_grid)
        share[self.problem.day_numbers(self.on_grid[task])] -= TUNING.on_grid
        closed: Floats = self._closed(self.tasks.open_days[task])
        return np.asarray(self.service[task] * share + self._keeping_earlier_dates(task) + closed)

    def _gap_costs(self, task: int) -> tuple[GapCosts, Floats]:
        """Return what each gap costs, and being the last service. Tasks of one kind and size share them."""
        key = int(self._kind_of[task]), float(self.service[task]), bool(self._sets_the_visits[task])
        if (found := self._onwards.get(key)) is None:
            kind, end = self._kind(task), self._end
            leave = self.after(task, np.arange(len(self.days)), self.best_date(task, kind.window, end))
            # The visit that is next needed beyond the horizon counts for as much of it as is used up by then.
            used_up = np.minimum((end - self.days) / self.tasks.gaps.aim[task], _MOST_USED)
            steps = GapCosts(
                kind.shortest,
                kind.breaches + self._stiffness * self._effort(task, kind.waste, kind.stretch),
                kind.row_of_day,
            )
            found = self._onwards[key] = steps, leave + self.visit * self._sets_the_visits[task] * used_up
        return found

    def of(self, task: int) -> TaskCosts:
        """Return all the tables of one task."""
        if (found := self._tasks.get(task)) is None:
            steps, leave = self._gap_costs(task)
            first = self.first(task, np.append(self.days, self.best_date(task, self._first_window(task), self._end)))
            found = self._tasks[task] = TaskCosts(steps, first[:-1], self._day_costs(task), leave, float(first[-1]))
        return found

    def stiffen(self, stiff: bool) -> None:
        """Make uneven gaps and visits far dearer, or make them as they were."""
        self._stiffness = TUNING.stiffness if stiff else 1.0
        self.visit = self._usual_visit * (TUNING.stiff_visits if stiff else 1.0)
        self._onwards, self._tasks = {}, {}

    def forget_from(self, task: int, moment: float) -> None:
        """Stop preferring a task's earlier dates from this moment on, as they follow from a service that has moved."""
        self._known_until[task] = min(self._known_until.get(task, np.inf), moment)
        self.on_grid[task] = self.on_grid[task][self.on_grid[task] < moment]
        self._tasks.pop(task, None)

    def of_days(self, task: int, days: Ints) -> float:
        """Price a whole chain of services. A closed day, which only the user can order, costs like a limit."""
        own = self.of(task)
        if not len(days):
            return own.none
        column = days[1:] - days[:-1] - own.steps.shortest
        if ((column >= 0) & (column < own.steps.costs.shape[1])).all():
            gaps = own.steps.costs[own.steps.row_of_day[days[:-1]], column]
        else:
            gaps = self.after(task, days[:-1], self.days[days[1:]])
        return float(
            own.entry[days[0]] + gaps.sum() + np.minimum(own.stay[days], TUNING.limit).sum() + own.leave[days[-1]]
        )

    def of_leaving(self, task: int, days: Ints, day: int) -> float:
        """Estimate the least that it costs to move one service to another day, or 0 if none is on this one."""
        own, place = self.of(task), int(np.searchsorted(days, day))
        if place == len(days) or days[place] != day:
            return 0.0
        if place:
            gaps, first = own.steps.costs[own.steps.row_of_day[days[place - 1]]], days[place - 1] + own.steps.shortest
            options = own.stay[first : first + len(gaps)] + gaps[: max(len(self.days) - first, 0)]
        else:
            options, first = own.entry + own.stay, 0
        if not 0 <= day - first < len(options):
            return 0.0
        here, options[day - first] = options[day - first], np.inf
        return float(min(options.min(), own.leave[days[place - 1]] if place else own.none) - here)
