"""Makes click's options from the declarations in ``Settings``, which also checks their values."""

from collections.abc import Callable, Sequence
from typing import Any

import click

from planner.cli.proposing import CONTEXT
from planner.settings import DEFAULT_FORMATS, OPTIONS, options_of

Decorator = Callable[[Any], Any]


class GroupedCommand(click.Command):
    """This command's help lists its options under their groups."""

    def invoke(self, ctx: click.Context) -> Any:
        ctx.meta[CONTEXT] = ctx
        return super().invoke(ctx)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (line := parameter.get_help_record(ctx)):
                option = OPTIONS.get(parameter.name or "")
                sections.setdefault(option.group if option else "Options", []).append(line)
        for title, lines in sections.items():
            with formatter.section(title):
                formatter.write_dl(lines)


def _combine(options: Sequence[Decorator]) -> Decorator:
    def apply(command: Any) -> Any:
        for option in reversed(options):
            command = option(command)
        return command

    return apply


def settings(*groups: str) -> Decorator:
    """Return a decorator that gives a command the options of these groups."""
    return _combine(
        [
            click.option(
                (flag := f"--{name.replace('_', '-')}") + ("" if option.metavar else f"/--no{flag[1:]}"),
                metavar=option.metavar or None,
                is_flag=not option.metavar,
                default=None,
                multiple=option.repeatable,
                help=option.help + (" Repeatable." if option.repeatable else ""),
            )
            for name, option in options_of(*groups).items()
        ]
    )


def output(default: str | None, formats: Sequence[str]) -> Decorator:
    """Return a decorator that gives a command --output and --format."""
    where = f"The folder for the results (default {default})" if default else "Also write the results to this folder"
    which = f"Any of {','.join(formats)} (default {','.join(DEFAULT_FORMATS)})."
    return _combine(
        [
            click.option("-o", "--output", metavar="DIR", default=default, help=f"{where}; - prints one format."),
            click.option("--format", "formats", metavar="LIST", help=which),
        ]
    )
