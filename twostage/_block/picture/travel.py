"""The travel in the drawing of a block layout: straight flows, or aisles, doors and traffic."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from twostage._block.model.problem import Problem, total_flows
from twostage._block.model.site import Site
from twostage._block.model.stretches import busiest_stretches
from twostage._core.drawing import Corner, Drawing, Label, Line, Region
from twostage._core.layout import Layout
from twostage._core.problem import Flow
from twostage._core.rectangles import Rect
from twostage._core.text import figure

if TYPE_CHECKING:
    from twostage._block.model.traffic import Traffic

Ways = dict[tuple[str, str], Sequence[Corner]]


def add_travel(drawing: Drawing, problem: Problem, layout: Layout, quick: bool) -> list[str]:
    """Draw the flows on each level, and return the names of what no aisle reaches.

    A flow between levels is drawn to its lift on one, and on from that lift on the other.
    """
    site, levels = problem.site, problem.site.by_level(layout)
    known = {name for own, part in levels for name in own.places(part)}
    flows = [f for f in total_flows(problem) if f.source in known and f.target in known]
    trips = site.trips(layout, flows) if site.levels > 1 else []
    legs = site.flows_by_level(layout, flows, trips)
    driven = bool(site.aisle_width and len(layout))
    lines: list[Line] = []
    ways: list[Ways] = []
    cut_off: list[str] = []
    for level, (own_site, part) in enumerate(levels):
        own = Drawing()
        if driven:
            traffic, names = own_site.traffic(part, legs[level]), own_site.targets(part)
            cut_off += [names[k] for k in traffic.network.cut_off]
            _add_aisles(own, own_site, part, traffic, quick)
        else:
            _add_flows(own, own_site, part, legs[level])
        own = own.moved(drawing.origins[level])
        lines += [shape for shape in own.shapes if isinstance(shape, Line)]
        drawing.add(shape for shape in own.shapes if not isinstance(shape, Line))
        drawing.key |= own.key
        ways.append(own.routes)
    # More straight lines than this would hide the plan.
    _add_heaviest(drawing, lines, len(lines) if driven else max(70, 2 * len(problem.departments)))
    if not quick:
        _mark_busiest(drawing, problem, layout)
    if site.levels > 1:
        level_of = site.levels_of(layout)
        for (a, b, _), trip in zip(flows, trips, strict=True):
            here, there = ways[level_of[a]], ways[level_of[b]]
            way = _way(here, a, b if trip.lift is None else trip.lift)
            if way := way + ([] if trip.lift is None else _way(there, trip.lift, b)):
                drawing.routes[a, b] = way
    else:
        drawing.routes = ways[0]
    return cut_off


def _mark_busiest(drawing: Drawing, problem: Problem, layout: Layout) -> None:
    """An outline around each, with its rank in a corner."""
    side = 0.45 * (problem.aisle_width or 0)
    for rank, stretch in enumerate(busiest_stretches(problem, layout), 1):
        own, box = Drawing(), stretch.box
        own.add([Region("busiest", [box])], "busiest stretches")
        own.add(
            [Label("busiest", Rect(box.x, box.y + box.height - side, side, side), name=str(rank))]
        )
        drawing.include(own, stretch.level)


def _way(ways: Ways, start: str, end: str) -> list[Corner]:
    return list(ways.get((start, end)) or ways.get((end, start), ())[::-1])


def _add_flows(drawing: Drawing, site: Site, layout: Layout, flows: Sequence[Flow]) -> None:
    places = site.places(layout)
    for a, b, weight in flows:
        way = [(r.x + r.width / 2, r.y + r.height / 2) for r in site.straight_ends(places, a, b)]
        drawing.add([Line("flow", way, weight)] if way[0] != way[1] else [])
        if site.lifts or site.with_doors:
            drawing.routes[a, b] = way


def _add_heaviest(drawing: Drawing, lines: list[Line], most: int) -> None:
    """The `most` heaviest lines, with the lightest and the heaviest of them in the key."""
    shown = sorted(lines, key=lambda line: -(line.weight or 0))[:most]
    part = f" ({len(shown):,} heaviest of {len(lines):,})" if len(shown) < len(lines) else ""
    drawing.add(shown)
    for line in {line.weight: line for line in shown[-1:] + shown[:1]}.values():
        drawing.key[f"{line.tag} {figure(line.weight or 0)}{part * (line is shown[0])}"] = line


def _add_aisles(
    drawing: Drawing, site: Site, layout: Layout, traffic: "Traffic", quick: bool
) -> None:
    from twostage._block.picture.aisles import doors, lanes  # loads Shapely

    network, places = traffic.network, site.targets(layout)
    names = [places[k] for k in network.place]
    centres = [(x, y) for x, y in network.centres.tolist()]
    if traffic.aisles:
        floor = traffic.aisles if quick else lanes(site, layout, traffic)
        drawing.add([Region("aisle", floor, site.floor)], "aisle")
    stops = [] if quick else list(doors(site, layout, traffic))
    lines = [Line("traffic", [start, end], load) for start, end, load in traffic.stretches]
    lines += [Line("traffic", stop.way, stop.traffic) for stop in stops]
    least = 1e-9 * traffic.weights.sum()  # what rounding leaves where no flow passes
    drawing.add(line for line in lines if (line.weight or 0) > least)
    drawing.add((Region("door", [stop.bar]) for stop in stops if stop.bar), "door")
    points, owner, targets = traffic.routes
    (first, last), bends = traffic.routes.ends(), points.tolist()
    for (a, b), start, end in zip(targets[owner[first]].tolist(), first, last + 1, strict=True):
        if b >= 0:
            drawing.routes[names[a], names[b]] = [centres[a], *bends[start:end], centres[b]]
