"""Holds what records say of each row's life, and how far they leave it open."""

from dataclasses import dataclass

import numpy as np

from planner.common.arrays import Array, Floats, Ints, Mask
from planner.reliability.early_failures import posterior_with_early_failures
from planner.reliability.laws import LAWS
from planner.reliability.lives import Lives
from planner.reliability.posterior import Posterior, ShapePrior, posterior

_TYPICAL_WEAR = {
    "exponential": ShapePrior(1.0),
    "weibull": ShapePrior(2.0, 0.5),
    "gamma": ShapePrior(3.6, 0.95),
    "erlang": ShapePrior(3.6, 0.95),
    "lognormal": ShapePrior(0.5, 0.45),
    "dm": ShapePrior(0.5, 0.45),
    "dn": ShapePrior(0.52, 0.5),
}
"""This is what is believed of a serviced part before its log is read.

Its Weibull shape is 2, and nine times in ten between 0.9 and 4.6. The other laws' figures give about the same scatter.
"""


def typical_wear(law: str) -> ShapePrior:
    return _TYPICAL_WEAR[law]


@dataclass(frozen=True)
class FitBasis:
    """These are the lives behind one law, and what was believed of its shape before them."""

    lives: Lives
    law: str
    prior: ShapePrior
    early_failures: bool = False
    """Early failures are allowed for, beside a Weibull law of wear."""

    def plausible(self, cautious: bool = False) -> Posterior:
        if self.early_failures:
            return posterior_with_early_failures(self.lives, self.prior, cautious)
        return posterior(self.lives, LAWS[self.law], self.prior, cautious)


@dataclass(frozen=True)
class Evidence:
    """This is the evidence for each row's life. A row with a stated life, or none, has -1, None, NaN or False."""

    pool: Ints
    """Rows that share a number rest on the same records, and so are wrong together."""
    laws: Array
    """This is the ``Posterior`` of its life."""
    cautious_laws: Array
    """This is the posterior with one failure more, for a row with a target."""
    scale: Floats
    """This is the scale that the posterior's stretches multiply."""
    early: Floats
    """This is the central law's hazard of early failures."""
    failures: Floats
    repairs: Floats
    """This counts the orders behind the repair figure that the criterion uses. It is NaN if that figure is stated."""
    oldest: Floats
    """This is the oldest age seen. It is on the records' own clock at first, and in calendar hours in ``Assets``."""
    advised: Mask
    """Its life comes from a log, so its period is chosen with the guards of ``periods.advised``."""

    @classmethod
    def nothing(cls, size: int) -> "Evidence":
        laws, cautious = np.full((2, size), None, dtype=object)
        scale, early, failures, repairs, oldest = np.full((5, size), np.nan)
        return cls(np.full(size, -1), laws, cautious, scale, early, failures, repairs, oldest, np.zeros(size, bool))

    @property
    def given(self) -> Mask:
        return np.asarray(self.pool >= 0)

    def enter(self, rows: Ints, aimed: Mask, grounds: FitBasis, laws: Posterior) -> None:
        """Record the grounds of these rows' law. ``aimed`` tells of every row whether it has a target."""
        self.pool[rows], self.early[rows] = self.pool.max() + 1, laws.early.mean()
        self.laws[rows], self.failures[rows] = laws, grounds.lives.failures
        self.oldest[rows] = grounds.lives.time.max()
        if len(rows := rows[aimed[rows]]):
            self.cautious_laws[rows] = grounds.plausible(cautious=True).about(laws.scale)
