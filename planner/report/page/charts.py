"""The geometry of charts with ordinary axes: workload, trade-off and survival."""

import math
from dataclasses import dataclass
from datetime import timedelta
from itertools import pairwise

import numpy as np

from planner.audit.advice.trade_offs import TradeOff
from planner.audit.plan import Audit
from planner.common.arrays import Floats
from planner.common.phrases import amount
from planner.history.verdict import Verdict
from planner.inventory.exceptions import AWAY, BAYS, CREW_HOURS, SHUTDOWN


@dataclass(frozen=True)
class Scale:
    """Round values from ``ticks[0]`` to ``ticks[-1]``, laid between two pixel positions."""

    ticks: list[float]
    start: float
    end: float

    @classmethod
    def over(cls, low: float, high: float, start: float, end: float) -> "Scale":
        rough = max(high - low, abs(high) * 1e-3, 1e-12) / 5
        power = 10 ** math.floor(math.log10(rough))
        step = power * next(size for size in (1, 2, 2.5, 5, 10) if size * power >= rough * (1 - 1e-9))
        first = math.floor(low / step + 1e-9)
        return cls([n * step for n in range(first, max(math.ceil(high / step - 1e-9), first + 1) + 1)], start, end)

    def __call__(self, value: float) -> float:
        first, last = self.ticks[0], self.ticks[-1]
        return round(self.start + (self.end - self.start) * (float(value) - first) / (last - first), 1)

    @property
    def labels(self) -> list[tuple[float, str]]:
        return [(self(tick), amount(tick, 6)) for tick in self.ticks]


@dataclass(frozen=True)
class Chart:
    width: int
    height: int
    x_labels: list[tuple[float, str]]
    y: Scale
    x_title: str
    y_title: str
    marks: dict[str, object]

    left = 64


def bands(spans: list[tuple[int, int]], height: float) -> str:
    """Return a path that covers each span of days, its first and its last included."""
    return "".join(f"M{first} 0H{last + 1}v{height:.4g}H{first}z" for first, last in spans)


@dataclass(frozen=True)
class Timeline:
    """A timeline lays out the horizon for a chart, in days from its start."""

    days: int
    months: list[tuple[float, str]]
    """Where each begins, in percent, with its name; or each year, if there are many."""
    weeks: str
    """A path with a line at each Monday."""
    edges: str
    other_capacity: str
    """A path over the days whose crew hours or bays are not the usual."""

    @classmethod
    def of(cls, audit: Audit) -> "Timeline":
        start = audit.settings.start
        size = (audit.days.last_day - start).days + 1
        every = [start + timedelta(day) for day in range(size)]
        step = next(months for months in (1, 3, 12, 60, 600) if size / months < 570)
        firsts = [n for n, day in enumerate(every) if day.day == 1 and not (12 * day.year + day.month - 1) % step]
        named = ([0] if not firsts or firsts[0] > size / 20 else []) + [n for n in firsts if n < size * 0.97]
        form = {
            day: "%Y" if step > 3 else "%b %y" if day == named[0] or every[day].month == 1 else "%b" for day in named
        }
        mondays = range(-start.weekday() % 7, size, 7) if step == 1 else []
        weeks, edges = ("".join(f"M{day} 0v16" for day in days) for days in (mondays, firsts))
        months = [(round(100 * day / size, 2), every[day].strftime(form[day])) for day in named]
        changed = [one for one in audit.exceptions if one.what in (CREW_HOURS, BAYS)]
        spans = [(max((one.first - start).days, 0), min((one.last - start).days, size - 1)) for one in changed]
        return cls(size, months, weeks, edges, bands(spans, 16))


def _daily_capacity(audit: Audit, by_hours: bool, days: int) -> Floats:
    """Return each day's hours, of the whole workshop or else of its crews together, or its bays."""
    hours, bays = audit.capacity.hours[:, :days], audit.capacity.bays[:days]
    crews = hours[1:].sum(axis=0) if len(hours) > 1 else np.inf
    return np.where(np.isfinite(hours[0]), hours[0], crews) if by_hours else bays


def _level_line(levels: Floats) -> str:
    """Return a path along each day's level, which is broken where there is none."""
    firsts = np.flatnonzero(np.append(True, levels[1:] != levels[:-1])).tolist()
    return "".join(
        f"{'L' if first and np.isfinite(levels[first - 1]) else 'M'}{first} {levels[first]:.4g}H{end}"
        for first, end in pairwise([*firsts, len(levels)])
        if np.isfinite(levels[first])
    )


