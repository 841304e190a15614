"""Finds a log's date, asset and kind of work by the words of its headers and the content of its cells together."""

import math
import re
from collections import Counter
from pathlib import PurePath

import numpy as np
import pandas as pd

from planner.common.phrases import count, listing, quoted
from planner.common.problems import Cure
from planner.history.recognising import VOCABULARY, is_history, log_columns
from planner.history.statuses import is_done, is_order_status
from planner.history.work_kinds import is_known, kind_of_work
from planner.sheets.cells import is_blank, shown
from planner.sheets.languages import topics_of, words_of
from planner.sheets.layout import Grid, cells_of
from planner.sheets.meanings import cell_key
from planner.sheets.name_columns import PLAIN_ASSET, asset_merit
from planner.sheets.profiles import MOST, Profile, flag_in, unit_named
from planner.sheets.reading import ReadingOptions
from planner.sheets.survey import Survey, best_column
from planner.sheets.units import HOURS

_LIVES = ("time", "time_from", "time_to", "censored")
_FEWEST_DATED = 0.2  # of the rows
_KNOWN_KINDS = 0.3  # the share of a column's cells that must be kinds of work; the others are asked about
_PLAIN_KINDS = 4  # the merit of a column in which most cells are plain words for a breakdown or a service
_STEADY_METER = 0.95  # the share of an asset's readings that must not fall back
_FOREIGN_SCRIPT = re.compile("[\u0530-\u1dff\u2e80-\ud7ff]")  # beyond Latin, Greek and Cyrillic, no word is understood
_LIKENESS = {
    "failure": "a breakdown",
    "service": "a planned service",
    "running": "a mere check",
    "ignore": "other work",
}


def _date_merit(profile: Profile) -> float:
    if profile.filled_share < _FEWEST_DATED or not profile.holds_dates or profile.speaks_of("aside", "next", "last"):
        return 0
    ranks = (("failure", 6), ("done", 5), ("planned", 1), ("start", 4), ("end", 2), ("date", 4.5))
    rank = next((rank for topic, rank in ranks if topic in profile.topics), 3) + 0.2 * profile.speaks_of("service")
    return profile.filled_share * profile.date_share * rank


def _find_date(survey: Survey) -> None:
    if survey.has("date", "failed_on", "meter") and survey.has("date", "failed_on", "in_service", "time"):
        return
    dated = [profile for profile in survey.free() if _date_merit(profile)]
    if survey.has("in_service") or not (found := best_column(dated, _date_merit)):
        return
    if found.speaks_of("date", "done", "start", "failure"):
        survey.take(found, "date", strict=True)
    elif len(dated) == 1:
        survey.take(found, "date", strict=True)
        survey.say(found, f"{found} is the only column of dates, and was taken as the date of each order.")
    else:
        survey.guess_column(found, "date", f"Of several columns of dates, {found} looks like the date of the work.")


def _asset_of_orders_merit(profile: Profile) -> float:
    """Rate a column as a log's asset. A code beats a name, which may be that of many assets."""
    coded = profile.topics >= {"asset", "code"} and profile.filled_share > 0.5
    return (
        (asset_merit(profile) + 2 * (coded and asset_merit(profile) > 0))
        * math.sqrt(profile.filled_share)
        * (1 + (profile.variety < 1))
    )


def _find_asset(survey: Survey, readable: bool) -> None:
    """Find the column that names the asset. A bare ID that never repeats is the order's own."""
    own = survey.column("id")
    if survey.is_chosen("id") or (
        own and own.filled_share >= 0.5 and (own.variety < 1 or asset_merit(own) >= PLAIN_ASSET)
    ):
        return
    free = survey.free("type")
    named = best_column(free, _asset_of_orders_merit)
    plain = named and (asset_merit(named) >= PLAIN_ASSET or (named.variety < 1 and named.speaks_of("item", "code")))
    if named and plain and not (own and own.filled_share > named.filled_share < 0.5):
        survey.take(named, "id", strict=True)
        _find_number_of_asset(survey, named)
        return
    if own and own.variety < 1:
        return
    repeating = [p for p in survey.free() if 1 < len(p.counts) < p.counts.total() and p.filled_share > MOST]
    vague = [p for p in repeating if not (p.holds_dates or p.holds_flags) and p.topics <= {"place", "name", "code"}]
    vague = [p for p in vague if p.holds_text or p.speaks_of("place", "code") or not (readable or p.holds_numbers)]
    if not (
        found := best_column(vague, lambda p: 1 + 2 * p.holds_codes + p.speaks_of("name", "code") + (p.variety < 0.5))
    ):
        return
    if found.holds_codes and sum(p.holds_codes for p in vague) == 1 and not found.speaks_of("place"):
        survey.take(found, "id", strict=True)
        survey.say(found, f"{found} holds codes that repeat, and was taken as the asset of each order.")
    elif readable:
        survey.pass_over(found, "id", "the asset of each order, without which the log is taken for one machine")
    else:
        survey.guess_column(found, "id", f"{found} looks like the asset, with values such as {_commonest(found)}.")


