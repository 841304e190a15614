"""Groups and targets in words and in a table, for a plan and for today's practice alike."""

import numpy as np
import pandas as pd

from planner.audit.tables.assets import JudgedAssets, PlannedAssets
from planner.common.phrases import agreeing, count, duration, listing, small
from planner.report.tables import Column, ReportTable

CAVEAT = (
    "These are planning figures and not a SIL verification, which also needs architectural limits and systematic "
    "capability."
)


def group_and_target_rows(assets: JudgedAssets) -> np.ndarray:
    return np.flatnonzero(~np.isnan(assets.needed) | ~np.isnan(assets.target))


def targets_table(assets: JudgedAssets) -> ReportTable:
    rows = group_and_target_rows(assets)
    share, target = assets.unavailability[rows], assets.target[rows]
    voting = np.where(np.isnan(assets.needed), assets.quantity, assets.needed)[rows], assets.quantity[rows]
    return ReportTable(
        Column("Asset", "text", list(map(assets.who.label, rows))),
        Column("System", "text", assets.who.system[rows]),
        Column("Needs", "text", [f"{needed:.0f} of {units:.0f}" for needed, units in zip(*voting, strict=True)]),
        Column("Period", "period", assets.period[rows]),
        Column("Unavailability", "small", share),
        Column("Target", "small", target, True),
        Column("Meets it", "text", np.select([share <= target, share > target], ["yes", "NO"], "").tolist(), True),
        Column("Margin (target ÷ unavailability)", "number", target / np.maximum(share, 1e-300), True),
        Column("Longest period that meets it", "period", assets.target_period[rows], True),
        Column("Failures behind its 90% bound", "whole", (assets.failures + 0 * assets.target)[rows], True),
    )


def loops(assets: JudgedAssets) -> pd.DataFrame:
    """Return for each system the number of its rows with a target, and the sums of their Q and of their targets."""
    if np.isnan(assets.target).all():
        return pd.DataFrame(np.empty((0, 3)), columns=["rows", "unavailability", "target"])
    rows = pd.DataFrame(
        {"rows": 1, "unavailability": assets.unavailability, "target": assets.target}, assets.who.system
    )
    return rows.dropna().groupby(level=0, sort=False).sum()


def loops_table(assets: JudgedAssets) -> ReportTable:
    sums = loops(assets)
    return ReportTable(
        Column("System", "text", sums.index.tolist()),
        Column("Rows with a target", "whole", sums["rows"].to_numpy()),
        Column("Sum of unavailabilities", "small", sums["unavailability"].to_numpy()),
        Column("Sum of targets", "small", sums["target"].to_numpy()),
        note=CAVEAT,
    )


def target_sentences(assets: JudgedAssets) -> list[str]:
    if not len(sums := loops(assets)):
        return []
    total, missed = int(sums["rows"].sum()), np.flatnonzero(assets.unavailability > assets.target)
    words = f"{total - len(missed):,} of {count(total, 'target')} met"
    if len(missed):
        names = [
            f"{assets.who.label(row)} has {small(assets.unavailability[row])} against {small(assets.target[row])}"
            + f", and needs {duration(assets.target_period[row])} at most" * bool(assets.target_period[row] > 0)
            for row in missed[:4]
        ]
        words += f": {listing(names + [''] * (len(missed) - len(names)), 3)}"
    past_limit = assets.past_limit if isinstance(assets, PlannedAssets) else False
    if late := int((past_limit & ~np.isnan(assets.target + assets.unavailability)).sum()):
        words += f". That is by their periods: {count(late, 'row')} with a target will pass a limit on the real dates"
    if bounded := int((~np.isnan(assets.target + assets.unavailability + assets.failures)).sum()):
        some = f"{bounded:,} that {agreeing(bounded, 'rests on records is', 'rest on records are')}"
        which = some if bounded < total else agreeing(total, "It is", "They are")
        words += f". {which} judged at the upper 90% bound of the failure rate"
    added = [f"{small(share)} in {name}" for name, share in sums["unavailability"].items()]
    adding = agreeing(total, "Its unavailability is", "Their unavailabilities add up to")
    return [f"{words}. {adding} {listing(added, 3)}. {CAVEAT}"]
