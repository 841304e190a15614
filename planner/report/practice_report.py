"""What ``planner audit`` shows and writes."""

import math
from dataclasses import asdict
from typing import BinaryIO

from planner.audit.losses import known_sum
from planner.audit.practice import ADMISSIBLE, NOT_GIVEN, TOO_OFTEN, TOO_SELDOM, Practice
from planner.phrases import amount, count, span
from planner.problems import grouped
from planner.report.json_text import Lines, problem_lines, write_json
from planner.report.page import write_page
from planner.report.summary import assumptions
from planner.report.tables import (
    Column,
    Table,
    identity_columns,
    left_out_table,
    problems_table,
    readings_table,
    record_lines,
)
from planner.report.workbook import Front, new_book

TITLE = "Audit of today's service periods"


def answer(practice: Practice) -> list[str]:
    number, losses, absent = practice.number, practice.losses, practice.number(NOT_GIVEN)
    sentences = [
        f"Of {count(number(TOO_OFTEN, ADMISSIBLE, TOO_SELDOM), 'asset')} with a current period: "
        f"{number(ADMISSIBLE):,} admissible, "
        f"{number(TOO_OFTEN):,} served too often, {number(TOO_SELDOM):,} too seldom."
    ]
    for extra, words in ((losses.extra_downtime, "hours of downtime a year"), (losses.extra_cost, "a year in cost")):
        if not math.isnan(total := known_sum(practice.judged(extra))):
            sentences.append(f"At stake against each asset's own best period: {amount(total)} {words}.")
    if absent:
        sentences.append(f"Not judged, for want of a current period: {count(absent, 'asset')}.")
    if left_out := len(practice.study.left_out):
        sentences.append(f"Left out as invalid: {count(left_out, 'row')}.")
    return sentences


def verdicts_table(practice: Practice, in_words: bool) -> Table:
    study, losses, (low, high) = practice.study, practice.losses, practice.study.interval
    interval = [Column("Admissible from", "period", low), Column("Admissible to", "period", high)]
    return Table(
        *identity_columns(study, in_words),
        Column("Verdict", "text", practice.verdicts),
        Column("Current period", "period", practice.period),
        Column("Own best period", "period", study.own_period),
        *(
            [Column("Admissible interval", "text", list(map(span, low.tolist(), high.tolist())))]
            if in_words
            else interval
        ),
        Column("At stake (h a year)", "number", practice.judged(losses.extra_downtime), True),
        Column("Cost at stake (a year)", "number", practice.judged(losses.extra_cost), True),
        Column("Availability today", "percent", losses.availability_current, True),
        Column("Best availability", "percent", losses.availability_best, True),
        Column("Strict availability today", "percent", practice.judged(losses.availability_strict), True),
        Column("Model", "text", study.models),
        Column("Status", "text", study.statuses),
    ).take(practice.order)


def _json(practice: Practice, stream: BinaryIO) -> None:
    study, losses, who = practice.study, practice.losses, practice.study.who
    assets = {
        "id": who.id,
        "task": [task or None for task in who.task],
        "name": [name or None for name in who.name],
        "system": who.system,
        "model": study.models,
        "status": study.statuses,
        "verdict": practice.verdicts,
        "current_period_h": practice.period,
        "optimal_period_h": study.own_period,
        "admissible_low_h": study.interval[0],
        "admissible_high_h": study.interval[1],
        "availability_best": losses.availability_best,
        "availability_current": losses.availability_current,
        "extra_downtime_h_per_year": practice.judged(losses.extra_downtime),
        "extra_cost_per_year": practice.judged(losses.extra_cost),
    }
    lists = {"assets": Lines.of_columns(assets), "left_out": Lines(map(asdict, study.left_out))}
    write_json(study.record | lists | {"problems": problem_lines(practice.problems)}, stream)


def _workbook(practice: Practice, stream: BinaryIO) -> None:
    study = practice.study
    with new_book(stream, study.fleet.size) as book:
        front = Front(book, TITLE)
        front.lines(answer(practice))
        front.section("What the models assume", list(assumptions(study).items()))
        front.section("Made from", record_lines(study.record))
        book.table("Audit", verdicts_table(practice, in_words=False))
        book.table("Columns", readings_table(study.intake.table.readings))
        book.table("Problems", problems_table(practice.problems))
        if study.left_out:
            book.table("Left out", left_out_table(study))


def render(practice: Practice, format_name: str, stream: BinaryIO) -> None:
    study = practice.study
    if format_name != "html":
        (_json if format_name == "json" else _workbook)(practice, stream)
        return
    write_page(
        "practice.html",
        stream,
        title=TITLE,
        record=study.record,
        answer=answer(practice),
        verdicts=verdicts_table(practice, in_words=True),
        assumptions=assumptions(study),
        readings=readings_table(study.intake.table.readings),
        left_out=left_out_table(study),
        problems=grouped(practice.problems, 12),
    )
