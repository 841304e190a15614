"""Opens zipped workbooks within the size limit, and parses their XML without ever expanding an entity."""

import io
import zipfile
from collections.abc import Iterable, Iterator
from operator import itemgetter
from typing import Any
from xml.etree.ElementTree import Element, XMLPullParser
from xml.parsers import expat

from planner.common import limits
from planner.common.problems import refusal

CHUNK = 2**16
MOST_ELEMENTS = 2_000_000
"""At most so many XML elements are held at once, which bounds the memory that a file can take."""


def open_archive(content: bytes) -> zipfile.ZipFile:
    """Open a zipped workbook, and refuse one that would unpack to more than the limit."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    # zipfile stops at the size that an entry declares, so the declared sizes bound the work.
    if sum(entry.file_size for entry in archive.infolist()) > limits.UNPACKED_BYTES:
        raise refusal(
            "The workbook unpacks to more than 1 GB, which is the limit. Save the inventory sheet on its own."
        )
    return archive


def part_names(archive: zipfile.ZipFile) -> dict[str, str]:
    """Return each part's name by its proper form. Some writers use backslashes, or other capitals than their links."""
    return {name.lower().replace("\\", "/").lstrip("/"): name for name in archive.namelist()}


def _refuse_doctype(*_: object) -> None:
    raise refusal("The workbook holds an XML document type, which no spreadsheet writes. Save it again as .xlsx.")


def new_parser() -> expat.XMLParserType:
    """Return an XML parser that refuses a document type, which is the only place where entities can be declared."""
    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler = _refuse_doctype
    parser.buffer_text = True
    return parser


def closed_elements(chunks: Iterable[bytes]) -> Iterator[Element]:
    """Yield each element as it ends. A document type can only stand before the first, so the guard stops there."""
    guard = new_parser()
    parser: Any = XMLPullParser()
    begun: list[object] = []
    guard.StartElementHandler = lambda *_: begun.append(True)
    for chunk in chunks:
        if not begun:
            guard.Parse(chunk, False)
        parser.feed(chunk)
        yield from map(itemgetter(1), parser.read_events())
    parser.close()
    yield from map(itemgetter(1), parser.read_events())


def elements(archive: zipfile.ZipFile, part: str) -> list[tuple[str, str, dict[str, str]]]:
    """Return (parent, name, attributes) for each element of a small part, without namespace prefixes."""
    found: list[tuple[str, str, dict[str, str]]] = []
    path = [""]

    def start(tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(":")[2]
        found.append((path[-1], name, {key.rpartition(":")[2]: value for key, value in attributes.items()}))
        path.append(name)
        if len(found) > MOST_ELEMENTS:
            raise ValueError(f"{part} is too large")

    parser = new_parser()
    parser.StartElementHandler, parser.EndElementHandler = start, lambda _: path.pop()
    with archive.open(part) as stream:
        parser.ParseFile(stream)
    return found
