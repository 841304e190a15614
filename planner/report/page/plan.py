"""schedule.html."""

from dataclasses import dataclass
from typing import BinaryIO

from planner.audit.plan import Audit
from planner.common.arrays import Ints
from planner.common.problems import grouped
from planner.report import plan_tables, summary
from planner.report.page.calendar import CalendarView, calendar_view, months
from planner.report.page.charts import Chart, trade_off_chart
from planner.report.page.curves import Curve, curves
from planner.report.page.frame import write_page
from planner.report.plain.json_text import packed
from planner.report.tables import Table, left_out_table, models_table, readings_table

SYSTEMS_IN_FULL = 30
WRITTEN_CURVES, WRITTEN_GRID_CELLS, WRITTEN_SERVICES = 200, 40_000, 10_000
_CURVES_PER_PAGE, _CURVES_PER_PACK = 12, 1_000


@dataclass(frozen=True)
class SystemView:
    name: str
    line: str
    calendar: CalendarView | None
    alternatives: Table
    trade_off: Chart | None
    trade_off_table: Table


def _systems(audit: Audit) -> list[SystemView]:
    cells = sum(len(system.served) * len(system.visits.worked) for system in audit.systems)
    served: dict[tuple[int, int], Ints] | None = None
    if cells <= WRITTEN_GRID_CELLS and (visits := audit.visits).services.sum() <= WRITTEN_SERVICES:
        found = (each for batch in audit.services() for each in batch.by_visit())
        served = {(visits.system[work.visit[0]], visits.number[work.visit[0]]): work.asset for work in found}
    return [
        SystemView(
            system.name,
            summary.system_line(audit, number).removeprefix(f"{system.name}: "),
            calendar_view(audit, number, served) if system.base else None,
            plan_tables.alternatives_table(audit, range(number, number + 1)).without("System"),
            trade_off_chart(audit.trade_offs[number]),
            plan_tables.trade_off_table(audit, range(number, number + 1)).without("System", "Availability"),
        )
        for number, system in enumerate(audit.systems[:SYSTEMS_IN_FULL])
    ]


def _curves(audit: Audit) -> dict[str, object]:
    """A large fleet's curves are packed, and the page draws those that are looked at."""
    few = len(audit.assets.period) <= WRITTEN_CURVES
    found = curves(audit, 30 if few else 14)
    if few or len(found) <= _CURVES_PER_PAGE:
        return {"curves": found, "curve_packs": []}
    return {
        "curves": found[:_CURVES_PER_PAGE],
        "curve_titles": packed([curve.title for curve in found]),
        "curve_packs": [
            packed(found[start : start + _CURVES_PER_PACK]) for start in range(0, len(found), _CURVES_PER_PACK)
        ],
        "pack_size": _CURVES_PER_PACK,
        "blank_curve": Curve._make(f"{{{slot}}}" for slot in range(len(Curve._fields))),
    }


def write(audit: Audit, stream: BinaryIO) -> None:
    assets, compared = audit.assets, [{other.key: other for other in system} for system in audit.alternatives]
    write_page(
        "plan.html",
        stream,
        record=audit.origin.record,
        settings=audit.settings,
        answer=summary.answer(audit),
        headline=audit.headline,
        window=summary.window(audit),
        visit_count=len(audit.visits.worked),
        service_days=[sum(system[key].service_days for system in compared) for key in ("plan", "own-optimum")],
        inside=(int(audit.assets.admissible.sum()), int(assets.scheduled.sum())),
        attention=summary.attention(audit),
        notices=summary.notices(audit),
        systems_table=plan_tables.systems_table(audit),
        systems=_systems(audit),
        system_count=len(audit.systems),
        months=months(audit),
        packages=plan_tables.packages_table(audit),
        assets=plan_tables.assets_table(audit, for_page=True),
        losses=plan_tables.audit_table(audit, for_page=True),
        simulated=plan_tables.simulated_table(audit),
        sensitive=plan_tables.sensitive_table(audit),
        assumptions=audit.origin.assumptions,
        readings=readings_table(audit.origin.readings),
        models=models_table(audit.origin.models),
        left_out=left_out_table(audit.origin),
        problems=grouped((problem for problem in audit.problems if problem.kind != "guess"), 12),
        **_curves(audit),
    )
