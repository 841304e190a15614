"""The geometry of each asset's curve. templates/asset.html holds the drawing that these values fill."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from planner.audit.costs.curves import BAND_STRIDE, Curves
from planner.audit.plan import Audit
from planner.common.arrays import Floats
from planner.common.phrases import amount, duration, percents, small

LEFT, RIGHT, TOP, BOTTOM = 150, 790, 70, 360
_DEPTH = 190  # from the optimum to the threshold, or to the planned period if that is worse
_HEADROOM = 65  # for the band, on the better side of the optimum
_OUT_OF_SIGHT = -999
_TICKS = 48


class Curve(NamedTuple):
    measure: str
    line: str
    doubt: str
    """The outline of the band around the line, or ''."""
    legend: str
    multiples: str
    band_x: int
    band_width: int
    low_x: int
    high_x: int
    low: str
    high: str
    best_x: int
    best_y: int
    best_label: str
    slopes_x: int
    best: str
    threshold_y: int
    threshold: str
    best_dy: int
    threshold_dy: int
    plan_x: int
    plan_y: int


class _Axis:
    """This is the logarithmic axis of periods for each asset of a batch."""

    def __init__(self, audit: Audit, sampled: Curves) -> None:
        assets, self.first, self.last = audit.assets, sampled.first, sampled.last
        self.low, self.high, self.period = (hours[sampled.assets] for hours in (assets.low, assets.high, assets.period))

    def x(self, period: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return np.asarray(LEFT + (RIGHT - LEFT) * (np.log(period) - self.first) / (self.last - self.first))


def _pixels(values: Floats) -> list[int]:
    return list(np.rint(np.clip(np.nan_to_num(values, nan=_OUT_OF_SIGHT), _OUT_OF_SIGHT, 1999)).astype(int).tolist())


def _multiples(axis: _Axis, base: Floats, allowed: tuple[int, ...]) -> list[str]:
    """Draw a tick at each multiple of the base, and a solid bar where they come too close to tell apart."""
    numbers = (
        np.array(allowed, dtype=float)[:, None]
        if allowed
        else np.ceil(np.exp(axis.first) / base) + np.arange(_TICKS)[:, None]
    )
    places = axis.x(numbers * base)
    inside = (places >= LEFT) & (places <= RIGHT)
    drawn = inside if allowed else inside & (np.diff(places, axis=0, append=places[-1:]) >= 5)
    crowded = np.where(inside & ~drawn, places, np.inf).min(axis=0)
    ticks = np.where(drawn, np.rint(places), 0).astype(int).T.tolist()
    return [
        "".join([_TICK_PATHS[x] for x in row if x])
        + (f"M{start:.0f} {BOTTOM - 16}H{RIGHT}v16H{start:.0f}z" if start <= RIGHT else "")
        for row, start in zip(ticks, crowded.tolist(), strict=True)
    ]


_TICK_PATHS = [f"M{x} {BOTTOM}v-16" for x in range(RIGHT + 1)]


class _Heights:
    """This turns the criterion's figures into heights: the optimum, the threshold, the plan and the curve."""

    def __init__(self, audit: Audit, sampled: Curves) -> None:
        assets, rows, self.by_cost = audit.assets, sampled.assets, audit.settings.criterion == "cost"
        self.best = (assets.cost_rate_best if self.by_cost else assets.availability_best)[rows]
        self.planned = (assets.cost_rate if self.by_cost else assets.availability)[rows]
        self.curve, self.threshold = sampled.values, assets.threshold[rows]
        self.banded = ~np.isnan(sampled.band[0, 0])
        self.threshold = np.where(sampled.guarded, np.nan, self.threshold)
        depth = np.maximum(np.abs(self.threshold - self.best), np.abs(self.planned - self.best))
        depth = np.where(sampled.guarded, np.abs(self.curve - self.best).max(axis=0), depth)
        better = self.best - sampled.band[0].min(axis=0) if self.by_cost else sampled.band[1].max(axis=0) - self.best
        depth = np.fmax(depth, better * _DEPTH / _HEADROOM)
        self.risky, self.aimed = sampled.risky, ~np.isnan(assets.target[rows])
        self.best = np.where(self.risky, self.curve[len(self.curve) // 2], self.best)
        self.planned = np.where(self.risky, assets.unavailability[rows], self.planned)
        self.threshold = np.where(self.risky, assets.target[rows], self.threshold)
        drawn = np.vstack([self.curve, self.threshold, *sampled.band])
        self._ends = np.log(np.maximum([np.fmin.reduce(drawn), np.fmax.reduce(drawn)], 1e-300))
        self._depth = np.where(depth > 1e-9 * self.best, depth, np.abs(self.curve - self.best).max(axis=0) + 1e-300)

    def y(self, value: Floats) -> Floats:
        best_y = BOTTOM - 70 if self.by_cost else TOP + np.where(self.banded, _HEADROOM + 5, 20)
        with np.errstate(all="ignore"):
            by_decades = (
                BOTTOM
                - 30
                - (BOTTOM - TOP - 45) * (np.log(value) - self._ends[0]) / (self._ends[1] - self._ends[0] + 1e-9)
            )
            by_depth = best_y - np.clip((value - self.best) / self._depth, -5, 5) * _DEPTH
        return np.asarray(np.where(self.risky, by_decades, by_depth))

    def labels(self) -> list[list[str]]:
        """Write each asset's best figure and its threshold, with enough digits to tell them apart."""
        return [
            list(map(small, pair))
            if risky
            else [amount(value, 5) for value in pair]
            if self.by_cost
            else percents(*pair)
            for pair, risky in zip(
                np.column_stack([self.best, self.threshold]).tolist(), self.risky.tolist(), strict=True
            )
        ]


def _lines(x: Floats, y: Floats) -> list[str]:
    pattern = " ".join(["%d,%d"] * len(x))
    points = np.rint(np.stack([x, np.nan_to_num(y)], axis=1)).astype(int).reshape(2 * len(x), -1)
    return [pattern % tuple(line) for line in points.T.tolist()]


def _bands(sampled: Curves, axis: _Axis, heights: _Heights) -> list[str]:
    x, (low, high) = axis.x(sampled.periods[::BAND_STRIDE]), heights.y(sampled.band)
    outlines = np.full(len(sampled.assets), "", dtype=object)
    if (banded := heights.banded).any():
        outlines[banded] = _lines(np.vstack([x, x[::-1]])[:, banded], np.vstack([low, high[::-1]])[:, banded])
    return list(outlines)


def _places(audit: Audit, sampled: Curves, axis: _Axis, heights: _Heights) -> dict[str, list[int]]:
    low_x, high_x = axis.x(axis.low), axis.x(axis.high)
    band = np.clip([low_x, high_x], LEFT, RIGHT)
    best_x = np.where(audit.assets.scheduled[sampled.assets], axis.x(sampled.centre), np.nan)
    places = {
        "band_x": band[0],
        "band_width": np.maximum(band[1] - band[0], 2),
        "low_x": np.where(low_x == band[0], low_x, np.nan),
        "high_x": np.where(high_x == band[1], high_x, np.nan),
        "best_x": best_x,
        "best_y": heights.y(heights.best),
        "slopes_x": np.where(sampled.turning, best_x, np.nan),
        "threshold_y": heights.y(heights.threshold),
        # The two labels lean away from each other, as their lines can all but coincide.
        "best_dy": np.where(below := heights.y(heights.best) > heights.y(heights.threshold), 19, -3),
        "threshold_dy": np.where(below, -3, 19),
        "plan_x": axis.x(axis.period),
        "plan_y": heights.y(heights.planned),
    }
    return {name: _pixels(values) for name, values in places.items()}


def _batch(audit: Audit, sampled: Curves) -> Iterator[Curve]:
    rows, axis, heights = sampled.assets, _Axis(audit, sampled), _Heights(audit, sampled)
    best, threshold = zip(*heights.labels(), strict=True)
    usual = "Cost for each hour up" if heights.by_cost else "Availability"
    measures = [
        f"{usual}, with the threshold dashed",
        "Unavailability of the group",
        "Unavailability, with the target dashed",
        usual,
    ]
    measure = np.where(sampled.guarded & ~heights.risky, len(measures) - 1, heights.risky * (1 + heights.aimed))
    legends = ["", " The grey band holds eight in ten of the curves that its records leave plausible."]
    columns: dict[str, Iterable[object]] = {
        "measure": map(measures.__getitem__, measure.tolist()),
        "line": _lines(axis.x(sampled.periods), heights.y(heights.curve)),
        "doubt": _bands(sampled, axis, heights),
        "legend": map(legends.__getitem__, heights.banded.tolist()),
        "multiples": _multiples(axis, audit.assets.base[rows], audit.settings.multiples),
        "low": map(duration, axis.low.tolist()),
        "high": map(duration, axis.high.tolist()),
        "best_label": map(duration, sampled.optimum.tolist()),
        "best": best,
        "threshold": threshold,
        **_places(audit, sampled, axis, heights),
    }
    return map(Curve._make, zip(*(columns[name] for name in Curve._fields), strict=True))


def curves(audit: Audit, each_side: int) -> dict[int, Curve]:
    """Return the drawing of each asset that has a formula, by the asset's row."""
    return {
        row: curve
        for sampled in audit.curves(each_side)
        for row, curve in zip(sampled.assets.tolist(), _batch(audit, sampled), strict=True)
    }
