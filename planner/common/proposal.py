"""Gathers all that is unsure or open about a run into one proposal, which one command accepts."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from planner.common.problems import Cure, Problem

PROPOSAL = "proposal"
"""This is the kind of the error that says how a table would be read, where that is not sure."""
CODES, UNCLEAR_PERIOD, NO_UNIT = "codes", "unclear period", "no unit"
NO_DATE = "no date"
"""This is the kind of the error for a word in a column of dates. Its cure leaves out that cell, and keeps the row."""
_ASKS_FOR_EACH = (CODES, UNCLEAR_PERIOD)
_ALTERNATIVES = {
    NO_UNIT: "UNIT",
    "ambiguous date": "ORDER",
    "ambiguous number": "MARK",
    "either way": "FIELD",
    "stops or lives": "FIELD",
}
"""These are the kinds of errors whose cures are the possible answers, each with the word that stands for the answer."""
_NEVER_PROPOSED = ("start", "date_order", "visit_time")
"""One odd date is better mended in its cell, and the cure for a visit's time holds an example that would run."""
_MOST_VALUES = 12  # that one command asks about; * stands for the others
_SKIP = Cure("skip_invalid")
_ACCEPT = "\nIf that is right, add "


def target_of(cure: Cure) -> tuple[str, str]:
    """Return what an option speaks of. A later option with the same target replaces it."""
    split = str.partition if cure.setting == "set" else str.rpartition
    return cure.setting, split(cure.value, "=")[0] if cure.setting in ("column", "set", "value") else ""


def _blanks(problem: Problem) -> list[Cure]:
    """Return the options that would answer an error, each with a word in capitals in place of the answer."""
    if not problem.cures or problem.kind == PROPOSAL:
        return []
    first = problem.cures[0]
    if problem.kind in _ALTERNATIVES and not first.example:
        start = first.value[: first.value.rfind(":" if problem.kind == NO_UNIT else "=") + 1]
        return [Cure(first.setting, start + _ALTERNATIVES[problem.kind], example=True)]
    if problem.kind == "missing":  # one answer does not do for the few rows that lack what the others have
        return [] if problem.cell or (problem.row and problem.field == "current_period") else [first]
    examples = [cure for cure in problem.cures if cure.example and cure.value.rpartition("=")[2] != ""]
    examples = [cure for cure in examples if cure.setting not in _NEVER_PROPOSED]
    return examples if problem.kind in _ASKS_FOR_EACH else examples[:1]


def options_proposed(problems: Sequence[Problem]) -> list[Cure]:
    """Return the options of one complete command, or none if nothing is proposed or asked.

    They accept the guesses, leave a blank for each answer, and skip the rows that only an edit could mend.
    """
    errors = [problem for problem in problems if problem.severity == "error"]
    accepted = [cure for error in errors if error.kind == PROPOSAL for cure in error.cures]
    asked = {error: _blanks(error) for error in errors if error.kind != PROPOSAL}
    blanks = list(dict.fromkeys(cure for cures in asked.values() for cure in cures))
    periods = [cure for cure in blanks if cure.setting == "value" and cure.value.endswith("=PERIOD")]
    if len(periods) > _MOST_VALUES:
        rest = replace(periods[0], value=f"{periods[0].value.partition(':')[0]}:*=PERIOD")
        blanks = [cure for cure in blanks if cure not in periods[_MOST_VALUES:]] + [rest]
    accepted += [cure for error in errors if error.kind == NO_DATE for cure in error.cures]
    others = [error for error, cures in asked.items() if not cures and error.kind != NO_DATE]
    if not (accepted or blanks or others) or (not accepted and not all(error.row for error in others)):
        return []
    # A unit may raise a further question, and skipping would then drop its rows unasked.
    settled = all(error.kind != NO_UNIT for error in asked)
    skip = [_SKIP] if settled and any(error.row and error.kind not in ("limit", "visits") for error in others) else []
    return list({target_of(cure): cure for cure in (*accepted, *blanks, *skip)}.values())


def with_one_proposal(problems: Iterable[Problem]) -> list[Problem]:
    """Merge the proposals of all tables into one, which comes last, and whose cures are the whole command's options."""
    problems = list(problems)
    if not (parts := [problem for problem in problems if problem.kind == PROPOSAL]):
        return problems
    cures = options_proposed(problems)
    story = "\n".join(dict.fromkeys(story_of(part) for part in parts))
    examples = next((part.examples for part in parts if part.examples), ())
    whole = replace(parts[0], message=f"{story}{_ACCEPT}{' '.join(map(str, cures))}.", cures=tuple(cures))
    return [*(problem for problem in problems if problem.kind != PROPOSAL), replace(whole, examples=examples)]


def story_of(proposal: Problem) -> str:
    """Return what a proposal says, without the options that accept it."""
    return proposal.message.partition(_ACCEPT)[0]
