"""The drawing of a block layout: its levels side by side, each with its site and departments."""

from collections.abc import Iterable
from itertools import product

from twostage._block.model.parts import Lift, Point
from twostage._block.model.problem import Problem
from twostage._block.model.site import Site
from twostage._block.picture.doors import add_doors
from twostage._block.picture.rules import add_rules
from twostage._block.picture.travel import add_travel
from twostage._core.drawing import Corner, Drawing, Label, Marker, Region, ranks
from twostage._core.layout import Layout
from twostage._core.rectangles import Floor, Rect, disjoint_cover
from twostage._core.text import shortened

_ZONE_TAGS = {
    None: "blocked",
    "outdoors": "outdoors",
    "aisle": "existing aisle",
    "column": "column",
}
_GAP = 0.14  # between levels, in longer sides of the floor: room for names beside both walls
_WIDEST = 4.0  # a row of levels is at most this many times as wide as it is high
_MOST_GROUPS = 11  # with more the colours repeat, and a key would mislead


def plan(
    problem: Problem, layout: Layout, at_fault: Iterable[str] = (), quick: bool = False
) -> Drawing:
    """The departments, the travel, the rules and the site.

    To follow a drag, a `quick` one has the aisles as they are swept, and no doors or busiest ones.
    """
    drawing = Drawing(origins=level_origins(problem.floor, problem.levels))
    tags = fixed_tags(problem) | dict.fromkeys(
        add_travel(drawing, problem, layout, quick), "cut off"
    )
    tags |= dict.fromkeys(at_fault, "breaks a rule")
    colours = _colours(drawing, problem)
    for level, (site, part) in enumerate(problem.site.by_level(layout)):
        own = Drawing()
        own.add_departments(part, colours, tags, _clear_of_lifts(site, part))
        for tag in sorted(set(tags.values())):
            own.key[tag] = Region(tag, ())
        add_doors(own, problem.departments, part, problem.floor)
        add_level(own, site)
        add_rules(own, problem.rules, site, part)
        if problem.levels > 1:
            own.add([Label("level", _heading(problem.floor), name=f"Level {level}")])
        drawing.include(own, level)
    return drawing


def level_origins(floor: Floor, levels: int) -> list[Corner]:
    """Where each level's lower left corner is drawn: from left to right, in rows that go up."""
    gap = _GAP * max(floor.width, floor.height)
    columns = max(2, int(_WIDEST * floor.height / floor.width), round(levels**0.5))
    rows = -(-levels // columns)
    columns = -(-levels // rows)  # rows of about equal length
    across, up = floor.width + gap, floor.height + 1.5 * gap
    return [(level % columns * across, level // columns * up) for level in range(levels)]


def _heading(floor: Floor) -> Rect:
    gap = _GAP * max(floor.width, floor.height)
    return Rect(0, floor.height + 0.4 * gap, floor.width, 0.6 * gap)


def _clear_of_lifts(site: Site, layout: Layout) -> dict[str, Rect]:
    """Where a lift would hide a name: the part of that department above or below the lift."""
    boxes = {}
    for lift, p in product(site.lifts, layout):
        x, y = p.centre
        if abs(lift.x - x) < 0.4 * p.width and abs(lift.y - y) < 0.25 * p.height:
            side = _outward(lift, site.floor)[1] or (1 if lift.y > y else -1)  # of the lift's name
            low, high = (p.y, lift.y) if side > 0 else (lift.y, p.y + p.height)
            boxes[p.name] = Rect(p.x, low, p.width, high - low)
    return boxes


def _colours(drawing: Drawing, problem: Problem) -> dict[str, int]:
    """A colour for each department, or for each group, which the key then names."""
    if not any(d.group for d in problem.departments):
        return ranks(d.name for d in problem.departments)
    of = {d.name: d.group or "no group" for d in problem.departments if not d.position}
    groups = ranks(dict.fromkeys(of.values()))
    for group, colour in groups.items() if len(groups) <= _MOST_GROUPS else ():
        drawing.key[shortened(group, 30)] = Region("department", (), colour=colour)
    return {name: groups[group] for name, group in of.items()}


def fixed_tags(problem: Problem) -> dict[str, str]:
    return {d.name: "fixed" for d in problem.departments if d.position}


def add_site(drawing: Drawing, problem: Problem) -> None:
    """The walls, zones, docks and lifts of the lowest level."""
    if fixed_tags(problem):
        drawing.key["fixed"] = Region("fixed", ())
    add_level(drawing, problem.site.on(0))


def add_level(drawing: Drawing, site: Site) -> None:
    floor = site.floor
    drawing.add_floor(floor.width, floor.height)
    for type_, tag in _ZONE_TAGS.items():
        zones = [zone for zone in site.zones if zone.type == type_]
        drawing.add([Region(tag, zones, floor)] if zones else [], tag)
        for zone in (zone for zone in zones if zone.name and type_ != "column"):
            seen = disjoint_cover([zone], floor)
            drawing.add(Label(tag, part, name=zone.name or "") for part in seen)
    for tag, stops in (("dock", site.points), ("lift", site.lifts)):
        drawing.add((Marker(tag, (p.x, p.y), _outward(p, floor), name=p.name) for p in stops), tag)


def _outward(point: Point | Lift, floor: Floor) -> tuple[int, int]:
    """The direction to the nearest wall, and so off the plan."""
    gaps = {
        (0, -1): point.y,
        (0, 1): floor.height - point.y,
        (-1, 0): point.x,
        (1, 0): floor.width - point.x,
    }
    return min(gaps, key=gaps.__getitem__)
