"""A number means what its cell shows."""

import csv
import random
from pathlib import Path

import pytest
import xlwt

from tests.sheets.writers import ods_cell, read, write_ods, write_xlsx

WORDS = {
    " h": 1,
    " hrs": 1,
    " days": 24,
    "d": 24,
    " week(s)": 168,
    " months": 730,
    " year(s)": 8760,
    " kh": 1000,
    "": 1,
}


def random_section(chance):
    """A section of a format, and the hours that it shows for each unit of a cell's value."""
    words, commas = chance.choice(list(WORDS)), chance.choice([0, 0, 1, 2])
    digits = chance.choice(["0", "0.00", "#,##0", "#,##0.0", "000", "#.##", "?0.0#"]) + "," * commas
    if not commas and chance.random() < 0.2:
        digits = chance.choice(["General", "0.00E+00"])
    after = chance.choice([f'"{words}"', "".join(f"\\{sign}" for sign in words)])
    before = chance.choice(["", "[Blue]", "_(", '"every "' if words else ""])
    return before + digits + after + chance.choice(["", "_)"]), WORDS[words] / 1000**commas


def random_cell(chance):
    """A value, a format, and the hours that they show."""
    value = round(10 ** chance.uniform(2, 7), chance.choice([0, 2]))
    (one, first), (two, second), (three, third) = (random_section(chance) for _ in range(3))
    code, hours = chance.choice([
        (one, first),
        (f'{one};{two};"-";@', first),
        (f"[>=30000]{one};{two}", first if value >= 30_000 else second),
        (f"[<1000]{one};[<1000000]{two};{three}", first if value < 1000 else second if value < 1e6 else third),
    ])  # fmt: skip
    return value, code, value * hours


def write_formatted(path, header, cells):
    """Each cell is a value and its format."""
    if path.suffix == ".xlsx":

        def dress(sheet):
            for row, (_, code) in enumerate(cells, 2):
                sheet.cell(row, 1).number_format = code

        return write_xlsx(path, [[header, "type"], *([value, "x"] for value, _ in cells)], dress)
    sheet = (book := xlwt.Workbook()).add_sheet("Sheet")
    for row, (value, code) in enumerate([(header, "General"), *cells]):
        sheet.write(row, 0, value, xlwt.easyxf(num_format_str=code))
        sheet.write(row, 1, "x" if row else "type")
    book.save(str(path))
    return path


@pytest.mark.parametrize("suffix", ["xlsx", "xls"])
@pytest.mark.parametrize("seed", range(5))
def test_value_under_a_random_format_is_read_as_shown(seed, suffix, tmp_path):
    chance = random.Random(seed)
    cells = [random_cell(chance) for _ in range(150)]
    table = read(write_formatted(tmp_path / f"in.{suffix}", "max_period", [cell[:2] for cell in cells]))
    assert table["max_period"].tolist() == pytest.approx([hours for _, _, hours in cells], rel=1e-12)


def test_reading_agrees_with_what_libreoffice_shows(tmp_path):
    """shown.csv has cells from ``random_cell`` with the text that LibreOffice 7.4 made of them."""
    with Path(__file__).with_name("shown.csv").open(encoding="utf-8", newline="") as stream:
        cells = [(float(value), code, text) for value, code, text in list(csv.reader(stream))[1:]]
    formatted = read(write_formatted(tmp_path / "in.xlsx", "max_period", [cell[:2] for cell in cells]))["max_period"]
    typed = read(write_xlsx(tmp_path / "typed.xlsx", [["max_period"], *([cell[2]] for cell in cells)]), decimal=".")
    rows = [["max_period"], *([ods_cell(text, valuetype="float", value=value)] for value, _, text in cells)]
    assert len(cells) >= 100
    assert formatted.tolist() == pytest.approx(typed["max_period"].tolist(), rel=0.005)  # three digits are shown
    assert read(write_ods(tmp_path / "in.ods", rows))["max_period"].tolist() == pytest.approx(formatted.tolist())


