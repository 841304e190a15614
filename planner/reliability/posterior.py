"""The life laws that some lives leave plausible: a posterior, summed on a grid and given as equally likely laws."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from planner.common.arrays import Floats, Mask, kinds
from planner.reliability.laws import Law
from planner.reliability.lives import Lives

DRAWS = 55
"""The number of laws that stand for a posterior. With 55, the 6th and the 50th are exactly the 10% and 90% points."""
LOW, HIGH = 5, 49  # the places of those two, counted from 0
_STRIDES = (1, 34, 16, 12)  # a Fibonacci lattice, and the two further strides that fill four dimensions most evenly

_AGE_BIN = 0.01  # ages within 1% are summed as one, so that a million lives cost no more than a thousand
_SEARCH_GRID, _FINAL_GRID, _ONE_SHAPE_GRID = (17, 25), (31, 49), (1, 401)  # shapes, and hazards for each
_PRIOR_REACH = 6  # standard deviations of the prior that are searched
_LOG_HAZARDS = (-32.0, 9.0)  # from one failure in 1e14 lives to 8,000 failures in one
_NEGLIGIBLE = 5e-5  # of the highest density
_MOST_ZOOMS = 10
_HALF_A_FAILURE = 0.5  # Jeffreys' prior. Without it, lives with no failure would call for an endless life

Ends = tuple[float, float]


def lattice(dimension: int) -> Floats:
    """Return each law's quantile in one of four dimensions. Unlike random draws, they give every run one answer."""
    return ((np.arange(DRAWS) * _STRIDES[dimension] + DRAWS // 2 * (dimension > 0)) % DRAWS + 0.5) / DRAWS


@dataclass(frozen=True)
class ShapePrior:
    """The prior is a normal law for ln(shape). A spread of 0 makes the shape known."""

    median: float
    spread: float = 0.0

    def log_density(self, shape: Floats) -> Floats:
        return -0.5 * (np.log(shape / self.median) / self.spread) ** 2 if self.spread else np.zeros_like(shape)

    def reach(self, law: Law) -> Ends:
        """Return the logarithms of the least and the greatest shape that are worth a look."""
        ends = self.median * np.exp(_PRIOR_REACH * self.spread * np.array([-1.0, 1.0]))
        low, high = np.log(np.clip(ends, *law.shape_range))
        return low, high


@dataclass(frozen=True, eq=False)
class Posterior:
    """A posterior holds one central law, and ``DRAWS`` equally likely laws around it."""

    shape: float
    scale: float
    shapes: Floats
    stretches: Floats
    """Each law's scale, divided by the central one. They rise if the shape is known."""
    early: Floats
    """Each law's cumulative hazard of the early failures that follow a renewal, beside its wear."""

    @property
    def known_shape(self) -> bool:
        return bool(self.shapes[0] == self.shapes[-1])

    def about(self, scale: float) -> "Posterior":
        """Return the same laws with their stretches counted from another scale."""
        return replace(self, scale=scale, stretches=self.stretches * self.scale / scale)


def bin_lives(counts: Floats, *ages: Floats) -> tuple[Floats, ...]:
    """Return the count of each bin of nearly equal ages, and then its mean ages."""
    used = ages[0] > 0
    bins = kinds(*(np.rint(np.log(np.maximum(age[used], 1e-300)) / _AGE_BIN) for age in ages))[1]
    total = np.bincount(bins, counts[used]).astype(float)
    return total, *(np.bincount(bins, (counts * age)[used]) / total for age in ages)


class _Density:
    """This is the posterior density over ln(shape) and ln(cumulative hazard) at a typical age of failure.

    The lives settle those two almost independently, so a plain grid holds the posterior however narrow it is.
    """

    def __init__(self, lives: Lives, law: Law, prior: ShapePrior, extra_failures: float) -> None:
        self.law, self.prior, self.extra_failures = law, prior, extra_failures
        seen, unseen = lives.failed & ~lives.unseen, lives.unseen
        self.failed = bin_lives(lives.count[seen], lives.time[seen])
        self.running = bin_lives(lives.count[~lives.failed], lives.time[~lives.failed])
        self.entered = bin_lives(lives.count, lives.entry)
        self.unseen = bin_lives(lives.count[unseen], lives.time[unseen], lives.after[unseen])
        typical = (lives.failed if lives.failures else lives.time == lives.time.max()) & (lives.time > 0)
        self.age = math.exp(np.average(np.log(lives.time[typical]), weights=lives.count[typical]))

    def scale(self, log_shape: Floats, log_hazard: Floats) -> Floats:
        score = -special.ndtri_exp(-np.exp(log_hazard))
        return self.age / self.law.landmarks(score, np.exp(log_shape))

    def _log_likelihood(self, shape: Floats, scale: Floats) -> Floats:
        law, shape, scale = self.law, shape[..., None], scale[..., None]
        counts, found, sound = self.unseen
        before = np.where(sound > 0, law.log_survival(np.maximum(sound / scale, 1e-300), shape), 0.0)
        return np.asarray(
            law.log_density(self.failed[1] / scale, shape) @ self.failed[0]
            + law.log_survival(self.running[1] / scale, shape) @ self.running[0]
            - law.log_survival(self.entered[1] / scale, shape) @ self.entered[0]
            + (before + np.log(-np.expm1(law.log_survival(found / scale, shape) - before))) @ counts
        )

    def logarithm(self, log_shapes: Floats, log_hazards: Floats) -> Floats:
        """Return the log-density on a grid. The prior is flat in ln(scale)."""
        shape, scale = np.exp(log_shapes)[:, None], self.scale(log_shapes[:, None], log_hazards)
        found = self._log_likelihood(shape, scale) + np.log(np.abs(np.gradient(np.log(scale), axis=1)))
        found += self.extra_failures * np.log(-self.law.log_survival(self.age / scale, shape))
        return np.asarray(found + self.prior.log_density(shape))


def _occupied(axis: Floats, weighty: Mask | np.bool) -> Ends:
    """Return the ends of the part of an axis that has weight, with a step to spare on either side."""
    places = np.flatnonzero(weighty)
    return axis[max(places[0] - 1, 0)], axis[min(places[-1] + 1, len(axis) - 1)]


def zoom_in(logarithm: Callable[[Floats, Floats], Floats], shapes: Ends, others: Ends) -> tuple[Floats, Floats, Floats]:
    """Zoom in on the part of a density over ln(shape) and one more figure that has weight.

    Returns the two axes of the last grid, and its weights.
    """
    box, known = np.array([shapes, others]), shapes[0] == shapes[1]

    def grid(sizes: tuple[int, int]) -> tuple[Floats, Floats, Floats]:
        first, second = (np.linspace(low, high, size) for (low, high), size in zip(box, sizes, strict=True))
        with np.errstate(all="ignore"):
            found = logarithm(first, second)
        found = np.where(np.isfinite(found), found, -1e300)
        return first, second, np.exp(found - found.max()) + 1e-300

    for _ in range(_MOST_ZOOMS):
        first, second, weights = grid(_ONE_SHAPE_GRID if known else _SEARCH_GRID)
        weighty, widths = weights > _NEGLIGIBLE, np.ptp(box, axis=1)
        box = np.array([_occupied(first, weighty.any(axis=1)), _occupied(second, weighty.any(axis=0))])
        if (np.ptp(box, axis=1) >= widths / 2).all():
            break
    return grid(_ONE_SHAPE_GRID if known else _FINAL_GRID)


def _quantiles(axis: Floats, weights: Floats, shares: Floats) -> Floats:
    return np.asarray(np.interp(shares * weights.sum(), np.cumsum(weights) - weights / 2, axis))


def sample(first: Floats, second: Floats, weights: Floats, shares: Floats) -> tuple[Floats, Floats]:
    """Return ``DRAWS`` equally likely points of a grid. ``shares`` are their quantiles along its second axis."""
    drawn = _quantiles(first, weights.sum(axis=1), lattice(0))
    by_line = np.array([_quantiles(second, line, shares) for line in weights])
    return drawn, np.array([np.interp(place, first, ends) for place, ends in zip(drawn, by_line.T, strict=True)])


def counted_failures(lives: Lives, cautious: bool) -> float:
    """Return the failures that the prior adds to those seen."""
    return 1.0 if cautious else 0.0 if lives.failures else _HALF_A_FAILURE


def posterior(lives: Lives, law: Law, prior: ShapePrior, cautious: bool = False) -> Posterior:
    """Return the laws that these lives leave plausible. They must have some exposure, and need have no failure.

    A ``cautious`` posterior counts one failure more. At a constant rate its quantiles are then the classical
    chi-squared upper bounds of the rate.
    """
    density = _Density(lives, law, prior, counted_failures(lives, cautious))
    log_shapes, log_hazards, weights = zoom_in(density.logarithm, prior.reach(law), _LOG_HAZARDS)
    shapes, hazards = sample(log_shapes, log_hazards, weights, lattice(1) if prior.spread else lattice(0)[::-1])
    # The mean hazard makes the central law the one of maximum likelihood wherever a Weibull shape is known.
    centre = np.asarray(np.average(log_shapes, weights=(by_shape := weights.sum(axis=1))))
    hazard = np.interp(centre, log_shapes, np.log(weights @ np.exp(log_hazards) / by_shape))
    scale, shape = float(density.scale(centre, np.asarray(hazard))), math.exp(centre) if prior.spread else prior.median
    return Posterior(shape, scale, np.exp(shapes), density.scale(shapes, hazards) / scale, np.zeros(DRAWS))
