"""What one type's history supports: a law and its runners-up, or the reason why there is none."""

import math
from dataclasses import dataclass

from planner.common.phrases import amount
from planner.history.records import Records
from planner.reliability.fitting import Fit, Likelihood, Lives
from planner.reliability.laws import LAWS

_NO_MAXIMUM = "The likelihood has no finite maximum: these records do not settle a shape."


@dataclass(frozen=True)
class Verdict:
    records: Records
    ranking: list[Fit]
    """By AICc, the best first. Empty where the records support no fit."""
    remark: str
    """Why there is no fit, or what to beware of in it."""

    @classmethod
    def of(cls, records: Records, law: str | None) -> "Verdict":
        """``law`` is the one that the user fixed, if any."""
        if obstacle := _obstacle(records.lives, law):
            return cls(records, [], obstacle)
        likelihood = Likelihood(records.lives)
        fits = [fit for name in ([law] if law else LAWS) if (fit := likelihood.fit(name))]
        # A tie goes to the simpler law, which comes first in LAWS.
        ranking = sorted(fits, key=lambda fit: round(fit.aicc, 6) if math.isfinite(fit.aicc) else math.inf)
        if not ranking:
            return cls(records, [], _NO_MAXIMUM)
        return cls(records, ranking, "" if law == "exponential" else _doubt(ranking[0], likelihood))

    @property
    def best(self) -> Fit | None:
        return self.ranking[0] if self.ranking else None


def _obstacle(lives: Lives, law: str | None) -> str:
    if not lives.failures:
        return "No unit has failed, so there is nothing to fit a law to."
    if law == "exponential":  # a constant rate needs only the count and the hours
        return ""
    if lives.failures == 1:
        return "There is only one failure, which cannot show a shape. --law exponential gives a rough constant rate."
    times = lives.time[lives.failed]
    return "All failures came at the same age, which cannot show a shape." if times.min() == times.max() else ""


def _doubt(best: Fit, likelihood: Likelihood) -> str:
    """Whether the rate may be constant. Laws that never have a constant rate are judged by the Weibull fit."""
    if best.law == "exponential":
        return "The records do not show wear: a constant failure rate explains them best."
    judge = likelihood.fit("gamma" if best.law in ("gamma", "erlang") else "weibull")
    if judge and not judge.shape_bounds[0] <= 1 <= judge.shape_bounds[1]:
        return ""
    if judge and LAWS[best.law].monotone_hazard:
        low, high = map(amount, judge.shape_bounds)
        return f"The bounds on the shape ({low} to {high}) do not rule out a constant failure rate."
    return "The bounds on the shape of a Weibull fit to the same records do not rule out a constant failure rate."
