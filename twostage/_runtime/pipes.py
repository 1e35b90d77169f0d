"""A module run as a subprocess, with pickled messages both ways.

Unlike a process of multiprocessing, it may be started from any worker or thread, and may keep
workers of its own. It ends when its input closes, as at its parent's death.
"""

import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from queue import SimpleQueue
from threading import Thread
from typing import IO, Any

_GREETING = b"solver ready\n"  # what precedes it was printed by Python's start-up


class Subprocess:
    """The parent's side. `deliver` gets each message and `ended` the exit status, in a thread.

    Attributes
    ----------
    started
        Whether the process has come as far as taking messages.
    """

    def __init__(
        self, module: str, deliver: Callable[[Any], None], ended: Callable[[int], None]
    ) -> None:
        self.started = False
        self._outbox: SimpleQueue[object] = SimpleQueue()
        path = os.pathsep.join(map(os.path.abspath, sys.path))
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", module],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
        )
        # Threads do the writing and reading, since both block.
        Thread(target=self._write, args=(self._process.stdin,), daemon=True).start()
        Thread(target=self._read, args=(self._process.stdout, deliver, ended), daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def send(self, message: object) -> None:
        self._outbox.put(message)

    def end(self) -> None:
        self._process.kill()
        self._process.wait()
        self._outbox.put(None)

    def _write(self, stream: IO[bytes]) -> None:
        with suppress(OSError), stream:  # `_read` reports the process's end
            for message in iter(self._outbox.get, None):
                _send(stream, message)

    def _read(
        self, stream: IO[bytes], deliver: Callable[[Any], None], ended: Callable[[int], None]
    ) -> None:
        with stream:
            self.started = any(line.endswith(_GREETING) for line in stream)
            _receive_all(stream, deliver)
        ended(self._process.wait())


def connect_to_parent(deliver: Callable[[Any], None]) -> Callable[[object], None]:
    """The subprocess's side: `deliver` gets each message in a thread. Returns the way to send."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's business
    # A forked worker closes `sys.stdin`, and would wait for good if the listener held its lock.
    messages, output = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # On Windows, loading a library or starting a process waits for any read of standard input.
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)  # what a solver prints must not come between the messages
    output.write(_GREETING)
    output.flush()

    def listen() -> None:
        try:
            _receive_all(messages, deliver)
        finally:
            os._exit(0)

    Thread(target=listen, daemon=True).start()
    return partial(_send, output)


def _send(stream: IO[bytes], message: object) -> None:
    stream.write(pickle.dumps(message))
    stream.flush()


def _receive_all(stream: IO[bytes], deliver: Callable[[Any], None]) -> None:
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            deliver(pickle.load(stream))
