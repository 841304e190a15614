"""Matches a previous plan to today's rows, and settles what has been done since."""

from bisect import bisect_left
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from planner.common.arrays import Floats, Ints
from planner.common.phrases import quoted
from planner.common.problems import Cure, Problem
from planner.history.done import DONE_ON, Key
from planner.history.previous import EarlierAsset, Previous
from planner.inventory.assets import Assets
from planner.settings import Settings
from planner.sheets.names import name_key

_ZERO, _DAY = date(1970, 1, 1), 86_400


@dataclass(frozen=True)
class Sequel:
    """Arrays follow the inventory's rows. Moments are seconds since 1970."""

    previous: Previous
    earlier: Ints
    """Each row's position among the previous plan's assets, or -1."""
    through: Floats
    """The last of its planned services that is done; minus infinity if none is."""
    recorded: list[tuple[int, float]]
    """Each service since the previous plan that has a record, with its row."""
    done: dict[Key, list[date]]
    assumed: dict[Key, date]
    """With ``done``, what every later plan carries along."""
    newly_assumed: int


def _seconds(day: date) -> float:
    return float((day - _ZERO).days * _DAY)


def _loosely(key: Key) -> Key:
    return name_key(key[0]), key[1], key[2]


def _discharged(asset: EarlierAsset, day: float) -> float:
    """The planned service that is nearest to this day, unless the one before the plan is."""
    if not asset.dates:
        return -np.inf
    dates = [max(asset.dates[0] - asset.period, asset.last_service or -np.inf), *asset.dates]
    if day > dates[-1]:
        return dates[-1] + round((day - dates[-1]) / asset.period) * asset.period
    after = max(bisect_left(dates, day), 1)
    nearest = after if dates[after] - day < day - dates[after - 1] or dates[after] < day + _DAY else after - 1
    return dates[nearest] if nearest else -np.inf


def _records(previous: Previous, known: set[Key], start: date, problems: list[Problem]) -> dict[Key, list[date]]:
    keys = {(asset.system, *asset.key[1:]): asset.key for asset in previous.assets}
    keys |= {("", *asset.key[1:]): asset.key for asset in previous.assets if len(previous.systems) == 1}
    done = {key: set(days) for key, days in previous.done.items()}
    for typed in previous.typed:
        key, words = keys.get((typed.system, typed.id, typed.task)), f"{DONE_ON} {typed.day}"
        if key is None:
            message = (
                f"{words} stands beside {quoted(f'{typed.id} {typed.task}')}, which is not in that plan. "
                "Write its ID, Task and System as the list has them."
            )
            problems.append(Problem("error", message, typed.sheet, typed.cell, "previous", kind="done for nobody"))
        elif typed.day > start:
            message = f"{words} is after the start, {start}. Correct it, or move --start."
            problems.append(
                Problem(
                    "error", message, typed.sheet, typed.cell, "previous", kind="done later", cures=(Cure("start"),)
                )
            )
        else:
            done.setdefault(key, set()).add(typed.day)
            if _loosely(key) not in known:
                message = (
                    f"{words} is for {quoted(typed.id)}, which has left the inventory. It is kept in case that returns."
                )
                problems.append(
                    Problem("warning", message, typed.sheet, typed.cell, "previous", kind="done for dropped")
                )
    return {key: sorted(days) for key, days in done.items()}


def continued(assets: Assets, previous: Previous, settings: Settings, problems: list[Problem]) -> tuple[Assets, Sequel]:
    """The assets with their last services: of the inventory's, the typed and the assumed, the latest wins."""
    who, start = assets.who, _seconds(settings.start)
    exact = list(zip(who.parent.tolist(), who.id.tolist(), who.task.tolist(), strict=True))
    done, assumed = _records(previous, set(map(_loosely, exact)), settings.start, problems), dict(previous.assumed)
    stored = {*done, *assumed, *(asset.key for asset in previous.assets)}
    spellings, places = (
        {_loosely(key): key for key in sorted(stored)},
        {a.key: n for n, a in enumerate(previous.assets)},
    )
    earlier, through, last = np.full(len(exact), -1), np.full(len(exact), -np.inf), assets.last_service.copy()
    recorded: list[tuple[int, float]] = []
    newly, claimed = 0, set(exact)
    for row, (spelt, stated) in enumerate(zip(exact, assets.last_service.tolist(), strict=True)):
        key = spelt if spelt in stored else spellings.get(_loosely(spelt), spelt)
        if key not in stored and previous.first_release:  # which knew fewer headers of ids and tasks
            ids = spelt[1], who.name[row], str(who.row[row])
            older = ((spelt[0], code, task) for code in ids for task in (spelt[2], ""))
            key = next((other for other in older if other in stored and other not in claimed), key)
            claimed.add(key)
        records = sorted({*done.get(key, []), *filter(None, [stated])})
        day = max([*records, *filter(None, [assumed.get(key)])], default=None)
        if key in places:
            earlier[row], asset = places[key], previous.assets[places[key]]
            # The first release did not say which last service it used, but none was after its start.
            known = asset.last_service or (
                _seconds(previous.settings.start) - (_DAY if asset.first == 0 else 0)
                if previous.first_release
                else -np.inf
            )
            recorded += [(row, moment) for moment in map(_seconds, records) if moment > known]
            if day and _seconds(day) > known:
                through[row] = _discharged(asset, _seconds(day))
            if settings.assume_done and (past := [moment for moment in asset.dates if through[row] < moment < start]):
                through[row], assumed[key] = past[-1], _ZERO + timedelta(past[-1] // _DAY)
                day, newly = max(day or _ZERO, assumed[key]), newly + len(past)
        last[row] = day
    if not (earlier >= 0).any():
        message = (
            f"No asset of the previous plan, which was made from {quoted(previous.source)}, is in this inventory. "
            "Give the right plan, or plan without --previous."
        )
        problems.append(Problem("error", message, field="previous"))
    elif (who.id == who.row.astype(str)).all():
        message = (
            "The rows have no id, so they are matched to the previous plan by their number. "
            "Add ids before you insert or sort rows."
        )
        problems.append(Problem("warning", message, field="previous"))
    reckoning = assets.reckoning.outdated(~np.isnat(last) & (last != assets.last_service))
    return replace(assets, last_service=last, reckoning=reckoning), Sequel(
        previous, earlier, through, recorded, done, assumed, newly
    )