def workload_chart(audit: Audit, timeline: Timeline) -> Chart | None:
    """Lay out a bar of labour hours for each day. Without any labour hours, count the systems that are in."""
    days = audit.workload
    if not len(first := np.unique(days.date, return_index=True)[1]):
        return None
    by_hours = bool(days.labour.any())
    capacity = _daily_capacity(audit, by_hours, timeline.days)
    limit = float(capacity[np.isfinite(capacity)].max(initial=0))
    heights = (days.day_labour if by_hours else days.day_systems)[first]
    y = Scale.over(0, max(float(heights.max()), limit) * 1.08, 220, 26)
    width, over = 1000 - Chart.left - 12, np.logical_or.reduceat(days.over_capacity, first)
    numbers = (days.date[first] - audit.days.start) // np.timedelta64(1, "D")
    bars = (
        "".join(
            f"M{day} 0v{height:.4g}h.8V0z"
            for day, height in zip(numbers[rows].tolist(), heights[rows].tolist(), strict=True)
        )
        for rows in (~over, over)
    )
    across, up = width / timeline.days, (y.end - y.start) / y.ticks[-1]
    marks: dict[str, object] = {
        **dict(zip(("bars", "over"), bars, strict=True)),
        "transform": f"translate({Chart.left} {y.start}) scale({across:.6g} {up:.6g})",
        "capacity": _level_line(capacity),
        "capacity_at": y(capacity[-1] if np.isfinite(capacity[-1]) else limit),
        **{
            what: bands([(one.first, one.last) for one in audit.pauses if one.what == what], y.ticks[-1])
            for what in (AWAY, SHUTDOWN)
        },
        "by_hours": by_hours,
    }
    labels = [(round(Chart.left + width * share / 100, 1), name) for share, name in timeline.months]
    return Chart(
        1000, 250, labels, y, "", "Labour hours on each day" if by_hours else "Systems serviced on each day", marks
    )


def trade_off_chart(trade_off: TradeOff) -> Chart | None:
    """Lay out downtime against visits. Cost stands in where the data give no downtime."""
    if (plan := trade_off.plan) is None or not trade_off.points:
        return None
    by_downtime = not math.isnan(plan.totals.downtime)
    pairs = [(p.visits, p.totals.downtime if by_downtime else p.totals.cost) for p in (*trade_off.points, plan)]
    if math.isnan(pairs[-1][1]):
        return None
    visits, burdens = np.array(pairs).T
    x = Scale.over(0, float(visits.max()) * 1.1, Chart.left, 500)
    room = max(float(np.ptp(burdens)), float(burdens.max()) * 0.01) * 0.08
    y = Scale.over(max(float(burdens.min()) - room, 0), float(burdens.max()) + room, 250, 26)
    points: list[tuple[float, float, str]] = []
    named = (-99.0, -99.0)
    for point, (across, up) in reversed(list(zip(trade_off.points, pairs, strict=False))):
        place = x(across), y(up)
        crowded = abs(place[0] - named[0]) < 58 and abs(place[1] - named[1]) < 14
        named = named if crowded else place
        points.append((*place, "" if crowded else f"μ {point.mu:g}"))
    marks = {
        "points": points,
        "line": " ".join(f"{a},{b}" for a, b, _ in points),
        "plan": (x(visits[-1]), y(burdens[-1])),
    }
    return Chart(
        520, 296, x.labels, y, "Visits a year", "Downtime, hours a year" if by_downtime else "Cost a year", dict(marks)
    )


def survival_chart(verdict: Verdict) -> Chart | None:
    """Lay out the fitted survival curve over the Kaplan–Meier steps."""
    lives, fit = verdict.records.lives, verdict.best
    if not lives.failures:
        return None
    times, survival = lives.kaplan_meier()
    ages = np.linspace(lives.entry.min(), lives.time.max(), 121)
    # The estimate knows nothing of ages before the first entry, so the fit is shown on the same condition.
    fitted = np.ones(1) if fit is None else fit.survival(np.maximum(ages, ages[-1] * 1e-30))
    fitted = fitted / max(fitted[0], 1e-300) if ages[0] > 0 else fitted
    x, y = (
        Scale.over(0, float(ages[-1]), Chart.left, 490),
        Scale.over(100 * min(survival[-1], fitted[-1]), 100, 250, 26),
    )
    kept = np.unique(np.linspace(0, len(times) - 1, 300).astype(int))
    steps = "".join(f"H{x(age)}V{y(100 * share)}" for age, share in zip(times[kept], survival[kept], strict=True))
    line = (
        "" if fit is None else " ".join(f"{x(age)},{y(100 * share)}" for age, share in zip(ages, fitted, strict=True))
    )
    title = "Still running, %" + (f" of those that reached {amount(ages[0])}" if ages[0] > 0 else "")
    marks: dict[str, object] = {"steps": f"M{x(ages[0])} {y(100)}{steps}H{x(ages[-1])}", "line": line}
    return Chart(520, 296, x.labels, y, f"Age ({verdict.records.unit})", title, marks)
