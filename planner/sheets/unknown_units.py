"""Mends the units in the column beside a period's number, where they would be misread or are not understood."""

import re
from collections.abc import Collection

from planner.sheets.cells import Cell, is_blank, shown
from planner.sheets.languages import topics_of, words_of
from planner.sheets.layout import Grid, cells_of, with_cells
from planner.sheets.profiles import Profile, Profiles

_NUMBER = re.compile(r"[\d.,]+")
_INDONESIAN_UNITS = {"mgg", "bln", "thn"}  # weeks, months and years
_MOST_UNITS = 8  # distinct cells; days, weeks, months, years and a few meters


def _texts(grid: Grid, profile: Profile) -> list[str]:
    return ["" if is_blank(text := shown(cell)) else text for cell in cells_of(grid.columns[profile.index])]


def _are_unknown_units(period: Profile, units: Profile) -> bool:
    titled = period.speaks_of("period") and not period.speaks_of("unit") and units.speaks_of("unit")
    if not titled or period.header_units or not period.holds_numbers or units.holds_units:
        return False
    # Under a bare 'Unit', longer words and the letter B are parts of the site.
    letters = all(len(text) == 1 and text != "B" for text in units.counts) and len(words_of(period.header)) == 1
    few_words = 1 < len(units.counts) <= _MOST_UNITS and all(map(str.isalpha, units.counts))
    return few_words and (letters or units.speaks_of("period"))


def with_unknown_units_in_periods(grid: Grid, profiles: Profiles, chosen: Collection[int]) -> Grid:
    """Write '3' beside 'J' as '3 J', where the units are not understood. Each is then asked about as a period."""
    for index in (index for index, header in enumerate(grid.headers[:-1]) if "period" in topics_of(header)):
        period, units = profiles[index], profiles[index + 1]
        if period.index not in chosen and _are_unknown_units(period, units):
            pairs = zip(_texts(grid, period), _texts(grid, units), strict=True)
            cells: list[Cell] = [f"{text} {unit}".strip() if _NUMBER.fullmatch(text) else text for text, unit in pairs]
            return with_cells(grid, period.index, cells)
    return grid


def with_indonesian_days(grid: Grid, profiles: Profiles) -> Grid:
    """Read 'Hr' as hari, which is days, where it stands among the Indonesian short forms of other units."""
    for units in (profiles[index] for index, header in enumerate(grid.headers) if "unit" in topics_of(header)):
        if "hr" in (forms := set(map(str.lower, units.counts))) and forms & _INDONESIAN_UNITS:
            cells = ("days" if shown(cell).lower() == "hr" else cell for cell in cells_of(grid.columns[units.index]))
            grid = with_cells(grid, units.index, list(cells))
    return grid
