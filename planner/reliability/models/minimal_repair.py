"""Periodic renewal with minimal repairs between (Barlow and Hunter)."""

import numpy as np

from planner.common.arrays import Floats, Rows
from planner.reliability.models.base import Cycle, Model, Process, Terms

_MOST, _STEP = 1e120, 1e-5


class MinimalRepair(Model):
    """A repair leaves the age as it was, so up = T and down = stop + H·repair_time, with H = −ln S failures."""

    name = "minimal-repair"
    assumes = (
        "A failure shows at once, and its repair leaves the asset as old as it was. Only a service renews it, "
        "and that pays only if failures come faster with age."
    )

    def terms(self, period: Floats, rows: Rows) -> tuple[Terms, Terms]:
        life = self.life[rows]

        def hazard(stretch: float) -> Floats:
            return -life.law.log_survival(period / life.scale * np.exp(stretch), life.shape)

        failures = hazard(0.0)
        if life.law.name in ("weibull", "exponential"):
            growth = life.shape
        else:
            growth = (hazard(_STEP) - hazard(-_STEP)) / (2 * _STEP * np.maximum(failures, 1e-300))
        failures = np.minimum(failures, _MOST)
        return (period, np.ones_like(period), failures), (period, np.zeros_like(period), failures * growth)

    def cycle(self, terms: Terms) -> Cycle:
        up, services, wear = terms
        repairs = wear + self.assets["early_failures"] * services
        service_hours, repair_hours = services * self.stop, repairs * self.repair_time
        return Cycle(up, service_hours + repair_hours, services, repairs, service_hours, repair_hours)

    def grid(self) -> Floats:
        # Where repairs are cheap, the best period holds many failures, and lies far beyond the life's own quantiles.
        near = super().grid()
        return np.vstack([near, near[-1] * np.array([3.0, 30.0, 1e3, 1e6])[:, None]])

    def process(self) -> Process:
        stop = self.stop + self.assets["early_failures"] * self.repair_time
        return Process(self.life, stop, self.repair_time, keeps_age=1.0)
