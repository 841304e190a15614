"""The base period of one system: the least reliable asset's, the longest possible, or the one of least burden."""

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from planner.common.arrays import Mask
from planner.common.durations import HOURS_PER_DAY, HOURS_PER_MONTH, HOURS_PER_WEEK, HOURS_PER_YEAR, SLACK, Span
from planner.periods.multiples import BurdenAt, Ladder, Needs, Options

STEP_HOURS = {"month": HOURS_PER_MONTH, "week": HOURS_PER_WEEK, "day": HOURS_PER_DAY, "hour": 1.0, "none": 0.0}
_MINUTE = 1 / 60
_LONGEST_BASE = 200 * HOURS_PER_YEAR  # as for --base DURATION
_MOST_TRIALS = 20_000
_ONE_PASS, _MOST_AT_ONCE = 2_000, 200  # so few periods, and bases, are quicker to try than to bound


def _steps_from(step: str) -> list[str]:
    return list(STEP_HOURS)[list(STEP_HOURS).index(step) :]


def _whole(step: str, count: int) -> Span:
    return Span(count * (STEP_HOURS[step] or _MINUTE), count if step == "month" else 0)


def _count(step: str, hours: float) -> int:
    return math.floor(hours / (STEP_HOURS[step] or _MINUTE) * (1 + SLACK))


def least_reliable(needs: Needs) -> Mask:
    """The assets that share the shortest optimal period."""
    return np.asarray(needs.optimum <= needs.optimum.min() * (1 + SLACK))


@dataclass(frozen=True)
class BaseSearch:
    needs: Needs
    horizon: float
    ladder: Ladder
    burden_at: BurdenAt

    def textbook(self, step: str) -> Span:
        """The least reliable asset's period, in the nearer whole step that suits it and breaks no max_period."""
        needs, setting = self.needs, least_reliable(self.needs)
        optimum, low = float(needs.optimum.min()), float(needs.low[setting].max())
        high = float(min(needs.high[setting].min(), needs.longest.min()))
        if (months := int(needs.months[setting].max())) and step != "week":
            return _whole("month", months)
        for name in _steps_from(step)[:-1]:
            below = _count(name, optimum)
            around = sorted([_whole(name, below + 1), _whole(name, below)], key=lambda base: abs(base.hours - optimum))
            for base in around:
                if base.hours > 0 and low * (1 - SLACK) <= base.hours <= high * (1 + SLACK):
                    return base
        return Span(optimum)

    def admitted(self, base: Span) -> Mask:
        return Options(self.needs, base.hours, self.ladder).admissible

    def giving_way(self, base: Span, step: str, floor: float) -> Span | None:
        """A shorter base that admits every asset: in months or weeks, unless days allow one twice as long."""
        found = [
            self._longest(name, base.hours, floor) for name in _steps_from("week" if step == "week" else "month")[:-2]
        ]
        bases = list(filter(None, found)) or list(filter(None, [self._longest("hour", base.hours, floor)]))
        return next((one for one in bases if 2 * one.hours >= max(other.hours for other in bases)), None)

    @property
    def ceiling(self) -> float:
        """No admissible base is longer. Where no interval has an end, the search stops at the horizon or longest T*."""
        bound = float(self.needs.high.min())
        if math.isinf(bound):
            bound = max(self.horizon, float(self.needs.optimum.max()))
        return min(bound, _LONGEST_BASE)

    def _longest(self, step: str, ceiling: float, floor: float) -> Span | None:
        """Walk down from the ceiling, leaping over every base that is known to fail.

        At a base b an asset needs a multiple of at least k = low/b, and shorter bases need no fewer. So no base
        between high/k and b can admit it.
        """
        needs, hours = self.needs, ceiling
        for _ in range(_MOST_TRIALS if step == "none" else 10**9):
            base = Span(hours) if step == "none" else _whole(step, _count(step, hours))
            if base.hours <= floor:
                break
            fewest = self.ladder.at_least(needs.low / base.hours)
            if np.isinf(fewest).any():
                break
            hours = float((needs.high / fewest).min())
            if hours >= base.hours * (1 - SLACK):
                return base
            hours = min(hours, base.hours - STEP_HOURS[step])
        return None

    def fewest_visits(self, step: str, floor: float = 0.0) -> tuple[Span, str] | None:
        """The longest base that admits every asset, in the first step from ``step`` on that has one."""
        needs, ceiling = self.needs, self.ceiling
        set_by_months = step != "week" and (needs.months * HOURS_PER_MONTH == ceiling).any()
        if set_by_months and (base := self._longest("month", ceiling, ceiling * (1 - SLACK))):
            return base, step
        for name in _steps_from(step):
            if base := self._longest(name, ceiling, floor):
                return base, name
        return None

    def _cheapest(self, bases: Sequence[Span], overhead: float) -> tuple[float, Span]:
        """The least total of the assets' burdens at their best admissible multiples and the overhead per hour."""
        needs, hours = self.needs, np.array([base.hours for base in bases])
        size = len(needs.rows)
        options = Options(needs[np.tile(np.arange(size), len(bases))], np.repeat(hours, size), self.ladder)
        with np.errstate(invalid="ignore"):
            burdens = options.best(self.burden_at)[1].reshape(-1, size)  # infinite for an asset that is not admitted
        totals = burdens @ needs.quantity + overhead / hours
        return float(totals.min()), bases[int(totals.argmin())]

    def _bound(self, shortest: float, longest: float, overhead: float) -> float:
        """No base between these two has a smaller total."""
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
        """An asset held at max_period against its will does better below it, so only 0 is a sure bound."""
        return np.where(self.needs.optimum >= self.needs.longest, 0.0, self.needs.least_burden)

    def optimal(self, step: str, overhead: float, floor: float = 0.0) -> tuple[Span, str] | None:
        """Branch and bound over whole steps (minutes for step 'none'), starting from the other two methods' bases."""
        if (longest := self.fewest_visits(step, floor)) is None:
            return None
        used, default = longest[1], self.textbook(step)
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
