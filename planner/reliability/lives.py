"""Observed lives, and what they show without any law."""

from dataclasses import dataclass

import numpy as np

from planner.common.arrays import Floats, Mask


def tally(values: Floats, counts: Floats) -> tuple[Floats, Floats]:
    distinct, place = np.unique(values[values > 0], return_inverse=True)
    return distinct, np.bincount(place, counts[values > 0], len(distinct)).astype(float)


@dataclass(frozen=True)
class Lives:
    """Each life is a unit that was watched from age ``entry`` to age ``time``, when it had failed or still ran."""

    time: Floats
    failed: Mask
    entry: Floats
    count: Floats
    after: Floats
    """For a failure that nobody saw, the last age at which the unit was sound; else NaN."""

    @property
    def unseen(self) -> Mask:
        return np.asarray(self.failed & (self.after < self.time))

    @property
    def exposure(self) -> float:
        return float((self.time - self.entry) @ self.count)

    @property
    def failures(self) -> int:
        return int(self.count[self.failed].sum())

    @property
    def censored(self) -> int:
        return int(self.count[~self.failed].sum())

    def kaplan_meier(self) -> tuple[Floats, Floats]:
        """Return the failure times and the estimated survival just after each. A unit is at risk only after its entry.

        A failure that nobody saw stands in the middle of its interval.
        """
        time = np.where(self.unseen, (self.after + self.time) / 2, self.time)
        times, failures = tally(time[self.failed], self.count[self.failed])

        def before(ages: Floats) -> Floats:
            order = np.argsort(ages)
            return np.append(0.0, np.cumsum(self.count[order]))[np.searchsorted(ages[order], times)]

        at_risk = np.maximum(before(self.entry) - before(time), failures)
        return times, np.cumprod(1 - failures / at_risk, dtype=np.float64)
