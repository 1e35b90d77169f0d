"""The file in which the work outlives the server: ``results/.editor/KEY.json``."""

import hashlib
import itertools
import json
import warnings
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import psutil

from twostage._app.editor.history import History
from twostage._core import fields
from twostage._core.errors import InputError, LayoutWarning
from twostage._io.files import read_json, write_file

FOLDER = Path("results", ".editor")


def digest(value: object) -> str:
    """A short name for a JSON value."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


class WorkFile:
    """The work on the problem from these sources. While another editor has it, the next file.

    Attributes
    ----------
    inputs
        A digest of each input as it was last read, to notice when one has changed.
    """

    def __init__(self, sources: Sequence[str]) -> None:
        key = digest([str(Path(s).resolve()) if Path(s).exists() else s for s in sources])
        paths = (FOLDER.absolute() / f"{key}-{number}.json" for number in itertools.count(1))
        self.path = next(path for path in paths if not _is_open(path))
        self.inputs: dict[str, str] = {}
        if not self.path.stem.endswith("-1"):
            _warn("another editor has this problem open, so this one keeps its work apart")
        with suppress(InputError):  # `write` will fail too, and the page says so
            write_file(self.path.with_suffix(".owner"), json.dumps(_identity(psutil.Process())))

    def read(self) -> History | None:
        """The earlier work, if there is any. A damaged file is set aside."""
        if not self.path.is_file():
            return None
        try:
            data = read_json(self.path)
            fields.known_format(data["format"])
            history, self.inputs = History.from_dict(data), dict(data["inputs"])
        except (ValueError, LookupError, TypeError) as error:
            aside = self.path.with_suffix(".damaged")
            with suppress(OSError):
                self.path.replace(aside)
            _warn(f"the earlier work cannot be read ({error}); it is set aside as {aside}")
            return None
        return history

    def write(self, history: History) -> None:
        data = {"format": fields.FORMAT, "inputs": self.inputs, **history.to_dict()}
        write_file(self.path, json.dumps(data))

    def close(self) -> None:
        with suppress(OSError):
            self.path.with_suffix(".owner").unlink()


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
