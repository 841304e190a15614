"""Hidden failures in equipment that is switched on and off (Morozov, 2019)."""

from collections.abc import Mapping

import numpy as np

from planner.common.arrays import Floats, Rows
from planner.reliability.laws import Law, Life
from planner.reliability.models.base import Cycle, Model, Process, Terms

_EARLY = np.array([1e-6, 1e-4, 1e-3, 0.004, 0.012, 0.035])[:, None]
_LATE = np.array([0.1, 0.4, 1.0, 2.0, 4.0, 10.0, 40.0])[:, None]


def _exposure(hours: Floats, rate: Floats) -> tuple[Terms, Terms]:
    """Split hours into those before and after a failure at this rate; values, then slopes against ln(hours)."""
    x = np.maximum(rate * hours, 1e-300)
    failed = -np.expm1(-x)
    sound_share = failed / x
    lost_share = 1 - sound_share
    if (cancels := x < 1e-3).any():  # there the subtraction loses its digits, and a series is exact
        small = x[cancels]
        lost_share[cancels] = small * (1 / 2 - small * (1 / 6 - small * (1 / 24 - small / 120)))
    return (hours * sound_share, hours * lost_share), (hours * np.exp(-x), hours * failed)


class DutyCycleStrict(Model):
    """A failed asset is down whether it is switched on or off.

    So up = (1 − exp(−λ̄·T))/λ̄, and down = T − up + stop + q·(repair_time + retest_time).
    """

    name = "duty-cycle-strict"
    assumes = (
        "Failures come at a constant rate and stay unnoticed until the next service; a failed asset is down until "
        "then, whether switched on or off. Equipment whose failures show at once wants the age model."
    )
    fields = ("standby_failure_rate", "retest_time")
    constant_rate = True
    hidden_failures = True

    def __init__(self, law: Law, assets: Mapping[str, Floats]) -> None:
        self.duty, self.on_rate, self.off_rate = assets["duty"], 1 / assets["scale"], assets["standby_failure_rate"]
        self.mean_rate = self.duty * self.on_rate + (1 - self.duty) * self.off_rate
        super().__init__(law, assets)
        self.restore_time = self.repair_time + assets["retest_time"]
        self.stop_hazard = self.on_rate * (self.stop + assets["retest_time"]) + self.off_rate * self.repair_time

    def _life(self, law: Law) -> Life:
        return Life.of(law, 1 / self.mean_rate, np.ones_like(self.mean_rate))

    def _hours(self, period: Floats, rows: Rows) -> tuple[Terms, Terms]:
        return _exposure(period, self.mean_rate[rows])

    def terms(self, period: Floats, rows: Rows) -> tuple[Terms, Terms]:
        hours, hour_slopes = self._hours(period, rows)
        hazard = self.mean_rate[rows] * period
        exponent = -hazard - self.stop_hazard[rows]
        return (
            (*hours, -np.expm1(exponent), np.ones_like(period)),
            (*hour_slopes, hazard * np.exp(exponent), np.zeros_like(period)),
        )

    def cycle(self, terms: Terms) -> Cycle:
        up, unnoticed, failed, services = terms
        service_hours, repair_hours = services * self.stop, failed * self.restore_time
        return Cycle(up, unnoticed + service_hours + repair_hours, services, failed, service_hours, repair_hours)

    def grid(self) -> Floats:
        # Running and standby failures each have a time scale, and the published form can have an optimum on both.
        on, off = self.duty * self.on_rate, (1 - self.duty) * self.off_rate
        slow = np.where(off > 0, np.minimum(on, off), on / 1000)
        return np.sort(np.vstack([_EARLY / self.mean_rate, _LATE / self.mean_rate, _LATE / slow]), axis=0)

    def process(self) -> Process:
        fails_in_service = -np.expm1(-self.stop_hazard)
        return Process(
            self.life,
            self.stop,
            self.restore_time,
            self_detection=0.0,
            check_time=self.stop,
            false_reject=fails_in_service,
        )


class DutyCycle(DutyCycleStrict):
    """This is the published form, with up = (1 − exp(−λ₁·d·T))/λ₁ + (1 − exp(−λ₂·(1 − d)·T))/λ₂."""

    name = "duty-cycle"
    assumes = (
        "It holds only where a failure stays unnoticed until the next service, and failures come at a constant rate. "
        "Equipment whose failures show at once wants the age model. Below a duty of 100% this published form "
        "flatters: an asset that failed while on still counts as up while off. The audit gives the strict figure."
    )

    def _hours(self, period: Floats, rows: Rows) -> tuple[Terms, Terms]:
        duty = self.duty[rows]
        on, on_slopes = _exposure(duty * period, self.on_rate[rows])
        off, off_slopes = _exposure((1 - duty) * period, self.off_rate[rows])
        return (on[0] + off[0], on[1] + off[1]), (on_slopes[0] + off_slopes[0], on_slopes[1] + off_slopes[1])
