"""The formulas of docs/models.md written a second time, one asset at a time on scipy.stats, with none of our code."""

from collections import defaultdict
from functools import cache

import numpy as np
from scipy import stats
from scipy.optimize import brentq

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)


@cache  # scipy takes a millisecond to freeze a law
def distribution(law, shape, scale):
    return {
        "exponential": lambda: stats.expon(scale=scale),
        "weibull": lambda: stats.weibull_min(shape, scale=scale),
        "gamma": lambda: stats.gamma(shape, scale=scale),
        "erlang": lambda: stats.gamma(shape or 2, scale=scale),
        "lognormal": lambda: stats.lognorm(shape, scale=scale),
        "dm": lambda: stats.fatiguelife(shape, scale=scale),
        "dn": lambda: stats.invgauss(shape**2, scale=scale / shape**2),
    }[law]()


class Asset:
    def __init__(self, row):
        self.row = a = defaultdict(float, {"duty": 1.0} | row)
        law = a["law"] or ("weibull" if a["shape"] else "exponential")
        scale = a["scale"] or a["mtbf"] / distribution(law, a["shape"], 1).mean()
        self.life = distribution(law, a["shape"], scale / a["duty"])
        self.stop = a["check_time"] + a["service_time"]

    def _integral(self, function, period):
        """From 0 to each period, on panels that shrink towards 0."""
        edges = np.geomspace(1e-9, 1, 46)
        half = np.diff(edges)[:, None] / 2
        points, weights = (edges[:-1, None] + half * (1 + _NODES)).ravel(), (half * _WEIGHTS).ravel()
        points, weights = np.append(points, 5e-10), np.append(weights, 1e-9)
        return period * (function(period[:, None] * points) @ weights)

    def _duty_cycle(self, t):
        a = self.row
        d, on, off, tr, tk = a["duty"], 1 / a["mtbf"], a["standby_failure_rate"], a["repair_time"], a["retest_time"]
        mean = d * on + (1 - d) * off
        up = -np.expm1(-on * d * t) / on + (-np.expm1(-off * (1 - d) * t) / off if off else (1 - d) * t)
        if a["model"] == "duty-cycle-strict":
            up = -np.expm1(-mean * t) / mean
        q = -np.expm1(-(mean * t + on * (self.stop + tk) + off * tr))
        return up, t - up + self.stop + q * (tr + tk), 1, q, self.stop, q * (tr + tk), 0

    def _inspection(self, t):
        a, rate, rho = self.row, self.row["false_alarm_rate"], self.row["self_detection"]
        up = self._integral(lambda x: self.life.sf(x) * np.exp(-rate * x), t)
        failed = self._integral(lambda x: self.life.pdf(x) * np.exp(-rate * x), t) if rate else self.life.cdf(t)
        waiting = self._integral(lambda x: (t[:, None] - x) * self.life.pdf(x) * np.exp(-rate * x), t)
        sound, alarms, m = self.life.sf(t) * np.exp(-rate * t), rate * up, 1 / (1 - a["missed_failure"]) - 1
        repairs = failed + a["false_reject"] * (sound + alarms)
        service = sound * self.stop + alarms * a["alarm_check_time"]
        repair = failed * (rho * a["alarm_check_time"] + (1 - rho + m) * a["check_time"]) + repairs * a["repair_time"]
        return up, service + repair + (1 - rho) * waiting + failed * m * t, sound, repairs, service, repair, 0

    def _evident(self, t):
        a, tr, stop = self.row, self.row["repair_time"], self.stop
        u, s, f = self._integral(self.life.sf, t), self.life.sf(t), self.life.cdf(t)
        if a["model"] == "age":
            return u, s * stop + f * tr, s, f, s * stop, f * tr, 0

        def late(work, reserve):
            return np.exp(-reserve / work) if a["reserve_law"] == "fixed" else work / (work + reserve)

        switching = stop * a["switch_time"] / a["task_interval"]
        down = f * tr**2 / (tr + a["task_interval"]) * late(tr, a["repair_reserve"])
        down = down + s * switching * late(a["switch_time"], a["switch_reserve"])
        return u + f * tr + s * (stop + switching) - down, down, s, f, s * stop, f * tr, s * switching

    def burden(self, period, criterion="availability"):
        model, t = self.row["model"], np.atleast_1d(np.asarray(period, dtype=float))
        cycle = self._duty_cycle if "duty" in model else self._inspection if model == "inspection" else self._evident
        with np.errstate(all="ignore"):
            up, *amounts = cycle(t)
        prices = "downtime_cost_rate service_cost repair_cost service_cost_rate repair_cost_rate switch_cost_rate"
        cost = sum(amount * self.row[price] for amount, price in zip(amounts, prices.split(), strict=True))
        return ((cost if criterion == "cost" else amounts[0]) / up).reshape(np.shape(period))[()]

    def availability(self, period):
        return 1 / (1 + self.burden(period))

    def optimum_near(self, period, criterion="availability"):
        """Where a five-point difference of the burden changes sign."""

        def slope(t):
            return self.burden(t * np.exp(2e-3 * np.array([-2, -1, 1, 2])), criterion) @ [1, -8, 8, -1]

        return brentq(slope, period / 1.05, period * 1.05, xtol=period * 1e-12)
