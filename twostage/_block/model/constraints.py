"""What a layout must keep, besides its departments' shapes, the walls and no overlap.

A constraint is one class. It says everything about itself, and solvers see only its primitives.
Those of the site are here, and those of the user's rules in `rule_constraints.py`.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from itertools import product
from typing import Any, NamedTuple

from twostage._block.model.doors import OUT
from twostage._block.model.fit import floor_words, zone_words
from twostage._block.model.parts import Department, Zone, fixed_level, fixed_place, shortest_side
from twostage._block.model.poses import fixed_placement, released
from twostage._block.model.primitives import (
    BOTTOM,
    LEFT,
    Access,
    Column,
    EdgeBound,
    Gap,
    Levels,
    Obstacle,
    Primitive,
)
from twostage._block.model.site import Site
from twostage._core.errors import InputError
from twostage._core.evaluation import Violation
from twostage._core.layout import Layout, Placement
from twostage._core.problem import Clearance
from twostage._core.rectangles import (
    Floor,
    Rect,
    Rectangle,
    close_pairs,
    disjoint_cover,
    gap,
    overhang,
    without,
)

MOST_WITH_AISLES = 1000
"""Routing keeps a table of all departments by all corners."""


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


class Constraint(ABC):
    """One rule, or all the constraints of one sort. `departments` are the problem's, by name."""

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
class BlockedZones(Constraint):
    """Departments keep off the zones. Of columns, that holds only for those in `machines`."""

    zones: Sequence[Zone]
    machines: frozenset[str]

    def validate(self, site: Site, departments: Mapping[str, Department]) -> None:
        for zone in self.zones:
            if gap(zone, Rect(0, 0, site.floor.width, site.floor.height)) >= 0:
                raise InputError(f"{_zone(zone)} lies outside {floor_words(site.floor)}")

    def violations(self, site: Site, placed: Mapping[str, Placement]) -> Iterator[Violation]:
        for zone, (name, placement) in product(self.zones, placed.items()):
            binds = zone.type != "column" or name in self.machines
            if (
                binds
                and zone.level in (None, placement.level)
                and gap(placement, zone) < -site.floor.slack
            ):
                yield Violation(f"{name!r} covers {zone_words(zone)}", "zone", name)

    def relaxations(self, departments: Mapping[str, Department]) -> Iterator[Relaxation]:
        advice = "the blocked zones cleared"
        yield Relaxation("the blocked zones", advice, {"blocked": ()}, Effort.BUILDING)

    def primitives(self, site: Site) -> Iterator[Primitive]:
        for level in range(site.levels):
            zones = site.on(level).zones
            solid = [zone for zone in zones if zone.type in (None, "outdoors")]
            aisles = [zone for zone in zones if zone.type == "aisle"]
            yield from (Obstacle(part, False, level) for part in disjoint_cover(solid, site.floor))
            yield from (Obstacle(part, True, level) for part in _less(aisles, solid, site.floor))
            yield from (Column(z, self.machines, level) for z in zones if z.type == "column")


@dataclass(frozen=True)
class FixedPositions(Constraint):
    """Departments stand where they are given, by name."""

    fixed: Mapping[str, Rect]

    def validate(self, site: Site, departments: Mapping[str, Department]) -> None:
        names = [f"fixed department {name!r} {_place(at)}" for name, at in self.fixed.items()]
        for name, at in zip(names, self.fixed.values(), strict=True):
            if overhang(at, site.floor) > site.floor.slack:
                raise InputError(f"{name} leaves {floor_words(site.floor)}")
        zones = [zone for zone in site.zones if zone.type != "column"]
        names += map(_zone, zones)
        levels = [
            *(fixed_level(departments[name]) for name in self.fixed),
            *(z.level for z in zones),
        ]
        for i, j in close_pairs([*self.fixed.values(), *zones], -site.floor.slack):
            if i < len(self.fixed) and levels[j] in (None, levels[i]):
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
            freed = [released(d) if d.name in names else d for d in departments.values()]
            advice = f"{names[0]!r} free to move" if len(names) == 1 else "no fixed positions"
            yield Relaxation("the fixed positions", advice, {"departments": freed}, Effort.POSITION)

    def primitives(self, site: Site) -> Iterator[Primitive]:
        for name, at in self.fixed.items():
            yield EdgeBound(name, LEFT, at.x, at.x)
            yield EdgeBound(name, BOTTOM, at.y, at.y)


@dataclass(frozen=True)
class Clearances(Constraint):
    """Pairs of departments keep a distance, if they are on one level."""

    entries: Sequence[Clearance]

    def validate(self, site: Site, departments: Mapping[str, Department]) -> None:
        floor = site.floor
        for a, b, distance in self.entries:
            what = f"clearance {distance:g} between {a!r} and {b!r}"
            if a == b:
                raise InputError(f"{what}: a department cannot keep away from itself")
            levels = {fixed_level(departments[name]) for name in (a, b)}
            if site.levels > 1 and (len(levels) > 1 or None in levels):
                continue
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
            apart = gap(placed[a], placed[b])
            if placed[a].level == placed[b].level and apart < distance - site.floor.slack:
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


