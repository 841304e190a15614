"""Each asset's availability or cost rate, sampled around its optimum."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from planner.audit.costs.period_ranges import middle_of_laws
from planner.common.arrays import Floats, Ints, Mask
from planner.inventory.scenarios import Trial
from planner.periods.optima import Optima
from planner.reliability.burden import availability

_BATCH = 2_000  # assets whose curves are in memory at once
BAND_STRIDE = 4  # the band is worked out at every fourth sample, as each costs a curve for every plausible law
_AROUND_A_GUARD = 1.4  # a guarded interval is narrow, so its curve reaches this factor further


@dataclass(frozen=True)
class Curves:
    """This batch holds one curve to a column. Each spans its asset's interval, optimum and planned period."""

    assets: Ints
    optimum: Floats
    centre: Floats
    """The optimum, or the mean life where there is none. It is the middle sample."""
    turning: Mask
    """The optimum lies at neither limit."""
    first: Floats
    last: Floats
    """The logarithms of the ends."""
    periods: Floats
    values: Floats
    risky: Mask
    """It is a group or has a target, so its values are the row's unavailability."""
    guarded: Mask
    """A guard sets its interval, and not the threshold."""
    band: Floats
    """The 10% and 90% points of the values over the plausible laws; NaN for a stated life."""


def _band(optima: Optima, rows: Ints, periods: Floats, risky: Mask) -> Floats:
    band, known = np.full((2, *periods.shape), np.nan), optima.assets.evidence.given[rows]
    if not known.any():
        return band
    by_row, as_risk = np.zeros((len(periods), optima.fleet.size)), np.zeros(optima.fleet.size, dtype=bool)
    by_row[:, rows], as_risk[rows] = periods, risky

    def value(trial: Trial, period: Floats) -> Floats:
        burden = trial.burden(period, optima.settings.criterion)
        usual = burden if optima.settings.criterion == "cost" else availability(burden)
        return (
            np.where(risk[:, None], trial.unavailability(period), usual)
            if (risk := as_risk[trial.rows]).any()
            else usual
        )

    def values(trial: Trial) -> Floats:
        return np.stack([value(trial, period) for period in by_row[:, trial.rows]], axis=1)

    band[..., known] = np.swapaxes(middle_of_laws(optima, rows[known], values, *by_row), 1, 2)
    return band


def curves(optima: Optima, planned: Floats, each_side: int) -> Iterator[Curves]:
    """Yield batches of curves for every asset that has a formula, in the file's order."""
    fleet, modelled = optima.fleet, np.flatnonzero(~optima.fleet.fixed)
    for rows in (modelled[start : start + _BATCH] for start in range(0, len(modelled), _BATCH)):
        optimum, low, high, period = (hours[rows] for hours in (optima.optimum.period, *optima.interval, planned))
        centre = np.where(optima.scheduled[rows], optimum, optima.assets.mtbf[rows])
        low = np.where((low > 0) & np.isfinite(low), np.clip(low, centre / 1e4, centre * 1e4), centre / 8)
        high = np.where((high > 0) & np.isfinite(high), np.clip(high, centre / 1e4, centre * 1e4), centre * 8)
        risky = fleet.grouped[rows] | ~np.isnan(fleet.equipment.target[rows])
        high = np.fmax(
            high, np.where(optima.assets.target_period[rows] < centre * 1e3, optima.assets.target_period[rows], 0)
        )
        if (guarded := optima.steps.guarded[rows]).any():
            today = optima.assets.practice.period[rows]
            low = np.where(guarded, np.fmin(low / _AROUND_A_GUARD, today), low)
            high = np.where(guarded, np.fmax(high * _AROUND_A_GUARD, today), high)
        marks = np.log([low, high, centre, np.where(np.isnan(period), centre, period)])
        margin = np.maximum(np.ptp(marks, axis=0) * 0.42, 0.12)
        first, middle, last = marks.min(axis=0) - margin, np.log(centre), marks.max(axis=0) + margin
        before, after = np.linspace(first, middle, each_side + 1), np.linspace(middle, last, each_side + 1)
        periods = np.exp(np.vstack([before, after[1:]]))
        figures = fleet.figures(periods.ravel(), np.tile(rows, len(periods)))
        values = figures.cost_rate if optima.settings.criterion == "cost" else availability(figures.downtime_ratio)
        if risky.any():
            shares = fleet.unavailability(periods.ravel(), figures.downtime_ratio, np.tile(rows, len(periods)))
            values = np.where(np.tile(risky, len(periods)), shares, values)
        turning = ~risky & ~guarded & (optimum > fleet.shortest[rows]) & (optimum < fleet.longest[rows])
        values, band = values.reshape(periods.shape), _band(optima, rows, periods[::BAND_STRIDE], risky)
        yield Curves(rows, optimum, centre, turning, first, last, periods, values, risky, guarded, band)
