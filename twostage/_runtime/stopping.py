"""Stopping a solve from another thread. To the method, a stop looks like Ctrl-C."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from threading import Event

_requested: ContextVar[Event | None] = ContextVar("stop", default=None)


@contextmanager
def stoppable(request: Event) -> Iterator[None]:
    """Let `heed_stop` raise in this thread once the event is set."""
    token = _requested.set(request)
    try:
        yield
    finally:
        _requested.reset(token)


def heed_stop() -> None:
    """Call this wherever a method waits or loops for long."""
    if (request := _requested.get()) and request.is_set():
        raise KeyboardInterrupt


def forget_stop() -> None:
    """For a new worker, which must not inherit the request of the solve that started it."""
    _requested.set(None)
