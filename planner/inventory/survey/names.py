"""Finds the columns that name each row's asset, task and place, so that no job is known by a mere number."""

from planner.sheets.naming import PLAIN_ASSET, PLAIN_TASK, asset_merit, can_name, is_row_number, place_merit, task_merit
from planner.sheets.profiles import MOST, Profile
from planner.sheets.survey import Survey, best


def _rename(survey: Survey, profile: Profile, field: str) -> None:
    survey.take(profile, field)
    survey.findings.renames = True


def _settle_two_ids(survey: Survey) -> None:
    """Beside 'Asset ID', a bare ID is that of the order or the task."""
    claims = [p for p in survey.free("id") if p.header.lower() == "id"]
    errors = [p for p in survey.mapper.problems if p.field == "id" and p.severity == "error"]
    if errors and claims and not survey.is_chosen("id"):
        others = (survey.profiles[index] for index in range(len(survey.grid.headers)))
        if asset := best(others, lambda p: p.topics >= {"asset", "code"}):
            survey.take(claims[0], "ignore")
            survey.take(asset, "id")


def _find_asset(survey: Survey) -> None:
    """Find a code for the id and words for the name. Either will do alone."""
    own, anew = survey.column("id"), survey.findings.unfamiliar
    if own and anew and not survey.is_chosen("id") and own.variety == 1 and not own.speaks_of("asset"):
        repeats = [p for p in survey.free("name") if asset_merit(p) >= PLAIN_ASSET and p.variety < MOST]
        if repeats and (is_row_number(own) or own.speaks_of("task", "order")):
            _rename(survey, own, "ignore")
    name = survey.column("name")
    if anew and name and not survey.is_chosen("name") and not name.speaks_of("asset") and not name.holds_text:
        _rename(survey, name, "ignore")  # an Item that is a number
    elif anew and name and name.topics == {"component"} and not (survey.is_chosen("name") or survey.has("task")):
        _rename(survey, name, "task")
    free = [profile for profile in survey.free() if asset_merit(profile) and (profile.filled > 0.1 or profile.texts[0])]
    plain = [profile for profile in free if asset_merit(profile) >= PLAIN_ASSET]
    named = survey.has("id", "name")
    codes = [p for p in free if p.speaks_of("code") or (p.holds_codes and p in plain)]
    if not survey.has("id") and (anew or not named):
        # A vague code, such as 'No.', names the asset only where no plainer column does.
        usable = [p for p in codes if p.filled > (0.5 if named else MOST) and (p in plain or not (plain or named))]
        names = max((len(p.counts) for p in filter(None, [survey.column("name")])), default=0)
        usable = [p for p in usable if len(p.counts) >= names / 2]  # a site's code is no asset's id
        if code := best(usable, lambda profile: asset_merit(profile) + profile.variety / 10):
            _rename(survey, code, "id")
    if not survey.has("name"):
        words = [p for p in survey.free() if p in free and p.holds_text and not p.speaks_of("code")]
        if best(survey.free(), lambda p: place_merit(p) and len(p.counts) > 1) and not survey.has("id"):
            words = [p for p in words if len(p.counts) > 1]  # the same kit in many places is known by its place
        if name := best(words, lambda profile: asset_merit(profile) + profile.speaks_of("name", "description") / 2):
            survey.take(name, "name")
            survey.findings.renames |= not survey.has("id")


def _find_task(survey: Survey) -> None:
    """Find the job. A mere description is the job where assets repeat, and else the asset's name."""
    asset, name = survey.column("id") or survey.column("name"), survey.column("name")
    if survey.has("task"):
        return
    described = name and name is not asset and task_merit(name) and not survey.is_chosen("name")
    free = survey.free("name") if described and survey.findings.unfamiliar else survey.free()
    if not (found := best(free, task_merit)):
        return
    repeats = asset is not None and asset.variety < 0.9
    if repeats or (task_merit(found) >= PLAIN_TASK and (survey.findings.unfamiliar or not asset)):
        _rename(survey, found, "task")
    elif not name and 1 <= task_merit(found) < PLAIN_TASK:
        survey.take(found, "name")
        survey.findings.renames |= not asset
        survey.findings.jobs_as_names = not asset


