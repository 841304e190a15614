"""Files as other programs export them, and the same files damaged."""

import io
import quopri
import random
import re
import zipfile
from contextlib import suppress
from datetime import date

import pytest
import xlsxwriter
from odf import opendocument, table

import planner
from planner.sheets.files import ods
from tests.sheets.writers import ods_cell, read, rewrite_part, write_ods, write_xlsx
from tests.support import START, errors, write_csv

SHEET = "xl/worksheets/sheet1.xml"
ROWS = [["id", "system", "max_period"], ["a", "Süd", 100], ["b", "Süd", 200.5]]
RULED = """19.12.2026   Dynamic List Display   1
-----------------------------------
|id |Note    |system|max_period|
|---------------------------------|
|a  |"2 | 3  |Süd   |   100,00 |
-----------------------------------
19.12.2026   Dynamic List Display   2
-----------------------------------
|id |Note    |system|max_period|
|b  |        |Süd   |   200,50 |
|*  |        |      |   300,50 |
-----------------------------------
"""
MARKDOWN = "```\n| id | system | max_period |\n|:--|---|--:|\n| a | Süd | 100 |\n| b | Süd | 200.5 |\n```\n"
HTML = """<html><head><meta charset="windows-1252"><style>td {}</style><script>x = "<td>no</td>"</script></head>
<table><tr><td colspan=3>Export</table><TABLE><tr><th>id<th>system<th>max_period
<tr><td>a&nbsp;</td><td rowspan="2"><b>S&uuml;d</b></td><td x:num>100</td></tr>
<tr><td>b</td><td x:num="200.5">201</td></tr></table>"""
MHTML = (
    'MIME-Version: 1.0\nContent-Type: multipart/related; boundary="x"\n\n--x\n'
    'Content-Transfer-Encoding: quoted-printable\nContent-Type: text/html; charset="utf-8"\n\n'
    f"{quopri.encodestring(HTML.replace('&uuml;', 'ü').encode()).decode()}\n--x--\n"
)
XML = """<?xml version="1.0"?><?mso-application progid="Excel.Sheet"?>
<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet" xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
<Styles><Style ss:ID="k"><NumberFormat ss:Format="0.0,&quot; kh&quot;"/></Style></Styles>
<Worksheet ss:Name="Cover"><Table><Row><Cell><Data ss:Type="String">Export</Data></Cell></Row></Table></Worksheet>
<Worksheet ss:Name="Assets"><Table><Column ss:Width="9"/>
<Row ss:Index="3"><Cell><Data ss:Type="String">id</Data></Cell><Cell><Data ss:Type="String">system</Data></Cell>
<Cell><Data ss:Type="String">max_period</Data></Cell></Row>
<Row><Cell><Data ss:Type="String">a</Data><Comment><Data>no</Data></Comment></Cell>
<Cell ss:MergeDown="1"><Data ss:Type="String">Süd</Data></Cell>
<Cell><Data ss:Type="DateTime">1900-01-04T04:00:00.000</Data></Cell></Row>
<Row><Cell><Data ss:Type="String">b</Data></Cell>
<Cell ss:Index="3" ss:StyleID="k"><Data ss:Type="Number">200.5</Data></Cell></Row>
</Table></Worksheet></Workbook>"""
FENCED = "```csv\nid,system,max_period\na,Süd,100\nb,Süd,200.5\n```\n"
TEXTS = {"ruled": RULED, "fenced": FENCED, "markdown": MARKDOWN, "html": HTML, "mhtml": MHTML, "xml": XML}


def assert_whole(path):
    found = read(path)
    assert [problem for problem in found.problems if problem.severity == "error"] == []
    assert [found[name].tolist() for name in ROWS[0]] == [["a", "b"], ["Süd", "Süd"], pytest.approx([100, 200.5])]


@pytest.mark.parametrize(
    ("kind", "encoding"), [*((kind, "utf-8") for kind in TEXTS), ("html", "utf-16"), ("xml", "utf-16")]
)
def test_export_is_read_whatever_its_name(kind, encoding, tmp_path):
    (path := tmp_path / "export.xls").write_text(TEXTS[kind], encoding)
    assert_whole(path)


def repacked(path, rename=lambda name: name, change=lambda content: content):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(rename(name), change(content))
    return path


