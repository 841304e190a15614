"""Reads a fleet in which some assets count distance and others hours, with a column of readings for each."""

from planner.inventory.survey.meters import METERS, meter_unit
from planner.sheets.cells import Cell, is_blank, is_zero_or_empty, shown
from planner.sheets.column_options import IGNORE
from planner.sheets.languages import words_of
from planner.sheets.layout import cells_of, with_cells
from planner.sheets.profiles import Profile, unit_named
from planner.sheets.survey import Survey


def _figures(survey: Survey, profile: Profile) -> list[Cell]:
    """Return a column's cells, with None for a blank or a 0."""
    cells = cells_of(survey.grid.columns[profile.index])
    return [None if is_blank(text := shown(cell)) or is_zero_or_empty(text) else cell for cell in cells]


def _are_twins(survey: Survey, one: Profile, other: Profile) -> bool:
    """Tell whether two columns are such as 'Current miles' and 'Current hours', and no row has a figure in both."""
    own, others = ([word for word in words_of(p.header) if not unit_named(word)] for p in (one, other))
    units = {meter_unit(one), meter_unit(other)}
    if own != others or units not in ({"hours", "km"}, {"hours", "miles"}):
        return False
    return not any(map(all, zip(_figures(survey, one), _figures(survey, other), strict=True)))


def _join_readings(survey: Survey, own: Profile, twin: Profile) -> None:
    """Put the twin's readings into the column that is read, each with its unit."""
    unit = meter_unit(twin).replace("hours", "operating hours")
    pairs = zip(_figures(survey, own), _figures(survey, twin), strict=True)
    cells = [f"{shown(other)} {unit}" if other else cell for cell, other in pairs]
    survey.grid = with_cells(survey.grid, own.index, cells)
    survey.take(twin, IGNORE)
    survey.say(twin, f"Where {own} has no reading, the one under {twin} was taken.")


def join_twin_meters(survey: Survey) -> None:
    """Give each row the readings of its own meter. A use a day by the other meter is then blank, and not 0."""
    for own in filter(None, map(survey.column, METERS)):
        others = (profile for profile in survey.profiles if profile.index not in survey.mapper.chosen)
        if twin := next((p for p in others if _are_twins(survey, own, p) and any(_figures(survey, p))), None):
            _join_readings(survey, own, twin)
            survey.findings.hours_run = True
    usage, duty = survey.column("usage_per_day"), survey.column("duty")
    if usage and duty and _are_twins(survey, usage, duty):
        for profile in (usage, duty):
            survey.grid = with_cells(survey.grid, profile.index, _figures(survey, profile))
