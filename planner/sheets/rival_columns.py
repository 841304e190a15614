"""Ranks several columns whose headers name the same field, by how well their cells fit it."""

from planner.sheets.cells import CellError, is_blank, is_zero_or_empty, shown
from planner.sheets.headers import Match, header_unit
from planner.sheets.layout import Grid, cells_of
from planner.sheets.numbers import Spelling
from planner.sheets.schema import DATE
from planner.sheets.values import Context
from planner.sheets.whichever_first import read_whichever_first

_SAMPLE = 1000  # rows, by which two columns that claim one field are compared


def count_fitting_cells(grid: Grid, index: int, match: Match, rows: int | None = _SAMPLE) -> tuple[int, int]:
    """Count the cells of a column that fit a field, and those that do not."""
    cells = [cell for cell in cells_of(grid.columns[index][:rows]) if not is_blank(shown(cell))]
    if match.field.whichever_first:  # where a 0 says that another measure counts
        cells = [cell for cell in cells if not is_zero_or_empty(shown(cell))]
    try:
        unit = header_unit(match.field, match.unit_text, "uk") if match.field.kind.dimensions else None
    except CellError:
        return 0, len(cells)
    bad = len(read_whichever_first(cells, match.field, Context(unit, Spelling("."), "dmy")).faults) if cells else 0
    if match.field.kind is DATE and bad:
        bad = min(bad, len(read_whichever_first(cells, match.field, Context(date_order="mdy")).faults))
    return len(cells) - bad, bad


def rank_claims(grid: Grid, claims: list[tuple[int, Match]]) -> list[tuple[int, Match]]:
    """Order the claims to one field: what the first release read, what mostly fits, the header, then the cells."""
    if sum(match.later for _, match in claims) < 2:
        return sorted(claims, key=lambda claim: claim[1].rank)

    def merit(claim: tuple[int, Match]) -> tuple[bool, bool, int, int]:
        good, bad = count_fitting_cells(grid, *claim) if claim[1].later else (0, 0)
        return claim[1].later, good <= bad, claim[1].rank, -good

    return sorted(claims, key=merit)
