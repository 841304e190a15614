"""Fits the summary of a plan to one screen, and says which warnings that leaves to be printed apart."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from planner.audit.plan import Audit
from planner.audit.wording import OPTION
from planner.common.phrases import count
from planner.common.problems import Problem
from planner.report import summary

LINES, COLUMNS = 24, 120  # the usual height of a terminal, and the width at which Windows opens one
_DOUBTS, _SYSTEMS = 3, 4  # the most that are shown. More would crowd out the answer, and the report has them all
_HEAD_START = 1  # turns. What needs attention gets two entries before any other list gets one
_WORD = re.compile(rf"{OPTION}\S*|\d\d? [A-Z][a-z]{{2}} \d{{4}}\S*|\S+")
"""What stays on one line: an option with its value, so that it can be pasted; a date; or a word."""


@dataclass(frozen=True)
class Screen:
    lines: list[str]
    unsaid: list[Problem]
    """The problems that those lines do not give."""


def _width(text: str) -> int:
    """Return the columns that a text takes. A Chinese or Japanese sign takes two."""
    return len(text) if text.isascii() else sum(1 + (unicodedata.east_asian_width(sign) in "WF") for sign in text)


def _pieces(word: str, room: int) -> list[str]:
    """Cut a word that no line can hold."""
    pieces = [""]
    for sign in word:
        if _width(pieces[-1] + sign) > room:
            pieces.append("")
        pieces[-1] += sign
    return pieces


def wrap(text: str, indent: str = "") -> list[str]:
    """Break a text into lines of at most ``COLUMNS``. All but the first are indented by two spaces more."""
    lines, hanging = [indent], indent + "  "
    for word in _WORD.findall(text):
        if _width(longer := lines[-1] + " " * bool(lines[-1].strip()) + word) <= COLUMNS:
            lines[-1] = longer
        else:
            lines += [hanging + piece for piece in _pieces(word, COLUMNS - len(hanging))]
    return [line for line in lines if line.strip()] or [""]


class _Room:
    """This hands out the lines of a screen to sentences, each whole or not at all."""

    def __init__(self, lines: int) -> None:
        self.left = lines
        self.shown: list[str] = []

    def admits(self, sentence: str, indent: str = "") -> bool:
        """Give a sentence its lines if there are enough left, and tell whether there were."""
        if (needed := len(wrap(sentence, indent))) > self.left:
            return False
        self.left -= needed
        self.shown.append(sentence)
        return True


def _share_out(room: _Room, lists: list[list[str]], head_start: int) -> list[int]:
    """Let the lists take turns to add an entry, and return how many each shows. The first has a ``head_start``."""
    shown = [0] * len(lists)
    for place in [0] * head_start + [*range(len(lists))] * LINES:
        if shown[place] < len(lists[place]) and room.admits(lists[place][shown[place]], "  "):
            shown[place] += 1
    return shown


def _heading(title: str, shown: int, total: int) -> str:
    if shown == total:
        return f"{title}:"
    return (
        f"{title} ({shown:,} of {total:,}; the report has all):" if shown else f"{title} ({total:,}): see the report."
    )


def screen_of(audit: Audit, closing: Sequence[str]) -> Screen:
    """Lay out the summary above these closing lines.

    The lead is sure of its place. Then come the doubts, the key figures and the remarks, and the lists share the rest.
    """
    answer, last_lines = summary.answer(audit), [line for text in closing for line in wrap(text)]
    systems = [summary.system_line(audit, number) for number in range(min(len(audit.systems), _SYSTEMS))]
    lists = [
        *((title, entries, len(entries)) for title, entries in answer.lists),
        ("Systems", systems, len(audit.systems)),
    ]
    # Each list needs a line for its heading, and doubts may need one to say that there are more.
    room = _Room(LINES - len(last_lines) - len(wrap(answer.lead)) - len(lists) - bool(answer.doubts))
    doubts = list(filter(room.admits, answer.doubts[:_DOUBTS]))
    if unsaid := len(answer.doubts) - len(doubts):
        doubts.append(
            f"See the warnings above for {count(unsaid, 'more doubt' if doubts else 'doubt')} about the files."
        )
    else:
        room.left += bool(answer.doubts)
    figures = filter(room.admits, [*(point.words for point in answer.points), *answer.remarks])
    lines = [line for sentence in (*doubts, answer.lead, *figures) for line in wrap(sentence)]
    numbers = _share_out(room, [entries for _, entries, _ in lists], _HEAD_START * bool(answer.attention))
    for (title, entries, total), shown in zip(lists, numbers, strict=True):
        lines += [_heading(title, shown, total), *(line for entry in entries[:shown] for line in wrap(entry, "  "))]
    said = {problem for sentence in room.shown for problem in answer.warnings_in.get(sentence, [])}
    return Screen([*lines, *last_lines], [problem for problem in audit.problems if problem not in said])