def _find_number_of_asset(survey: Survey, name: Profile) -> None:
    """Find a second column that tells assets of one name apart, as 2 does in 'Press | 2'."""

    def merit(other: Profile) -> bool:
        numbered = asset_merit(other) >= PLAIN_ASSET and other.holds_numbers and other.has_few_values
        pairs = set(zip(name.texts, other.texts, strict=True))
        return numbered and other.filled_share > MOST and len(pairs) > max(len(name.counts), len(other.counts))

    if number := best_column(survey.free(), merit):
        survey.findings.beside["number"] = number.index
        survey.say(number, f"Each asset was taken to be known by {name} and {number} together.")


def _commonest(profile: Profile) -> str:
    return listing([quoted(text) for text, _ in profile.counts.most_common(2)])


def kinds_merit(profile: Profile) -> float:
    """Rate a column as the one that says what kind of work each order was."""
    if not profile.counts or profile.holds_dates or profile.holds_numbers or profile.speaks_of("person", "place"):
        return 0
    meanings = {kind.meaning for text, _ in profile.counts.most_common(30) if (kind := kind_of_work(text))}
    known = profile.share(kind_of_work)
    sure = profile.share(
        lambda text: (kind := kind_of_work(text)) and kind.sure and ("failure" in meanings or not is_order_status(text))
    )
    classes = profile.has_few_values or (len(profile.counts) <= 3 and known == 1)
    both = {"failure", "service"} <= meanings
    if (
        profile.filled_share < _KNOWN_KINDS
        or profile.speaks_of("aside")
        or (profile.speaks_of("status") and sure < 0.5)
    ):
        return 0
    if not classes or known < _KNOWN_KINDS or not meanings & {"failure", "service"}:
        return 0
    if not both and (profile.share(is_order_status) >= MOST or (known < MOST and not profile.speaks_of("type"))):
        return 0
    if not (sure or both or profile.speaks_of("type")) or _faults_merit(profile):
        return 0
    titled = profile.speaks_of("type") * (0.2 + profile.speaks_of("task", "service", "order"))
    return (known + 2 * sure + both + ("failure" in meanings) + titled) * math.sqrt(profile.filled_share)


def _flag_meaning(profile: Profile) -> str | None:
    """Return what a yes stands for under a header such as Preventive or Breakdown."""
    named = profile.speaks_of("preventive", "failure") and profile.holds_flags
    if named and (kind := kind_of_work(" ".join(words_of(profile.header)))):
        return kind.meaning if kind.meaning in ("failure", "service") else None
    return None


def _read_flags(survey: Survey, profile: Profile, yes: str) -> None:
    no = "service" if yes == "failure" else "failure"
    for text in profile.counts:
        if (flag := flag_in(text)) is not None:
            survey.translate("event", text, yes if flag else no, sure=True)
    if all(map(flag_in, profile.counts)) and profile.filled_share < 1:  # ticks, with a blank for no
        survey.findings.fills.append(("event", no))
        survey.say(profile, f"A blank under {profile} was taken as {_LIKENESS[no]}.")


