"""Decides which column is which field, and in what unit."""

import difflib
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from planner.common.phrases import listing, quoted
from planner.common.problems import Cure, Problem, Severity
from planner.sheets.cells import CellError, is_blank, shown
from planner.sheets.column_options import IGNORE, column_option, unknown_field
from planner.sheets.findings import Findings
from planner.sheets.headers import Match, Vocabulary, header_unit, language_of_headers
from planner.sheets.languages import topics_of
from planner.sheets.layout import Grid, cells_of
from planner.sheets.reading import ColumnChoice
from planner.sheets.rival_columns import count_fitting_cells, rank_claims
from planner.sheets.schema import TEXT, Field, squash
from planner.sheets.unit_columns import holds_units, owners, subject_of
from planner.sheets.units import Unit, language_of, parse_unit
from planner.sheets.wording import the_field

SECOND_COLUMN = "second column"
_LIFE = ("mtbf", "failure_rate", "scale", "repair_time")
_MAKER = re.compile("make|manufacturer|brand|vendor|марка|виробник|производитель", re.IGNORECASE)


@dataclass(frozen=True)
class MappedColumn:
    """This is a column that is read as a field."""

    index: int
    field: Field
    unit: Unit | None
    """It is None where neither the header nor the user gives one."""
    language: str | None
    chosen: bool = False
    """The user named the unit."""
    usable: bool = True
    units: int | None = None
    """This is the column that gives its unit row by row."""


