"""Several columns of demand, or several tables of flows, as forecasts."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import PurePath

from twostage._block.model.forecasts import Forecast
from twostage._core.errors import InputError, suggestion
from twostage._core.text import listed
from twostage._io.sheets.cells.names import key
from twostage._io.sheets.finding.reading import Reading
from twostage._io.sheets.meaning.flows import Flows
from twostage._io.sheets.meaning.pairs import Pairs


def forecasts_of(
    tables: Sequence[Pairs], flows_of: Callable[[Sequence[Pairs]], Flows], reading: Reading
) -> tuple[list[Forecast], Flows]:
    """The forecasts, and the flows of the first. A table that is part of none counts in all."""
    groups = _groups([table for table in tables if table.kind == "flow"])
    if len(groups) < 2:
        raise InputError(
            "--forecasts needs several columns of demand or flows, or several tables of flows; "
            "--column COLUMN=demand names each such column"
        )
    common = [t for t in tables if not any(t in group for group in groups.values())]
    for table in (table for table in common if table.kind == "flow"):
        reading.note(f"{table.where} counts in every forecast")
    found = [flows_of([*group, *common]) for group in groups.values()]
    weights = _weights(list(groups), reading.options.forecast_weights)
    forecasts = list(map(Forecast, groups, (own.flows for own in found), weights))
    spelt = ", ".join(f"{forecast.name!r} (weight {forecast.weight:g})" for forecast in forecasts)
    reading.found.append(f"the forecasts are {spelt}")
    triangles = dict.fromkeys(where for own in found for where in own.triangles)
    return forecasts, Flows([], all(own.undirected for own in found), list(triangles))


def _groups(tables: Sequence[Pairs]) -> dict[str, list[Pairs]]:
    """By the headers of the columns; or else a forecast for each table that rivals another."""
    groups: dict[str, list[Pairs]] = {}
    for table in (table for table in tables if table.forecast):
        name = next((name for name in groups if key(name) == key(table.forecast)), table.forecast)
        groups.setdefault(name, []).append(table)
    if groups:
        return groups
    pairs = {table: {frozenset(entry[:2]) for entry in table.entries} for table in tables}
    rivals = [a for a in tables if any(pairs[a] & pairs[b] for b in tables if b is not a)]
    rivals = rivals or list(tables)
    return {name: [table] for name, table in zip(_names(rivals), rivals, strict=True)}


def _names(tables: Sequence[Pairs]) -> list[str]:
    """By the first of these that tells them apart: the sheet, the file, the title, the cells."""
    sheets = [table.where.sheet for table in tables]
    options = (
        [sheet.name for sheet in sheets],
        [PurePath(sheet.source).stem for sheet in sheets],
        [next(filter(None, table.titles), "") for table in tables],
    )
    distinct = (names for names in options if all(names) and len(set(names)) == len(tables))
    return next(distinct, [str(table.where) for table in tables])


def _weights(names: list[str], given: Sequence[float] | Mapping[str, float] | None) -> list[float]:
    if isinstance(given, Mapping):
        by_key = {key(name): weight for name, weight in given.items()}
        for name in (name for name in given if key(name) not in map(key, names)):
            advice = suggestion(name, names) or f"; they are {listed(names)}"
            raise InputError(f"--forecast-weights names {name!r}, which is no forecast{advice}")
        return [by_key.get(key(name), 1.0) for name in names]
    if given is not None and len(given) != len(names):
        raise InputError(f"--forecast-weights needs {len(names)} weights, for {listed(names)}")
    return list(given or [1.0] * len(names))
