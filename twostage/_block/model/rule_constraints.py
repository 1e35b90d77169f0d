"""The meaning of the six sorts of rule that a user can state."""

import math
from abc import abstractmethod
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from twostage._block.model.constraints import Constraint, Relaxation
from twostage._block.model.parts import Department
from twostage._block.model.primitives import (
    BOTTOM,
    LEFT,
    RIGHT,
    TOP,
    Choice,
    Edge,
    EdgeBound,
    Group,
    Option,
    Primitive,
    Spacing,
    TripLimit,
)
from twostage._block.model.rule import SIDES, Rule
from twostage._block.model.site import Site
from twostage._core.errors import InputError, suggestion
from twostage._core.evaluation import Violation
from twostage._core.layout import Layout, Placement
from twostage._core.problem import Flow
from twostage._core.rectangles import Rect, Rectangle, axis_gaps, gap


@dataclass(frozen=True)
class Stated(Constraint):
    """One `Rule` of a problem, with the `length` of wall that it asks for."""

    rule: Rule
    length: float

    def validate(self, site: Site, departments: Mapping[str, Department]) -> None:
        """Only the names. `contradictions.py` holds the rules against each other."""
        points = [point.name for point in site.points]
        known = [*departments, *(points if self.rule.rule == "near" else ())]
        for name in (name for name in self.rule.departments if name not in departments):
            if name not in known:
                wrong = "is a point, not a department" if name in points else "is unknown"
                if any(lift.name == name for lift in site.lifts):
                    wrong = "is a lift, which no rule can name; for near, put a point in its place"
                raise InputError(f"rule {self.rule}: {name!r} {wrong}{suggestion(name, known)}")

    def violations(self, site: Site, placed: Mapping[str, Placement]) -> Iterator[Violation]:
        for words, names in self.faults(site, placed):
            yield Violation(f"{words}, against the rule: {self.rule}", self.rule.rule, *names)

    def relaxations(self, departments: Mapping[str, Department]) -> Iterator[Relaxation]:
        """None, since `methods/conflicts.py` looks at the rules together."""
        return iter(())

    def among(self, names: Collection[str]) -> "Stated | None":
        """The rule for only these departments and points; None if it asks nothing of them."""
        rule, own = self.rule, [name for name in self.rule.departments if name in names]
        if len(own) < (2 if rule.rule in ("adjoin", "near") else 1):
            return None
        if rule.rule == "wall":  # the default length depends on all that are named
            rule = replace(rule, length=self.length)
        return replace(self, rule=replace(rule, departments=own))

    @abstractmethod
    def faults(
        self, site: Site, placed: Mapping[str, Placement]
    ) -> Iterator[tuple[str, Sequence[str]]]:
        """What is wrong, and the departments concerned."""


class _Wall(Stated):
    def faults(
        self, site: Site, placed: Mapping[str, Placement]
    ) -> Iterator[tuple[str, Sequence[str]]]:
        floor, side = site.floor, self.rule.side
        for name in self.rule.departments:
            at = placed[name]
            margins = _margins(at, Rect(0, 0, floor.width, floor.height))
            away = margins[SIDES.index(side)] if side else min(margins)
            yards = [] if side else [z for z in site.on(at.level).zones if z.type == "outdoors"]
            shared = max((shared_wall(at, yard, floor.slack) for yard in yards), default=-math.inf)
            if away > floor.slack and shared < self.length - floor.slack:
                short = f"touches an outdoor zone along {shared:.6g}, not {self.length:.6g}"
                words = short if shared > floor.slack else f"is {away:.6g} from the wall"
                yield f"{name!r} {words}", [name]

    def primitives(self, site: Site) -> Iterator[Primitive]:
        size = site.floor.width, site.floor.height
        for name in self.rule.departments:
            if self.rule.side:
                edge = SIDES.index(self.rule.side)
                ends = (size[edge % 2], math.inf) if edge >= RIGHT else (-math.inf, 0)
                yield EdgeBound(name, edge, *ends)
                continue
            options = [Option([_at_most(name, edge, 0)]) for edge in (LEFT, BOTTOM)]
            options += [Option([_at_least(name, edge, size[edge % 2])]) for edge in (RIGHT, TOP)]
            for yard in (zone for zone in site.zones if zone.type == "outdoors"):
                options += (Option(s, yard.level) for s in self._along(name, _edges(yard), size))
            yield Choice(options)

    def _along(
        self, name: str, yard: Sequence[float], size: Sequence[float]
    ) -> Iterator[list[Spacing]]:
        """For each side of an outdoor zone that faces the floor: what touching it takes."""
        for edge in range(4):
            at, low, high = yard[edge ^ 2], 1 - edge % 2, 3 - edge % 2
            if 0 < at < size[edge % 2] and yard[high] - yard[low] >= self.length:
                yield [
                    _at_least(name, edge, at),
                    _at_most(name, edge, at),
                    _at_least(name, high, yard[low] + self.length),
                    _at_most(name, low, yard[high] - self.length),
                    Spacing(Edge(name, low), Edge(name, high), self.length),
                ]


