"""Prints problems, tables and progress. Users' text never acts on the terminal."""

import atexit
import codecs
import gc
import io
import re
import shutil
import signal
import sys
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from planner.cli.options import GroupedCommand
from planner.cli.proposing import CONTEXT, proposal_lines
from planner.common.phrases import count
from planner.common.problems import InventoryError, Problem, group_problems, once_for_each_cell
from planner.common.progress import listening
from planner.common.proposal import PROPOSAL
from planner.report.output import OutputError

if TYPE_CHECKING:
    from planner.report.tables import ReportTable

_TABLE_ROWS = 200  # more would scroll the answer out of sight, and the written outputs hold them all

_PLAIN = {
    "─": "-",
    "–": "-",
    "—": "-",
    "−": "-",
    "…": "...",
    "μ": "mu",
    "×": "x",
    "÷": "/",
    "“": '"',
    "”": '"',
    "’": "'",
    "±": "+/-",
}


def _replace_unprintable(error: UnicodeError) -> tuple[str, int]:
    """Replace the signs that a legacy code page lacks with plain ones, or with a question mark."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(_PLAIN.get(sign, "?") for sign in error.object[error.start : error.end]), error.end


codecs.register_error("planner-plain", _replace_unprintable)


def _strip_controls(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]", " ", text)


def echo(lines: Iterable[str], err: bool = False) -> None:
    click.echo("\n".join(map(_strip_controls, lines)), err=err)


def show_problems(problems: Iterable[Problem], in_full: bool = False, refused: bool = False) -> None:
    """Print the problems with the warnings first, so that errors end up where the eye is.

    Unless the run was ``refused``, an error has only cost its row, and is called that.
    """
    titles = {"warning": "warning", "error": "error" if refused else "left out"}
    groups = group_problems(problems, sys.maxsize if in_full else 5)
    for group in sorted(groups, key=lambda group: group.shown[0].severity, reverse=True):
        lines = [f"{titles[problem.severity]}: {problem}" for problem in group.shown]
        echo([*lines, f"  … {group.rest()}"] if group.others else lines, err=True)


def show_refusal(problems: Sequence[Problem], context: click.Context | None, in_full: bool = False) -> None:
    """Print why there is no result, and last the one proposal with its command, if there is any."""
    plain = [problem for problem in problems if problem.kind != PROPOSAL]
    show_problems(plain, in_full, refused=True)
    if (errors := sum(problem.severity == "error" for problem in once_for_each_cell(plain))) > 1:
        echo([f"{count(errors, 'error')}; nothing was written."], err=True)
    if context and (lines := proposal_lines(problems, context)):
        echo(lines, err=True)


def show_table(table: "ReportTable", err: bool = False, width: int = 400) -> None:
    """Print the first rows of a table, and count the others. It fits the screen, or this ``width`` if it is piped."""
    import numpy as np
    from rich import box
    from rich.console import Console
    from rich.table import Table as RichTable
    from rich.text import Text

    if not len(table):
        return
    grid = RichTable(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for column in table.columns:
        grid.add_column(
            Text(column.title), justify="left" if column.kind in ("text", "prose") else "right", overflow="fold"
        )
    for row in table.take(np.arange(min(len(table), _TABLE_ROWS))).in_words():
        grid.add_row(*(Text(_strip_controls(cell)) for cell in row))
    buffer = io.StringIO()
    on_screen = (sys.stderr if err else sys.stdout).isatty()
    Console(file=buffer, width=shutil.get_terminal_size().columns if on_screen else width, color_system=None).print(
        grid
    )
    rest = (
        [f"… and {count(len(table) - _TABLE_ROWS, 'more row')}, which the written outputs hold."]
        if len(table) > _TABLE_ROWS
        else []
    )
    echo([*(line.rstrip() for line in buffer.getvalue().splitlines()), *rest], err=err)


@contextmanager
def working() -> Iterator[None]:
    """Show progress on a terminal, and nothing when piped."""
    # A sheet is millions of small objects that all stay alive; by default the collector walks them again and again.
    gc.set_threshold(200_000, 20, 20)
    atexit.register(gc.freeze)  # nor need it walk them once more as the process ends
    if not sys.stderr.isatty():
        yield
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = (SpinnerColumn(), TextColumn("{task.description}", markup=False), TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as progress:
        task = progress.add_task("Starting", total=None)

        def show(stage: str, share: float | None) -> None:
            progress.update(task, description=_strip_controls(stage) + ("" if share is None else f" {share:.0%}"))

        with listening(show):
            yield


class Commands(click.Group):
    """This group of commands turns what a user can mend into a message and exit status 2."""

    command_class = GroupedCommand

    def invoke(self, ctx: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="planner-plain")
        if threading.current_thread() is threading.main_thread():
            # Leave through the clean-up of temporary files, as Ctrl-C does. A signal that nohup ignores stays so.
            for ending in (getattr(signal, name, None) for name in ("SIGTERM", "SIGHUP")):
                if ending and signal.getsignal(ending) == signal.SIG_DFL:
                    signal.signal(ending, lambda number, _: sys.exit(128 + number))
                    ctx.call_on_close(partial(signal.signal, ending, signal.SIG_DFL))
        try:
            return super().invoke(ctx)
        except InventoryError as error:
            show_refusal(error.problems, ctx.meta.get(CONTEXT))
        except OutputError as error:
            echo([f"error: {error}"], err=True)
        except KeyboardInterrupt:
            raise SystemExit(128 + signal.SIGINT) from None
        raise SystemExit(2)
