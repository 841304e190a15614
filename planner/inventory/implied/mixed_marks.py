"""Makes several jobs of a row of a yearly grid whose marks, such as M, Q and A, stand for services of several sizes."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from planner.common.phrases import count, listing, quoted
from planner.inventory.implied.usual_periods import say
from planner.sheets.cells import shown
from planner.sheets.languages import languages, phrase_of, word_list
from planner.sheets.layout import cells_of
from planner.sheets.period_words import period_in
from planner.sheets.profiles import flag_in
from planner.sheets.table import Table

_CODE = re.compile(r"(?!o$)[^\W\d]{1,3} ?\d?")  # as in B, PM2 and ТО-3; an O is a ring drawn for a tick
_UNEVEN_COLUMNS = 1  # 13 weeks are three months, and so are 12 or 14


def _names_a_service(code: str) -> bool:
    """Tell a code for a kind of service from a tick, and from a mark of progress such as P, E or OK."""
    letters = any(code.lower() in language.get("letters", {}) for language in languages().values())
    phrase = phrase_of(code)
    progress = phrase in _words_of_progress() or phrase == "ok" or flag_in(code) is not None
    return bool(
        letters or period_in(code, shorthand=True) or (_CODE.fullmatch(phrase) and not progress) or phrase == "c"
    )


def _words_of_progress() -> frozenset[str]:
    return word_list("words", "plan_row") | word_list("words", "actual_row")


def _hours(code: str) -> float:
    period = period_in(code, shorthand=True) or period_in({"s": "6M", "h": "6M"}.get(code.lower(), ""), shorthand=True)
    return period[0] * period[1].factor if period else 0.0


def _services(marks: Sequence[str]) -> list[str]:
    """Return a row's codes from the smallest service to the largest, or none unless they are those of several."""
    times = Counter(filter(None, marks))
    if len(times) < 2 or not all(map(_names_a_service, times)) or set(map(phrase_of, times)) <= _words_of_progress():
        return []
    return sorted(times, key=lambda code: (-times[code], _hours(code), code))


def _are_even(marks: Sequence[str], codes: Sequence[str]) -> bool:
    """Tell whether these codes together stand at even steps, all round the year."""
    places = [place for place, mark in enumerate(marks) if mark in codes]
    steps = np.diff([*places, places[0] + len(marks)])
    return bool(np.ptp(steps) <= _UNEVEN_COLUMNS * (len(marks) > 12))


def _jobs_of(marks: Sequence[str]) -> list[tuple[str, list[str]]]:
    """Return each service of a row, with the codes at which it is done: its own, and those that stand in for it."""
    services = _services(marks)
    if services and not (_are_even(marks, services) or all(map(_hours, services))):
        return []
    return [
        (code, services[size:] if _are_even(marks, services[size:]) else [code]) for size, code in enumerate(services)
    ]


def with_a_row_for_each_code(table: Table) -> Table:
    """Split each row that mixes codes. A larger service includes each smaller one in whose turn it stands."""
    indices = [column.index for column in table.findings.year_grid]
    texts = [[shown(cell).upper() for cell in cells_of(table.grid.columns[index])] for index in indices]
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
                column[place] = column[place] if mark in codes else None
    for index, column in zip(indices, columns, strict=True):
        whole.grid.columns[index] = column
    whole.findings.reshaped = True
    example = listing([quoted(code) for code, _ in jobs[mixed[0]]])
    say(
        whole, f"Marks such as {example} are mixed in {count(len(mixed), 'row')}. Each was planned as a job of its own."
    )
    return whole
