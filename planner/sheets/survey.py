"""Keeps track of which column means what, while the rules for task lists or for logs look at a table's content."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property

from planner.common.problems import Cure, Problem
from planner.sheets.column_options import IGNORE
from planner.sheets.findings import BY_CONTENT, PASSED_OVER, Findings
from planner.sheets.headers import Vocabulary
from planner.sheets.layout import Grid
from planner.sheets.mapping import Mapper
from planner.sheets.profiles import Profile, Profiles
from planner.sheets.reading import ColumnChoice, ReadingOptions, ValueChoice
from planner.sheets.schema import DATE


class Survey:
    """A survey starts from the known headers and the user's options, and gathers what the rules add as ``findings``.

    ``prefix`` sends an option to this table, in a run that reads several.
    """

    def __init__(self, grid: Grid, vocabulary: Vocabulary, options: ReadingOptions, prefix: str = "") -> None:
        self.grid, self.options, self.prefix, self.fields = grid, options, prefix, vocabulary.fields
        self.mapper = Mapper(grid, vocabulary, options.column, spare=False)
        self.profiles, self.findings = Profiles(grid), Findings()
        self._columns = {name: mapped.index for name, mapped in self.mapper.columns.items()}
        self._taken = set(self.mapper.taken)
        self.filled = {name.partition("[")[0] for name, _ in options.set}
        """These are the fields that --set gives."""

    def column(self, field: str) -> Profile | None:
        return self.profiles[self._columns[field]] if field in self._columns else None

    def has(self, *fields: str) -> bool:
        """Tell whether a column or --set gives any of these fields."""
        return any(field in self._columns or field in self.filled for field in fields)

    def is_chosen(self, field: str) -> bool:
        """Tell whether the user named this field's column."""
        return self._columns.get(field) in self.mapper.chosen

    def unread(self) -> list[Profile]:
        """Return the columns that mean nothing yet, the empty ones too."""
        return [self.profiles[index] for index in range(len(self.grid.headers)) if index not in self._taken]

    def free(self, *also: str) -> list[Profile]:
        """Return the filled columns that mean nothing yet, with those that only a header gave to these fields."""
        lent = {self._columns[field] for field in also if field in self._columns and not self.is_chosen(field)}
        indices = (index for index in range(len(self.grid.headers)) if index not in self._taken or index in lent)
        return [profile for index in indices if (profile := self.profiles[index]).counts]

    def is_aside(self, profile: Profile) -> bool:
        """Tell whether a column belongs to a short table of its own, such as a legend, beyond an empty column."""
        before = (self.profiles[index] for index in range(1, profile.index) if not self.grid.headers[index])
        gap = next((other for other in before if not other.counts and any(self.grid.headers[: other.index])), None)
        return gap is not None and not any(profile.texts[len(profile.texts) // 2 + 1 :])

    def reserve(self, indices: Iterable[int]) -> None:
        """Keep these columns from being given a field."""
        self._taken.update(indices)

    def release(self, indices: Iterable[int]) -> None:
        """Let these columns be given a field, though a header had claimed them."""
        self._taken.difference_update(indices)

    def take(self, profile: Profile, field: str, unit: str = "", strict: bool = False, second: bool = False) -> None:
        """Read a column as a field, in place of any column that gives it now, unless it is to be the ``second``."""
        self._columns = {name: index for name, index in self._columns.items() if index != profile.index}
        if (first := self._columns.get(field)) is not None:
            if not second:
                self.findings.columns.pop(first, None)
                self._taken.discard(first)
            elif first not in self.findings.columns and first not in self.mapper.chosen:
                self.take(self.profiles[first], field, strict=first not in self.mapper.later)
        if field != IGNORE and not (second and first is not None):
            self._columns[field] = profile.index
        self._taken.add(profile.index)
        self.findings.columns[profile.index] = ColumnChoice(f"@{profile.letter}", field, unit)
        self.findings.strict |= {profile.index} if strict else set()
        if field in self.fields and self.fields[field].kind is DATE:
            self.findings.date_order = self.date_order

    def unit_text(self, profile: Profile) -> str:
        """Return the unit in a column's known header, as it is written there."""
        return next((match.unit_text for match in self.mapper.vocabulary.matches(profile.header)), "")

    def option(self, profile: Profile, field: str, unit: str = "") -> Cure:
        """Return the --column option that reads a column as a field."""
        header = " ".join(self.mapper.name(profile.index).split())
        return Cure("column", str(ColumnChoice(self.prefix + header, field, unit)))

    def guess(self, sentence: str, *cures: Cure) -> None:
        """Note what is not sure, with the options that would accept it."""
        self.findings.guesses += [sentence] if sentence else []
        self.findings.cures += cures

    def guess_column(self, profile: Profile, field: str, sentence: str, unit: str = "") -> None:
        self.take(profile, field, unit, strict=True)
        self.guess(sentence, self.option(profile, field, unit))

    def translate(self, field: str, cell: str, meaning: str, sure: bool) -> None:
        self.findings.values.append(ValueChoice(field, cell, meaning))
        if not sure:
            self.guess("", Cure("value", f"{self.prefix}{field}:{' '.join(cell.split())}={meaning}"))

    def remark(self, profile: Profile, message: str, kind: str, *cures: Cure) -> None:
        """Warn of a column, at its header."""
        cell = f"{profile.letter}{self.grid.header_row}"
        self.findings.remarks.append(Problem("warning", message, self.grid.sheet, cell, None, None, kind, cures))

    def say(self, profile: Profile, message: str, *cures: Cure) -> None:
        """Tell the user what was decided from a column's cells alone."""
        self.remark(profile, message, BY_CONTENT, *cures)

    def pass_over(self, profile: Profile, field: str, likeness: str, unit: str = "") -> None:
        """Tell the user of a column that looks as if it mattered, and is not used."""
        use, drop = replace(self.option(profile, field, unit), example=unit == "UNIT"), self.option(profile, IGNORE)
        message = f"{profile} was not used, but looks like {likeness}. If it is, add {use}; if not, {drop}."
        self.remark(profile, message, PASSED_OVER, use, drop)
        self._taken.add(profile.index)

    @cached_property
    def date_order(self) -> str | None:
        """Return the order of day and month that the user gave, or that all the table's dates agree on."""
        proven = {self.profiles[index].own_date_order for index in range(len(self.grid.headers))} - {None}
        return self.options.date_order or (proven.pop() if len(proven) == 1 else None)


def best_column(profiles: Iterable[Profile], merit: Callable[[Profile], float]) -> Profile | None:
    """Return the first column with the greatest merit, if that is above 0."""
    found = max(profiles, key=merit, default=None)
    return found if found and merit(found) > 0 else None
