"""Lets long work tell whoever is waiting what it is doing."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str, float | None], None]

_listener: ContextVar[Listener | None] = ContextVar("progress_listener", default=None)


def announce(stage: str, share: float | None = None) -> None:
    """Say what is being done and, where known, what share of it is finished."""
    if listener := _listener.get():
        listener(stage, share)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Send this thread's announcements to a listener while the block runs."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
