"""What the user may say about spreadsheets, beside what stands in them."""

import re
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from twostage._block.model.site import METRICS
from twostage._core import fields
from twostage._core.cad import LAYER_MEANINGS, UNIT_CODES, CadFrame, plan_choice
from twostage._core.errors import InputError
from twostage._core.records import part
from twostage._core.rectangles import Floor

DEFAULT_ASPECT = 4.0
REL_SCALE = {"A": 64.0, "E": 16.0, "I": 4.0, "O": 1.0, "U": 0.0}
X_CLEARANCE = 0.1
"""The clearance that an X stands for, as a share of the floor's shorter side."""
AS_FORECASTS = "--forecasts reads them as forecasts, with --forecast-weights 3,1 if one counts more"
NO_AISLES = "none"

PAIR_TABLES = {
    "flows": "flow",
    "costs": "cost",
    "closeness": "closeness",
    "clearances": "clearance",
}
"""What the user may call a table of pairs, and the kind of its values."""
ZONE_TABLES = {"blocked": None, "outdoors": "outdoors", "aisles": "aisle", "columns": "column"}
"""What the user may call a table of zones, and their type."""
TABLES = ("departments", *PAIR_TABLES, "floor", "docks", *ZONE_TABLES, "lifts", "rules")
COLUMNS = {
    **{role: role for role in ("name", "code", "area", "size", "width", "height", "quantity")},
    **{role: role for role in ("max_aspect", "min_side", "rotate", "fixed", "movable", "type")},
    **{role: role for role in ("x", "y", "centre_x", "centre_y", "position")},
    **{role: role for role in ("move_cost", "level", "group", "together")},
    **{role: role for role in ("way_in", "way_out", "door", "service_space")},
    **{role: role for role in ("mirror", "turn", "mirrored")},
    "x2": "right",
    "y2": "top",
    "from": "source",
    "to": "target",
    "flow": "flow",
    "demand": "amount",
    "batch": "load",
    **{role: role for role in ("cost", "closeness", "clearance", "part", "step", "ignore")},
}
"""What the user may call a column, and its role."""


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keywords of `load`, checked; text is taken as the command line spells it."""

    floor: Any = None
    metric: str | None = None
    max_aspect: float | None = None
    aisle_width: Any = None
    levels: int | None = None
    undirected: bool = False
    add_flows: bool = False
    forecasts: bool = False
    forecast_weights: Any = None
    separate_units: bool = False
    rel_scale: Any = None
    x_clearance: float | None = None
    tables: Any = ()
    columns: Any = ()
    ignore: Any = ()
    decimal: str | None = None
    encoding: str | None = None
    names: Any = None
    layers: Any = ()
    drawing_unit: str | None = None
    plan: Any = None

    def __post_init__(self) -> None:
        checks: dict[str, Callable[[Any, str], Any]] = {
            "floor": _floor,
            "metric": lambda value, what: fields.choice(value, what, METRICS),
            "max_aspect": lambda value, what: fields.at_least(value, what, 1),
            "aisle_width": _aisle_width,
            "levels": fields.whole,
            "undirected": fields.flag,
            "add_flows": fields.flag,
            "forecasts": fields.flag,
            "forecast_weights": _forecast_weights,
            "separate_units": fields.flag,
            "rel_scale": _scale,
            "x_clearance": fields.at_least,
            "tables": partial(_meanings, allowed=TABLES, example="Data:A1:E5=flows"),
            "columns": partial(_meanings, allowed=COLUMNS, example="Need=area"),
            "ignore": _texts,
            "decimal": lambda value, what: fields.choice(value, what, ("point", "comma")),
            "encoding": _encoding,
            "names": fields.items,
            "layers": partial(_meanings, allowed=LAYER_MEANINGS, example="A-WALL=walls"),
            "drawing_unit": lambda value, what: fields.choice(value, what, UNIT_CODES),
            "plan": plan_choice,
        }
        for key, check in checks.items():
            if (value := getattr(self, key)) is not None:
                fields.store(self, **{key: check(value, key)})
        fields.store(self, forecasts=self.forecasts or self.forecast_weights is not None)
        if self.forecasts and self.add_flows:
            raise InputError(
                "--add-flows adds the tables of flows up, and --forecasts keeps them apart"
            )

    def frame(self) -> CadFrame | None:
        """What is said about a drawing, which may be the problem's or that of a layout."""
        said = self.layers or self.drawing_unit or self.plan
        frame = CadFrame(unit=self.drawing_unit, layers=self.layers or (), plan=self.plan)
        return frame if said else None


def _forecast_weights(value: Any, what: str) -> list[float] | dict[str, float]:
    """In their order, as in ``3,1``; or by name, as in ``Plan=3,Boom=1``."""
    if isinstance(value, str):
        entries = [entry.rpartition("=") for entry in value.split(",")]
        value = [_number(weight) for _, _, weight in entries]
        if all(name.strip() for name, _, _ in entries):
            value = dict(zip((name.strip() for name, _, _ in entries), value, strict=True))
    if isinstance(value, Mapping):
        return {str(name): fields.positive(weight, what) for name, weight in value.items()}
    return [fields.positive(weight, what) for weight in fields.items(value, what)]


def _floor(value: Any, what: str) -> Floor:
    if isinstance(value, Floor | Mapping):
        return part(Floor, value, what)
    sides: Any = value
    if isinstance(value, str):
        sides = [_number(side) for side in re.split("[xX×*]", value)]
    if len(sides := fields.items(sides, what)) != 2:
        raise fields.refuse(what, "a width and a height, such as 40x26", value)
    return Floor(*sides)


def _aisle_width(value: Any, what: str) -> float | str:
    if value == NO_AISLES:
        return value
    return fields.positive(_number(value) if isinstance(value, str) else value, what)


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


def _meanings(
    value: Any, what: str, allowed: Collection[str], example: str
) -> tuple[tuple[str, str], ...]:
    """Pairs of a place and its meaning, from a dict or from texts with an equals sign."""
    if isinstance(value, Mapping):
        pairs = [(fields.text(place, what), meaning) for place, meaning in value.items()]
    else:
        pairs = [text.rpartition("=")[::2] for text in _texts(value, what)]
    checked = []
    for place, meaning in pairs:
        if not place.strip():
            raise fields.refuse(what, f"a place and its meaning, such as {example}", meaning)
        spelt = re.sub("[ -]", "_", fields.text(meaning, what).strip().lower())
        checked.append((place.strip(), fields.choice(spelt, f"the meaning of {place!r}", allowed)))
    return tuple(checked)


def _texts(value: Any, what: str) -> tuple[str, ...]:
    listed = [value] if isinstance(value, str) else fields.items(value, what)
    return tuple(fields.text(name, what) for name in listed)


def _encoding(value: Any, what: str) -> str:
    fields.text(value, what)
    try:
        "a".encode(value)
    except (LookupError, ValueError):
        raise InputError(f"encoding {value!r} is unknown; try utf-8 or cp1252") from None
    return value
