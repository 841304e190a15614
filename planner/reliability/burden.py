"""The quantity that both criteria minimise: hours down, or money spent, for each hour up."""

import numpy as np

from planner.common.arrays import ALL, Floats, Rows
from planner.reliability.models.base import Amount, Model, Terms

# A period this many natural-log units from the life's scale stands for the limit at zero or infinity.
_LIMIT_DISTANCE = 230.0


def availability(downtime_ratio: Floats) -> Floats:
    """Return the availability K that a ratio of downtime to uptime gives."""
    return 1 / (1 + downtime_ratio)


def unavailability(downtime_ratio: Floats) -> Floats:
    """Return 1 − K from the ratio of downtime to uptime, without losing the digits of a small result."""
    return downtime_ratio / (1 + downtime_ratio)


def threshold(least_burden: Floats, mu: float, criterion: str, max_loss: float | None = None) -> Floats:
    """Return the greatest admissible burden: that of μ·Kmax or Cmin/μ, or the least plus ``max_loss`` if lower."""
    by_mu = (least_burden + (0.0 if criterion == "cost" else 1 - mu)) / mu
    return by_mu if max_loss is None else np.minimum(by_mu, least_burden * (1 + max_loss))


class _Weights:
    """This holds each asset's weight for each term. Terms that count for no asset, as half do, are never summed."""

    def __init__(self, by_term: list[Amount]) -> None:
        self._used = [(term, weights) for term, weights in enumerate(np.array(by_term)) if weights.any()]

    def total(self, terms: Terms, rows: Rows) -> Floats:
        """Return the weighted sum of the terms of these assets."""
        if not self._used:
            return np.zeros_like(terms[0])
        (term, weights), *others = self._used
        total: Floats = weights[rows] * terms[term]
        for term, weights in others:
            total += weights[rows] * terms[term]
        return total


class Burden:
    """A burden reduces a model's cycle, once, to the weight that each of its terms has in up, down and cost."""

    def __init__(self, model: Model, charge_downtime: bool = True) -> None:
        self.model, self.closed_form = model, model.closed_form
        scale = model.life.scale
        count = len(model.terms(scale[:0], slice(0))[0])
        cycles = [model.cycle(tuple(np.full_like(scale, value) for value in unit)) for unit in np.eye(count)]
        self._up = _Weights([cycle.up for cycle in cycles])
        self._spent = {
            "availability": _Weights([cycle.down for cycle in cycles]),
            "cost": _Weights([model.cost(cycle if charge_downtime else cycle._replace(down=0.0)) for cycle in cycles]),
        }
        self._log_scale = np.log(scale)

    def grid(self, criterion: str) -> Floats:
        return self.model.grid()

    def log_period(self, period: Floats, rows: Rows = ALL) -> Floats:
        """Return ln(period), with 0 and infinity replaced by periods at which the formulas reach their limits."""
        centre = self._log_scale[rows]
        with np.errstate(divide="ignore"):
            return np.clip(np.log(period), centre - _LIMIT_DISTANCE, centre + _LIMIT_DISTANCE)

    def figures(self, period: Floats, rows: Rows) -> tuple[Floats, Floats]:
        """Return the downtime and the cost for each hour of uptime, at these periods."""
        terms, _ = self.model.terms(np.exp(self.log_period(period, rows)), rows)
        up = self._up.total(terms, rows)
        return self._spent["availability"].total(terms, rows) / up, self._spent["cost"].total(terms, rows) / up

    def value(self, criterion: str, log_period: Floats, rows: Rows) -> Floats:
        terms, _ = self.model.terms(np.exp(log_period), rows)
        return self._spent[criterion].total(terms, rows) / self._up.total(terms, rows)

    def value_and_slope(self, criterion: str, log_period: Floats, rows: Rows) -> tuple[Floats, Floats]:
        """Return the burden, and the slope of its logarithm against ln(period)."""
        terms, slopes = self.model.terms(np.exp(log_period), rows)
        spent, up = self._spent[criterion].total(terms, rows), self._up.total(terms, rows)
        spending = self._spent[criterion].total(slopes, rows) / np.maximum(spent, 1e-300)
        return spent / up, np.where(spent > 1e-300, spending - self._up.total(slopes, rows) / up, 0.0)
