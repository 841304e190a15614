"""schedule.html: the answer, and then one view at a time."""

from itertools import chain, islice
from typing import BinaryIO

import numpy as np

from planner.audit.plan import Audit
from planner.common.problems import group_problems
from planner.report import summary
from planner.report.cautions import audit_remarks
from planner.report.page import views
from planner.report.page.charts import Timeline, trade_off_chart, workload_chart
from planner.report.page.curves import Curve, curves
from planner.report.page.facts import Facts, facts
from planner.report.page.frame import write_page
from planner.report.plain.json_text import packed
from planner.report.tables import left_out_table, models_table, readings_table

WRITTEN_ASSETS, CHARTED_SYSTEMS = 100, 6
_ASSETS_A_PACK = 10 * WRITTEN_ASSETS  # so the first pack holds all assets of a plan that is written out


def _details(audit: Audit) -> dict[str, object]:
    """Pack each asset's facts and curve, from which the page's script fills blank templates.

    A small plan has them written out too, so that it can be read without scripts.
    """
    few, labels = len(audit.assets.period) <= WRITTEN_ASSETS, audit.assets.who.labels
    drawn = curves(audit, 30 if few else 12)
    pairs = ((words, drawn.pop(row, None)) for row, words in enumerate(facts(audit)))
    first = list(islice(pairs, _ASSETS_A_PACK))
    packs = chain([first], iter(lambda: list(islice(pairs, _ASSETS_A_PACK)), []))
    blank_facts, blank_curve = ([f"{{{slot}}}" for slot in range(len(kind._fields))] for kind in (Facts, Curve))
    return {
        "packs": list(map(packed, packs)),
        "pack_size": _ASSETS_A_PACK,
        "blank_facts": Facts._make(blank_facts),
        "blank_curve": Curve._make(blank_curve),
        "written": list(zip(labels, first, strict=True)) if few else [],
    }


def _index(audit: Audit) -> dict[str, object]:
    """Return what the page's filter needs to know of each asset."""
    assets = audit.assets
    flagged = assets.overdue.copy()
    for finding in audit.findings:
        flagged[finding.assets] = True
    places = assets.who.parent if audit.settings.group == "asset" else assets.who.system
    columns = {
        "label": assets.who.labels,
        "system": assets.system,
        "place": places,
        "crew": assets.crew,
        "flagged": flagged,
        "labour": assets.labour,
    }
    return {
        "index": packed({name: np.asarray(values, dtype=object).tolist() for name, values in columns.items()}),
        "places": [name for name in dict.fromkeys(places) if name],
        "crews": sorted(set(assets.crew) - {""}),
        "any_flagged": flagged.any(),
    }


def _legend(audit: Audit, timeline: Timeline) -> dict[str, str]:
    """Name the bands that this plan has, by their classes."""
    words = {one.what: one.what.title() for one in audit.pauses}
    return words | ({"other-capacity": "Other crew hours or bays"} if timeline.other_capacity else {})


def write(audit: Audit, stream: BinaryIO) -> None:
    timeline, judged = Timeline.of(audit), not (audit.assets.model == "fixed").all()
    charted = (
        zip(audit.systems, audit.trade_offs, strict=True) if judged and len(audit.systems) <= CHARTED_SYSTEMS else []
    )
    write_page(
        "plan.html",
        stream,
        record=audit.inputs.record,
        settings=audit.settings,
        answer=summary.answer(audit),
        since=summary.since_previous(audit),
        window=summary.window(audit),
        soon=audit.next_weeks.services,
        timeline=timeline,
        due=views.due(audit),
        calendar=views.calendar(audit),
        exceptions=views.exceptions(audit),
        legend=_legend(audit, timeline),
        workload=workload_chart(audit, timeline),
        days=views.workload(audit),
        assets=views.assets(audit),
        audits=views.audits(audit),
        audit_remarks=audit_remarks(audit),
        trade_offs=[(system.name, chart) for system, trade_off in charted if (chart := trade_off_chart(trade_off))],
        changes=views.changes(audit),
        assumptions=audit.inputs.assumptions,
        readings=readings_table(audit.inputs.readings),
        models=models_table(audit.inputs.models),
        left_out=left_out_table(audit.inputs),
        problems=group_problems(audit.problems, 12),
        **_index(audit),
        **_details(audit),
    )
