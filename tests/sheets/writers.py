"""Writes tables in every format with other libraries than the reader's, and reads them back as fields."""

import zipfile
from datetime import date

import openpyxl
import xlwt
from odf import opendocument, table, text

from planner.pipeline import load_inputs
from planner.replan.request import request_of
from planner.sheets.source import as_source
from tests.support import START, write_csv


def read(path, **settings):
    return load_inputs(as_source(path), request_of({"start": START} | settings)).inventory.table


def write_xlsx(path, rows, edit=lambda sheet: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    edit(book.active)
    book.save(path)
    return path


def write_xls(path, rows, edit=lambda sheet: None):
    book, day = xlwt.Workbook(), xlwt.easyxf(num_format_str="DD/MM/YYYY")
    sheet = book.add_sheet("Sheet", cell_overwrite_ok=True)
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            sheet.write(number, column, cell, *([day] if isinstance(cell, date) else []))
    edit(sheet)
    book.save(str(path))
    return path


def ods_cell(cell, **attributes):
    if isinstance(cell, date):
        attributes = {"valuetype": "date", "datevalue": cell.isoformat()} | attributes
    elif isinstance(cell, int | float):
        attributes = {"valuetype": "float", "value": cell} | attributes
    made = table.TableCell(**attributes)
    if cell is not None:
        made.addElement(text.P(text=str(cell)))
    return made


def write_ods(path, rows):
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Sheet")
    for row in rows:
        sheet.addElement(line := table.TableRow())
        for cell in row:
            line.addElement(cell if hasattr(cell, "qname") else ods_cell(cell))
    book.spreadsheet.addElement(sheet)
    book.save(str(path))
    return path


def rewrite_part(path, part, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, change(content) if name == part else content)
    return path


WRITERS = {
    "xlsx": write_xlsx,
    "xlsm": write_xlsx,
    "xls": write_xls,
    "ods": write_ods,
    "csv": write_csv,
    "tsv": lambda path, rows: write_csv(path, rows, "\t", "utf-16"),
}
