"""Maintenance on condition, with imperfect checks and false alarms."""

from collections.abc import Mapping

import numpy as np

from planner.common.arrays import Floats, Rows
from planner.reliability.laws import Law
from planner.reliability.models.base import Cycle, Model, Process, Terms
from planner.reliability.quadrature import AlarmRace, quiet_hours


class Inspection(Model):
    """A cycle ends sound at the service (R), in a false alarm (N) or in a failure (G); H = ∫ G.

    down = service_hours + repair_hours + (1 − self_detection)·H + G·m·T, with m = β/(1 − β) missed checks.
    """

    name = "inspection"
    assumes = (
        "A failure waits for the scheduled check unless built-in monitoring signals it. Monitoring may raise false "
        "alarms, and a check may reject a sound asset or pass a failed one. Every cycle ends with the asset as new."
    )
    fields = ("self_detection", "false_alarm_rate", "alarm_check_time", "false_reject", "missed_failure")
    hidden_failures = None

    def __init__(self, law: Law, assets: Mapping[str, Floats]) -> None:
        super().__init__(law, assets)
        self.alarm_rate = assets["false_alarm_rate"]
        self.race = AlarmRace(self.life, self.alarm_rate) if self.alarm_rate.any() else None
        self.closed_form = self.race is None

    def terms(self, period: Floats, rows: Rows) -> tuple[Terms, Terms]:
        life, rate = self.life[rows], self.alarm_rate[rows]
        failed, sound = life.tails(period)
        if self.race is None:
            failure_hours = hours_before_failure = life.partial_mean(period)
        else:
            failed, failure_hours, hours_before_failure = self.race(period, rows)
        quiet = np.exp(-rate * period)
        reached, failing, exposed = sound * quiet, life.density(period) * quiet, failed * period
        up = sound * quiet_hours(period, rate) + hours_before_failure
        return (
            (up, reached, failed, np.maximum(exposed - failure_hours, 0.0), exposed),
            (period * reached, -failing - rate * period * reached, failing, exposed, exposed + failing * period),
        )

    def cycle(self, terms: Terms) -> Cycle:
        up, reached, failed, waiting, exposed = terms
        signalled, alarm_check, check = (
            self.assets[key] for key in ("self_detection", "alarm_check_time", "check_time")
        )
        misses = self.assets["missed_failure"] / (1 - self.assets["missed_failure"])
        alarms = self.alarm_rate * up
        repairs = failed + self.assets["false_reject"] * (reached + alarms)
        service_hours = reached * self.stop + alarms * alarm_check
        repair_hours = (
            failed * (signalled * alarm_check + (1 - signalled + misses) * check) + repairs * self.repair_time
        )
        down = service_hours + repair_hours + (1 - signalled) * waiting + misses * exposed
        return Cycle(up, down, reached, repairs, service_hours, repair_hours)

    def process(self) -> Process:
        checks = {key: self.assets[key] for key in ("check_time", *self.fields)}
        return Process(self.life, self.stop, self.repair_time, **checks)
