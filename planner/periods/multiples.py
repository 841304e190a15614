"""The multiple of the base period that each asset is serviced at."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from planner.common.arrays import Floats, Ints, Mask, take
from planner.common.durations import SLACK

BurdenAt = Callable[[Floats, Ints], Floats]


@dataclass(frozen=True)
class Needs:
    """This is what the choice of a base and multiples must know of some scheduled assets. Periods are hours."""

    rows: Ints
    """Their positions in the fleet."""
    optimum: Floats
    low: Floats
    high: Floats
    rival: Floats
    """A second local optimum inside the interval, or NaN."""
    least_burden: Floats
    shortest: Floats
    longest: Floats
    months: Ints
    """The optimum in calendar months, where a limit in months sets it; else 0."""
    quantity: Floats

    def __getitem__(self, part: Ints | Mask) -> "Needs":
        return take(self, part)


@dataclass(frozen=True)
class Ladder:
    """A ladder lists the multiples that may be used. Without any rungs, it allows every whole number."""

    rungs: tuple[int, ...] = ()

    def at_most(self, ratio: Floats) -> Floats:
        """Return the largest allowed multiple that is not above each ratio, or 0 where there is none."""
        whole = np.floor(ratio + np.minimum(ratio * SLACK, 0.1))
        return (
            np.array([0.0, *self.rungs])[np.searchsorted(self.rungs, whole, "right")]
            if self.rungs
            else np.maximum(whole, 0)
        )

    def at_least(self, ratio: Floats) -> Floats:
        """Return the smallest allowed multiple that is not below each ratio, or infinity where there is none."""
        whole = np.maximum(np.ceil(ratio - np.minimum(ratio * SLACK, 0.1)), 1)
        return np.array([*self.rungs, np.inf])[np.searchsorted(self.rungs, whole)] if self.rungs else whole


class Why(IntEnum):
    """This says how a multiple came to be chosen."""

    SETS_BASE = 0
    BY_RULE = 1
    ONLY_ONE = 2
    HELD_BY_LIMIT = 3
    NONE_ADMISSIBLE = 4
    TOP_OF_LIST = 5
    FOR_MINIMUM = 6
    AS_BEFORE = 7


@dataclass(frozen=True)
class Multiples:
    multiple: Floats
    """0 where even the smallest multiple would exceed max_period."""
    admissible: Mask
    why: Ints


def least_burden(candidates: Floats, base: Floats, rows: Ints, burden_at: BurdenAt) -> tuple[Floats, Floats]:
    """Return the best multiple in each column, and its burden. NaN is no candidate, and a tie goes to the longer."""
    burdens = np.full(candidates.shape, np.inf)
    line, column = np.nonzero(~np.isnan(candidates))
    burdens[line, column] = np.nan_to_num(burden_at(candidates[line, column] * base[column], rows[column]), nan=0.0)
    least = burdens.min(axis=0, initial=np.inf)
    return np.where(burdens == least, np.nan_to_num(candidates), 0.0).max(axis=0, initial=0.0), least


class MultipleOptions:
    """These are the multiples of a base that are open to each asset."""

    def __init__(self, needs: Needs, base: Floats | float, ladder: Ladder) -> None:
        self.needs, self.base, self.ladder = needs, np.broadcast_to(base, needs.rows.shape), ladder
        self.most = ladder.at_most(needs.longest / base)
        self.first = ladder.at_least(needs.low / base)
        self.last = np.minimum(ladder.at_most(needs.high / base), self.most)
        self.admissible: Mask = (self.first <= self.last) & np.isfinite(self.first)

    def around(self, period: Floats) -> tuple[Floats, Floats]:
        """Return the admissible multiples on either side of a period; the same one twice if a side has none."""
        ratio = period / self.base
        return (
            np.clip(self.ladder.at_most(ratio), self.first, self.last),
            np.clip(self.ladder.at_least(ratio), self.first, self.last),
        )

    def best(self, burden_at: BurdenAt) -> tuple[Floats, Floats]:
        """Return each asset's admissible multiple of least burden, and that burden."""
        needs = self.needs
        below, above = self.around(needs.optimum)
        candidates = [below, np.where(above == below, np.nan, above)]
        # Only a burden with a hump can be lower anywhere but beside the optimum.
        if (humped := ~np.isnan(needs.rival)).any():
            others = (self.first, self.last, *self.around(np.where(humped, needs.rival, needs.optimum)))
            candidates += [np.where(humped & np.isfinite(other), other, np.nan) for other in others]
        return least_burden(np.where(self.admissible, candidates, np.nan), self.base, needs.rows, burden_at)

    def _by_rule(self, rule: str, burden_at: BurdenAt) -> Floats:
        if rule == "best":
            return self.best(burden_at)[0]
        below, above = self.around(self.needs.optimum)
        if rule == "nearest":
            ratio = self.needs.optimum / self.base
            return np.where(np.abs(above - ratio) <= np.abs(ratio - below) + SLACK, above, below)
        return np.where(np.isfinite(self.needs.high), self.last, above) if rule == "longest" else above

    def _fallback(self, part: Ints, burden_at: BurdenAt) -> Floats:
        """Return the better of the two multiples around the optimum, keeping to min_period if either does."""
        needs, base, most = self.needs[part], self.base[part], self.most[part]
        ratio = needs.optimum / base
        pair = np.array([np.minimum(self.ladder.at_most(ratio), most), self.ladder.at_least(ratio)])
        possible = (pair >= 1) & (pair <= most) & np.isfinite(pair)
        long_enough = possible & (pair * base >= needs.shortest * (1 - SLACK))
        kept = np.where(long_enough.any(axis=0), long_enough, possible)
        return least_burden(np.where(kept, pair, np.nan), base, needs.rows, burden_at)[0]

    def choose(self, rule: str, sets_base: Mask, burden_at: BurdenAt) -> Multiples:
        with np.errstate(invalid="ignore"):
            multiple = self._by_rule(rule, burden_at)
        outside = np.flatnonzero(~self.admissible)
        multiple[outside] = self._fallback(outside, burden_at)
        sets_base = sets_base & (self.ladder.at_most(np.ones(1)) == 1) & (self.most >= 1)
        multiple[sets_base] = 1
        admissible = (multiple >= self.first) & (multiple <= self.last)
        held = (multiple == self.most) & (self.needs.optimum >= self.needs.longest)
        topmost = (multiple == max(self.ladder.rungs, default=0)) & (
            (multiple + 1) * self.base <= self.needs.optimum * (1 + SLACK)
        )
        why = np.select(
            [~admissible, sets_base, topmost, held, self.first == self.last],
            [Why.NONE_ADMISSIBLE, Why.SETS_BASE, Why.TOP_OF_LIST, Why.HELD_BY_LIMIT, Why.ONLY_ONE],
            Why.BY_RULE,
        )
        return Multiples(multiple, admissible, why)
