"""Runs the page under waitress, and removes every upload on the way out."""

import logging
import threading
from collections.abc import Callable, Iterable
from contextlib import closing

import waitress

from planner.common import limits
from planner.common.problems import refusal
from planner.web.app import create_app
from planner.web.guards import Gate, is_loopback
from planner.web.jobs import Jobs
from planner.web.store import Store

_SWEEP_SECONDS = 60


def _sweep(store: Store, stopped: threading.Event) -> None:
    while not stopped.wait(_SWEEP_SECONDS):
        store.expire()


def serve(host: str, port: int, allowed_hosts: Iterable[str], say: Callable[[str], None]) -> None:
    """Serve the page until the process is interrupted or told to end."""
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a short queue is no news
    with closing(Store()) as store, closing(Jobs(store)) as jobs:
        app = create_app(store, jobs, Gate.of(host, allowed_hosts))
        try:
            # Past the margin waitress refuses unread; within it the app refuses in words that the page can show.
            most = limits.FILE_BYTES + 2**20
            server = waitress.create_server(app, host=host, port=port, threads=8, max_request_body_size=most, ident="")
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", None) or str(error).rstrip(".")
            raise refusal(
                f"Cannot listen on {host}, port {port}: {reason}. Try --port NUMBER or --host ADDRESS."
            ) from None
        if not is_loopback(host.lower()):
            say(
                f"warning: {host} can be reached from other machines, and the page has no login and no encryption. "
                "Put it behind a proxy that has both."
            )
        bound = server.effective_listen[0][1] if hasattr(server, "effective_listen") else server.effective_port
        say(f"The planner is at http://{f'[{host}]' if ':' in host else host}:{bound}/ (Ctrl-C stops it)")
        stopped = threading.Event()
        threading.Thread(target=_sweep, args=(store, stopped), daemon=True).start()
        try:
            server.run()
        finally:
            stopped.set()