class Mapper:
    """A mapper gives columns their fields: by the user's choices first, then by exact headers, then by loose ones."""

    def __init__(
        self,
        grid: Grid,
        vocabulary: Vocabulary,
        choices: Sequence[ColumnChoice],
        spare: bool,
        findings: Findings | None = None,
    ) -> None:
        """Map all the columns. A ``spare`` grid is a whole sheet that the first release did not read."""
        self.grid, self.vocabulary = grid, vocabulary
        self.problems: list[Problem] = []
        self.suggestions: dict[str, int] = {}
        self._matches = [
            [replace(match, later=True) if spare else match for match in vocabulary.matches(header)]
            for header in grid.headers
        ]
        self._language = language_of_headers(grid.headers + grid.units, [m for found in self._matches for m in found])
        self.taken: set[int] = set()
        self.chosen = {index for choice in choices for index in self._find(choice.header)}
        self.later: set[int] = set()
        """These are the columns that the first release only carried along."""
        self.columns: dict[str, MappedColumn] = {}
        self.others: list[MappedColumn] = []
        """These are further columns of fields that take whichever comes first."""
        for choice in choices:
            self._choose(choice)
        if findings:
            self._follow(findings)
        named = [index for index, header in enumerate(grid.headers) if subject_of(header) is not None]
        of_units = [index for index in named if index not in self.taken and holds_units(grid.columns[index])]
        self.taken.update(of_units)
        self._match_exact()
        self._match_loose()
        self._attach_units(of_units)
        self._suggest({index for role, index in (findings or Findings()).beside.items() if role in ("date", "done")})

    def name(self, index: int) -> str:
        """Return how --column refers to a column: by its header if that is unique, else by its letter."""
        header = self.grid.headers[index]
        unique = squash(header) and [squash(other) for other in self.grid.headers].count(squash(header)) == 1
        return header if unique else f"@{self.grid.letters[index]}"

    def _report(
        self, index: int, field: str | None, message: str, *cures: Cure, severity: Severity = "error", kind: str = ""
    ) -> None:
        cell = f"{self.grid.letters[index]}{self.grid.header_row}"
        self.problems.append(Problem(severity, message, self.grid.sheet, cell, field, None, kind, cures))

    def _find(self, header: str) -> list[int]:
        headers = list(enumerate(self.grid.headers))
        return [
            index for index, text in headers if text == header or header.upper() == f"@{self.grid.letters[index]}"
        ] or [index for index, text in headers if squash(text) and squash(text) == squash(header)]

    def _choose(self, choice: ColumnChoice) -> None:
        """Apply one --column option, or report that it names no field or no header."""
        found, field = self._find(choice.header), self.vocabulary.fields.get(choice.field)
        if field is None and choice.field != IGNORE:
            self.problems.append(unknown_field("--column", choice.field, self.vocabulary.fields))
        elif not found:
            headers = [header for header in self.grid.headers if header]
            close = difflib.get_close_matches(choice.header, headers, 1)
            cure = (
                f"Did you mean {quoted(close[0])}?"
                if close
                else f"The headers are {listing(list(map(quoted, headers)), 20)}."
            )
            message = f"In {Cure('column', str(choice))}, {quoted(choice.header)} is not a header. {cure}"
            self.problems.append(Problem("error", message, self.grid.sheet, field=choice.field))
        for index in found:
            self.taken.add(index)
            if field is None:
                continue
            if field.name in self.columns and self.columns[field.name].index != index:
                self._add_second_column(
                    index, Match(field, choice.unit or self._own_unit(index, field)), bool(choice.unit)
                )
            elif choice.unit[:1] + choice.unit[-1:] == "[]" and (units := self._find(choice.unit[1:-1])):
                self._accept(index, Match(field))
                self.columns[field.name] = replace(self.columns[field.name], units=units[0])
                self.taken.add(units[0])
            elif choice.unit:
                self._accept(index, Match(field, choice.unit), chosen=True)
            else:
                self._accept(index, Match(field, self._own_unit(index, field)))

    def _follow(self, findings: Findings) -> None:
        """Read the columns that the table's content has shown. Unless strict, a bad cell in one costs only itself."""
        for index, choice in findings.columns.items():
            self.taken.add(index)
            if (field := self.vocabulary.fields.get(choice.field)) is None:
                continue
            units = self._find(choice.unit[1:-1]) if choice.unit.startswith("[") else []
            known = next((match.unit_text for match in self._matches[index] if match.field is field), "")
            match = Match(field, "" if units else choice.unit or known, later=index not in findings.strict)
            first = self.columns.get(field.name)
            self._accept(index, match)
            if units:
                self.columns[field.name] = replace(self.columns[field.name], units=units[0])
                self.taken.add(units[0])
            if first:
                self.others.append(self.columns[field.name])
                self.columns[field.name] = first

    def _own_unit(self, index: int, field: Field) -> str:
        """Return the unit at the end of a header that the user has mapped, such as 'Outage (days)'."""
        if known := [match for match in self._matches[index] if match.field.kind is field.kind]:
            return known[0].unit_text
        header = self.grid.headers[index][:120]
        for boundary in re.finditer(r"[\s_(\[,]|(?<=[a-z])(?=[A-Z])", header):
            ending = header[boundary.start() :].strip()
            try:
                unit = parse_unit(ending, "uk") if len(ending) > 1 or ending == "%" else None
            except CellError:
                if len(re.findall(r"[^\W\d_]+", ending)) > 1:  # the M of 'Frecuencia M.P.' is no unit
                    continue
                return ending
            if unit and field.kind.accepts(unit):
                return ending
        return ""

    def _accept(self, index: int, match: Match, chosen: bool = False) -> None:
        """Read a column as a field, in the unit that its header or the row under it gives."""
        field, header = match.field, self.grid.headers[index]
        language = match.language or language_of(header) or self._language
        unit, usable = None, True
        if field.kind.dimensions:
            try:
                unit = header_unit(field, match.unit_text, language)
                under = None if chosen else header_unit(field, self.grid.units[index], language)
                if unit and under and unit.factor != under.factor:
                    raise CellError(f"says {unit.label}, but the row under it says {under.label}")
                unit = unit or under
            except CellError as error:
                subject = f"Your option for {quoted(header)}" if chosen else f"The header {quoted(header)}"
                option = column_option(self.name(index), f"{field.name}:UNIT", example=True)
                self._report(index, field.name, f"{subject} {error}. Name the right unit with {option}.", option)
                usable = False
        if chosen and unit and language is None:  # having named the column's unit, the user has settled 'год' too
            language = {"hours": "uk", "years": "ru"}.get(unit.label)
        self.taken.add(index)
        if match.later and index not in self.chosen:
            self.later.add(index)
        self.columns[field.name] = MappedColumn(index, field, unit, language, chosen, usable)

    def _add_second_column(self, index: int, match: Match, chosen: bool = False) -> None:
        """Take a second column for a limit, or for a period that is counted in another way. Report any other."""
        field, first = match.field, self.columns[match.field.name]
        # A fault in either column would spoil both, so a doubtful one is never joined to one that the plan rests on.
        joinable = not match.later or self._can_join(index, match, first)
        if (
            field.whichever_first
            and joinable
            and not any(holds_units(self.grid.columns[n]) for n in (first.index, index))
        ):
            self._accept(index, match, chosen)
            second, self.columns[field.name] = self.columns[field.name], first
            if first.unit != second.unit or field.name == "max_period" or index in self.chosen:
                self.others.append(second)
                return
        self._report_second_column(field, first.index, index)

    def _can_join(self, index: int, match: Match, first: MappedColumn) -> bool:
        good, bad = count_fitting_cells(self.grid, index, match, None)
        return good >= bad if first.index in self.later else not bad

    def _report_second_column(self, field: Field, first: int, second: int) -> None:
        """Report that two columns give one field, with the option that settles it."""
        one, other = (
            f"{quoted(self.grid.headers[i])} ({self.grid.letters[i]}{self.grid.header_row})" for i in (first, second)
        )

        cure, advice = column_option(self.name(second), IGNORE), "Drop one"
        for numbers, units in ((first, second), (second, first)):
            if field.kind.dimensions and (
                subject_of(self.grid.headers[units]) or holds_units(self.grid.columns[units])
            ):
                cure, advice = self._units_option(numbers, field, units), "If one holds the other's units, say so"
        self.taken.add(second)
        if second in self.chosen or not any(match.later for match in self._matches[second] if match.field is field):
            message = f"{one} and {other} both give {the_field(field.name)}. {advice}, as in {cure}."
            self._report(second, field.name, message, cure)
            return
        if cure.value.endswith(IGNORE):
            cure, advice = column_option(self.name(second), field.name), "If it is the right one, say so"
        message = f"{other} was only carried along, as {one} gives {the_field(field.name)}. {advice}, as in {cure}."
        self._report(second, field.name, message, cure, severity="warning", kind=SECOND_COLUMN)

    def _units_option(self, numbers: int, field: Field, units: int) -> Cure:
        return column_option(self.name(numbers), f"{field.name}:[{self.name(units)}]")

    def _attach_units(self, of_units: list[int]) -> None:
        """Apply each column of units whose header says so, and point out any other beside a column without a unit."""
        numbers = {
            m.index: (m.field, bool(m.unit)) for m in self.columns.values() if m.field.kind.dimensions and not m.chosen
        }
        for index in of_units:
            for field, _ in map(numbers.__getitem__, owners(self.grid, index, self.vocabulary, numbers)):
                if self.columns[field.name].units is None:
                    self.columns[field.name] = replace(self.columns[field.name], units=index)
                    if all(match.later for match in self._matches[index]):
                        self.later.add(index)
        used = {mapped.units for mapped in self.columns.values()}
        for mapped in self.columns.values():
            if mapped.unit or mapped.units is not None or not mapped.field.kind.unit.label:
                continue
            near = [index for index in (mapped.index + 1, mapped.index - 1) if index not in self.taken]
            for index in (
                index for index in (*near, *of_units) if 0 <= index < len(self.grid.headers) and index not in used
            ):
                if holds_units(self.grid.columns[index], mapped.field):
                    cure, (unit, own) = (
                        self._units_option(mapped.index, mapped.field, index),
                        (quoted(self.grid.headers[i]) for i in (index, mapped.index)),
                    )
                    message = f"{unit} holds units and was only carried along. If they are those of {own}, add {cure}."
                    self._report(index, mapped.field.name, message, cure, severity="warning")
                    break

    def _is_makers_model(self, index: int, field: Field) -> bool:
        """Tell whether 'Model' is the maker's, as in most registers, and if so warn that it is not used."""
        headers = self.grid.headers
        has_life = any(match.field.name in _LIFE for matches in self._matches for match in matches)
        ours = headers[index] == "model" and has_life and not any(map(_MAKER.fullmatch, headers))
        if field.name != "model" or ours:
            return False
        values = {
            squash(text) for cell in cells_of(self.grid.columns[index])[:1000] if not is_blank(text := shown(cell))
        }
        models = [squash(name) for name in field.choices]
        if not values or any(difflib.get_close_matches(value, models, 1, 0.75) for value in values):
            return False
        if has_life:  # a list of routines has no use for a maintenance model
            message = (
                f"{quoted(headers[index])} holds no maintenance model ({', '.join(field.choices)}), "
                "so it was only carried along."
            )
            self._report(index, field.name, message, severity="warning")
        self.taken.add(index)
        return True

    def _is_of_something_else(self, index: int) -> bool:
        """Tell whether a bare 'Name' stands beside 'Asset name', and so is the job's."""
        headers = self.grid.headers
        return squash(headers[index]) == "name" and not {"assetname", "equipmentname"}.isdisjoint(map(squash, headers))

    def _match_exact(self) -> None:
        """Map the columns whose header can mean only one field."""
        chosen = set(self.columns)
        for index, matches in enumerate(self._matches):
            match = next((match for match in matches if not match.rank), None)
            if match is None or index in self.taken or match.field.name in chosen:
                continue
            if self._is_makers_model(index, match.field) or self._is_of_something_else(index):
                continue
            if match.later and match.field.name not in self.columns:
                rivals = rank_claims(self.grid, self._claims(match.field.name, exact=True) or [(index, match)])
                self._accept(*rivals[0])
                if rivals[0][0] != index:
                    self._add_second_column(index, match)
            elif match.field.name in self.columns:
                self._add_second_column(index, match)
            else:
                self._accept(index, match)

    def _claims(self, name: str, exact: bool = False) -> list[tuple[int, Match]]:
        """List the free columns whose loose header, or with ``exact`` any header, names a field that is still open."""
        claims = [
            (index, match)
            for index, matches in enumerate(self._matches)
            for match in matches
            if (exact or match.rank) and match.field.name == name
            if index not in self.taken and name not in self.columns
        ]
        if name == "name" and (len(claims) > 1 or "id" in self.columns):  # a place names only what nothing else does
            claims = [claim for claim in claims if "location" not in squash(self.grid.headers[claim[0]])]
        if name == "service_time" and self.columns.keys() & {"mtbf", "failure_rate", "scale", "check_time"}:
            claims = [claim for claim in claims if not claim[1].later]  # there, Duration may be an outage's
        return claims

    def _match_loose(self) -> None:
        for name, field in self.vocabulary.fields.items():
            claims = self._claims(name)
            if name == "id" and len(names := self._claims("name")) == 1:  # a lone 'Equipment' is the name
                claims = [claim for claim in claims if claim[0] != names[0][0]]
            claims = rank_claims(self.grid, claims)
            if claims and not self._is_makers_model(claims[0][0], field):
                self._accept(*claims[0])
            for index, match in claims[1:] if name in self.columns and field.kind is not TEXT else []:
                if not match.later or match.rank <= claims[0][1].rank or (field.whichever_first and match.unit_text):
                    self._add_second_column(index, match)

    def _is_far_fetched(self, header: str, field: Field) -> bool:
        """Tell whether a header that is spelt much like a field has a plain meaning of its own, as 'Modelo' has."""
        topics = topics_of(header)
        return bool(topics) and (
            field.name in ("model", "id", "in_service")
            or ("status" in topics and "status" not in field.name)
            or (bool(topics & {"type", "item", "place", "person", "code"}) and field.kind is not TEXT)
        )

    def _suggest(self, used: set[int]) -> None:
        """Point out each header that is nearly a known one, unless its column is ``used`` in some other way."""
        for index, header in enumerate(self.grid.headers):
            if index not in self.taken | used and (field := self.vocabulary.suggestion(header)):
                if field.name in self.columns or self._is_far_fetched(header, field):
                    continue
                self.suggestions.setdefault(field.name, index)
                cure = column_option(self.name(index), field.name)
                message = (
                    f"The header {quoted(header)} is not known, so its column was only carried along. "
                    f"If it gives {the_field(field.name)}, add {cure}."
                )
                self._report(index, field.name, message, cure, severity="warning")
