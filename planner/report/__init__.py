"""One writer for each format. Writers lay out what the audit has worked out."""

from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from planner.progress import announce
from planner.report.output import check_formats, write_files
from planner.settings import FORMATS

if TYPE_CHECKING:
    from planner.audit import Audit

_WRITERS = {"html": "plan_page", "xlsx": "plan_workbook", "json": "plan_json", "csv": "plan_csv", "ics": "plan_ics"}


def render_plan(audit: "Audit", format_name: str, stream: BinaryIO) -> None:
    """Writers are loaded on use, so a run pays only for the libraries of its own formats."""
    announce(f"Writing schedule.{format_name}")
    import_module(f"{__name__}.{_WRITERS[format_name]}").write(audit, stream)


def write_plan(audit: "Audit", directory: Path, formats: str | Iterable[str]) -> list[Path]:
    paths = [directory / f"schedule.{name}" for name in check_formats(formats, FORMATS)]
    write_files(paths, lambda path, stream: render_plan(audit, path.suffix[1:], stream), audit.study.intake.paths)
    return paths
