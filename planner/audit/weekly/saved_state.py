"""What a later plan needs of this one, beyond its assets and visits. ``replan.previous`` reads it back."""

from typing import Any

import numpy as np

from planner.audit.tables.services import Visits
from planner.audit.weekly.calendar_events import Events
from planner.calendar.moments import moments_of
from planner.calendar.record import Calendar
from planner.inventory.exceptions import MOVE, SKIP, ExceptionRow
from planner.periods.choice import Periods
from planner.periods.optima import Optima


def _orders_by_row(optima: Optima, obeying: set[int]) -> dict[int, list[list[Any]]]:
    """List the moves and skips that name each of these rows, or a larger service that includes it."""
    found: dict[int, list[list[Any]]] = {}
    for one in (one for one in optima.inventory.exceptions if one.said.what in (MOVE, SKIP)):
        named = [n for row in one.rows.tolist() for n in (row, *optima.inventory.includes.get(row, []))]
        for row in obeying.intersection(np.flatnonzero(np.isin(optima.kept, named)).tolist()):
            found.setdefault(row, []).append(_listed(one.said))
    return found


def _task_notes(optima: Optima, calendar: Calendar) -> list[dict[str, Any]]:
    """Note what the next plan must know of some tasks, as ``TaskNote`` reads it."""
    tasks, next_due = calendar.tasks, optima.assets.due_basis.next_due
    skipped = {int(tasks.row[task]): [tasks.start.skipped[task]] for task in np.flatnonzero(tasks.start.skipped > 0)}
    for one in (one for one in calendar.obeyed if one.now is None):
        skipped.setdefault(int(tasks.row[one.task]), []).append(one.was)
    pinned = {int(tasks.row[order.tasks[0]]) for order in calendar.problem.orders if order.is_due_date}
    series = {
        int(tasks.row[task]): _day(tasks.start.own_due[task])
        for task, terms in calendar.problem.terms.items()
        if terms.due_dates and not terms.due_dates.named
    }
    orders = _orders_by_row(optima, {*skipped, *(int(tasks.row[one.task]) for one in calendar.obeyed)})
    return [
        dict[str, Any](zip(("system", "id", "task"), optima.assets.who.keys[row], strict=True))
        | {"next_due": None if np.isnat(next_due[row]) else str(next_due[row]), "pinned": row in pinned}
        | {
            "series_due": series.get(row),
            "skipped": list(map(_day, skipped.get(row, []))),
            "orders": orders.get(row, []),
        }
        for row in sorted({*np.flatnonzero(~np.isnat(next_due)).tolist(), *skipped, *series, *orders})
    ]


def _listed(row: ExceptionRow) -> list[Any]:
    return [str(row.first), str(row.last), row.what, row.who, row.task, row.value]


def _day(moment: float) -> str:
    return str(moments_of(np.array(moment)))


def state_of(
    optima: Optima, periods: Periods, calendar: Calendar, visits: Visits, events: Events, said: list[ExceptionRow]
) -> dict[str, Any]:
    inventory, systems = optima.inventory, {}
    entries = [(stamp, *event) for stamp, event in zip(visits.stamp.tolist(), events.of_visit, strict=True)]
    edges = np.searchsorted(visits.system, np.arange(len(periods.systems) + 1)).tolist()
    for number, own in calendar.visits.items():
        grid = {"months": own.grid.months, "origin": str(moments_of(np.array(own.grid.origin))), "zero": own.grid.zero}
        systems[periods.systems[number].name] = grid | {
            "exact": own.exact,
            "events": entries[edges[number] : edges[number + 1]],
        }
    records = [
        dict[str, object](zip(("system", "id", "task"), record.key, strict=True))
        | {"date": str(record.day), "kind": record.kind, "meter": record.meter, "unit": record.unit}
        for record in inventory.records
    ]
    withdrawn = [[gone.system, gone.stamp, *gone.event] for gone in events.withdrawn]
    holidays = (
        {"holidays": inventory.days.calendar.holidays.astype(str).tolist()}
        if "holidays" in inventory.other_files
        else {}
    )

    carried = {"records": records, "exceptions": list(map(_listed, said)), "tasks": _task_notes(optima, calendar)}
    return {"systems": systems, "diary": events.diary, "withdrawn": withdrawn} | carried | holidays
