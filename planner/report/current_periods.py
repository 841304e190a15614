"""What ``planner audit`` shows and writes."""

import math
from dataclasses import asdict
from typing import BinaryIO

from planner.audit.costs.losses import known_sum
from planner.audit.current_periods import ADMISSIBLE, NO_DATA, NOT_GIVEN, TOO_OFTEN, TOO_SELDOM, Practice
from planner.audit.warnings.doubts import doubts
from planner.common.phrases import count, loss, span
from planner.common.problems import Problem, group_problems
from planner.report.advice import yearly
from planner.report.made_from import record_lines
from planner.report.page.frame import write_page
from planner.report.plain.json_text import JsonLines, problem_lines, write_json
from planner.report.tables import (
    Column,
    ReportTable,
    identity_columns,
    left_out_table,
    problems_table,
    readings_table,
)
from planner.report.targets import target_sentences, targets_table
from planner.report.workbook.book import SummarySheet, new_book

TITLE = "Audit of today's service periods"


def answer(practice: Practice) -> list[str]:
    number, assets, absent = practice.number, practice.assets, practice.number(NOT_GIVEN)
    sentences = [
        *doubts(practice.problems),
        f"Of {count(number(TOO_OFTEN, ADMISSIBLE, TOO_SELDOM), 'asset')} with a current period: "
        f"{number(ADMISSIBLE):,} admissible, "
        f"{number(TOO_OFTEN):,} serviced too often, {number(TOO_SELDOM):,} too seldom.",
    ]
    for extra, by_cost in ((assets.extra_downtime, False), (assets.extra_cost, True)):
        if not math.isnan(total := known_sum(extra)):
            sentences.append(f"At stake against each asset's own best period: {yearly(loss(total), by_cost)}.")
    sentences += target_sentences(assets)
    if absent:
        sentences.append(f"Not judged, as no current period is given: {count(absent, 'asset')}.")
    if routines := number(NO_DATA):
        sentences.append(f"Not judged, as there is no failure data and no limit: {count(routines, 'routine')}.")
    if left_out := len(practice.inputs.left_out):
        sentences.append(f"Left out as invalid: {count(left_out, 'row')}.")
    return sentences


def unsaid_problems(practice: Practice) -> list[Problem]:
    """Return the problems that the answer does not give."""
    said = {problem for problems in doubts(practice.problems).values() for problem in problems}
    return [problem for problem in practice.problems if problem not in said]


def verdicts_table(practice: Practice, in_words: bool) -> ReportTable:
    assets, low, high = practice.assets, practice.assets.low, practice.assets.high
    interval = [Column("Admissible from", "period", low), Column("Admissible to", "period", high)]
    return ReportTable(
        *identity_columns(assets.who, in_words),
        Column("Verdict", "text", practice.verdicts),
        Column("Current period", "period", assets.period),
        Column("Own best period", "period", assets.own_period),
        *(
            [Column("Admissible interval", "text", list(map(span, low.tolist(), high.tolist())))]
            if in_words
            else interval
        ),
        Column("At stake (h a year)", "loss", assets.extra_downtime, True),
        Column("Cost at stake (a year)", "loss", assets.extra_cost, True),
        Column("Availability today", "percent", assets.availability_current, True),
        Column("Best availability", "percent", assets.availability_best, True),
        Column("Strict availability today", "percent", assets.availability_strict, True),
        Column("Model", "text", assets.model),
        Column("Status", "text", assets.status),
    ).take(practice.order)


def _json(practice: Practice, stream: BinaryIO) -> None:
    assets, who = practice.assets, practice.assets.who
    columns = {
        "id": who.id,
        "task": [task or None for task in who.task],
        "name": [name or None for name in who.name],
        "system": who.system,
        "model": assets.model,
        "status": assets.status,
        "verdict": practice.verdicts,
        "current_period_h": assets.period,
        "optimal_period_h": assets.own_period,
        "admissible_low_h": assets.low,
        "admissible_high_h": assets.high,
        "availability_best": assets.availability_best,
        "availability_current": assets.availability_current,
        "extra_downtime_h_per_year": assets.extra_downtime,
        "extra_cost_per_year": assets.extra_cost,
        "unavailability": assets.unavailability,
        "target": assets.target,
        "target_period_h": assets.target_period,
        "meets_target": [
            bool(q <= most) if q + most >= 0 else None
            for q, most in zip(assets.unavailability, assets.target, strict=True)
        ],
    }
    lists = {"assets": JsonLines.of_columns(columns), "left_out": JsonLines(map(asdict, practice.inputs.left_out))}
    write_json(practice.inputs.record | lists | {"problems": problem_lines(practice.problems)}, stream)


def _workbook(practice: Practice, stream: BinaryIO) -> None:
    with new_book(stream) as book:
        front = SummarySheet(book, TITLE)
        front.lines(answer(practice))
        front.section("What the models assume", list(practice.inputs.assumptions.items()))
        front.section("Made from", record_lines(practice.inputs.record))
        book.table("Audit", verdicts_table(practice, in_words=False))
        if len(targets := targets_table(practice.assets)):
            book.table("Groups and targets", targets)
        book.table("Columns", readings_table(practice.inputs.readings))
        book.table("Problems", problems_table(practice.problems, practice.inputs.readings))
        if practice.inputs.left_out:
            book.table("Left out", left_out_table(practice.inputs))


def render(practice: Practice, format_name: str, stream: BinaryIO) -> None:
    if format_name != "html":
        (_json if format_name == "json" else _workbook)(practice, stream)
        return
    write_page(
        "practice.html",
        stream,
        title=TITLE,
        record=practice.inputs.record,
        answer=answer(practice),
        verdicts=verdicts_table(practice, in_words=True),
        targets=targets_table(practice.assets),
        assumptions=practice.inputs.assumptions,
        readings=readings_table(practice.inputs.readings),
        left_out=left_out_table(practice.inputs),
        problems=group_problems(practice.problems, 12),
    )
