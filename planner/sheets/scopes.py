"""Sends each --column, --set and --value to the table that it is meant for, where a run reads several."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath

from planner.sheets.layout import Grid
from planner.sheets.reading import ColumnChoice, ReadingOptions
from planner.sheets.schema import squash

_OF_ALL = ("in_service",)  # a table of lives needs it too


@dataclass(frozen=True, eq=False)
class Scope:
    """A scope is one table of a run, with the names by which an option can be sent to it."""

    file: str
    grid: Grid
    fields: Collection[str]

    def is_called(self, name: str) -> bool:
        names = self.file, PurePath(self.file).stem, self.grid.sheet or "", f"{self.file}!{self.grid.sheet}"
        return bool(name) and (name.casefold() in map(str.casefold, names) or PurePath(name).name == self.file)

    def has(self, header: str) -> bool:
        return any(squash(header) == squash(own) for own in self.grid.headers)


def _split_prefix(text: str, scopes: Sequence[Scope]) -> tuple[str, list[int]]:
    """Return an option without its prefix, and the tables that the prefix names. A header may hold a '!' of its own."""
    prefix, _, rest = text.rpartition("!")
    found = [number for number, scope in enumerate(scopes) if scope.is_called(prefix)]
    return (rest, found) if found and rest else (text, [])


def _tables_with_field(field: str, scopes: Sequence[Scope], among: Sequence[int]) -> list[int]:
    """Return the tables that have the field, or else the first, which will report it."""
    among = among or range(len(scopes))
    return [n for n in among if field in scopes[n].fields or field == "ignore"] or [among[0]]


def route_options(options: ReadingOptions, scopes: Sequence[Scope]) -> list[ReadingOptions]:
    """Return the options that are meant for each table.

    Without a prefix, a column goes wherever its header is, and a fill to the first with its field.
    """
    found = [replace(options, column=(), set=(), value=()) for _ in scopes]
    for choice in options.column:
        header, named = _split_prefix(choice.header, scopes)
        knowing = _tables_with_field(choice.field, scopes, named)
        for n in [n for n in knowing if scopes[n].has(header) and header[:1] != "@"] or knowing[:1]:
            found[n] = replace(found[n], column=(*found[n].column, ColumnChoice(header, choice.field, choice.unit)))
    for text, value in sorted(options.set, key=lambda pair: "!" not in pair[0]):
        field, named = _split_prefix(text, scopes)
        first, *others = _tables_with_field(field.partition("[")[0], scopes, named)
        for n in [first, *(n for n in others if field in _OF_ALL or "event" in scopes[first].fields)]:
            found[n] = replace(found[n], set=(*found[n].set, (field, value)))
    for meaning in options.value:
        field, named = _split_prefix(meaning.field, scopes)
        for n in _tables_with_field(field, scopes, named):
            found[n] = replace(found[n], value=(*found[n].value, replace(meaning, field=field)))
    return found
