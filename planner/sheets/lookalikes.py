"""Finds columns whose cells look like a field that no header names. They are only ever suggested."""

import numpy as np

from planner.sheets.cells import shown
from planner.sheets.field_values import is_filled
from planner.sheets.languages import topics_of
from planner.sheets.layout import Grid, cells_of
from planner.sheets.profiles import flag_in
from planner.sheets.reading import Reading
from planner.sheets.schema import CHOICE, DATE, DURATION, LIFE, TEXT, Field
from planner.sheets.values import Context
from planner.sheets.whichever_first import read_whichever_first

_SAMPLE = 200  # rows, which are enough for a suggestion
_MOST = 4  # columns, so that the user has a short choice
_FEW_VALUES = 12  # a site has no more codes than this for one choice
_MOSTLY = 0.7  # of the cells, which allows for remarks among them


def lookalikes(grid: Grid, unread: list[Reading], spec: Field) -> list[tuple[Reading, bool]]:
    """Return the columns that could be a field, each with whether that is plain, as for 'Monthly' but not for 30."""
    found = []
    for reading in unread if spec.kind is not TEXT else []:
        cells = [cell for cell in cells_of(grid.columns[grid.letters.index(reading.letter)][:_SAMPLE]) if shown(cell)]
        topics = topics_of(reading.header)
        if not cells or (spec.kind is LIFE and "period" in topics) or (spec.kind is DATE and topics):
            continue
        values = read_whichever_first(cells, spec, Context(date_order="dmy" if spec.kind is DATE else None))
        understood = is_filled(values.data)
        if spec.name == "event" and all(flag_in(shown(cell)) is not None for cell in cells):
            continue  # any column of yes and no would pass
        if understood.mean() >= _MOSTLY:
            with_units = spec.kind is not DATE and np.mean(understood & ~values.trait("bare")) >= _MOSTLY
            found.append((reading, bool(with_units or (spec.kind is DURATION and topics & {"duration", "downtime"}))))
        elif spec.kind is CHOICE and len(set(map(shown, cells))) <= min(_FEW_VALUES, len(cells) / 2):
            found.append((reading, False))  # a site's own codes
    return sorted(found, key=lambda pair: not pair[1])[:_MOST]
