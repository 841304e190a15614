"""A sheet whose table is written a column at a time. Cell by cell, that would take most of a large plan's time."""

import math
import re
from collections.abc import Callable, Sequence
from datetime import date, datetime, time, timedelta
from typing import Any
from xml.sax.saxutils import escape

import numpy as np
from xlsxwriter.worksheet import Worksheet

from planner.common.phrases import column_letter
from planner.sheets.cells import Cell, Styled, shown

DATE, MOMENT = "yyyy-mm-dd", "yyyy-mm-dd hh:mm"
_DAY_ZERO = np.datetime64("1899-12-30")
_UNSAFE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")
_PLAIN = re.compile(r"[!-%'-;=?-^`-~](?:[ -%'-;=?-^`-~]{0,1000}[!-%'-;=?-^`-~])?")
"""This is short ASCII text that needs no care: it has none of & < > _, and no space at either end."""
_CHUNK = 1_000  # rows, whose XML stays in the processor's cache; five times as many take 10 MB more
_CELL_UNITS = 32_767  # Excel counts UTF-16 units, of which an emoji takes two
_KEPT_UNITS = 32_700  # leaves room for the note

Tails = Callable[[slice], list[str]]
"""For some rows of a column, the XML of each cell after its address; '' for a blank."""


def serial(moments: Any) -> Any:
    """Return the numbers that Excel uses for these dates."""
    return (np.asarray(moments) - _DAY_ZERO) / np.timedelta64(1, "D")


def fit_to_cell(text: str) -> str:
    """Return text that a cell can hold. Text that is too long is cut between two characters, and says so."""
    text = text if text.isascii() else re.sub("[\ud800-\udfff]", "?", text)
    if 2 * len(text) <= _CELL_UNITS or len(encoded := text.encode("utf-16-le")) <= 2 * _CELL_UNITS:
        return text
    # Decoding drops the first half of a surrogate pair whose second half was cut off.
    return encoded[: 2 * _KEPT_UNITS].decode("utf-16-le", "ignore") + " … (cut: Excel's limit for a cell)"


def _styled(style: Any) -> str:
    return f' s="{style._get_xf_index()}"' if style else ""  # noqa: SLF001


def _text(text: str, style: str) -> str:
    """Return the XML of a cell that is always text, and never a formula or a link."""
    if _PLAIN.fullmatch(text):
        return f'{style} t="inlineStr"><is><t>{text}</t></is></c>'
    safe = _UNSAFE.sub(lambda sign: f"_x{ord(sign[0]):04X}_", escape(fit_to_cell(text)))
    space = ' xml:space="preserve"' if safe[:1].isspace() or safe[-1:].isspace() else ""
    return f'{style} t="inlineStr"><is><t{space}>{safe}</t></is></c>' if text else ""


def texts(values: Sequence[str], style: Any) -> Tails:
    own = _styled(style)

    def tails(rows: slice) -> list[str]:
        known = {text: _text(text, own) for text in set(values[rows])}
        return list(map(known.__getitem__, values[rows]))

    return tails


def numbers(values: np.ndarray, style: Any) -> Tails:
    own = _styled(style)

    def tails(rows: slice) -> list[str]:
        distinct, place = np.unique(values[rows], return_inverse=True)
        known = [f"{own}><v>{number:.16G}</v></c>" if math.isfinite(number) else "" for number in distinct.tolist()]
        return list(np.array(known, dtype=object)[place].tolist())

    return tails


def cells(values: Sequence[Cell], style_of: Callable[..., Any]) -> Tails:
    """Return the XML of the user's own cells, with the types and formats that they had."""

    def number(value: float, code: str | None) -> str:
        return f"{_styled(code and style_of(num_format=code))}><v>{value:.16G}</v></c>"

    def tail(cell: Cell) -> str:
        if type(cell) is float and math.isfinite(cell):  # by far the commonest
            return f"><v>{cell:.16G}</v></c>"
        if isinstance(cell, bool):
            return f' t="b"><v>{cell:d}</v></c>'
        if isinstance(cell, int | float) and math.isfinite(cell):
            return number(cell, cell.style.code if isinstance(cell, Styled) else None)
        if isinstance(cell, timedelta):
            return number(cell / timedelta(days=1), "[h]:mm:ss")
        if isinstance(cell, date) and cell.year > 1900:
            moment = datetime.combine(cell, cell.time() if isinstance(cell, datetime) else time())
            return number(serial(np.datetime64(moment)), MOMENT if moment.time() != time() else DATE)
        return _text(cell if isinstance(cell, str) else shown(cell), "")

    return list(map(tail, values)).__getitem__


class TableSheet(Worksheet):  # type: ignore[misc]
    """This sheet writes its table's rows itself and leaves the rest to XlsxWriter, whose private methods it uses."""

    dim_rowmax: int | None
    _body: tuple[range, list[Tails]] = (range(0), [])

    def set_body(self, rows: range, columns: list[Tails]) -> None:
        self._body = rows, columns
        self._check_dimensions(rows.stop - 1, len(columns) - 1)

    def _write_rows(self) -> None:
        rows, columns = self._body
        self.dim_rowmax = rows.start - 1 if rows else self.dim_rowmax
        super()._write_rows()
        for start in range(0, len(rows), _CHUNK):
            part = slice(start, start + _CHUNK)
            names = [f'{row + 1}"' for row in rows[part]]
            lines = [[f'<row r="{name}>' for name in names]]
            for place, tails in enumerate(columns):
                opening, found = f'<c r="{column_letter(place)}', tails(part)
                if all(found):  # the pieces of a full column are joined only once, with their row
                    lines += [[opening] * len(names), names, found]
                elif any(found):
                    lines.append([tail and f"{opening}{name}{tail}" for name, tail in zip(names, found, strict=True)])
            self.fh.write("</row>".join(map("".join, zip(*lines, strict=True))) + "</row>")
