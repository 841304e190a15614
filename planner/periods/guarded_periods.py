"""The step from today's period that a guard has allowed each row, and the optimum that follows from it."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from planner.common.arrays import Floats, Ints, Mask

_SAME_PERIOD = 0.03  # a period this near today's is today's, as 13 weeks are 3 months


class Step(IntEnum):
    """A step says how a row's own period came about."""

    UNGUARDED = 0
    """It is that of the formulas, though a guard may have narrowed its interval."""
    BEST = 1
    """It is the best over the laws that the log leaves plausible."""
    CAPPED = 2
    """A longer one might be better still, but the log does not reach that far."""
    FOR_TARGET = 3
    AT_LIMIT = 4
    """Today's period breaks a limit, and nothing is expected to gain enough over that limit."""
    UNSERVICED = 5
    """It is not serviced today, and no period is expected to gain enough."""
    SMALL_GAIN = 6
    """Today's is kept, as no change is expected to gain enough."""
    NOT_STOPPED = 7
    """Today's is kept, though its stated figures would stop the service."""
    FOR_GROUP = 8
    """Today's is kept, as the best of one unit would give the group more downtime."""
    UNJUDGED = 9
    """Today's is kept, as a longer one cannot be shown to meet its target."""
    DOUBTED = 10
    """Today's is kept, as the log shows far more failures than the stated life that would lengthen it."""


_HELD = (Step.SMALL_GAIN, Step.NOT_STOPPED, Step.FOR_GROUP, Step.UNJUDGED, Step.DOUBTED)


@dataclass(frozen=True)
class GuardedPeriods:
    """The guards enter each row's period and interval here, and leave NaN for a row that they do not touch."""

    step: Ints
    period: Floats
    """Infinite for a row that stays off the calendar."""
    low: Floats
    high: Floats
    """The ends of its admissible interval."""
    close_low: Floats
    close_high: Floats
    """The part of it in which the default base should offer a multiple. Real gaps may use all of it."""
    gain_low: Floats
    gain_high: Floats
    """The periods that are likely to gain over today's, which will do if no multiple of the base is admissible."""
    fallback: Floats
    """The period to come nearest to if none gains either."""
    cap: Floats
    """The period not to pass even then."""

    @classmethod
    def none(cls, size: int) -> "GuardedPeriods":
        return cls(np.zeros(size, dtype=np.int64), *np.full((9, size), np.nan))

    @property
    def guarded(self) -> Mask:
        return ~np.isnan(self.period)

    @property
    def held(self) -> Mask:
        """Return the rows that keep today's period."""
        return np.isin(self.step, _HELD)

    def close_part(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """Narrow the fleet's admissible intervals to the part in which the default base should offer a multiple."""
        held = np.where(self.held, self.period, np.nan)
        shortest = np.where(self.held, held * (1 - _SAME_PERIOD), self.close_low)
        longest = np.where(self.held, held * (1 + _SAME_PERIOD), self.close_high)
        return np.fmax(low, np.minimum(shortest, self.period)), np.fmin(high, np.maximum(longest, self.period))

    def put(self, rows: Ints, step: Step | Ints, period: Floats, interval: tuple[Floats, Floats]) -> None:
        self.step[rows], self.period[rows] = step, period
        self.low[rows], self.high[rows] = np.minimum(interval[0], period), np.maximum(interval[1], period)
