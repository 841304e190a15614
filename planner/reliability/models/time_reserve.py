"""Equipment used on demand (Kredentser, Mogylevych, Kononova and Mohylevych, 2020)."""

from collections.abc import Mapping

import numpy as np

from planner.common.arrays import Floats
from planner.reliability.laws import Law
from planner.reliability.models.base import Cycle, EvidentFailures, Process, Terms


class TimeReserve(EvidentFailures):
    """The asset is down only while a task has waited longer than its reserve.

    down = F·tr²/(tr + ti)·late(tr) + S·switching·late(tz), with switching = stop·tz/ti.
    """

    name = "time-reserve"
    assumes = (
        "The asset handles short jobs that arrive at random, and a failure shows at once. It counts as down only "
        "while a job has waited longer than its reserve, so hours in service or repair with no late job count as up."
    )
    fields = ("task_interval", "switch_time", "repair_reserve", "switch_reserve", "reserve_law", "switch_cost_rate")
    needs = ("task_interval", "switch_time")

    def __init__(self, law: Law, assets: Mapping[str, Floats]) -> None:
        super().__init__(law, assets)
        interval, repair = assets["task_interval"], self.repair_time
        self.switching = self.stop * assets["switch_time"] / interval
        self.repair_down_share = repair / (repair + interval) * self._late(repair, assets["repair_reserve"])
        self.service_down = self.switching * self._late(assets["switch_time"], assets["switch_reserve"])

    def _late(self, work: Floats, reserve: Floats) -> Floats:
        """Return the chance that work of this mean length outlasts the reserve."""
        ratio = reserve / np.maximum(work, 1e-100)
        return np.where(self.assets["fixed_reserve"] > 0, np.exp(-ratio), 1 / (1 + ratio))

    def cycle(self, terms: Terms) -> Cycle:
        running, sound, failed = terms
        service_hours, repair_hours, switch_hours = sound * self.stop, failed * self.repair_time, sound * self.switching
        down = repair_hours * self.repair_down_share + sound * self.service_down
        up = running + repair_hours + service_hours + switch_hours - down
        return Cycle(up, down, sound, failed, service_hours, repair_hours, switch_hours)

    def process(self) -> Process:
        stop = self.stop + self.switching
        share = self.service_down / np.maximum(stop, 1e-100)
        return Process(
            self.life, stop, self.repair_time, service_down_share=share, repair_down_share=self.repair_down_share
        )