def _name_the_nameless(survey: Survey, place: Profile | None) -> None:
    """Name rows that have no asset by their place, their type, their task, or the first text that varies."""
    task, kind = survey.column("task"), survey.column("type")
    before = [p for p in survey.free() if task and p.index < task.index and not p.topics and _may_be_names(p)]
    if (
        place
        and (place.filled > MOST or place.texts[0])
        and not (kind and len(kind.counts) > 2 * len(place.counts) and place.speaks_of("service"))
    ):
        _rename(survey, place, "name")
    elif before and not kind:
        _rename(survey, before[0], "name")
        survey.say(before[0], f"No header names the assets, so {before[0]} was taken as their names.")
    elif kind and (len(kind.counts) > 1 or not task):
        survey.findings.beside["place"] = kind.index
    elif task and not survey.is_chosen("task"):
        jobs = best(survey.free("task"), lambda p: (p is task or task_merit(p) >= PLAIN_TASK) and p.variety) or task
        _rename(survey, task, "ignore")
        survey.take(jobs, "name")
        survey.findings.jobs_as_names = True
    elif not task and (text := next((p for p in survey.free() if _may_be_names(p)), None)):
        _rename(survey, text, "name")
        survey.say(text, f"No header names the assets, so {text} was taken as their names.")


def _may_be_names(profile: Profile) -> bool:
    return (
        can_name(profile)
        and profile.holds_text
        and not (profile.speaks_of("unit") or profile.period_share)
        and len(profile.counts) > min(2, len(profile.cells) - 1)
    )


def _find_unknown_task(survey: Survey) -> None:
    """Where names repeat, take the first text after them as the task."""
    asset = survey.column("id") or survey.column("name")
    repeats = asset and asset.variety * asset.filled < (MOST if any(survey.grid.headers) else 1)
    if asset and repeats and not survey.has("task") and "place" not in survey.findings.beside:
        after = (p for p in survey.free() if p.index > asset.index and not p.topics and p.holds_text)
        if text := next((profile for profile in after if len(profile.counts) > 1), None):
            _rename(survey, text, "task")
            survey.say(text, f"No header names the jobs, so {text} was taken as their names.")


def _find_headerless_id(survey: Survey) -> None:
    if not any(survey.grid.headers) and (first := survey.profiles[0]) in survey.free() and not first.holds_dates:
        survey.take(first, "id")
        survey.say(first, "The table has no header, so its first column was taken as the id of each asset.")


def _name_by_sheet(survey: Survey) -> None:
    """In a table of several sheets that names no assets, each sheet is one. Its other names are then the job's."""
    sheets, own = survey.profiles[len(survey.grid.headers) - 1], [survey.column("id"), survey.column("name")]
    if not survey.grid.parts or sheets not in survey.free():
        return
    survey.say(sheets, f"{len(survey.grid.parts)} sheets with the same headers were read as one table.")
    if any(asset_merit(profile) >= PLAIN_ASSET for profile in (*survey.free(), *filter(None, own))):
        return
    if (name := survey.column("name")) and not survey.is_chosen("name"):
        survey.take(name, "ignore" if survey.has("task") else "task")
    if (code := survey.column("id")) and not survey.is_chosen("id"):
        survey.take(code, "ignore")
    if not survey.has("id", "name"):
        survey.take(sheets, "name")


def _find_part(survey: Survey) -> None:
    """Find the part that a job is on, where the same words are used for several parts of one asset."""
    task = survey.column("task")
    if survey.findings.unfamiliar and task and task.variety < 1:
        parts = (
            p for p in survey.free() if p.topics & {"component", "type"} and p.topics <= {"component", "type", "name"}
        )
        if part := best(parts, lambda p: p.holds_text and p.index < task.index and len(p.counts) > 2):
            survey.findings.beside["part"] = part.index


def find_names(survey: Survey, has_life: bool) -> None:
    """Find what the known headers leave open. Rows with life data that have an id, a name or a type keep it."""
    if has_life and survey.has("id", "name", "type"):
        return
    _settle_two_ids(survey)
    _find_headerless_id(survey)
    _name_by_sheet(survey)
    _find_asset(survey)
    if not has_life:
        _find_task(survey)
    if (
        survey.findings.unfamiliar
        and not survey.has("type")
        and (kind := best(survey.free(), lambda p: p.topics == {"type", "asset"}))
    ):
        survey.take(kind, "type")
    place = best(survey.free(), place_merit)
    if not survey.has("id", "name"):
        _name_the_nameless(survey, place)
    elif place and survey.findings.unfamiliar and not survey.has("name") and place.variety > MOST:
        survey.take(place, "name")
    if place and place in survey.free() and "place" not in survey.findings.beside:
        survey.findings.beside["place"] = place.index
    if survey.findings.unfamiliar and not survey.findings.jobs_as_names:
        _find_unknown_task(survey)
    _find_part(survey)