def _read_kinds(survey: Survey, profile: Profile) -> None:
    """Translate the cells that are plain words, and propose a meaning for those that only look like one."""
    stated = {cell_key(choice.cell) for choice in survey.options.value if choice.field.endswith("event")}
    if "*" in stated or all(is_known(text) for text in profile.counts):
        return
    cells = Counter(cells_of(survey.grid.columns[profile.index]))
    guessed, others = [], []
    for text, times in sum(
        (Counter({shown(cell): times}) for cell, times in cells.most_common(200)), Counter[str]()
    ).items():
        if is_blank(text) or is_known(text) or cell_key(text) in stated or not (kind := kind_of_work(text)):
            continue
        survey.translate("event", text, kind.meaning, kind.sure)
        if not kind.sure:
            guessed.append(f"{quoted(text)} looks like {_LIKENESS[kind.meaning]} ({count(times, 'order')})")
        elif kind.meaning in ("running", "ignore"):
            others.append(f"{quoted(text)} ({times:,})")
    if guessed:
        survey.guess(f"Under {profile}, {listing(guessed, len(guessed))}.")
    if others:
        survey.say(profile, f"Under {profile}, {listing(others)} counted as neither a breakdown nor a service.")


def _notes_merit(profile: Profile) -> float:
    """Rate a column of a few stock remarks, some of which speak of a repair and some of planned work."""
    meanings = {kind.meaning for text in profile.counts if profile.has_few_values and (kind := kind_of_work(text))}
    return profile.share(kind_of_work) if {"failure", "service"} <= meanings and not profile.speaks_of("status") else 0


def _faults_merit(profile: Profile) -> float:
    """Rate a column as one that names a fault in every row. None of its cells may speak of planned work."""
    if not profile.speaks_of("failure") or profile.filled_share < MOST or profile.holds_flags or profile.holds_numbers:
        return 0
    planned = profile.share(lambda text: (kind := kind_of_work(text)) and kind.sure and kind.meaning == "service")
    return 0 if planned or profile.share(_FOREIGN_SCRIPT.search) > 0.5 else profile.filled_share


def _kind_of_all(survey: Survey) -> bool:
    """Find the kind of all rows by a column of faults or by the sheet's name, and tell whether that succeeded."""
    title = topics_of(PurePath(survey.grid.sheet or "").stem) & {"failure", "preventive"}
    faults = best_column(survey.free("task", "date", "type"), _faults_merit)
    if len(title) != 1 and not faults:
        return False
    meaning = "service" if title == {"preventive"} else "failure"
    reason = "the name of its sheet or file" if len(title) == 1 else f"the faults under {faults}"
    survey.findings.fills.append(("event", meaning))
    survey.say(faults or survey.profiles[0], f"By {reason}, every row of the log was taken as {_LIKENESS[meaning]}.")
    return True


def _guess_kinds(survey: Survey) -> None:
    """Propose a column of unknown codes as the kind of work, or else the rows with a stop as the breakdowns."""
    if coded := best_column(survey.free("type"), _codes_merit):
        survey.guess_column(coded, "event", f"{coded} looks like the kind of work.")
    elif stops := best_column(
        survey.free("duration"), lambda p: p.speaks_of("downtime") and bool((p.numbers > 0).any())
    ):
        sentence = f"No column gives the kind of work. A row with a stop under {stops} looks like a breakdown."
        if zeros := [text for text in stops.counts if not text.strip("0.,")]:
            survey.guess_column(stops, "event", sentence)
            for cell, meaning in (*((zero, "ignore") for zero in zeros), ("*", "failure")):
                survey.translate("event", cell, meaning, sure=False)
        else:
            survey.findings.fills.append(("event", "failure"))
            survey.guess(sentence, Cure("set", f"{survey.prefix}event=failure"))


def _choose_kind_column(survey: Survey, stated: set[str]) -> None:
    """Find the column of the kinds of work. ``stated`` are the cells that --value explains."""
    own, free = survey.column("event"), survey.free("event", "type", "task")

    def explained(profile: Profile) -> bool:
        return not stated.isdisjoint(map(cell_key, profile.counts))

    if (
        own
        and own.counts
        and (explained(own) or "*" in stated or (own.share(is_known) > MOST and not _only_statuses(own)))
    ):
        return
    found = best_column(free, lambda p: 10 * (explained(p) and p.has_few_values) + kinds_merit(p))
    found = found or best_column(free, lambda profile: bool(_flag_meaning(profile)))
    if found and not (
        own and own.counts and own.speaks_of("type") and kinds_merit(found) < _PLAIN_KINDS and not explained(found)
    ):
        survey.take(found, "event", strict=True)
    elif own and own.speaks_of("status") and survey.has("date") and (_only_statuses(own) or own.share(is_known) < 0.5):
        survey.take(own, "order_status" if _only_statuses(own) and not survey.has("order_status") else "ignore")
    if survey.has("event", "failed_on") or not survey.has("date", "meter"):
        return
    if not stated and (notes := best_column(survey.free(), _notes_merit)):
        survey.guess_column(notes, "event", f"{notes} looks like the kind of work.")
        return
    if counted := best_column(
        survey.free(), lambda p: p.topics == {"failure"} and p.holds_numbers and p.has_few_values
    ):
        sentence = f"{counted} looks like a number of failures. Each row with any would count as one breakdown."
        survey.guess_column(counted, "event", sentence)
        for cell, meaning in (("0", "ignore"), ("*", "failure")):
            survey.translate("event", cell, meaning, sure=False)
        return
    of_work = best_column(survey.free("type"), lambda p: _codes_merit(p) and p.speaks_of("service", "task", "order"))
    if stated or of_work or not _kind_of_all(survey):
        _guess_kinds(survey)


