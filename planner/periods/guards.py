"""The rules that keep a row near today's period where its figures do not justify leaving it."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from planner.common.arrays import Floats, Ints, Mask, compact
from planner.common.durations import HOURS_PER_MONTH, SLACK
from planner.inventory.assets import Assets
from planner.periods.from_logs import advise, routine_interval
from planner.periods.guarded_periods import GuardedPeriods, Step
from planner.periods.multiples import Ladder, Needs
from planner.reliability.fleet import Equipment, Figures, Fleet, Optimum
from planner.reliability.optimiser import Status
from planner.settings import Settings


class _Guards:
    """This applies the guards one after another. Each sees the periods that those before it have left."""

    def __init__(self, assets: Assets, fleet: Fleet, optimum: Optimum, settings: Settings) -> None:
        self.assets, self.fleet, self.optimum, self.settings = assets, fleet, optimum, settings
        self.steps, self.today = (
            GuardedPeriods.none(fleet.size),
            np.clip(assets.practice.period, fleet.shortest, fleet.longest),
        )

    def _own(self, rows: Ints) -> tuple[Floats, Floats, Floats]:
        """Return the rows' periods and the ends of their intervals as they stand."""
        steps, (low, high) = self.steps, self.optimum.intervals[self.settings.mu]
        guarded = ~np.isnan(steps.period[rows])
        return (
            np.where(guarded, steps.period[rows], self.optimum.period[rows]),
            np.where(guarded, steps.low[rows], low[rows]),
            np.where(guarded, steps.high[rows], high[rows]),
        )

    def _hold(self, rows: Ints, step: Step) -> None:
        interval = routine_interval(self.today[rows], self.fleet.equipment.tolerance[rows], self.fleet, rows)
        self.steps.put(rows, step, self.today[rows], interval)
        self.steps.fallback[rows] = self.today[rows]

    def _narrow(self, rows: Ints, shortest: Floats | float, longest: Floats) -> None:
        period, low, high = self._own(rows)
        self.steps.put(rows, self.steps.step[rows], period, (np.maximum(low, shortest), np.minimum(high, longest)))
        self.steps.cap[rows] = np.fmin(self.steps.cap[rows], np.maximum(longest, period))
        self.steps.fallback[rows] = self.today[rows]

    def never_stop_a_logged_service(self) -> None:
        """Keep a service that a log's site does today, even if the row's stated figures see no use in it."""
        stops = (self.optimum.status == Status.RUN_TO_FAILURE) & ~self.steps.guarded
        self._hold(np.flatnonzero(stops & self.assets.practice.logged & (self.today > 0)), Step.NOT_STOPPED)

    def never_lengthen_an_unjudged_test(self) -> None:
        """Keep a row whose target cannot be judged or met at today's period, or at a shorter one."""
        rows = np.flatnonzero(self.assets.practice.unjudged & (self.today > 0))
        rows = rows[self.optimum.status[rows] != Status.CONTINUOUS]
        self._hold(rows[self._own(rows)[0] > self.today[rows] * (1 + SLACK)], Step.UNJUDGED)
        self._narrow(rows, 0.0, self.today[rows])

    def never_lengthen_on_a_doubted_life(self) -> None:
        """Keep a row whose stated life the log shows to be far too long at today's period, or at a shorter one."""
        rows = np.flatnonzero(self.assets.practice.overrated & (self.today > 0))
        rows = rows[self.optimum.status[rows] != Status.CONTINUOUS]
        self._hold(rows[self._own(rows)[0] > self.today[rows] * (1 + SLACK)], Step.DOUBTED)

    def never_add_downtime_to_a_group(self) -> None:
        """Keep a redundant group to the periods at which it is down no more than today. A target says so itself."""
        equipment = self.fleet.equipment
        spared = (equipment.needed < equipment.quantity) & np.isnan(equipment.target) & equipment.has_times
        rows = np.flatnonzero(spared & (self.today > 0) & (self.optimum.status != Status.CONTINUOUS))
        if not len(rows):
            return
        today = self.today[rows]
        share = self.fleet.unavailability(today, self.fleet.figures(today, rows).downtime_ratio, rows)
        _, shortest, longest = self.fleet.variant(rows, target=share).meeting_targets()
        shortest, longest = np.fmin(shortest, today), np.fmax(longest, today)
        period = self._own(rows)[0]
        self._hold(rows[(period < shortest) | (period > longest)], Step.FOR_GROUP)
        self._narrow(rows, shortest, longest)


