"""The least of [MS-XLSB] that makes a workbook, as no library writes the format."""

import struct
import zipfile

ERROR = object()
_RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def _varint(number):
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + _varint(number >> 7)


def _record(kind, body=b""):
    return _varint(kind) + _varint(len(body)) + body


def _text(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def _cell(column, cell):
    place = struct.pack("<II", column, 0)
    if cell is ERROR:
        return _record(3, place + b"\x07")
    return _record(6, place + _text(cell)) if isinstance(cell, str) else _record(5, place + struct.pack("<d", cell))


def _relation(kind, target):
    link = f'<Relationship Id="rId1" Type="{_RELATIONS}/{kind}" Target="{target}"/>'
    return f'<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">{link}</Relationships>'


def write_xlsb(path, rows):
    sheet = _record(129) + _record(148, struct.pack("<4I", 0, len(rows) - 1, 0, len(rows[0]) - 1)) + _record(145)
    for number, row in enumerate(rows):
        sheet += _record(0, struct.pack("<I", number) + bytes(13))
        sheet += b"".join(_cell(column, cell) for column, cell in enumerate(row) if cell is not None)
    bundle = _record(156, struct.pack("<II", 0, 1) + _text("rId1") + _text("Sheet"))
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("_rels/.rels", _relation("officeDocument", "xl/workbook.bin"))
        archive.writestr("xl/workbook.bin", _record(131) + _record(143) + bundle + _record(144) + _record(132))
        archive.writestr("xl/_rels/workbook.bin.rels", _relation("worksheet", "worksheets/sheet1.bin"))
        archive.writestr("xl/worksheets/sheet1.bin", sheet + _record(146) + _record(130))
    return path
