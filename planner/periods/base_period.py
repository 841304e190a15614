"""The base period of one system: the least reliable asset's, the longest possible, or the one of least burden."""

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from planner.common.arrays import Ints, Mask
from planner.common.durations import HOURS_PER_MONTH, SLACK, Span
from planner.periods.longest_base import STEP_HOURS, ceilings, fewest_visits, longest_bases, steps_from
from planner.periods.multiples import BurdenAt, Ladder, MultipleOptions, Needs

_MINUTE = 1 / 60
_ONE_PASS, _MOST_AT_ONCE = 2_000, 200  # so few periods, and bases, are quicker to try than to bound


def _whole(step: str, count: int) -> Span:
    return Span(count * (STEP_HOURS[step] or _MINUTE), count if step == "month" else 0)


def _span(hours: float, step: str) -> Span | None:
    return None if math.isnan(hours) else Span(float(hours), round(hours / HOURS_PER_MONTH) * (step == "month"))


def _count(step: str, hours: float) -> int:
    return math.floor(hours / (STEP_HOURS[step] or _MINUTE) * (1 + SLACK))


def least_reliable(needs: Needs) -> Mask:
    """Tell which assets share the shortest optimal period."""
    return np.asarray(needs.optimum <= needs.optimum.min() * (1 + SLACK))


@dataclass(frozen=True)
class BaseSearch:
    needs: Needs
    horizon: float
    ladder: Ladder
    burden_at: BurdenAt

    def of_least_reliable(self, step: str) -> Span:
        """Return the shortest optimal period, rounded to the nearer whole step that suits it and breaks no limit."""
        needs, setting = self.needs, least_reliable(self.needs)
        optimum, low = float(needs.optimum.min()), float(needs.low[setting].max())
        high = float(min(needs.high[setting].min(), needs.longest.min()))
        if (months := int(needs.months[setting].max())) and step != "week":
            return _whole("month", months)
        for name in steps_from(step)[:-1]:
            below = _count(name, optimum)
            around = sorted([_whole(name, below + 1), _whole(name, below)], key=lambda base: abs(base.hours - optimum))
            for base in around:
                if base.hours > 0 and low * (1 - SLACK) <= base.hours <= high * (1 + SLACK):
                    return base
        return Span(optimum)

    def admitted(self, base: Span) -> Mask:
        return MultipleOptions(self.needs, base.hours, self.ladder).admissible

    def shorten_to_admit_all(self, base: Span, step: str, floor: float) -> Span | None:
        """Return the longest base up to this one that admits every asset, or None if there is none.

        Whole months are preferred to weeks, and weeks to days, unless the finer unit allows a base twice as long.
        """
        found = [
            self._longest(name, base.hours, floor) for name in steps_from("week" if step == "week" else "month")[:-2]
        ]
        bases = list(filter(None, found)) or list(filter(None, [self._longest("hour", base.hours, floor)]))
        return next((one for one in bases if 2 * one.hours >= max(other.hours for other in bases)), None)

    @property
    def _one(self) -> Ints:
        return np.zeros(len(self.needs.rows), dtype=np.int64)

    @property
    def ceiling(self) -> float:
        return float(ceilings(self.needs, self._one, 1, self.horizon)[0])

    def _longest(self, step: str, ceiling: float, floor: float) -> Span | None:
        return _span(longest_bases(self.needs, self._one, self.ladder, step, np.array([ceiling]), floor)[0], step)

    def fewest_visits(self, step: str, floor: float = 0.0) -> tuple[Span, str] | None:
        """Return the longest base that admits every asset, and the step in which it was found."""
        hours, used = fewest_visits(self.needs, self._one, 1, self.ladder, step, self.horizon, floor)
        name = list(STEP_HOURS)[used[0]]
        return (base, step if name == "month" else name) if (base := _span(hours[0], name)) else None

    def _cheapest(self, bases: Sequence[Span], overhead: float) -> tuple[float, Span]:
        """Return the least hourly total of the assets' burdens and the visits' overhead, and the base that gives it."""
        needs, hours = self.needs, np.array([base.hours for base in bases])
        size = len(needs.rows)
        options = MultipleOptions(needs[np.tile(np.arange(size), len(bases))], np.repeat(hours, size), self.ladder)
        with np.errstate(invalid="ignore"):
            burdens = options.best(self.burden_at)[1].reshape(-1, size)  # infinite for an asset that is not admitted
        totals = burdens @ needs.quantity + overhead / hours
        return float(totals.min()), bases[int(totals.argmin())]

    def _bound(self, shortest: float, longest: float, overhead: float) -> float:
        """Return a lower bound of the total for every base between these two."""
        needs = self.needs
        below = self.ladder.at_most(needs.optimum / shortest)
        above = self.ladder.at_least(np.where(below > 0, below + 0.5, 0.0))
        # An asset can reach its optimum with some base in the range, or else gets no nearer than these two periods.
        missed = np.flatnonzero((below * longest < needs.optimum) & np.isnan(needs.rival))
        periods = np.array([below[missed] * longest, above[missed] * shortest])
        inside = (periods > 0) & np.isfinite(periods)
        inside &= (periods >= needs.low[missed] * (1 - SLACK)) & (periods <= needs.high[missed] * (1 + SLACK))
        if not inside.any(axis=0).all():
            return math.inf
        burdens = np.full(periods.shape, np.inf)
        burdens[inside] = np.nan_to_num(self.burden_at(periods[inside], needs.rows[missed][np.nonzero(inside)[1]]))
        least = np.where(np.isnan(needs.rival), np.nan_to_num(needs.least_burden), self._humped_floor)
        least[missed] = burdens.min(axis=0)
        return float(least @ needs.quantity) + overhead / longest

    @property
    def _humped_floor(self) -> np.ndarray:
        """Return a lower bound of each humped burden. It is 0 at a max_period, as shorter periods may do better."""
        return np.where(self.needs.optimum >= self.needs.longest, 0.0, self.needs.least_burden)

    def optimal(self, step: str, overhead: float, floor: float = 0.0) -> tuple[Span, str] | None:
        """Find the base of least total by branch and bound over whole steps, which are minutes for the step 'none'."""
        if (longest := self.fewest_visits(step, floor)) is None:
            return None
        used, default = longest[1], self.of_least_reliable(step)
        least, best = self._cheapest([longest[0], default], overhead)
        ranges = [(0.0, _count(used, floor) + 1, _count(used, longest[0].hours))]
        at_once = min(max(_ONE_PASS // len(self.needs.rows), 1), _MOST_AT_ONCE)
        while ranges and ranges[0][0] < least * (1 - 1e-12):
            _, first, last = heapq.heappop(ranges)
            if last - first >= at_once:
                middle = (first + last) // 2
                for low, high in ((first, middle), (middle + 1, last)):
                    bound = self._bound(_whole(used, low).hours, _whole(used, high).hours, overhead)
                    heapq.heappush(ranges, (bound, low, high))
            elif last >= first:
                total, base = self._cheapest([_whole(used, count) for count in range(last, first - 1, -1)], overhead)
                if total < least:
                    least, best = total, base
        return best, used
