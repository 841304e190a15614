"""Reads Excel's binary formats: xls through xlrd, which keeps errors and formats, and xlsb through calamine."""

import io
from datetime import date, datetime, time
from functools import partial
from typing import Any

from planner.common import limits
from planner.common.problems import refusal
from planner.sheets.cells import Cell, Fault
from planner.sheets.dates import EPOCH_1900, EPOCH_1904
from planner.sheets.files.formats import converter
from planner.sheets.files.sheet import TOP_ROWS, Sheet, Tab, too_many_rows


def xls_tabs(content: bytes) -> list[Tab]:
    """List the sheets of an xls workbook, and refuse one that has a password."""
    import xlrd

    protected = refusal("The workbook is protected by a password. Save a copy without one.")
    if "EncryptedPackage".encode("utf-16-le") in content:
        raise protected
    try:
        book = xlrd.open_workbook(
            file_contents=content,
            formatting_info=True,
            ragged_rows=True,
            logfile=io.StringIO(),
            ignore_workbook_corruption=True,  # some web applications list a sector twice, which Excel lets pass
        )
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise protected from None
        raise
    epoch = EPOCH_1904 if book.datemode else EPOCH_1900
    codes = {key: found.format_str or "" for key, found in book.format_map.items()}
    converters = [converter(codes.get(style.format_key, ""), epoch) for style in book.xf_list]

    def value(cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return Fault(xlrd.error_text_from_code.get(cell.value, "#N/A"))
        if cell.ctype == xlrd.XL_CELL_BOOLEAN or cell.value == "":
            return None if cell.value == "" else bool(cell.value)
        content = cell.value if cell.ctype == xlrd.XL_CELL_TEXT else float(cell.value)
        return convert(content) if (convert := converters[cell.xf_index]) else content

    def fill(source: Any, sheet: Sheet) -> None:
        sheet.epoch = epoch
        for number, row in enumerate(source.get_rows(), 1):
            _add(sheet, number, [value(cell) for cell in row])
        for first_row, end_row, first_column, end_column in source.merged_cells:
            sheet.merge(first_row + 1, end_row, first_column, end_column - 1)

    return [Tab(source.name, bool(source.visibility), partial(fill, source)) for source in book.sheets()]


def xlsb_tabs(content: bytes) -> list[Tab]:
    """List the sheets of an xlsb workbook, whose cells come without formats, errors or merges."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))

    def value(cell: object) -> Cell:
        if isinstance(cell, time):
            return datetime.combine(date.min, cell) - datetime.min
        return None if cell == "" else cell

    def fill(name: str, sheet: Sheet) -> None:
        sheet.values_only = True
        source = book.get_sheet_by_name(name)
        if source.height > limits.ROWS + TOP_ROWS:
            raise too_many_rows(name)
        first_row, first_column = source.start or (0, 0)
        for number, row in enumerate(source.to_python(nrows=10 * TOP_ROWS if sheet.top_only else None), first_row + 1):
            _add(sheet, number, [None] * first_column + [value(cell) for cell in row])

    return [
        Tab(found.name, found.visible != SheetVisibleEnum.Visible, partial(fill, found.name))
        for found in book.sheets_metadata
        if found.typ == SheetTypeEnum.WorkSheet
    ]


def _add(sheet: Sheet, number: int, cells: list[Cell]) -> None:
    if any(cell is not None for cell in cells):
        sheet.add(number, cells)