class GuardedFleet(Fleet):
    """In this fleet, a guarded row keeps its guarded period and interval, whatever μ it is solved for."""

    def __init__(self, equipment: Equipment, steps: GuardedPeriods) -> None:
        super().__init__(equipment)
        self._steps = steps

    def guarded(self, optimum: Optimum, criterion: str) -> Optimum:
        """Return the optimum of the formulas with the guarded rows' own periods in it."""
        steps, guarded = self._steps, self._steps.guarded
        figures = Figures(*np.where(guarded, self.figures(steps.period), optimum.figures))
        burden = np.where(self.fixed, self.fixed_burdens(steps.period).burden(criterion), figures.burden(criterion))
        status = np.where(np.isfinite(steps.period), Status.SCHEDULED, Status.RUN_TO_FAILURE)
        return replace(
            optimum,
            status=np.where(guarded, status, optimum.status),
            period=np.where(guarded, steps.period, optimum.period),
            burden=np.where(guarded, burden, optimum.burden),
            figures=figures,
            intervals={
                mu: (np.where(guarded, steps.low, low), np.where(guarded, steps.high, high))
                for mu, (low, high) in optimum.intervals.items()
            },
            rival=np.where(guarded, np.nan, optimum.rival),
            wants_min_period=optimum.wants_min_period & ~guarded,
        )

    def optimise(
        self,
        criterion: str,
        mus: Sequence[float],
        max_loss: float | None = None,
        advance: Callable[[float], None] = lambda share: None,
    ) -> Optimum:
        return self.guarded(super().optimise(criterion, mus, max_loss, advance), criterion)


def _as_routines(assets: Assets, steps: GuardedPeriods, routine: Mask) -> Assets:
    """Make the held rows routines, and keep a period in calendar months if today's is and it comes to whole ones."""
    months = np.where(np.isfinite(steps.period), steps.period, 0) / HOURS_PER_MONTH
    monthly = (assets.practice.months > 0) & (months > 0.5) & (np.abs(months - np.rint(months)) < SLACK)
    equipment = replace(assets.equipment, routine=np.where(routine, steps.period, assets.equipment.routine))
    return replace(
        assets,
        equipment=equipment,
        routine_months=np.where(monthly, np.rint(months), assets.routine_months).astype(np.int64),
    )


def with_guards(
    assets: Assets, fleet: Fleet, optimum: Optimum, settings: Settings
) -> tuple[Assets, Fleet, Optimum, GuardedPeriods]:
    """Apply every guard to the optimum of the formulas. A row that keeps today's period becomes a routine."""
    guards = _Guards(assets, fleet, optimum, settings)
    advise(steps := guards.steps, assets, fleet, settings)
    guards.never_stop_a_logged_service()
    guards.never_lengthen_an_unjudged_test()
    guards.never_lengthen_on_a_doubted_life()
    guards.never_add_downtime_to_a_group()
    if not steps.guarded.any():
        return assets, fleet, optimum, compact(steps, fleet.size)
    assets = _as_routines(assets, steps, steps.held & (steps.period < fleet.longest))
    fleet = GuardedFleet(assets.equipment, steps)
    return assets, fleet, fleet.guarded(optimum, settings.criterion), steps


def _nearest(ratio: Floats, least: Floats, most: Floats, ladder: Ladder) -> Floats:
    """Return the multiple nearest to each ratio that is at most ``most``, and if it can be, at least ``least``."""
    below, above = np.minimum(ladder.at_most(ratio), most), np.minimum(ladder.at_least(ratio), most)
    too_short = (below == 0) | (below < least * (1 - SLACK))
    return np.where(too_short | (above - ratio < ratio - below), above, below)


def safest_multiples(steps: GuardedPeriods, rows: Ints, needs: Needs, base: Floats, ladder: Ladder) -> Floats:
    """Return the multiples of guarded rows that have no admissible one, within their caps.

    That is one that still gains over today's period, and otherwise the nearest to today's.
    """
    most = ladder.at_most(np.fmin(steps.cap[rows], needs.longest) / base)
    most = np.where(most > 0, most, ladder.at_least(np.ones(len(rows))))
    as_today = _nearest(steps.fallback[rows] / base, needs.shortest / base, most, ladder)
    least, longest = (np.nan_to_num(ends[rows]) / base for ends in (steps.gain_low, steps.gain_high))
    gaining = _nearest(steps.period[rows] / base, least, np.minimum(most, ladder.at_most(longest)), ladder)
    return np.where((gaining > 0) & (gaining >= least * (1 - SLACK)), gaining, as_today)
