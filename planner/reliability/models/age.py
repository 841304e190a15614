"""Classical age replacement (Barlow and Proschan)."""

import numpy as np

from planner.common.arrays import Floats
from planner.reliability.models.base import Cycle, EvidentFailures, Process, Terms

_COARSE_SCORES = np.array([-6.0, -3.5, -2.3, -1.7, -1.2, -0.7, 0.0, 1.5, 8.5])


class Age(EvidentFailures):
    """up = U, down = S·stop + F·repair_time."""

    name = "age"
    assumes = (
        "A failure shows at once and is repaired. A service or a repair leaves the asset as new. "
        "Servicing pays only if the asset wears out and a service is quicker or cheaper than a repair."
    )

    def cycle(self, terms: Terms) -> Cycle:
        up, sound, failed = terms
        service_hours, repair_hours = sound * self.stop, failed * self.repair_time
        return Cycle(up, service_hours + repair_hours, sound, failed, service_hours, repair_hours)

    def grid(self) -> Floats:
        # The slope has the sign of c·(hazard·U − F) − 1, which crosses zero at most once if the hazard is monotone.
        return self.life.landmarks(_COARSE_SCORES) if self.life.law.monotone_hazard else super().grid()

    def process(self) -> Process:
        return Process(self.life, self.stop, self.repair_time)
