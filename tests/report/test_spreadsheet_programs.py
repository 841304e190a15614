"""What Excel and LibreOffice ask of a workbook and of the program that replaces one."""

import openpyxl
import pytest

from planner.report.workbook.body import fit_to_cell
from tests.support import SAMPLES, every, plan, run

WRENCH = "\N{WRENCH}"  # two UTF-16 units


def units(text):
    return sum(2 if ord(sign) > 0xFFFF else 1 for sign in text)


@pytest.mark.parametrize(
    "text", ["a" * 32_767, "ж" * 32_767, WRENCH * 16_383 + "a"], ids=["ascii", "cyrillic", "emoji"]
)
def test_text_is_whole_up_to_the_limit_and_cut_one_unit_beyond(text):
    assert fit_to_cell(text) == text
    assert "(cut" in fit_to_cell(text + "a")


@pytest.mark.parametrize("lead", ["", "a"], ids=["between pairs", "inside a pair"])
def test_cell_is_cut_between_two_characters(lead, tmp_path):
    (path,) = plan([every("30d", id="pump", name=lead + WRENCH * 20_000)]).write(tmp_path, "xlsx")
    cells = [cell for sheet in openpyxl.load_workbook(path) for row in sheet.values for cell in row]
    assert max(units(cell) for cell in cells if isinstance(cell, str)) <= 32_767
    kept, _, note = fit_to_cell(lead + WRENCH * 20_000).partition(" … ")
    assert (set(kept.removeprefix(lead)), note) == ({WRENCH}, "(cut: Excel's limit for a cell)")
    assert units(kept) > 32_000
    assert f"{kept} … {note}" in cells


@pytest.mark.parametrize("name", ["schedule.xlsx", "schedule.csv"])
def test_file_that_is_open_in_libreoffice_is_not_replaced(name, tmp_path):
    (tmp_path / name).write_text("open")
    (lock := tmp_path / f".~lock.{name}#").touch()
    command = ["plan", SAMPLES / "three_assets.xlsx", "-o", tmp_path, "--format", "json,xlsx,csv"]
    refused = run(*command)
    assert refused.exit_code == 2
    assert "is open in LibreOffice" in refused.stderr
    assert f"delete {lock}" in refused.stderr
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {name: "open", lock.name: ""}
    lock.unlink()
    assert run(*command).exit_code == 0
