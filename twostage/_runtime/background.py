"""Work beside a solve, such as the progress bar and checkpoints, that is safe around a fork."""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# A fork copies the locks that a thread holds, but not the thread that would release them.
# So a fork waits until no background action is under way.
_acting = threading.Lock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_acting.acquire, after_in_parent=_acting.release, after_in_child=_acting.release
    )


@contextmanager
def repeating(action: Callable[[], None], seconds: float) -> Iterator[None]:
    """Call `action` from a thread, with a pause of `seconds` before each call."""
    done = threading.Event()

    def repeat() -> None:
        while not done.wait(seconds):
            with _acting:
                action()

    thread = threading.Thread(target=repeat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
