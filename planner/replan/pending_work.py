"""What the previous plan had in store for each row, and how much of that still holds."""

import numpy as np

from planner.calendar.build.first_due import Pending
from planner.calendar.moments import DAY, HOUR, midnight, seconds_of
from planner.calendar.problem import CalendarProblem, EarlierDates
from planner.calendar.solver.tuning import TUNING
from planner.common.arrays import Floats, Mask
from planner.inventory.exceptions import SKIP, ExceptionRow
from planner.inventory.timing import CountsFrom
from planner.periods.optima import Optima
from planner.replan.kept_periods import unchanged_multiples
from planner.replan.matching import PreviousMatch
from planner.replan.previous import EarlierAsset, TaskNote


def _pull_together(problem: CalendarProblem, dates: dict[int, Floats]) -> None:
    """Where a limit pulls a task a little forward, let its asset's other tasks of that day count as moved with it.

    Otherwise their frozen date would bring the asset in twice within days.
    """
    tasks, days = problem.tasks, problem.working_days
    last_days = days.on_or_before(np.minimum(tasks.start.window.hard_max, problem.end))
    pulled: dict[tuple[int, float], float] = {}
    for task, own in dates.items():
        if (
            len(own)
            and days.first <= last_days[task] < own[0] <= last_days[task] + TUNING.followed_days * DAY < problem.end
        ):
            visit = int(tasks.asset[task]), float(own[0])
            pulled[visit] = min(pulled.get(visit, np.inf), last_days[task])
    for (asset, was), now in pulled.items():
        for task in np.flatnonzero((tasks.asset == asset) & (tasks.gaps.period > TUNING.followed_days * DAY)).tolist():
            if task in dates:
                dates[task] = np.unique(np.where(dates[task] == was, now, dates[task]))


class PendingWork:
    """This is the previous plan's work that is not yet done. Its lists and arrays follow the rows of the fleet."""

    def __init__(self, optima: Optima, matched: PreviousMatch) -> None:
        self.optima, self.previous, before = optima, matched.previous, matched.previous.settings
        places, self.through = matched.earlier[optima.kept].tolist(), matched.through[optima.kept]
        self.assets: list[EarlierAsset | None] = [self.previous.assets[n] if n >= 0 else None for n in places]
        self.notes = [
            (self.previous.notes or {}).get(asset.key, TaskNote()) if asset else TaskNote() for asset in self.assets
        ]
        self.start, self.end = (
            float(seconds_of(optima.inventory.days.start)),
            float(seconds_of(np.datetime64(before.start))),
        )
        self.end += before.horizon.hours * HOUR
        # A service that was skipped keeps its place, so that it comes back if the skip is deleted.
        self.pending = [
            sorted(date for date in (*asset.dates, *(d for d in note.skipped if d >= self.start)) if date > through)
            if asset
            else []
            for asset, note, through in zip(self.assets, self.notes, self.through.tolist(), strict=True)
        ]
        last = np.nan_to_num(seconds_of(optima.assets.last_service), nan=-np.inf)
        known = np.array([asset.last_service or -np.inf if asset else -np.inf for asset in self.assets])
        self.recorded: Mask = last > known
        on_time = (last == np.maximum(midnight(self.through), known)) | self.previous.first_release
        self.as_planned: Mask = on_time & ~np.isnan(unchanged_multiples(optima, matched))
        self.edited, self.pinned = self._edited_due_dates()
        follows_the_work = (optima.assets.timing.counts_from >= CountsFrom.DONE) & ~on_time
        self.taken_back = self._orders_taken_back()
        self.outdated: Mask = (last < known) | self.edited | self.taken_back | follows_the_work
        """Its dates followed from something that has changed."""

    def _edited_due_dates(self) -> tuple[Mask, Mask]:
        """Return the rows whose next_due is not as it was, and those whose next_due is meant to the day.

        A due date that has moved on with a new last service was worked out by the register, and is no edit.
        """
        now = seconds_of(self.optima.assets.due_basis.next_due)
        was = np.array([np.nan if note.next_due is None else note.next_due for note in self.notes])
        known = np.array([asset is not None for asset in self.assets]) & (self.previous.notes is not None)
        pinned = np.array([note.pinned for note in self.notes])
        edited = known & (now != was) & (~np.isnan(now) | pinned) & ~self.recorded
        return edited, ~np.isnan(now) & (edited | (pinned & (now == was) & ~self.recorded))

    def _orders_taken_back(self) -> Mask:
        """Return the rows that have lost a move that is still to come, or a skip that no later work has overtaken."""
        standing, start = {one.said for one in self.optima.inventory.exceptions}, self.optima.settings.start

        def in_force(order: ExceptionRow, recorded: bool) -> bool:
            return not order.is_past(start) or (order.what == SKIP and not recorded)

        return np.array(
            [
                any(order not in standing and in_force(order, recorded) for order in note.orders)
                for note, recorded in zip(self.notes, self.recorded.tolist(), strict=True)
            ],
            dtype=bool,
        )

    def first_pending(self) -> Pending:
        undated = [asset.counted_from if asset and not asset.last_service else np.nan for asset in self.assets]
        skipped = [max((date for date in note.skipped if date < self.start), default=np.nan) for note in self.notes]
        return Pending(
            date=np.where(self.outdated, np.nan, [dates[0] if dates else np.nan for dates in self.pending]),
            counted_from=np.array(undated),
            series_due=np.array([note.series_due or np.nan for note in self.notes]),
            recorded=self.recorded,
            skipped=np.where(self.taken_back, np.nan, skipped),
            pinned=self.pinned,
        )

    def dates(self, problem: CalendarProblem) -> EarlierDates:
        """Return each task's pending dates, with those on which a larger service stands in for it."""
        skipped = problem.tasks.start.skipped
        own = {
            task: np.array([date for date in self.pending[row] if not date <= skipped[task]])
            for task, row in enumerate(problem.tasks.row.tolist())
            if (asset := self.assets[row]) and asset.multiple and not self.outdated[row]
        }
        for task in problem.included_in.keys() & own.keys():
            own[task] = np.unique(np.concatenate([own[n] for n in (task, *problem.included_in[task]) if n in own]))
        _pull_together(problem, own)
        freeze_end = problem.start + np.ceil(self.optima.settings.freeze.hours * HOUR / DAY) * DAY
        return EarlierDates(own, min(freeze_end, self.end))
