"""The calendar at a glance: a line for each vehicle, or in a plant for each task, with its days of service."""

from collections import Counter
from dataclasses import dataclass
from statistics import median_low

import numpy as np

from planner.audit.plan import Audit
from planner.audit.weekly.instructions import Pause
from planner.common.arrays import Ints, Mask, Texts
from planner.common.phrases import period_name

_FEW_SYSTEMS = 12
_LARGE = 1.5  # times the labour of its usual visit, from which a visit takes a different kind of booking


@dataclass(frozen=True)
class CalendarLines:
    by_system: bool
    owners: Ints
    """Each line's system, or its asset."""
    names: Texts
    every: Texts
    days: list[tuple[int, ...]]
    """Counted from the start."""
    large: list[tuple[int, ...]]
    """Those of its days that have far more work than its usual visit."""
    late: Mask
    """Its first service is overdue."""
    pauses: list[list[Pause]]


def _pauses(audit: Audit, line_of_row: Ints, size: int) -> list[list[Pause]]:
    """Return the absences and shutdowns that touch each line."""
    found: list[list[Pause]] = [[] for _ in range(size)]
    for pause in audit.pauses:
        for line in set(line_of_row[pause.rows].tolist()) - {-1}:
            found[line].append(pause)
    return found


def _large(labour: Counter[int]) -> tuple[int, ...]:
    usual = median_low(labour.values() or [0])
    return tuple(sorted(day for day, hours in labour.items() if hours > 0 and hours >= _LARGE * usual))


def calendar_lines(audit: Audit) -> CalendarLines:
    assets, start = audit.assets, audit.days.start.astype("datetime64[D]")
    known: dict[int, tuple[int, ...]] = {}

    def days_of(stamps: list[str]) -> tuple[int, ...]:
        if id(stamps) not in known:  # tasks that are serviced together share one list
            known[id(stamps)] = tuple(
                dict.fromkeys(
                    (np.array(stamps, dtype="datetime64[s]").astype("datetime64[D]") - start).astype(int).tolist()
                )
            )
        return known[id(stamps)]

    def labour_by_day(rows: Ints) -> Counter[int]:
        shared, labour = Counter[tuple[int, ...]](), Counter[int]()
        for stamps, hours in zip(assets.dates[rows], assets.labour[rows].tolist(), strict=True):
            shared[days_of(stamps)] += hours
        for days, hours in shared.items():
            labour.update(dict.fromkeys(days, hours))
        return labour

    if audit.settings.group == "system" and len(audit.systems) <= _FEW_SYSTEMS:
        rows, line_of_row = (
            np.concatenate([system.scheduled for system in audit.systems]),
            np.full(len(assets.dates), -1),
        )
        line_of_row[rows] = np.arange(len(rows))
        return CalendarLines(
            by_system=False,
            owners=rows,
            names=np.array(assets.who.labels, dtype=object)[rows],
            every=assets.every[rows],
            days=list(map(days_of, assets.dates[rows])),
            large=[()] * len(rows),
            late=assets.overdue[rows],
            pauses=_pauses(audit, line_of_row, len(rows)),
        )
    numbers = [number for number, system in enumerate(audit.systems) if system.base]
    systems, line_of_row = [audit.systems[number] for number in numbers], np.full(len(assets.dates), -1)
    for line, system in enumerate(systems):
        line_of_row[system.scheduled] = line
    visits = [labour_by_day(system.scheduled) for system in systems]
    return CalendarLines(
        by_system=True,
        owners=np.array(numbers, dtype=np.int64),
        names=np.array([system.name for system in systems], dtype=object),
        every=np.array([period_name(system.base) for system in systems if system.base], dtype=object),
        days=[tuple(sorted(labour)) for labour in visits],
        large=list(map(_large, visits)),
        late=np.array([assets.overdue[system.scheduled].any() for system in systems], dtype=bool),
        pauses=_pauses(audit, line_of_row, len(systems)),
    )
