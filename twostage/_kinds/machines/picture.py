"""The picture of a machine layout: machines coloured by type, and each product's route."""

from collections import Counter
from itertools import pairwise
from typing import Any

from twostage._core.drawing import Arrow, Corner, Drawing, Region
from twostage._core.layout import Layout, Placement
from twostage._core.problem import Flow
from twostage._core.text import shortened
from twostage._kinds.machines.problem import MachineProblem
from twostage._kinds.machines.verdict import check

_MOST_ROUTES = 10  # colours that can be told apart


def draw(problem: MachineProblem, layout: Layout) -> Drawing:
    drawing, verdict = Drawing(), check(problem, layout)
    colours = {name: rank for rank, type_ in enumerate(problem.machines) for name in type_.copies}
    unused = dict.fromkeys(verdict.measures.get("unused_machines", ()), "unused")
    drawing.add_departments(layout, colours, unused)
    if len(problem.products) > _MOST_ROUTES:
        flows = (Flow(*flow[:3]) for flow in verdict.flows)
        drawing.add_flows(flows, {p.name: p.centre for p in layout}, "flow")
    elif verdict.flows:
        _add_routes(drawing, problem, layout, verdict.measures["routing"])
    if unused:
        drawing.key["not needed"] = Region("unused", ())
    if problem.floor:
        drawing.add_floor(problem.floor.width, problem.floor.height)
    return drawing


def _add_routes(drawing: Drawing, problem: MachineProblem, layout: Layout, routing: Any) -> None:
    """An arrow for each step. Each further one between two machines is bent more."""
    placed = {placement.name: placement for placement in layout}
    drawn, most = Counter[tuple[str, str]](), max(product.demand for product in problem.products)
    for colour, product in enumerate(problem.products):
        arrows = []
        for a, b in pairwise(routing[product.name]):
            drawn[a, b] += 1
            ends = _near_the_edge(placed[a], placed[b]), _near_the_edge(placed[b], placed[a])
            bend = 0.25 * min(drawn[a, b], 5) - 0.1
            arrows.append(Arrow("product", *ends, bend, product.demand / most, colour=colour))
        drawing.add(arrows, f"{shortened(product.name, 20)} ({product.demand:g})")


def _near_the_edge(box: Placement, other: Placement) -> Corner:
    """A point of a machine on the way to another, clear of its name."""
    (x, y), (to_x, to_y) = box.centre, other.centre
    share = 0.4 / max(abs(to_x - x) / box.width, abs(to_y - y) / box.height, 1)
    return x + share * (to_x - x), y + share * (to_y - y)
