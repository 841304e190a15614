"""Maximum-likelihood fits of life laws to lives that may be right-censored, interval-censored and left-truncated."""

import math
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy import special

from planner.common.arrays import Floats, kinds
from planner.reliability.laws import LAWS, Law
from planner.reliability.likelihood_search import (
    Surface,
    level_crossing,
    maximum_of_curve,
    newton_maximum,
    profile_bound,
)
from planner.reliability.lives import Lives, tally

_WIDEST = 120.0  # ln(scale) is sought this far from the data
_PLENTY = 5_000  # failures, with which the likelihood is so near a parabola that its curvature gives the bounds

Bounds = tuple[float, float]


@dataclass(frozen=True)
class Fit:
    """This is a fit that has converged, with its 95% bounds. The exponential law has no shape, which is NaN."""

    law: str
    shape: float
    scale: float
    log_likelihood: float
    aicc: float
    errors: tuple[float, float]
    """The standard errors of ln(shape) and ln(scale)."""
    likelihood: "Likelihood"

    @cached_property
    def shape_bounds(self) -> Bounds:
        return self.likelihood.bounds(self, 0)

    @cached_property
    def scale_bounds(self) -> Bounds:
        return self.likelihood.bounds(self, 1)

    @cached_property
    def mean_bounds(self) -> Bounds:
        return self.likelihood.mean_bounds(self)

    @property
    def working_shape(self) -> Floats:
        return np.asarray(1.0 if math.isnan(self.shape) else self.shape)

    @property
    def mean(self) -> float:
        return self.scale * float(LAWS[self.law].mean(self.working_shape))

    def survival(self, times: Floats) -> Floats:
        return np.exp(LAWS[self.law].log_survival(times / self.scale, self.working_shape))


