"""Turns the events of a log into lives, to which a life law can be fitted.

A *stream* is the events of one task on one asset. A *span* is the time from one failure or service in a stream to the
next. A pump that was installed on day 0, failed on day 40 and was serviced on day 100, in a log that ends on day 130,
has three spans: 40 days that end in a failure, 60 that end in a service, and 30 that are still running.

Each span is one life. Where a repair renews the asset, every span starts at age 0. Under *minimal repair* only a
service renews it, so the pump's second span runs from age 40 to age 100.

Each stream has its own clock: its meter if most events of its group have a reading, and else the calendar, in hours
since 1970. All arrays run stream after stream, in the order of time, and NaN is a moment that is not known.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from planner.common.arrays import Array, Floats, Ints, Mask, groups, reduce_by_key, take
from planner.common.durations import HOURS_PER_DAY
from planner.common.phrases import agreeing, amount, count, quoted
from planner.common.problems import Cure, Problem
from planner.history.events import FIGURES, Log
from planner.history.life_data import UNTYPED, Circumstances, LifeData
from planner.reliability.lives import Lives
from planner.sheets.wording import new_column

FIRST_SPANS = "first spans"
_FAR_LONGER = 5  # times the later spans. Chance alone seldom makes first spans that much longer
_CLEARLY_LONGEST = 2  # times the longest later span, which spares the warning where later spans are merely uneven
_FEWEST_FOR_A_TREND = 4  # failures. With fewer, Laplace's statistic is too far from a normal law to be read


@dataclass(frozen=True)
class _Streams:
    """This is what is known of each stream apart from its events."""

    metered: Mask
    """Its clock is its meter."""
    installed: Floats
    """This is the date on which its asset entered service."""
    logged_from_new: Mask
    """The log is said to be complete since that date."""
    start: Floats
    """This is where its first span begins on its clock, or NaN if the log may have missed events since."""
    end: Floats
    """This is where its records end on its clock."""
    end_date: Floats


@dataclass(frozen=True)
class _SpanEnds:
    """These are the points at which spans end: each failure, each service, and the end of each stream's records."""

    stream: Ints
    moment: Floats
    date: Floats
    resumed: Floats
    """This is when the asset ran again, which is the date of the event's last order."""
    last_seen: Floats
    """This is the moment of the event before, of whatever kind."""
    failed: Mask
    serviced: Mask
    seen_running: Mask
    """The event also has an order that saw the asset running."""
    records_end: Mask
    """It is no event, but the end of the stream's records."""


@dataclass(frozen=True)
class _Spans:
    """These are the spans of all streams, with their moments on each stream's own clock."""

    stream: Ints
    first: Mask
    """It is the first of its stream."""
    begin: Floats
    end: Floats
    renewed: Floats
    """This is when the asset's age was last 0."""
    last_seen: Floats
    """This is when the asset was last seen before the end."""
    failed: Mask
    ends_the_records: Mask
    """The records stop with this failure, and because of it."""
    age_guessed: Mask
    """Its age counts from the stream's first event, for want of anything better."""
    circumstances: Circumstances

    @property
    def age_at_begin(self) -> Floats:
        return self.begin - self.renewed

    @property
    def age_at_end(self) -> Floats:
        return self.end - self.renewed

    @property
    def usable(self) -> Mask:
        """Tell which spans have known ages and some length. A second failure at one running age needs no length."""
        entry, age = self.age_at_begin, self.age_at_end
        return np.asarray((entry >= 0) & ((age > entry) | (self.failed & (age == entry) & (age > 0))))


def _previous(values: Array) -> Array:
    """Return the value of the row before each row. That of a stream's first row belongs to another stream."""
    return np.roll(values, 1)


def _next(values: Array) -> Array:
    """Return the value of the row after each row. That of a stream's last row belongs to another stream."""
    return np.roll(values, -1)


def _first_of_stream(stream: Ints) -> Mask:
    return np.diff(stream, prepend=-1) > 0


