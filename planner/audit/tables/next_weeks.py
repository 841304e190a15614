"""What is due in the next weeks."""

from dataclasses import dataclass

import numpy as np

from planner.audit.tables.services import Visits
from planner.common.working_days import WorkingDays

WEEKS = 4  # as far ahead as a continued plan usually keeps its dates


@dataclass(frozen=True)
class NextWeeks:
    services: int
    visits: int
    labour: float


def next_weeks(visits: Visits, days: WorkingDays) -> NextWeeks:
    soon = (visits.date < days.start + np.timedelta64(7 * WEEKS, "D")) & (visits.services > 0)
    return NextWeeks(int(visits.services[soon].sum()), int(soon.sum()), float(visits.labour[soon].sum()))