@dataclass(frozen=True)
class Aisles(Constraint):
    """On each level, one connected network of aisles reaches every department, point and lift."""

    width: float

    def validate(self, site: Site, departments: Mapping[str, Department]) -> None:
        what, floor, half = f"aisle_width {self.width:g}", site.floor, self.width / 2
        if site.metric != "rectilinear":
            raise InputError(
                f"{what} cannot go with the metric {site.metric}: aisles run along the axes"
            )
        if len(departments) + len(site.points) > MOST_WITH_AISLES:
            raise InputError(
                f"{what}: aisles can serve at most {MOST_WITH_AISLES} departments and points"
            )
        if self.width > min(floor.width, floor.height) + floor.slack:
            raise InputError(f"{what} does not fit {floor_words(floor)}")
        if half < 100 * floor.slack:
            raise InputError(f"{what} is too narrow to measure on {floor_words(floor)}")
        fixed = [at for d in departments.values() if (at := fixed_placement(d))]
        if lost := _cut_off(site, fixed):
            raise InputError(
                f"{what}: no aisle can reach {lost[0][1]} and all else that is fixed, because the "
                "walls, zones and fixed departments leave no way that wide"
            )

    def violations(self, site: Site, placed: Mapping[str, Placement]) -> Iterator[Violation]:
        for name, words in _cut_off(site, list(placed.values())):
            yield Violation(f"no aisle reaches {words}", "access", name)

    def relaxations(self, departments: Mapping[str, Department]) -> Iterator[Relaxation]:
        for share in (0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1):
            width = float(f"{share * self.width:.2g}")
            cause, advice = f"the aisle width {self.width:g}", f"an aisle width of {width:g}"
            yield Relaxation(cause, advice, {"aisle_width": width})

    def primitives(self, site: Site) -> Iterator[Primitive]:
        yield Access(self.width)


@dataclass(frozen=True)
class Storeys(Constraint):
    """The building has several levels, and the departments in `given` stay on theirs."""

    given: Mapping[str, int]

    def validate(self, site: Site, departments: Mapping[str, Department]) -> None:
        if not site.lifts:
            raise InputError(f"a building of {site.levels} levels needs at least one lift")

    def violations(self, site: Site, placed: Mapping[str, Placement]) -> Iterator[Violation]:
        for name, level in self.given.items():
            if placed[name].level != level:
                text = f"{name!r} is on level {placed[name].level}, but belongs on level {level}"
                yield Violation(text, "level", name)

    def relaxations(self, departments: Mapping[str, Department]) -> Iterator[Relaxation]:
        freed = [d if d.position else replace(d, level=None) for d in departments.values()]
        if freed != list(departments.values()):
            advice = "the departments free to take any level"
            yield Relaxation("the given levels", advice, {"departments": freed}, Effort.POSITION)

    def primitives(self, site: Site) -> Iterator[Primitive]:
        yield Levels(site.levels, site.lifts, dict(self.given))


def _cut_off(site: Site, placements: Sequence[Placement]) -> list[tuple[str, str]]:
    """The name of all that no aisle reaches, and words for it."""
    lost = []
    for level, (own, here) in enumerate(site.by_level(Layout(placements))):
        if names := own.targets(here):
            where = f" on level {level}" if site.levels > 1 else ""
            network, with_doors = own.network(here), {d.name for d in site.with_doors}
            for k in network.cut_off:
                way = "way in" if network.reached[k, OUT] else "way out"
                way = way if network.reached[k].any() else "door"
                part = f"a {way} of " * (names[k] in with_doors)
                lost.append((names[k], f"{part}{names[k]!r}{where}"))
    return lost


def _less(zones: Sequence[Zone], others: Sequence[Zone], floor: Floor) -> list[Rect]:
    """Disjoint parts of the zones outside the others. Long zones are cut least."""
    found: list[Rect] = []
    for zone in sorted(zones, key=lambda zone: -max(zone.width, zone.height)):
        parts = disjoint_cover([zone], floor)
        holes: list[Rectangle] = [*others, *found]
        for hole in holes:
            parts = [piece for part in parts for piece in without(part, hole, floor.slack)]
        found += parts
    return found


def _zone(zone: Zone) -> str:
    return zone_words(zone) if zone.name else f"the blocked zone {_place(zone)}"


def _place(at: Rectangle) -> str:
    return f"({at.width:g} x {at.height:g} at {at.x:g}, {at.y:g})"
