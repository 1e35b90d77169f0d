"""A solver in a process of its own, which can be ended at any moment.

HiGHS and SCIP look at the clock and at interrupts only now and then, on a large model not for a
minute, and a thread cannot be ended. The process is a plain subprocess, which unlike one of
multiprocessing may be started from any worker. Calls go to its standard input and reports come
from its standard output, both pickled. It ends when its input closes, as at its parent's death.
"""

import atexit
import os
import pickle
import signal
import subprocess
import sys
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from queue import SimpleQueue
from threading import Thread
from typing import IO, Any

from twostage._mip.form import Report, SolverCall

_GREETING = b"solver ready\n"  # what precedes it was printed by Python's start-up

_idle: dict[int, list["SolverProcess"]] = defaultdict(list)  # by owner, since forks inherit it


class SolverProcess:
    """One process, for one call after another.

    Attributes
    ----------
    reports
        What the solver has reported. If the process ends, the last one says so in its `error`.
    started
        Whether the process has come as far as taking calls.
    """

    def __init__(self) -> None:
        self.reports: SimpleQueue[Report] = SimpleQueue()
        self.started = False
        self._calls: SimpleQueue[tuple[str, SolverCall] | None] = SimpleQueue()
        path = os.pathsep.join(map(os.path.abspath, sys.path))
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
        )
        # Threads do the writing and reading, since both block.
        Thread(target=self._write, args=(self._process.stdin,), daemon=True).start()
        Thread(target=self._read, args=(self._process.stdout,), daemon=True).start()

    @classmethod
    def take(cls) -> "SolverProcess":
        """An idle process, or a new one. Raises `OSError` if none can be started."""
        with suppress(IndexError):
            while (kept := _idle[os.getpid()].pop())._process.poll() is not None:
                kept.end()
            return kept
        return cls()

    def call(self, solver: str, call: SolverCall) -> None:
        self._calls.put((solver, call))

    def release(self) -> None:
        """Keep the process, which has no call under way, for the next."""
        _idle[os.getpid()].append(self)

    def end(self) -> None:
        self._process.kill()
        self._process.wait()
        self._calls.put(None)

    def _write(self, stream: IO[bytes]) -> None:
        with suppress(OSError), stream:  # `_read` reports the process's end
            for call in iter(self._calls.get, None):
                _send(stream, call)

    def _read(self, stream: IO[bytes]) -> None:
        with stream:
            self.started = any(line.endswith(_GREETING) for line in stream)
            _receive_all(stream, self.reports.put)
        status = self._process.wait()
        self.reports.put(Report(last=True, error=f"its process ended with status {status}"))


@atexit.register
def _end_idle() -> None:
    for process in _idle.pop(os.getpid(), ()):
        process.end()


def carry_out(solver: str, call: SolverCall, report: Callable[[Report], None]) -> None:
    """Solve in this thread. The last report is marked as such, whatever happens."""
    try:
        report(import_module(f"twostage._mip.{solver}").carry_out(call, report))
    except Exception as error:
        report(Report(last=True, error=f"{type(error).__name__}: {error}"))


def _send(stream: IO[bytes], message: object) -> None:
    stream.write(pickle.dumps(message))
    stream.flush()


def _receive_all(stream: IO[bytes], deliver: Callable[[Any], None]) -> None:
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            deliver(pickle.load(stream))


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's business
    output = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a solver prints must not come between the reports
    output.write(_GREETING)
    output.flush()
    calls: SimpleQueue[tuple[str, SolverCall]] = SimpleQueue()

    def listen() -> None:
        try:
            _receive_all(sys.stdin.buffer, calls.put)
        finally:
            os._exit(0)

    Thread(target=listen, daemon=True).start()
    with suppress(ImportError):  # the default solver, loaded while the parent builds its model
        import_module("twostage._mip.highs")
    while True:
        carry_out(*calls.get(), lambda report: _send(output, report))


if __name__ == "__main__":
    _serve()
