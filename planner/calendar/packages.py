"""Service packages: with --multiples, the assets of each multiple form the A, B, C… check."""

from dataclasses import dataclass

import numpy as np

from planner.common.arrays import Floats, Ints, Texts
from planner.common.phrases import column_letter


@dataclass(frozen=True)
class Package:
    name: str
    multiple: int
    includes: list[str]
    """The smaller packages that fall due with it every time."""
    rows: Ints


def package_names(multiple: Ints, multiples: tuple[int, ...]) -> Texts:
    """Empty without --multiples."""
    names = np.array([column_letter(place) for place in range(len(multiples))] or [""], dtype=object)
    return names[np.searchsorted(multiples, multiple)]


def packages(rows: Ints, first: Floats, own: Floats, multiples: tuple[int, ...]) -> list[Package]:
    """Return the packages that the assets in ``rows`` form. The other arrays cover the whole fleet."""
    members = {multiple: own[rows] == multiple for multiple in multiples if multiple in own[rows]}

    def nested(small: int, large: int) -> bool:
        """Tell whether the small package falls due with the large one every time, which levelling can undo."""
        if small >= large or large % small:
            return False
        return len(np.unique(first[rows][members[small] | members[large]] % small)) == 1

    return [
        Package(
            column_letter(multiples.index(multiple)),
            multiple,
            [column_letter(multiples.index(small)) for small in members if nested(small, multiple)],
            rows[mask],
        )
        for multiple, mask in members.items()
    ]
