"""The geometry of each asset's curve. templates/curve.html holds the drawing that these values fill."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from planner.arrays import Floats, Ints
from planner.audit import Audit
from planner.audit.reasons import OFF_CALENDAR
from planner.phrases import amount, duration, percents, span
from planner.reliability.burden import availability
from planner.reliability.optimiser import Status

LEFT, RIGHT, TOP, BOTTOM = 150, 790, 70, 360
_DEPTH = 190  # from the optimum to the threshold, or to the planned period if that is worse
_OUT_OF_SIGHT = -999
_TICKS = 48
_BATCH = 5_000


class Curve(NamedTuple):
    title: str
    subtitle: str
    caption: str
    line: str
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
    plan_x: int
    plan_y: int


class _Axis:
    """A logarithmic period axis for each asset, wide enough for its interval, optimum and planned period."""

    def __init__(self, audit: Audit, rows: Ints) -> None:
        study = audit.study
        self.optimum, self.low, self.high, self.period = (
            hours[rows] for hours in (study.optimum.period, *study.interval, audit.schedule.period)
        )
        self.centre = np.where(study.scheduled[rows], self.optimum, study.fleet.columns["mtbf"][rows])
        low = np.where(self.low > 0, np.maximum(self.low, self.centre / 1e4), self.centre / 8)
        high = np.where(np.isfinite(self.high), np.minimum(self.high, self.centre * 1e4), self.centre * 8)
        marks = np.log([low, high, self.centre, np.fmax(self.period, np.where(np.isnan(self.period), self.centre, 0))])
        margin = np.maximum(np.ptp(marks, axis=0) * 0.42, 0.12)
        self.first, self.last = marks.min(axis=0) - margin, marks.max(axis=0) + margin

    def x(self, period: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return np.asarray(LEFT + (RIGHT - LEFT) * (np.log(period) - self.first) / (self.last - self.first))

    def samples(self, each_side: int) -> Floats:
        """Periods along the axis, one row each, with the optimum exactly in the middle one."""
        centre = np.log(self.centre)
        before, after = np.linspace(self.first, centre, each_side + 1), np.linspace(centre, self.last, each_side + 1)
        return np.asarray(np.exp(np.vstack([before, after[1:]])))


def _pixels(values: Floats) -> list[int]:
    return list(np.rint(np.clip(np.nan_to_num(values, nan=_OUT_OF_SIGHT), _OUT_OF_SIGHT, 1999)).astype(int).tolist())


def _multiples(axis: _Axis, base: Floats, allowed: tuple[int, ...]) -> list[str]:
    """A tick at each multiple, and a solid bar where they come too close to tell apart."""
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
    """The criterion's figure at the optimum, at the threshold, as planned and along the curve."""

    def __init__(self, audit: Audit, rows: Ints, periods: Floats) -> None:
        losses, self.by_cost = audit.losses, audit.study.settings.criterion == "cost"
        figures = audit.study.fleet.figures(periods.ravel(), np.tile(rows, len(periods)))
        curve, best, planned = (
            found.cost_rate if self.by_cost else availability(found.downtime_ratio)
            for found in (figures, losses.best, losses.figures)
        )
        self.curve, self.best, self.planned = curve.reshape(periods.shape), best[rows], planned[rows]
        self.threshold = losses.threshold[rows]
        depth = np.maximum(np.abs(self.threshold - self.best), np.abs(self.planned - self.best))
        self._depth = np.where(depth > 1e-9 * self.best, depth, np.abs(self.curve - self.best).max(axis=0) + 1e-300)

    def y(self, value: Floats) -> Floats:
        best_y = BOTTOM - 70 if self.by_cost else TOP + 20
        with np.errstate(over="ignore"):
            return np.asarray(best_y - np.clip((value - self.best) / self._depth, -5, 5) * _DEPTH)

    def beside_best(self, others: Floats) -> list[list[str]]:
        """For each asset, the best figure and another, with the digits to differ."""
        pairs = np.column_stack([self.best, others]).tolist()
        return [[amount(value, 5) for value in pair] if self.by_cost else percents(*pair) for pair in pairs]


