import json
import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit
from urllib.request import HTTPCookieProcessor, ProxyHandler, Request, build_opener

import pytest

from tests.support import run


def visit(url, content):
    """One user's upload: the plan, or the problems."""
    opener = build_opener(HTTPCookieProcessor(), ProxyHandler({}))

    def call(path, body=None):
        with opener.open(Request(url + path, body, {"Content-Type": "application/json"}), timeout=120) as answer:
            return json.load(answer)

    jobs = f"uploads/{call('uploads?name=in.csv', content.encode())['upload']}/jobs"
    job = call(f"{jobs}?format=json", b"{}")
    while job["state"] == "working":
        time.sleep(0.1)
        job = call(f"{jobs}/{job['job']}")
    return call(f"{jobs}/{job['job']}/result") if job["state"] == "done" else job


def test_twenty_uploads_at_once_each_get_their_own_answer(server):
    contents = [f"id,max_period\nasset {n},{f'{n + 5} days' if n % 3 else f'bad{n}'}\n" for n in range(20)]
    with ThreadPoolExecutor(20) as users:
        answers = list(users.map(lambda content: visit(server.url, content), contents))
    for n, answer in enumerate(answers):
        if n % 3:
            assert [(asset["id"], asset["period_h"]) for asset in answer["assets"]] == [(f"asset {n}", 24 * (n + 5))]
        else:
            (problem,) = answer["problems"][0]["shown"]
            assert (problem["place"], f"'bad{n}'" in problem["message"]) == ("in.csv, B2", True)


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals and modes")
def test_uploads_are_private_and_removed_at_exit(own_server):
    visit(own_server.url, "id,max_period\na,100\n")
    (folder,) = own_server.scratch.iterdir()
    assert (folder.stat().st_mode & 0o777, len(list(folder.glob("*/*")))) == (0o700, 2)
    own_server.process.send_signal(signal.SIGTERM)
    own_server.process.wait(30)
    assert list(own_server.scratch.iterdir()) == []


def test_port_in_use_is_a_message(server):
    done = run("serve", "--port", urlsplit(server.url).port)
    assert (done.exit_code, "Try --port NUMBER" in done.stderr) == (2, True)
