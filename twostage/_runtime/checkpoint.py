"""Saving the best result so far while a solve goes on."""

import dataclasses
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from twostage._core.errors import InputError, LayoutWarning
from twostage._core.result import Result
from twostage._runtime.background import repeating

Snapshot = Callable[[], Result]

_SECONDS_BETWEEN = 0.5
_SECONDS_TO_NOTICE = 0.03
_REST_PER_SECOND_SAVING = 10


@contextmanager
def checkpoints(save: Callable[[Result], object]) -> Iterator[Callable[[Snapshot], None]]:
    """Give a function to call at each improvement; the latest is saved soon after, in a thread.

    A checkpoint is marked as interrupted, which is true if it turns out to be the last.
    """
    latest: Snapshot | None = None
    saved: Snapshot | None = None
    rest_until, warned = 0.0, False

    def note(snapshot: Snapshot) -> None:
        nonlocal latest
        latest = snapshot

    def save_latest() -> None:
        nonlocal saved, rest_until, warned
        began, snapshot = time.time(), latest
        if snapshot is None or snapshot is saved or began < rest_until:
            return
        try:
            save(dataclasses.replace(snapshot(), interrupted=True))
            saved = snapshot
        except InputError as error:
            if not warned:
                warnings.warn(f"no checkpoint: {error}", LayoutWarning, stacklevel=1)
            warned = True
        rest_until = time.time() + max(
            _REST_PER_SECOND_SAVING * (time.time() - began), _SECONDS_BETWEEN
        )

    with repeating(save_latest, _SECONDS_TO_NOTICE):
        yield note
