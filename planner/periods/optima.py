"""Each asset's own best period and interval: what ``plan`` and ``audit`` both start from."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.common.arrays import ALL, Floats, Ints, Mask, Rows, take
from planner.common.durations import HOURS_PER_MONTH, SLACK
from planner.common.progress import announce
from planner.inventory.assets import Assets
from planner.inventory.loading import Inventory
from planner.periods.guarded_periods import GuardedPeriods
from planner.periods.guards import with_guards
from planner.reliability.fleet import Fleet, Optimum
from planner.reliability.optimiser import Status
from planner.settings import Settings


@dataclass(frozen=True)
class Optima:
    inventory: Inventory
    kept: Ints
    """The rows of the inventory that the arrays here hold."""
    assets: Assets
    fleet: Fleet
    optimum: Optimum
    steps: GuardedPeriods

    @property
    def settings(self) -> Settings:
        return self.inventory.settings

    @property
    def interval(self) -> tuple[Floats, Floats]:
        return self.optimum.intervals[self.settings.mu]

    @cached_property
    def close_interval(self) -> tuple[Floats, Floats]:
        """Return the part of each interval in which the default base should offer a multiple."""
        return self.steps.close_part(*self.interval)

    def outside(self, period: Floats, rows: Rows = ALL) -> tuple[Mask, Mask]:
        """Tell which of these periods are too short for their intervals, and which too long. NaN is neither."""
        low, high = self.interval
        return period < low[rows] * (1 - SLACK), period > high[rows] * (1 + SLACK)

    @cached_property
    def scheduled(self) -> Mask:
        return np.asarray(self.optimum.status == Status.SCHEDULED)

    @cached_property
    def must_be_admitted(self) -> Mask:
        """Return the rows for whose interval the default base gives way."""
        return np.asarray(self.fleet.routine | self.steps.guarded)

    @property
    def own_period(self) -> Floats:
        """Return each asset's own best period T*, or NaN for an asset that is off the calendar."""
        return np.where(self.scheduled, self.optimum.period, np.nan)

    @cached_property
    def own_months(self) -> Ints:
        """Return T* in calendar months where a limit or a routine in months sets it, and else 0."""
        own = self.fleet.routine | (self.assets.routine_months > 0)
        months = np.where(own, self.assets.routine_months, self.assets.longest.months)
        return np.where(np.abs(months * HOURS_PER_MONTH - self.optimum.period) < SLACK * HOURS_PER_MONTH, months, 0)

    @cached_property
    def _labour_for_stop(self) -> Floats:
        """Return the labour hours that stand in for a blank stop, where --base optimal weighs stops against visits."""
        weighed = self.settings.base == "optimal" and self.settings.criterion == "availability"
        blank = weighed & self.fleet.fixed & (self.fleet.equipment.stop == 0)
        return np.where(blank, self.assets.labour / self.assets.quantity * self.fleet.equipment.in_season, 0.0)

    @cached_property
    def least_burden(self) -> Floats:
        """Return what ``burden_at`` gives at each asset's own best period."""
        stand_in = self._labour_for_stop
        return self.optimum.burden + np.divide(stand_in, self.optimum.period, out=0 * stand_in, where=stand_in > 0)

    def burden_at(self, periods: Floats, rows: Ints) -> Floats:
        """Return the rows' burdens at these periods. A routine, or a row run to a target, is best at its own."""
        burden = self._burden_at(periods, rows)
        if (paced := self.fleet.routine[rows] | self.fleet.equipment.least_work[rows]).any():
            off = np.abs(periods / self.optimum.period[rows] - 1)
            burden = np.where(paced, np.nan_to_num(self.least_burden[rows]) * (1 + off) + 1e-15 * off, burden)
        return burden

    def limit_name(self, row: int) -> str:
        """Say what caps a row's period, in words that can follow 'its'."""
        return "target's limit" if self.assets.target_period[row] <= self.fleet.longest[row] else "limit"

    def _burden_at(self, periods: Floats, rows: Ints) -> Floats:
        criterion, fixed = self.settings.criterion, self.fleet.fixed[rows]
        if not fixed.any():
            return self.fleet.figures(periods, rows).burden(criterion)
        stops = self.fleet.fixed_burdens(periods, rows).burden(criterion) + self._labour_for_stop[rows] / periods
        return stops if fixed.all() else np.where(fixed, stops, self.fleet.figures(periods, rows).burden(criterion))


def find_optima(inventory: Inventory) -> Optima:
    """Solve the valid rows. One that cannot be solved becomes an invalid row, and spoils no other."""
    settings = inventory.settings
    while True:
        kept = inventory.valid_rows()
        assets = inventory.assets if len(kept) == len(inventory.table) else take(inventory.assets, kept)
        fleet = Fleet(assets.equipment)
        optimum = fleet.optimise(
            settings.criterion,
            [settings.mu],
            settings.max_loss,
            lambda share: announce("Finding the best periods", share),
        )
        if optimum.solved.all():
            assets, fleet, optimum, steps = with_guards(assets, fleet, optimum, settings)
            optimum.status[assets.timing.once & (optimum.status == Status.NO_DATA)] = Status.DONE
            optimum.status[assets.timing.retired] = Status.RETIRED
            return Optima(inventory, kept, assets, fleet, optimum, steps)
        message = "No optimum could be computed from this row's figures. Check their sizes and units."
        inventory = inventory.refuse_rows(kept[~optimum.solved], message)
