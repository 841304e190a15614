import time
from contextlib import closing
from types import SimpleNamespace

import pytest
from werkzeug.datastructures import Headers

from planner.common import limits
from planner.web import server as web_server
from planner.web.app import create_app
from planner.web.guards import Gate
from planner.web.jobs import Jobs
from planner.web.store import IDLE_SECONDS, Store

GOOD = b"id,max_period\nlift,30 days\n"


@pytest.fixture
def site():
    clock = SimpleNamespace(now=0.0)
    with closing(Store(300_000, lambda: clock.now)) as store, closing(Jobs(store)) as jobs:
        app = create_app(store, jobs, Gate.of("127.0.0.1", ["plans.example.org"]))
        yield SimpleNamespace(app=app, client=app.test_client(), store=store, clock=clock)


def upload(client, content=GOOD, name="in.csv"):
    return "/uploads/" + client.post("/uploads", data=content, query_string={"name": name}).json["upload"]


def finished(client, address, settings, format_name="json"):
    job = client.post(f"{address}/jobs?format={format_name}", json=settings).json
    while job["state"] == "working":
        time.sleep(0.01)
        job = client.get(f"{address}/jobs/{job['job']}").json
    return job | {"address": f"{address}/jobs/{job['job']}"}


def files(store):
    return [path for path in store.folder.rglob("*") if path.is_file()]


def test_one_user_never_sees_anothers_upload_even_with_its_address(site):
    address, stranger = upload(site.client), site.app.test_client()
    job = finished(site.client, address, {})["address"]
    for _ in ("without a cookie", "with a cookie of their own"):
        assert [stranger.get(url).status_code for url in (job, f"{job}/result")] == [404, 404]
        assert (stranger.post(f"{address}/jobs", json={}).status_code, stranger.delete(address).status_code) == (
            404,
            404,
        )
        upload(stranger)
    assert site.client.get(f"{job}/result").json["assets"][0]["id"] == "lift"


def test_clients_file_name_is_shown_but_never_a_path(site):
    job = finished(site.client, upload(site.client, name="../..\\up\r\n.csv"), {})
    assert site.client.get(f"{job['address']}/result").json["input"]["name"] == "up.csv"
    assert not [path for path in files(site.store) if "csv" in path.name]


def test_no_setting_can_name_a_file_on_the_server(site, tmp_path):
    (days := tmp_path / "days.csv").write_text("2027-01-01\n")
    for name in ("holidays", "history"):
        assert finished(site.client, upload(site.client), {name: str(days)})["state"] == "refused"


@pytest.mark.parametrize("value", [[], {"a": {}}, [[1]], True, 1e300, "\ud800", -1])
def test_settings_of_the_wrong_type_never_break_the_planner(site, value):
    address = upload(site.client)
    for name in finished(site.client, address, {})["settings"]:
        assert "itself failed" not in str(finished(site.client, address, {name: value})["problems"]), name


def test_idle_uploads_expire_and_used_ones_stay(site):
    idle, used = upload(site.client), upload(site.client)
    for _ in range(2):
        site.clock.now += 0.6 * IDLE_SECONDS
        assert finished(site.client, used, {})["state"] == "done"
    assert site.client.delete(idle).status_code == 404
    assert len(files(site.store)) == 2


def test_uploads_and_results_together_are_bounded(site):
    large = upload(site.client, GOOD + b"\n" * 299_000)
    assert site.client.post("/uploads", data=bytes(2000)).status_code == 507
    assert "as many files as it may" in str(finished(site.client, large, {})["problems"])
    assert len(files(site.store)) == 1
    site.client.delete(large)
    assert finished(site.client, upload(site.client, GOOD + b"\n" * 200_000), {})["state"] == "done"


def test_file_past_the_limit_is_refused_unread(site):
    answer = site.client.post("/uploads", data=b"x", environ_overrides={"CONTENT_LENGTH": str(limits.FILE_BYTES + 1)})
    assert (answer.status_code, "100 MB" in answer.json["error"], files(site.store)) == (413, True, [])


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "127.0.0.1:8000", "Origin": "http://127.0.0.1:8000"}, 200),
        ({"Host": "[::1]:8000"}, 200),
        ({"Host": "plans.example.org", "Origin": "https://plans.example.org"}, 200),
        ({"Host": "other.example"}, 403),
        ({"Host": "localhost.other.example"}, 403),
        ({"Host": "192.0.2.1"}, 403),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "http://localhost:9999"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
    ],
)
def test_foreign_host_or_origin_is_refused(site, headers, status):
    answer = site.client.post("/uploads", data=GOOD, headers=headers)
    assert answer.status_code == status
    assert answer.headers["Content-Security-Policy"].startswith("default-src 'none'; script-src 'sha256-")


def test_public_server_answers_to_addresses_but_not_to_other_names():
    gate = Gate.of("0.0.0.0", [])
    assert [bool(gate.objection("GET", Headers({"Host": host}))) for host in ("192.0.2.1:8000", "other.example")] == [
        False,
        True,
    ]


@pytest.mark.parametrize(("host", "warned"), [("127.0.0.1", False), ("localhost", False), ("0.0.0.0", True)])
def test_binding_beyond_loopback_prints_a_warning(host, warned, monkeypatch):
    unbound = SimpleNamespace(effective_port=8000, run=lambda: None)
    monkeypatch.setattr(web_server.waitress, "create_server", lambda *args, **options: unbound)
    web_server.serve(host, 8000, [], (said := []).append)
    assert any("no login" in line for line in said) == warned


@pytest.mark.parametrize(
    ("allowed", "origin", "refused"),
    [
        ("plans.example.org", "https://plans.example.org", False),
        ("plans.example.org", "https://plans.example.org:8443", True),
        ("plans.example.org:8443", "https://plans.example.org:8443", False),
        ("plans.example.org:8443", "https://plans.example.org", True),
    ],
)
def test_origin_must_have_the_port_of_an_allowed_name(allowed, origin, refused):
    headers = Headers({"Host": "127.0.0.1:8000", "Origin": origin})
    assert bool(Gate.of("127.0.0.1", [allowed]).objection("POST", headers)) == refused
