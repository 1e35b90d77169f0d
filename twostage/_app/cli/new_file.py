"""Where a command that writes one file puts it."""

import os
from collections.abc import Sequence
from itertools import count
from pathlib import Path

from twostage._core.errors import InputError


def new_file(out: str | None, stem: str, suffix: str, inputs: Sequence[str] = ()) -> Path:
    """The file that ``--out`` names, or ``STEM``, ``STEM-2`` and so on, so that nothing is lost."""
    if out is None:
        paths = (Path(stem + (f"-{n}" if n > 1 else "") + suffix) for n in count(1))
        return next(path for path in paths if not os.path.lexists(path))
    if os.path.isdir(out) or not Path(out).name or out.endswith(("/", os.sep)):
        return new_file(None, os.path.join(out, stem), suffix)
    if os.path.exists(out) and any(os.path.exists(i) and os.path.samefile(i, out) for i in inputs):
        raise InputError(f"--out {out} is one of the inputs; name another file")
    if Path(out).suffix.lower() in {".json", ".xlsx", ".xls", ".ods", ".csv", ".tsv"} - {suffix}:
        raise InputError(f"--out {out}: this command writes a {suffix} file")
    return Path(out)
