"""Finds the columns that name each row's asset, task and place, so that no job is known by a mere number."""

from planner.inventory.survey.names.assets import find_asset, name_by_first_column, name_by_sheet, name_the_nameless
from planner.inventory.survey.names.ids import drop_row_ids, find_headerless_id, find_id_of_twins, settle_two_ids
from planner.inventory.survey.names.jobs import (
    drop_reminders_as_task,
    find_part,
    find_task,
    find_unknown_task,
    settle_description,
)
from planner.sheets.name_columns import place_merit
from planner.sheets.profiles import MOST
from planner.sheets.survey import Survey, best_column


def find_names(survey: Survey, has_life: bool) -> None:
    """Find what the known headers leave open. Rows with life data that have an id, a name or a type keep it."""
    if has_life and survey.has("id", "name", "type"):
        return
    survey.reserve(profile.index for profile in survey.free() if survey.is_aside(profile))
    settle_two_ids(survey)
    find_headerless_id(survey)
    name_by_sheet(survey)
    if not has_life:
        drop_reminders_as_task(survey)
        settle_description(survey)
    find_asset(survey)
    if not has_life:
        find_task(survey)
        drop_row_ids(survey)
        find_id_of_twins(survey)
    if (
        survey.findings.unfamiliar
        and not survey.has("type")
        and (kind := best_column(survey.free(), lambda p: p.topics == {"type", "asset"}))
    ):
        survey.take(kind, "type")
    place = best_column(survey.free(), place_merit)
    if not survey.has("id", "name"):
        name_the_nameless(survey, place)
    elif place and survey.findings.unfamiliar and not survey.has("name") and place.variety > MOST:
        survey.take(place, "name")
    elif survey.findings.unfamiliar and not survey.has("name"):
        name_by_first_column(survey)
    if place and place in survey.free() and "place" not in survey.findings.beside:
        survey.findings.beside["place"] = place.index
    if not (has_life or survey.findings.jobs_as_names):
        find_unknown_task(survey)
    find_part(survey)
