"""Makes several jobs of a row of a yearly grid whose marks, such as M, Q and A, stand for services of several sizes."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import chain

import numpy as np

from planner.common.phrases import count, listing, quoted
from planner.inventory.implied.usual_periods import say
from planner.sheets.cells import is_blank, shown
from planner.sheets.languages import languages, phrase_of, word_list
from planner.sheets.layout import cells_of
from planner.sheets.period_words import period_in
from planner.sheets.table import Table

_GRADED = re.compile(r"[a-d]|[^\W\d]{1,3} ?\d")  # as in B, PM2 and ТО-3; two letters are mostly someone's initials
_UNEVEN_COLUMNS = 1  # 13 weeks are three months, and so are 12 or 14


def _codes_in(cell: object) -> frozenset[str]:
    """Return the codes of a cell such as 'M' or 'M/Q'."""
    text = shown(cell).upper()
    return frozenset(filter(None, re.split(r"\s*[/+,&]\s*", "" if is_blank(text) else text)))


def _names_a_service(code: str) -> bool:
    """Tell a code for a kind of service from a tick, from initials, and from a mark of progress such as P or OK."""
    lettered = any(code.lower() in language.get("letters", {}) for language in languages().values())
    listed = phrase_of(code) in word_list("words", "service_codes")
    return bool(lettered or listed or period_in(code, shorthand=True) or _GRADED.fullmatch(phrase_of(code)))


def _hours(code: str) -> float:
    period = period_in(languages()["en"]["letters"].get(code.lower(), code), shorthand=True)
    return period[0] * period[1].factor if period else 0.0


def _services(marks: Sequence[frozenset[str]]) -> list[str]:
    """Return a row's codes from the smallest service to the largest, or none unless they are those of several."""
    times = Counter(chain.from_iterable(marks))
    progress = word_list("words", "plan_row") | word_list("words", "actual_row")
    if len(times) < 2 or not all(map(_names_a_service, times)) or set(map(phrase_of, times)) <= progress:
        return []
    return sorted(times, key=lambda code: (-times[code], _hours(code), code))


def _are_even(marks: Sequence[frozenset[str]], codes: Sequence[str]) -> bool:
    """Tell whether these codes together stand at even steps, all round the year."""
    places = [place for place, mark in enumerate(marks) if not mark.isdisjoint(codes)]
    steps = np.diff([*places, places[0] + len(marks)])
    return bool(np.ptp(steps) <= (_UNEVEN_COLUMNS if len(marks) > 12 else 0))


def _jobs_of(marks: Sequence[frozenset[str]]) -> list[tuple[str, list[str]]]:
    """Return each service of a row, with the codes at which it is done: its own, and those that stand in for it.

    There are none unless each service comes at even steps, by itself or with the larger ones.
    """
    services, jobs = _services(marks), []
    for size, code in enumerate(services):
        ways = [services[size:], [code]]
        if any(code in mark and len(mark) > 1 for mark in marks):  # it is written beside the larger ones
            ways.reverse()
        if (codes := next((way for way in ways if _are_even(marks, way)), None)) is None:
            return []
        jobs.append((code, codes))
    return jobs


def with_a_row_for_each_code(table: Table) -> Table:
    """Split each row that mixes codes. A larger service includes each smaller one in whose turn it stands."""
    indices = [column.index for column in table.findings.year_grid]
    texts = [list(map(_codes_in, cells_of(table.grid.columns[index]))) for index in indices]
    marks, stated = list(zip(*texts, strict=True)), table.given("current_period", "max_period", "includes")
    jobs = [[] if has_period else _jobs_of(own) for own, has_period in zip(marks, stated, strict=True)]
    if not (mixed := [row for row, own in enumerate(jobs) if own]):
        return table
    sizes = np.array([len(own) or 1 for own in jobs])
    whole, firsts = table.take_rows(np.repeat(np.arange(len(table)), sizes)), np.cumsum(sizes) - sizes
    tasks, includes = whole.editable("task").data, whole.editable("includes").data
    columns = [list(cells_of(whole.grid.columns[index])) for index in indices]
    for row in mixed:
        names = {code: ", ".join(filter(None, (table["task"][row], code))) for code, _ in jobs[row]}
        for place, (code, codes) in enumerate(jobs[row], firsts[row]):
            tasks[place] = names[code]
            includes[place] = "; ".join(names[other] for other, own in jobs[row] if code in own[1:])
            for column, mark in zip(columns, marks[row], strict=True):
                column[place] = None if mark.isdisjoint(codes) else code
    for index, column in zip(indices, columns, strict=True):
        whole.grid.columns[index] = column
    whole.findings.reshaped = True
    example = listing([quoted(code) for code, _ in jobs[mixed[0]]])
    say(
        whole, f"Marks such as {example} are mixed in {count(len(mixed), 'row')}. Each was planned as a job of its own."
    )
    return whole
