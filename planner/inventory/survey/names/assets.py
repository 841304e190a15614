"""Finds what names each row's asset: a column, or else its sheet, its place or its type."""

import re

from planner.inventory.survey.names.common import has_plain_task, rename
from planner.inventory.survey.names.ids import find_id
from planner.sheets.name_columns import (
    PLAIN_ASSET,
    PLAIN_TASK,
    asset_merit,
    can_name,
    is_row_number,
    place_merit,
    task_merit,
)
from planner.sheets.profiles import MOST, Profile
from planner.sheets.survey import Survey, best_column

_JOBS_OF_AN_ASSET = 3  # on average, which no stock remark reaches by chance
_FEWEST_FILLED = 0.1  # of the rows; an asset that is written once over its block fills only a few


def _drop_false_names(survey: Survey) -> None:
    """Stop using a known header of an unfamiliar table if it names the row, an order line or a part, and no asset."""
    own, name = survey.column("id"), survey.column("name")
    plain = [profile for profile in survey.free("name") if asset_merit(profile) >= PLAIN_ASSET]
    if own and not survey.is_chosen("id") and own.variety == 1 and not own.speaks_of("asset"):
        counts_rows = is_row_number(own) or own.speaks_of("task", "order")
        if any(profile.speaks_of("code") or (counts_rows and profile.variety < MOST) for profile in plain):
            rename(survey, own, "ignore")
    if not name or survey.is_chosen("name") or name.speaks_of("asset"):
        return
    title = None if survey.is_chosen("task") else survey.column("task")
    if not name.holds_text:
        rename(survey, name, "ignore")
    elif name.topics == {"component"} and not has_plain_task(survey):
        rename(survey, name, "task")
    elif title and title.topics == name.topics == {"description"} and not survey.has("id"):
        rename(survey, title, "name")  # a title names the thing, and its description says what to do
        survey.take(name, "task")


def _has_a_long_word(text: str) -> bool:
    return bool(re.search(r"\w{4}|\d\d", text))  # as no symbol of a unit has


def find_asset(survey: Survey) -> None:
    """Find a code for the id and words for the name. Either will do alone."""
    if survey.findings.unfamiliar:
        _drop_false_names(survey)
    numbered = survey.column("name")
    if numbered and numbered.holds_numbers and survey.findings.unfamiliar and not survey.has("id"):
        survey.take(numbered, "id")  # as SAP numbers its equipment, which leaves the name to another column
    named = [
        profile
        for profile in survey.free()
        if asset_merit(profile) and (profile.filled_share > _FEWEST_FILLED or profile.texts[0])
    ]
    if not survey.has("id") and (survey.findings.unfamiliar or not survey.has("name")):
        find_id(survey, named)
    words = [
        profile
        for profile in survey.free()
        if profile in named and profile.holds_text and not profile.speaks_of("code", "serial")
    ]
    if survey.has("id"):  # beside a code, 'Unit' is as likely one of measurement
        words = [profile for profile in words if not profile.speaks_of("unit") or profile.share(_has_a_long_word) > 0.5]
    if not survey.has("id") and best_column(
        survey.free(), lambda profile: place_merit(profile) and len(profile.counts) > 1
    ):
        # Equipment of one name in many places is known by its place.
        words = [profile for profile in words if len(profile.counts) > 1]
    name = best_column(words, lambda profile: asset_merit(profile) + profile.speaks_of("name", "description") / 2)
    if name and not survey.has("name"):
        survey.take(name, "name")
        survey.findings.renames |= not survey.has("id")


def _may_be_names(profile: Profile) -> bool:
    return (
        can_name(profile)
        and profile.holds_text
        and not (profile.speaks_of("unit") or profile.period_share)
        and len(profile.counts) > min(2, len(profile.cells) - 1)
    )


def name_the_nameless(survey: Survey, place: Profile | None) -> None:
    """Name rows that have no asset by their place, their type, their task, or the first text that varies."""
    task, kind = survey.column("task"), survey.column("type")
    named = [p for p in survey.free() if task and _may_be_names(p)]
    before = [p for p in named if task and p.index < task.index and p.topics <= {"component"}]
    # A description that many jobs share is of the thing that they are done to.
    before = [p for p in named if p.topics == {"description"} and p.variety < 1 / _JOBS_OF_AN_ASSET] or before
    # A few places of service beside many types are workshops, and not where the assets stand.
    is_workshop = place and kind and len(kind.counts) > 2 * len(place.counts) and place.speaks_of("service")
    if place and (place.filled_share > MOST or place.texts[0]) and not is_workshop:
        rename(survey, place, "name")
    elif before and not kind:
        rename(survey, before[0], "name")
        if not before[0].topics:
            survey.say(before[0], f"No header names the assets, so {before[0]} was taken as their names.")
    elif kind and (len(kind.counts) > 1 or not task):
        survey.findings.beside["place"] = kind.index
    elif task and not survey.is_chosen("task"):
        jobs = (
            best_column(survey.free("task"), lambda p: (p is task or task_merit(p) >= PLAIN_TASK) and p.variety) or task
        )
        rename(survey, task, "ignore")
        survey.take(jobs, "name")
        survey.findings.jobs_as_names = True
    elif not task and (text := next((p for p in survey.free() if _may_be_names(p)), None)):
        rename(survey, text, "name")
        survey.say(text, f"No header names the assets, so {text} was taken as their names.")


def name_by_first_column(survey: Survey) -> None:
    """Beside ids that hardly repeat, take words in the first column as the names, under whatever header."""
    first, code = survey.profiles[0], survey.column("id")
    if (
        code
        and code.variety > MOST
        and first in survey.free()
        and not first.topics
        and _may_be_names(first)
        and first.variety > MOST
    ):
        survey.take(first, "name")


def name_by_sheet(survey: Survey) -> None:
    """In a table of several sheets that names no assets, each sheet is one. Its other names are then the job's."""
    sheets, own = survey.profiles[len(survey.grid.headers) - 1], [survey.column("id"), survey.column("name")]
    if not survey.grid.of_sheets or sheets not in survey.free():
        return
    survey.say(sheets, f"{len(survey.grid.parts)} sheets with the same headers were read as one table.")
    unknown = [profile for profile in survey.free()[:-1] if not profile.topics and _may_be_names(profile)]
    if len(unknown) > 1 and not (any(own) or survey.has("task")):
        return  # no header is understood, so the first of these names the assets
    if any(asset_merit(profile) >= PLAIN_ASSET for profile in (*survey.free(), *filter(None, own))):
        return
    name = survey.column("name")
    numbered = name and name.topics == {"component"} and name.share(re.compile(r"\d").search) >= MOST
    if numbered and has_plain_task(survey):
        return  # such as 'Winch 2', on a sheet for each space of a ship
    if name and not survey.is_chosen("name"):
        survey.take(name, "ignore" if survey.has("task") else "task")
    if (code := survey.column("id")) and not survey.is_chosen("id"):
        survey.take(code, "ignore")
    if not survey.has("id", "name"):
        survey.take(sheets, "name")
