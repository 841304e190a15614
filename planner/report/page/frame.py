"""What all pages share: the template environment, and tables that page themselves when they are long."""

import base64
import hashlib
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import Any, BinaryIO

import jinja2
from markupsafe import Markup

from planner.audit.wording import OPTION
from planner.common import phrases
from planner.common.arrays import Ints
from planner.common.resources import TEMPLATES
from planner.report.made_from import record_lines
from planner.report.plain.json_text import packed
from planner.report.tables import ReportTable

WHOLE_TABLE_ROWS = 1_500  # a longer table goes into the page as data, and only its first rows as HTML
PAGE_ROWS = 20

_CLASSES = {"text": "", "raw": "number", "prose": "prose"}
_NAMED = {"Asset": "opens", "Note": "late", "Flag": "late"} | dict.fromkeys(
    ("Date", "At the latest", "Next service", "Was", "Now", "Every", "System"), "tight"
)


@dataclass(frozen=True)
class PageTable:
    """This is a table for a page. A long one has only its first rows written out; a script unpacks the rest."""

    titles: list[str]
    classes: list[str]
    rows: list[tuple[str, ...]]
    total: int
    data: str
    """The keys of each row by kind, and in a long table its cells by column."""
    note: str

    @classmethod
    def of(cls, table: ReportTable, **keys: Ints) -> "PageTable":
        columns, long = table.columns_in_words(), len(table) > WHOLE_TABLE_ROWS
        titles = [column.title for column in table.columns]
        classes = [f"{_CLASSES.get(c.kind, 'number')} {_NAMED.get(c.title, '')}".strip() for c in table.columns]
        if "assets" not in keys:
            classes = [name.replace("opens", "") for name in classes]
        rows = list(zip(*(column[: PAGE_ROWS if long else None] for column in columns), strict=True))
        data = {name: numbers.tolist() for name, numbers in keys.items()} | ({"columns": columns} if long else {})
        return cls(titles, classes, rows, len(table), packed(data), table.note)


@cache
def asset(name: str) -> Markup:
    """Return one of our own style sheets or scripts, to be put inline."""
    return Markup((TEMPLATES / name).read_text(encoding="utf-8"))


def inline_hashes(names: Iterable[str]) -> str:
    """Return the hashes by which a content security policy allows these inline style sheets and scripts."""
    return " ".join(
        f"'sha256-{base64.b64encode(hashlib.sha256(asset(name).encode()).digest()).decode()}'" for name in names
    )


def _flags(text: str) -> Markup:
    """Mark each option in a text as code, with its value, so that it stands out and stays on one line."""
    parts = re.split(f"({OPTION})", text)
    return Markup().join(
        Markup("<code>{}</code>").format(part) if place % 2 else part for place, part in enumerate(parts)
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
    pages.filters.update(amount=phrases.amount, duration=phrases.duration, flags=_flags)
    return pages


def write_page(template: str, stream: BinaryIO, **context: Any) -> None:
    stream.write(environment().get_template(template).render(context).encode(errors="replace"))
