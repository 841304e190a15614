"""What has changed since the previous plan and why, and how well that plan was kept."""

from dataclasses import dataclass

import numpy as np

from planner.audit.assets import PlannedAssets
from planner.calendar.clock import DAY, moments_of, seconds_of
from planner.calendar.record import Calendar
from planner.common.arrays import take
from planner.common.phrases import duration
from planner.history.previous import EarlierAsset
from planner.inventory.sequel import Sequel
from planner.periods.optima import Optima


@dataclass(frozen=True)
class Change:
    """The first of an asset's pending dates that is not as it was. Added has no ``was``, and dropped no ``now``."""

    system: str
    id: str
    task: str | None
    was: str | None
    now: str | None
    reason: str


@dataclass(frozen=True)
class Adherence:
    """Services since the previous plan."""

    recorded: int
    in_window: int
    assumed: int
    missed: int
    """Planned before the start, and still due."""


def _stamp(moment: float | None) -> str | None:
    return (
        None
        if moment is None
        else str(np.datetime_as_string(moments_of(np.array(moment)), "s" if moment % DAY else "D"))
    )


def _why(optima: Optima, calendar: Calendar, task: int, earlier: EarlierAsset, was: float, since: float) -> str:
    tasks, days = calendar.tasks, optima.inventory.days
    gaps, after = take(tasks.gaps, np.array([task])), np.array([since])
    if was < seconds_of(days.start):
        return "No service is recorded for that date, so it is still due."
    if abs(earlier.period - tasks.period[task]) > 1:
        return f"Its period changed from {duration(earlier.period / 3600)} to {duration(tasks.period[task] / 3600)}."
    if not np.is_busday(moments_of(np.array(was)).astype("datetime64[D]"), busdaycal=days.calendar):
        return "That is now a day off."
    if not np.isnan(since):
        for broken, what in (
            (was > gaps.latest(after)[0], "past its max_period"),
            (was > since + gaps.high[0], "too late for its interval"),
            (was < max(gaps.earliest(after)[0], since + tasks.soft_low[task]), "too soon"),
        ):
            if broken:
                return f"That would be {what}, counted from {_stamp(since)}."
    if tasks.system[task] not in calendar.gone:
        return "Its system has a new calendar."
    if tasks.system[task] in calendar.crowded_out:
        return "It moved with its system's visits, to keep to a limit or to find room in the workshop."
    return "It moved with its system's visits, for another task's limit or interval."


def changes(optima: Optima, calendar: Calendar, assets: PlannedAssets, sequel: Sequel) -> list[Change]:
    who, previous, turns, found = assets.who, sequel.previous, calendar.turns, []
    earlier, through = sequel.earlier[optima.kept], sequel.through[optima.kept]
    task_of = dict(zip(calendar.tasks.row.tolist(), range(len(calendar.series)), strict=True))
    edges, end = (
        np.searchsorted(turns.series, np.arange(len(calendar.series) + 1)),
        float(seconds_of(optima.inventory.days.end)),
    )
    for row, place in enumerate(earlier.tolist()):
        before = previous.assets[place] if place >= 0 else None
        were = [date for date in before.dates if date > through[row]] if before else []
        are: list[float] = []
        if (task := task_of.get(row)) is not None:
            are = turns.date[slice(*edges[calendar.series[task] :][:2])].tolist() or [
                float(calendar.next_service[task])
            ]
        differing = next(
            (n for n, (a, b) in enumerate(zip(were, are, strict=False)) if a != b and min(a, b) < end), None
        )
        if task is not None and not (before and before.multiple):
            was, now, reason = None, are[0], "It is now on the calendar." if before else "It is new in the inventory."
        elif task is None and were:
            was, now, reason = were[0], None, "No period suits it any more, so it is off the calendar."
        elif before and task is not None and differing is not None:
            was, now = were[differing], are[differing]
            since = are[differing - 1] if differing else float(seconds_of(assets.last_service[row]))
            reason = _why(optima, calendar, task, before, was, since)
        else:
            continue
        stamp = None if now is None or now != now else _stamp(now)
        found.append(Change(who.system[row], who.id[row], who.task[row] or None, _stamp(was), stamp, reason))
    present, listed = set(earlier.tolist()), set(sequel.earlier.tolist())
    for place, asset in enumerate(previous.assets):
        if place not in present and asset.dates:
            reason = "Its row has an error and was left out." if place in listed else "It has left the inventory."
            found.append(Change(asset.system, asset.key[1], asset.key[2] or None, _stamp(asset.dates[0]), None, reason))
    return found


def adherence(optima: Optima, calendar: Calendar, sequel: Sequel) -> Adherence:
    """A service is in its window if its gap kept to the limits and the interval, and was at least half the period."""
    tasks, start = calendar.tasks, float(seconds_of(optima.inventory.days.start))
    task_of = dict(zip(optima.kept[tasks.row].tolist(), range(len(tasks.row)), strict=True))
    last: dict[int, float | None] = {}
    records = []
    for row, date in sequel.recorded:
        asset = sequel.previous.assets[sequel.earlier[row]]
        if (
            row in task_of
            and asset.dates
            and date >= seconds_of(np.datetime64(sequel.previous.settings.start)) - asset.period / 2
        ):
            since = last.get(row, asset.last_service)
            records.append((task_of[row], asset.dates[0] - asset.period if since is None else since, date))
        last[row] = date
    task, since_all, dates = np.array(records).reshape(-1, 3).T
    gaps, low = take(tasks.gaps, task.astype(np.int64)), tasks.soft_low[task.astype(np.int64)]
    inside = (dates <= np.minimum(gaps.latest(since_all), since_all + gaps.high)) & (
        dates >= np.maximum(gaps.earliest(since_all), since_all + low)
    )
    past = [
        (date, sequel.through[row])
        for row in task_of
        if (n := sequel.earlier[row]) >= 0
        for date in sequel.previous.assets[n].dates
        if date < start
    ]
    return Adherence(
        len(records), int(inside.sum()), sequel.newly_assumed, sum(bool(date > through) for date, through in past)
    )