@pytest.mark.parametrize(("write", "name"), [(write_xlsx, "in.xlsx"), (write_ods, "in.ods")])
def test_backslashes_in_zip_names(write, name, tmp_path):
    assert_whole(repacked(write(tmp_path / name, ROWS), rename=lambda name: name.replace("/", "\\")))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (rb"schemas.openxmlformats.org/spreadsheetml/2006/main", b"purl.oclc.org/ooxml/spreadsheetml/main"),
        (rb"<fonts ", b'<fonts unheard="of" '),
        (rb'<dimension ref="[^"]*"', b'<dimension ref="A1"'),
        (rb"</sheetData>", b'</sheetData><dataValidations><dataValidation type="odd"/></dataValidations>'),
        (rb' r="[A-Z]*\d+"', b""),
        (rb't="n"><v>100</v>', b't="inlineStr"><v>100</v><is><t>100</t></is>'),
        (rb't="n"><v>100</v>', b't="inlineStr"><v>100</v>'),
        (rb"<t>a</t>", b'<r><rPr><family val="99"/></rPr><t>a</t></r><rPh sb="0" eb="1"><t>x</t></rPh>'),
    ],
)
def test_workbook_from_a_careless_writer(old, new, tmp_path):
    before = repacked(path := write_xlsx(tmp_path / "in.xlsx", ROWS)).stat().st_size
    assert repacked(path, change=lambda xml: re.sub(old, new, xml)).stat().st_size != before
    assert_whole(path)


@pytest.mark.parametrize(("result", "refused"), [(b"", ["C2"]), (b"<v></v>", [])])
def test_formula_of_text_needs_a_result_even_an_empty_one(result, refused, tmp_path):
    def change(xml):
        return xml.replace(b't="n"><v>100</v>', b't="str"><f>15*2</f>' + result)

    problems = read(rewrite_part(write_xlsx(tmp_path / "in.xlsx", ROWS), SHEET, change)).problems
    assert [problem.cell for problem in problems if problem.kind == "unsaved"] == refused


def test_totals_row_of_a_table_is_no_asset_in_any_language(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "in.xlsx") as book:
        columns = [{"header": "id", "total_string": "Итог"}, {"header": "system"}]
        columns.append({"header": "max_period", "total_function": "max", "total_value": 200.5})
        book.add_worksheet().add_table("B3:D6", {"data": ROWS[1:], "columns": columns, "total_row": True})
    assert_whole(path)


def test_error_that_an_ods_stores_as_0(tmp_path):
    rows = [["max_period", "service_time"], [100, ods_cell("#DIV/0!", valuetype="float", value=0)]]
    assert [problem.cell for problem in errors(write_ods(tmp_path / "in.ods", rows))] == ["B2"]


def test_ods_of_many_sheets_is_parsed_at_most_twice(tmp_path, monkeypatch):
    book, parsed, parse = opendocument.OpenDocumentSpreadsheet(), [], ods._Document.parse
    for number in range(60):
        book.spreadsheet.addElement(sheet := table.Table(name=f"S{number}"))
        for row in [ROWS[0], *([f"a{n}", "x", 9] for n in range(150))] if number == 40 else [["Note"], ["text"]]:
            sheet.addElement(line := table.TableRow())
            for cell in row:
                line.addElement(ods_cell(cell))
    book.save(str(tmp_path / "in.ods"))
    monkeypatch.setattr(
        ods._Document, "parse", lambda self, part, start: (parsed.append(part), parse(self, part, start))
    )
    assert (len(read(tmp_path / "in.ods")), parsed.count("content.xml")) == (150, 2)


@pytest.mark.parametrize("cell", ["XFD1", "XFD2", "XFD3000", "XFD9000"])
def test_stray_value_in_the_last_column_brings_no_other_columns(cell, tmp_path):
    def stray(sheet):
        sheet.insert_rows(3000)
        sheet[cell] = "x"

    found = read(write_xlsx(tmp_path / "in.xlsx", [["id", "max_period"], *([n, 9] for n in range(4000))], stray))
    assert (len(found), found.invalid().any(), set(found.grid.letters) <= {"A", "B", "XFD"}) == (4000, False, True)


def test_text_file_padded_to_the_last_column(tmp_path):
    rows = [[*row, *[""] * 16_380, "x" if row[0] == "a" else ""] for row in ROWS]
    assert_whole(path := write_csv(tmp_path / "in.csv", rows))
    assert read(path).grid.letters == ["A", "B", "C", "XFD"]