def _find_kind(survey: Survey) -> None:
    settled = (
        survey.is_chosen("event") or "event" in survey.filled or (survey.has("failed_on") and not survey.has("event"))
    )
    if not settled:
        _choose_kind_column(survey, {cell_key(c.cell) for c in survey.options.value if c.field == "event"})
    if not (profile := survey.column("event")):
        return
    if yes := _flag_meaning(profile):
        _read_flags(survey, profile, yes)
    else:
        _read_kinds(survey, profile)


def _only_statuses(profile: Profile) -> bool:
    return profile.speaks_of("status") and profile.share(is_order_status) >= MOST


def _codes_merit(profile: Profile) -> float:
    """Rate a column of unknown codes as the kind of work, by its header alone."""
    about_work = profile.speaks_of("service", "task", "order", "failure") or profile.topics == {"type"}
    fits = profile.speaks_of("type") and about_work and profile.has_few_values and len(profile.counts) > 1
    return fits and 1 + (profile.topics != {"type"}) + profile.filled_share


def _rises_within_assets(survey: Survey, profile: Profile) -> bool:
    asset, dated = survey.column("id"), survey.column("date")
    if not dated:
        return False
    rows = pd.DataFrame({"asset": asset.texts if asset else "", "day": dated.dates(survey.date_order)})
    steps = rows.assign(meter=profile.numbers).dropna().sort_values(["day", "meter"]).groupby("asset")["meter"].diff()
    return bool(steps.count() > 1 and np.mean(steps.dropna() >= 0) >= _STEADY_METER)


def _find_status(survey: Survey, readable: bool) -> None:
    """Find the status of the orders. Where none is known to mean done, propose that the usual one does."""

    def merit(profile: Profile) -> float:
        titled = any(match.field.name == "order_status" for match in VOCABULARY.matches(profile.header))
        return (
            profile.speaks_of("status") and profile.share(is_order_status) >= MOST and profile.filled_share
        ) + titled / 10

    if not survey.has("order_status") and (found := best_column(survey.free(), merit)):
        survey.take(found, "order_status")
    own = survey.column("order_status")
    if readable or not (own and own.counts) or own.share(is_done) or survey.options.value_for("order_status"):
        return
    if not is_order_status(usual := own.counts.most_common(1)[0][0]):
        survey.translate("order_status", usual, "done", sure=False)
        survey.guess(f"Under {own}, {quoted(usual)} looks like an order that is done.")


def _find_details(survey: Survey, readable: bool) -> None:
    """Find the meter, component, type, duration and cost. A log that its headers made readable stays as it was."""
    meter = best_column(
        survey.free(),
        lambda p: (
            p.holds_numbers
            and (p.speaks_of("meter") or _is_km(p) or (p.topics == {"asset"} and HOURS in p.header_units))
            and p.filled_share
        ),
    )
    if meter and not survey.has("meter"):
        unit = "km" if _is_km(meter) else ""
        if not readable and meter.filled_share > MOST and _rises_within_assets(survey, meter):
            survey.take(meter, "meter", unit or ("" if "odom" not in meter.header.lower() else "km"))
        else:
            survey.pass_over(meter, "meter", "a meter reading", unit)
    if readable:
        return
    if not survey.has("task") and (part := best_column(survey.free(), _holds_components)):
        survey.take(part, "task")
    if not survey.has("type") and (kind := best_column(survey.free(), lambda p: p.topics == {"type", "asset"})):
        survey.take(kind, "type")
    if not survey.has("duration") and (stop := best_column(survey.free(), _duration_merit)):
        survey.take(stop, "duration", stop.header_units[0].label if stop.holds_numbers else "")
    if not survey.has("cost") and (cost := best_column(survey.free(), _cost_merit)):
        survey.take(cost, "cost")


