"""Tells a log from a table of lives, and both from an inventory, by their columns."""

import re
from collections.abc import Set
from dataclasses import replace

import numpy as np
import pandas as pd

from planner.common.phrases import quoted
from planner.common.problems import Cure
from planner.history.fields import FAILURE, HISTORY_FIELDS, LOG_FIELDS, SERVICE
from planner.sheets.cells import shown
from planner.sheets.column_options import column_option
from planner.sheets.headers import Vocabulary
from planner.sheets.layout import Grid, cells_of
from planner.sheets.reading import ReadingOptions
from planner.sheets.schema import squash
from planner.sheets.table import Table
from planner.sheets.values import choice_codes

_MOSTLY_APART = 0.9  # of the gaps, as a real log has a few orders that overlap
VOCABULARY = Vocabulary(HISTORY_FIELDS)
_EITHER_WAY = re.compile(r"cens|censor|censoring|censor(ing)?(flag|indicator|status|code)")
_STOPPED_SHARE = 0.5  # of the usual gap; stops are short beside their gaps, and lives are long


def is_history(fields: Set[str]) -> bool:
    """Tell whether a table with these fields, and with no periods or life data, is a log or a table of lives."""
    logged = not fields.isdisjoint({"date", "failed_on"}) and not fields.isdisjoint(
        {"event", "type", "id", "in_service"}
    )
    lived = not fields.isdisjoint({"time", "meter"}) and not fields.isdisjoint({"event", "censored"})
    return logged or lived or {"in_service", "last_seen"} <= fields or {"time_from", "time_to"} <= fields


def log_columns(grid: Grid, options: ReadingOptions) -> dict[int, str]:
    """Return the fields of the columns whose known header means something else in a log.

    ID is the order's if another column names the asset, and Type or Category may be the kind of order.
    """
    matches = [{match.field.name: match for match in VOCABULARY.matches(header)} for header in grid.headers]
    chosen, added = {choice.field for choice in options.column}, {}
    free = [
        n
        for n, header in enumerate(grid.headers)
        if not any(c.header in (header, f"@{grid.letters[n]}") for c in options.column)
    ]
    if {"l", "u", "t"} <= (letters := {squash(grid.headers[n]): n for n in free}).keys() and "entry" not in chosen:
        # Turnbull's lower and upper bounds, and his age of truncation.
        return {letters["t"]: "entry"}
    if "date" not in chosen and not any(found.keys() & {"date", "in_service", "meter"} for found in matches):
        return {}
    if assets := sorted((matches[n]["id"].rank, n) for n in free if "id" in matches[n] and matches[n]["id"].rank):
        added["id"] = assets[0][1]
    codes = choice_codes(HISTORY_FIELDS["event"])
    words = {word for word, code in codes.items() if code in (FAILURE, SERVICE) and len(word) > 1 and word != "yes"}
    stated = {squash(meaning.cell) for meaning in options.value if meaning.field == "event"} - {""}

    def merit(index: int) -> tuple[bool, bool]:
        texts = [squash(shown(cell)) for cell in cells_of(grid.columns[index][:1000])]
        named = "event" in matches[index] and matches[index]["event"].later
        typed = "type" in matches[index] and sum(text in words for text in texts) > len(texts) / 2
        return named or typed, not stated.isdisjoint(texts)

    if (
        free
        and not any("event" in found and not found["event"].rank for found in matches)
        and any(merit(best := max(free, key=merit)))
    ):
        added["event"] = best
    return {index: name for name, index in added.items() if name not in chosen}


def _ages_run(table: Table) -> bool:
    """Tell whether ids repeat and the time rises within each, as a running age does."""
    if not table.given("id").all() or not table.given("time").all() or (table["count"] > 1).any():
        return False
    steps = pd.Series(table["time"]).groupby([table["id"], table["task"]]).diff().dropna()
    return bool((steps > 0).any() and (steps >= 0).all())


