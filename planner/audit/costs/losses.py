"""What a choice of periods loses against each asset's own optimum."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.common.arrays import ALL, Floats, Ints, Rows
from planner.common.durations import HOURS_PER_YEAR
from planner.periods.optima import Optima
from planner.reliability.burden import availability, threshold, unavailability
from planner.reliability.fleet import Figures
from planner.reliability.models import MODEL_NAMES


@dataclass(frozen=True)
class Totals:
    """These are a system's figures, summed over the assets that have them. A figure that none has is NaN."""

    availability: float
    downtime: float
    """Hours a year, summed over all units."""
    cost: float
    """Money a year."""


def known_sum(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(known.sum()) if len(known) else np.nan


def spending(optima: Optima, figures: Figures, periods: Floats, rows: Rows = ALL) -> Figures:
    """Return the downtime and the money that each row takes in an hour, with the stops of ``fixed`` tasks.

    The units of a group share its downtime.
    """
    spent = Figures(unavailability(figures.downtime_ratio), figures.cost_rate)
    if (grouped := optima.fleet.grouped[rows]).any():
        share = optima.fleet.unavailability(periods, figures.downtime_ratio, rows) / optima.assets.quantity[rows]
        spent = spent._replace(downtime_ratio=np.where(grouped, share, spent.downtime_ratio))
    if (fixed := optima.fleet.fixed[rows]).any():
        with np.errstate(divide="ignore", invalid="ignore"):
            return Figures(*np.where(fixed, optima.fleet.fixed_burdens(periods, rows), spent))
    return spent


def _excess(spent: Floats, least: Floats) -> Floats:
    return np.where(np.abs(spent - least) < 1e-12 * least, 0.0, spent - least)


class Losses:
    """This compares each asset at a given period with the same asset at its own optimum.

    An asset whose period is NaN stays at its optimum, or at the limit if it is off the calendar.
    """

    def __init__(self, optima: Optima, period: Floats, figures: Figures | None = None) -> None:
        self.optima, self.period, self.best = optima, period, optima.optimum.figures
        figures = figures or optima.fleet.figures(period)
        self.figures = Figures(
            *(np.where(np.isnan(period), best, own) for best, own in zip(self.best, figures, strict=True))
        )

    @cached_property
    def spent(self) -> Figures:
        return spending(
            self.optima, self.figures, np.where(np.isnan(self.period), self.optima.optimum.period, self.period)
        )

    @cached_property
    def least_spent(self) -> Figures:
        return spending(self.optima, self.best, self.optima.optimum.period)

    @cached_property
    def _log_availability(self) -> Floats:
        """Return the logarithm of each row's availability, with all its units taken together."""
        quantity, grouped = self.optima.assets.quantity, self.optima.fleet.grouped
        found = -quantity * np.log1p(self.figures.downtime_ratio)
        if grouped.any():
            found[grouped] = np.log1p(-np.minimum((quantity * self.spent.downtime_ratio)[grouped], 1 - 1e-16))
        return found

    @property
    def unavailability(self) -> Floats:
        """Return the share of the time in which each row, with all its units, cannot do its job."""
        return -np.expm1(self._log_availability)

    def totals(self, system: Ints) -> list[Totals]:
        """Add up the figures of each system. ``system`` gives the number of each row's system."""
        hours, money = HOURS_PER_YEAR * self.optima.assets.quantity * np.array(self.spent)
        logs, hours, money = (
            np.where(
                np.bincount(system, ~np.isnan(values)) > 0,
                np.bincount(system, np.where(np.isnan(values), 0, values)),
                np.nan,
            )
            for values in (self._log_availability, hours, money)
        )
        return list(map(Totals, np.exp(logs).tolist(), hours.tolist(), money.tolist()))

    @property
    def availability(self) -> Floats:
        return availability(self.figures.downtime_ratio)

    @property
    def availability_best(self) -> Floats:
        return availability(self.best.downtime_ratio)

    @property
    def threshold(self) -> Floats:
        """Return the worst admissible availability or cost rate: μ·Kmax or Cmin/μ, or what --max-loss allows."""
        settings = self.optima.settings
        burden = threshold(self.best.burden(settings.criterion), settings.mu, settings.criterion, settings.max_loss)
        return burden if settings.criterion == "cost" else availability(burden)

    @cached_property
    def _extra_share(self) -> Floats:
        return _excess(self.spent.downtime_ratio, self.least_spent.downtime_ratio)

    @property
    def availability_loss(self) -> Floats:
        """Return the availability that one unit of each row loses against its optimum."""
        return _excess(unavailability(self.figures.downtime_ratio), unavailability(self.best.downtime_ratio))

    @cached_property
    def extra_downtime(self) -> Floats:
        return HOURS_PER_YEAR * self._extra_share * self.optima.assets.quantity

    @cached_property
    def extra_cost(self) -> Floats:
        return HOURS_PER_YEAR * _excess(self.spent.cost_rate, self.least_spent.cost_rate) * self.optima.assets.quantity

    @property
    def downtime_ratio(self) -> Floats:
        """Return each row's planned downtime divided by its downtime at the optimum."""
        return _ratio(self.spent.downtime_ratio, self.least_spent.downtime_ratio)

    @cached_property
    def burden_ratio(self) -> Floats:
        """Return each row's burden divided by its least; for a ``fixed`` task, how many times too often it is done."""
        criterion, fleet = self.optima.settings.criterion, self.optima.fleet
        ratio = _ratio(self.figures.burden(criterion), self.best.burden(criterion))
        return np.where(
            fleet.fixed | fleet.equipment.least_work, _ratio(self.optima.optimum.period, self.period), ratio
        )

    @cached_property
    def worst_first(self) -> Ints:
        extra = self.extra_cost if self.optima.settings.criterion == "cost" else self.extra_downtime
        return np.argsort(-np.nan_to_num(extra, nan=-np.inf), kind="stable")

    @cached_property
    def availability_strict(self) -> Floats:
        """Return the strict model's availability for the rows that the published duty-cycle form flatters."""
        fleet = self.optima.fleet
        rows = np.flatnonzero((fleet.equipment.model == MODEL_NAMES.index("duty-cycle")) & (fleet.equipment.duty < 1))
        strict = fleet.variant(rows, model=np.full(len(rows), MODEL_NAMES.index("duty-cycle-strict")))
        result = np.full(fleet.size, np.nan)
        periods = np.where(np.isnan(self.period), self.optima.optimum.period, self.period)
        result[rows] = availability(strict.figures(periods[rows]).downtime_ratio)
        return result

    @cached_property
    def availability_current(self) -> Floats:
        return availability(self.optima.fleet.figures(self.optima.assets.practice.period).downtime_ratio)


def _ratio(top: Floats, bottom: Floats) -> Floats:
    return np.divide(top, bottom, out=np.full_like(top, np.nan), where=bottom > 1e-30)
