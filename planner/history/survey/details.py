"""Finds the columns that a log can do without: status, meter, component, type, duration and cost."""

from collections import Counter

import numpy as np
import pandas as pd

from planner.common.phrases import quoted
from planner.history.recognising import VOCABULARY
from planner.history.statuses import is_done, is_order_status
from planner.history.work_kinds import kind_of_work
from planner.sheets.languages import topics_of, words_of
from planner.sheets.profiles import MOST, Profile, unit_named
from planner.sheets.survey import Survey, best_column
from planner.sheets.units import HOURS

_FEWEST_REPEATS = 3  # orders with one description on one asset, which make it a job of its own
_STEADY_METER = 0.95  # the share of an asset's readings that must not fall back


def _rises_within_assets(survey: Survey, profile: Profile) -> bool:
    asset, dated = survey.column("id"), survey.column("date")
    if not dated:
        return False
    rows = pd.DataFrame({"asset": asset.texts if asset else "", "day": dated.dates(survey.date_order)})
    steps = rows.assign(meter=profile.numbers).dropna().sort_values(["day", "meter"]).groupby("asset")["meter"].diff()
    return bool(steps.count() > 1 and np.mean(steps.dropna() >= 0) >= _STEADY_METER)


def find_status(survey: Survey, readable: bool) -> None:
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


def find_details(survey: Survey, readable: bool) -> None:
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
        if not readable and np.mean(meter.numbers > 0) > MOST and _rises_within_assets(survey, meter):
            survey.take(
                meter, "meter", "km" if unit or (meter.speaks_of_distance and "mil" not in meter.header.lower()) else ""
            )
        else:
            survey.pass_over(meter, "meter", "a meter reading", unit)
    if not readable:
        _find_unknown_details(survey)
    if not survey.has("task") and (jobs := best_column(survey.free(), lambda p: _names_several_jobs(survey, p))):
        survey.pass_over(jobs, "task", "the job of each order, without which all of an asset's orders count as one job")


def _names_several_jobs(survey: Survey, profile: Profile) -> bool:
    """Tell whether a column of stock descriptions gives some asset more than one job that comes back."""
    asset = survey.column("id")
    titled = profile.speaks_of("description", "task") or profile.topics - {"planned", "preventive"} == {"service"}
    if not (asset and titled and profile.holds_text and profile.has_few_values):
        return False
    if profile.speaks_of("aside", "place", "person"):
        return False
    pairs = Counter(zip(asset.texts, profile.texts, strict=True))
    jobs = Counter(name for (name, job), times in pairs.items() if times >= _FEWEST_REPEATS and _is_routine(job))
    return max(jobs.values(), default=0) > 1


def _is_routine(description: str) -> bool:
    return bool(description) and not ((kind := kind_of_work(description)) and kind.meaning == "failure")


def _find_unknown_details(survey: Survey) -> None:
    """Find the component, type, duration and cost of a log whose headers are not known."""
    if not survey.has("task") and (part := best_column(survey.free(), lambda p: _holds_components(survey, p))):
        survey.take(part, "task")
    if not survey.has("type") and (kind := best_column(survey.free(), lambda p: p.topics == {"type", "asset"})):
        survey.take(kind, "type")
    if not survey.has("duration") and (stop := best_column(survey.free(), _duration_merit)):
        survey.take(stop, "duration", stop.header_units[0].label if stop.holds_numbers else "")
    if not survey.has("cost") and (cost := best_column(survey.free(), _cost_merit)):
        survey.take(cost, "cost")


def _holds_components(survey: Survey, profile: Profile) -> bool:
    """Tell a list of components from free text, and from the asset's own name or department."""
    if (asset := survey.column("id")) and len(set(zip(asset.texts, profile.texts, strict=True))) == len(
        set(asset.texts)
    ):
        return False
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
