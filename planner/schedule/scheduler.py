"""Puts the steps of the compromise together for every system."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from planner import limits
from planner.arrays import Floats, Ints, Mask, groups
from planner.inventory.assets import Identity
from planner.phrases import HOURS_PER_DAY, duration, quoted
from planner.problems import Problem, raise_errors
from planner.progress import announce
from planner.reliability.fleet import Fleet, Optimum
from planner.reliability.optimiser import Status
from planner.schedule.base_period import BaseSearch, least_reliable
from planner.schedule.calendar import Calendar
from planner.schedule.caps import Caps, is_whole
from planner.schedule.levelling import MILP_VARIABLES, Leveller
from planner.schedule.multiples import SLACK, Ladder, Multiples, Needs, Options
from planner.schedule.timeline import Timeline
from planner.schedule.working_days import WorkingDays
from planner.settings import Settings, Span


@dataclass(frozen=True)
class System:
    name: str
    rows: Ints
    """All its assets, on the calendar or not."""
    base_row: int | None = None
    calendar: Calendar | None = None


@dataclass(frozen=True)
class Schedule:
    """Arrays cover the whole fleet; an asset that is off the calendar has NaN, 0 or False."""

    systems: list[System]
    base: Floats
    cap: Floats
    multiple: Floats
    admissible: Mask
    why: Ints

    @property
    def period(self) -> Floats:
        return self.base * self.multiple

    @property
    def calendars(self) -> list[tuple[System, Calendar]]:
        return [(system, system.calendar) for system in self.systems if system.calendar]

    @cached_property
    def overdue(self) -> Mask:
        overdue = np.zeros(len(self.base), dtype=bool)
        for _, calendar in self.calendars:
            overdue[calendar.rows] = calendar.overdue
        return overdue


class Scheduler:
    """Holds what the plan and the audit's alternatives share."""

    def __init__(self, fleet: Fleet, optimum: Optimum, who: Identity, settings: Settings, days: WorkingDays) -> None:
        self.fleet, self.optimum, self.who, self.settings, self.days = fleet, optimum, who, settings, days
        in_months = settings.step == "month" or (isinstance(settings.base, Span) and settings.base.months > 0)
        self.caps, self.ladder = Caps(days, in_months), Ladder(settings.multiples)
        self.scheduled: Mask = optimum.status == Status.SCHEDULED
        self.sets_base = np.zeros(fleet.size, dtype=bool)
        self.problems: list[Problem] = []

    def burden_at(self, periods: Floats, rows: Ints) -> Floats:
        return self.fleet.figures(periods, rows).burden(self.settings.criterion)

    def needs(self, rows: Ints, interval: tuple[Floats, Floats] | None = None) -> Needs:
        optimum, fleet = self.optimum, self.fleet
        low, high = interval or optimum.intervals[self.settings.mu]
        low, high, rival = low[rows], high[rows], optimum.rival[rows]
        return Needs(
            rows=rows,
            optimum=optimum.period[rows],
            low=low,
            high=high,
            rival=np.where((low <= rival) & (rival <= high), rival, np.nan),
            least_burden=optimum.burden[rows],
            shortest=fleet.shortest[rows],
            longest=fleet.longest[rows],
            in_months=fleet.columns["max_in_months"][rows],
            quantity=fleet.columns["quantity"][rows],
        )

    def search(self, needs: Needs) -> BaseSearch:
        return BaseSearch(needs, self.caps, self.ladder, self.burden_at)

    @property
    def shortest_base(self) -> float:
        return self.days.hours / limits.VISITS_PER_SYSTEM

    def _refuse_limit(self, row: int, reason: str) -> None:
        message = f"{quoted(self.who.label(row))} has a max_period of {duration(self.fleet.longest[row])}, {reason}."
        self.problems.append(Problem("error", message, field="max_period", row=int(self.who.row[row]), kind="limit"))

    def _base(self, name: str, needs: Needs) -> Span | None:
        settings, search = self.settings, self.search(needs)
        if isinstance(settings.base, Span):
            return settings.base
        if (default := search.textbook(settings.step)) is None:
            reason = f"and the crew is off for up to {duration(self.days.longest_break * HOURS_PER_DAY)} in a row"
            for row in needs.rows[self.caps.for_any_days(needs) <= 0].tolist() or [
                int(needs.rows[needs.longest.argmin()])
            ]:
                self._refuse_limit(row, f"{reason}. Add working days, or plan it as a system of its own without them")
            return None
        if settings.base == "least-reliable":
            self.sets_base[needs.rows] = least_reliable(needs)
            return default
        if settings.base == "optimal":
            found = search.optimal(settings.step, settings.visit_overhead or 0.0, self.shortest_base)
        else:
            found = search.fewest_visits(settings.step, self.shortest_base)
        if found is None:
            message = (
                f"No base period admits every asset of {quoted(name)}. Lower --mu, allow more --multiples, "
                "or drop --base."
            )
            self.problems.append(Problem("error", message, field="base"))
            return None
        if found[1] != settings.step:
            message = (
                f"No base of whole {settings.step}s admits every asset of {quoted(name)}, so a finer step was used."
            )
            self.problems.append(Problem("warning", message, field="step", kind="finer step"))
        if np.isinf(needs.high).all():
            message = (
                f"No asset of {quoted(name)} has an upper limit, so bases up to {duration(search.ceiling)} were tried."
            )
            self.problems.append(Problem("warning", message, field="base", kind="no upper limit"))
        return found[0]

    def choose(self, rule: str, base: Floats, cap: Floats) -> Multiples:
        """Multiples for the whole fleet at once."""
        rows = np.flatnonzero(~np.isnan(base))
        found = Options(self.needs(rows), base[rows], cap[rows], self.ladder).choose(
            rule, self.sets_base[rows], self.burden_at
        )
        whole = Multiples(
            np.full(len(base), np.nan), np.zeros(len(base), dtype=bool), np.zeros(len(base), dtype=np.int64)
        )
        whole.multiple[rows], whole.admissible[rows], whole.why[rows] = found.multiple, found.admissible, found.why
        return whole

    def best_multiples(self, base: Floats, cap: Floats, interval: tuple[Floats, Floats]) -> Floats:
        """The multiples that lose least within other intervals than the plan's."""
        rows, multiple = np.flatnonzero(~np.isnan(base)), np.full(len(base), np.nan)
        multiple[rows] = Options(self.needs(rows, interval), base[rows], cap[rows], self.ladder).best(self.burden_at)[0]
        return multiple

    def calendar(self, base: Span, base_row: int, rows: Ints, multiples: Floats) -> Calendar:
        columns, multiple = self.fleet.columns, multiples[rows]
        # Whole dates would stretch an odd period by up to a day; where that could break a limit, the hour matters.
        stretched = np.ceil(multiple * base.hours / HOURS_PER_DAY - SLACK) * HOURS_PER_DAY
        odd = not (base.months or is_whole(base.hours, HOURS_PER_DAY))
        timed = base.hours < HOURS_PER_DAY or (odd and (stretched > self.caps.sure_limit(self.needs(rows))).any())
        timeline = Timeline(base, self.days, self.days.start, bool(timed))
        last = columns["last_service"][base_row : base_row + 1]
        if not np.isnat(last[0]) and not timeline.first_visits(multiples[base_row : base_row + 1], last)[1][0]:
            timeline = replace(timeline, origin=np.datetime64(last[0], "s"))
        first, overdue = timeline.first_visits(multiple, columns["last_service"][rows])
        labour = columns["labour_hours"][rows] * columns["quantity"][rows]
        whole = np.minimum(multiple, 2.0**62).astype(np.int64)
        return Calendar(timeline, rows, whole, first, overdue, labour, columns["stop"][rows], self.settings.capacity)

    def _check_visits(self, bases: dict[int, Span], systems: list[System]) -> None:
        visits = {number: self.days.reach / base.hours for number, base in bases.items()}
        cure = "Shorten --horizon, give a min_period or a longer --base, or check the units"
        for number, count in visits.items():
            if count > limits.VISITS_PER_SYSTEM:
                row = systems[number].base_row or 0
                message = (
                    f"A base period of {duration(bases[number].hours)} makes {count:,.0f} visits in the horizon, "
                    "and the "
                    f"limit is {limits.VISITS_PER_SYSTEM:,}. {cure} of {quoted(self.who.label(row))}."
                )
                self.problems.append(
                    Problem("error", message, field="horizon", row=int(self.who.row[row]), kind="visits")
                )
        if sum(visits.values()) > limits.VISITS and max(visits.values()) <= limits.VISITS_PER_SYSTEM:
            message = (
                f"The systems have {sum(visits.values()):,.0f} visits in all, and the limit is {limits.VISITS:,}. "
                f"{cure}."
            )
            self.problems.append(Problem("error", message, field="horizon"))

    def schedule(self) -> Schedule:
        announce("Choosing the base period")
        codes, names = pd.factorize(self.who.system)
        systems = [System(name, rows) for name, rows in zip(names, groups(codes), strict=True)]
        base, cap = np.full((2, self.fleet.size), np.nan)
        bases: dict[int, Span] = {}
        for number, system in enumerate(systems):
            if len(rows := system.rows[self.scheduled[system.rows]]):
                needs = self.needs(rows)
                systems[number] = replace(system, base_row=int(rows[least_reliable(needs).argmax()]))
                if span := self._base(system.name, needs):
                    bases[number], base[rows], cap[rows] = span, span.hours, self.caps(needs, span)
        self._check_visits(bases, systems)
        chosen = self.choose(self.settings.rule_used, base, cap)
        for row in np.flatnonzero(chosen.multiple == 0).tolist():
            room = ", with room for moved dates," if cap[row] < self.fleet.longest[row] else ""
            smallest = duration(base[row] * min(self.settings.multiples, default=1))
            self._refuse_limit(
                row, f"which{room} is less than the shortest period on offer, {smallest}. Shorten --base"
            )
        raise_errors(self.problems)
        for number, span in bases.items():
            system = systems[number]
            rows = system.rows[self.scheduled[system.rows]]
            systems[number] = replace(system, calendar=self.calendar(span, system.base_row or 0, rows, chosen.multiple))
        if self.settings.level:
            systems = _levelled(systems)
        return Schedule(systems, base, cap, chosen.multiple, chosen.admissible, chosen.why)


def _levelled(systems: list[System]) -> list[System]:
    result, budget = [], MILP_VARIABLES
    for number, system in enumerate(systems):
        announce("Levelling the workload", number / len(systems))
        if (calendar := system.calendar) and len(slots := calendar.timeline.slots):
            levelled = Leveller(slots, calendar.first, calendar.multiple, calendar.labour).level(budget)
            budget -= levelled.variables and max(levelled.variables, MILP_VARIABLES // 10)
            system = replace(system, calendar=replace(calendar, first=levelled.first, levelled=levelled))
        result.append(system)
    return result
