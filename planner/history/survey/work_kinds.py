"""Finds what tells a log's breakdowns from its planned services: a column, a flag, or the name of the sheet."""

import math
import re
from collections import Counter
from pathlib import PurePath

from planner.common.phrases import count, listing, quoted
from planner.common.problems import Cure
from planner.history.statuses import is_order_status
from planner.history.work_kinds import is_known, kind_of_work, says_all_is_well
from planner.sheets.cells import is_blank, is_zero_or_empty, shown
from planner.sheets.languages import topics_of, words_of
from planner.sheets.layout import cells_of
from planner.sheets.meanings import MOST_ASKED, cell_key
from planner.sheets.profiles import MOST, Profile, flag_in
from planner.sheets.survey import Survey, best_column

_KNOWN_KINDS = 0.3  # the share of a column's cells that must be kinds of work; the others are asked about
_MOST_CODES = 5  # of kinds of work, under a header that says nothing
_PLAIN_KINDS = 4  # the merit of a column in which most cells are plain words for a breakdown or a service
_FOREIGN_SCRIPT = re.compile("[\u0530-\u1dff\u2e80-\ud7ff]")  # beyond Latin, Greek and Cyrillic, no word is understood
_LIKENESS = {
    "failure": "a breakdown",
    "service": "a planned service",
    "running": "a mere check",
    "ignore": "other work",
}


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
    if not sure and len(profile.counts) > _MOST_CODES and not profile.speaks_of("type"):
        return 0  # a few of many initials look like codes by chance
    if not (sure or both or profile.speaks_of("type")) or faults_merit(profile):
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
    given = (*survey.options.value, *survey.findings.values)
    stated = {cell_key(choice.cell) for choice in given if choice.field.endswith("event")}
    if "*" in stated or all(is_known(text) for text in profile.counts):
        return
    cells = Counter(cells_of(survey.grid.columns[profile.index]))
    texts = sum((Counter({shown(cell): times}) for cell, times in cells.most_common(200)), Counter[str]())
    kinds = {
        text: kind_of_work(text) for text in texts if not (is_blank(text) or is_known(text) or cell_key(text) in stated)
    }
    # The command will then end in *, which stands for every word that the command does not name.
    spelt_out = list(kinds.values()).count(None) > MOST_ASKED
    guessed, others = [], []
    for text, kind in kinds.items():
        if kind is None:
            continue
        times = texts[text]
        survey.translate("event", text, kind.meaning, kind.sure and not spelt_out)
        if not kind.sure:
            guessed.append(f"{quoted(text)} looks like {_LIKENESS[kind.meaning]} ({count(times, 'order')})")
        elif kind.meaning in ("running", "ignore"):
            others.append(f"{quoted(text)} ({times:,})")
    if guessed:
        survey.guess(f"Under {profile}, {listing(guessed, len(guessed))}.")
    if others:
        survey.say(profile, f"Under {profile}, {listing(others)} counted as neither a breakdown nor a service.")


def _likely_codes_merit(profile: Profile) -> float:
    """Rate a column of a few codes or words, of which one looks like a breakdown and another like a service."""
    few = 1 < len(profile.counts) <= 2 * _MOST_CODES and profile.has_few_values and profile.filled_share > MOST
    if not few or profile.speaks_of("aside", "person", "place", "status") or profile.holds_flags:
        return 0
    meanings = {kind.meaning for text in profile.counts if (kind := kind_of_work(text))}
    return share if {"failure", "service"} <= meanings and (share := profile.share(kind_of_work)) > 0.5 else 0


def _notes_merit(profile: Profile) -> float:
    """Rate a column of a few stock remarks, some of which speak of a repair and some of planned work."""
    meanings = {kind.meaning for text in profile.counts if profile.has_few_values and (kind := kind_of_work(text))}
    worded = profile.share(lambda text: len(text) > len("MCE") or says_all_is_well(text)) > 0.5  # and no initials
    fits = {"failure", "service"} <= meanings and worded and not profile.speaks_of("status")
    return (
        profile.share(kind_of_work) if fits and (profile.speaks_of("remark") or not profile.speaks_of("aside")) else 0
    )


