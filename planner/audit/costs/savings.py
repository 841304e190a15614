"""What the plan gains over today's periods, and how far records leave that open."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from planner.audit.costs.losses import Losses, known_sum
from planner.common.arrays import Floats, Ints, Mask
from planner.common.durations import HOURS_PER_YEAR
from planner.inventory.scenarios import Scenarios, Trial
from planner.periods.optima import Optima
from planner.reliability.burden import unavailability
from planner.reliability.posterior import HIGH, LOW

_WIDENING = 1.5
"""The posterior knows only the doubt within one law. The law's form and the log's dirt are in doubt too. At
simulated sites, the 80% interval holds the true saving about eight times in ten once it is this much wider."""
_LEAST_ERROR = 0.1  # of a pool's saving. However long its log, a formula is no nearer than this to the real calendar
_DISAGREEMENT = 2.0  # a model that is further than this factor from the log's own total cannot be trusted with a saving
_MATERIAL = 0.1  # unless the rows in the log make less than this share of the saving


class Disagreement(NamedTuple):
    """The model and the log give these two yearly figures for today's burden of the logged rows."""

    modelled: float
    recorded: float


@dataclass(frozen=True)
class Spread:
    """This holds the yearly saving of the rows that rest on records, under each plausible law."""

    rows: Ints
    pool: Ints
    by_law: Floats
    saving: Floats

    def margins(self, group: Ints, size: int) -> tuple[Floats, Floats]:
        """Return how far each group's saving may fall and rise. ``group`` numbers every row of the fleet from 0.

        The rows of one pool err together. Pools err apart, so their margins add in squares.
        """
        if not len(self.rows):
            return np.full(size, np.nan), np.full(size, np.nan)
        sums = pd.DataFrame(np.column_stack([self.saving, self.by_law])).groupby([group[self.rows], self.pool]).sum()
        saving, by_law = sums[0].to_numpy(), np.sort(sums.to_numpy()[:, 1:], axis=1)
        owner, least = sums.index.get_level_values(0).to_numpy(), _LEAST_ERROR * np.abs(saving)
        fall, rise = (
            np.sqrt(np.bincount(owner, np.maximum(_WIDENING * margin, least) ** 2, size))
            for margin in (saving - by_law[:, LOW], by_law[:, HIGH] - saving)
        )
        known = np.bincount(owner, minlength=size) > 0
        return np.where(known, fall, np.nan), np.where(known, rise, np.nan)


@dataclass(frozen=True)
class Gains:
    """This sets the plan against today, over the rows that have a period today.

    Each pair is today's yearly figure and then the plan's.
    """

    rows: int
    downtime: tuple[float, float]
    cost: tuple[float, float]
    services: tuple[float, float]
    current: Floats
    saving: Floats
    least: Floats
    most: Floats
    """For each row of the fleet, in the criterion's measure: its saving, and the bounds on what that could be."""
    spread: Spread
    disagreement: Disagreement | None
    """If there is one, no saving is claimed."""

    def ranges(self, group: Ints, size: int) -> tuple[Floats, Floats, Floats]:
        """Return each group's saving with its low and high ends, which are NaN where no record is behind it."""
        saving, least, most = (np.bincount(group, v, size).astype(float) for v in (self.saving, self.least, self.most))
        fall, rise = self.spread.margins(group, size)
        if self.disagreement:
            return saving * np.nan, fall * np.nan, rise * np.nan
        return saving, np.maximum(saving - fall, least), np.minimum(saving + rise, most)

    @property
    def range(self) -> tuple[float, float]:
        """Return the low and the high end of the whole saving."""
        _, low, high = self.ranges(np.zeros(len(self.saving), dtype=np.int64), 1)
        return float(low[0]), float(high[0])


def _spent(trial: Trial, periods: Floats) -> Floats:
    """Return one unit's hours down and money for each hour, by row and law. A group's units share its downtime."""
    fleet, periods = trial.fleet, trial.each(periods[trial.rows])
    figures = fleet.figures(periods)
    hours = unavailability(figures.downtime_ratio)
    if fleet.grouped.any():
        shared = fleet.unavailability(periods, figures.downtime_ratio) / fleet.equipment.quantity
        hours = np.where(fleet.grouped, shared, hours)
    return np.array([trial.by_law(hours), trial.by_law(figures.cost_rate)])


