"""From files and Python objects to sheets."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from twostage._core.errors import InputError, suggestion
from twostage._io.files import read_bytes
from twostage._io.sheets.names import key
from twostage._io.sheets.objects import object_sheets
from twostage._io.sheets.options import Options
from twostage._io.sheets.sheet import Sheet
from twostage._io.sheets.text import read_text
from twostage._io.sheets.workbook import OLE, ZIP, read_workbook


def label_of(source: Any, number: int) -> str:
    """What messages call a source."""
    if isinstance(source, str | os.PathLike):
        return os.fspath(source)
    return f"the {type(source).__name__} (argument {number})"


def read_sheets(sources: dict[str, Any], options: Options, notes: list[str]) -> list[Sheet]:
    """The sheets of these sources by label, but for those to ignore."""
    sheets = []
    for label, source in sources.items():
        if not isinstance(source, str | os.PathLike):
            sheets += object_sheets(source, label, options.names)
        elif Path(source).name.startswith(("~$", ".~lock.")):
            notes.append(f"{label} is a spreadsheet program's lock file and was not read")
        elif (content := read_bytes(source)).startswith((ZIP, OLE)):
            sheets += read_workbook(label, content, notes)
        else:
            sheets.append(read_text(label, content, options.encoding, notes))
    return _without(sheets, options.ignore or ())


def _without(sheets: list[Sheet], ignored: Sequence[str]) -> list[Sheet]:
    known = [sheet.name for sheet in sheets if sheet.name]
    for name in ignored:
        if key(name) not in map(key, known):
            raise InputError(f"there is no sheet {name!r} to ignore{suggestion(name, known)}")
    return [sheet for sheet in sheets if key(sheet.name) not in map(key, ignored)]
