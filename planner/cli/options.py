"""Groups of options that several commands share. Their values are checked by ``Settings``, not here."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import click

from planner.settings import BASE_METHODS, CRITERIA, DATE_ORDERS, DEFAULT_FORMATS, RULES, STEPS

Command = TypeVar("Command", bound=Callable[..., Any])


def _group(*options: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def apply(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return apply


def _text(name: str, metavar: str | Sequence[str], help: str, multiple: bool = False) -> Callable[[Any], Any]:
    return click.option(
        name, metavar=metavar if isinstance(metavar, str) else "|".join(metavar), help=help, multiple=multiple
    )


def output(default: str | None, formats: Sequence[str]) -> Callable[[Command], Command]:
    where = f"The folder for the results (default {default})" if default else "Also write the results to this folder"
    return _group(
        click.option("-o", "--output", metavar="DIR", default=default, help=f"{where}; - prints one format."),
        click.option(
            "--format",
            "formats",
            metavar="LIST",
            help=f"Any of {','.join(formats)} (default {','.join(DEFAULT_FORMATS)}).",
        ),
    )


reading = _group(
    _text("--sheet", "NAME", "The sheet to read (default: the one that looks right)."),
    _text("--column", "HEADER=FIELD[:UNIT]", "Read a column as a field, or as 'ignore'. Repeatable.", multiple=True),
    _text("--set", "FIELD=VALUE", "Fill blanks and missing columns, as in check_time=4h. Repeatable.", multiple=True),
    _text("--decimal", ".|,", "The decimal mark, where the file leaves it open."),
    _text("--date-order", DATE_ORDERS, "The order of day and month, where the file leaves it open."),
    _text("--encoding", "NAME", "The encoding of a text file (default: detected)."),
    click.option("--skip-invalid", is_flag=True, help="Use the valid rows and list the others."),
)

judging = _group(
    _text("--mu", "X", "Admit periods that keep this share of the best availability (default 0.99)."),
    _text("--criterion", CRITERIA, "What to optimise (default availability)."),
    _text("--history", "FILE", "A failure history, for rows that have a type and no life data."),
)

start = _group(_text("--start", "DATE", "The first day (default today)."))

scheduling = _group(
    _text("--rule", RULES, "How to choose among admissible multiples (default nearest)."),
    _text("--base", ["DURATION", *BASE_METHODS], "The base period, or how to find it (default least-reliable)."),
    _text("--step", STEPS, "The base is a whole number of these (default day)."),
    start,
    _text("--horizon", "DURATION", "How far to plan (default 1y)."),
    _text("--workdays", "DAYS", "The days of the week with a crew, such as mon-fri (default every day)."),
    _text("--holidays", "CODE|FILE", "Days off: a country code such as DE or US-CA, or a file of dates."),
    _text("--multiples", "LIST", "Allow only these multiples, such as 1,2,4,12, as service packages."),
    click.option(
        "--level", is_flag=True, help="Spread first services so that the busiest visit is as light as possible."
    ),
    _text("--capacity", "HOURS", "Flag visits that need more labour hours than this."),
    _text("--visit-cost", "X", "The cost of one visit, for --base optimal with --criterion cost."),
    _text("--visit-time", "DURATION", "The downtime of one visit, for --base optimal."),
    click.option("--simulate", is_flag=True, help="Also simulate availability on the fixed calendar."),
    _text("--seed", "N", "The seed of the simulation (default 0)."),
)
