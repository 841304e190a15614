"""Finds the columns that name each row's asset, task and place, so that no job is known by a mere number."""

import re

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
from planner.sheets.schema import squash
from planner.sheets.survey import Survey, best_column

_REPEATING = 0.9  # distinct values for each row; above this, a repeated name is a slip and no second task
_DATABASE_KEY = re.compile(r"[0-9a-f-]{24,36}", re.IGNORECASE)
_SAME_IN_ALL = 4  # this brings the best header for a job below the vaguest
_OF_NO_ASSET = (
    "order",
    "task",
    "person",
    "place",
    "date",
    "status",
    "type",
    "cost",
    "last",
    "next",
    "period",
    "component",
)
_JOBS_OF_AN_ASSET = 3  # on average, which no stock remark reaches by chance
_FEWEST_KEYS = 5
_FEWEST_FILLED = 0.1  # of the rows; an asset that is written once over its block fills only a few


def _rename(survey: Survey, profile: Profile, field: str) -> None:
    survey.take(profile, field)
    survey.findings.renames = True


def _settle_two_ids(survey: Survey) -> None:
    """Take 'Asset ID' as the id where a bare ID stands beside it, which is that of the order or the task.

    That is so if both claim the field, if the bare one counts the rows, or if only the asset's repeats.
    """
    bare = next((profile for profile in survey.free("id") if squash(profile.header) == "id"), None)
    if not bare or survey.is_chosen("id"):
        return

    def of_the_row(asset: Profile) -> bool:
        return bare.variety == 1 and (is_row_number(bare) or asset.variety < _REPEATING)

    others = (survey.profiles[index] for index in range(len(survey.grid.headers)))
    asset = best_column(others, lambda p: p.topics >= {"asset", "code"} and asset_merit(p) * p.filled_share)
    if asset and _clash(survey):
        survey.take(bare, "ignore")
        survey.take(asset, "id")
    elif asset and asset in survey.free() and asset.filled_share > MOST and of_the_row(asset):
        _rename(survey, bare, "ignore")
        survey.take(asset, "id")


def _distinct_share(*columns: Profile) -> float:
    """Return the share of the rows that these columns together tell apart."""
    return len(set(zip(*(column.texts for column in columns), strict=True))) / len(columns[0].texts)


def _settle_description(survey: Survey) -> None:
    """Take a Description as the job and not as the asset's name, where it differs between the rows of one asset."""
    name, task = survey.column("name"), survey.column("task")
    if not name or name.speaks_of("asset") or not task_merit(name) or survey.is_chosen("name"):
        return
    if (task and len(task.counts) > 1) or survey.is_chosen("task"):
        return
    plain = best_column(survey.free(), lambda p: asset_merit(p) >= PLAIN_ASSET and p.holds_text and p.filled_share)
    own = survey.column("id")
    asset = plain if plain and not plain.speaks_of("code") and not (own and own.speaks_of("asset")) else own
    if asset and asset.filled_share > MOST and _distinct_share(asset, name) * _REPEATING > _distinct_share(asset):
        _rename(survey, name, "task")
        if asset is not own:
            survey.take(asset, "name")


def _drop_row_ids(survey: Survey) -> None:
    """Leave an ID unread that only counts the rows, where an asset's name and a job tell them apart."""
    own, name, task = map(survey.column, ("id", "name", "task"))
    if own and name and task and own.topics == {"code"} and not survey.is_chosen("id") and own.variety == 1:
        repeats = name.speaks_of("asset") and name.variety < _REPEATING and _distinct_share(name, task) == 1
        if repeats and (is_row_number(own) or own.share(_DATABASE_KEY.fullmatch)):
            _rename(survey, own, "ignore")


