"""What a first stage ends with."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from twostage._core import fields
from twostage._core.frozen import FrozenDict


@dataclass(frozen=True)
class Circles:
    """A circle or ellipse for each department, in the problem's order and the floor's units.

    Attributes
    ----------
    centres, radii
        (x, y) pairs; the two radii differ only for ellipses.
    model, parameters
        The first stage's name, and the values it ran with, such as ``alpha`` and ``k``.
    """

    centres: Sequence[tuple[float, float]]
    radii: Sequence[tuple[float, float]]
    model: str = ""
    parameters: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        fields.store(
            self,
            centres=pairs(self.centres, "circles: centres"),
            radii=pairs(self.radii, "circles: radii"),
            model=fields.text(self.model, "circles: model"),
            parameters=FrozenDict.checked(self.parameters, "circles: parameters"),
        )
        if len(self.centres) != len(self.radii):
            raise fields.refuse("circles: radii", "as many as the centres", len(self.radii))


def pairs(values: Any, what: str) -> tuple[tuple[float, float], ...]:
    """A checked list of pairs of numbers."""
    checked = []
    for value in fields.items(values, what):
        if len(pair := fields.items(value, what)) != 2:
            raise fields.refuse(what, "pairs of numbers", value)
        checked.append((fields.number(pair[0], what), fields.number(pair[1], what)))
    return tuple(checked)
