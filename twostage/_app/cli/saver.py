"""Saving a timed solve's files with little delay.

Loading the drawing libraries takes as long as loading the solvers. With a second core, another
process does it meanwhile, and later draws the pictures while this one writes the other files.
"""

import logging
import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from twostage._api.save import (
    preload,
    preload_pictures,
    save,
    save_exports,
    save_json,
    save_pictures,
)
from twostage._core.result import Result
from twostage._core.settings import Settings
from twostage._runtime.workers import new_pool, worker_count

log = logging.getLogger("twostage")


@contextmanager
def saver(
    settings: Settings, with_sheet: bool = False
) -> Iterator[Callable[[Result, Path], list[Path]]]:
    """Give a function like `save`, whose start-up falls within the time limit."""
    timed, ready = math.isfinite(settings.seconds), None
    if timed and worker_count(settings.workers) > 1:
        try:
            writer = new_pool()
            ready = writer.submit(preload_pictures, with_sheet)
        except Exception:
            log.debug("the writing process did not start", exc_info=True)
    if ready is None:
        if timed:
            preload(with_sheet)
        yield save
        return

    def save_there(result: Result, folder: Path) -> list[Path]:
        first, drawing = save_json(result, folder), None
        with suppress(Exception):  # a writer that has died is made up for below
            drawing = writer.submit(_with_warnings, result, folder)
        exports = save_exports(result, folder)
        try:
            files, notices = drawing.result() if drawing else (save_pictures(result, folder), [])
        except Exception:
            log.debug("the writing process failed", exc_info=True)
            files, notices = save_pictures(result, folder), []
        for notice in notices:
            warnings.warn(notice, stacklevel=2)
        return [first, *files, *exports]

    try:
        yield save_there
    finally:
        writer.shutdown(kill_workers=True)


def _with_warnings(result: Result, folder: Path) -> tuple[list[Path], list[Warning | str]]:
    with warnings.catch_warnings(record=True) as caught:
        return save_pictures(result, folder), [warning.message for warning in caught]