def _lines(x: Floats, y: Floats) -> list[str]:
    pattern = " ".join(["%d,%d"] * len(x))
    points = np.rint(np.stack([x, np.nan_to_num(y)], axis=1)).astype(int).reshape(2 * len(x), -1)
    return [pattern % tuple(line) for line in points.T.tolist()]


def _places(audit: Audit, rows: Ints, axis: _Axis, heights: _Heights) -> dict[str, list[int]]:
    study, low_x, high_x = audit.study, axis.x(axis.low), axis.x(axis.high)
    band = np.clip([low_x, high_x], LEFT, RIGHT)
    best_x = np.where(study.scheduled[rows], axis.x(axis.centre), np.nan)
    turning = (axis.optimum > study.fleet.shortest[rows]) & (axis.optimum < study.fleet.longest[rows])
    places = {
        "band_x": band[0],
        "band_width": np.maximum(band[1] - band[0], 2),
        "low_x": np.where(low_x == band[0], low_x, np.nan),
        "high_x": np.where(high_x == band[1], high_x, np.nan),
        "best_x": best_x,
        "best_y": heights.y(heights.best),
        "slopes_x": np.where(turning, best_x, np.nan),
        "threshold_y": heights.y(heights.threshold),
        "plan_x": axis.x(axis.period),
        "plan_y": heights.y(heights.planned),
    }
    return {name: _pixels(values) for name, values in places.items()}


def _captions(audit: Audit, rows: Ints, axis: _Axis, reached: Sequence[str]) -> Iterator[str]:
    schedule, statuses = audit.schedule, audit.study.optimum.status[rows].tolist()
    figures = np.column_stack([axis.period, schedule.multiple[rows], axis.low, axis.high, schedule.admissible[rows]])
    for status, figure, (period, multiple, low, high, inside) in zip(statuses, reached, figures.tolist(), strict=True):
        if status != Status.SCHEDULED:
            yield OFF_CALENDAR[status]
            continue
        planned = f"Planned every {duration(period)} ({multiple:,.0f} × base): {figure}."
        yield f"{planned} Admissible: {span(low, high)}.{'' if inside else ' ⚠ Outside the interval.'}"


def _batch(audit: Audit, rows: Ints, each_side: int) -> Iterator[Curve]:
    study, axis = audit.study, _Axis(audit, rows)
    periods = axis.samples(each_side)
    heights = _Heights(audit, rows, periods)
    best, threshold = zip(*heights.beside_best(heights.threshold), strict=True)
    reached = [f"{planned} against {top}" for top, planned in heights.beside_best(heights.planned)]
    columns: dict[str, Iterable[object]] = {
        "title": [study.labels[row] for row in rows.tolist()],
        "subtitle": study.models[rows] + np.where(study.fitted[rows] == "", "", " · " + study.fitted[rows]),
        "caption": _captions(audit, rows, axis, reached),
        "line": _lines(axis.x(periods), heights.y(heights.curve)),
        "multiples": _multiples(axis, audit.schedule.base[rows], study.settings.multiples),
        "low": map(duration, axis.low.tolist()),
        "high": map(duration, axis.high.tolist()),
        "best_label": map(duration, axis.optimum.tolist()),
        "best": best,
        "threshold": threshold,
        **_places(audit, rows, axis, heights),
    }
    return map(Curve._make, zip(*(columns[name] for name in Curve._fields), strict=True))


def curves(audit: Audit, each_side: int) -> list[Curve]:
    """For every asset that has a formula, in the file's order."""
    rows = np.flatnonzero(~audit.study.fleet.fixed)
    return [
        curve
        for start in range(0, len(rows), _BATCH)
        for curve in _batch(audit, rows[start : start + _BATCH], each_side)
    ]
