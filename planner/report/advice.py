"""The advice on periods in words and in a table: what it saves, within what range, and on how many failures."""

import math

import numpy as np

from planner.audit.costs.savings import Disagreement, Gains
from planner.audit.plan import Audit
from planner.audit.wording import every, with_unit
from planner.common.arrays import Ints, Mask, take
from planner.common.durations import HOURS_PER_DAY, SLACK
from planner.common.phrases import agreeing, amount, count, duration, listing, loss, rough, span
from planner.report.tables import Column, ReportTable

LOOK_AGAIN = "Lengthen to this now, and look again in a year."
_NAMED = 3
WORTH_SAYING = 0.05  # hours or money a year


def _by_cost(audit: Audit) -> bool:
    return audit.settings.criterion == "cost"


def _yearly_unit(audit: Audit) -> str:
    return "a year" if _by_cost(audit) else "h a year"


def yearly(number: str, by_cost: bool) -> str:
    """Write '210 hours of downtime a year', or '5,000 a year in cost'."""
    return f"{number} a year in cost" if by_cost else f"{with_unit(number, 'hour')} of downtime a year"


def _with_range(saving: float, low: float, high: float, by_cost: bool) -> str:
    """Write a saving with its range, with no more digits than such a range can bear."""
    if saving < 0:
        return f"adds about {yearly(rough(-saving), by_cost)} ({rough(-high)} to {rough(-low)})"
    return f"saves about {yearly(rough(saving), by_cost)} ({rough(low)} to {rough(high)})"


def _figure(value: float, what: str) -> str:
    return with_unit(loss(value), "hour") if what == "downtime" else loss(value)


def _disagreeing(audit: Audit, found: Disagreement) -> tuple[str, str]:
    what = "cost" if _by_cost(audit) else "downtime"
    return "No saving claimed", (
        f"No saving is claimed: the model puts today's {what} at {_figure(found.modelled, what)} a year, but the log "
        f"records {loss(found.recorded)} for the same tasks. Check against the log how often they fail, whether "
        "their failures stay hidden, and today's periods."
    )


def _opening(gains: Gains) -> str:
    """Say which tasks are set against today. A routine keeps its period, so it is left out."""
    size, known = len(gains.current), int(np.count_nonzero(~np.isnan(gains.current)))
    parts = [f"known for {known:,} of {size:,} tasks"] * (known < size)
    parts += [f"not counting {count(known - gains.rows, 'routine')}"] * (gains.rows < known)
    return ", ".join(["Against today's periods", *parts])


def against_today(audit: Audit, gains: Gains) -> tuple[str, str]:
    """Return the one figure to remember, and the sentences that set the plan against today's periods."""
    if gains.disagreement:
        return _disagreeing(audit, gains.disagreement)
    measures = [(*gains.downtime, "downtime", " h"), (*gains.cost, "cost", "")]
    changed = [
        (before, after, what, sign)
        for before, after, what, sign in measures[:: -1 if _by_cost(audit) else 1]
        if before > 0 and loss(before) != loss(after)
    ]
    opening = _opening(gains)
    today, planned = (amount(number, 2) for number in gains.services)
    services = f"{with_unit(planned, 'service')} a year" + (
        ", as today" if planned == today else f" instead of {today}"
    )
    if not changed:
        figure = "No change" if planned == today else f"{with_unit(planned, 'service')} a year"
        return figure, f"{opening}, the plan takes {services}."
    changes = listing(
        [
            f"{'cuts' if after <= before else 'raises'} {what} from {loss(before)} to {_figure(after, what)} a year"
            for before, after, what, _ in changed
        ]
    )
    (before, after, what, sign), (low, high) = changed[0], gains.range
    way = f"{sign} {'less' if after < before else 'more'} a year"
    if math.isnan(low) or (what == "cost") != _by_cost(audit):
        return f"{loss(abs(before - after))}{way}", f"{opening}, the plan {changes}, with {services}."
    saving = _with_range(before - after, low, high, _by_cost(audit))
    return f"About {rough(abs(before - after))}{way}", f"{opening}, the plan {saving}. It {changes}, with {services}."


def _name(audit: Audit, entry: int) -> str:
    others = int(audit.recommendations.size[entry]) - 1
    return audit.assets.who.label(audit.recommendations.row[entry]) + f" and {others:,} like it" * (others > 0)


def grounds(failures: float) -> str:
    """Say how many failures a piece of advice rests on."""
    return count(int(failures), "failure") if failures else "a record with no failure"


def _advised(audit: Audit, row: int) -> str:
    """Write a task's own period. Unlike the planned one, it stays the same when the base period changes."""
    own, planned = audit.assets.own_period[row], audit.assets.period[row]
    only_rounded = math.isclose(own, planned, rel_tol=SLACK) or np.rint(own / HOURS_PER_DAY) * HOURS_PER_DAY == planned
    return str(audit.assets.every[row]) if only_rounded else duration(own)


