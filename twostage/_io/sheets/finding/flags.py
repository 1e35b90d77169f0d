"""The flags that a workbook carries with it, on a sheet of their own."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from twostage._core.errors import InputError
from twostage._core.text import either
from twostage._io.sheets.cells.options import Options
from twostage._io.sheets.cells.sheet import Sheet

SHEET = "Flags"

_SWITCHES = ("--undirected", "--add-flows", "--forecasts", "--separate-units")
_VALUES = ("--metric", "--forecast-weights", "--rel-scale", "--decimal")
_LISTS = {"--table": "tables", "--column": "columns", "--ignore": "ignore"}


def with_stored_flags(sheets: Sequence[Sheet], options: Options) -> Options | None:
    """The options with those of such sheets, which are then to be left out; None without any.

    What the user gives overrides a single value, and comes after the entries of a list.
    """
    own = [s for s in sheets if s.name == SHEET and s.order and s.at(s.order[0], 0).text == "Flag"]
    lists: dict[str, Any] = {key: [] for key in _LISTS.values()}
    values: dict[str, Any] = {}
    for sheet in own:
        lists["ignore"].append(f"{sheet.source}:{SHEET}")
        for flag, value in ((sheet.at(row, 0), sheet.at(row, 1)) for row in sheet.order[1:]):
            if flag.text in _LISTS:
                lists[_LISTS[flag.text]].append(value.text)
            elif flag.text in _SWITCHES + _VALUES:
                values[flag.text[2:].replace("-", "_")] = flag.text in _SWITCHES or value.text
            else:
                raise flag.refuse(f"a flag here must be {either([*_SWITCHES, *_VALUES, *_LISTS])}")
    if not own:
        return None
    for key in ("tables", "columns"):
        lists[key] += map("=".join, getattr(options, key))
    lists["ignore"] += options.ignore
    values = {key: value for key, value in values.items() if not getattr(options, key)}
    try:
        return replace(options, **values, **lists)
    except InputError as error:
        raise InputError(f"{own[0]}: {error}") from None
