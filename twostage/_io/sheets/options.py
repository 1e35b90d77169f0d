"""What the user may say about spreadsheets, beside what stands in them."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from twostage._block.model.site import METRICS
from twostage._core import fields
from twostage._core.errors import InputError
from twostage._core.records import part
from twostage._core.rectangles import Floor

DEFAULT_ASPECT = 4.0
REL_SCALE = {"A": 64.0, "E": 16.0, "I": 4.0, "O": 1.0, "U": 0.0}
X_CLEARANCE = 0.1
"""The clearance that an X stands for, as a share of the floor's shorter side."""


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keywords of `load`, checked; text is taken as the command line spells it."""

    floor: Any = None
    metric: str | None = None
    max_aspect: float | None = None
    undirected: bool = False
    add_flows: bool = False
    rel_scale: Any = None
    x_clearance: float | None = None
    ignore: Any = ()
    decimal: str | None = None
    encoding: str | None = None
    names: Any = None

    def __post_init__(self) -> None:
        checks = {
            "floor": _floor,
            "metric": lambda value, what: fields.choice(value, what, METRICS),
            "max_aspect": lambda value, what: fields.at_least(value, what, 1),
            "undirected": fields.flag,
            "add_flows": fields.flag,
            "rel_scale": _scale,
            "x_clearance": fields.at_least,
            "ignore": _sheet_names,
            "decimal": lambda value, what: fields.choice(value, what, ("point", "comma")),
            "encoding": _encoding,
            "names": fields.items,
        }
        for key, check in checks.items():
            if (value := getattr(self, key)) is not None:
                fields.store(self, **{key: check(value, key)})


def _floor(value: Any, what: str) -> Floor:
    if isinstance(value, Floor | Mapping):
        return part(Floor, value, what)
    sides: Any = value
    if isinstance(value, str):
        sides = [_number(side) for side in re.split("[xX×*]", value)]
    if len(sides := fields.items(sides, what)) != 2:
        raise fields.refuse(what, "a width and a height, such as 40x26", value)
    return Floor(*sides)


def _number(text: str) -> float | str:
    with suppress(ValueError):
        return float(re.sub(r",(?=\d\d?\s*$)", ".", text))
    return text


def _scale(value: Any, what: str) -> dict[str, float]:
    if isinstance(value, str):
        entries = [entry.partition("=") for entry in value.split(",")]
        value = {letter.strip().upper(): _number(weight) for letter, _, weight in entries}
    given = fields.record(value, what, (), REL_SCALE)
    return REL_SCALE | {k: fields.at_least(v, f"{what}: {k}") for k, v in given.items()}


def _sheet_names(value: Any, what: str) -> tuple[str, ...]:
    listed = [value] if isinstance(value, str) else fields.items(value, what)
    return tuple(fields.text(name, what) for name in listed)


def _encoding(value: Any, what: str) -> str:
    fields.text(value, what)
    try:
        "a".encode(value)
    except (LookupError, ValueError):
        raise InputError(f"encoding {value!r} is unknown; try utf-8 or cp1252") from None
    return value
