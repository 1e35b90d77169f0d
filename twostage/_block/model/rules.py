"""The rules that a layout must keep, besides its departments' shapes, the walls and no overlap.

A rule is one class. It says everything about itself, and solvers see only its primitives.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from itertools import product
from typing import Any, NamedTuple

from twostage._block.model.fit import floor_words
from twostage._block.model.parts import Department, Zone, fixed_place, shortest_side
from twostage._block.model.primitives import BOTTOM, LEFT, EdgeBound, Gap, Obstacle, Primitive
from twostage._block.model.site import Site
from twostage._core.errors import InputError
from twostage._core.evaluation import Violation
from twostage._core.layout import Placement
from twostage._core.problem import Clearance
from twostage._core.rectangles import Rect, Rectangle, close_pairs, disjoint_cover, gap, overhang


class Effort(IntEnum):
    """What a relaxation asks a planner to change, from the easiest on."""

    RULE = 0
    SHAPE = 1
    POSITION = 2
    SIZE = 3
    FLOOR = 4
    BUILDING = 5


class Relaxation(NamedTuple):
    """A looser problem, in words for the user and as arguments for `Problem.replace`."""

    cause: str
    advice: str
    changes: dict[str, Any]
    effort: Effort = Effort.RULE


class Rule(ABC):
    """One rule, or all the rules of one sort. `departments` are the problem's, by name."""

    @abstractmethod
    def validate(self, site: Site, departments: Mapping[str, Department]) -> None:
        """Raise `InputError` if the rule plainly cannot hold."""

    @abstractmethod
    def violations(self, site: Site, placed: Mapping[str, Placement]) -> Iterator[Violation]:
        """What a layout breaks. This must not use `primitives`, so that it checks them."""

    @abstractmethod
    def relaxations(self, departments: Mapping[str, Department]) -> Iterator[Relaxation]:
        """Ways to loosen the rule, the mildest first, to try when no layout is found."""

    @abstractmethod
    def primitives(self, site: Site) -> Iterator[Primitive]:
        """Conditions that together hold exactly when the rule does."""


@dataclass(frozen=True)
class BlockedZones(Rule):
    """Departments keep off the zones."""

    zones: Sequence[Zone]

    def validate(self, site: Site, departments: Mapping[str, Department]) -> None:
        for zone in self.zones:
            if gap(zone, Rect(0, 0, site.floor.width, site.floor.height)) >= 0:
                raise InputError(f"{_zone(zone)} lies outside {floor_words(site.floor)}")

    def violations(self, site: Site, placed: Mapping[str, Placement]) -> Iterator[Violation]:
        for zone, (name, placement) in product(self.zones, placed.items()):
            if gap(placement, zone) < -site.floor.slack:
                text = f"{name!r} covers the blocked zone at ({zone.x:g}, {zone.y:g})"
                yield Violation(text, "zone", name)

    def relaxations(self, departments: Mapping[str, Department]) -> Iterator[Relaxation]:
        advice = "the blocked zones cleared"
        yield Relaxation("the blocked zones", advice, {"blocked": ()}, Effort.BUILDING)

    def primitives(self, site: Site) -> Iterator[Primitive]:
        return map(Obstacle, disjoint_cover(self.zones, site.floor))


@dataclass(frozen=True)
class FixedPositions(Rule):
    """Departments stand where they are given, by name."""

    fixed: Mapping[str, Rect]

    def validate(self, site: Site, departments: Mapping[str, Department]) -> None:
        names = [f"fixed department {name!r} {_place(at)}" for name, at in self.fixed.items()]
        for name, at in zip(names, self.fixed.values(), strict=True):
            if overhang(at, site.floor) > site.floor.slack:
                raise InputError(f"{name} leaves {floor_words(site.floor)}")
        names += map(_zone, site.zones)
        for i, j in close_pairs([*self.fixed.values(), *site.zones], -site.floor.slack):
            if i < len(self.fixed):
                raise InputError(f"{names[i]} overlaps {names[j]}")

    def violations(self, site: Site, placed: Mapping[str, Placement]) -> Iterator[Violation]:
        for name, at in self.fixed.items():
            x, y = placed[name].x, placed[name].y
            if max(abs(x - at.x), abs(y - at.y)) > site.floor.slack:
                text = f"{name!r} is at ({x:g}, {y:g}), but fixed at ({at.x:g}, {at.y:g})"
                yield Violation(text, "position", name)

    def relaxations(self, departments: Mapping[str, Department]) -> Iterator[Relaxation]:
        """Each of the first four departments is freed alone, and then all together."""
        fixed = list(self.fixed)
        for names in [[name] for name in fixed[:4]] + [fixed] * (len(fixed) > 1):
            freed = [
                replace(d, x=None, y=None) if d.name in names else d for d in departments.values()
            ]
            advice = f"{names[0]!r} free to move" if len(names) == 1 else "no fixed positions"
            yield Relaxation("the fixed positions", advice, {"departments": freed}, Effort.POSITION)

    def primitives(self, site: Site) -> Iterator[Primitive]:
        for name, at in self.fixed.items():
            yield EdgeBound(name, LEFT, at.x, at.x)
            yield EdgeBound(name, BOTTOM, at.y, at.y)


@dataclass(frozen=True)
class Clearances(Rule):
    """Pairs of departments keep a distance."""

    entries: Sequence[Clearance]

    def validate(self, site: Site, departments: Mapping[str, Department]) -> None:
        floor = site.floor
        for a, b, distance in self.entries:
            what = f"clearance {distance:g} between {a!r} and {b!r}"
            if a == b:
                raise InputError(f"{what}: a department cannot keep away from itself")
            one, other = fixed_place(departments[a]), fixed_place(departments[b])
            if one and other and gap(one, other) < distance - floor.slack:
                raise InputError(f"{what}: they are fixed only {gap(one, other):g} apart")
            span = shortest_side(departments[a]) + distance + shortest_side(departments[b])
            if span > max(floor.width, floor.height) + floor.slack:
                raise InputError(
                    f"{what} needs a length of {span:g}, more than {floor_words(floor)} has"
                )

    def violations(self, site: Site, placed: Mapping[str, Placement]) -> Iterator[Violation]:
        for a, b, distance in self.entries:
            if (apart := gap(placed[a], placed[b])) < distance - site.floor.slack:
                text = f"{a!r} is {max(apart, 0):.6g} from {b!r}, below the clearance {distance:g}"
                yield Violation(text, "clearance", a, b)

    def relaxations(self, departments: Mapping[str, Department]) -> Iterator[Relaxation]:
        what = "the clearances"
        if len(self.entries) == 1:
            a, b, distance = self.entries[0]
            what = f"the clearance {distance:g} between {a!r} and {b!r}"
        for share in (0.75, 0.5, 0.25, 0):
            advice = f"{what} cut to {share:.0%}" if share else f"{what} dropped"
            shorter = [(a, b, distance * share) for a, b, distance in self.entries]
            yield Relaxation(what, advice, {"clearances": shorter})

    def primitives(self, site: Site) -> Iterator[Primitive]:
        return (Gap(*entry) for entry in self.entries)


def _zone(zone: Zone) -> str:
    return f"the blocked zone {_place(zone)}"


def _place(at: Rectangle) -> str:
    return f"({at.width:g} x {at.height:g} at {at.x:g}, {at.y:g})"
