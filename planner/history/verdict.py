"""Decides what one type's history supports: a law and its runners-up, or the reason why there is none."""

import math
from dataclasses import dataclass
from functools import cached_property

from planner.common.phrases import amount, count, listing
from planner.history.life_data import LifeData
from planner.reliability.fitting import Fit, Likelihood
from planner.reliability.laws import LAWS

_Z_95 = 1.96  # the normal law's two-sided 95% point
_STRONG_WEAR = 2  # a Weibull shape, from which the failure rate grows at least in step with age
_FAR_BEYOND = 20  # times the longest life; a scale beyond that is all extrapolation
NO_WEAR = "The records do not show wear, so servicing on a timer gains nothing against these failures."


@dataclass(frozen=True)
class Verdict:
    """A verdict holds the laws that were fitted to one type's lives, and words what they show."""

    records: LifeData
    ranking: list[Fit]
    """The fits are ranked by AICc, the best first. There are none where the records support no fit."""
    obstacle: str
    """This says why there is no fit, or is empty."""
    stopped: list[str]
    """These are the laws whose search ended at its own bound."""
    law: str | None
    """This is the law that was asked for, if any was."""

    @classmethod
    def of(cls, records: LifeData, law: str | None) -> "Verdict":
        law = law or ("weibull" if records.minimal else None)
        if obstacle := _obstacle(records, law):
            return cls(records, [], obstacle, [], law)
        likelihood = Likelihood(records.lives)
        fits = {name: likelihood.fit(name) for name in ([law] if law else LAWS)}
        # A tie goes to the simpler law, which comes first in LAWS.
        ranking = sorted(
            filter(None, fits.values()), key=lambda fit: round(fit.aicc, 6) if math.isfinite(fit.aicc) else math.inf
        )
        return cls(records, ranking, "", [name for name, fit in fits.items() if not fit], law)

    @property
    def best(self) -> Fit | None:
        return self.ranking[0] if self.ranking else None

    @cached_property
    def _wear_fit(self) -> Fit | None:
        """Return the fit whose shape tells whether it wears. It is Weibull unless the best law is of gamma form."""
        if self.best is None or self.law == "exponential":
            return None
        return self.best.likelihood.fit("gamma" if self.best.law in ("gamma", "erlang") else "weibull")

    @property
    def shows_wear(self) -> bool:
        return bool(
            self._wear_fit and self._wear_fit.shape_bounds[0] > 1 and self.best and self.best.law != "exponential"
        )

    @property
    def fails_early(self) -> bool:
        """Tell whether the records show that failures come most often when it is new or just repaired."""
        return bool(self._wear_fit and self._wear_fit.shape_bounds[1] < 1)

    @property
    def no_wear(self) -> str:
        """Say that the records show no wear, and add that they are few if they leave strong wear open."""
        if self._wear_fit is None or self._wear_fit.shape_bounds[1] < _STRONG_WEAR:
            return NO_WEAR
        failures = count(self.records.lives.failures, "failure")
        return (
            f"With only {failures}, the records do not show wear. On that evidence servicing on a timer gains nothing."
        )

    @property
    def least_mean(self) -> float:
        """Return the mean life that records without a failure prove with 95% confidence, or NaN if any unit failed."""
        lives = self.records.lives
        return math.nan if lives.failures or not lives.exposure else lives.exposure / -math.log(0.05)

    @cached_property
    def remark(self) -> str:
        """Say why there is no fit, or what to beware of in the fit."""
        if not math.isnan(self.least_mean):
            return (
                f"{self.obstacle} At a constant rate, the mean life is above {amount(self.least_mean)} "
                f"{self.records.unit} with 95% confidence."
            )
        return " ".join(
            filter(
                None,
                (self.obstacle, self._bound_remark(), self._wear_remark(), self._reach_remark(), self.trend_remark),
            )
        )

    def _bound_remark(self) -> str:
        if not (laws := [law for law in self.stopped if law != "erlang" or len(self.stopped) == 1]):
            return ""
        low, high = LAWS[laws[0]].shape_range
        bound = f" (shapes from {low:g} to {high:g})" if len(laws) == 1 and laws != ["exponential"] else ""
        outcome = "and is not among those compared" if self.best else "so these records do not settle a law"
        return f"The search for {listing(laws)} stopped at its own bound{bound}, {outcome}."

    def _wear_remark(self) -> str:
        """Say that the records do not show wear, if they do not."""
        judge, best = self._wear_fit, self.best
        if (
            best is None
            or self.law == "exponential"
            or self.shows_wear
            or (judge is None and best.law == "exponential")
        ):
            return ""
        if self.fails_early:
            return f"{NO_WEAR} They come most often when it is new or just repaired: look at parts and workmanship."
        if best.law == "exponential":
            return f"{self.no_wear} A constant failure rate explains them best."
        if judge and LAWS[best.law].monotone_hazard:
            low, high = judge.shape_bounds
            bounds = f"{amount(low)} to {amount(high)}" if high < math.inf else f"from {amount(low)} up"
            return f"The bounds on the shape ({bounds}) do not rule out a constant failure rate."
        return "The bounds on the shape of a Weibull fit to the same records do not rule out a constant failure rate."

    def _reach_remark(self) -> str:
        if (
            self.best is None
            or self.best.scale < _FAR_BEYOND * (longest := self.records.lives.time.max())
            or self.best.law == "exponential"
        ):
            return ""
        return (
            f"The scale lies far beyond the data, which end at {amount(longest)} {self.records.unit}: do not read "
            "it as a life."
        )

    @property
    def trend_remark(self) -> str:
        trend, test = self.records.trend, f"Laplace's trend test gives {self.records.trend:.2f}"
        if self.records.minimal:
            return f"{test}: nothing shows that failures come faster with age." if trend < _Z_95 else ""
        if trend > _Z_95:
            return f"{test}: failures come ever faster, so repairs do not seem to renew. Try --repair minimal."
        return f"{test}: failures have become rarer, so the older records may mislead." if trend < -_Z_95 else ""


def _obstacle(records: LifeData, law: str | None) -> str:
    """Say why these lives cannot be fitted, or return '' if they can."""
    lives = records.lives
    if not lives.failures:
        return (
            "The log has no failure at a known age."
            if records.logged
            else "No unit has failed, so there is no law to fit."
        )
    if law == "exponential":  # a constant rate needs only the count and the hours
        return ""
    if lives.failures == 1:
        return "There is only one failure, which cannot show a shape. The exponential law gives a rough constant rate."
    times = lives.time[lives.failed]
    return "All failures came at the same age, which cannot show a shape." if times.min() == times.max() else ""
