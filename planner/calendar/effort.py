"""The weakest rule, least effort, and the measure by which two whole calendars are compared."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from planner.calendar.moments import later
from planner.calendar.problem import CalendarProblem
from planner.common.arrays import Floats

_LEAST_VISIT_HOURS = 1.0  # fetching an asset or going to it takes time, however short its services are
_LEAST_SHARE = 0.1  # of a service's labour, that counts as its own however much the tasks that it includes take


@dataclass(frozen=True)
class Effort:
    """This says how many labour hours each service and each visit counts for."""

    service: Floats
    """Less what it saves by replacing smaller ones."""
    visit: float


def effort_of(problem: CalendarProblem) -> Effort:
    """Weigh services and visits. A service without hours, or a visit without --visit-time, counts as typical."""
    labour = problem.tasks.labour
    typical = float(np.median(labour[labour > 0])) if labour.any() else 1.0
    whole = np.where(labour > 0, labour, typical)
    service = whole.copy()
    for larger in sorted(problem.includes, key=lambda task: len(problem.includes[task])):
        service[larger] = max(whole[larger] - service[problem.includes[larger]].sum(), _LEAST_SHARE * whole[larger])
    return Effort(service, max(typical, _LEAST_VISIT_HOURS) if problem.visit_hours is None else problem.visit_hours)


def system_effort(problem: CalendarProblem, effort: Effort, system: int, dates: Sequence[Floats]) -> float:
    """Return the hours of a system's labour and visits, less a credit for the life that is left at the horizon's end.

    Without the credit, whichever calendar happened to have a service just beyond the horizon would win.
    """
    tasks, members = problem.tasks, problem.members[system]
    part = slice(members.start, members.stop)
    own, last = tasks.own[part], np.array([days[-1] if len(days) else np.nan for days in dates[part]])
    due = np.where(np.isnan(last), tasks.start.own_due[part], later(last, own, tasks.own_months[part]))
    life_left = np.nan_to_num(due - problem.end)
    services = np.fromiter(map(len, dates[part]), float) - life_left / own
    # A visit is credited like the task that needs one most often.
    visits = len(np.unique(np.concatenate(dates[part]))) - min(life_left.min() / own.min(), 1)
    return float(effort.service[part] @ services + effort.visit * visits)
