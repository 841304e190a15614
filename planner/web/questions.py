"""Turns what is missing or in doubt into plain questions with answers to click. An answer is a cure."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from planner.common.problems import Cure, Problem
from planner.common.proposal import CODES, NO_UNIT, PROPOSAL, UNCLEAR_PERIOD, story_of
from planner.inventory.fields import FIELDS, LIFE_FIELDS, PERIOD_FIELDS
from planner.inventory.loading import Inventory
from planner.inventory.usage import RUNNING_HOURS
from planner.sheets.column_options import column_option
from planner.sheets.lookalikes import lookalikes
from planner.sheets.reading import Reading
from planner.sheets.schema import DURATION, LIFE, PERIOD, RATE
from planner.sheets.wording import the_field

_TYPES = 12  # that get a question each; one more stands for the others
_FEW_CODES = 2  # with more, one answer for all the rest saves clicks
_STOP = "How long does a planned service stop the asset?"
_MISSING = {
    "repair_time": "How long does a repair take?",
    "check_time": _STOP,
    "service_time": _STOP,
    "usage_per_day": "How far does each run in a day?",
    "event": "Which column says whether an order was a breakdown or a planned service?",
    "type": "Which column says what kind of asset each is?",
    "downtime_cost_rate": "What does an hour of lost production cost?",
    "service_cost": "What does one service cost?",
}
_EXAMPLES = {DURATION: "4 hours", LIFE: "5 years", PERIOD: "3 months"}
_UNITS = {
    DURATION: ("minutes", "hours", "days"),
    LIFE: ("hours", "days", "months", "years", "km"),
    PERIOD: ("hours", "days", "weeks", "months", "km"),
    RATE: ("per hour", "per year", "per million hours"),
}
_CHOICES = {  # by the kind of problem: the question, and an answer for each of its cures
    "ambiguous date": ("Is 03/04/2026 the 3rd of April or the 4th of March?", "3 April", "4 March"),
    "ambiguous number": ("Which is the decimal mark in your numbers?", "The point, as in 1.5", "The comma, as in 1,5"),
    "stops or lives": ("Is each row a stop, or the whole life of a part?", "A stop", "A life"),
    "either way": ("Does a 1 in the column of flags mean still running, or failed?", "Still running", "Failed"),
    "beta": ("What is Beta?", "The share of common-cause failures", "A Weibull shape"),
    "undated": ("When should tasks without a last date first be done?", "At once", "Spread out", "After a full period"),
}


@dataclass(frozen=True)
class Question:
    """A question on the page has answers to click, a box to type into, or both."""

    text: str
    answers: list[tuple[str, Cure]] = field(default_factory=list)
    fill: str = ""
    """This is the field for which one value may be typed instead."""
    example: str = ""
    needed: bool = True
    """There is no plan until it is answered."""
    setting: str = "set"
    """This setting takes a typed answer, as ``fill=answer``."""
    unit: str = ""
    """It is put after an answer that is a bare number."""


def _column(reading: Reading, target: str) -> Cure:
    return column_option(f"{reading.sheet}!{reading.reference}".removeprefix("!"), target)


def _candidates(inventory: Inventory | None, name: str) -> list[tuple[str, Cure]]:
    tables = [inventory.table, *inventory.by_type] if inventory else []
    found = [
        replace(r, sheet=(t.grid.sheet or "") * (len(tables) > 1))
        for t in tables
        for r, _ in lookalikes(t.grid, t.unread(), FIELDS[name])
    ]
    return [(f"“{reading.header}” (such as {reading.example[:30]})", _column(reading, name)) for reading in found]


def _ask_for_missing(problem: Problem, inventory: Inventory | None) -> Iterator[Question]:
    """Yield the questions about a field that no column gives."""
    name = problem.field or ""
    if name in (*LIFE_FIELDS, *PERIOD_FIELDS):
        yield Question(
            "How often is each job done? Name the column that says it.",
            _candidates(inventory, "current_period"),
            "current_period",
            "3 months",
        )
        if name in LIFE_FIELDS:  # the table has other reliability data
            yield Question("Or how often does each fail?", _candidates(inventory, "mtbf"), "mtbf", "5 years")
    elif name == "event":
        columns = [(f"“{cure.value.rpartition('=')[0]}”", cure) for cure in problem.cures if not cure.example]
        yield Question(
            _MISSING[name], [*columns, ("Every row is a breakdown", Cure("set", f"{problem.sheet}!event=failure"))]
        )
    elif name in FIELDS:
        text, example = (
            _MISSING.get(name, f"What is {the_field(name)}, where a row does not give it?"),
            _EXAMPLES.get(FIELDS[name].kind, ""),
        )
        name = "service_time" if text == _STOP and not (inventory and "check_time" in inventory.table.values) else name
        yield Question(text, _candidates(inventory, name), name, "120 km" if name == "usage_per_day" else example)


def _questions_for(problem: Problem, inventory: Inventory | None, sheets: Sequence[str]) -> Iterator[Question]:
    """Yield the questions that stand for a problem, if any do."""
    cures, needed = problem.cures, problem.severity == "error"
    if problem.kind in _CHOICES and cures:
        text, *answers = _CHOICES[problem.kind]
        yield Question(text, list(zip(answers, cures, strict=True)), needed=needed)
    elif problem.kind == CODES and needed:
        meanings = {"A breakdown": "failure", "A planned service": "service", "Neither": "ignore"}
        for code in (cure.value.removeprefix("event:").rpartition("=")[0] for cure in cures):
            subject = "every other kind" if code == "*" else f"“{code}”"
            yield Question(
                f"Is {subject} a breakdown or a planned service?",
                [(words, Cure("value", f"event:{code}={meaning}")) for words, meaning in meanings.items()],
            )
        if len(cures) > _FEW_CODES and not cures[-1].value.startswith("event:*"):
            yield Question(
                "Are all the other kinds neither?", [("Yes, leave them out", Cure("value", "event:*=ignore"))]
            )
    elif problem.kind == UNCLEAR_PERIOD:
        cell = cures[0].value.rpartition("=")[0]
        unplanned = [("Do not plan these", Cure("value", f"{cell}=ignore"))]
        yield Question(f"How often is “{cell.partition(':')[2]}”?", unplanned, cell, "2 weeks", setting="value")
    elif problem.kind == RUNNING_HOURS:
        yield Question("How many hours does each asset run a day?", [], "duty", "8", unit="h/day")
    elif problem.kind == NO_UNIT and cures[0].setting == "column":
        header = cures[0].value.rpartition("=")[0]
        yield Question(
            f"What do the numbers under “{header}” count?",
            [(cure.value.rpartition(":")[2].replace("per year", "times a year"), cure) for cure in cures],
        )
    elif problem.kind == "missing":
        yield from _ask_for_missing(problem, inventory)
    elif problem.field == "sheet" and sheets and needed and problem.kind != PROPOSAL:
        yield Question("Which sheet lists the assets?", [(name, Cure("sheet", name)) for name in sheets])
    elif problem.field == "group" and cures:
        yield Question("Does each asset come in by itself, as a vehicle does?", [("Yes", cures[0])], needed=False)


def _about_the_reading(inventory: Inventory) -> Iterator[Question]:
    """Yield the optional questions about assumed units and guessed models."""
    for reading in inventory.readings:
        spec = FIELDS.get(reading.field)
        if reading.assumed and reading.letter and spec and spec.kind in _UNITS and spec.name != "current_period":
            answers = [(unit, _column(reading, f"{spec.name}:{unit}")) for unit in _UNITS[spec.kind]]
            yield Question(
                f"What unit is “{reading.header}” in? It was taken as {reading.unit}.", answers, needed=False
            )
    kinds = pd.unique(inventory.table["type"][inventory.assets.guessed & ~inventory.table.invalid()])
    for kind in [*filter(None, kinds[:_TYPES]), *[""] * bool(len(kinds) > _TYPES or np.any(kinds == ""))]:
        if kind:
            whose = f"an {kind}" if kind[0].lower() in "aeiou" else f"a {kind}"
        else:
            whose = "any other asset" if len(kinds) > 1 else "these assets"
        target = f"hidden_failures[{kind}]" if kind else "hidden_failures"
        answers = [("Yes, at once", Cure("set", f"{target}=no")), ("No, only at a check", Cure("set", f"{target}=yes"))]
        yield Question(f"Would a failure of {whose} be noticed at once?", answers, needed=False)


def questions(
    problems: Sequence[Problem], inventory: Inventory | None, sheets: Sequence[str]
) -> tuple[list[Question], list[Problem]]:
    """Return the questions, with the needed ones first, and the problems that no question stands for."""

    def topic(problem: Problem) -> tuple[object, ...]:
        return problem.sheet, problem.field, problem.kind, problem.cures * (problem.kind == UNCLEAR_PERIOD)

    asked: dict[tuple[object, ...], list[Question]] = {}
    for problem in problems:
        if topic(problem) not in asked:
            asked[topic(problem)] = list(_questions_for(problem, inventory, sheets))
    found = [question for some in asked.values() for question in some]
    if inventory and all(problem.severity != "error" for problem in problems):
        found += _about_the_reading(inventory)
    # A blank cell is still named, as typing it in may be the better cure.
    left = [
        p
        for p in problems
        if p.kind not in ("guess", PROPOSAL) and (not asked[topic(p)] or (p.kind == "missing" and p.cell))
    ]
    return sorted(
        {question.text: question for question in found}.values(), key=lambda question: not question.needed
    ), left


def proposal_in(problems: Sequence[Problem]) -> dict[str, Any] | None:
    """Return the proposal as the page shows it: its sentences, a few rows as they would be read, and its options."""
    if not (proposal := next((problem for problem in problems if problem.kind == PROPOSAL), None)):
        return None
    # The blanks are asked as questions, and no button skips rows unseen.
    cures = [asdict(cure) for cure in proposal.cures if not cure.example and cure.setting != "skip_invalid"]
    options = " ".join(map(str, proposal.cures))
    return {"lines": story_of(proposal).splitlines(), "examples": proposal.examples, "cures": cures, "options": options}