IDS = [
    (7, '"P-"General', "P-7"),
    (120, "00000_)", "00120"),
    (120, "[Blue]00000", "00120"),
    (12345, "000\\-00", "123-45"),
    (1.1, "0.00", "1.10"),
    (42, '[<100]"A"000;"B"0', "A042"),
    (5, '0"/B"', "5/B"),
]


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_id_reads_as_shown(suffix, tmp_path):
    if suffix == "ods":
        rows = [[ods_cell(text, valuetype="float", value=value)] for value, _, text in IDS]
        path = write_ods(tmp_path / "in.ods", [["id"], *rows])
    else:
        path = write_formatted(tmp_path / f"in.{suffix}", "id", [cell[:2] for cell in IDS])
    assert [code.partition(" [row")[0] for code in read(path)["id"]] == [text for _, _, text in IDS]


@pytest.mark.parametrize(
    ("field", "value", "code", "text", "expected"),
    [
        ("false_reject", 0.5, '0.0"%"', "0.5%", 0.005),
        ("false_reject", 0.5, "0.0\\%", "0.5%", 0.005),
        ("mtbf", 50_000, '#,##0," kh"', "50 kh", 50_000),
        ("mtbf", 1, '[=1]"Monthly";0', "Monthly", 730),
        ("failure_rate", 5000, '"1/"0', "1/5000", 2e-4),
        ("failure_rate", 2e-3, '0.0E+00" per 1000 h"', "2.0E-03 per 1000 h", 2e-6),
        ("repair_time", 130, '0"h "00"min"', "1h 30min", 1.5),
        ("service_cost", 0, '_("$"* #,##0.00_);_("$"* \\(#,##0.00\\);_("$"* "-"??_);_(@_)', "$-", 0),
        ("service_cost", 1200.5, '_("$"* #,##0.00_);_("$"* \\(#,##0.00\\);_("$"* "-"??_);_(@_)', "$1,200.50", 1200.5),
        ("service_cost", 1200, '"R$"\\ #,##0', "R$ 1.200", 1200),
        ("service_cost", 1200, "#,##0\\ [$Ft-40E]", "1 200 Ft", 1200),
        ("service_cost", 1200, '0.0,"k€"', "1,2k€", 1200),
        ("mtbf", 5, '0" fortnights"', "5 fortnights", None),
        ("repair_time", 5, '0" km"', "5 km", None),
        ("repair_time", 5, '0" m"', "5 m", None),
        ("repair_time", -5, "0;[Red]0", "5", None),
    ],
)
def test_unit_in_a_format_is_read_or_refused_and_never_dropped(field, value, code, text, expected, tmp_path):
    cell = ods_cell(text, valuetype="currency" if field == "service_cost" else "float", value=value)
    paths = [write_formatted(tmp_path / f"in.{suffix}", field, [(value, code)]) for suffix in ("xlsx", "xls")]
    for table in map(read, [*paths, write_ods(tmp_path / "in.ods", [[field, "type"], [cell, "x"]])]):
        refused = [problem.cell for problem in table.problems if problem.severity == "error" and problem.cell]
        assert refused == ["A2"] if expected is None else table[field][0] == pytest.approx(expected)


def test_thousands_that_nothing_names_are_taken_as_shown_with_a_warning(tmp_path):
    bare, named = (
        read(write_formatted(tmp_path / "in.xlsx", header, [(50_000, "#,##0,")]))
        for header in ("MTBF", "MTBF (1000 h)")
    )
    assert (bare["mtbf"][0], named["mtbf"][0]) == (50, 50_000)
    assert [[p.cell for p in table.problems if "format shows 50," in p.message] for table in (bare, named)] == [
        ["A2"],
        [],
    ]


def test_words_around_text_count_too(tmp_path):
    assert read(write_formatted(tmp_path / "in.xlsx", "max_period", [("2", '@" weeks"')]))["max_period"][0] == 336