def _find_id_of_twins(survey: Survey) -> None:
    """Where several rows have one name and job, take the code that tells them apart as each asset's own."""
    name, jobs = survey.column("name"), list(filter(None, [survey.column("task")]))
    if not name or survey.has("id") or name.filled_share < MOST or _distinct_share(name, *jobs) > _REPEATING:
        return

    def merit(code: Profile) -> float:
        of_sheets = survey.grid.of_sheets and name.index == len(survey.grid.headers) - 1  # whose rows have many codes
        coded = (code.holds_codes and not of_sheets) or (code.speaks_of("code") and not is_row_number(code))
        of_an_asset = not (code.speaks_of(*_OF_NO_ASSET) or code.period_share or code.header_units)
        one_name_each = _distinct_share(code, name) * _REPEATING <= _distinct_share(code)
        fits = coded and of_an_asset and one_name_each and code.filled_share > _REPEATING
        distinct = fits and _distinct_share(code, *jobs) > _REPEATING and not code.share(_DATABASE_KEY.fullmatch)
        distinct &= all(task.has_few_values or code.variety < _REPEATING for task in jobs)  # else it is the job's
        return distinct and 1 + code.speaks_of("code") + 2 * code.speaks_of("asset") - code.speaks_of("aside") / 2

    if code := best_column(survey.free(), merit):
        _rename(survey, code, "id")


def _clash(survey: Survey) -> bool:
    return any(problem.field == "id" and problem.severity == "error" for problem in survey.mapper.problems)


def _has_plain_task(survey: Survey) -> bool:
    return survey.has("task") or any(p.speaks_of("task") and task_merit(p) >= PLAIN_TASK for p in survey.free())


def _drop_false_names(survey: Survey) -> None:
    """Stop using a known header of an unfamiliar table if it names the row, an order line or a part, and no asset."""
    own, name = survey.column("id"), survey.column("name")
    plain = [profile for profile in survey.free("name") if asset_merit(profile) >= PLAIN_ASSET]
    if own and not survey.is_chosen("id") and own.variety == 1 and not own.speaks_of("asset"):
        counts_rows = is_row_number(own) or own.speaks_of("task", "order")
        if any(profile.speaks_of("code") or (counts_rows and profile.variety < MOST) for profile in plain):
            _rename(survey, own, "ignore")
    if not name or survey.is_chosen("name") or name.speaks_of("asset"):
        return
    title = None if survey.is_chosen("task") else survey.column("task")
    if not name.holds_text:
        _rename(survey, name, "ignore")
    elif name.topics == {"component"} and not _has_plain_task(survey):
        _rename(survey, name, "task")
    elif title and title.topics == name.topics == {"description"} and not survey.has("id"):
        _rename(survey, title, "name")  # a title names the thing, and its description says what to do
        survey.take(name, "task")


def _find_id(survey: Survey, named: list[Profile]) -> None:
    """Find the asset's code. One under a vague header, such as Ref, counts where it cannot be a job's."""
    names = [
        profile for profile in (survey.column("name"), *named) if profile and not profile.speaks_of("code", "serial")
    ]
    has_jobs = survey.has("task") or any(task_merit(profile) >= PLAIN_TASK for profile in survey.free())
    most_names = max((len(profile.counts) for profile in names if asset_merit(profile) >= PLAIN_ASSET), default=0)

    def merit(profile: Profile) -> float:
        plain = asset_merit(profile) >= PLAIN_ASSET
        coded = profile.speaks_of("code", "serial") or (plain and profile.holds_codes and not profile.speaks_of("name"))
        # An asset's code has but one name. If that name has but one code too, even a vague header will do.
        shares = [(_distinct_share(profile, n), _distinct_share(profile), _distinct_share(n)) for n in names[:1]]
        if (
            any(both * MOST > own for both, own, _ in shares)
            and names[0] is not profile
            and names[0].speaks_of("asset")
        ):
            return 0
        if profile.speaks_of("serial") and names and names[0].holds_codes and names[0].speaks_of("asset"):
            return 0
        paired = (
            profile.holds_codes
            and not profile.speaks_of("serial")
            and any(both == own == theirs for both, own, theirs in shares)
        )
        vague_will_do = not names or paired or (not has_jobs and profile.holds_codes and profile.variety > MOST)
        filled = profile.filled_share > 0.5 or bool(
            plain and has_jobs and profile.texts[0] and not names
        )  # or over blocks
        # A code with far fewer values than there are names is a site's.
        fits = coded and (plain or vague_will_do) and filled and len(profile.counts) >= most_names / 2
        # A few small numbers under a vague header, such as 'Strategy ID', are classes.
        classes = not plain and profile.holds_numbers and len(profile.counts) < min(_FEWEST_KEYS, len(profile.texts))
        return asset_merit(profile) + profile.variety / 4 + 3 * paired if fits and not classes else 0

    if code := best_column(named, merit):
        _rename(survey, code, "id")


