"""The words that an asset opens to."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from planner.audit.plan import Audit
from planner.audit.wording import date_words, with_unit
from planner.common.arrays import Mask
from planner.common.phrases import duration, listing, loss, small, span
from planner.report.advice import grounds

_DATES = 24


class Facts(NamedTuple):
    period: str
    reason: str
    interval: str
    loss: str
    dates: str
    model: str


def _plain_routines(audit: Audit) -> Mask:
    return np.asarray(audit.assets.routine & (audit.assets.model == "fixed"))


def _periods(audit: Audit) -> Iterator[str]:
    assets, today = audit.assets, audit.gains.current if audit.gains else audit.assets.period * np.nan
    figures = np.column_stack(
        [assets.own_period, today, assets.unavailability, assets.needed, assets.target, assets.target_period]
    )
    ranges = np.column_stack([*audit.period_ranges, assets.failures])
    for planned, routine, (own, now, share, needed, target, allowed), (low, high, failures) in zip(
        assets.every, _plain_routines(audit).tolist(), figures.tolist(), ranges.tolist(), strict=True
    ):
        words = {"": "Off the calendar.", "once": "Once."}.get(planned) or (
            f"Every {planned.removeprefix('1 ')}. Its own {'period' if routine else 'best period'} is {duration(own)}."
        )
        words += f" Today's period is {duration(now)}." if now == now and not routine else ""
        words += f" On {grounds(failures)}, the best period is {span(low, high)}." if low < high else ""
        if target == target:
            limit = f"up to {duration(allowed)}" if allowed < np.inf else "any period"
            words += f" Unavailability {small(share)} against a target of {small(target)}, which would allow {limit}."
        elif needed == needed:
            words += f" The group's unavailability is {small(share)}."
        yield words


def _losses(audit: Audit) -> Iterator[str]:
    assets = audit.assets
    for hours, money in zip(assets.extra_downtime.tolist(), assets.extra_cost.tolist(), strict=True):
        extras = [
            words
            for value, words in (
                (hours, f"{with_unit(loss(hours), 'hour')} of downtime"),
                (money, f"{loss(money)} in cost"),
            )
            if value >= 0.005
        ]
        yield f"{listing(extras)} a year, against its own period." if extras else "Next to nothing."


def _dates(audit: Audit) -> Iterator[str]:
    assets, known = audit.assets, dict[int, str]()
    lasts, firsts = (np.datetime_as_string(days, "D").tolist() for days in (assets.last_service, assets.next_service))
    for stamps, last, first in zip(assets.dates, lasts, firsts, strict=True):
        if id(stamps) not in known:  # tasks that are serviced together share one list
            known[id(stamps)] = listing([*map(date_words, stamps[:_DATES]), *stamps[_DATES:]], _DATES)
        planned = known[id(stamps)] or ("none" if first == "NaT" else f"{date_words(first)}, after this plan ends")
        yield f"Last serviced: {'not known' if last == 'NaT' else date_words(last)}. Planned: {planned}."


def facts(audit: Audit) -> Iterator[Facts]:
    """Word each asset as it is asked for, so that a large plan need not hold all the words at once."""
    assets = audit.assets
    intervals = (
        f"{span(low, high).capitalize()}." if scheduled else "Not judged."
        for low, high, scheduled in zip(
            assets.low.tolist(), assets.high.tolist(), assets.scheduled.tolist(), strict=True
        )
    )
    models = np.where(_plain_routines(audit), "routine", assets.model) + np.where(
        assets.fitted == "", ", from its own figures.", ": " + assets.fitted + "."
    )
    columns = _periods(audit), audit.reasons, intervals, _losses(audit), _dates(audit), models
    return map(Facts._make, zip(*columns, strict=True))
