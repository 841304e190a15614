"""Defines the commands, as a thin shell over the pipeline. Heavy imports wait until a command runs."""

from pathlib import Path
from typing import Any

import click

from planner.cli import options
from planner.cli.delivery import Delivery
from planner.cli.proposing import INHERITED
from planner.cli.terminal import Commands, echo, show_problems, show_table, working
from planner.settings import ASSETS, DEFAULT_FORMATS, FORMATS, GROUPS, HISTORY, READING, Settings
from planner.version import __version__

_FILE = click.argument("file", type=click.Path(path_type=Path))


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(__version__, prog_name="planner")
def main() -> None:
    """Make one service calendar for a fleet, from its reliability data, with an audit of what it costs."""


@main.command()
@_FILE
@options.output("plan", FORMATS)
@options.settings(*GROUPS)
def plan(file: Path, output: str, formats: str | None, **given: Any) -> None:
    """Plan an inventory and write the calendar."""
    from planner.common.problems import Cure
    from planner.pipeline import load_inputs, run
    from planner.replan.request import request_of
    from planner.report import render_plan
    from planner.report.output import keep_typed
    from planner.report.terminal_summary import screen_of
    from planner.sheets.source import as_source

    request, delivery = request_of(given), Delivery.of(output, "schedule", formats, FORMATS)
    click.get_current_context().meta[INHERITED] = request.settings.record()
    with working():
        inventory = (inputs := load_inputs(as_source(file), request)).inventory
        delivery.check(inventory.paths)
        audit = run(inputs)
        copies = keep_typed(delivery.files, request.settings.start)
        delivery.send(lambda name, stream: render_plan(audit, name, stream), inventory.paths)
    closing = delivery.receipt()
    for copy in copies:
        unread = f" To count its Done on dates, plan again with {Cure('previous', str(copy))}."
        closing.append(f"The workbook that was typed in is kept as {copy}.{'' if request.previous else unread}")
    screen = screen_of(audit, closing)
    show_problems(screen.unsaid)
    echo(screen.lines, err=delivery.to_stdout)


@main.command()
@_FILE
@options.settings(ASSETS, HISTORY, READING)
@click.option("--all", "in_full", is_flag=True, help="List every problem in full, however many there are.")
def check(file: Path, in_full: bool, **given: Any) -> None:
    """Show how each column is read, and every problem."""
    from planner.cli.checking import check_file

    check_file(file, given, in_full)


@main.command()
@_FILE
@click.option("--force", is_flag=True, help="Replace FILE if it exists.")
def template(file: Path, force: bool) -> None:
    """Write an inventory workbook to fill in."""
    from planner.common.problems import refusal
    from planner.common.shells import file_word
    from planner.report.output import write_files
    from planner.report.workbook import blank

    if file.suffix.lower() != ".xlsx":
        raise refusal(
            "The template is an Excel workbook. Give it a name that ends in .xlsx, "
            f"such as {file.stem or 'inventory'}.xlsx."
        )
    if file.exists() and not force:
        raise refusal(f"{file} exists and may hold your data. Choose another name, or add --force to replace it.")
    write_files([file], lambda _, stream: blank.write(stream))
    echo([f"Wrote {file}. Replace its example rows with your assets, then run: planner plan {file_word(file)}"])


@main.command()
@_FILE
@options.output(None, DEFAULT_FORMATS)
@options.settings(ASSETS, HISTORY, READING)
def audit(file: Path, output: str | None, formats: str | None, **given: Any) -> None:
    """Judge today's periods. Exits 1 if any asset is outside its interval or fails its target."""
    from planner.audit.current_periods import judge_current_periods
    from planner.periods.optima import find_optima
    from planner.pipeline import load_inputs
    from planner.replan.request import request_of
    from planner.report import current_periods as practice_report
    from planner.report.terminal_summary import wrap
    from planner.sheets.source import as_source

    request = request_of(given)
    delivery = (
        Delivery.of(output or "audit", "audit", formats, DEFAULT_FORMATS) if output or formats else Delivery(None, {})
    )
    with working():
        inventory = load_inputs(as_source(file), request, for_audit=True).inventory
        practice = judge_current_periods(find_optima(inventory))
        delivery.send(lambda name, stream: practice_report.render(practice, name, stream), inventory.paths)
    show_problems(practice_report.unsaid_problems(practice))
    table = practice_report.verdicts_table(practice, in_words=True)
    narrow = table.without("Availability today", "Best availability", "Strict availability today", "Status")
    show_table(narrow, err=delivery.to_stdout)
    closing = [*practice_report.answer(practice), *delivery.receipt()]
    echo([line for sentence in closing for line in wrap(sentence)], err=delivery.to_stdout)
    raise SystemExit(0 if practice.passes else 1)


@main.command()
@_FILE
@options.output("fit", DEFAULT_FORMATS)
@click.option(
    "--law", metavar="LAW", help="Fit only this law: exponential, weibull, gamma, erlang, lognormal, dm or dn."
)
@options.settings(HISTORY, READING)
def fit(file: Path, output: str, formats: str | None, law: str | None, **given: Any) -> None:
    """Fit life laws to a work-order log or a table of lives."""
    from planner.history.fits import fit_history
    from planner.inventory.join_tables import history_of
    from planner.report import fit as fit_report
    from planner.report.tables import failing_table
    from planner.report.terminal_summary import COLUMNS, wrap
    from planner.sheets.files import InputFile

    settings, delivery = Settings.of(**given), Delivery.of(output, "fit", formats, DEFAULT_FORMATS)
    with working():
        fits = fit_history(history_of(loaded := InputFile.load(file), settings), loaded, settings, law)
        delivery.send(lambda name, stream: fit_report.render(fits, name, stream), [file])
    show_problems(fit_report.unsaid_problems(fits))
    for table in (fit_report.plain_table(fits.verdicts), failing_table(fits.worst[:5])):
        show_table(table, err=delivery.to_stdout, width=COLUMNS)
    closing = [*fit_report.plain_remarks(fits.verdicts), *fit_report.answer(fits), *delivery.receipt()]
    echo([line for sentence in closing for line in wrap(sentence)], err=delivery.to_stdout)


@main.command()
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option(
    "--port", default=8000, show_default=True, type=click.IntRange(0, 65535), help="The port; 0 takes a free one."
)
@click.option(
    "--allow-host", multiple=True, metavar="NAME", help="Another name that the page is reached by. Repeatable."
)
def serve(host: str, port: int, allow_host: tuple[str, ...]) -> None:
    """Serve the upload page."""
    from planner.web.server import serve as run_server

    run_server(host, port, allow_host, lambda line: echo([line], err=True))
