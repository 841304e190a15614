"""Cleans a pool's lives of the usual faults of a log, so that advice can rest on them, and counts its yearly orders."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from planner.common.arrays import Floats, Ints, Mask, take
from planner.common.durations import HOURS_PER_DAY, HOURS_PER_YEAR
from planner.history.life_data import Circumstances, LifeData
from planner.history.usual_period import UsualPeriod, usual_period_of
from planner.reliability.lives import Lives

_CREDIBLE_AGE = 1.25  # times the usual age at service. A longer life mostly hides an order that was never written down
_SAME_REPAIR_HOURS = 14 * HOURS_PER_DAY  # a second order within this time is the same repair,
_SAME_REPAIR_SHARE = 0.05  # unless that is more than this share of the pool's time between failures
_NEAR_A_SERVICE = 0.1  # of the period. A failure this near a service may have been found by it
_FEWEST_BREAKDOWNS = 2  # one may be a miscoded order


@dataclass(frozen=True, eq=False)
class Pool:
    """A pool is the records of one type and task in a log."""

    records: LifeData
    stated_period: float
    """This is the inventory's usual period in calendar hours, or NaN. It stands in where no service is logged."""

    @property
    def _circumstances(self) -> Circumstances:
        assert self.records.circumstances is not None
        return self.records.circumstances

    @cached_property
    def usual_period(self) -> UsualPeriod:
        return usual_period_of(self.records)

    @cached_property
    def _pace(self) -> float:
        """Return what the pool's clock counts in a calendar hour, or NaN for a meter without dates."""
        lives, hours = self.records.lives, self._circumstances.ended - self._circumstances.began
        if self.records.dated or not (dated := hours > 0).any():
            return 1.0 if self.records.dated else math.nan
        return float((lives.time - lives.entry)[dated].sum() / hours[dated].sum()) or math.nan

    @cached_property
    def _calendar_age(self) -> Floats:
        hours = self._circumstances.ended - self._circumstances.born
        return np.where((hours > 0) & (not self.records.dated), hours, self.records.lives.time / self._pace)

    @cached_property
    def before_the_log(self) -> Mask:
        """Return the lives that began so long before the log that a service or a repair may be missing from them."""
        known, lives, usual_period = self._circumstances, self.records.lives, self.usual_period
        first_order = np.fmin.reduce(known.ended, initial=np.nan) if usual_period.known else self.records.log_dates[0]
        # A habit in km has no hours, and then no span is too long.
        if math.isnan(
            period := float(np.fmin(usual_period.hours, np.inf) if usual_period.known else self.stated_period)
        ):
            # Without services, the longest span between two orders shows how quiet a complete log can be.
            allowed = np.fmax.reduce((known.ended - known.began)[~known.opening | known.after_repair], initial=0.0)
        else:
            allowed = _CREDIBLE_AGE * period
        early = known.opening & ~known.logged_from_new & (first_order - (known.ended - self._calendar_age) > allowed)
        # Where nothing ever renews an asset, its age is right even if its early repairs are missing.
        return np.asarray(early & (lives.entry == 0) if math.isnan(period) else early)

    @cached_property
    def _watched_from(self) -> Floats:
        """Return the age from which each life counts. In the days after a repair, an order is the same repair."""
        lives, used = self.records.lives, ~self.before_the_log
        between = (lives.time - lives.entry)[used].sum() / max(int(lives.failed[used].sum()), 1)
        blind = np.fmin(_SAME_REPAIR_SHARE * between, _SAME_REPAIR_HOURS * self._pace)
        return np.asarray(lives.entry + blind * self._circumstances.after_repair)

    @cached_property
    def _usable(self) -> Mask:
        return ~self.before_the_log & ~(
            self._circumstances.after_repair & (self.records.lives.time <= self._watched_from)
        )

    @cached_property
    def _credible_age(self) -> Floats:
        """Return the age of each life beyond which a service was probably done and not written down."""
        time, usual_period = self.records.lives.time, self.usual_period
        if usual_period.by_meter:
            return np.full(len(time), _CREDIBLE_AGE * usual_period.longest)
        hours = usual_period.longest if usual_period.known else self.stated_period
        return np.nan_to_num(_CREDIBLE_AGE * hours * time / self._calendar_age, nan=np.inf, posinf=np.inf)

    @cached_property
    def whole_lives(self) -> Lives:
        """Return the usable lives at their full length, as a constant rate needs them: no failure is lost."""
        lives = self.records.lives
        hidden = (~np.isnan(lives.after)).any()  # a hidden failure may have come in the days after a repair
        return take(lives if hidden else replace(lives, entry=self._watched_from), self._usable)

    @cached_property
    def lives(self) -> Lives:
        """Return the usable lives, each cut off at its credible age."""
        lives, most = self.whole_lives, self._credible_age[self._usable]
        cut = lives.time > most
        return take(
            replace(lives, time=np.minimum(lives.time, most), failed=lives.failed & ~cut), ~cut | (lives.entry < most)
        )

    @cached_property
    def tested_lives(self) -> Lives:
        """Return the lives of a task whose failures hide: a long one is split at the tests that it must have had.

        Cutting it off instead would take a failure that a late test found as a sound life.
        """
        lives, most = self.whole_lives, self._credible_age[self._usable]
        parts = np.where(lives.time > most, np.maximum(np.rint(_CREDIBLE_AGE * lives.time / most), 1), 1)
        time, split = lives.time / parts, parts > 1
        after = np.maximum(lives.after - (lives.time - time), 0)
        return Lives(
            np.append(time, time[split]),
            np.append(lives.failed, np.zeros(split.sum(), dtype=bool)),
            np.append(lives.entry / parts, np.zeros(split.sum())),
            np.append(lives.count, parts[split] - 1),
            np.append(after, np.full(split.sum(), np.nan)),
        )

    @property
    def streams(self) -> Ints:
        """Return the stream of each of the ``whole_lives``."""
        return self._circumstances.stream[self._usable]

    @cached_property
    def shows_breakdowns(self) -> bool:
        """Tell whether most failures were reported between services, and so were noticed without one."""
        known, failed = self._circumstances, self.records.lives.failed & self._usable
        phase = ((known.ended - known.last_service) / self.usual_period.hours)[failed & ~np.isnan(known.last_service)]
        at_service = known.serviced[failed & ~np.isnan(known.last_service)]
        between = int((~at_service & (np.abs(phase - np.rint(phase)) > _NEAR_A_SERVICE)).sum())
        return between >= _FEWEST_BREAKDOWNS and 2 * between > len(phase)

    @cached_property
    def yearly_orders(self) -> tuple[float, float]:
        """Return the repairs and the services that the log records for one asset in a year, or NaN without dates."""
        lives, used = self.records.lives, ~self.before_the_log
        hours = self._circumstances.ended - self._circumstances.began
        hours = np.where(np.isnan(hours), (lives.time - lives.entry) / self._pace, hours)
        if not (years := float(hours[used].sum()) / HOURS_PER_YEAR) > 0:
            return math.nan, math.nan
        repairs, services = (lives.failed & self._usable).sum(), (self._circumstances.serviced & used).sum()
        return int(repairs) / years, int(services) / years
