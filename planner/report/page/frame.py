"""What all pages share: the template environment, and tables that page themselves when they are long."""

import base64
import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import Any, BinaryIO

import jinja2
from markupsafe import Markup

from planner.common import phrases
from planner.common.resources import TEMPLATES
from planner.report.plain.json_text import packed
from planner.report.tables import Table, record_lines

WHOLE_TABLE_ROWS = 400
PAGE_ROWS = 50

_CLASSES = {"text": "", "raw": "number", "prose": "prose"}


@dataclass(frozen=True)
class PageTable:
    titles: list[str]
    classes: list[str]
    rows: list[tuple[str, ...]]
    total: int
    data: str
    """Every row, where ``rows`` is only the first page."""
    note: str

    @classmethod
    def of(cls, table: Table, together: bool = False) -> "PageTable":
        rows = table.in_words(together)
        long = len(rows) > WHOLE_TABLE_ROWS
        titles, classes = [c.title for c in table.columns], [_CLASSES.get(c.kind, "number") for c in table.columns]
        return cls(
            titles, classes, rows[:PAGE_ROWS] if long else rows, len(rows), packed(rows) if long else "", table.note
        )


@cache
def asset(name: str) -> Markup:
    """One of our own style sheets or scripts, to be put inline."""
    return Markup((TEMPLATES / name).read_text(encoding="utf-8"))


def inline_hashes(names: Iterable[str]) -> str:
    """The sources by which a content security policy allows these inline assets."""
    return " ".join(
        f"'sha256-{base64.b64encode(hashlib.sha256(asset(name).encode()).digest()).decode()}'" for name in names
    )


@cache
def environment() -> jinja2.Environment:
    pages = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.globals.update(asset=asset, page_table=PageTable.of, record_lines=record_lines, count=phrases.count)
    pages.filters.update(amount=phrases.amount, duration=phrases.duration)
    return pages


def write_page(template: str, stream: BinaryIO, **context: Any) -> None:
    stream.write(environment().get_template(template).render(context).encode(errors="replace"))
