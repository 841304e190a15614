"""Records what is wrong with the input, where it is, and what to do about it."""

import dataclasses
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from planner.common.phrases import listing
from planner.common.shells import shell_word

Severity = Literal["error", "warning"]
_QUOTED = re.compile(r"((?<!\w)'.*?'(?!\w))")


@dataclass(frozen=True, slots=True)
class Cure:
    """A cure is a setting that would mend a problem. As text it is the option to paste; the page words it itself."""

    setting: str
    value: str = ""
    """It is empty for a switch, and where only the user knows the value."""
    example: bool = False
    """The value only shows the form: a word in capitals stands for what only the user knows."""

    def __str__(self) -> str:
        return f"--{self.setting.replace('_', '-')}" + (f" {shell_word(self.value)}" if self.value else "")


@dataclass(frozen=True, slots=True)
class Problem:
    """A problem is one error or warning. ``message`` quotes the value and gives the cure."""

    severity: Severity
    message: str
    sheet: str | None = None
    cell: str | None = None
    field: str | None = None
    row: int | None = None
    """This is the sheet row that it concerns, or None for a problem of a whole column, file or option."""
    kind: str = ""
    """Problems that share this label and a field differ only in their cell."""
    cures: tuple[Cure, ...] = ()
    """These are the settings that the message advises."""
    entry: int | None = dataclasses.field(default=None, repr=False, compare=False)
    """This private field is the position in the table, as one sheet row can make several tasks."""
    examples: tuple[tuple[str, ...], ...] = dataclasses.field(default=(), repr=False, compare=False)
    """This private field holds a proposal's row of titles, and a few rows as they would be read."""

    @property
    def place(self) -> str:
        where = self.cell or (f"row {self.row}" if self.row else "")
        return ", ".join(part for part in (self.sheet, where) if part)

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message


class InventoryError(ValueError):
    """The input cannot be planned. ``problems`` holds everything that was found, warnings included."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(dict.fromkeys(problems))
        super().__init__(self.problems)

    def __str__(self) -> str:
        errors = (problem for problem in self.problems if problem.severity == "error")
        return "\n".join(line for group in group_problems(errors) for line in group.lines())


def refusal(message: str, *cures: Cure, sheet: str | None = None, field: str | None = None) -> InventoryError:
    """Return the exception for a single error that stops the run."""
    return InventoryError([Problem("error", message, sheet, field=field, cures=cures)])


def raise_errors(problems: Iterable[Problem]) -> None:
    found = list(problems)
    if any(problem.severity == "error" for problem in found):
        raise InventoryError(found)


@dataclass(frozen=True)
class ProblemGroup:
    """A group holds problems of one kind. The first few are shown in full, and the others by their cell."""

    shown: list[Problem]
    others: list[Problem]

    def rest(self, most: int = 100) -> str:
        if not self.others:
            return ""
        places = ", ".join(problem.cell or f"row {problem.row}" for problem in self.others[:most] if problem.row)
        unlisted = f" and {len(self.others) - most:,} more" if places and len(self.others) > most else ""
        count = len(self.shown) + len(self.others)
        return f"{len(self.others):,} more of this kind ({count:,} in all)" + (
            f": {places}{unlisted}" if places else ""
        )

    def lines(self) -> list[str]:
        return [str(problem) for problem in self.shown] + ([self.rest()] if self.others else [])


def _as_one(same: list[Problem], most: int) -> dict[Problem, list[Problem]]:
    """Join problems whose words are the same, if their quotations differ in one place at most."""
    slots = zip(*(_QUOTED.findall(problem.message) for problem in same), strict=True)
    differing = [names for slot in slots if len(names := list(dict.fromkeys(slot))) > 1]
    if len(differing) > 1:
        return {problem: [problem] for problem in same}
    others = f" The same holds for {listing(differing[0][1:], most)}." if differing else ""
    return {dataclasses.replace(same[0], message=same[0].message + others): same}


def once_for_each_cell(problems: Iterable[Problem], most: int = 5) -> dict[Problem, list[Problem]]:
    """Return each problem to show, with those that it stands for.

    One cell of a programme holds for many assets. Its problem is said once, and names at ``most`` so many others.
    """
    problems, alike = list(problems), dict[object, list[Problem]]()
    in_cell = Counter((problem.sheet, problem.cell) for problem in problems)
    for number, problem in enumerate(problems):
        key: object = number
        if problem.cell and problem.kind and in_cell[problem.sheet, problem.cell] > 1:
            words = _QUOTED.sub("", problem.message), len(_QUOTED.findall(problem.message))
            key = problem.severity, problem.sheet, problem.cell, problem.field, problem.kind, words
        alike.setdefault(key, []).append(problem)
    found: dict[Problem, list[Problem]] = {}
    for same in alike.values():
        found |= _as_one(same, most) if len(same) > 1 else {same[0]: same}
    return found


def group_problems(problems: Iterable[Problem], in_full: int = 5) -> list[ProblemGroup]:
    """Group by kind, errors first. A group larger than ``in_full`` shows only its first three."""
    kinds: dict[tuple[str, str | None, str | None, str], list[Problem]] = {}
    for problem in once_for_each_cell(problems, in_full):
        kinds.setdefault((problem.severity, problem.sheet, problem.field, problem.kind or problem.message), []).append(
            problem
        )
    ordered = sorted(kinds.values(), key=lambda members: members[0].severity)
    return [ProblemGroup(same, []) if len(same) <= in_full else ProblemGroup(same[:3], same[3:]) for same in ordered]
