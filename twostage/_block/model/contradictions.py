"""Refuse rules that plainly cannot hold, alone or together, before any search is spent on them.

The primitives of a rule are limits on differences between edges. Such limits can all hold unless
they form a cycle of negative length, so shortest paths decide it. Each rule is held against the
others on the same one or two departments. What passes may still have no layout.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import product

from twostage._block.model.constraints import Clearances, Constraint
from twostage._block.model.parts import Department, fixed_level, fixed_place, shortest_side
from twostage._block.model.poses import Pose, door_offsets, fixed_placement, service_margins
from twostage._block.model.primitives import (
    Choice,
    Edge,
    EdgeBound,
    Gap,
    Group,
    Option,
    Primitive,
    Spacing,
    TripLimit,
)
from twostage._block.model.rule import Rule
from twostage._block.model.rule_constraints import Stated
from twostage._block.model.site import Site
from twostage._core.errors import InputError
from twostage._core.rectangles import TOLERANCE, Rect, Rectangle, disjoint_cover, gap

_MOST_TRIES = 300  # combinations of options for one pair; beyond them the search decides

_Claim = tuple[str, list[Primitive]]
"""Words for a constraint, and those of its primitives that are being looked at."""
_Limits = list[list[list[float]]]
"""By axis and two edges: the most by which the second can lie beyond the first."""


def refuse_contradictions(
    site: Site, departments: Mapping[str, Department], constraints: Sequence[Constraint]
) -> None:
    """Raise `InputError` that names a few constraints that cannot all hold, if any are found."""
    by_names: dict[frozenset[str], list[_Claim]] = {}
    rules = [(str(c.rule), list(c.primitives(site))) for c in constraints if isinstance(c, Stated)]
    for words, primitives in rules:
        for names in dict.fromkeys(map(_names, primitives)):
            own = [p for p in primitives if _names(p) == names and not isinstance(p, Group)]
            by_names.setdefault(names, []).append((words, own))
    for clearances in (c for c in constraints if isinstance(c, Clearances)):
        for a, b, least in (e for e in clearances.entries if frozenset(e[:2]) in by_names):
            claim: _Claim = f"the clearance {least:g} between {a!r} and {b!r}", [Gap(a, b, least)]
            by_names[frozenset((a, b))].append(claim)
    for names in sorted((names for names in by_names if len(names) <= 2), key=len):
        parts = dict.fromkeys([*(frozenset([name]) for name in sorted(names)), names])
        claims = [claim for part in parts for claim in by_names.get(part, ())]
        _refuse(claims, partial(_can_hold, site, departments, sorted(names)))
    _refuse(rules, partial(_levels_agree, site, departments))
    stated = [constraint for constraint in constraints if isinstance(constraint, Stated)]
    _refuse_broken_by_the_fixed(site, departments, stated)
    _refuse_crowded_regions(site, departments, [c.rule for c in stated if c.rule.rule == "inside"])


def _refuse(claims: list[_Claim], can_hold: Callable[[list[Primitive]], str | None]) -> None:
    """`can_hold` gives None, or else the reason why not. Needless claims are left out."""

    def reason(some: list[_Claim]) -> str | None:
        return can_hold([primitive for _, primitives in some for primitive in primitives])

    if reason(claims) is None:
        return
    for claim in list(claims):
        fewer = [other for other in claims if other is not claim]
        claims = fewer if fewer and reason(fewer) is not None else claims
    words = list(dict.fromkeys(words for words, _ in claims))
    what = "this rule cannot hold" if len(words) == 1 else "these rules contradict each other"
    raise InputError(f"{what}, {reason(claims)}: {'; '.join(words)}")


def _names(primitive: Primitive) -> frozenset[str]:
    if isinstance(primitive, Choice):
        spacings = (spacing for option in primitive.options for spacing in option.spacings)
        return frozenset(edge.name for spacing in spacings for edge in spacing[:2] if edge)
    if isinstance(primitive, EdgeBound):
        return frozenset([primitive.name])
    assert isinstance(primitive, TripLimit | Group)
    return frozenset(
        primitive.names if isinstance(primitive, Group) else (primitive.first, primitive.second)
    )


def _can_hold(
    site: Site, departments: Mapping[str, Department], names: list[str], primitives: list[Primitive]
) -> str | None:
    """For the primitives of one or two departments or points."""
    points = {point.name: point for point in site.points}
    levels = [points[n].level if n in points else fixed_level(departments[n]) for n in names]
    spacings = [s for name in names for s in _own_spacings(site, departments, name)]
    choices, most = [], math.inf
    for primitive in primitives:
        if isinstance(primitive, EdgeBound):
            edge = Edge(primitive.name, primitive.edge)
            spacings += [Spacing(None, edge, primitive.low), Spacing(edge, None, -primitive.high)]
        elif isinstance(primitive, Choice):
            choices.append(primitive.options)
        elif isinstance(primitive, TripLimit):
            most = min(most, primitive.most)
    for name in departments.keys() & names:  # a door may be nearer than the centre
        offsets = door_offsets(departments[name], Pose())
        most += max((abs(x) + abs(y) for x, y in offsets), default=0)
    touching = any(isinstance(p, Choice) and len(_names(p)) == 2 for p in primitives)
    given = [level for level in levels if level is not None]
    rise = min((lift.distance for lift in site.lifts), default=0.0)
    one_level = site.levels == 1 or touching or most + site.floor.slack < rise
    if len(given) == 2 and given[0] != given[1]:
        most -= abs(given[0] - given[1]) * rise
        if most < -site.floor.slack:
            return "given their levels and the way in a lift"
    elif len(names) == 2 and (one_level or len(given) == 2):
        least = max((p.least for p in primitives if isinstance(p, Gap)), default=0.0)
        least = max(least, *map(_least_space, map(departments.get, names)))
        sides = [
            Spacing(Edge(a, e + 2), Edge(b, e), least)
            for a, b in (names, names[::-1])
            for e in range(2)
        ]
        choices += [] if points.keys() & names else [[Option([side]) for side in sides]]
    areas = [0.0 if name in points else departments[name].footprint for name in names]
    for tried, options in enumerate(product(*choices)):
        chosen = [*spacings, *(spacing for option in options for spacing in option.spacings)]
        if tried == _MOST_TRIES or _fits(
            site, _limits(names, chosen, site.floor.slack), areas, most
        ):
            return None
    fixed = any(name in points or departments[name].position for name in names)
    space = ", the service space" * any(_least_space(departments.get(name)) for name in names)
    return f"given the floor{space} and the " + (
        "fixed positions" if fixed else "departments' shapes"
    )


def _least_space(department: Department | None) -> float:
    """What it keeps free on every side, however it is turned."""
    return min(service_margins(department, Pose())) if department else 0.0


def _own_spacings(
    site: Site, departments: Mapping[str, Department], name: str
) -> Iterator[Spacing]:
    """What the walls, the shape and any fixed position ask of a department or point."""
    department, size = departments.get(name), (site.floor.width, site.floor.height)
    points = (Rect(point.x, point.y) for point in site.points if point.name == name)
    at = fixed_place(department) if department else next(points)
    for axis in range(2):
        low, high = Edge(name, axis), Edge(name, axis + 2)
        if at:
            least = most = at[2 + axis]
            yield from (Spacing(None, low, at[axis]), Spacing(low, None, -at[axis]))
        else:
            assert department
            least = shortest_side(department)
            most = department.footprint / least if least else math.inf
            if department.size and not department.rotate:
                least = most = department.size[axis]
            space = _least_space(department)
            yield from (Spacing(None, low, space), Spacing(high, None, space - size[axis]))
        yield from (Spacing(low, high, least), Spacing(high, low, -most))


def _limits(names: list[str], spacings: list[Spacing], slack: float) -> _Limits:
    """By the method of Floyd and Warshall. Edge 0 is the origin; each name has the next two."""
    edges = range(1 + 2 * len(names))
    limits = [[[math.inf if i != j else 0.0 for j in edges] for i in edges] for _ in range(2)]
    for before, after, least in spacings:
        i, j = (1 + 2 * names.index(e.name) + e.edge // 2 if e else 0 for e in (after, before))
        most = limits[next(e.edge for e in (before, after) if e) % 2]
        most[i][j] = min(most[i][j], 2 * slack - least)
    for most, k, i, j in product(limits, edges, edges, edges):
        most[i][j] = min(most[i][j], most[i][k] + most[k][j])
    return limits


def _fits(site: Site, limits: _Limits, areas: list[float], most: float) -> bool:
    """Whether the limits hold together, with room for the areas and a trip of at most `most`."""
    in_x, in_y = limits
    if min(row[k] for rows in limits for k, row in enumerate(rows)) < 0:
        return False
    for low, area in zip((1, 3), areas, strict=False):
        if in_x[low][low + 1] * in_y[low][low + 1] < area * (1 - TOLERANCE):
            return False
        if max(-in_x[low + 1][low], 0) * max(-in_y[low + 1][low], 0) > area * (1 + TOLERANCE):
            return False
    if len(areas) < 2:
        return True
    steps = [max(-m[1][3] - m[2][4], -m[3][1] - m[4][2], 0) / 2 for m in limits]
    return (math.hypot(*steps) if site.metric == "euclidean" else sum(steps)) <= most


def _levels_agree(
    site: Site, departments: Mapping[str, Department], primitives: list[Primitive]
) -> str | None:
    """For the departments that the primitives tie to one level."""
    if any(isinstance(primitive, Choice) and not primitive.options for primitive in primitives):
        return "since it leaves no place on the floor"
    tied: list[frozenset[str]] = []
    for names in (_names(p) for p in primitives if isinstance(p, Choice | Group)):
        joined = names.union(*(other for other in tied if other & names))
        tied = [*(other for other in tied if not other & names), joined]
    for names in tied if site.levels > 1 else ():
        given = {fixed_level(departments[name]) for name in names} - {None}
        if len(given) > 1:
            return "since departments that are given different levels would have to share one"
        room = max(site.on(k).free_area for k in range(site.levels) if k in given or not given)
        if sum(departments[name].footprint for name in names) > room * (1 + TOLERANCE):
            return "since one level is too small for the departments that would have to share it"
    return None


def _refuse_broken_by_the_fixed(
    site: Site, departments: Mapping[str, Department], stated: Sequence[Stated]
) -> None:
    """What the fixed departments and points break by themselves, no other department can mend."""
    placed = {name: at for name, d in departments.items() if (at := fixed_placement(d))}
    names = {*placed, *(point.name for point in site.points)}
    for constraint in stated:
        part = constraint.among(names)
        for words, _ in part.faults(site, placed) if part else ():
            raise InputError(
                f"this rule cannot hold, since with the fixed positions {words}: {constraint.rule}"
            )


def _refuse_crowded_regions(
    site: Site, departments: Mapping[str, Department], inside: Sequence[Rule]
) -> None:
    def covered(rectangles: Sequence[Rectangle]) -> float:
        return sum(part.width * part.height for part in disjoint_cover(rectangles, site.floor))

    for region in dict.fromkeys(rule.region for rule in inside if rule.region):
        rules = [rule for rule in inside if rule.region == region]
        named = {name: departments[name] for rule in rules for name in rule.departments}
        others = [d for name, d in departments.items() if name not in named]
        levels, room = {fixed_level(d) for d in named.values()}, 0.0
        for level in (k for k in range(site.levels) if k in levels or None in levels):
            taken: list[Rectangle] = [z for z in site.on(level).zones if z.type != "column"]
            taken += (at for d in others if (at := fixed_place(d)) and fixed_level(d) == level)
            taken = [rectangle for rectangle in taken if gap(rectangle, region) < 0]
            room += covered([region, *taken]) - covered(taken)
        needed = sum(d.footprint for d in named.values())
        margin = 2 * site.floor.slack * (region.width + region.height)  # the checker's tolerance
        if needed > room * (1 + TOLERANCE) + margin:
            raise InputError(
                f"the departments need an area of {needed:.10g} in a region that has only "
                f"{round(room, 9):.10g} free: {'; '.join(map(str, rules))}"
            )
