"""What a calendar is asked to do, as plain data. Lengths are seconds, and moments are as in ``moments``."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from planner.calendar.moments import DAY, LAST_MOMENT, dates_of, later, midnight
from planner.calendar.open_days import OpenDays
from planner.common.arrays import Floats, Ints, Mask
from planner.common.months import months_until
from planner.common.seasons import Seasons

_LEAST_TIMED_PERIOD = 7 * DAY  # under which losing the time of day would shorten a period too much


@dataclass(frozen=True)
class VisitGrid:
    """A grid gives the moments that visits aim at, whole base periods from an origin. Each entry is one grid."""

    origin: Floats
    base: Floats
    months: Ints
    """The base in calendar months, or 0."""
    timed: Mask
    """Visits have a time of day."""

    def at(self, count: Floats) -> Floats:
        """Return the point so many base periods from the origin."""
        months = np.clip(count * self.months, -1e6, 1e6)
        moments = later(self.origin, np.floor(count * self.base + 1e-3), months)
        return np.where(self.timed, moments, midnight(moments))

    def count(self, moments: Floats) -> Floats:
        """Return the number of the last point that is not after each moment."""
        ends = np.where(self.timed, np.floor(moments), midnight(moments) + DAY - 1)
        counts: Floats = np.floor((ends + 0.5 - self.origin) / self.base)
        if len(rows := np.flatnonzero((self.months > 0) & (ends < LAST_MOMENT))):
            counts[rows] = months_until(dates_of(self.origin[rows]), dates_of(ends[rows])) // self.months[rows]
        return counts


@dataclass(frozen=True)
class Gaps:
    """These say how long each task may and should go between two services. Months are calendar months, or 0."""

    longest: Floats
    longest_months: Ints
    shortest: Floats
    shortest_months: Ints
    low: Floats
    high: Floats
    """The ends of the admissible interval, where those are not the limits."""
    period: Floats
    """The planned period."""
    aim: Floats
    aim_months: Ints
    """The gap that a service aims at when it is dated by itself."""
    margin: Floats
    """How long before its limit a service is planned."""

    def hard_max(self, since: Floats) -> Floats:
        """Return when the limit runs out after a service."""
        by_months = later(since, np.full(len(since), np.inf), self.longest_months)
        return np.asarray(np.minimum(since + self.longest, by_months))

    def hard_min(self, since: Floats) -> Floats:
        """Return when the min_period is over after a service."""
        return later(since, self.shortest, self.shortest_months)


@dataclass(frozen=True)
class Window:
    """A window says when a service may be, given the one before. Its hard ends are limits; its soft ones admissible."""

    hard_min: Floats
    half_period: Floats
    soft_min: Floats
    aim: Floats
    soft_max: Floats
    hard_max: Floats


@dataclass(frozen=True)
class Start:
    """This says where each task stands at the start of the plan.

    Take a monthly job that was done on 10 November and whose service of 10 December was skipped. Its ``last_service``
    and ``aged_from`` are 10 November, its ``since`` and ``skipped`` 10 December, and its window aims at 10 January.
    """

    window: Window
    """For its first service."""
    last_service: Floats
    since: Floats
    """What its period counts from: mostly its last service, or the start if it is taken as new; else NaN."""
    aged_from: Floats
    """The same, but never moved by a next_due."""
    limit: Floats
    """When its limit first runs out. The window's can be later, where the user's own word passes it."""
    skipped: Floats
    """The service before the start that the user skipped, which its period counts from; else NaN."""
    own_due: Floats
    """When its own period runs out."""
    dated: Mask
    """Something says when it is due: a last service, a meter or a next_due."""
    reckoned: Mask
    """Its first service does not follow from the date of the last alone."""
    overdue: Mask
    at_once: Mask
    """It is wanted on the first open day, as it is overdue or taken as due."""
    counted_from: Floats
    """For an undated task, the start of the first plan that it was in."""
    promised: Floats
    """The date that an undated task had in the previous plan; else infinity."""


@dataclass(frozen=True)
class Tasks:
    """This table holds the tasks on the calendar, system after system, and within each in the file's order."""

    row: Ints
    system: Ints
    asset: Ints
    """A number that the tasks of one asset in one system share."""
    rank: Ints
    """An order that does not depend on the file's. It settles every tie."""
    grid: VisitGrid
    """Its system's, with the start as the origin."""
    multiple: Ints
    own: Floats
    own_months: Ints
    """Its own best period."""
    gaps: Gaps
    admissible: Mask
    """Its planned period lies in its interval."""
    held_by_limit: Mask
    """A limit sets its period, so that each day early throws away the same share of a service."""
    routine: Mask
    seasons: Seasons
    open_days: Ints
    """A position in the problem's ``open_days``."""
    labour: Floats
    """Hours."""
    stop: Floats
    crew: Ints
    """A position in the capacity's ``crews``; 0 where its crew has no limit of its own."""
    price: Floats
    """What one service costs in the criterion's measure, as a share of the dearest."""
    start: Start
    by_itself: Mask
    """Its dates follow from its ``Terms`` and not from its system's visits, so the first calendar leaves it out."""

    def __len__(self) -> int:
        return len(self.row)


