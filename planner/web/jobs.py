"""Runs the pipeline away from the request, so that the page can show progress.

A job plans an upload and writes one format. Each download plans again: the same file and settings give the same
plan, and so no plan has to be kept in memory.
"""

import logging
import secrets
import threading
from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from planner.common.phrases import listing, quoted
from planner.common.problems import Cure, InventoryError, Problem, group_problems, refusal
from planner.common.progress import listening
from planner.common.shells import file_word
from planner.inventory.days_off import place_of
from planner.inventory.loading import Inventory
from planner.pipeline import load_inputs, run
from planner.replan.request import Request, request_of
from planner.report import render_plan
from planner.settings import OPTIONS, Settings
from planner.sheets.files import InputFile, open_tabs
from planner.sheets.source import FileFinder
from planner.web.questions import proposal_in, questions
from planner.web.roles import UNUSED, assign_files, roles_of
from planner.web.store import Store, StoreFull, Upload, UploadGone
from planner.web.week import week_of, with_marks

_WORKERS = 2
_PROBLEMS_IN_FULL = 50
_OPTIONS = {"roles", "week", *(name for name, option in OPTIONS.items() if not option.names_file)}


def page_request(given: Mapping[str, Any], named: Mapping[str, object], shelf: FileFinder) -> Request:
    """Read the page's settings. Only ``named`` may name files, and those are never looked for on the server."""
    if unknown := sorted(name for name, value in given.items() if name not in _OPTIONS and value is not None):
        raise refusal(f"The page has no setting {listing(list(map(quoted, unknown)))}.")
    own = {name: given[name] for name in given if name in _OPTIONS & OPTIONS.keys()}
    request = request_of(own | dict(named), shelf)
    if isinstance(code := request.settings.holidays, str) and place_of(code) is None and not shelf.has(code):
        raise refusal(f"Holidays {quoted(code)} is not a country code such as DE, PL or US-CA.", field="holidays")
    return request


def command(name: str, settings: Settings, given: Iterable[str]) -> str:
    """Return the command line that gives the same plan, in the folder of the files."""
    words, used, usual = (
        ["planner plan", file_word(name)],
        settings.record(),
        Settings().record(),
    )
    for option in (option for option in OPTIONS if option in ("start", *given)):
        value = used[option]
        if (
            value == usual[option]
            and option != "start"
            and not (settings.previous and option not in ("set", "column", "value"))
        ):
            continue
        if isinstance(value, bool):
            words.append(str(Cure(option if value else f"no_{option}")))
        else:
            items = (
                [",".join(map(str, value))] if option == "multiples" else value if isinstance(value, list) else [value]
            )
            words += [str(Cure(option, "none" if item in (None, "") else str(item))) for item in items or [None]]
    return " ".join(words)


@dataclass
class PlanJob:
    """A job plans one upload in the background, and writes the plan in one format."""

    upload: Upload
    format: str
    given: Mapping[str, Any]
    key: str = field(default_factory=lambda: secrets.token_hex(16))
    state: str = "working"
    """It turns to 'done', or to 'refused' if there is no plan."""
    stage: str = "Waiting for other work to finish"
    share: float | None = None
    found: dict[str, Any] = field(default_factory=dict)

    def hear(self, stage: str, share: float | None) -> None:
        """Work that nobody waits for any more stops at its next announcement."""
        if self.upload.jobs.get(self.format) is not self:
            raise UploadGone
        self.stage, self.share = stage, share

    def status(self) -> dict[str, Any]:
        state = self.state
        progress = {"job": self.key, "state": state, "stage": self.stage, "share": self.share}
        return progress if state == "working" else progress | self.found


def _problem_groups(problems: list[Problem]) -> list[dict[str, Any]]:
    def shown(problem: Problem) -> dict[str, Any]:
        cures = [asdict(cure) | {"text": str(cure)} for cure in problem.cures]
        return {key: getattr(problem, key) for key in ("severity", "place", "field", "message")} | {"cures": cures}

    return [
        {"shown": list(map(shown, group.shown)), "rest": group.rest()}
        for group in group_problems(problems, _PROBLEMS_IN_FULL)
    ]


class Jobs:
    """This runs the jobs on a few threads."""

    def __init__(self, store: Store) -> None:
        self._store, self._pool, self._lock = store, ThreadPoolExecutor(_WORKERS), threading.Lock()

    def start(self, upload: Upload, format_name: str, given: Mapping[str, Any]) -> PlanJob:
        """Queue a job, which replaces the upload's last one of this format."""
        job = PlanJob(upload, format_name, given)
        with self._lock:
            if earlier := upload.jobs.get(format_name):
                self._store.discard(upload, earlier.key)
            upload.jobs[format_name] = job
        self._pool.submit(self._work, job)
        return job

    def _plan(self, job: PlanJob, inventories: list[Inventory]) -> list[Problem]:
        """Plan and write a job's result. ``inventories`` gets what was read, whether or not there is a plan."""
        job.hear("Starting", None)
        files = [InputFile.load(job.upload.folder / key, name) for name, key in list(job.upload.files.items())]
        roles = roles_of(files, job.given.get("roles"))
        job.found["files"] = [{"name": name, "role": role} for name, role in roles.items()]
        file, named = assign_files(files, roles)
        request = page_request(
            job.given, named, FileFinder({each.name: each for each in files if roles[each.name] != UNUSED})
        )
        job.found["settings"] = request.settings.record()
        job.found["command"] = command(file.name, request.settings, [*job.given, *named])
        if file.is_workbook and job.format == "html":
            job.found["sheets"] = [tab.name for tab in open_tabs(file, None, lambda row: set())]
        previous, start = request.previous, request.settings.start
        if previous:
            job.found["week"] = week_of(previous, start, None)
            if job.given.get("week"):
                job.found["command"] = None  # no option holds the marks
                request = replace(request, previous=with_marks(previous, job.given["week"], start))
        inputs = load_inputs(file, request)
        if previous:
            crews = sorted(set(inputs.inventory.assets.crew) - {""})
            job.found["week"] = week_of(previous, start, inputs.matched) | {"crews": crews}
        inventories.append(inventory := inputs.inventory)
        job.found["columns"] = list(map(asdict, inventory.readings))
        audit = run(inputs)
        with self._store.create(job.upload, job.key) as stream:
            render_plan(audit, job.format, stream)
        job.hear("Done", None)
        return audit.problems

    def _attempt(self, job: PlanJob) -> tuple[str, list[Problem]]:
        """Try to plan, note the questions that arise, and return the job's state with its problems."""
        state, inventories = "refused", list[Inventory]()
        try:
            with listening(job.hear):
                problems, state = self._plan(job, inventories), "done"
        except InventoryError as error:
            problems = list(error.problems)
        except (UploadGone, StoreFull) as error:
            problems = [Problem("error", str(error))]
        asked, left = questions(problems, next(iter(inventories), None), job.found.get("sheets", []))
        job.found |= {"unasked": _problem_groups(left), "questions": list(map(asdict, asked))}
        job.found["proposal"] = proposal_in(problems)
        return state, problems

    def _work(self, job: PlanJob) -> None:
        try:
            state, problems = self._attempt(job)
        except Exception:
            logging.getLogger(__name__).exception("A plan failed")
            message = "The planner itself failed on this file. The server's log has the details."
            state, problems = "refused", [Problem("error", message)]
            job.found |= {"unasked": _problem_groups(problems), "questions": []}
        if state != "done":
            self._store.discard(job.upload, job.key)
        job.found["problems"] = _problem_groups(problems)
        job.state = state

    def close(self) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)