def _over_laws(optima: Optima, rows: Ints, today: Floats, planned: Floats, measure: int) -> tuple[Floats, Floats]:
    """Return the mean spending of each row by side and measure, and its saving under each law, for an hour."""

    def work(trial: Trial) -> Floats:
        spent = np.array([_spent(trial, today), _spent(trial, planned)])
        return np.column_stack([spent.mean(axis=3).reshape(4, -1).T, spent[0, measure] - spent[1, measure]])

    found = Scenarios(optima.fleet.equipment, optima.assets.evidence, rows, (today, planned)).map(work)
    return found[:, :4].T.reshape(2, 2, -1), np.nan_to_num(found[:, 4:])


def _disagreement(modelled: Floats, recorded: Floats, saving: Floats) -> Disagreement | None:
    logged: Mask = ~np.isnan(modelled) & ~np.isnan(recorded)
    found = Disagreement(float(modelled[logged].sum()), float(recorded[logged].sum()))
    material = np.abs(saving[logged]).sum() >= _MATERIAL * np.abs(saving).sum()
    return found if material and max(found) > _DISAGREEMENT * min(found) else None


def gains(planned: Losses) -> Gains | None:
    """Set the plan against today. A saving that rests on a log is the mean over the laws that it leaves plausible."""
    optima, fleet = planned.optima, planned.optima.fleet
    current, evidence, measure = (
        optima.assets.practice.period,
        optima.assets.evidence,
        optima.settings.criterion == "cost",
    )
    if not (known := ~np.isnan(current) & ~(fleet.routine & fleet.fixed)).any():
        return None
    # Serving a task past its limit is no saving.
    today = Losses(optima, np.where(fleet.fixed, np.minimum(current, fleet.longest), current))
    units = np.where(known, HOURS_PER_YEAR * optima.assets.quantity, np.nan)
    yearly, by_law = np.array([today.spent, planned.spent]) * units, np.empty((0, 0))
    if len(rows := np.flatnonzero(known & evidence.given & ~fleet.fixed)):
        period = np.where(np.isnan(planned.period), optima.optimum.period, planned.period)
        means, by_law = _over_laws(optima, rows, current, period, int(measure))
        # A table of lives keeps the figures of its best fit, unless a target has put a bound in that fit's place.
        averaged = (evidence.advised | ~np.isnan(fleet.equipment.target))[rows]
        yearly[..., rows] = np.where(averaged, means * units[rows], yearly[..., rows])
        by_law *= units[rows, None]
    burden_today, burden_planned = yearly[:, int(measure)]
    saving = np.nan_to_num(burden_today - burden_planned)
    recorded = optima.assets.practice.recorded_cost if measure else optima.assets.practice.recorded_downtime
    # A shorter period cannot lose more than its extra services take, and no period saves the services themselves.
    each = units * (fleet.equipment.stop_cost if measure else fleet.equipment.stop)
    services_today, services_planned = (np.nan_to_num(each / period) for period in (current, planned.period))
    least, most = saving.copy(), saving.copy()
    if len(rows):
        extra = (services_planned - services_today)[rows]
        least[rows] = np.minimum(np.where(extra >= 0, -extra, -np.inf), np.minimum(by_law.min(axis=1), saving[rows]))
        unavoidable = np.where(fleet.grouped, 0, services_planned)
        most[rows] = np.maximum(np.nan_to_num(burden_today - unavoidable), saving)[rows]
    before, after = (float(np.nansum(HOURS_PER_YEAR / period[known])) for period in (current, planned.period))
    return Gains(
        rows=int(known.sum()),
        downtime=(known_sum(yearly[0, 0]), known_sum(yearly[1, 0])),
        cost=(known_sum(yearly[0, 1]), known_sum(yearly[1, 1])),
        services=(before, after),
        current=current,
        saving=saving,
        least=least,
        most=most,
        spread=Spread(rows, evidence.pool[rows], by_law, saving[rows]),
        disagreement=_disagreement(np.where(fleet.fixed, np.nan, burden_today), recorded, saving),
    )
