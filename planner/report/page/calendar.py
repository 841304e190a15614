"""The page's views of the calendar: the grid of assets against visits, the months and the work lists."""

import calendar as gregorian
import math
from dataclasses import dataclass
from datetime import date, datetime
from itertools import groupby

import numpy as np

from planner.audit.plan import Audit
from planner.audit.services import Visits
from planner.common.arrays import Ints
from planner.common.durations import HOURS_PER_DAY
from planner.common.phrases import amount, count, day_name
from planner.common.working_days import DAY
from planner.report.page.charts import Chart, workload_chart
from planner.report.plain.json_text import packed

_BLOCK = 32  # visits side by side that still fit a printed page
MOST_MONTHS = 36


@dataclass(frozen=True)
class VisitView:
    stamp: str
    title: str
    month: str
    day: str
    hours: str
    load: str
    flag: str


@dataclass(frozen=True)
class CalendarView:
    """Either written out (``served``) or packed for the page's script to lay out on demand (``data``)."""

    assets: list[tuple[str, str, str, str, bool]]
    """Label, period, labour hours, package, overdue."""
    visits: list[VisitView]
    served: list[set[int]]
    data: str
    workload: Chart

    @property
    def blocks(self) -> list[tuple[range, list[tuple[str, int]]]]:
        """Runs of visits of about equal length, each with its months and their widths."""
        number = -(-len(self.visits) // _BLOCK)
        runs = [range(len(self.visits) * n // number, len(self.visits) * (n + 1) // number) for n in range(number)]
        return [
            (run, [(month, len(list(same))) for month, same in groupby(self.visits[v].month for v in run)])
            for run in runs
        ]


def _visit_views(visits: Visits, timed: bool) -> list[VisitView]:
    words, services, hours = visits.flags, visits.services, visits.labour
    views = []
    for visit in visits.worked.tolist():
        moment = datetime.fromisoformat(stamp := visits.stamp[visit])
        title = f"{moment:%a} {day_name(moment)}" + (f", {moment:%H:%M}" if timed else "")
        month, day = (day_name(moment), f"{moment:%H:%M}") if timed else (f"{moment:%b %Y}", str(moment.day))
        load = f"{count(int(services[visit]), 'service')}, {amount(hours[visit])} labour hours"
        views.append(VisitView(stamp, title, month, day, amount(hours[visit]), load, words[visit]))
    return views


def calendar_view(audit: Audit, number: int, served: dict[tuple[int, int], Ints] | None) -> CalendarView:
    """``served`` has the assets of each system's visit, if the calendar is to be written out."""
    system, table = audit.systems[number], audit.assets
    rows, worked, visits = system.served, system.visits.worked, _visit_views(system.visits, system.timed)
    assets = [
        (
            table.who.labels[row],
            table.every[row],
            amount(table.labour[row]),
            table.package[row],
            bool(table.overdue[row]),
        )
        for row in rows.tolist()
    ]
    chart = workload_chart(audit, system)
    if served is not None:
        places = [set(np.searchsorted(rows, served[number, visit]).tolist()) for visit in worked.tolist()]
        return CalendarView(assets, visits, places, "", chart)
    size, last_merged = len(system.visits.date), np.searchsorted(system.visits.slot, worked, "right") - 1
    spans = zip(worked.tolist(), last_merged.tolist(), strict=True)
    data = packed({
        "assets": assets,
        "first": np.minimum(table.first_visit[rows], size).astype(int).tolist(),
        "multiple": np.minimum(table.multiple[rows], size + 1).astype(int).tolist(),
        "visits": [vars(view) | {"from": a, "to": b} for view, (a, b) in zip(visits, spans, strict=True)],
    })  # fmt: skip
    return CalendarView(assets, visits, [], data, chart)


@dataclass(frozen=True)
class Day:
    date: date
    services: int
    hours: str
    off: bool


def months(audit: Audit) -> tuple[list[tuple[str, list[list[Day | None]]]], int]:
    """The first months as weeks of days with the work of all systems, and the number of months in the horizon."""
    days = audit.days
    start = days.start.astype(DAY)
    every = start + np.arange(math.ceil(days.hours / HOURS_PER_DAY)).astype("timedelta64[D]")
    offsets = (audit.visits.date.astype(DAY) - start).astype(np.int64)
    services, hours = (np.bincount(offsets, load, len(every)) for load in (audit.visits.services, audit.visits.labour))
    off = ~np.is_busday(every, busdaycal=days.calendar)
    firsts = np.unique(every.astype("datetime64[M]")).tolist()

    def day(month: date, when: date) -> Day | None:
        offset = (when - start.item()).days
        if when.month != month.month:
            return None
        inside = 0 <= offset < len(every)
        return (
            Day(when, int(services[offset]), amount(hours[offset]), bool(off[offset]))
            if inside
            else Day(when, 0, "", True)
        )

    weeks = gregorian.Calendar().monthdatescalendar
    shown = [
        (f"{m:%B %Y}", [[day(m, when) for when in week] for week in weeks(m.year, m.month)])
        for m in firsts[:MOST_MONTHS]
    ]
    return shown, len(firsts)