def _is_metered(log: Log) -> Mask:
    """Tell for each stream whether its group has readings for more than half as many events as it has dates."""
    group = log.streams["group"].to_numpy()
    group_of_event = group[log.events["stream"]]
    readings = np.bincount(group_of_event, log.events["meter"].notna(), group.max() + 1)
    dates = np.bincount(group_of_event, log.events["date"].notna(), group.max() + 1)
    return np.asarray((2 * readings > dates)[group])


def _describe_streams(log: Log, log_end: float) -> _Streams:
    """Find each stream's clock, and where its records start and end on it."""
    assets, metered = log.assets.iloc[log.streams["asset"]], _is_metered(log)
    installed, observed_since = assets["in_service"].to_numpy(), assets["observed_since"].to_numpy()
    logged_from_new = installed >= observed_since
    older_than_the_log = ~np.isnan(observed_since) & ~logged_from_new
    start = np.where(metered, np.nan_to_num(assets["entry"].to_numpy()), installed)
    return _Streams(
        metered=metered,
        installed=installed,
        logged_from_new=logged_from_new,
        start=np.where(older_than_the_log, np.nan, start),
        end=np.where(metered, assets["latest_meter"], log_end),
        end_date=np.where(metered, assets["latest_date"], log_end),
    )


def _span_ends(events: pd.DataFrame, streams: _Streams, log_end: float) -> _SpanEnds:
    """List the failures and services of each stream up to the log's last day, and then the end of its records."""
    events = events[streams.metered[events["stream"]] | ~(events["date"] >= log_end + HOURS_PER_DAY)]
    metered, size = streams.metered[events["stream"]], len(streams.metered)
    order = np.argsort(np.append(events["stream"], np.arange(size)), kind="stable")

    def column(of_events: Array | pd.Series, at_records_end: Array | float) -> Array:
        return np.asarray(np.append(of_events, np.broadcast_to(at_records_end, size))[order])

    stream = column(events["stream"], np.arange(size))
    moment = column(np.where(metered, events["meter"], events["date"]), streams.end)
    resumed = np.fmax(moment, column(np.where(metered, np.nan, events["last_seen"]), np.nan))
    every = _SpanEnds(
        stream=stream,
        moment=moment,
        date=column(events["date"], streams.end_date),
        resumed=resumed,
        last_seen=np.where(_first_of_stream(stream), np.nan, _previous(resumed)),
        failed=column(events["failed"], False),
        serviced=column(events["serviced"], False),
        seen_running=column(events["read"], False),
        records_end=order >= len(events),
    )
    ending = every.failed | every.serviced | every.records_end
    return every if ending.all() else take(every, ending)


def _first_since_service(ends: _SpanEnds) -> Ints:
    """Return for each span the position of the first one since the latest service, or else of its stream's first."""
    restarts = _first_of_stream(ends.stream) | _previous(ends.serviced)
    return np.maximum.accumulate(np.where(restarts, np.arange(len(restarts)), 0))


def _renewals_under_minimal_repair(ends: _SpanEnds, streams: _Streams, begin: Floats) -> tuple[Floats, Mask]:
    """Return when each span's asset was last as new if only a service renews it, and where that is a guess."""
    new = np.where(streams.metered, 0.0, streams.installed)
    never_serviced = np.bincount(ends.stream, ends.serviced, len(new)) == 0
    guessed = (np.isnan(new) & never_serviced)[ends.stream]
    before_any_service = np.where(guessed, ends.moment, new[ends.stream])
    return np.where(_first_of_stream(ends.stream), before_any_service, begin)[_first_since_service(ends)], guessed


def _circumstances(ends: _SpanEnds, streams: _Streams, minimal: bool) -> Circumstances:
    """Describe each span in dates, whichever clock its stream has."""
    first, since_service = _first_of_stream(ends.stream), _first_since_service(ends)
    began = np.where(first, streams.installed[ends.stream], _previous(ends.date))
    return Circumstances(
        stream=ends.stream,
        opening=first[since_service] if minimal else first,
        logged_from_new=streams.logged_from_new[ends.stream],
        born=began[since_service] if minimal else began,
        began=began,
        ended=ends.date,
        after_repair=~first & _previous(ends.failed),
        serviced=ends.serviced,
        last_service=np.where(first, np.nan, began)[since_service],
    )


