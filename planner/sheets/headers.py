"""Finds the field and the unit that a header names, in whatever words."""

import difflib
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from planner.sheets.cells import CellError
from planner.sheets.schema import Field, squash, words
from planner.sheets.units import PLAIN, Unit, language_of, names_a_unit, parse_unit
from planner.sheets.wording import the_field

_CLOSE_SPELLING = 0.84  # difflib's ratio, which allows about one wrong letter in seven
_WORD_END = re.compile(r"[^\W\d_](?![^\W\d_])|[a-zа-яіїє](?=[A-ZА-ЯІЇЄ])|[A-Z](?=[A-Z][a-z])|\d(?!\d)|[#№]")
_ASIDE = re.compile(r"\s*(?:[(\[].*[)\]]|[,\n].*)?[\s:.*?]*", re.DOTALL)
_MOST_CHARACTERS = 120  # a longer text is a note, and no header


@dataclass(frozen=True)
class Match:
    """A match is a header's claim to be a field."""

    field: Field
    unit_text: str = ""
    rank: int = 0
    """It is 0 for a header that can mean nothing else. Loose headers count up in the order of the field's list."""
    language: str | None = None
    stem: bool = False
    later: bool = False


class Vocabulary:
    """A vocabulary knows the headers of one table of fields."""

    def __init__(self, fields: Mapping[str, Field]) -> None:
        self.fields = fields
        self._known: dict[str, list[Match]] = {}
        # A table is looked at several times.
        self.matches, self.suggestion = lru_cache(1024)(self._matches), lru_cache(1024)(self._closest_field)
        for field in fields.values():
            lists = ((None, f"{field.name}, {field.english}"), *field.translations.items())
            for language, listed in lists:
                self._add(words(listed), Match(field, language=language, later=field.later))
            for rank, header in enumerate([*(loose := words(field.loose)), *words(field.added)], 1):
                self._add([header], Match(field, rank=rank, later=field.later or rank > len(loose)))
            for header, unit in field.stems.items():
                self._add([header], Match(field, unit, stem=True, later=field.later))

    def _add(self, headers: Iterable[str], match: Match) -> None:
        for header in headers:
            self._known.setdefault(squash(header), []).append(match)

    def _without_own_name(self, rest: str, field: Field) -> str:
        """Drop brackets that only repeat the field, as in 'Mean time to repair (MTTR)', since they hold no unit."""
        for aside in re.findall(r"[(\[][^)\]]*[)\]]", rest):
            if any(known.field is field and not known.stem for known in self._known.get(squash(aside), [])):
                rest = rest.replace(aside, " ")
        return rest

    def _matches(self, header: str) -> Sequence[Match]:
        """Return the fields that this header names: the longest known start, with only a unit or an aside after it."""
        if len(header) > _MOST_CHARACTERS:
            return []
        if header.startswith("%"):
            header = header[1:] + " %"
        doubtful: list[Match] = []
        for end in reversed([found.end() for found in _WORD_END.finditer(header)]):
            sure = []
            for known in self._known.get(squash(header[:end]), []):
                rest = self._without_own_name(header[end:], known.field).strip(" *?:")
                match = replace(known, unit_text=_join_unit(known.unit_text, rest))
                if not known.field.kind.dimensions:
                    if _ASIDE.fullmatch(rest):
                        sure.append(match)
                elif _fits(match, whole=known.stem):
                    sure.append(match)
                elif not known.stem and not known.rank and (_ASIDE.fullmatch(rest) or names_a_unit(rest)):
                    doubtful = doubtful or [match]
            if sure:
                return sure
        return doubtful

    def count(self, row: Iterable[object]) -> set[str]:
        """Return the fields that a row would give as a header."""
        return {found[0].field.name for cell in row if isinstance(cell, str) and (found := self.matches(cell.strip()))}

    def _closest_field(self, header: str) -> Field | None:
        """Return the field that an unknown header is close to. It is only ever suggested."""
        bare = squash(re.split(r"[(\[,]", header[:_MOST_CHARACTERS])[0])
        starts = [squash(header[: found.end()]) for found in _WORD_END.finditer(header[:_MOST_CHARACTERS])]
        exact = {
            key: found[0].field
            for key, found in self._known.items()
            if not (found[0].stem or found[0].rank or found[0].later)
        }
        for key, field in exact.items():
            misspelt = len(key) >= 4 and any(sorted(key) == sorted(start) for start in (bare, *starts[:1]))
            if field.kind.name != "text" and (misspelt or (len(key) >= 4 and key in bare and key not in _EVERYDAY)):
                return field
        if len({field for key, field in exact.items() if key.endswith(bare)}) > 1:
            return None  # 'Duration' is as close to one field as to several others
        close = difflib.get_close_matches(bare, list(exact), 1, _CLOSE_SPELLING)
        return exact[close[0]] if close else None


# Field names that are too common in other headers to be a hint.
_EVERYDAY = frozenset({"model", "scale", "shape", "duty", "quantity", "distribution", "event", "time", "count"})


def _join_unit(stem: str, rest: str) -> str:
    """Join a stem's unit to the rest of its header: 'AFR (%)' is percent per year, and 'Hours per day' is h per day."""
    if stem.startswith("1/") and rest:
        return f"{rest} {stem}" if "/" not in rest and "per" not in rest.lower() else rest
    return f"{stem} {rest}".strip()


def _fits(match: Match, whole: bool) -> bool:
    """Tell whether the rest of the header is a unit of this field. A stem needs a whole unit, with its 'per'."""
    try:
        unit = parse_unit(match.unit_text, "uk")
    except CellError:
        return not whole
    kind = match.field.kind
    if unit is None or (whole and kind.unit.top == 0 and not unit.bottom):
        return False
    return kind.accepts(unit) or (not whole and unit.top == unit.bottom == 0)


def header_unit(field: Field, text: str, language: str | None) -> Unit | None:
    """Return the unit that a header gives a field, or None if it gives none."""
    unit = parse_unit(text, language)
    if unit is PLAIN:
        return None
    if unit is None:
        raise CellError(f"has '{text.strip(' ,()[]')}', which is not a known unit")
    if not field.kind.accepts(unit):
        raise CellError(f"has the unit '{unit.label}', which does not fit {the_field(field.name)} ({field.kind.name})")
    return field.kind.complete(unit)


def language_of_headers(headers: Iterable[str], matches: Iterable[Match]) -> str | None:
    """Return the language of a set of headers, if they all agree."""
    found = ({match.language for match in matches} | {language_of(header) for header in headers}) - {None}
    return found.pop() if len(found) == 1 else None
