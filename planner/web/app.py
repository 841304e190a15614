"""Defines the page's routes. They serve its own script, and are not an API for other programs."""

import io
import re
import secrets
import shutil
from typing import IO, Any

from flask import Flask, Response, abort, jsonify, request, send_file
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from planner import settings
from planner.common import limits
from planner.common.resources import SAMPLE_DATA, SAMPLE_FLEET
from planner.history.fields import HISTORY_FIELDS
from planner.inventory.fields import FIELDS
from planner.report.page.frame import environment
from planner.report.workbook import blank as blank_workbook
from planner.sheets.files import TOO_LARGE
from planner.sheets.option_forms import BASE_METHODS
from planner.web.guards import Gate, security_headers
from planner.web.jobs import Jobs, PlanJob
from planner.web.roles import ROLES
from planner.web.samples import SAMPLES
from planner.web.store import Store, StoreFull, Upload, UploadGone

_COOKIE = "planner_owner"
_SETTINGS_BYTES = 2**18
_MOST_FILES = 20
_TYPES = {
    "html": "text/html",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "json": "application/json",
    "csv": "text/csv",
    "ics": "text/calendar",
}


def _owner() -> str:
    owner = request.cookies.get(_COOKIE, "")
    return owner if re.fullmatch("[0-9a-f]{48}", owner) else ""


def _display_name(name: str) -> str:
    last = re.split(r"[/\\]", name)[-1]
    return "".join(letter for letter in last if letter.isprintable())[-200:].strip() or "upload"


def _protect(app: Flask, gate: Gate) -> None:
    """Refuse requests from other sites, add the security headers, and answer errors as JSON."""
    headers = security_headers()

    @app.before_request
    def refuse_strangers() -> None:
        if objection := gate.objection(request.method, request.headers):
            abort(403, objection)

    @app.after_request
    def add_headers(response: Response) -> Response:
        response.headers.update(headers)
        return response

    @app.errorhandler(UploadGone)
    @app.errorhandler(StoreFull)
    @app.errorhandler(HTTPException)
    def explain(error: Exception) -> tuple[Response, int]:
        if not isinstance(error, HTTPException):
            return jsonify(error=str(error)), 404 if isinstance(error, UploadGone) else 507
        message = TOO_LARGE if isinstance(error, RequestEntityTooLarge) else error.description
        return jsonify(error=message), error.code or 500


def _page_routes(app: Flask) -> None:
    """Add the routes of the page and of the blank workbook."""

    @app.get("/")
    def page() -> str:
        context = {
            "fields": (HISTORY_FIELDS | FIELDS).values(),
            "samples": SAMPLES,
            "options": settings.OPTIONS,
            "roles": ROLES,
            "choices": settings,
            "bases": BASE_METHODS,
            "limit": limits.FILE_BYTES,
            "too_large": TOO_LARGE,
        }
        return environment().get_template("upload.html").render(context)

    @app.get("/inventory.xlsx")
    def blank() -> Response:
        blank_workbook.write(stream := io.BytesIO())
        stream.seek(0)
        return send_file(stream, _TYPES["xlsx"], as_attachment=True, download_name="inventory.xlsx")


def _upload_routes(app: Flask, store: Store, jobs: Jobs) -> None:
    """Add the routes that take files, start plans and give their results."""

    def attach(upload: Upload, name: str, content: IO[bytes]) -> None:
        """Store a file in an upload, in place of any file of the same name."""
        if len(upload.files) >= _MOST_FILES and name not in upload.files:
            abort(400, f"A plan takes at most {_MOST_FILES} files.")
        key = secrets.token_hex(16)
        try:
            with store.create(upload, key) as stream:
                shutil.copyfileobj(content, stream)
        except BaseException:
            store.discard(upload, key)
            raise
        if name in upload.files:
            store.discard(upload, upload.files[name])
        upload.files[name] = key

    def keep(name: str, content: IO[bytes]) -> Response:
        upload = store.add(_owner() or secrets.token_hex(24), _display_name(name))
        try:
            attach(upload, upload.name, content)
        except BaseException:
            store.remove(upload)
            raise
        response = jsonify(upload=upload.token, name=upload.name)
        secure = request.headers.get("Origin", "").startswith("https:")
        response.set_cookie(_COOKIE, upload.owner, httponly=True, samesite="Strict", secure=secure)
        return response

    def own(token: str) -> Upload:
        return store.find(token, _owner())

    def job_of(token: str, key: str) -> PlanJob:
        found: list[PlanJob] = [job for job in list(own(token).jobs.values()) if job.key == key]
        if not found:
            raise UploadGone
        return found[0]

    @app.post("/uploads")
    def receive() -> Response:
        return keep(request.args.get("name", ""), request.stream)

    @app.post("/uploads/<token>/files")
    def receive_another(token: str) -> dict[str, Any]:
        attach(own(token), name := _display_name(request.args.get("name", "")), request.stream)
        return {"name": name}

    @app.post("/sample")
    def sample() -> Response:
        if (name := request.args.get("name", SAMPLE_FLEET.name)) not in SAMPLES:
            abort(404, "There is no such sample.")
        with (SAMPLE_DATA / name).open("rb") as content:
            return keep(name, content)

    @app.delete("/uploads/<token>")
    def forget(token: str) -> dict[str, Any]:
        store.remove(own(token))
        return {}

    @app.post("/uploads/<token>/jobs")
    def start(token: str) -> dict[str, Any]:
        upload, format_name = own(token), request.args.get("format", "html")
        if (request.content_length or 0) > _SETTINGS_BYTES:
            abort(400, "The settings are too long.")
        if not isinstance(given := request.get_json(), dict) or format_name not in _TYPES:
            abort(400, "Send the settings as a JSON object, and name a known format.")
        return jobs.start(upload, format_name, given).status()

    @app.get("/uploads/<token>/jobs/<key>")
    def status(token: str, key: str) -> dict[str, Any]:
        return job_of(token, key).status()

    @app.get("/uploads/<token>/jobs/<key>/result")
    def result(token: str, key: str) -> Response:
        if (job := job_of(token, key)).state != "done":
            abort(409, "That job has no result.")
        try:
            stream = (job.upload.folder / job.key).open("rb")
        except FileNotFoundError:
            raise UploadGone from None
        attached = job.format != "html" or "download" in request.args
        return send_file(stream, _TYPES[job.format], as_attachment=attached, download_name=f"schedule.{job.format}")


def create_app(store: Store, jobs: Jobs, gate: Gate) -> Flask:
    """Build the Flask app with all its routes and guards."""
    app = Flask(__name__, static_folder=None)
    app.config["MAX_CONTENT_LENGTH"] = limits.FILE_BYTES
    _protect(app, gate)
    _page_routes(app)
    _upload_routes(app, store, jobs)
    return app