def _has_a_long_word(text: str) -> bool:
    return bool(re.search(r"\w{4}|\d\d", text))  # as no symbol of a unit has


def _find_asset(survey: Survey) -> None:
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
        _find_id(survey, named)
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


def _find_task(survey: Survey) -> None:
    """Find the job. A mere description is the job where assets repeat, and else the asset's name."""
    asset, name = survey.column("id") or survey.column("name"), survey.column("name")
    if survey.has("task"):
        return
    described = name and name is not asset and task_merit(name) and not survey.is_chosen("name")
    free = survey.free("name") if described and survey.findings.unfamiliar else survey.free()
    repeats = asset is not None and asset.variety * min(asset.filled_share / MOST, 1) < _REPEATING

    def merit(profile: Profile) -> float:
        """Rate a column as the job. Where assets repeat, one that says the same in every row is little use."""
        return task_merit(profile) / (_SAME_IN_ALL if repeats and len(profile.counts) == 1 else 1)

    if not (found := best_column(free, merit)):
        varies = asset and name and _distinct_share(asset, name) * _REPEATING > _distinct_share(asset)
        if name and varies and not (name.speaks_of("asset") or survey.is_chosen("name")):
            _rename(survey, name, "task")  # an asset has but one name
        return
    if repeats or (task_merit(found) >= PLAIN_TASK and (survey.findings.unfamiliar or not asset)):
        _rename(survey, found, "task")
    elif not name and 1 <= task_merit(found) < PLAIN_TASK:
        survey.take(found, "name")
        survey.findings.renames |= not asset
        survey.findings.jobs_as_names = not asset


def _name_the_nameless(survey: Survey, place: Profile | None) -> None:
    """Name rows that have no asset by their place, their type, their task, or the first text that varies."""
    task, kind = survey.column("task"), survey.column("type")
    named = [p for p in survey.free() if task and _may_be_names(p)]
    before = [p for p in named if task and p.index < task.index and p.topics <= {"component"}]
    # A description that many jobs share is of the thing that they are done to.
    before = [p for p in named if p.topics == {"description"} and p.variety < 1 / _JOBS_OF_AN_ASSET] or before
    # A few places of service beside many types are workshops, and not where the assets stand.
    is_workshop = place and kind and len(kind.counts) > 2 * len(place.counts) and place.speaks_of("service")
    if place and (place.filled_share > MOST or place.texts[0]) and not is_workshop:
        _rename(survey, place, "name")
    elif before and not kind:
        _rename(survey, before[0], "name")
        if not before[0].topics:
            survey.say(before[0], f"No header names the assets, so {before[0]} was taken as their names.")
    elif kind and (len(kind.counts) > 1 or not task):
        survey.findings.beside["place"] = kind.index
    elif task and not survey.is_chosen("task"):
        jobs = (
            best_column(survey.free("task"), lambda p: (p is task or task_merit(p) >= PLAIN_TASK) and p.variety) or task
        )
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
    """Where names repeat, take the words after them that tell most rows apart as the task."""
    asset = survey.column("id") or survey.column("name")
    repeats = asset and asset.variety * asset.filled_share < (MOST if any(survey.grid.headers) else 1)
    if not (asset and repeats) or survey.has("task"):
        return

    def merit(text: Profile) -> float:
        worded = text.share(lambda cell: len(re.findall(r"[^\W\d]{3,}", cell)) > 1)
        plain = not text.topics and (worded > 0.5 or "place" not in survey.findings.beside)
        if not plain or text.index < asset.index or not text.holds_text or len(text.counts) < 2:
            return 0
        needed = survey.findings.unfamiliar or worded > 0.5
        return needed * (worded + text.filled_share * _distinct_share(asset, text) * (not text.holds_codes) + 0.01)

    kind = survey.column("type") if survey.findings.unfamiliar and not survey.is_chosen("type") else None
    if kind and _distinct_share(asset, kind) == 1:
        _rename(survey, kind, "task")  # an asset is of but one type
    elif text := best_column(survey.free(), merit):
        _rename(survey, text, "task")
        survey.say(text, f"No header names the jobs, so {text} was taken as their names.")


