"""File formats, encodings, limits, and files that are not inventories."""

import zipfile

import pytest
import xlsxwriter
from odf.table import CoveredTableCell

import planner
from planner.common import limits
from tests.sheets.writers import WRITERS, ods_cell, read, rewrite_part, write_ods, write_xls, write_xlsx
from tests.sheets.xlsb import ERROR, write_xlsb
from tests.support import errors, write_csv

ROWS = [["id", "system", "duty", "max_period"], ["a", "North", 0.5, 100], ["b", None, 0.25, 200]]
SHEET = "xl/worksheets/sheet1.xml"


def merged_with_an_error(suffix, path):
    def in_xlsx(sheet):
        sheet.merge_cells("B2:B3")
        sheet["C3"] = "#DIV/0!"

    def in_xls(sheet):
        sheet.write_merge(1, 2, 1, 1, "North")
        sheet.row(2).set_cell_error(2, "#DIV/0!")

    if suffix != "ods":
        return write_xlsx(path, ROWS, in_xlsx) if suffix == "xlsx" else write_xls(path, ROWS, in_xls)
    first = ["a", ods_cell("North", numberrowsspanned=2), ods_cell(0.5, valuetype="percentage"), 100]
    return write_ods(path, [ROWS[0], first, ["b", CoveredTableCell(), ods_cell("#DIV/0!", formula="of:=1/0"), 200]])


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_merged_cell_speaks_for_its_rows_and_an_error_cell_is_never_a_blank(suffix, tmp_path):
    table = read(merged_with_an_error(suffix, tmp_path / f"in.{suffix}"))
    assert (table["system"].tolist(), table["duty"][0]) == (["North", "North"], 0.5)
    assert [(p.cell, "#DIV/0!" in p.message) for p in table.problems if p.severity == "error"] == [("C3", True)]


def test_xlsb_warns_of_blanks_because_they_may_be_errors(tmp_path):
    table = read(write_xlsb(tmp_path / "in.xlsb", [*ROWS[:2], ["b", "North", ERROR, 200]]))
    assert table["max_period"].tolist() == [100, 200]
    assert [p.cell for p in table.problems if "#DIV/0!" in p.message] == ["C3"]


def test_formula_is_read_only_if_it_was_saved_with_its_result(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "in.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["max_period", "service_time"])
        sheet.write_formula(1, 0, "=24*7", None, 168)
        sheet.write_formula(1, 1, "=1+1")
    assert read(path)["max_period"][0] == 168
    assert [problem.cell for problem in errors(path)] == ["B2"]


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("utf-8-sig", "Насос №1"),
        ("utf-16", "Насос"),
        ("utf-16-le", "Насос"),
        ("cp1252", "München"),
        ("cp1251", "Їжак насос"),
    ],
)
@pytest.mark.parametrize("delimiter", ",;\t|")
def test_text_file_keeps_its_names_in_any_encoding(delimiter, encoding, name, tmp_path):
    path = write_csv(tmp_path / "in.csv", [["name", "max_period"], [name, 100], ["a, b; c", 200]], delimiter, encoding)
    assert planner.plan(path).assets.name.tolist() == [name, "a, b; c"]


def test_stray_byte_spoils_only_its_own_word(tmp_path):
    (path := tmp_path / "in.csv").write_bytes("name,max_period\nНасос,100\n".encode() + b"Caf\xe9,200\n")
    result = planner.plan(path)
    assert (result.assets.name[0], "'Caf\ufffd'" in result.problems[0].message) == ("Насос", True)


def test_sep_line_names_the_delimiter_and_rows_keep_their_numbers(tmp_path):
    (path := tmp_path / "in.csv").write_text("sep=;\nid;max_period\na;x\n")
    assert errors(path)[0].cell == "B3"


@pytest.mark.parametrize("suffix", WRITERS)
def test_format_is_told_from_the_content(suffix, tmp_path):
    path = WRITERS[suffix](tmp_path / f"in.{suffix}", ROWS).rename(tmp_path / "export.dat")
    assert read(path)["max_period"].tolist() == [100, 200]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b"id,mtbf\n", "no rows"),
        (b"%PDF-1.7 ...", "PDF"),
        (b"PK\x03\x04 cut off here", "cut short"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
        (b"\x89PNG\r\n\x1a\n" + bytes(range(32)) * 9, "not a spreadsheet"),
        (b"<html><table></table></html>", "web page"),
        (b'id,mtbf\n"a,1\nb,2\nc,3\n', "quotation mark"),
    ],
)
def test_file_that_is_no_inventory_gets_one_line(content, words, tmp_path):
    (path := tmp_path / "in.xlsx").write_bytes(content)
    (problem,) = errors(path)
    assert words in problem.message


def test_entities_are_never_expanded(tmp_path):
    def with_entity(xml):
        return b'<!DOCTYPE w [<!ENTITY e "100">]>' + xml[xml.index(b"<worksheet") :].replace(b">100<", b">&e;<")

    assert (
        "document type" in errors(rewrite_part(write_xlsx(tmp_path / "in.xlsx", ROWS), SHEET, with_entity))[0].message
    )


def test_formatting_down_to_the_last_row_is_an_ordinary_file(tmp_path):
    filler = b"".join(b'<row r="%d"><c r="A%d" s="0"/></row>' % (row, row) for row in range(4, 1_048_577))
    path = write_xlsx(tmp_path / "in.xlsx", ROWS)
    rewrite_part(path, SHEET, lambda xml: xml.replace(b"</sheetData>", filler + b"</sheetData>"))
    assert read(path)["id"].tolist() == ["a", "b"]


def test_file_past_100_mb_is_refused(tmp_path):
    with (path := tmp_path / "in.csv").open("wb") as stream:
        stream.truncate(limits.FILE_BYTES + 1)
    assert errors(path)[0].message.startswith("The file is larger than 100 MB")


def test_workbook_that_unpacks_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 2**20)
    with zipfile.ZipFile(path := write_xlsx(tmp_path / "in.xlsx", ROWS), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/media/blank", bytes(2**20))
    assert "unpacks" in errors(path)[0].message


def test_more_than_a_million_rows_are_refused(tmp_path):
    (path := tmp_path / "in.csv").write_text("mtbf,mttr\n" + "9,1\n" * 1_000_200)
    assert "1,000,000 rows" in errors(path)[0].message