def _holds_components(profile: Profile) -> bool:
    """Tell a list of components from free text, which would make a task of every order."""
    plain = profile.topics == {"component"} and len(words_of(profile.header)) == 1
    return plain and profile.filled_share > MOST and profile.has_few_values and profile.holds_text


def _is_km(profile: Profile) -> bool:
    return [unit.label for unit in profile.header_units] == ["km"] and not profile.speaks_of("next", "period", "cost")


def _duration_merit(profile: Profile) -> float:
    """Rate a column as the length of the stop. Its numbers must have a unit."""
    timed = profile.holds_numbers and [unit.label for unit in profile.header_units] in (["hours"], ["minutes"])
    # 'Operating time' and 'Response time' are no stops, so a bare word for time must not stand beside an unknown one.
    plain = all(topics_of(word) or unit_named(word) for word in words_of(profile.header) if len(word) > 3)
    if (
        not timed
        or profile.speaks_of("start", "end", "cost", "planned", "meter")
        or not (plain or profile.speaks_of("downtime"))
    ):
        return 0
    return (2 * profile.speaks_of("downtime") or profile.speaks_of("duration")) * profile.filled_share


def _cost_merit(profile: Profile) -> float:
    """Rate a column as the whole cost of the order."""
    whole = len(profile.header.split()) == 1 or "total" in profile.header.lower()
    return profile.speaks_of("cost") and profile.holds_numbers and whole and "_" not in profile.header


def _times_are_stops(survey: Survey) -> bool:
    """Take Start for an order's date, and drop Time, where the rows are corrective orders and no lives."""
    start = survey.column("in_service")
    if not (start and survey.has("time") and start.topics <= {"start", "date"}) or survey.is_chosen("in_service"):
        return False
    kinds = survey.free("event", "type")
    if survey.is_chosen("time") or not any(p.share(lambda text: "correct" in text.lower()) > 1 - MOST for p in kinds):
        return False
    for index, header in enumerate(survey.grid.headers):
        if "time" in VOCABULARY.count([header]):
            survey.take(survey.profiles[index], "ignore")
    survey.take(start, "date", strict=True)
    return True


def survey_log(grid: Grid, options: ReadingOptions, prefix: str = "") -> Survey:
    """Give each column of a history its meaning. A table of lives is read by its headers alone."""
    survey = Survey(grid, VOCABULARY, options, prefix)
    for index, field in log_columns(grid, options).items():
        survey.take(survey.profiles[index], field, strict=True)
    fields = {name for name in VOCABULARY.fields if survey.has(name)}
    lives = survey.has("in_service") and survey.has("failed_on", "observed_since")
    if not lives and _times_are_stops(survey):
        fields -= {"time", "in_service"}
    if not lives and survey.has("failed_on") and (age := survey.column("time")) and not survey.is_chosen("time"):
        asset = best_column(survey.free(), lambda profile: asset_merit(profile) >= PLAIN_ASSET and profile.variety < 1)
        if asset and age.speaks_of("meter"):  # the reading at each failure, and no life
            survey.take(age, "meter", survey.unit_text(age))
            fields -= {"time"}
    if lives or (survey.has(*_LIVES) and not survey.has("date") and is_history(fields)):
        return survey
    event = survey.column("event")
    told = "event" in survey.filled or "failed_on" in fields or bool(event and options.value_for("event"))
    readable = is_history(fields) and (told or bool(event and event.share(is_known) > 0.5))
    survey.findings.by_content = not readable or bool(event and _only_statuses(event) and not told)
    _find_date(survey)
    if survey.has("date") and (age := survey.column("time")) and not survey.is_chosen("time") and not readable:
        survey.take(
            age, "meter" if age.speaks_of("meter") and not survey.has("meter") else "ignore", survey.unit_text(age)
        )
    _find_kind(survey)
    _find_asset(survey, readable)
    if not readable and survey.has("date") and not survey.has("id"):
        survey.say(survey.profiles[0], "No column names the asset, so all orders were taken to be of one machine.")
    _find_status(survey, readable)
    _find_details(survey, readable)
    return survey
