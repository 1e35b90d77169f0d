"""The runner in a process of its own, so that the page is answered at once during a solve."""

import dataclasses
import logging
from collections.abc import Callable, Generator
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Event, Lock
from typing import Any

from twostage._core.errors import InputError
from twostage._core.layout import Layout
from twostage._runtime.pipes import Subprocess, connect_to_parent
from twostage._runtime.runner import Request, Runner

_STOP = "stop"
_GLANCE_SECONDS = 0.05  # between two looks at the stop
_WARM_UP_SECONDS = 0.01


class Solver:
    """One solve at a time. The process, its kernels and its workers stay for the next."""

    def __init__(self) -> None:
        self._turn = Lock()
        self._start()

    def _start(self) -> None:
        self._reports = reports = SimpleQueue[tuple[str, Any]]()

        def ended(status: int) -> None:
            reports.put(("error", f"the solver's process ended with status {status}"))

        self._process = Subprocess(__name__, reports.put, ended)

    def warm_up(self, request: Request) -> None:
        """Load what this request needs, so that the first real solve starts at once."""
        settings = dataclasses.replace(request.settings, time_limit=_WARM_UP_SECONDS)
        self._process.send((dataclasses.replace(request, settings=settings), False))

    def solve(self, request: Request, stop: Event) -> Generator[tuple[str, Any]]:
        """Yield ("layout", each better one), ("notice", words), and last ("end", a message)."""
        with self._turn:
            if stop.is_set():
                return
            if not self._process.alive:
                self._process.end()
                self._start()
            self._process.send((request, True))
            kind = ""
            try:
                while kind not in ("end", "error") and not stop.is_set():
                    with suppress(Empty):
                        kind, value = self._reports.get(timeout=_GLANCE_SECONDS)
                        if kind == "error":
                            raise InputError(value)
                        yield kind, value
            finally:
                if kind not in ("end", "error"):
                    self._process.send(_STOP)
                while kind not in ("end", "error"):
                    kind, _ = self._reports.get()

    def close(self) -> None:
        self._process.end()


class _Notices(logging.Handler):
    def __init__(self, send: Callable[[object], None]) -> None:
        super().__init__()
        self._send = send

    def emit(self, record: logging.LogRecord) -> None:
        self._send(("notice", record.getMessage()))


def _serve() -> None:
    """Carry out (request, whether to report on it) one after another; each ends the one before."""
    messages: SimpleQueue[Any] = SimpleQueue()
    runners: list[Runner] = []

    def deliver(message: Any) -> None:
        for runner in runners[-1:]:
            runner.stop()
        messages.put(message)

    send = connect_to_parent(deliver)
    log = logging.getLogger("twostage")
    log.addHandler(_Notices(send))
    log.setLevel(logging.INFO)
    while True:
        if (message := messages.get()) != _STOP:
            request, reported = message
            runners[:] = [Runner(request)]
            if reported and not messages.empty():
                runners[0].stop()
            _carry_out(runners[0], request.start, send if reported else lambda _: None)


def _carry_out(runner: Runner, start: Layout | None, send: Callable[[object], None]) -> None:
    try:
        for result in runner.stream():
            if result.layout is not None and result.layout is not start:
                send(("layout", result.layout))
        send(("end", result.message))
    except InputError as error:
        send(("error", str(error)))
    except Exception as error:
        send(("error", f"the solver failed: {type(error).__name__}: {error}"))


if __name__ == "__main__":
    _serve()
