"""The page's views of the calendar: the grid of assets against visits, the months and the work lists."""

import calendar as gregorian
import math
from dataclasses import dataclass
from datetime import date, datetime
from itertools import groupby

import numpy as np

from planner.audit import Audit
from planner.phrases import HOURS_PER_DAY, amount, count
from planner.report.charts import Chart, workload_chart
from planner.report.page import packed
from planner.report.services import flags, visits_of
from planner.report.summary import base_name, day_name
from planner.schedule.calendar import Calendar
from planner.schedule.packages import package_names
from planner.schedule.working_days import DAY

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


def _visit_views(calendar: Calendar) -> list[VisitView]:
    timed, words, services, hours = calendar.timeline.timed, flags(calendar), calendar.services, calendar.labour_hours
    views = []
    for visit in calendar.worked.tolist():
        moment = datetime.fromisoformat(stamp := calendar.stamps[visit])
        title = f"{moment:%a} {day_name(moment)}" + (f", {moment:%H:%M}" if timed else "")
        month, day = (day_name(moment), f"{moment:%H:%M}") if timed else (f"{moment:%b %Y}", str(moment.day))
        load = f"{count(int(services[visit]), 'service')}, {amount(hours[visit])} labour hours"
        views.append(VisitView(stamp, title, month, day, amount(hours[visit]), load, words[visit]))
    return views


def calendar_view(audit: Audit, calendar: Calendar, written_out: bool) -> CalendarView:
    study, visits, worked = audit.study, _visit_views(calendar), calendar.worked
    periods = {multiple: base_name(calendar, multiple) for multiple in set(calendar.multiple.tolist())}
    assets = list(
        zip(
            [study.labels[row] for row in calendar.rows.tolist()],
            [periods[multiple] for multiple in calendar.multiple.tolist()],
            map(amount, calendar.labour.tolist()),
            package_names(calendar, study.settings.multiples).tolist(),
            calendar.overdue.tolist(),
            strict=True,
        )
    )
    served, data = [], ""
    if written_out:
        served = [set(visit.served.tolist()) for visit in visits_of("", calendar)]
    else:
        size = len(calendar.stamps)
        spans = zip(worked.tolist(), calendar.last_merged(worked).tolist(), strict=True)
        data = packed({
            "assets": assets,
            "first": np.minimum(calendar.first, size).tolist(),
            "multiple": np.minimum(calendar.multiple, size + 1).tolist(),
            "visits": [vars(view) | {"from": a, "to": b} for view, (a, b) in zip(visits, spans, strict=True)],
        })  # fmt: skip
    return CalendarView(assets, visits, served, data, workload_chart(calendar))


@dataclass(frozen=True)
class Day:
    date: date
    services: int
    hours: str
    off: bool


def months(audit: Audit) -> tuple[list[tuple[str, list[list[Day | None]]]], int]:
    """The first months as weeks of days with the work of all systems, and the number of months in the horizon."""
    days = audit.scheduler.days
    start = days.start.astype(DAY)
    every = start + np.arange(math.ceil(days.hours / HOURS_PER_DAY)).astype("timedelta64[D]")
    services, hours = np.zeros((2, len(every)))
    for _, calendar in audit.schedule.calendars:
        offsets = (calendar.timeline.dates.astype(DAY) - start).astype(np.int64)
        services += np.bincount(offsets, calendar.services, len(every))
        hours += np.bincount(offsets, calendar.labour_hours, len(every))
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
