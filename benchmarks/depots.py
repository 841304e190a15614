"""Made-up depots: fleets that are known to fit a workshop, and weeks of work that never go quite to plan."""

from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

import planner

START = date(2027, 1, 4)  # a Monday
CYCLE, MULTIPLES = 28, (1, 1, 2, 3, 6, 12)
SETTINGS = {"start": START, "workdays": "mon-fri", "group": "asset"}


@dataclass(frozen=True)
class Depot:
    rows: pd.DataFrame
    crew_hours: float
    bays: int
    labour: float
    """Of the plan that it was built from."""


def known_to_fit(vehicles: int, load: float, seed: int) -> Depot:
    """Every vehicle gets a day in a four-week cycle, and each task the visits that keep the days lightest.

    The capacity is what that plan uses at this load. Then the due dates are put off, many to the same Fridays, so the
    plan still keeps every limit but no longer follows from them.
    """
    rng = np.random.default_rng(seed)
    slots = [day for day in range(1, CYCLE + 1) if day % 7 < 5]
    hours = np.round(rng.uniform(1, 3, (vehicles, len(MULTIPLES))) * [1, 1, 1, 1, 1.5, 2]) / 2
    used, own, lasts = np.zeros(365), {}, {}
    for task, multiple in enumerate(MULTIPLES):
        for vehicle in np.argsort(-hours[:, task], kind="stable").tolist():
            days = [own[vehicle] + CYCLE * visit for visit in range(multiple)] if task else slots
            first = min(days, key=lambda day: used[day :: CYCLE * multiple].max())
            used[first :: CYCLE * multiple] += hours[vehicle, task]
            own.setdefault(vehicle, first)
            put_off = (11 - own[vehicle]) % 14 if vehicle % 2 else rng.integers(6)
            last = START + timedelta(min(int(first + put_off) - CYCLE * multiple, 0))
            lasts[vehicle, task] = last
    capacity = np.ceil(2 * max(used.sum() / 261 / load, used.max())) / 2
    while used.sum() < (load - 0.01) * 261 * capacity:  # longer basic services fill the lighter days
        vehicle = min(own, key=lambda vehicle: used[own[vehicle] :: CYCLE].max())
        used[own[vehicle] :: CYCLE] += 0.5
        hours[vehicle, 0] += 0.5
        capacity = max(capacity, used.max())
    bays = max(int(np.ceil(vehicles / len(slots) / load)), int(np.bincount(list(own.values())).max()))
    rows = [(f"V{v}", f"T{t}", f"{CYCLE * MULTIPLES[t]} days", hours[v, t], lasts[v, t]) for v, t in sorted(lasts)]
    frame = pd.DataFrame(rows, columns=["id", "task", "max_period", "service_time", "last_service"])
    return Depot(frame, float(capacity), bays, float(used.sum()))


@dataclass
class Weeks:
    pending: int = 0
    moved: int = 0
    forced: int = 0
    """Dates that moved in a system where a service came early, or was skipped, or followed a failure."""
    services: int = 0
    postponed: int = 0
    unnamed: int = 0
    """Planned dates past a limit that the plan did not mark."""
    repeats: int = 0
    """Planned gaps under half a period after a catch-up."""


def live(rows: pd.DataFrame, weeks: int, folder: Path, trouble: float = 0.0, **settings: object) -> Weeks:
    """Plan every week. 30% of visits come up to three days early or late, and ``trouble`` of the jobs are skipped.

    As many vehicles again fail, and have a task done out of turn. Work is recorded in last_service.
    """
    rng, found, rows = np.random.default_rng(0), Weeks(), rows.copy()
    keys = {key: row for row, key in enumerate(zip(rows.id, rows.task, strict=True))}
    plan = planner.plan(rows, **SETTINGS | settings)
    actual: dict[tuple[str, str], date] = {}
    for week in range(1, weeks + 1):
        start, upset, before = START + timedelta(7 * week), set(), plan.assets
        for (vehicle, day), jobs in plan.services[plan.services.date < str(start + timedelta(3))].groupby(
            ["id", "date"]
        ):
            planned = date.fromisoformat(day)
            slip = int(rng.choice([-3, -2, -1, 1, 2, 3])) if rng.random() < 0.3 else 0
            when = actual.pop((vehicle, ""), None) or actual.pop((vehicle, day), planned + timedelta(slip))
            if when >= start:
                actual[vehicle, day if planned >= start else ""] = when
                continue
            for task in jobs.task:
                skipped = rng.random() < trouble
                upset |= {vehicle} if skipped or when < planned else set()
                if not skipped:
                    rows.loc[keys[vehicle, task], "last_service"] = max(when, start - timedelta(10))
                    found.services += 1
        for row in np.flatnonzero(rng.random(len(rows)) < trouble / 50).tolist():
            rows.loc[row, "last_service"] = start - timedelta(2)
            upset.add(rows.id[row])
        plan = planner.plan(rows, previous=plan.write(folder, "json")[0], start=start)
        for old, new in zip(before.itertuples(), plan.assets.itertuples(), strict=True):
            coming = [day for day in old.dates if day >= str(start + timedelta(3))]
            moved = len(set(coming) - set(new.dates)) if new.last_service == old.last_service or old.dates else 0
            found.pending, found.moved = found.pending + len(coming), found.moved + moved
            found.forced += moved * (new.id in upset)
            found.postponed += new.last_service is None and str(start) <= old.next_service < new.next_service
            gap = np.diff(np.array(new.dates[:2], dtype="datetime64[h]")).astype(float)
            found.repeats += bool(old.next_service < str(start) and (gap < new.period_h / 2).any())
        services = plan.services
        found.unnamed += int(((services.date > services.latest.fillna("9")) & (services.gap == "")).sum())
    return found