def _find_headerless_id(survey: Survey) -> None:
    if not any(survey.grid.headers) and (first := survey.profiles[0]) in survey.free() and not first.holds_dates:
        survey.take(first, "id")
        survey.say(first, "The table has no header, so its first column was taken as the id of each asset.")


def _name_by_sheet(survey: Survey) -> None:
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
    if (
        name
        and name.topics == {"component"}
        and name.share(re.compile(r"\d").search) >= MOST
        and _has_plain_task(survey)
    ):
        return  # such as 'Winch 2', on a sheet for each space of a ship
    if name and not survey.is_chosen("name"):
        survey.take(name, "ignore" if survey.has("task") else "task")
    if (code := survey.column("id")) and not survey.is_chosen("id"):
        survey.take(code, "ignore")
    if not survey.has("id", "name"):
        survey.take(sheets, "name")


def _find_part(survey: Survey) -> None:
    """Find the part that a job is on, where the same words are used for several parts of one asset."""
    task, asset = survey.column("task"), survey.column("id") or survey.column("name")
    if not task or task.variety == 1:
        return
    twins = asset is not None and _distinct_share(asset, task) < _REPEATING
    topics = {"component", "type"} | ({"item"} if twins else set())
    parts = (
        p for p in survey.free() if p.topics & topics and p.topics <= {*topics, "name", "service"} and p.holds_text
    )
    parts = (p for p in parts if asset is None or _distinct_share(asset, p) > _distinct_share(asset))
    part = best_column(parts, lambda p: (p.index < task.index or twins) and len(p.counts) > 2 and 1 + p.variety * twins)
    if part and (twins or (survey.findings.unfamiliar and not part.speaks_of("service"))):
        survey.findings.beside["part"] = part.index


def find_names(survey: Survey, has_life: bool) -> None:
    """Find what the known headers leave open. Rows with life data that have an id, a name or a type keep it."""
    if has_life and survey.has("id", "name", "type"):
        return
    survey.reserve(profile.index for profile in survey.free() if survey.is_aside(profile))
    _settle_two_ids(survey)
    _find_headerless_id(survey)
    _name_by_sheet(survey)
    if not has_life:
        _settle_description(survey)
    _find_asset(survey)
    if not has_life:
        _find_task(survey)
        _drop_row_ids(survey)
        _find_id_of_twins(survey)
    if (
        survey.findings.unfamiliar
        and not survey.has("type")
        and (kind := best_column(survey.free(), lambda p: p.topics == {"type", "asset"}))
    ):
        survey.take(kind, "type")
    place = best_column(survey.free(), place_merit)
    if not survey.has("id", "name"):
        _name_the_nameless(survey, place)
    elif place and survey.findings.unfamiliar and not survey.has("name") and place.variety > MOST:
        survey.take(place, "name")
    if place and place in survey.free() and "place" not in survey.findings.beside:
        survey.findings.beside["place"] = place.index
    if not (has_life or survey.findings.jobs_as_names):
        _find_unknown_task(survey)
    _find_part(survey)
