"""What ``planner fit`` shows and writes."""

import math
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from typing import Any, BinaryIO

from planner.audit.warnings.doubts import doubts
from planner.audit.wording import with_unit
from planner.common.durations import HOURS_PER_DAY, HOURS_PER_YEAR
from planner.common.phrases import ABSENT, amount, count, listing, quoted, sentence_case
from planner.common.problems import Problem, group_problems
from planner.history.fits import Fits
from planner.history.life_data import LifeData
from planner.history.verdict import Verdict
from planner.reliability.fitting import Fit
from planner.report.cautions import log_ending
from planner.report.made_from import record_lines
from planner.report.page.charts import survival_chart
from planner.report.page.frame import write_page
from planner.report.plain.json_text import problem_lines, write_json
from planner.report.tables import Column, ReportTable, failing_table, problems_table, readings_table
from planner.report.workbook.book import SummarySheet, new_book

TITLE = "Life laws from failure history"
CHARTED_TYPES = 200
_FAR_BEYOND = 10  # times the oldest age seen, as for a best period. A bound out there says nothing

_FIGURES: dict[str, tuple[str, Callable[[Fit], float]]] = {
    "shape": ("Shape", lambda fit: fit.shape),
    "shape_low": ("Shape, 95% low", lambda fit: fit.shape_bounds[0]),
    "shape_high": ("Shape, 95% high", lambda fit: fit.shape_bounds[1]),
    "scale": ("Scale", lambda fit: fit.scale),
    "scale_low": ("Scale, 95% low", lambda fit: fit.scale_bounds[0]),
    "scale_high": ("Scale, 95% high", lambda fit: fit.scale_bounds[1]),
    "mean_life": ("Mean life", lambda fit: fit.mean),
    "log_likelihood": ("Log-likelihood", lambda fit: fit.log_likelihood),
    "aicc": ("AICc", lambda fit: fit.aicc),
}


def _mean_bounds(verdict: Verdict) -> tuple[float, float]:
    return verdict.best.mean_bounds if verdict.best else (math.nan, math.nan)


def _beyond_the_records(verdicts: Sequence[Verdict]) -> list[str]:
    names = [
        f"{quoted(v.records.label)} ({_age(v.records.oldest, v.records)})"
        for v in verdicts
        if v.best and v.best.mean > v.records.oldest
    ]
    caution = "A period beyond that age rests on the fitted law alone."
    return [f"The mean life lies beyond the oldest age seen for {listing(names, 3)}. {caution}"] if names else []


def unsaid_problems(fits: Fits) -> list[Problem]:
    """Return the problems that the answer does not give."""
    said = {problem for problems in doubts(fits.problems).values() for problem in problems}
    return [problem for problem in fits.problems if problem not in said]


def _uncounted_failures(fits: Fits) -> list[str]:
    """Explain why the fits count fewer failures than the log holds."""
    logged = round(fits.worst[0].failures / fits.worst[0].share) if fits.worst else 0
    if (left := logged - sum(verdict.records.lives.failures for verdict in fits.verdicts)) <= 0:
        return []
    return [f"Not fitted: {left:,} of {count(logged, 'failure')} in the log, as the part's age then is not known."]


def answer(fits: Fits) -> list[str]:
    verdicts = fits.verdicts
    units, fitted = sum(int(v.records.lives.count.sum()) for v in verdicts), sum(v.best is not None for v in verdicts)
    logged = any(verdict.records.logged for verdict in verdicts)
    lives = f"{count(units, 'life', 'lives')} between the events of a log" if logged else count(units, "unit")
    by_task = any(verdict.records.task for verdict in verdicts)
    pools = count(len(verdicts), "kind") + " of part" if by_task else count(len(verdicts), "type")
    sentences = [f"A life law was fitted to {fitted:,} of {pools}, from {lives}."]
    sentences = [*doubts(fits.problems), *sentences, *([log_ending(fits.end)] if fits.end else [])]
    sentences += _uncounted_failures(fits) + _beyond_the_records(verdicts)
    if any(verdict.records.minimal for verdict in verdicts):
        sentences.append(
            "Repairs were not taken to renew: shape and scale are those of a power law, from service to service."
        )
    if unused := [quoted(r.header or r.letter) for r in fits.readings if not (r.field or r.unit_of)]:
        sentences.append(f"Columns not used: {listing(list(dict.fromkeys(unused)), 12)}.")
    if fits.hours_assumed:
        sentences.append("The times have no unit, and were taken as hours.")
    if any(verdict.records.dated for verdict in verdicts):
        sentences.append("Times are counted on the calendar, whether the asset ran or not.")
    if fits.left_out:
        sentences.append(f"Left out as invalid, and listed among the problems: {count(fits.left_out, 'row')}.")
    return sentences


