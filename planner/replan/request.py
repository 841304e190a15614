"""The settings of a run, with a previous plan's as the defaults."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from planner.common.phrases import day_name, listing, quoted
from planner.common.problems import Cure, refusal
from planner.inventory.days_off import place_of
from planner.replan.loading import load_previous
from planner.replan.previous import Previous
from planner.settings import OPTIONS, Settings, drop_empty_options
from planner.sheets.source import FileFinder

_OF_ONE_RUN = ("start", "until", "assume_done")


@dataclass(frozen=True)
class Request:
    settings: Settings
    shelf: FileFinder = field(default_factory=FileFinder)
    previous: Previous | None = None


def request_of(given: Mapping[str, object], shelf: FileFinder | None = None) -> Request:
    """Check a run's options, and load the previous plan that they name."""
    shelf, own = (
        shelf or FileFinder(),
        drop_empty_options(given) | {name: given[name] for name in given.keys() - OPTIONS.keys()},
    )
    opening = Settings.of(**{name: own.get(name) for name in ("previous", "date_order", "decimal", "start")})
    if opening.previous is None:
        return Request(Settings.of(**given), shelf)
    previous = load_previous(opening.previous, shelf, opening.reading)

    defaults = {
        name: value
        for name, value in previous.settings.record().items()
        if name not in _OF_ONE_RUN and not OPTIONS[name].names_file
    }
    files = list(previous.files)
    if isinstance(name := previous.settings.holidays, str) and not place_of(name):
        defaults["holidays"] = previous.holidays
        files += ["holidays"] * (previous.holidays is None)
    for setting in (setting for setting in files if setting not in own):
        used = previous.settings.record()[setting]
        names = used if isinstance(used, list) else [used]
        again = [Cure(setting, name, example=True) for name in names]
        message = (
            f"The previous plan used {listing(list(map(quoted, names)))}, and a plan never opens files by itself. "
            f"Add {' '.join(map(str, again))} again, or do without by adding {Cure(setting, 'none')}."
        )
        raise refusal(message, *again, field=setting)
    if opening.start < previous.settings.start:
        message = (
            f"The previous plan starts on {day_name(previous.settings.start)}, after this one. Give a later start."
        )
        raise refusal(message, Cure("start"), field="start")
    return Request(Settings.of(**defaults | own), shelf, previous)
