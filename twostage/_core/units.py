"""Units of length, time and speed, and quantities that are typed with them."""

import re
from collections.abc import Mapping
from typing import Any

from twostage._core import fields

METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254, "yd": 0.9144}
IMPERIAL = ("ft", "in", "yd")
METRES_A_MILE = 1609.344
HOURS = {"s": 1 / 3600, "sec": 1 / 3600, "min": 1 / 60, "h": 1.0}
METRES_AN_HOUR = {
    "km/h": 1000.0,
    "m/s": 3600.0,
    "m/min": 60.0,
    "mph": METRES_A_MILE,
    "ft/s": 3600 * METRES["ft"],
    "ft/min": 60 * METRES["ft"],
}


def quantity(value: Any, what: str, units: Mapping[str, float]) -> float:
    """A text such as ``1.5 m/s`` as a number, by the factors of the units."""
    typed = isinstance(value, str) and re.fullmatch(r"(\d*\.?\d+) *(\S+)", value.strip().lower())
    if not typed or typed[2] not in units:
        wanted = f"a number with its unit ({', '.join(units)}), such as 2{next(iter(units))}"
        raise fields.refuse(what, wanted, value)
    return fields.number(float(typed[1]), what) * units[typed[2]]