class Likelihood:
    """This fits laws to lives. It works in units of the longest life, so the unit of time changes only the scale."""

    def __init__(self, lives: Lives) -> None:
        self.unit, self.size, self.failures = float(lives.time.max()), float(lives.count.sum()), lives.failures
        time = lives.time / self.unit
        seen, unseen = lives.failed & ~lives.unseen, lives.unseen
        self._failed = tally(time[seen], lives.count[seen])
        example, kind = kinds(after := lives.after[unseen] / self.unit, time[unseen])
        self._unseen = after[example], time[unseen][example], np.bincount(kind, lives.count[unseen])
        self._middles = (self._unseen[0] + self._unseen[1]) / 2, self._unseen[2]
        self._running = tally(time[~lives.failed], lives.count[~lives.failed])
        self._entered = tally(lives.entry / self.unit, lives.count)
        self._log_times = float(np.log(self._failed[0]) @ self._failed[1])
        self._fits: dict[str, Fit | None] = {}

    def _log_likelihood(self, law: Law, shape: float, scale: float) -> float:
        form = np.asarray(shape)
        value = float(
            law.log_density(self._failed[0] / scale, form) @ self._failed[1]
            + law.log_survival(self._running[0] / scale, form) @ self._running[1]
            - law.log_survival(self._entered[0] / scale, form) @ self._entered[1]
        )
        if len((unseen := self._unseen)[0]):
            sound = np.where(unseen[0] > 0, law.log_survival(np.maximum(unseen[0] / scale, 1e-300), form), 0.0)
            value += float((sound + np.log(-np.expm1(law.log_survival(unseen[1] / scale, form) - sound))) @ unseen[2])
        return value - self._log_times if math.isfinite(value) else -math.inf

    def _exposure(self, shape: float) -> float:
        return float(
            sum(
                sign * (ages**shape @ counts)
                for sign, (ages, counts) in (
                    (1, self._failed),
                    (1, self._middles),
                    (1, self._running),
                    (-1, self._entered),
                )
            )
        )

    def _result(self, law: Law, shape: float, scale: float, errors: tuple[float, float]) -> Fit:
        parameters = 1 if math.isnan(shape) else 2
        value = self._log_likelihood(law, 1.0 if parameters == 1 else shape, scale)
        value -= self._failed[1].sum() * math.log(self.unit)
        spare = self.size - parameters - 1
        aicc = 2 * parameters - 2 * value + (2 * parameters * (parameters + 1) / spare if spare > 0 else math.inf)
        return Fit(law.name, shape, scale * self.unit, float(value), float(aicc), errors, self)

    def _weibull_start(self) -> Floats:
        """Find a first Weibull fit. The best scale has a closed form, and the rest is concave in the shape."""
        from scipy import optimize

        log_times = self._log_times + float(np.log(self._middles[0]) @ self._middles[1])

        def loss(log_shape: float) -> float:
            shape = math.exp(log_shape)
            return float(self.failures * (np.log(max(self._exposure(shape), 1e-300)) - log_shape) - shape * log_times)

        log_shape = float(optimize.minimize_scalar(loss, bounds=(-3.0, 5.5), options={"xatol": 1e-8}).x)
        shape = math.exp(log_shape)
        return np.array([log_shape, np.log(self._exposure(shape) / self.failures) / shape])

    def _climb(self, law: Law, surface: Surface) -> Floats:
        from scipy import optimize

        log_shape, log_scale = self._weibull_start()
        guess = 1.7 * log_shape if law.name == "gamma" else -log_shape
        low, high = np.log(law.shape_range) + np.array([-0.2, 0.2])
        starts = [
            np.array([shape, np.clip(centre - (shape if law.name == "gamma" else 0), 1 - _WIDEST, _WIDEST - 1)])
            for shape in np.clip(guess + np.array([-1.0, 0.0, 1.0]), low + 0.2, high - 0.2)
            for centre in (log_scale, log_scale + 1, log_scale - 0.5 * math.exp(-log_shape))
        ]
        start = max(starts, key=surface)
        found = optimize.minimize(  # type: ignore[call-overload]  # the stubs lack Nelder–Mead's own options
            lambda point: -surface(point),
            start,
            method="Nelder-Mead",
            bounds=[(low, high), (-_WIDEST, _WIDEST)],
            options={
                "xatol": 1e-4,
                "fatol": 1e-6,
                "maxfev": 1500,
                "initial_simplex": start + np.array([[0, 0], [0.15, 0], [0, 0.15]]),
            },
        )
        return np.asarray(found.x)

    def _two_parameters(self, law: Law) -> Fit | None:
        def surface(point: Floats) -> float:
            return self._log_likelihood(law, *np.exp(point))

        top = newton_maximum(surface, self._weibull_start()) if law.name == "weibull" else None
        if (top := top or newton_maximum(surface, self._climb(law, surface))) is None:
            return None
        (shape, scale), errors = np.exp(top[0]), np.sqrt(np.diag(top[1]))
        if not law.shape_range[0] <= shape <= law.shape_range[1] or abs(top[0][1]) > _WIDEST:
            return None
        return self._result(law, float(shape), float(scale), (errors[0], errors[1]))

    def _best_scale(self, law: Law, shape: float) -> float | None:
        """Return the best scale for a known shape, or None if ever shorter lives explain the records as well."""
        power = shape if law.name == "weibull" else 1.0
        scale = float((self._exposure(power) / self.failures) ** (1 / power))
        if law.name in ("weibull", "exponential") and not len(self._unseen[0]):
            return scale
        centre = math.log(scale)
        found, top = maximum_of_curve(
            lambda x: self._log_likelihood(law, shape, math.exp(x)), centre, 0.5, (centre - 30, centre + 30)
        )
        return None if self._log_likelihood(law, shape, math.exp(found - 1)) > top - 1e-6 else math.exp(found)

    def scale_for(self, name: str, shape: float) -> float | None:
        """Fit only the scale of a law whose shape is known. There must be at least one failure."""
        with np.errstate(all="ignore"):
            scale = self._best_scale(LAWS[name], shape) if self._exposure(1.0) > 1e-12 else None
        return scale and scale * self.unit

    def _constant_rate(self) -> Fit | None:
        if (scale := self._best_scale(law := LAWS["exponential"], 1.0)) is None:
            return None
        return self._result(law, math.nan, scale, (math.nan, 1 / math.sqrt(self.failures)))

    def mean_bounds(self, fit: Fit, level: float = 0.95) -> Bounds:
        """Return likelihood-ratio bounds of the mean life. A side that the data leave open is 0 or infinite."""
        if fit.law == "exponential":
            return self.bounds(fit, 1, level)
        if fit.law == "erlang" and (gamma := self.fit("gamma")):
            low, high = self.mean_bounds(gamma, level)
            return low * fit.mean / gamma.mean, high * fit.mean / gamma.mean
        law, z, top = LAWS[fit.law], float(special.ndtri(0.5 + level / 2)), math.log(fit.mean / self.unit)
        shapes = math.log(law.shape_range[0]), math.log(law.shape_range[1])

        def at(point: Floats) -> float:
            shape, mean = np.exp(point)
            return self._log_likelihood(law, shape, mean / float(law.mean(shape)))

        def profile(log_mean: float) -> float:
            return maximum_of_curve(lambda x: at(np.array([x, log_mean])), math.log(fit.shape), fit.errors[0], shapes)[
                1
            ]

        def bound(side: int) -> float:
            best, stride = np.array([math.log(fit.shape), top]), side * z * fit.errors[1]
            found = profile_bound(at, best, 1, stride, floor := at(best) - z * z / 2)
            found = level_crossing(profile, top, stride, top + side * _WIDEST, floor) if found is None else found
            return self.unit * math.exp(found)

        with np.errstate(all="ignore"):
            return bound(-1), bound(1)

    def bounds(self, fit: Fit, which: int, level: float = 0.95) -> Bounds:
        """Return likelihood-ratio bounds of the shape if ``which`` is 0, or of the scale if it is 1.

        A side that the data leave open is 0 or infinite.
        """
        law, own, z = LAWS[fit.law], (fit.shape, fit.scale)[which], float(special.ndtri(0.5 + level / 2))
        if fit.law == "erlang" and (gamma := self.fit("gamma")):
            low, high = np.array(self.bounds(gamma, which, level)) * own / (gamma.shape, gamma.scale)[which]
            return float(low), float(high)
        if math.isnan(own) or self.failures > _PLENTY:
            return own * math.exp(-z * fit.errors[which]), own * math.exp(z * fit.errors[which])
        top = [math.log(float(fit.working_shape)), math.log(fit.scale / self.unit)]
        ends = (math.log(law.shape_range[0]) - 3, math.log(law.shape_range[1]) + 3), (-3 * _WIDEST, 3 * _WIDEST)

        def at(held: float, other: float) -> float:
            return self._log_likelihood(law, *map(math.exp, (held, other)[:: -1 if which else 1]))

        def profile(held: float) -> float:
            if fit.law == "exponential":
                return at(held, 0.0)
            return maximum_of_curve(partial(at, held), top[1 - which], fit.errors[1 - which], ends[1 - which])[1]

        def bound(stride: float, end: float) -> float:
            floor, found = at(top[which], top[1 - which]) - z * z / 2, None
            if fit.law != "exponential":
                found = profile_bound(
                    lambda point: self._log_likelihood(law, *np.exp(point)), np.array(top), which, stride, floor
                )
            return own * math.exp(
                (level_crossing(profile, top[which], stride, end, floor) if found is None else found) - top[which]
            )

        with np.errstate(all="ignore"):
            return bound(-z * fit.errors[which], ends[which][0]), bound(z * fit.errors[which], ends[which][1])

    def _erlang(self) -> Fit | None:
        """Fit the better of the two whole shapes on either side of the gamma fit's shape."""
        if (gamma := self.fit("gamma")) is None:
            return None
        law, centre = LAWS["erlang"], math.log(gamma.mean / self.unit)

        def at(shape: int) -> Fit | None:
            ends = centre - _WIDEST, centre + _WIDEST
            found = maximum_of_curve(
                lambda log_mean: self._log_likelihood(law, shape, math.exp(log_mean) / shape), centre, 0.01, ends
            )[0]
            inside = abs(found - centre) < _WIDEST - 1
            return self._result(law, float(shape), math.exp(found) / shape, gamma.errors) if inside else None

        fits = [at(shape) for shape in sorted({max(math.floor(gamma.shape), 1), math.ceil(gamma.shape)})]
        return max((fit for fit in fits if fit), key=lambda fit: fit.log_likelihood, default=None)

    def fit(self, name: str) -> Fit | None:
        """Fit the named law, or return None if the search ends at its own bound or on a ridge that leads to one.

        There must be at least one failure.
        """
        if name not in self._fits:
            with np.errstate(all="ignore"):
                if self._exposure(1.0) <= 1e-12:
                    self._fits[name] = None
                elif name == "exponential":
                    self._fits[name] = self._constant_rate()
                else:
                    self._fits[name] = self._erlang() if name == "erlang" else self._two_parameters(LAWS[name])
        return self._fits[name]
