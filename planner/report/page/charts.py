"""The geometry of charts with ordinary axes: workload, trade-off and survival."""

import math
from dataclasses import dataclass

import numpy as np

from planner.audit.plan import Audit, PlannedSystem
from planner.audit.tradeoff import TradeOff
from planner.common.phrases import amount
from planner.history.verdict import Verdict

_MOST_BARS = 370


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


def workload_chart(audit: Audit, system: PlannedSystem) -> Chart:
    """A bar for each visit at its date; with too many for that, the highest of each stretch of time."""
    days, visits, limit, base = (
        audit.days,
        system.visits,
        audit.settings.capacity,
        system.base.hours if system.base else 0,
    )
    worked, hours = visits.worked, visits.labour
    width, length = 1000, days.end - days.start
    y = Scale.over(0, max(float(hours.max(initial=0)), limit or 0, 1e-3) * 1.08, 170, 26)
    places = Chart.left + 8 + (width - Chart.left - 28) * ((visits.date[worked] - days.start) / length)
    thinned = len(worked) > _MOST_BARS
    if thinned:
        order = np.argsort(-hours[worked], kind="stable")
        kept = order[np.unique((places[order] * _MOST_BARS / width).astype(int), return_index=True)[1]]
        worked, places = worked[kept], places[kept]
    bar = float(np.clip(0.7 * (width - Chart.left) * base / days.hours, 1.5, 16))
    flagged = visits.over_capacity | visits.overruns
    bars = [
        (round(x - bar / 2, 1), y(hours[visit]), flagged[visit], f"{visits.stamp[visit]}: {amount(hours[visit])} h")
        for visit, x in zip(worked.tolist(), places.tolist(), strict=True)
    ]
    unit = "M" if days.hours > 2000 else "D" if days.hours > 48 else "h"
    first, last = np.array([days.start, days.end]).astype(f"datetime64[{unit}]").astype(np.int64).tolist()
    moments = np.arange(first, last + 1).astype(f"datetime64[{unit}]").astype("datetime64[s]")
    moments = moments[(moments >= days.start) & (moments < days.end)]
    form = {"M": "%b %Y", "D": "%d %b", "h": "%H:%M"}[unit]
    labels = [
        (
            round(Chart.left + 8 + (width - Chart.left - 28) * float((moment - days.start) / length), 1),
            moment.item().strftime(form),
        )
        for moment in moments[:: max(-(-len(moments) // 12), 1)]
    ]
    title = "Labour hours" + (" (the busiest visit of each stretch)" if thinned else " at each visit")
    capacity = y(limit) if limit else None
    return Chart(width, 200, labels, y, "", title, {"bars": bars, "bar": round(bar, 1), "capacity": capacity})


def trade_off_chart(trade_off: TradeOff) -> Chart | None:
    """Downtime against visits; cost stands in where the data give no downtime."""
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
    """The fitted curve over the Kaplan–Meier steps."""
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