def faults_merit(profile: Profile) -> float:
    """Rate a column as one that names a fault in every row. None of its cells may speak of planned work."""
    if profile.speaks_of("preventive"):
        return 0  # as in 'Planned / unplanned'
    if not profile.speaks_of("failure") or profile.filled_share < MOST or profile.holds_flags or profile.holds_numbers:
        return 0
    planned = profile.share(lambda text: (kind := kind_of_work(text)) and kind.sure and kind.meaning == "service")
    return 0 if planned or profile.share(_FOREIGN_SCRIPT.search) > 0.5 else profile.filled_share


def _take_rows_with_faults(survey: Survey, faults: Profile) -> bool:
    """Take a row with 'OK' or 'No fault' as a check and the others as breakdowns, and tell whether there is any."""
    if well := list(filter(says_all_is_well, faults.counts)):
        survey.take(faults, "event", strict=True)
        for cell, meaning in (*((text, "running") for text in well), ("*", "failure")):
            survey.translate("event", cell, meaning, sure=True)
        words = listing(list(map(quoted, well)), last="or")
        survey.say(faults, f"Each row of the log was taken as a breakdown, unless it has {words} under {faults}.")
    return bool(well)


def _kind_of_all(survey: Survey) -> bool:
    """Find the kind of all rows by a column of faults or by the sheet's name, and tell whether that succeeded."""
    title = topics_of(PurePath(survey.grid.sheet or "").stem) & {"failure", "preventive"}
    faults = best_column(survey.free("task", "date", "type"), faults_merit)
    if len(title) != 1 and not faults:
        return False
    if faults and title != {"preventive"} and _take_rows_with_faults(survey, faults):
        return True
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
        if zeros := [text for text in stops.counts if is_zero_or_empty(text)]:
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
        and (explained(own) or "*" in stated or (own.share(is_known) > MOST and not holds_only_statuses(own)))
    ):
        return
    found = best_column(free, lambda p: 10 * (explained(p) and p.has_few_values) + kinds_merit(p))
    if not found or not (explained(found) or found.speaks_of("type") or kinds_merit(found) > _PLAIN_KINDS):
        found = best_column(free, lambda profile: bool(_flag_meaning(profile))) or found
    if found and not (
        own and own.counts and own.speaks_of("type") and kinds_merit(found) < _PLAIN_KINDS and not explained(found)
    ):
        survey.take(found, "event", strict=True)
    elif (
        own
        and own.speaks_of("status")
        and survey.has("date")
        and (holds_only_statuses(own) or own.share(is_known) < 0.5)
    ):
        survey.take(own, "order_status" if holds_only_statuses(own) and not survey.has("order_status") else "ignore")
    if survey.has("event", "failed_on") or not survey.has("date", "meter"):
        return
    if not stated and (coded := best_column(survey.free(), _likely_codes_merit)):
        survey.guess_column(coded, "event", f"{coded} looks like the kind of work.")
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


def find_kind(survey: Survey) -> None:
    """Find the column that gives each order's kind of work, and translate its cells."""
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


def holds_only_statuses(profile: Profile) -> bool:
    return profile.speaks_of("status") and profile.share(is_order_status) >= MOST


def is_one_letter_status(survey: Survey, profile: Profile) -> bool:
    """Tell whether dated rows all have one letter, such as C, under Status. That is 'closed', and not 'censored'."""
    alike = len(profile.counts) == 1 and all(len(text) == 1 and text.isalpha() for text in profile.counts)
    return alike and profile.speaks_of("status") and not survey.is_chosen("event") and not survey.has("time", "meter")


def _codes_merit(profile: Profile) -> float:
    """Rate a column of unknown codes as the kind of work, by its header alone."""
    about_work = profile.speaks_of("service", "task", "order", "failure") or profile.topics == {"type"}
    of_a_stop = profile.speaks_of("code", "type") and profile.speaks_of("downtime") and profile.holds_text
    titled = of_a_stop or (profile.speaks_of("type") and about_work)
    fits = titled and profile.has_few_values and len(profile.counts) > 1
    return fits and 1 + (profile.topics != {"type"}) + profile.filled_share