def _new_period(audit: Audit, entry: int) -> str:
    """Advise a task's own period, and give the planned one apart where the shared visits make it another."""
    found = audit.recommendations
    name, row, now = _name(audit, entry), found.row[entry], every(duration(found.today[entry]))
    if not (planned := audit.assets.every[row]):
        return f"Stop servicing {name} {now}."
    if every(advised := _advised(audit, row)) == now:
        return f"{name} does best {now}, as today. To share visits, this plan has it {every(planned)}."
    fitted = f" To share visits, this plan has it {every(planned)}." * (planned != advised)
    return f"Service {name} {every(advised)}, not {now}.{fitted}"


def _change(audit: Audit, entry: int) -> str:
    found, words, by_cost = audit.recommendations, _new_period(audit, entry), _by_cost(audit)
    if math.isnan(found.failures[entry]):
        return f"{words} That saves {yearly(loss(found.saving[entry]), by_cost)}."
    saving = _with_range(found.saving[entry], found.saving_low[entry], found.saving_high[entry], by_cost)
    return f"{words} That {saving}. This rests on {grounds(found.failures[entry])}." + (
        f" {LOOK_AGAIN}" * bool(found.capped[entry])
    )


def best_changes(audit: Audit) -> list[str]:
    """Return the few changes of period that save most."""
    found = audit.recommendations
    return [_change(audit, entry) for entry in np.flatnonzero((found.saving >= WORTH_SAYING) & ~found.held)[:_NAMED]]


def _some(audit: Audit, entries: Mask, details: str) -> str:
    """Name the first few entries. ``details`` may use {every}, {advised}, {grounds} and {oldest}."""
    found, chosen = audit.recommendations, np.flatnonzero(entries)
    names = [
        _name(audit, entry)
        + details.format(
            every=audit.assets.every[found.row[entry]].removeprefix("1 "),
            advised=_advised(audit, found.row[entry]).removeprefix("1 "),
            grounds=grounds(np.nan_to_num(found.failures[entry])),
            oldest=duration(found.oldest[entry]),
        )
        for entry in chosen[:_NAMED]
    ]
    return "; ".join(names) + f"; and {len(chosen) - _NAMED:,} more" * (len(chosen) > _NAMED)


def cautions(audit: Audit) -> list[str]:
    """Return a line for each way in which records limit the advice."""
    found = audit.recommendations
    kinds = [
        (
            found.beyond_records,
            "The period lies beyond the oldest age on record, so no record tests it",
            " every {every}, against {oldest}",
        ),
        (found.capped, LOOK_AGAIN.removesuffix("."), " every {advised} ({grounds})"),
        (found.small_gain, "Kept at today's period, as the log shows too little to gain", " ({grounds})"),
    ]
    lines = [f"{title}: {_some(audit, entries, details)}." for entries, title, details in kinds if entries.any()]
    others: Ints = np.flatnonzero(found.held & ~found.small_gain)
    lines += [f"{_name(audit, entry)}: {audit.reasons[found.row[entry]]}" for entry in others[:_NAMED]]
    if len(others) > _NAMED:
        more = len(others) - _NAMED
        lines[-1] += f" {more:,} more {agreeing(more, 'keeps', 'keep')} today's period for such reasons."
    return lines


def advice_entries(audit: Audit) -> Ints:
    """Return the recommendations that rest on records."""
    return np.flatnonzero(~np.isnan(audit.recommendations.failures))


def advice_table(audit: Audit) -> ReportTable:
    """List the advice that rests on records, with its ranges in words."""
    found = take(audit.recommendations, entries := advice_entries(audit))
    savings = zip(found.saving.tolist(), found.saving_low.tolist(), found.saving_high.tolist(), strict=True)
    saves = [f"{rough(saving)} ({rough(low)} to {rough(high)})" if low < high else "" for saving, low, high in savings]
    return ReportTable(
        Column("Asset", "text", [_name(audit, entry) for entry in entries]),
        Column("Failures", "whole", found.failures),
        Column("Today", "period", found.today, True),
        Column("Advised", "period", np.where(audit.assets.scheduled, audit.assets.own_period, np.nan)[found.row]),
        Column("Planned", "period", audit.assets.period[found.row]),
        Column("Best period", "text", list(map(span, found.best_low.tolist(), found.best_high.tolist()))),
        Column("Oldest age seen", "period", found.oldest, True),
        Column(f"Saves ({_yearly_unit(audit)})", "text", saves, True),
        Column("Why", "prose", [audit.reasons[row] for row in found.row]),
    )


def saving_columns(audit: Audit) -> list[Column]:
    """Return each asset's saving on today, and its range."""
    if (gains := audit.gains) is None:
        return []
    size = len(gains.saving)
    saving, low, high = np.where(np.isnan(gains.current), np.nan, gains.ranges(np.arange(size), size))
    return [
        Column(f"Saves on today ({_yearly_unit(audit)})", "loss", saving, True),
        Column("Saving, low end", "loss", low, True),
        Column("Saving, high end", "loss", high, True),
    ]
