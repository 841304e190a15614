"""Life laws, each written for ``x = time / scale`` and stable far into both tails."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy import special

from planner.common.arrays import Floats, Rows

_LOG_SQRT_2PI = 0.5 * np.log(2 * np.pi)
_SQRT_2 = np.sqrt(2.0)


class Law(ABC):
    """A law is one family of life distributions."""

    name: str
    shape_range: tuple[float, float]
    """The shapes for which the numerics are tested; far wider than any measured on equipment."""
    monotone_hazard = False

    @abstractmethod
    def mean(self, shape: Floats) -> Floats:
        """Return the mean life divided by the scale."""

    @abstractmethod
    def tails(self, x: Floats, shape: Floats) -> tuple[Floats, Floats]:
        """Return the chances of failure F and survival S, computed apart so that the small one keeps its digits."""

    @abstractmethod
    def log_density(self, x: Floats, shape: Floats) -> Floats:
        """Return ln(x·f(x)), the log-density of the logarithm of life. It is bounded even where f is not."""

    @abstractmethod
    def log_survival(self, x: Floats, shape: Floats) -> Floats:
        """Return ln S, which stays finite where S itself underflows."""

    @abstractmethod
    def mean_share(self, x: Floats, shape: Floats) -> Floats:
        """Return the share of the mean life that lives shorter than x contribute."""

    def profile(self, x: Floats, shape: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """Return F, S, x·f and ``mean_share`` together, which saves work in laws where they share terms."""
        return *self.tails(x, shape), np.exp(self.log_density(x, shape)), self.mean_share(x, shape)

    @abstractmethod
    def landmarks(self, z: Floats, shape: Floats) -> Floats:
        """Return points near the quantiles with normal scores z, where a search or a quadrature should look."""

    @abstractmethod
    def sample(self, rng: np.random.Generator, shape: float, size: int) -> Floats:
        """Draw random lives with a scale of 1."""


class Weibull(Law):
    """The Weibull law has F = 1 − exp(−x^shape)."""

    name = "weibull"
    shape_range = (0.1, 200.0)
    monotone_hazard = True

    def mean(self, shape: Floats) -> Floats:
        return special.gamma(1 + 1 / shape)

    def tails(self, x: Floats, shape: Floats) -> tuple[Floats, Floats]:
        exponent = self.log_survival(x, shape)
        return -np.expm1(exponent), np.exp(exponent)

    def log_density(self, x: Floats, shape: Floats) -> Floats:
        power = shape * np.log(x)
        return np.log(shape) + power - np.exp(np.minimum(power, 700.0))

    def log_survival(self, x: Floats, shape: Floats) -> Floats:
        return -np.exp(np.minimum(shape * np.log(x), 700.0))

    def mean_share(self, x: Floats, shape: Floats) -> Floats:
        return special.gammainc(1 + 1 / shape, -self.log_survival(x, shape))

    def profile(self, x: Floats, shape: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        hazard = -self.log_survival(x, shape)
        sound = np.exp(-hazard)
        return -np.expm1(-hazard), sound, shape * (hazard * sound), special.gammainc(1 + 1 / shape, hazard)

    def landmarks(self, z: Floats, shape: Floats) -> Floats:
        # With a small shape most of the mean lies far beyond the upper quantiles.
        hazard = -special.log_ndtr(-z) * np.where(z > 0, 1 + z / (100 * shape), 1.0)
        return np.exp(np.log(hazard) / shape)

    def sample(self, rng: np.random.Generator, shape: float, size: int) -> Floats:
        return rng.standard_exponential(size) ** (1 / shape)


class Exponential(Weibull):
    """The exponential law has F = 1 − exp(−x). Its shape is always passed as 1."""

    name = "exponential"

    def mean_share(self, x: Floats, shape: Floats) -> Floats:
        return np.asarray(special.gammainc(2.0, x), dtype=np.float64)


class Gamma(Law):
    """The gamma law has F = P(shape, x), the regularised incomplete gamma function."""

    name = "gamma"
    shape_range = (0.1, 10_000.0)
    monotone_hazard = True

    def mean(self, shape: Floats) -> Floats:
        return shape

    def tails(self, x: Floats, shape: Floats) -> tuple[Floats, Floats]:
        return special.gammainc(shape, x), special.gammaincc(shape, x)

    def log_density(self, x: Floats, shape: Floats) -> Floats:
        return shape * np.log(x) - x - special.gammaln(shape)

    def log_survival(self, x: Floats, shape: Floats) -> Floats:
        survival = special.gammaincc(shape, x)
        with np.errstate(divide="ignore", invalid="ignore"):
            if survival.min(initial=1.0) > 1e-280:
                return np.asarray(np.log(survival))
            gap = x - shape  # Legendre's continued fraction takes over where S underflows
            fraction = gap + 1 + (shape - 1) / (gap + 3 + 2 * (shape - 2) / (gap + 5))
            return np.where(survival > 1e-280, np.log(survival), self.log_density(x, shape) - np.log(fraction))

    def mean_share(self, x: Floats, shape: Floats) -> Floats:
        return special.gammainc(shape + 1, x)

    def landmarks(self, z: Floats, shape: Floats) -> Floats:
        wilson_hilferty = shape * np.maximum(1 - 1 / (9 * shape) + z / (3 * np.sqrt(shape)), 0) ** 3
        power_tail = np.exp((special.log_ndtr(z) + special.gammaln(shape + 1)) / shape)
        return np.asarray(np.maximum(wilson_hilferty, power_tail))

    def sample(self, rng: np.random.Generator, shape: float, size: int) -> Floats:
        return rng.standard_gamma(shape, size)


class Erlang(Gamma):
    """The Erlang law is a gamma law whose shape is a whole number of stages."""

    name = "erlang"
    shape_range = (1.0, 10_000.0)


class Lognormal(Law):
    """The lognormal law has F = Φ(ln x / shape)."""

    name = "lognormal"
    shape_range = (0.005, 6.0)

    def mean(self, shape: Floats) -> Floats:
        return np.exp(shape**2 / 2)

    def tails(self, x: Floats, shape: Floats) -> tuple[Floats, Floats]:
        z = np.log(x) / shape
        return special.ndtr(z), special.ndtr(-z)

    def log_density(self, x: Floats, shape: Floats) -> Floats:
        return np.asarray(-0.5 * (np.log(x) / shape) ** 2 - (np.log(shape) + _LOG_SQRT_2PI))

    def log_survival(self, x: Floats, shape: Floats) -> Floats:
        return special.log_ndtr(-np.log(x) / shape)

    def mean_share(self, x: Floats, shape: Floats) -> Floats:
        return special.ndtr(np.log(x) / shape - shape)

    def landmarks(self, z: Floats, shape: Floats) -> Floats:
        return np.exp(shape * (z + np.maximum(z, 0) * shape / 8))

    def sample(self, rng: np.random.Generator, shape: float, size: int) -> Floats:
        return rng.lognormal(0.0, shape, size)


class _Diffusion(Law):
    """Both diffusion laws are written with a = (x − 1)/(shape·√x) and b = (x + 1)/(shape·√x)."""

    shape_range = (0.005, 20.0)

    @staticmethod
    def _a(x: Floats, shape: Floats) -> Floats:
        return (x - 1) / (shape * np.sqrt(x))

    @staticmethod
    def _b(x: Floats, shape: Floats) -> Floats:
        return (x + 1) / (shape * np.sqrt(x))

    def _reflection(self, x: Floats, shape: Floats) -> Floats:
        """Return exp(2/shape²)·Φ(−b), in a form in which neither factor overflows."""
        return np.asarray(0.5 * special.erfcx(self._b(x, shape) / _SQRT_2) * np.exp(-0.5 * self._a(x, shape) ** 2))

    def landmarks(self, z: Floats, shape: Floats) -> Floats:
        return np.asarray(np.exp(2 * np.arcsinh(shape * z / 2)))


class DiffusionMonotonic(_Diffusion):
    """This is the Birnbaum–Saunders law, with F = Φ(a)."""

    name = "dm"

    def mean(self, shape: Floats) -> Floats:
        return 1 + shape**2 / 2

    def tails(self, x: Floats, shape: Floats) -> tuple[Floats, Floats]:
        a = self._a(x, shape)
        return special.ndtr(a), special.ndtr(-a)

    def log_density(self, x: Floats, shape: Floats) -> Floats:
        return np.asarray(np.log(self._b(x, shape) / 2) - 0.5 * self._a(x, shape) ** 2 - _LOG_SQRT_2PI)

    def log_survival(self, x: Floats, shape: Floats) -> Floats:
        return special.log_ndtr(-self._a(x, shape))

    def mean_share(self, x: Floats, shape: Floats) -> Floats:
        a = self._a(x, shape)
        beyond = shape**2 / 2 * self._reflection(x, shape) + shape * np.sqrt(x) * np.exp(-0.5 * a**2 - _LOG_SQRT_2PI)
        return np.asarray(np.maximum(special.ndtr(a) - beyond / self.mean(shape), 0.0))

    def sample(self, rng: np.random.Generator, shape: float, size: int) -> Floats:
        return self.landmarks(rng.standard_normal(size), np.asarray(shape))


class DiffusionNonMonotonic(_Diffusion):
    """This is the inverse Gaussian law with mean 1 and variation ``shape``: F = Φ(a) + exp(2/shape²)·Φ(−b)."""

    name = "dn"

    def mean(self, shape: Floats) -> Floats:
        return np.ones_like(shape)

    def tails(self, x: Floats, shape: Floats) -> tuple[Floats, Floats]:
        a, reflection = self._a(x, shape), self._reflection(x, shape)
        return np.minimum(special.ndtr(a) + reflection, 1.0), np.maximum(special.ndtr(-a) - reflection, 0.0)

    def log_density(self, x: Floats, shape: Floats) -> Floats:
        return np.asarray(-0.5 * (self._a(x, shape) ** 2 + np.log(x)) - (np.log(shape) + _LOG_SQRT_2PI))

    def log_survival(self, x: Floats, shape: Floats) -> Floats:
        a, b = np.abs(self._a(x, shape)), self._b(x, shape)
        near, far = special.erfcx(a / _SQRT_2), special.erfcx(b / _SQRT_2)
        # Past x = 1e8 the two cancel, and their ratio has become a/b.
        difference = np.where(x > 1e8, near * 2 / (x + 1), near - far)
        with np.errstate(divide="ignore", invalid="ignore"):
            early = np.log1p(-0.5 * np.exp(-0.5 * a**2) * (near + far))
            return np.asarray(np.where(x < 1, early, np.log(0.5 * difference) - 0.5 * a**2))

    def mean_share(self, x: Floats, shape: Floats) -> Floats:
        return np.maximum(special.ndtr(self._a(x, shape)) - self._reflection(x, shape), 0.0)

    def sample(self, rng: np.random.Generator, shape: float, size: int) -> Floats:
        return rng.wald(1.0, 1 / shape**2, size)


LAWS: dict[str, Law] = {
    law.name: law
    for law in (Exponential(), Weibull(), Gamma(), Erlang(), Lognormal(), DiffusionMonotonic(), DiffusionNonMonotonic())
}


@dataclass(frozen=True, slots=True)
class Life:
    """A life is one law with a scale and a shape for each asset. Times are hours."""

    law: Law
    scale: Floats
    shape: Floats
    mean: Floats

    @classmethod
    def of(cls, law: Law, scale: Floats, shape: Floats) -> "Life":
        return cls(law, scale, shape, scale * law.mean(shape))

    def __getitem__(self, rows: Rows) -> "Life":
        return Life(self.law, self.scale[rows], self.shape[rows], self.mean[rows])

    def tails(self, time: Floats) -> tuple[Floats, Floats]:
        return self.law.tails(time / self.scale, self.shape)

    def density(self, time: Floats) -> Floats:
        """Return time·f(time), which is the slope of F against ln(time)."""
        return np.exp(self.law.log_density(time / self.scale, self.shape))

    def partial_mean(self, time: Floats) -> Floats:
        """Return ∫ t·f(t) dt from 0 to ``time``."""
        return self.mean * self.law.mean_share(time / self.scale, self.shape)

    def landmarks(self, z: Floats) -> Floats:
        """Return times near the quantiles with normal scores z, in one row for each score."""
        return self.scale * np.maximum(self.law.landmarks(z[:, None], self.shape), 1e-90)