def _figure_columns(found: Sequence[Fit | None]) -> list[Column]:
    laws = Column("Law", "text", [fit.law if fit else "no fit" for fit in found])
    return [
        laws,
        *(
            Column(title, "number" if "95%" in title else "parameter", [get(fit) if fit else math.nan for fit in found])
            for title, get in _FIGURES.values()
        ),
    ]


def records_table(every: Sequence[LifeData]) -> ReportTable:
    return ReportTable(
        Column("Type", "text", [records.type for records in every]),
        Column("Task", "text", [records.task for records in every], True),
        Column("Failures", "whole", [records.lives.failures for records in every]),
        Column("Running", "whole", [records.lives.censored for records in every]),
    )


def counts_table(every: Sequence[LifeData]) -> ReportTable:
    """List how many lives of each type and task ended in a failure, and how many did not, under plain titles."""
    *known, running = records_table(every).columns
    return ReportTable(*known, replace(running, title="Not failed"))


def _age(value: float, records: LifeData) -> str:
    """Write an age in days or years if it comes from dates, and else in the records' own unit."""
    if not math.isfinite(value):
        return ABSENT
    if not records.dated:
        return f"{amount(value)} {records.unit}"
    length, unit = (HOURS_PER_DAY, "day") if value < 2 * HOURS_PER_YEAR else (HOURS_PER_YEAR, "year")
    return with_unit(amount(value / length), unit)


def _wear(verdict: Verdict) -> str:
    if verdict.best is None or verdict.law == "exponential":
        return "not judged"
    return "yes" if verdict.shows_wear else "no, fails early" if verdict.fails_early else "not shown"


def _likely_range(verdict: Verdict) -> str:
    """Write the 95% bounds of the mean life, or only the lower one where the records set no useful upper one."""
    records, (low, high) = verdict.records, _mean_bounds(verdict)
    if not (low := low if verdict.best else verdict.least_mean) > 0:
        return ABSENT
    if not high < _FAR_BEYOND * max(records.oldest, low):
        return f"{_age(low, records)} or more"
    return f"{_age(low, records)} to {_age(high, records)}"


def plain_table(verdicts: Sequence[Verdict]) -> ReportTable:
    """List what a planner asks of each fit, in a table that is narrow enough for a terminal."""
    return ReportTable(
        *counts_table([verdict.records for verdict in verdicts]).columns,
        Column("Wears out", "text", list(map(_wear, verdicts))),
        Column("Mean life", "text", [_age(v.best.mean if v.best else math.nan, v.records) for v in verdicts]),
        Column("Likely range", "text", list(map(_likely_range, verdicts))),
        Column("Oldest seen", "text", [_age(verdict.records.oldest, verdict.records) for verdict in verdicts]),
    )


def _plain_remark(verdict: Verdict) -> str:
    """Say why there is no fit, or what trend makes it doubtful. A law that was asked for is given with its figures."""
    if (fit := verdict.best) is None:
        return verdict.obstacle or "These records do not settle how it fails."
    shape = f"a shape of {amount(fit.shape, 6)} and " * (fit.law != "exponential")
    figures = f"The {fit.law} law has {shape}a scale of {amount(fit.scale, 6)} {verdict.records.unit}."
    trend = sentence_case(verdict.trend_remark.partition(": ")[2])
    return " ".join(filter(None, (figures * bool(verdict.law), trend)))


def plain_remarks(verdicts: Sequence[Verdict]) -> list[str]:
    """Return the lines that go under ``plain_table``."""
    lines = [f"{verdict.records.label}: {words}" for verdict in verdicts if (words := _plain_remark(verdict))]
    if any(verdict.best for verdict in verdicts):
        lines.append("The page and the workbook give each fitted law, its figures, and the others that were tried.")
    return lines


