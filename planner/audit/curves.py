"""Each asset's availability or cost rate, sampled around its optimum."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from planner.common.arrays import Floats, Ints, Mask
from planner.periods.optima import Optima
from planner.reliability.burden import availability

_BATCH = 5_000


@dataclass(frozen=True)
class Curves:
    """Some assets, one to a column. Each curve spans the interval, the optimum and the planned period."""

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


def curves(optima: Optima, planned: Floats, each_side: int) -> Iterator[Curves]:
    """For every asset that has a formula, in the file's order."""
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
        turning = ~risky & (optimum > fleet.shortest[rows]) & (optimum < fleet.longest[rows])
        yield Curves(rows, optimum, centre, turning, first, last, periods, values.reshape(periods.shape), risky)
