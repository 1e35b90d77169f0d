"""The drawing of a block layout."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from twostage._block.model.parts import Point
from twostage._block.model.problem import Problem
from twostage._core.checks import pair_totals
from twostage._core.drawing import Corner, Drawing, Label, Line, Marker, Region, ranks
from twostage._core.layout import Layout
from twostage._core.problem import Flow
from twostage._core.rectangles import Floor, Rect, disjoint_cover
from twostage._core.text import figure

if TYPE_CHECKING:
    from twostage._block.model.traffic import Traffic

_ZONE_TAGS = {
    None: "blocked",
    "outdoors": "outdoors",
    "aisle": "existing aisle",
    "column": "column",
}


def plan(problem: Problem, layout: Layout) -> Drawing:
    """The departments, the flows and the site; with aisles, those too, and the doors."""
    drawing, site, tags = Drawing(), problem.site, fixed_tags(problem)
    ends = {p.name: p.centre for p in layout} | {p.name: (p.x, p.y) for p in problem.points}
    flows = [f for f in pair_totals(problem.flows) if f.source in ends and f.target in ends]
    if site.aisle_width and len(layout):
        traffic, names = site.traffic(layout, flows), site.targets(layout)
        tags |= {names[k]: "cut off" for k in traffic.network.cut_off}
        _add_aisles(drawing, problem, traffic, names)
    else:
        _add_flows(drawing, flows, ends, most=max(70, 2 * len(problem.departments)))
    drawing.add_departments(layout, ranks(d.name for d in problem.departments), tags)
    if "cut off" in tags.values():
        drawing.key["cut off"] = Region("cut off", ())
    add_site(drawing, problem)
    return drawing


def fixed_tags(problem: Problem) -> dict[str, str]:
    return {d.name: "fixed" for d in problem.departments if d.position}


def add_site(drawing: Drawing, problem: Problem) -> None:
    """The walls, the zones and the docks."""
    site, floor = problem.site, problem.floor
    drawing.add_floor(floor.width, floor.height)
    if fixed_tags(problem):
        drawing.key["fixed"] = Region("fixed", ())
    for type_, tag in _ZONE_TAGS.items():
        zones = [zone for zone in site.zones if zone.type == type_]
        drawing.add([Region(tag, zones, floor)] if zones else [], tag)
        for zone in (zone for zone in zones if zone.name and type_ != "column"):
            seen = disjoint_cover([zone], floor)
            drawing.add(Label(tag, part, name=zone.name or "") for part in seen)
    docks = (Marker("dock", (p.x, p.y), _outward(p, floor), name=p.name) for p in site.points)
    drawing.add(docks, "dock")


def _outward(point: Point, floor: Floor) -> tuple[int, int]:
    """The direction to the nearest wall, and so off the plan."""
    gaps = {
        (0, -1): point.y,
        (0, 1): floor.height - point.y,
        (-1, 0): point.x,
        (1, 0): floor.width - point.x,
    }
    return min(gaps, key=gaps.__getitem__)


def _add_flows(drawing: Drawing, flows: list[Flow], ends: Mapping[str, Corner], most: int) -> None:
    """Straight lines for the `most` heaviest flows: more would hide the plan."""
    shown = sorted(flows, key=lambda flow: -flow.weight)[:most]
    part = f" ({len(shown):,} heaviest of {len(flows):,})" if len(shown) < len(flows) else ""
    _add_weighted(drawing, [Line("flow", [ends[a], ends[b]], w) for a, b, w in shown], part)


def _add_weighted(drawing: Drawing, lines: list[Line], remark: str = "") -> None:
    """Lines, the heaviest first, with the lightest and the heaviest in the key."""
    drawing.add(lines)
    samples = (
        {lines[-1].weight: (lines[-1], ""), lines[0].weight: (lines[0], remark)} if lines else {}
    )
    for weight, (line, words) in samples.items():
        drawing.key[f"{line.tag} {figure(weight or 0)}{words}"] = line


def _add_aisles(drawing: Drawing, problem: Problem, traffic: "Traffic", names: list[str]) -> None:
    network, floor = traffic.network, problem.floor
    centres = [(x, y) for x, y in network.centres.tolist()]
    if traffic.aisles:
        drawing.add([Region("aisle", traffic.aisles, floor)], "aisle")
    lines = [Line("traffic", [start, end], load) for start, end, load in traffic.stretches]
    doors = []
    for target, row, load in traffic.doors:
        at = tuple(traffic.routes.points[row].tolist())
        left, bottom, right, top = network.targets[target].tolist()
        on_wall = min(max(at[0], left), right), min(max(at[1], bottom), top)
        lines.append(Line("traffic", [at, (on_wall[0], at[1]), on_wall], load))
        if right > left:
            box = Rect(left, bottom, right - left, top - bottom)
            doors.append(Region("door", [_door(box, at, network.width, floor)]))
    least = 1e-9 * traffic.weights.sum()  # what rounding leaves where no flow passes
    lines = [line for line in lines if (line.weight or 0) > least]
    _add_weighted(drawing, sorted(lines, key=lambda line: -(line.weight or 0)))
    drawing.add(doors, "door")
    points, owner, targets = traffic.routes
    for first, last in zip(*traffic.routes.ends(), strict=True):
        (a, b), way = targets[owner[first]], points[first : last + 1].tolist()
        if b >= 0:
            drawing.routes[names[a], names[b]] = [centres[a], *way, centres[b]]


def _door(department: Rect, vehicle: Corner, aisle_width: float, floor: Floor) -> Rect:
    """A bar on the wall that the vehicle faces, as near to it as the wall's length allows."""
    corner, size = department[:2], department[2:]
    beyond = [abs(vehicle[a] - corner[a] - size[a] / 2) - size[a] / 2 for a in range(2)]
    along = int(beyond[0] > beyond[1])
    bar = [0.007 * max(floor.width, floor.height)] * 2
    bar[along] = min(0.7 * aisle_width, 0.6 * size[along])
    x, y = (
        min(max(vehicle[a] - bar[a] / 2, corner[a]), corner[a] + size[a] - bar[a]) for a in range(2)
    )
    return Rect(x, y, *bar)