def test_very_long_cell_is_read(tmp_path):
    assert_whole(write_csv(tmp_path / "in.csv", [[*row, "note, " * 30_000] for row in ROWS]))


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ('[{"id": "a", "mtbf": 5}]', "JSON"),
        ('{\n "assets": []\n}', "JSON"),
        ("assets:\n  - id: a\n    mtbf: 5\n", "YAML"),
        ("# fleet\n---\n- id: a\n  tags: [x, y]\n", "YAML"),
    ],
)
def test_json_and_yaml_are_refused_by_name(text, name, tmp_path):
    (path := tmp_path / "in.txt").write_text(text)
    assert [problem.message.split(",")[0] for problem in errors(path)] == [f"The file is {name}"]


NAMES = {
    "gbk": ["水泵", "冷却风机", "空气压缩机", "主变压器"],
    "big5": ["水泵", "冷卻風機", "空氣壓縮機", "主變壓器"],
    "cp932": ["ポンプ", "冷却ファン", "空気圧縮機", "変圧器"],
    "euc_jp": ["ポンプ", "冷却ファン", "空気圧縮機", "変圧器"],
    "cp949": ["펌프", "냉각 팬", "공기 압축기", "변압기"],
    "cp1250": ["Łożysko", "Sprężarka", "Przekładnia", "Zawór główny"],
    "windows-1250": ["Čerpadlo", "Převodovka", "Výměník", "Ložisko"],
    "iso8859_2": ["Łożysko", "Sprężarka śrubowa", "Przekładnia", "Wąż"],
    "cp1251": ["Насос №1", "Їжак", "ТО-2 двигуна", "кВт"],
    "windows-1251": ["Насос", "НАСОС", "Компрессор ёмкости", "ТО"],
    "cp1252": ["München", "Málaga", "Tromsø", "Crème 5 m³ £20"],
    "latin-1": ["Chaudière", "Général", "Pompe à eau", "Façade"],
}


@pytest.mark.parametrize("encoding", NAMES)
def test_legacy_encoding_is_detected_with_a_warning(encoding, tmp_path):
    rows = [{"name": name, "max_period": "30d"} for name in NAMES[encoding]]
    result = planner.plan(write_csv(tmp_path / "in.csv", rows, encoding=encoding))
    assert (result.assets.name.tolist(), "--encoding" in result.problems[0].message) == (NAMES[encoding], True)


def mutated(content, chance):
    pieces = [
        b"<",
        b">",
        b'"',
        b"|",
        b"\n",
        b"\0",
        b"\xff",
        b"-",
        b"9" * 30,
        b"0",
        b"1e999",
        b"nan",
        b"&#0;",
        b";",
        b"[",
    ]
    for _ in range(chance.randint(1, 3)):
        marks = [found.span() for found in re.finditer(rb'\d+|"[^"<>]*"|<[^<>]*>|\w+|\W', content)]
        (start, end), (first, last) = chance.choice(marks), chance.choice(marks)
        content = content[:start] + chance.choice([b"", chance.choice(pieces), content[first:last]]) + content[end:]
    return content


@pytest.mark.parametrize("kind", [*TEXTS, "csv", "xlsx", "ods"])
def test_damaged_file_gives_a_plan_or_an_inventory_error(kind, tmp_path):
    rows = [[*row, day] for row, day in zip(ROWS, ["last_service", date(2026, 12, 30), "30.12.2026"], strict=True)]

    def dress(sheet):
        sheet["C2"].number_format = '[<500]0.0" h";#,##0,"kh"'
        sheet.merge_cells("B2:B3")

    path, chance, planned = tmp_path / "in.dat", random.Random(kind), 0
    make = {"csv": write_csv, "ods": write_ods, "xlsx": lambda path, rows: write_xlsx(path, rows, dress)}.get(kind)
    whole = make(path, rows).read_bytes() if make else TEXTS[kind].encode()
    for _ in range(200):
        path.write_bytes(whole)
        if zipfile.is_zipfile(io.BytesIO(whole)):
            part = "content.xml" if kind == "ods" else chance.choice([SHEET, SHEET, "xl/styles.xml", "xl/workbook.xml"])
            rewrite_part(path, part, lambda xml: mutated(xml, chance))
        else:
            path.write_bytes(mutated(whole, chance))
        with suppress(planner.InventoryError):
            planned += len(planner.plan(path, start=START, horizon="20d").assets) > 0
    assert 0 < planned < 200