def _spans_between(ends: _SpanEnds, streams: _Streams, end_is_stated: bool, minimal: bool) -> _Spans:
    """Make a span from each end back to the one before it, or to the start of its stream."""
    first = _first_of_stream(ends.stream)
    begin = np.where(first, streams.start[ends.stream], _previous(ends.resumed))
    renewed, age_guessed = begin, np.zeros(len(begin), dtype=bool)
    if minimal:
        renewed, age_guessed = _renewals_under_minimal_repair(ends, streams, begin)
    # Unless the user gave a last day, the records end with their last event. A meter's always do.
    ends_with_last_event = (streams.metered | (not end_is_stated))[ends.stream]
    nothing_follows = ~ends.seen_running & _next(ends.records_end) & (_next(ends.moment) <= ends.resumed)
    return _Spans(
        stream=ends.stream,
        first=first,
        begin=begin,
        end=ends.moment,
        renewed=renewed,
        last_seen=ends.last_seen,
        failed=ends.failed,
        ends_the_records=ends.failed & nothing_follows & ends_with_last_event,
        age_guessed=age_guessed,
        circumstances=_circumstances(ends, streams, minimal),
    )


def _laplace_statistics(spans: _Spans, group_of_stream: Ints, minimal: bool) -> Floats:
    """Return Laplace's trend statistic for each group, or NaN where it has too few failures.

    A *window* is an unbroken run of usable spans; under minimal repair a service ends it too. Without a trend, a
    failure is equally likely anywhere in its window: on average at the middle, with a variance of length² / 12. The
    statistic is the sum of the failures' distances from their middles, in standard deviations. A failure that ends the
    records is at the end of its window by definition, so it does not count.
    """
    usable = spans.usable
    opens_window = spans.first | ~_previous(usable) | (minimal & (spans.renewed != _previous(spans.renewed)))
    window, windows = np.cumsum(opens_window)[usable], len(opens_window) + 1
    opens = reduce_by_key(np.minimum, spans.begin[usable], window, windows, np.inf)[window]
    closes = reduce_by_key(np.maximum, spans.end[usable], window, windows, -np.inf)[window]
    counted, group = (spans.failed & ~spans.ends_the_records)[usable], group_of_stream[spans.stream[usable]]

    def sum_over_failures(terms: Floats | float) -> Array:
        return np.bincount(group, counted * terms, group_of_stream.max() + 1)

    distance = sum_over_failures(spans.end[usable] - (opens + closes) / 2)
    variance = sum_over_failures((closes - opens) ** 2 / 12)
    testable = (sum_over_failures(1) >= _FEWEST_FOR_A_TREND) & (variance > 0)
    return np.where(testable, distance / np.sqrt(np.maximum(variance, 1e-300)), np.nan)


def _lives(spans: _Spans, hidden_in_stream: Mask, minimal: bool) -> Lives:
    """Return each span as a life. A hidden failure came at some age after the asset was last seen."""
    found_later = spans.failed & hidden_in_stream[spans.stream] & (not minimal)
    return Lives(
        time=spans.age_at_end,
        failed=spans.failed,
        entry=spans.age_at_begin,
        count=np.ones(len(spans.stream)),
        after=np.where(found_later, np.fmax(spans.last_seen - spans.renewed, 0), np.nan),
    )


def _order_figures(log: Log) -> list[tuple[dict[str, tuple[float, int]], dict[str, float]]]:
    """Return for each group the means of its orders' durations and costs, each with its count, and their medians."""
    group = log.streams["group"].to_numpy()
    figures = log.events[list(FIGURES)].groupby(group[log.events["stream"]])
    means, counts, medians = (
        frame.reindex(range(group.max() + 1)).to_dict("records")
        for frame in (figures.mean(), figures.count(), figures.median())
    )
    return [
        (
            {name: (mean[name], int(number[name])) for name in FIGURES if number[name] > 0},
            {name: median[name] for name in FIGURES if not np.isnan(median[name])},
        )
        for mean, number, median in zip(means, counts, medians, strict=True)
    ]