def fits_table(verdicts: Sequence[Verdict]) -> ReportTable:
    return ReportTable(
        *records_table([verdict.records for verdict in verdicts]).columns,
        *_figure_columns([verdict.best for verdict in verdicts]),
        Column("Mean life, 95% low", "number", [_mean_bounds(verdict)[0] for verdict in verdicts], True),
        Column("Mean life, 95% high", "number", [_mean_bounds(verdict)[1] for verdict in verdicts], True),
        Column("Mean life above", "number", [verdict.least_mean for verdict in verdicts], True),
        Column("Oldest age seen", "number", [verdict.records.oldest for verdict in verdicts], True),
        Column("Trend", "number", [verdict.records.trend for verdict in verdicts], True),
        Column("Unit", "text", [verdict.records.unit for verdict in verdicts]),
        Column("Remark", "prose", [verdict.remark for verdict in verdicts], True),
    )


def ranking_table(verdicts: Sequence[Verdict]) -> ReportTable:
    """List every law that was tried for each type, the best first."""
    ranked = [(verdict, fit) for verdict in verdicts for fit in verdict.ranking]
    behind = [fit.aicc - verdict.ranking[0].aicc for verdict, fit in ranked]
    return ReportTable(
        Column("Type", "text", [verdict.records.label for verdict, _ in ranked]),
        *_figure_columns([fit for _, fit in ranked]),
        Column("AICc behind the best", "number", [round(gap, 2) if math.isfinite(gap) else math.nan for gap in behind]),
    )


def _figures(fit: Fit | None) -> dict[str, Any]:
    return {"law": fit and fit.law} | {key: fit and get(fit) for key, (_, get) in _FIGURES.items()}


def _json(fits: Fits, stream: BinaryIO) -> None:
    records = [
        {"type": verdict.records.type}
        | _figures(verdict.best)
        | {
            "failures": verdict.records.lives.failures,
            "censored": verdict.records.lives.censored,
            "unit": verdict.records.unit,
            "remark": verdict.remark or None,
            "runners_up": [_figures(fit) for fit in verdict.ranking[1:]],
            "task": verdict.records.task or None,
            "laplace": verdict.records.trend,
            "mean_life_low": _mean_bounds(verdict)[0] if verdict.best else verdict.least_mean,
            "mean_life_high": _mean_bounds(verdict)[1],
            "oldest_age": verdict.records.oldest,
        }
        for verdict in fits.verdicts
    ]
    write_json(
        fits.record
        | {
            "fits": records,
            "most_failures": list(map(asdict, fits.worst)),
            "notes": answer(fits),
            "problems": problem_lines(fits.problems),
        },
        stream,
    )


def _workbook(fits: Fits, stream: BinaryIO) -> None:
    with new_book(stream) as book:
        front = SummarySheet(book, TITLE)
        front.lines(answer(fits))
        front.section("Made from", record_lines(fits.record))
        book.table("Fits", fits_table(fits.verdicts))
        book.table("All laws", ranking_table(fits.verdicts))
        if fits.worst:
            book.table("Most failures", failing_table(fits.worst))
        book.table("Columns", readings_table(fits.readings))
        if problems := fits.problems:
            book.table("Problems", problems_table(problems, fits.readings))


def render(fits: Fits, format_name: str, stream: BinaryIO) -> None:
    if format_name != "html":
        (_json if format_name == "json" else _workbook)(fits, stream)
        return
    bounds = [title for key, (title, _) in _FIGURES.items() if key.endswith(("_low", "_high"))]
    write_page(
        "fit.html",
        stream,
        title=TITLE,
        record=fits.record,
        answer=answer(fits),
        fits=fits_table(fits.verdicts).without("Log-likelihood", "AICc"),
        types=[
            (verdict, survival_chart(verdict), ranking_table([verdict]).without("Type", "AICc", *bounds))
            for verdict in fits.verdicts[:CHARTED_TYPES]
        ],
        failing=failing_table(fits.worst),
        type_count=len(fits.verdicts),
        readings=readings_table(fits.readings),
        problems=group_problems(fits.problems, 12),
    )
