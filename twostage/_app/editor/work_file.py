"""The file in which the work outlives the server: ``results/.editor/KEY.json``."""

import hashlib
import itertools
import json
import os
import time
import warnings
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import psutil

from twostage._app.editor.history import History
from twostage._app.editor.work_format import Writer, history_of
from twostage._core.errors import InputError, LayoutWarning
from twostage._io.files import RESULTS, PathLike, read_json, write_file

_DAMAGE = (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError)


def digest(value: object) -> str:
    """A short name for a JSON value."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


class WorkFile:
    """The work on the problem from these sources. While another editor has it, the next file.

    Attributes
    ----------
    results
        The folder for Save, in which the work is kept too.
    inputs
        A digest of each input as it was last read, to notice when one has changed.
    """

    def __init__(self, sources: Sequence[str], results: PathLike = RESULTS) -> None:
        self.results, self._writer = Path(results), Writer()
        self._key = digest([str(Path(s).resolve()) if Path(s).exists() else s for s in sources])
        folder = (self.results / ".editor").absolute()
        paths = (folder / f"{self._key}-{number}.json" for number in itertools.count(1))
        self.path = next(path for path in paths if not _is_open(path))
        self.inputs: dict[str, str] = {}
        if not self.path.stem.endswith("-1"):
            _warn("another editor has this problem open, so this one keeps its work apart")
        with suppress(InputError):  # `write` will fail too, and the page says so
            write_file(self.path.with_suffix(".owner"), json.dumps(_identity(psutil.Process())))

    def read(self) -> History | None:
        """The earlier work, if there is any. A damaged file is set aside."""
        if not os.path.isfile(self.path):
            return None
        try:
            history, self.inputs = _read(self.path)
        except InputError as error:
            _warn(f"{error}; it is set aside as {_set_aside(self.path, 'damaged')}")
            return None
        return history

    def write(self, history: History) -> None:
        write_file(self.path, self._writer.text(history, self.inputs))

    def other_work(self) -> str | None:
        """When another editor that has ended last wrote its work on this problem, if one did."""
        with suppress(InputError, OSError):
            return time.strftime("%Y-%m-%d %H:%M", time.localtime(self._other().stat().st_mtime))
        return None

    def read_other(self) -> History:
        return _read(self._other())[0]

    def set_other_aside(self) -> Path:
        return _set_aside(self._other(), "old")

    def _other(self) -> Path:
        for path in sorted(self.path.parent.glob(f"{self._key}-*.json")):
            if path != self.path and not _is_open(path):
                return path
        raise InputError("there is no other work")

    def close(self) -> None:
        with suppress(OSError):
            self.path.with_suffix(".owner").unlink()


def _read(path: Path) -> tuple[History, dict[str, str]]:
    """Without the limit on the size of inputs: whatever was written must open."""
    try:
        data = json.loads(path.read_bytes())
        return history_of(data), dict(data["inputs"])
    except _DAMAGE as error:
        raise InputError(f"the earlier work cannot be read ({error})") from None


def _set_aside(path: Path, ending: str) -> Path:
    endings = (f".{ending}{number if number > 1 else ''}" for number in itertools.count(1))
    aside = next(own for own in map(path.with_suffix, endings) if not own.exists())
    with suppress(OSError):
        path.replace(aside)
    return aside


def _identity(process: psutil.Process) -> list[float]:
    """With the time of its start, since a process number is used again."""
    return [process.pid, process.create_time()]


def _is_open(path: Path) -> bool:
    with suppress(ValueError, LookupError, TypeError, psutil.Error):
        owner = read_json(path.with_suffix(".owner"))
        process = psutil.Process(owner[0])
        return _identity(process) == owner and process.status() != psutil.STATUS_ZOMBIE
    return False


def _warn(message: str) -> None:
    warnings.warn(message, LayoutWarning, stacklevel=3)
