"""The drawing of a block layout."""

from twostage._block.model.parts import Point
from twostage._block.model.problem import Problem
from twostage._core.checks import pair_totals
from twostage._core.drawing import Drawing, Label, Line, Marker, Region, ranks
from twostage._core.layout import Layout
from twostage._core.rectangles import Floor, disjoint_cover
from twostage._core.text import figure


def plan(problem: Problem, layout: Layout) -> Drawing:
    """The departments, the heaviest flows and the site."""
    drawing = Drawing()
    drawing.add_departments(layout, ranks(d.name for d in problem.departments), fixed_tags(problem))
    _add_flows(drawing, problem, layout)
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
    if site.zones:
        drawing.add([Region("blocked", site.zones, floor)], "blocked")
    for zone in site.zones:
        if zone.name:
            drawing.add(Label("blocked", z, name=zone.name) for z in disjoint_cover([zone], floor))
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


def _add_flows(drawing: Drawing, problem: Problem, layout: Layout) -> None:
    ends = {p.name: p.centre for p in layout} | {p.name: (p.x, p.y) for p in problem.points}
    flows = [f for f in pair_totals(problem.flows) if f.source in ends and f.target in ends]
    flows.sort(key=lambda flow: -flow.weight)
    shown = flows[: max(70, 2 * len(problem.departments))]  # more would hide the plan
    lines = [Line("flow", [ends[a], ends[b]], weight) for a, b, weight in shown]
    part = f" ({len(shown):,} heaviest of {len(flows):,})" if len(shown) < len(flows) else ""
    drawing.add(lines)
    if lines and shown[-1].weight < shown[0].weight:
        drawing.key[f"flow {figure(shown[-1].weight)}"] = lines[-1]
    if lines:
        drawing.key[f"flow {figure(shown[0].weight)}{part}"] = lines[0]
