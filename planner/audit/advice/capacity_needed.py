"""Where the work does not fit, finds a capacity that it does fit, by planning with it."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from planner.audit.tables.workload import Workload
from planner.common.problems import Cure
from planner.settings import Settings
from planner.sheets.spellings import keys_of, name_key

_TENTH_LESS = 0.9  # the summary promises that a tenth less than the advised capacity was tried, and did not fit
_MOST_TRIALS = 12  # each raises the capacity by twice as much as the last, so the last is far beyond any need


def _smallest_that_fits(fits: Callable[[int], bool], too_small: int, guess: int) -> int | None:
    """Return a whole capacity that fits, while one that is a tenth smaller does not."""
    stated, enough, step = too_small, max(guess, too_small + 1), max(guess // 10, 1)
    for _ in range(_MOST_TRIALS):
        if fits(enough):
            break
        too_small, enough, step = enough, enough + step, 2 * step
    else:
        return None
    while (smaller := math.floor(_TENTH_LESS * enough)) > stated:
        middle = min(smaller, (too_small + enough) // 2) if too_small < smaller else smaller
        if fits(middle):
            enough = middle
        elif middle == smaller:
            break
        else:
            too_small = middle
    return enough


def _short_crews(settings: Settings, days: Workload) -> set[str]:
    """Return the limits on hours that some day is over."""
    keys = keys_of(days.crew)
    return {
        crew
        for crew, hours in settings.crew_hours
        if (np.where(keys == name_key(crew), days.labour, 0) if crew else days.day_labour).max() > hours + 1e-6
    }


def _enough_hours(
    settings: Settings, days: Workload, planned: Callable[[Settings], Workload], working_days: int
) -> Settings | None:
    """Raise the hours of the crews that fall short, all by the same share."""
    short = _short_crews(settings, days) or {crew for crew, _ in settings.crew_hours}
    crew, scale = max(((crew, hours) for crew, hours in settings.crew_hours if crew in short), key=lambda pair: pair[1])

    def raised(number: int) -> Settings:
        hours = (
            (name, math.ceil(own * number / scale - 1e-9) if name in short else own)
            for name, own in settings.crew_hours
        )
        return replace(settings, crew_hours=tuple(hours))

    mean = days.labour[(keys_of(days.crew) == name_key(crew)) | (not crew)].sum() / max(working_days, 1)
    guess = max(math.floor(scale / _TENTH_LESS), math.ceil(mean))
    found = _smallest_that_fits(
        lambda number: not planned(raised(number)).over_capacity.any(), math.floor(scale), guess
    )
    return None if found is None else raised(found)


def enough_capacity(
    settings: Settings, days: Workload, plan: Callable[[Settings], Workload], working_days: int, by_day: bool
) -> tuple[Cure, ...]:
    """Return the options with which no day is over: more bays if hours alone do not help, then more hours."""
    if not days.over_capacity.any():
        return ()
    planned, advised = cache(plan), settings
    if by_day and planned(replace(settings, crew_hours=(), bays=None)).over_capacity.any():
        return ()  # the Exceptions set the capacity of those days, so no option helps
    if settings.bays:
        unhurried = replace(settings, crew_hours=())
        if not settings.crew_hours or planned(unhurried).over_bays.any():
            bays = _smallest_that_fits(
                lambda n: not planned(replace(unhurried, bays=n)).over_bays.any(), settings.bays, settings.bays + 1
            )
            if bays is None:
                return ()
            days = planned(advised := replace(settings, bays=bays))
    if days.over_capacity.any():
        if not settings.crew_hours or (found := _enough_hours(advised, days, planned, working_days)) is None:
            return ()
        advised = found
    hours = advised.record()["crew_hours"] if advised.crew_hours != settings.crew_hours else []
    return (
        *(Cure("crew_hours", text) for text in hours),
        *[Cure("bays", str(advised.bays))] * (advised.bays != settings.bays),
    )