def _long_first_span_warnings(records: LifeData, first: Mask) -> Iterator[Problem]:
    """Warn if the streams' first spans are so much longer than the others that they probably hide earlier events."""
    if records.minimal or not records.lives.failures or first.all() or not first.any():
        return
    lengths = records.lives.time - records.lives.entry
    opening, later = lengths[first], lengths[~first]
    far_longer = np.median(opening) > _FAR_LONGER * np.median(later) or opening.max() > _FAR_LONGER * later.max()
    if far_longer and opening.max() > _CLEARLY_LONGEST * later.max():
        cure = Cure("set", "observed_since=DATE", example=True)
        message = (
            f"For {quoted(records.label)}, the time up to an asset's first order is as long as {amount(opening.max())} "
            f"{records.unit}, where later gaps are about {amount(np.median(later))}. Was an asset bought used, or in "
            "service before the log began? Then its life looks longer than it is. To leave those first times out, give "
            f"the date on which the log began with {cure}."
        )
        yield Problem("warning", message, field="history", kind=FIRST_SPANS, cures=(cure,))


def _guessed_age_warnings(records: LifeData, assets: int) -> Iterator[Problem]:
    if assets:
        message = (
            f"For {quoted(records.label)}, {count(assets, 'asset')} {agreeing(assets, 'has', 'have')} no service and "
            "no date of entry into service, so the age counts from the first record. That understates wear, so give "
            f"that date in {new_column('in_service')}."
        )
        yield Problem("warning", message, field="history", kind="unknown age")


def _backward_span_warnings(spans: _Spans) -> Iterator[Problem]:
    if backwards := int((spans.end < spans.begin).sum()):
        message = f"Set aside, as time or the meter would run backwards: {count(backwards, 'span')}."
        yield Problem("warning", message, field="history", kind="set aside")


def records_of(log: Log, end: float, stated: bool, minimal: bool) -> tuple[list[LifeData], list[Problem]]:
    """Return the lives of each group of a log, in the order of the groups' numbers, and the warnings about them.

    ``end`` is the log's last day, ``stated`` whether the user gave that day, and ``minimal`` whether a repair leaves
    an asset as old as it was.
    """
    streams, group = _describe_streams(log, end), log.streams["group"].to_numpy()
    spans = _spans_between(_span_ends(log.events, streams, end), streams, stated, minimal)
    lives, usable = _lives(spans, log.streams["hidden"].to_numpy(), minimal), spans.usable
    trends, figures = _laplace_statistics(spans, group, minimal), _order_figures(log)
    assets = log.assets.iloc[log.streams["asset"]].reset_index(drop=True)
    measures = assets["latest_measure"].groupby(group).first().fillna(0).tolist()
    first_streams, log_dates = np.unique(group, return_index=True)[1], (float(log.events["date"].min()), end)
    found: list[LifeData] = []
    problems: list[Problem] = []
    for number, all_rows in enumerate(groups(group[spans.stream])):
        rows, stream, (means, medians) = all_rows[usable[all_rows]], first_streams[number], figures[number]
        records = LifeData(
            type=assets["type"].iat[stream] or UNTYPED,
            lives=take(lives, rows),
            measure=int(measures[number]) if streams.metered[stream] else 0,
            dated=not streams.metered[stream],
            task=log.streams["task"].iat[stream],
            logged=True,
            minimal=minimal,
            trend=float(trends[number]),
            means=means,
            medians=medians,
            circumstances=take(spans.circumstances, rows),
            log_dates=log_dates,
        )
        found.append(records)
        problems += _long_first_span_warnings(records, spans.first[rows])
        problems += _guessed_age_warnings(records, int((spans.age_guessed[all_rows] & spans.first[all_rows]).sum()))
    return found, [*problems, *_backward_span_warnings(spans)]