@dataclass(frozen=True)
class Capacity:
    """This is what the workshop can take on each day from the start until some time beyond the horizon."""

    crews: tuple[str, ...]
    """The first is '', for all labour together."""
    hours: Floats
    """By crew and day; infinite where there is no limit."""
    bays: Floats

    @cached_property
    def limited(self) -> bool:
        """Tell whether there is any limit at all."""
        return bool(np.isfinite(self.hours).any() or np.isfinite(self.bays).any())


Period = tuple[float, float]
"""The first moment of some days in a row, and the first moment after them."""


@dataclass(frozen=True)
class DueDates:
    """These due dates stay where they are, whenever the work is done."""

    dates: Floats
    early: float
    """Work this long before a date still counts for it."""
    named: bool
    """They are named days, with no tolerance either way."""


@dataclass(frozen=True)
class Meter:
    """This holds the parts of a metered task's limit and period that go on running while its meter stands still."""

    limit: float
    limit_months: int
    period: float
    period_months: int
    known_on: float
    """Its first window takes it to have run as usual since this moment."""


@dataclass(frozen=True)
class Terms:
    """Terms are the rules for one task beyond its gaps. The days that they close are closed in its open days too."""

    due_dates: DueDates | None = None
    out_of_season: tuple[Period, ...] = ()
    """In these, its period and its limit rest."""
    absences: tuple[Period, ...] = ()
    meter: Meter | None = None
    shutdowns: tuple[Period, ...] | None = None
    """The days on which it may begin in each shutdown, for a task that needs one."""
    ends: float = np.inf
    """The first moment at which it is no longer needed."""
    once: bool = False
    over_by: tuple[float, ...] = ()
    """A service of several days must be over before the next of these moments: an absence, or its shutdown's end."""


FIRST_SERVICE = -np.inf
"""The date of an order that means a task's first service."""


@dataclass(frozen=True)
class Order:
    """An order is the user's instruction to move or skip the service that is nearest to a date."""

    tasks: tuple[int, ...]
    """They are of one asset. Of several, those are meant that share the nearest visit."""
    date: float
    to: float | None
    """None is a skip."""

    @property
    def is_due_date(self) -> bool:
        """Tell whether it comes from an edited next_due, and so means the first service, wherever that was."""
        return self.date == FIRST_SERVICE


@dataclass(frozen=True)
class EarlierDates:
    """These are the dates that a previous plan asks this one to keep."""

    dates: dict[int, Floats] = field(default_factory=dict)
    """Each task's services that are not yet done. Those before the start were missed."""
    freeze_end: float = -np.inf
    steady: frozenset[int] = frozenset()
    """The tasks that keep their dates beyond the freeze too."""


@dataclass(frozen=True)
class CalendarProblem:
    start: float
    end: float
    horizon: float
    """Its nominal length, in which a year is 365 days."""
    tasks: Tasks
    open_days: list[OpenDays]
    """The first are the crew's working days, and the others are those that are left to some tasks."""
    capacity: Capacity
    includes: dict[int, list[int]]
    """For each task that replaces others: all of them, directly or through one another."""
    visit_hours: float | None
    """What a visit takes beyond its services, if that was stated."""
    vehicles: bool
    """Each system is one asset that comes in by itself."""
    level: bool
    terms: dict[int, Terms] = field(default_factory=dict)
    orders: list[Order] = field(default_factory=list)
    earlier: EarlierDates = field(default_factory=EarlierDates)

    @property
    def working_days(self) -> OpenDays:
        return self.open_days[0]

    @property
    def day_count(self) -> int:
        """Return the number of days that the horizon touches."""
        return int(np.ceil((self.end - self.start) / DAY))

    def day_numbers(self, moments: Floats) -> Ints:
        """Return each moment's day, counted from the start."""
        return np.floor((moments - self.start) / DAY).astype(np.int64)

    @cached_property
    def included_in(self) -> dict[int, list[int]]:
        """Return the tasks that replace each task."""
        found: dict[int, list[int]] = {}
        for larger, smaller in self.includes.items():
            for task in smaller:
                found.setdefault(task, []).append(larger)
        return found

    @cached_property
    def movable(self) -> Mask:
        """Return the tasks that can be dated in whole days. Any other stays where its grid puts it."""
        return np.asarray(~self.tasks.grid.timed | (self.tasks.gaps.period >= _LEAST_TIMED_PERIOD))

    @cached_property
    def has_terms(self) -> Mask:
        return np.isin(np.arange(len(self.tasks)), list(self.terms))

    @cached_property
    def members(self) -> dict[int, range]:
        """Return the tasks of each system that has any."""
        systems, heads, sizes = np.unique(self.tasks.system, return_index=True, return_counts=True)
        return {int(n): range(head, head + size) for n, head, size in zip(systems, heads, sizes, strict=True)}