def _are_stops(table: Table) -> bool:
    """Tell whether the rows are stops: spans of one asset that hardly overlap, and fill little of the time."""
    spans = (
        pd.DataFrame({"id": table["id"], "start": table["in_service"], "end": table["last_seen"]})
        .dropna()
        .sort_values("start")
    )
    gaps = (spans["start"] - spans.groupby("id")["end"].shift()).dropna().dt.total_seconds()
    stopped = (spans["end"] - spans["start"]).dt.total_seconds()
    return bool(len(gaps) > 1 and (gaps >= 0).mean() > _MOSTLY_APART and stopped.mean() < _STOPPED_SHARE * gaps.mean())


def _read_as(table: Table, name: str, field: str) -> None:
    table.values[field], table.indices[field] = table.values.pop(name), table.indices.pop(name)
    table.readings = [replace(reading, field=field) if reading.field == name else reading for reading in table.readings]
    table.problems = [replace(problem, field=field) if problem.field == name else problem for problem in table.problems]


def drop_columns(table: Table, *names: str) -> None:
    """Stop using these fields' columns, and withdraw their problems."""
    for name in names:
        table.values.pop(name, None)
    table.readings = [reading.as_unread() if reading.field in names else reading for reading in table.readings]
    table.problems = [problem for problem in table.problems if problem.field not in names]


def _ask_which_way(table: Table) -> None:
    for reading in table.unread():
        if _EITHER_WAY.fullmatch(squash(reading.header)) and not table.indices.keys() & {"event", "censored"}:
            running, failed = (column_option(reading.reference, name) for name in ("censored", "event"))
            message = (
                f"{quoted(reading.header)} could mean either. If 1 is still running, add {running}; if 1 is "
                f"failed, {failed}."
            )
            table.indices["event"] = table.grid.letters.index(reading.letter)
            table.editable("event").mark_unreadable(np.arange(len(table)))
            table.at_header("event", message, running, failed, kind="either way")


def is_log(table: Table, options: ReadingOptions) -> bool:
    """Tell a log from a table of lives. This also settles the doubtful columns, and says what it made of them."""
    _ask_which_way(table)
    fields, readings = table.values.keys(), {reading.field: reading for reading in table.readings}
    orders = bool((table["event"] == SERVICE).any()) or any(p.kind == "codes" for p in table.problems)
    if "meter" not in fields and _ages_run(table):
        _read_as(table, "time", "meter")
        cure = column_option(readings["id"].reference, "ignore")
        message = (
            f"Ids repeat and {quoted(readings['time'].header)} rises within each, so it was read as a running age: "
            "each "
            f"life is the step from one row to the next. If each row is a life of its own, add {cure}."
        )
        table.at_header("meter", message, cure, severity="warning", kind="running age")
        return True
    if "date" not in fields and "time" not in fields and "in_service" in table.indices and "failed_on" not in fields:
        start = readings["in_service"]
        loose = squash(start.header).startswith("start") and all(
            choice.field != "in_service" for choice in options.column
        )
        if loose and (orders or _are_stops(table)) and not (orders and "last_seen" in fields and not _are_stops(table)):
            if not orders:
                cures: list[Cure] = [column_option(start.reference, name) for name in ("date", "in_service")]
                message = (
                    f"Are these rows stops or lives? They are short and never overlap, as stops are. If they are, add "
                    f"{cures[0]}, and the gaps between them are fitted. If each is a unit's life, add {cures[1]}."
                )
                table.at_header("in_service", message, *cures, kind="stops or lives")
            _read_as(table, "in_service", "date")
    if "failed_on" in fields and not fields & {"time", "in_service", "date"}:
        _read_as(table, "failed_on", "date")
        table.supply("event", ~table.given("event"), FAILURE)
    lived = bool(fields & {"time", "time_from", "time_to"}) or (
        "in_service" in fields and bool(fields & {"failed_on", "last_seen"})
    )
    if logged := bool(fields & {"date", "meter"}) and (not lived or (orders and "date" in fields)):
        drop_columns(table, "time", "time_from", "time_to", "count", "censored", "failed_on")
    else:
        drop_columns(table, *LOG_FIELDS)
    return logged
