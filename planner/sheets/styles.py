"""Applies number formats (ECMA-376 part 1, 18.8.31): it finds the section for a number, and the text that it shows.

A format never rounds here, and groups no thousands: 0.25 shown as 0 is still 0.25, and two ids stay two.
"""

import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property, lru_cache

_TOKEN = re.compile(
    r'"[^"]*"?|[\\_*].|\[[^\]]*\]|general|am/pm|a/p|e[-+][0#]+|[0#?]+/[\d#?]+|.', re.IGNORECASE | re.DOTALL
)
_CONDITION = re.compile(r"\[(<=|>=|<>|[<>=])\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*\]")
TESTS = {"<": operator.lt, "<=": operator.le, "=": operator.eq, "<>": operator.ne, ">": operator.gt, ">=": operator.ge}
_PLACES = ("0", "#", "?")


@dataclass(frozen=True)
class Style:
    """A style is one section of a format."""

    code: str
    """This is the whole format."""
    before: str = ""
    whole: tuple[str, ...] = ()
    """These are the places of the whole part's digits, and any text between them after a quotation mark.

    There are none in a format of words alone.
    """
    decimals: int = 0
    after: str = ""
    power: int = 0
    """What is shown is the value times ten to this power."""
    currency: str = ""
    moment: str = ""
    """This is 'date' or 'time' if the style shows one."""

    @cached_property
    def masked(self) -> bool:
        return any(piece not in _PLACES for piece in self.whole)

    @property
    def plain(self) -> bool:
        """Tell whether it changes neither the meaning of a number nor the look of an id."""
        padded = self.decimals or self.whole.count("0") > 1
        return bool(self.whole) and not (padded or self.masked or self.power or (self.before + self.after).strip())

    def scaled(self, value: float) -> float:
        return float(Decimal(f"{value:.15g}").scaleb(self.power)) if self.power else float(value)

    def text(self, value: float) -> str:
        """Write a number in this style, without rounding it."""
        if not self.whole:
            return self.before.strip()
        digits = Decimal(f"{abs(self.scaled(value)):.15g}")
        whole, _, fraction = f"{digits:f}".partition(".") if abs(digits.adjusted()) < 20 else (f"{digits:g}", "", "")
        text = ""
        for piece in reversed(self.whole):
            if piece in _PLACES:
                text, whole = (whole[-1:] or ("0" if piece == "0" else "")) + text, whole[:-1]
            else:
                text = piece[1:] + text
        fraction = fraction.ljust(self.decimals, "0")
        number = (whole + text).strip() + (f".{fraction}" if fraction else "")
        return f"{'-' if value < 0 else ''}{self.before}{number}{self.after}".strip()


def _literal(token: str) -> str:
    if token[0] == '"':
        return token.strip('"')
    if token[0] == "[":
        return token[2:-1].split("-")[0] if token.startswith("[$") else ""
    return {"\\": token[1:], "_": " ", "*": " "}.get(token[0], token)


def _moment(tokens: list[str]) -> str:
    letters = {token.lower() for token in tokens}
    clock = letters & {"h", "s"} or any(re.fullmatch(r"\[(h+|m+|s+)\]", token) for token in letters)
    return "date" if letters & {"d", "y"} or ("m" in letters and not clock) else "time" if clock else ""


def _section(code: str, tokens: list[str], negative: bool) -> Style:
    """Read the tokens of one section of a format as a style."""
    if moment := _moment(tokens):
        return Style(code, moment=moment)
    currency = next((_literal(token) for token in tokens if token.startswith("[$") and _literal(token)), "")
    free = [bool(re.fullmatch(r"general|@|e[-+].+|[0#?]+/.+", token, re.IGNORECASE)) for token in tokens]
    places = [place for place, token in enumerate(tokens) if token in _PLACES or free[place]]
    if not places:
        return Style(code, "".join(map(_literal, tokens)), currency=currency)
    first, end, commas = places[0], places[-1] + 1, 0
    first -= first > 0 and tokens[first - 1] == "."
    while tokens[end : end + 1] in ([","], ["."]):
        commas, end = commas + (tokens[end] == ","), end + 1
    point = tokens.index(".", first) if "." in tokens[first:end] else end
    while point < end - commas and tokens[point - 1] == ",":  # as in 0,.0
        tokens, point, end, commas = (
            [*tokens[: point - 1], *tokens[point:end], ",", *tokens[end:]],
            point - 1,
            end,
            commas + 1,
        )
    before, after = ("".join(map(_literal, part)) for part in (tokens[:first], tokens[end:]))
    if negative:  # its own way to show the sign
        before, after = re.sub(r"[-−(](?=\W*$)|^\s*[-−(]", "", before, count=1), re.sub(r"[-)]\s*$", "", after)
    whole = [token if token in _PLACES else f'"{_literal(token)}' for token in tokens[first:point] if token != ","]
    return Style(
        code,
        before,
        ("#",) if any(free) else tuple(whole) or ("#",),
        0 if any(free) else tokens[point:end].count("0"),
        after,
        2 * tokens.count("%") - 3 * commas,
        currency,
    )


@dataclass(frozen=True)
class Format:
    """A format has a style for each range of numbers, and words to put around a text."""

    sections: tuple[tuple[Callable[[float, float], bool], float, Style], ...]
    """Each section has its test and the number to test against. The last takes what is left."""
    around_text: tuple[str, str]

    def style(self, value: float) -> Style:
        for test, bound, style in self.sections:
            if test(value, bound):
                return style
        return self.sections[-1][2]


@lru_cache(maxsize=4096)
def format_of(code: str) -> Format:
    """Parse the code of a number format."""
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(code[:255] or "General"):
        parts.append([]) if token == ";" else parts[-1].append(token)
    around = ("", "")
    if "@" in (last := parts[-1]):
        at = last.index("@")
        around = "".join(map(_literal, last[:at])), "".join(map(_literal, last[at + 1 :]))
        parts = parts[:-1] or [["General"]]
    parts, sections = parts[:3], []
    stated = [next(filter(None, map(_CONDITION.fullmatch, tokens)), None) for tokens in parts]
    usual = (">" if len(parts) > 2 else ">=", "<", "=")
    for place, (tokens, condition) in enumerate(zip(parts, stated, strict=True)):
        sign, bound = (condition[1], float(condition[2])) if condition else (usual[place], 0.0)
        sections.append((TESTS[sign], bound, _section(code, tokens, place == 1 and not any(stated))))
    if stated[-1]:
        sections.append((operator.eq, 0.0, _section(code, ["General"], False)))
    return Format(tuple(sections), around if "".join(around).strip() else ("", ""))
