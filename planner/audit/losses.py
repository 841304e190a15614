"""What a choice of periods loses against each asset's own optimum."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.common.arrays import Floats, Ints
from planner.common.durations import HOURS_PER_YEAR
from planner.periods.optima import Optima
from planner.reliability.burden import availability, unavailability
from planner.reliability.fleet import Figures
from planner.reliability.models import MODEL_NAMES


@dataclass(frozen=True)
class Totals:
    """A system's figures over the assets that have them; NaN if none has."""

    availability: float
    downtime: float
    """Hours a year, summed over all units."""
    cost: float
    """Money a year."""


def known_sum(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(known.sum()) if len(known) else np.nan


class Losses:
    """An asset whose period is NaN stays at its optimum, or at the limit if it is off the calendar."""

    def __init__(self, optima: Optima, period: Floats, figures: Figures | None = None) -> None:
        self.optima, self.period, self.best = optima, period, optima.optimum.figures
        figures = figures or optima.fleet.figures(period)
        self.figures = Figures(
            *(np.where(np.isnan(period), best, own) for best, own in zip(self.best, figures, strict=True))
        )

    def totals(self, rows: Ints) -> Totals:
        ratio, quantity = self.figures.downtime_ratio[rows], self.optima.assets.quantity[rows]
        return Totals(
            float(np.exp(-known_sum(quantity * np.log1p(ratio)))),
            HOURS_PER_YEAR * known_sum(quantity * unavailability(ratio)),
            HOURS_PER_YEAR * known_sum(quantity * self.figures.cost_rate[rows]),
        )

    @property
    def availability(self) -> Floats:
        return availability(self.figures.downtime_ratio)

    @property
    def availability_best(self) -> Floats:
        return availability(self.best.downtime_ratio)

    @property
    def threshold(self) -> Floats:
        """μ·Kmax, or Cmin/μ under the cost criterion."""
        settings = self.optima.settings
        return (
            self.best.cost_rate / settings.mu if settings.criterion == "cost" else self.availability_best * settings.mu
        )

    @cached_property
    def availability_loss(self) -> Floats:
        loss = unavailability(self.figures.downtime_ratio) - unavailability(self.best.downtime_ratio)
        return np.where(np.abs(loss) < 1e-12 * self.best.downtime_ratio, 0.0, loss)

    @property
    def extra_downtime(self) -> Floats:
        return HOURS_PER_YEAR * self.availability_loss * self.optima.assets.quantity

    @property
    def extra_cost(self) -> Floats:
        extra = self.figures.cost_rate - self.best.cost_rate
        return (
            HOURS_PER_YEAR
            * np.where(np.abs(extra) < 1e-12 * self.best.cost_rate, 0.0, extra)
            * self.optima.assets.quantity
        )

    @property
    def downtime_ratio(self) -> Floats:
        """Planned downtime over the downtime at the optimum."""
        return _ratio(unavailability(self.figures.downtime_ratio), unavailability(self.best.downtime_ratio))

    @property
    def burden_ratio(self) -> Floats:
        criterion = self.optima.settings.criterion
        return _ratio(self.figures.burden(criterion), self.best.burden(criterion))

    @cached_property
    def worst_first(self) -> Ints:
        extra = self.extra_cost if self.optima.settings.criterion == "cost" else self.extra_downtime
        return np.argsort(-np.nan_to_num(extra, nan=-np.inf), kind="stable")

    @cached_property
    def availability_strict(self) -> Floats:
        """Where the published duty-cycle form flatters, the strict figure at the same period."""
        fleet = self.optima.fleet
        rows = np.flatnonzero((fleet.equipment.model == MODEL_NAMES.index("duty-cycle")) & (fleet.equipment.duty < 1))
        strict = fleet.variant(rows, model=np.full(len(rows), MODEL_NAMES.index("duty-cycle-strict")))
        result = np.full(fleet.size, np.nan)
        periods = np.where(np.isnan(self.period), self.optima.optimum.period, self.period)
        result[rows] = availability(strict.figures(periods[rows]).downtime_ratio)
        return result

    @cached_property
    def availability_current(self) -> Floats:
        return availability(self.optima.fleet.figures(self.optima.assets.current_period).downtime_ratio)


def _ratio(top: Floats, bottom: Floats) -> Floats:
    return np.divide(top, bottom, out=np.full_like(top, np.nan), where=bottom > 1e-30)
