"""Zipped workbooks: the size limit, and XML parsing that never expands an entity."""

import io
import zipfile
from xml.parsers import expat

from planner.common import limits
from planner.common.problems import refusal

CHUNK = 2**18


def open_archive(content: bytes) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(content))
    # zipfile stops at the size that an entry declares, so the declared sizes bound the work.
    if sum(entry.file_size for entry in archive.infolist()) > limits.UNPACKED_BYTES:
        raise refusal(
            "The workbook unpacks to more than 1 GB, which is the limit. Save the inventory sheet on its own."
        )
    return archive


def _refuse_doctype(*_: object) -> None:
    raise refusal("The workbook holds an XML document type, which no spreadsheet writes. Save it again as .xlsx.")


def new_parser() -> expat.XMLParserType:
    """Entities can only be declared in a document type, so refusing that turns their expansion off."""
    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler = _refuse_doctype
    parser.buffer_text = True
    return parser


def elements(archive: zipfile.ZipFile, part: str) -> list[tuple[str, str, dict[str, str]]]:
    """(parent, name, attributes) for each element of a small part, without namespace prefixes."""
    found: list[tuple[str, str, dict[str, str]]] = []
    path = [""]

    def start(tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(":")[2]
        found.append((path[-1], name, {key.rpartition(":")[2]: value for key, value in attributes.items()}))
        path.append(name)
        if len(found) > 2_000_000:
            raise ValueError(f"{part} is too large")

    parser = new_parser()
    parser.StartElementHandler, parser.EndElementHandler = start, lambda _: path.pop()
    with archive.open(part) as stream:
        parser.ParseFile(stream)
    return found
