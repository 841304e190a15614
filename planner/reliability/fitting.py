"""Maximum-likelihood fits of life laws to lives that may be right-censored and left-truncated."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from planner.common.arrays import Floats, Mask
from planner.reliability.laws import LAWS, Law

_Z_95 = 1.959963984540054
_STEP = 1e-4
_WIDEST = 25.0  # ln(scale) is sought this far from the data; a maximum beyond is no maximum

Surface = Callable[[Floats], float]


@dataclass(frozen=True)
class Lives:
    """Units seen from age ``entry`` to age ``time``, at which they had failed or were still running."""

    time: Floats
    failed: Mask
    entry: Floats
    count: Floats

    @property
    def failures(self) -> int:
        return int(self.count[self.failed].sum())

    @property
    def censored(self) -> int:
        return int(self.count[~self.failed].sum())

    def kaplan_meier(self) -> tuple[Floats, Floats]:
        """The failure times and the estimate of survival just after each; a unit is at risk only after its entry."""
        times, failures = _tally(self.time[self.failed], self.count[self.failed])

        def before(ages: Floats) -> Floats:
            order = np.argsort(ages)
            return np.append(0.0, np.cumsum(self.count[order]))[np.searchsorted(ages[order], times)]

        at_risk = np.maximum(before(self.entry) - before(self.time), failures)
        return times, np.cumprod(1 - failures / at_risk, dtype=np.float64)


@dataclass(frozen=True)
class Fit:
    """A converged fit with 95% bounds. The exponential law has no shape, which is NaN."""

    law: str
    shape: float
    scale: float
    log_likelihood: float
    aicc: float
    shape_bounds: tuple[float, float]
    scale_bounds: tuple[float, float]

    @property
    def working_shape(self) -> Floats:
        return np.asarray(1.0 if math.isnan(self.shape) else self.shape)

    @property
    def mean(self) -> float:
        return self.scale * float(LAWS[self.law].mean(self.working_shape))

    def survival(self, times: Floats) -> Floats:
        return np.exp(LAWS[self.law].log_survival(times / self.scale, self.working_shape))


def _tally(values: Floats, counts: Floats) -> tuple[Floats, Floats]:
    distinct, place = np.unique(values[values > 0], return_inverse=True)
    return distinct, np.bincount(place, counts[values > 0], len(distinct)).astype(float)


def _derivatives(surface: Surface, point: Floats) -> tuple[Floats, Floats]:
    values = np.array([[surface(point + _STEP * np.array([a, b])) for b in (-1, 0, 1)] for a in (-1, 0, 1)])
    slope, bend = np.array([-0.5, 0, 0.5]) / _STEP, np.array([1, -2, 1]) / _STEP**2
    cross = slope @ values @ slope
    return np.array([slope @ values[:, 1], values[1] @ slope]), np.array(
        [[bend @ values[:, 1], cross], [cross, values[1] @ bend]]
    )


def _summit(surface: Surface, point: Floats) -> tuple[Floats, Floats] | None:
    """Newton's steps from near a maximum: the maximum and its covariance, or None if it is not one.

    On a ridge that rises for ever the steps do not shrink, which is how a likelihood without a maximum is told.
    """
    for _ in range(12):
        gradient, hessian = _derivatives(surface, point)
        if not (np.isfinite(hessian).all() and np.linalg.eigvalsh(-hessian)[0] > 1e-3):
            return None
        covariance = np.linalg.inv(-hessian)
        step = covariance @ gradient
        point = point + step / max(float(np.abs(step).max()), 1.0)
        if np.abs(step).max() < 1e-6:
            return point, covariance.astype(np.float64)
    return None


class Likelihood:
    """Works in units of the longest life, so that the unit of time changes nothing but the scale."""

    def __init__(self, lives: Lives) -> None:
        self.unit, self.size, self.failures = float(lives.time.max()), float(lives.count.sum()), lives.failures
        time = lives.time / self.unit
        self._failed = _tally(time[lives.failed], lives.count[lives.failed])
        self._running = _tally(time[~lives.failed], lives.count[~lives.failed])
        self._entered = _tally(lives.entry / self.unit, lives.count)
        self._log_times = float(np.log(self._failed[0]) @ self._failed[1])
        self._fits: dict[str, Fit | None] = {}

    def _log_likelihood(self, law: Law, shape: float, scale: float) -> float:
        form = np.asarray(shape)
        value = float(
            law.log_density(self._failed[0] / scale, form) @ self._failed[1]
            + law.log_survival(self._running[0] / scale, form) @ self._running[1]
            - law.log_survival(self._entered[0] / scale, form) @ self._entered[1]
        )
        return value - self._log_times if math.isfinite(value) else -math.inf

    def _exposure(self, shape: float) -> float:
        return float(
            sum(
                sign * (ages**shape @ counts)
                for sign, (ages, counts) in ((1, self._failed), (1, self._running), (-1, self._entered))
            )
        )

    def _result(self, law: Law, shape: float, scale: float, errors: tuple[float, float]) -> Fit:
        """``errors`` are the standard errors of ln(shape) and ln(scale)."""
        parameters = 1 if math.isnan(shape) else 2
        value = self._log_likelihood(law, 1.0 if parameters == 1 else shape, scale) - self.failures * math.log(
            self.unit
        )
        spare = self.size - parameters - 1
        aicc = 2 * parameters - 2 * value + (2 * parameters * (parameters + 1) / spare if spare > 0 else math.inf)
        shapes, scales = (
            (centre * math.exp(-_Z_95 * error), centre * math.exp(_Z_95 * error))
            for centre, error in zip((shape, scale * self.unit), errors, strict=True)
        )
        return Fit(law.name, shape, scale * self.unit, value, aicc, shapes, scales)

    def _weibull_start(self) -> Floats:
        """The best scale for a shape has a closed form, and what is left is concave in the shape."""

        def loss(log_shape: float) -> float:
            shape = math.exp(log_shape)
            return float(
                self.failures * (np.log(max(self._exposure(shape), 1e-300)) - log_shape) - shape * self._log_times
            )

        log_shape = float(optimize.minimize_scalar(loss, bounds=(-3.0, 5.5), options={"xatol": 1e-8}).x)
        shape = math.exp(log_shape)
        return np.array([log_shape, np.log(self._exposure(shape) / self.failures) / shape])

    def _climb(self, law: Law, surface: Surface) -> Floats:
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

        summit = _summit(surface, self._weibull_start() if law.name == "weibull" else self._climb(law, surface))
        if summit is None:
            return None
        (shape, scale), errors = np.exp(summit[0]), np.sqrt(np.diag(summit[1]))
        if not law.shape_range[0] <= shape <= law.shape_range[1] or abs(summit[0][1]) > _WIDEST:
            return None
        return self._result(law, float(shape), float(scale), (errors[0], errors[1]))

    def _erlang(self) -> Fit | None:
        """The better whole shape beside the gamma fit's, with bounds as wide as the gamma fit's."""
        if (gamma := self.fit("gamma")) is None:
            return None
        law, centre = LAWS["erlang"], math.log(gamma.mean / self.unit)
        shape_error, scale_error = (
            math.log(high / low) / (2 * _Z_95) for low, high in (gamma.shape_bounds, gamma.scale_bounds)
        )

        def at(shape: int) -> Fit | None:
            found = optimize.minimize_scalar(
                lambda log_mean: -self._log_likelihood(law, shape, math.exp(log_mean) / shape),
                bounds=(centre - _WIDEST, centre + _WIDEST),
                options={"xatol": 1e-9},
            )
            inside = found.success and abs(found.x - centre) < _WIDEST - 1
            return (
                self._result(law, float(shape), math.exp(found.x) / shape, (shape_error, scale_error))
                if inside
                else None
            )

        fits = [at(shape) for shape in sorted({max(math.floor(gamma.shape), 1), math.ceil(gamma.shape)})]
        return max((fit for fit in fits if fit), key=lambda fit: fit.log_likelihood, default=None)

    def fit(self, name: str) -> Fit | None:
        """None where the likelihood has no finite maximum. There must be at least one failure."""
        if name not in self._fits:
            with np.errstate(all="ignore"):
                if (exposure := self._exposure(1.0)) <= 1e-12:
                    self._fits[name] = None
                elif name == "exponential":
                    errors = (math.nan, 1 / math.sqrt(self.failures))
                    self._fits[name] = self._result(LAWS[name], math.nan, exposure / self.failures, errors)
                else:
                    self._fits[name] = self._erlang() if name == "erlang" else self._two_parameters(LAWS[name])
        return self._fits[name]
