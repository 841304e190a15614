"""Service packages: with --multiples, the assets of each multiple form the A, B, C… check."""

from dataclasses import dataclass

import numpy as np

from planner.calendar.visits import Calendar
from planner.common.arrays import Ints, Texts
from planner.common.phrases import column_letter


@dataclass(frozen=True)
class Package:
    name: str
    multiple: int
    includes: list[str]
    """The smaller packages that fall due with it every time."""
    rows: Ints


def package_names(calendar: Calendar, multiples: tuple[int, ...]) -> Texts:
    """For each of the calendar's assets; empty without --multiples."""
    names = np.array([column_letter(place) for place in range(len(multiples))] or [""], dtype=object)
    return names[np.searchsorted(multiples, calendar.multiple)]


def packages(calendar: Calendar, multiples: tuple[int, ...]) -> list[Package]:
    members = {multiple: calendar.multiple == multiple for multiple in multiples if multiple in calendar.multiple}

    def nested(small: int, large: int) -> bool:
        """Last services and levelling can shift the assets of a package out of step with a larger one."""
        if small >= large or large % small:
            return False
        return len(np.unique(calendar.first[members[small] | members[large]] % small)) == 1

    return [
        Package(
            column_letter(multiples.index(multiple)),
            multiple,
            [column_letter(multiples.index(small)) for small in members if nested(small, multiple)],
            calendar.rows[mask],
        )
        for multiple, mask in members.items()
    ]
