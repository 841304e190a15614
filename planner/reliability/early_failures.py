"""The posterior of a Weibull wear law beside early failures, which poor parts or workmanship bring after a renewal.

One Weibull law cannot show both. It reads the early failures as an absence of wear, and would lengthen a period that is
holding real wear back. Here the cumulative hazard at age t, in units of a reference age, is

    H · (w · (1 − exp(−t/0.1)) + (1 − w) · t^shape)

and H, the failures in one life of the reference age, has a gamma posterior for each shape and share w.
"""

import math

import numpy as np
from scipy import special

from planner.common.arrays import Floats
from planner.reliability.laws import LAWS
from planner.reliability.lives import Lives
from planner.reliability.posterior import Posterior, ShapePrior, bin_lives, counted_failures, lattice, sample, zoom_in

_REFERENCE = 0.9  # the quantile of all ages that is the reference. Under a service period, it is that period
_EARLY_AGE = 0.1  # of the reference age: the mean age of an early failure
_RARITY = 6  # the share w is a uniform number to this power: under 5% for six pools in ten, over 30% for two


class _EarlyFailureDensity:
    """This is the posterior density over ln(shape) and the root of the early share, with H integrated out."""

    def __init__(self, lives: Lives, prior: ShapePrior, cautious: bool) -> None:
        self.age, self.prior = float(np.quantile(lives.time, _REFERENCE)), prior
        self.failures = lives.failures + counted_failures(lives, cautious)
        self.failed = bin_lives(lives.count[lives.failed], lives.time[lives.failed] / self.age)
        self.ended, self.entered = (bin_lives(lives.count, ages / self.age) for ages in (lives.time, lives.entry))
        early = np.exp(-lives.entry / self.age / _EARLY_AGE) - np.exp(-lives.time / self.age / _EARLY_AGE)
        self.early_exposure = float(early @ lives.count)

    def exposure(self, shape: Floats, share: Floats) -> Floats:
        """Return the failures that all the lives would have if H were 1."""
        ended, entered = ((ages ** shape[..., None]) @ counts for counts, ages in (self.ended, self.entered))
        return np.asarray(share * self.early_exposure + (1 - share) * (ended - entered))

    def logarithm(self, log_shapes: Floats, roots: Floats) -> Floats:
        shape, share, (counts, ages) = np.exp(log_shapes)[:, None], roots**_RARITY, self.failed
        wear, early = shape * ages ** (shape - 1), np.exp(-ages / _EARLY_AGE) / _EARLY_AGE
        hazards = share[:, None] * early + (1 - share[:, None]) * wear[:, None]
        found = np.log(hazards) @ counts - self.failures * np.log(self.exposure(shape, share))
        # A prior that is flat in ln(scale) weighs each shape by 1/shape, once ln(H) takes the scale's place.
        return np.asarray(found - np.log(shape) + self.prior.log_density(shape))


def posterior_with_early_failures(lives: Lives, prior: ShapePrior, cautious: bool = False) -> Posterior:
    """Return the laws that these lives leave plausible. Every failure must have been seen when it came."""
    density = _EarlyFailureDensity(lives, prior, cautious)
    grid = zoom_in(density.logarithm, prior.reach(LAWS["weibull"]), (0.0, 0.999))  # a share of 1 has no wear
    log_shapes, roots = sample(*grid, lattice(2))
    shapes, shares = np.exp(log_shapes), roots**_RARITY
    hazards = special.gammaincinv(density.failures, lattice(1)) / density.exposure(shapes, shares)
    shape, wear = math.exp(log_shapes.mean()), hazards * (1 - shares)
    scale = density.age * float(wear.mean()) ** (-1 / shape)
    return Posterior(shape, scale, shapes, density.age * wear ** (-1 / shapes) / scale, hazards * shares)
