"""Classical age replacement (Barlow and Proschan)."""

import numpy as np

from planner.common.arrays import Floats
from planner.reliability.models.base import Cycle, EvidentFailures, Process, Terms

_COARSE_SCORES = np.array([-6.0, -3.5, -2.3, -1.7, -1.2, -0.7, 0.0, 1.5, 8.5])
_MOST_EARLY = 2.0  # a cumulative hazard; beyond it, early failures are the life itself and not a surcharge on it


class Age(EvidentFailures):
    """The asset is renewed at a failure or at a set age, so up = U and down = S·stop + F·repair_time."""

    name = "age"
    assumes = (
        "A failure shows at once and is repaired. A service or a repair leaves the asset as new. "
        "Servicing pays only if the asset wears out and a service is quicker or cheaper than a repair."
    )

    @property
    def _early_repairs(self) -> Floats:
        """Return the repairs that it takes, after a renewal, until a life gets past its early failures."""
        return np.expm1(np.minimum(self.assets["early_failures"], _MOST_EARLY))

    def cycle(self, terms: Terms) -> Cycle:
        up, sound, failed = terms
        repairs = failed + self._early_repairs * (sound + failed)
        service_hours, repair_hours = sound * self.stop, repairs * self.repair_time
        return Cycle(up, service_hours + repair_hours, sound, repairs, service_hours, repair_hours)

    def grid(self) -> Floats:
        # The slope has the sign of c·(hazard·U − F) − 1, which crosses zero at most once if the hazard is monotone.
        return self.life.landmarks(_COARSE_SCORES) if self.life.law.monotone_hazard else super().grid()

    def process(self) -> Process:
        early = self._early_repairs * self.repair_time
        return Process(self.life, self.stop + early, self.repair_time + early)
