"""Integrals of a life law in a race with false alarms, which have no closed form for most laws."""

import numpy as np

from planner.common.arrays import ALL, Floats, Ints, Rows
from planner.reliability.laws import Life

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_SCORES = np.linspace(-8.5, 8.5, 35)
_ALARM_COUNTS = np.array([1e-4, 1e-3, 0.01, 0.05, 0.2, 0.6, 1.5, 3.0, 6.0, 10.0, 16.0, 24.0, 36.0])[:, None]


def quiet_hours(time: Floats, rate: Floats) -> Floats:
    """Return the expected hours before a false alarm, up to ``time``: ∫ exp(−rate·t) dt."""
    count = np.maximum(rate * time, 1e-300)
    return time * (-np.expm1(-count) / count)


class AlarmRace:
    """This integrates failures that come before a false alarm.

    It gives ∫ f·e, ∫ t·f·e and ∫ f·quiet_hours from 0 to T, where e = exp(−rate·t).

    Gauss–Legendre panels in ln t end at the law's quantiles and at the steps of the alarm's decay. Their running
    sums are worked out as far as they are needed and kept, so a new T costs one panel.
    """

    def __init__(self, life: Life, rate: Floats) -> None:
        self.life, self.rate = life, rate
        quantiles = life.landmarks(_SCORES)
        decay = np.minimum(_ALARM_COUNTS / np.maximum(rate, 1e-200), quantiles[-1])
        self.knots = np.log(np.sort(np.vstack([quantiles, decay]), axis=0))
        self.sums = np.empty((len(self.knots), 3, len(rate)))
        self.sums[0] = self._head(np.exp(self.knots[0]), ALL)
        self.columns, self.known = np.arange(len(rate)), np.zeros(len(rate), dtype=np.int64)

    def _head(self, time: Floats, rows: Rows) -> Floats:
        """Return the integrals up to a time before the first knot, where alarms are too rare to count."""
        life = self.life[rows]
        moment = life.partial_mean(time)
        return np.array([life.tails(time)[0], moment, moment])

    def _panel(self, left: Floats, right: Floats, rows: Rows) -> Floats:
        half, rate = (right - left) / 2, self.rate[rows]
        time = np.exp(left + half * (1 + _NODES[:, None]))
        mass = self.life[rows].density(time)
        first = mass * np.exp(-rate * time)
        integrands = (first, first * time, mass * quiet_hours(time, rate))
        return np.asarray(half * np.array([_WEIGHTS @ integrand for integrand in integrands]))

    def _extend(self, columns: Ints, wanted: Ints) -> None:
        """Bring these assets' running sums up to the wanted knots."""
        short = self.known[columns] < wanted
        columns, wanted = columns[short], wanted[short]
        while len(columns):
            knot = self.known[columns]
            panel = self._panel(self.knots[knot, columns], self.knots[knot + 1, columns], columns)
            self.sums[knot + 1, :, columns] = self.sums[knot, :, columns] + panel.T
            self.known[columns] = knot + 1
            columns, wanted = columns[knot + 1 < wanted], wanted[knot + 1 < wanted]

    def __call__(self, time: Floats, rows: Rows) -> Floats:
        columns, knots = self.columns[rows], self.knots[:, rows]
        end = np.clip(np.log(time), knots[0], knots[-1])
        panel = (knots <= end).sum(axis=0) - 1
        self._extend(columns, panel)
        total: Floats = self.sums[panel, :, columns].T + self._panel(self.knots[panel, columns], end, rows)
        early = np.log(time) < knots[0]
        if early.any():
            total[:, early] = self._head(time[early], columns[early])
        return total
