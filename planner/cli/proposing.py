"""Prints what is unsure or open about a run as one proposal, which ends in the complete command that accepts it."""

import re
from collections.abc import Sequence

import click
from click.core import ParameterSource

from planner.common.phrases import listing
from planner.common.problems import Cure, Problem
from planner.common.proposal import PROPOSAL, options_proposed, story_of, target_of
from planner.common.shells import file_word

CONTEXT, COMMAND, INHERITED = "planner.context", "planner.command", "planner.inherited"
"""These keys of click's ``meta`` hold the running command's context, the command to propose, and inherited settings."""
_BLANK = re.compile(r"(?:^|[=:])([A-Z_]{4,})(?: h/day)?$")
_LISTS = ("column", "set", "value")
_ANSWERS = {
    "UNIT": "days, weeks, months, km or another unit",
    "KIND": "failure, service or ignore",
    "PERIOD": "a number and a unit, or ignore for a job that is not to be planned",
    "HOURS": "a number of hours",
    "NUMBER": "a whole number",
    "USE_A_DAY": "a number of km, miles or cycles",
    "ORDER": "dmy or mdy",
    "MARK": "the mark before decimals: . if you write a half as 0.5, and , if as 0,5",
    "LIFE": "the mean time between failures, such as 5 years",
    "DURATION": "a number and a unit of time",
    "DATE": "a date, such as 2027-01-31",
    "SHARE": "a percentage, such as 10%",
    "COST": "an amount of money",
    "VALUE": "the value for every row that has none",
    "FIELD": "one of the two that the error above offers",
    "HEADER": "the header of your column",
    "CELL": "the text of a cell",
    "MEANING": "what that cell stands for",
    "NAME": "the name of the sheet",
    "FILE": "the name of the file",
    "ENCODING": "utf-8, cp1252, cp1251 or another",
    "REGION": "the code of your state or region",
}
"""This says what to put in place of each blank that an option in a message can have."""


def _typed_options(context: click.Context) -> list[Cure]:
    """Return the options that were typed."""
    found = []
    for option in (parameter for parameter in context.command.params if isinstance(parameter, click.Option)):
        name, value = option.opts[-1].removeprefix("--"), context.params[option.name or ""]
        if context.get_parameter_source(option.name or "") is not ParameterSource.COMMANDLINE or name == "all":
            continue
        if option.is_flag:
            found.append(Cure((name if value else f"no-{name}").replace("-", "_")))
        else:
            found += [Cure(name.replace("-", "_"), str(item)) for item in (value if option.multiple else [value])]
    return found


def _command(context: click.Context, proposed: Sequence[Cure]) -> str:
    given = _typed_options(context)
    # One --column, --set or --value replaces the whole list that a previous plan hands on.
    inherited = context.meta.get(INHERITED, {})
    replaced = {cure.setting for cure in proposed} - {cure.setting for cure in given}
    given += [Cure(name, value) for name in _LISTS if name in replaced for value in inherited.get(name, [])]
    targets = set(map(target_of, proposed))
    options = [*(cure for cure in given if target_of(cure) not in targets), *proposed]
    name = str(context.meta.get(COMMAND, context.command.name))
    return " ".join(["planner", name, file_word(context.params["file"]), *map(str, options)])


def _has_blanks(proposed: Sequence[Cure]) -> bool:
    return any(cure.example for cure in proposed)


def proposal_lines(problems: Sequence[Problem], context: click.Context) -> list[str]:
    """Return the proposal in plain words and its command on a line of its own, or nothing if none is called for."""
    if not set(proposed := options_proposed(problems)) - set(_typed_options(context)) and not _has_blanks(proposed):
        return []
    stories = [story_of(problem) for problem in problems if problem.kind == PROPOSAL]
    lines = [line for story in stories for line in story.splitlines()]
    blanks = dict.fromkeys(found[1] for cure in proposed if cure.example and (found := _BLANK.search(cure.value)))
    steps = ["If that is right"] * bool(stories)
    if Cure("skip_invalid") in proposed:
        lines.append("Mend the cells that are named above. The command below plans without their rows, and lists them.")
    if blanks:
        answers = [f"{blank} ({_ANSWERS[blank]})" if blank in _ANSWERS else blank for blank in blanks]
        steps.append(f"put your answers in place of {listing(answers)}")
    closing = ", ".join([*steps, "and run:" if blanks else "run:"]) if steps else "To go on without them, run:"
    return [*lines, closing[0].upper() + closing[1:], f"  {_command(context, proposed)}"]
