"""Loads the words of each language that the reader knows. They stand in the data files beside this one.

A list is a text with commas. Case and accents do not count. ``stem*`` matches the start of a word, ``*stem`` its end,
and ``*stem*`` any part, as German compounds need. A phrase of several words takes no star. The sections of a file are:

- ``topics``: what a word in a header speaks of. ``aside`` words show that a column is of no use to a plan.
- ``periods``, ``numbers`` and ``units``: words by what they mean. Babel adds the usual names of units.
- ``months``: spellings of a month that Babel lacks, by its number.
- ``letters``: the period that each letter stands for over a column of ticks.
- ``words``: small words, such as those for 'every' and 'or'.
- ``work``: kinds of work in a log. A ``likely`` one is only ever proposed.
- ``status``: of an order, and of an asset.
- ``headers``: whole headers that name one field of the inventory or of the history.

To add a language, add its file under its Babel code.
"""

import difflib
import re
import tomllib
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

_CAMEL_CASE = re.compile(r"(?<=[a-zà-ÿ]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
_WORD = re.compile(r"[^\W\d_]+|[#№]")
_LONGEST_PHRASE = 3  # words
_SHORT_PARTS = ("id", "no", "nr", "pm", "wo", "dt")  # other words of two letters are found in too many longer ones
_SHORTEST_PART = 4  # letters, where the whole word has a meaning already, as 'datavencimento' has by its start
_SHORTEST_COMPOUND = 5  # letters, as in 'pmdue'
_SHORTEST_MISSPELT = 8  # letters; a shorter word with one letter changed is often another word
_ALIKE = 0.88  # allows one wrong letter in nine


@cache
def languages() -> dict[str, dict[str, Any]]:
    """Return the content of each data file, by its language's code."""
    files = sorted(Path(__file__).parent.glob("*.toml"))
    return {file.stem: tomllib.loads(file.read_text(encoding="utf-8")) for file in files}


def fold(text: str) -> str:
    """Return the text in lower case and without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.replace("º", " ").casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def written_words(text: str) -> list[str]:
    """Split a header such as 'lastPM_Date' into its words, as they are written and with their figures."""
    return re.findall(r"[^\W_]+(?:-\d+)?", _CAMEL_CASE.sub(" ", text))


def words_of(text: str) -> list[str]:
    """Split a header such as 'lastPM_Date' into its folded words."""
    return _WORD.findall(fold(_CAMEL_CASE.sub(" ", text)))


def phrase_of(text: str) -> str:
    """Return a cell's folded words and numbers, with one space between them."""
    return " ".join(re.findall(r"[^\W_]+", fold(text)))


@cache
def word_list(section: str, key: str) -> frozenset[str]:
    """Return one list of all languages together."""
    texts = (language.get(section, {}).get(key, "") for language in languages().values())
    return frozenset(fold(word.strip()) for text in texts for word in text.split(",") if word.strip())


def _keys(section: str) -> list[str]:
    return list(dict.fromkeys(key for language in languages().values() for key in language.get(section, {})))


@cache
def meanings(section: str) -> dict[str, str]:
    """Return what each word of a section means."""
    return {word: key for key in _keys(section) for word in word_list(section, key)}


@dataclass(frozen=True)
class _Patterns:
    """These are the words of one list, sorted by whether they match a whole phrase, its start, its end or any part."""

    whole: frozenset[str]
    starts: tuple[str, ...]
    ends: tuple[str, ...]
    parts: tuple[str, ...]

    @classmethod
    def of(cls, patterns: Iterable[str]) -> "_Patterns":
        by_stars: dict[tuple[bool, bool], list[str]] = {}
        for pattern in patterns:
            by_stars.setdefault((pattern[0] == "*", pattern[-1] == "*"), []).append(pattern.strip("*"))
        whole, starts, ends, parts = (
            by_stars.get((left, right), []) for left in (False, True) for right in (False, True)
        )
        return cls(frozenset(whole), tuple(starts), tuple(ends), tuple(parts))

    def match(self, phrase: str) -> bool:
        return (
            phrase in self.whole
            or phrase.startswith(self.starts)
            or phrase.endswith(self.ends)
            or any(part in phrase for part in self.parts)
        )


@cache
def _patterns(section: str) -> dict[str, _Patterns]:
    return {key: _Patterns.of(word_list(section, key)) for key in _keys(section)}


@lru_cache(maxsize=8192)
def _lists_with(section: str, phrase: str) -> frozenset[str]:
    return frozenset(key for key, patterns in _patterns(section).items() if patterns.match(phrase))


@cache
def _phrases(section: str) -> frozenset[str]:
    return frozenset(word for word in meanings(section) if " " in word)


def lists_that_hold(section: str, words: list[str]) -> frozenset[str]:
    """Return the keys of a section's lists that hold one of these words. A listed phrase counts as one word."""
    found, start = frozenset[str](), 0
    while start < len(words):
        runs = (words[start : start + size] for size in range(_LONGEST_PHRASE, 1, -1))
        run = next((run for run in runs if " ".join(run) in _phrases(section)), words[start : start + 1])
        phrase = " ".join(run)
        found |= (
            {key for key in _keys(section) if phrase in word_list(section, key)}
            if run[1:]
            else _lists_with(section, phrase)
        )
        start += len(run)
    return found


@cache
def _header_words() -> frozenset[str]:
    """Return the single words and stems that have a topic."""
    return frozenset(word.strip("*") for word in meanings("topics") if " " not in word)


def _run_together(word: str) -> list[str]:
    """Split 'lastservicedate' into known words, or return none if it is not wholly made of them."""
    for end in range(len(word), 1, -1):
        head, rest = word[:end], word[end:]
        if head in _header_words() and (end > 2 or head in _SHORT_PARTS):
            if not rest or rest == "s":
                return [head]
            if tail := _run_together(rest):
                return [head, *tail]
    return []


@lru_cache(maxsize=8192)
def _meant(word: str) -> list[str]:
    """Return the known words that an unknown one stands for, as several run together or as one that is misspelt."""
    if len(word) < _SHORTEST_COMPOUND or word in _header_words():
        return [word]
    known = bool(_lists_with("topics", word))
    if (parts := _run_together(word)) and not (known and min(map(len, parts)) < _SHORTEST_PART):
        return parts
    if known:
        return [word]
    # A word with another start or end is mostly another word, as 'operativo' is beside 'operation'.
    alike = (
        k for k in sorted(_header_words()) if (k[:2], k[-1]) == (word[:2], word[-1]) and len(k) >= _SHORTEST_MISSPELT
    )
    return difflib.get_close_matches(word, list(alike), 1, _ALIKE) or [word]


def _without_what_is_worked_on(words: list[str]) -> list[str]:
    """Cut 'Work to do on the machine' short, as it is a job and no machine."""
    if len(words) < 3 or "asset" not in _lists_with("topics", words[-1]):
        return words
    for size in (2, 1):
        job, on = words[: -size - 1], " ".join(words[-size - 1 : -1])
        if on in word_list("words", "work_on") and lists_that_hold("topics", job[:1]) & {"task", "service"}:
            return job
    return words


def _asks_by_whom(header: str) -> bool:
    """Tell whether a word such as 'by' asks for a person, as in 'Hecho por (nombre)', and unlike in 'Km por dia'."""
    words = words_of(re.sub(r"[(/,].*", "", header, flags=re.DOTALL))
    return any(
        word in word_list("words", "by") and all("name" in _lists_with("topics", rest) for rest in words[place + 1 :])
        for place, word in enumerate(words)
    )


@lru_cache(maxsize=4096)
def topics_of(header: str) -> frozenset[str]:
    """Return what the words of a header speak of: 'Fecha últ. mtto.' gives date, last and service."""
    written = _without_what_is_worked_on(words_of(header[:120]))
    runs = (written[start : start + size] for start in range(len(written)) for size in range(2, _LONGEST_PHRASE + 1))
    in_a_phrase = {word for run in runs if " ".join(run) in _phrases("topics") for word in run}
    words = [part for word in written for part in ([word] if word in in_a_phrase else _meant(word))]
    return lists_that_hold("topics", words) | ({"person"} if _asks_by_whom(header[:120]) else set())


def whole_headers(table: str, field: str) -> dict[str, str]:
    """Return the headers of one field of the 'inventory' or the 'history', by language."""
    lists = {code: language.get("headers", {}).get(table, {}).get(field) for code, language in languages().items()}
    return {code: headers for code, headers in lists.items() if headers}