class _Adjoin(Stated):
    def faults(
        self, site: Site, placed: Mapping[str, Placement]
    ) -> Iterator[tuple[str, Sequence[str]]]:
        a, b = (placed[name] for name in self.rule.departments)
        shared = shared_wall(a, b, site.floor.slack) if a.level == b.level else 0.0
        if shared < self.length - site.floor.slack:
            words = f"{shared:.6g} of wall, not {self.length:.6g}" if shared else "no wall"
            yield f"{a.name!r} and {b.name!r} share {words}", self.rule.departments

    def primitives(self, site: Site) -> Iterator[Primitive]:
        (a, b), names, options = self.rule.departments, self.rule.departments, []
        for edge in range(4):
            own, other, low, high = Edge(a, edge), Edge(b, edge ^ 2), 1 - edge % 2, 3 - edge % 2
            along = [
                Spacing(Edge(p, low), Edge(q, high), self.length) for p in names for q in names
            ]
            options.append(Option([Spacing(own, other), Spacing(other, own), *along]))
        yield Choice(options)


class _Near(Stated):
    def faults(
        self, site: Site, placed: Mapping[str, Placement]
    ) -> Iterator[tuple[str, Sequence[str]]]:
        a, b = self.rule.departments
        (trip,) = site.trips(Layout(list(placed.values())), [Flow(a, b, 1.0)])
        if trip.length > (self.rule.distance or 0) + site.floor.slack:
            words = f"is {trip.length:.6g} long" if trip.length < math.inf else "has no route"
            yield f"the trip from {a!r} to {b!r} {words}", (a, b)

    def primitives(self, site: Site) -> Iterator[Primitive]:
        a, b = self.rule.departments
        yield TripLimit(a, b, self.rule.distance or 0)


class _Inside(Stated):
    def faults(
        self, site: Site, placed: Mapping[str, Placement]
    ) -> Iterator[tuple[str, Sequence[str]]]:
        assert self.rule.region
        for name in self.rule.departments:
            if (beyond := -min(_margins(placed[name], self.rule.region))) > site.floor.slack:
                yield f"{name!r} leaves the region by {beyond:.6g}", [name]

    def primitives(self, site: Site) -> Iterator[Primitive]:
        assert self.rule.region
        region = _edges(self.rule.region)
        for name in self.rule.departments:
            yield from (EdgeBound(name, edge, low=region[edge]) for edge in (LEFT, BOTTOM))
            yield from (EdgeBound(name, edge, high=region[edge]) for edge in (RIGHT, TOP))


class _Outside(Stated):
    def faults(
        self, site: Site, placed: Mapping[str, Placement]
    ) -> Iterator[tuple[str, Sequence[str]]]:
        assert self.rule.region
        for name in self.rule.departments:
            if (depth := -gap(placed[name], self.rule.region)) > site.floor.slack:
                yield f"{name!r} enters the region by {depth:.6g}", [name]

    def primitives(self, site: Site) -> Iterator[Primitive]:
        assert self.rule.region
        region, size = _edges(self.rule.region), (site.floor.width, site.floor.height)
        for name in self.rule.departments:
            sides = [_at_most(name, e + 2, region[e]) for e in range(2) if region[e] > 0]
            sides += [
                _at_least(name, e, region[e + 2]) for e in range(2) if region[e + 2] < size[e]
            ]
            yield Choice([Option([side]) for side in sides])


class _Together(Stated):
    def faults(
        self, site: Site, placed: Mapping[str, Placement]
    ) -> Iterator[tuple[str, Sequence[str]]]:
        names = self.rule.departments
        members = [placed[name] for name in names]
        if len({member.level for member in members}) > 1:
            yield "the group is on more than one level", names
            return
        left, bottom, right, top = zip(*map(_edges, members), strict=True)
        box = Rect(min(left), min(bottom), max(right) - min(left), max(top) - min(bottom))
        others = (p for p in placed.values() if p.level == members[0].level and p.name not in names)
        if within := [other.name for other in others if gap(other, box) < -site.floor.slack]:
            more = f" with {len(within) - 1} more" if len(within) > 1 else ""
            yield f"{within[0]!r} is among the group{more}", [*names, *within]

    def primitives(self, site: Site) -> Iterator[Primitive]:
        if len(self.rule.departments) > 1:
            yield Group(self.rule.departments)


_MEANINGS: dict[str, type[Stated]] = {
    "wall": _Wall,
    "adjoin": _Adjoin,
    "near": _Near,
    "inside": _Inside,
    "outside": _Outside,
    "together": _Together,
}


def stated(rule: Rule, departments: Mapping[str, Department]) -> Stated:
    """The constraint that a rule stands for."""
    areas = [departments[name].footprint for name in rule.departments if name in departments]
    return _MEANINGS[rule.rule](rule, rule.length or math.sqrt(min(areas, default=1)) / 4)


def shared_wall(a: Rectangle, b: Rectangle, slack: float) -> float:
    """The length along which two rectangles touch."""
    if abs(gap(a, b)) > slack:
        return 0.0
    across, up = axis_gaps(a, b)
    return min(-across, a.width, b.width) if across < up else min(-up, a.height, b.height)


def _edges(r: Rectangle) -> tuple[float, float, float, float]:
    return r.x, r.y, r.x + r.width, r.y + r.height


def _margins(inner: Rectangle, outer: Rectangle) -> list[float]:
    """How far one rectangle stays inside each edge of the other."""
    pairs = zip(_edges(inner), _edges(outer), (1, 1, -1, -1), strict=True)
    return [sign * (own - limit) for own, limit, sign in pairs]


def _at_least(name: str, edge: int, position: float) -> Spacing:
    return Spacing(None, Edge(name, edge), position)


def _at_most(name: str, edge: int, position: float) -> Spacing:
    return Spacing(Edge(name, edge), None, -position)
