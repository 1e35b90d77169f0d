"""What a sweep file asks for: its combinations of settings, each checked before any is solved."""

import dataclasses
import hashlib
import itertools
import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from twostage._api.baseline import refuse_unmet
from twostage._api.load import load
from twostage._api.solve import request_for
from twostage._api.unused import warn_of_unused, warn_of_worth, with_settings, without_worth
from twostage._core import fields
from twostage._core.errors import InputError
from twostage._core.problem import AnyProblem
from twostage._core.settings import Settings
from twostage._io import shipped
from twostage._io.files import PathLike, naming, read_toml
from twostage._runtime.runner import Request

MOST_ROWS = 100_000
KEY_LENGTH = 13

_SETTINGS = [field.name for field in dataclasses.fields(Settings) if field.name != "workers"]


class Case(NamedTuple):
    """One row to come: a digest of all that decides it, its varied values, and its solve."""

    key: str
    values: dict[str, Any]
    request: Request


class Experiment(NamedTuple):
    name: str
    varied: tuple[str, ...]
    cases: list[Case]


def read_experiment(source: PathLike | Mapping[str, Any]) -> Experiment:
    """The contents of a sweep file, of a shipped one, or of a mapping like a file's contents."""
    if isinstance(source, Mapping):
        return _experiment(source, "sweep", Path())
    if not isinstance(source, str | Path):
        raise fields.refuse("a sweep", "a file, a shipped name or a mapping", source)
    path = shipped.config_path(source, shipped.CONFIGS / "sweeps")
    data = read_toml(path)
    with naming(source):
        return _experiment(data, path.stem, path.parent)


def _experiment(data: Mapping[str, Any], name: str, folder: Path) -> Experiment:
    data = fields.record(data, "the sweep", ["vary"], ["format", "problem", "settings"])
    fields.known_format(data.get("format", fields.FORMAT))
    fixed = fields.record(data.get("settings", {}), "settings", (), _SETTINGS)
    fixed |= {"problem": data["problem"]} if "problem" in data else {}
    vary = fields.record(data["vary"], "vary", (), ["problem", *_SETTINGS])
    axes = {key: _values(value, f"vary: {key}") for key, value in vary.items()}
    if not axes:
        raise InputError("vary names no setting; give one, such as seed = [1, 2, 3]")
    for key in axes.keys() & fixed.keys():
        raise InputError(f"{key} is both fixed and varied")
    if "problem" not in fixed | axes:
        raise InputError("the sweep lacks 'problem'")
    if (rows := math.prod(map(len, axes.values()))) > MOST_ROWS:
        raise InputError(f"the sweep has {rows:,} rows, above the limit of {MOST_ROWS:,}")
    problems = _Problems(folder)
    cases: dict[str, Case] = {}
    solves = []
    for combination in itertools.product(*axes.values()):
        values = dict(zip(axes, combination, strict=True))
        case, settings = _case(fixed | values, values, problems)
        solves.append((case.request, settings))
        if cases.setdefault(case.key, case) is not case:
            raise InputError(f"vary repeats the combination {case.values}")
    warn_of_unused(solves)
    warn_of_worth(fixed | axes, "sweep")
    return Experiment(name, tuple(axes), list(cases.values()))


def _values(given: Any, what: str) -> tuple[Any, ...]:
    """A list of values, or those of a range {from, to, count, log}; without a count, by ones."""
    if not isinstance(given, Mapping):
        if not (values := fields.items(given, what)):
            raise fields.refuse(what, "a list of values", given)
        return values
    span = fields.record(given, what, ("from", "to"), ("count", "log"))
    log = fields.flag(span.get("log", False), f"{what}: log")
    low = (fields.positive if log else fields.number)(span["from"], f"{what}: from")
    high = fields.at_least(span["to"], f"{what}: to", low)
    if "count" not in span and (log or (high - low) % 1):
        raise InputError(f"{what} lacks 'count'")
    if (count := fields.whole(span.get("count", high - low + 1), f"{what}: count")) > MOST_ROWS:
        raise fields.refuse(f"{what}: count", f"at most {MOST_ROWS:,}", count)
    spaced = (np.geomspace if log else np.linspace)(low, high, count)
    return tuple(float(f"{value:.12g}") for value in spaced)


class _Problems:
    """Reads each problem once, and applies each aspect limit to it once."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._known: dict[tuple[Any, ...], tuple[Request, str]] = {}

    def prepared(self, source: Any, settings: Settings) -> tuple[Request, str]:
        """The request, and a digest of its problem."""
        key = id(source), settings.max_aspect, settings.method
        if key not in self._known:
            request = request_for(self._load(source), settings)
            self._known[key] = request, _digest(request.problem.to_dict())
        request, digest = self._known[key]
        refuse_unmet(request.problem, settings, request.method, has_baseline=False)
        return with_settings(request, settings), digest

    def _load(self, source: Any) -> AnyProblem:
        if isinstance(source, str):
            return load(self._folder / source if (self._folder / source).is_file() else source)
        if isinstance(source, int | float | list):
            raise fields.refuse("problem", "a built-in name or a file", source)
        return load(source)


def _case(
    given: dict[str, Any], varied: dict[str, Any], problems: _Problems
) -> tuple[Case, Settings]:
    """A row, and all its settings, of which its request holds those that the method uses."""
    source = given.pop("problem")
    defaults = {"method": "two-stage", "workers": 1} | (
        {} if "time_limit" in given else {"runs": 1}
    )
    settings = Settings.from_dict(defaults | given)
    used = without_worth(settings)
    request, problem = problems.prepared(source, used)
    values = {
        key: request.problem.name if key == "problem" else _label(getattr(settings, key))
        for key in varied
    }
    return Case(_digest([problem, settings.changed(), values]), values, request), used


def _label(value: Any) -> float | str:
    """A setting's value as one cell."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, tuple):
        return _label(value[0]) if len(set(value)) == 1 else " ".join(map(str, value)) or "none"
    if isinstance(value, Mapping):
        return json.dumps(dict(value), ensure_ascii=False)
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return getattr(value, "__name__", type(value).__name__) if callable(value) else value


def _digest(value: Any) -> str:
    """A short name for a JSON value. It starts with a letter, so a spreadsheet leaves it text."""
    return (
        "r"
        + hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[: KEY_LENGTH - 1]
    )
