"""The calendar at a glance: a line for each vehicle, or in a plant for each task, with its days of service."""

from dataclasses import dataclass

import numpy as np

from planner.audit.plan import Audit
from planner.common.arrays import Ints, Mask, Texts
from planner.common.phrases import period_name
from planner.common.working_days import DAY

_FEW_SYSTEMS = 12


@dataclass(frozen=True)
class Lines:
    by_system: bool
    owners: Ints
    """Each line's system, or its asset."""
    names: Texts
    every: Texts
    days: list[tuple[int, ...]]
    """Counted from the start."""
    late: Mask
    """Its first service is overdue."""


def calendar_lines(audit: Audit) -> Lines:
    assets, start = audit.assets, audit.days.start.astype(DAY)
    known: dict[int, tuple[int, ...]] = {}

    def days_of(stamps: list[str]) -> tuple[int, ...]:
        if id(stamps) not in known:  # tasks that are served together share one list
            known[id(stamps)] = tuple(
                dict.fromkeys((np.array(stamps, dtype="datetime64[s]").astype(DAY) - start).astype(int).tolist())
            )
        return known[id(stamps)]

    if audit.settings.group == "system" and len(audit.systems) <= _FEW_SYSTEMS:
        rows = np.concatenate([system.served for system in audit.systems])
        return Lines(
            False,
            rows,
            np.array(assets.who.labels, dtype=object)[rows],
            assets.every[rows],
            list(map(days_of, assets.dates[rows])),
            assets.overdue[rows],
        )
    found = [(number, system, system.base) for number, system in enumerate(audit.systems) if system.base]
    return Lines(
        True,
        np.array([number for number, _, _ in found], dtype=np.int64),
        np.array([system.name for _, system, _ in found], dtype=object),
        np.array([period_name(base) for _, _, base in found], dtype=object),
        [tuple(sorted(set().union(*map(days_of, assets.dates[system.served])))) for _, system, _ in found],
        np.array([assets.overdue[system.served].any() for _, system, _ in found], dtype=bool),
    )
