import openpyxl
import pytest

from tests.reading.following import result_of, rows_of
from tests.support import write_csv


@pytest.fixture
def planned(tmp_path):
    def planned(text, *options, answers=None):
        return result_of("plan", write_csv(tmp_path / "list.csv", rows_of(text)), *options, answers=answers)

    return planned


@pytest.fixture
def book(tmp_path):
    def book(**sheets):
        workbook = openpyxl.Workbook()
        workbook.remove(workbook.active)
        for name, text in sheets.items():
            sheet = workbook.create_sheet(name.replace("_", " "))
            for row in rows_of(text):
                sheet.append([int(cell) if cell.isdecimal() else cell or None for cell in row])
        workbook.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return book
