"""One writer for each format. Writers lay out what the audit has worked out."""

from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from planner.common.progress import announce
from planner.report.output import check_formats, check_targets, keep_typed, write_files
from planner.settings import FORMATS

if TYPE_CHECKING:
    from planner.audit.plan import Audit

_WRITERS = {
    "html": "page.plan",
    "xlsx": "workbook.plan",
    "json": "plain.plan_json",
    "csv": "plain.plan_csv",
    "ics": "plain.plan_ics",
}


def render_plan(audit: "Audit", format_name: str, stream: BinaryIO) -> None:
    """Write a plan in one format. Writers are loaded on use, so a run pays only for the libraries that it needs."""
    announce(f"Writing schedule.{format_name}")
    import_module(f"{__name__}.{_WRITERS[format_name]}").write(audit, stream)


def write_plan(audit: "Audit", directory: Path, formats: str | Iterable[str]) -> list[Path]:
    paths = [directory / f"schedule.{name}" for name in check_formats(formats, FORMATS)]
    check_targets(paths, audit.input_paths)
    keep_typed(paths, audit.settings.start)
    write_files(paths, lambda path, stream: render_plan(audit, path.suffix[1:], stream), audit.input_paths)
    return paths
