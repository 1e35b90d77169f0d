"""A rule as the user states it. `rule_constraints.py` gives each sort of rule its meaning."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from twostage._core import fields
from twostage._core.errors import InputError
from twostage._core.records import part
from twostage._core.rectangles import clean_rectangle

SIDES = ("left", "bottom", "right", "top")
"""In the order of the edges of a rectangle."""

RULE_KEYS = {
    "wall": ("side", "length"),
    "adjoin": ("length",),
    "near": ("distance",),
    "inside": ("region",),
    "outside": ("region",),
    "together": (),
}
"""The further keys that each sort of rule takes."""


@dataclass(frozen=True)
class RuleRegion:
    """A rectangle of the floor, on any level."""

    x: float
    y: float
    width: float
    height: float

    def __post_init__(self) -> None:
        clean_rectangle(self, "a rule's region")


@dataclass(frozen=True)
class Rule:
    """Something that a layout must keep. As text it reads as a sentence.

    Parameters
    ----------
    rule
        ``wall``: each department touches the `side` of the floor; without one any side, or an
        outdoor zone along `length`. ``adjoin``: the two share `length` of wall. ``near``: the trip
        between the two is at most `distance`. ``inside``, ``outside``: each lies within the
        `region`, or keeps off it. ``together``: they are on one level, and no other department
        enters their bounding rectangle.
    departments
        Their names. For ``near``, one may be a point.
    length
        By default a quarter of the square root of the smallest area named.
    region
        (x, y, width, height), or a mapping with those keys.
    """

    rule: str
    departments: Sequence[str]
    _: KW_ONLY
    name: str | None = None
    side: str | None = None
    length: float | None = None
    distance: float | None = None
    region: RuleRegion | None = None

    def __post_init__(self) -> None:
        what = f"rule {fields.choice(self.rule, 'rule', RULE_KEYS)}"
        if self.name is not None:
            what = f"rule {fields.label(self.name, 'a rule name')!r}"
        self._clean_names(what)
        for key in ("side", "length", "distance", "region"):
            takes, given = key in RULE_KEYS[self.rule], getattr(self, key) is not None
            if given and not takes:
                raise InputError(f"{what}: the rule {self.rule} takes no {key}")
            if takes and not given and key in ("distance", "region"):
                raise InputError(f"{what} needs a {key}")
        if self.side is not None:
            fields.choice(self.side, f"{what}: side", SIDES)
        for key in ("length", "distance"):
            if (value := getattr(self, key)) is not None:
                fields.store(self, **{key: fields.positive(value, f"{what}: {key}")})
        region: Any = self.region
        if isinstance(region, tuple | list) and len(region) == 4:
            region = RuleRegion(*region)
        if region is not None:
            fields.store(self, region=part(RuleRegion, region, f"{what}: region"))

    def _clean_names(self, what: str) -> None:
        given = fields.items(self.departments, f"{what}: departments")
        names = tuple(fields.label(name, f"{what}: a department") for name in given)
        fields.distinct(names, f"entries of the {what}")
        if self.rule in ("adjoin", "near") and len(names) != 2:
            raise InputError(f"{what} needs two departments, not {len(names)}")
        if not names:
            raise InputError(f"{what} names no department")
        fields.store(self, departments=names)

    def __str__(self) -> str:
        *most, last = map(repr, self.departments)
        names = f"{', '.join(most)} and {last}" if most else last
        if self.rule == "wall":
            words = f"{names} on the {self.side} wall" if self.side else f"{names} on an outer wall"
        elif self.rule == "adjoin":
            words = f"{most[0]} adjoins {last}" + (f" along {self.length:g}" if self.length else "")
        elif self.rule == "near":
            words = f"{most[0]} within {self.distance:g} of {last}"
        elif at := self.region:
            words = f"{names} {self.rule} the {at.width:g} x {at.height:g} at ({at.x:g}, {at.y:g})"
        else:
            words = f"{names} together"
        return f"{self.name} ({words})" if self.name else words
