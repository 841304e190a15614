"""The tables of visits and of services: the one source of every work list."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.calendar.dating import Calendars
from planner.common.arrays import Floats, Ints, Mask, Moments, Texts, groups

_BATCH = 200_000


@dataclass(frozen=True)
class Visits:
    """Every visit in the horizon, with work or without, system after system."""

    system: Ints
    number: Ints
    slot: Ints
    """The number of the first visit on the same date, on which their work is counted."""
    date: Moments
    stamp: Texts
    services: Ints
    labour: Floats
    over_capacity: Mask
    overruns: Mask

    @cached_property
    def worked(self) -> Ints:
        """The positions of those with work, by date."""
        found = np.flatnonzero(self.services)
        return found[np.argsort(self.stamp[found], kind="stable")]

    @property
    def flags(self) -> Texts:
        """What is wrong with each one's load, in words."""
        words = ["", "over capacity", "longer than the base period", "over capacity, longer than the base period"]
        return np.array(words, dtype=object)[self.over_capacity + 2 * self.overruns]


@dataclass(frozen=True)
class Services:
    """Some visits' services, by date. The first two columns are positions in the other tables."""

    visit: Ints
    asset: Ints
    overdue: Mask

    def by_visit(self) -> Iterator[tuple[int, Ints, Mask]]:
        for part in groups(np.cumsum(np.diff(self.visit, prepend=-1) != 0)):
            yield int(self.visit[part[0]]), self.asset[part], self.overdue[part]


def visits_of(calendars: Calendars) -> Visits:
    parts = [
        (
            np.full(len(c.stamps), system),
            np.arange(len(c.stamps)),
            c.timeline.slots,
            c.timeline.dates,
            np.array(c.stamps, dtype=object),
            c.services,
            c.labour_hours,
            c.over_capacity,
            c.overruns,
        )
        for system, c in enumerate(calendars)
        if c
    ]
    none = [np.empty(0, kind) for kind in (int, int, int, "datetime64[s]", object, int, float, bool, bool)]
    return Visits(*map(np.concatenate, zip(none, *parts, strict=True)))


def services_of(calendars: Calendars, visits: Visits) -> Iterator[Services]:
    """In batches, as a large fleet has more services than fit in memory."""
    worked, present = visits.worked, [(system, c) for system, c in enumerate(calendars) if c]
    if not len(worked):
        return
    system, asset, first, multiple, overdue = map(
        np.concatenate,
        zip(*((np.full(len(c.rows), n), c.rows, c.first, c.multiple, c.overdue) for n, c in present), strict=True),
    )
    size = len(visits.date)
    first, multiple = np.searchsorted(visits.system, system) + np.minimum(first, size), np.minimum(multiple, size + 1)
    slots, rank = np.arange(size) - visits.number + visits.slot, np.zeros(size, dtype=np.int64)
    rank[worked] = np.arange(len(worked))
    for batch in (worked[part] for part in groups(np.cumsum(visits.services[worked]) // _BATCH)):
        low, high = np.full(len(calendars), size), np.zeros(len(calendars), dtype=np.int64)
        np.minimum.at(low, visits.system[batch], batch)
        np.maximum.at(high, visits.system[batch], np.searchsorted(slots, batch, "right"))
        start = first + np.maximum(-((first - low[system]) // multiple), 0) * multiple
        counts = np.maximum(-((start - high[system]) // multiple), 0)
        owner = np.repeat(np.arange(len(asset)), counts)
        turn = np.arange(len(owner)) - np.repeat(np.cumsum(counts) - counts, counts)
        visit = slots[start[owner] + turn * multiple[owner]]
        once = np.flatnonzero((turn == 0) | (np.diff(visit, prepend=-1) != 0))
        order = once[np.argsort(rank[visit[once]], kind="stable")]
        yield Services(visit[order], asset[owner[order]], overdue[owner[order]] & (visits.number[visit[order]] == 0))
