"""What ``planner fit`` shows and writes."""

import math
from collections.abc import Callable, Sequence
from dataclasses import asdict
from typing import Any, BinaryIO

from planner.audit.warnings.doubts import doubts
from planner.common.phrases import amount, count, listing, quoted
from planner.common.problems import Problem, group_problems
from planner.history.fits import Fits
from planner.history.life_data import LifeData
from planner.history.verdict import Verdict
from planner.reliability.fitting import Fit
from planner.report.cautions import log_ending
from planner.report.page.charts import survival_chart
from planner.report.page.frame import write_page
from planner.report.plain.json_text import problem_lines, write_json
from planner.report.tables import Column, ReportTable, failing_table, problems_table, readings_table, record_lines
from planner.report.workbook.book import SummarySheet, new_book

TITLE = "Life laws from failure history"
CHARTED_TYPES = 200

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
        f"{quoted(v.records.label)} ({amount(v.records.oldest)} {v.records.unit})"
        for v in verdicts
        if v.best and v.best.mean > v.records.oldest
    ]
    caution = "A period beyond that age rests on the fitted law alone."
    return [f"The mean life lies beyond the oldest age seen for {listing(names, 3)}. {caution}"] if names else []


def unsaid_problems(fits: Fits) -> list[Problem]:
    """Return the problems that the answer does not give."""
    said = {problem for problems in doubts(fits.problems).values() for problem in problems}
    return [problem for problem in fits.problems if problem not in said]


def answer(fits: Fits) -> list[str]:
    verdicts = fits.verdicts
    units, fitted = sum(int(v.records.lives.count.sum()) for v in verdicts), sum(v.best is not None for v in verdicts)
    logged = any(verdict.records.logged for verdict in verdicts)
    lives = f"{count(units, 'life', 'lives')} between the events of a log" if logged else count(units, "unit")
    by_task = any(verdict.records.task for verdict in verdicts)
    pools = count(len(verdicts), "pair") + " of type and task" if by_task else count(len(verdicts), "type")
    sentences = [f"A life law was fitted to {fitted:,} of {pools}, from {lives}."]
    sentences = [*doubts(fits.problems), *sentences, *([log_ending(fits.end)] if fits.end else [])]
    sentences += _beyond_the_records(verdicts)
    if any(verdict.records.minimal for verdict in verdicts):
        sentences.append(
            "Repairs were not taken to renew: shape and scale are those of a power law, from service to service."
        )
    if unused := [quoted(r.header or r.letter) for r in fits.readings if not (r.field or r.unit_of)]:
        sentences.append(f"Columns not used: {listing(unused, 12)}.")
    if fits.hours_assumed:
        sentences.append("The times have no unit, and were taken as hours.")
    if any(verdict.records.dated for verdict in verdicts):
        sentences.append("Ages that come from dates are calendar hours.")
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
        book.table("Columns", readings_table(fits.readings, in_words=True))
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
        readings=readings_table(fits.readings, in_words=True),
        problems=group_problems(fits.problems, 12),
    )
