"""The checker for grid layouts. It works on rectangles, and shares no code with the models."""

import math
from collections.abc import Iterator

from twostage._core.checks import adjacent, name_violations, packing_violations, pair_totals
from twostage._core.evaluation import Evaluation
from twostage._core.layout import Layout, Placement
from twostage._core.rectangles import TOLERANCE, Floor, close_pairs
from twostage._kinds.grid.problem import GridProblem


def check(problem: GridProblem, layout: Layout, method: str) -> Evaluation:
    """The method's objective and every rule that the layout breaks."""
    if violations := name_violations([d.name for d in problem.departments], layout):
        return Evaluation(math.inf, tuple(violations))
    flows = {frozenset((a, b)): weight for a, b, weight in pair_totals(problem.flows)}
    touching = [flows.get(frozenset((a.name, b.name)), 0.0) for a, b in contacts(layout)]
    no_flow = 2 * math.fsum(1 / weight for weight in flows.values()) or 1.0
    adjacent_flow = math.fsum(touching)
    reciprocal = math.fsum(1 / weight if weight else no_flow for weight in touching)
    return Evaluation(
        adjacent_flow if method == "max-adjacency" else reciprocal,
        tuple(_violations(problem, layout)),
        measures={
            "adjacency": adjacent_flow / sum(flows.values()) if flows else 1.0,
            "adjacent_flow": adjacent_flow,
            "reciprocal": reciprocal,
            "contacts": len(touching),
        },
    )


def contacts(layout: Layout) -> list[tuple[Placement, Placement]]:
    """The pairs that share a stretch of wall; a corner is not enough."""
    placed = layout.placements
    near = ((placed[i], placed[j]) for i, j in close_pairs(placed, 0.5))
    return [(a, b) for a, b in near if adjacent(a, b, 10 * TOLERANCE)]


def _violations(problem: GridProblem, layout: Layout) -> Iterator[str]:
    tiles = {tile.name: tile for tile in problem.departments}
    for p in layout:
        tile = tiles[p.name]
        if all(max(abs(p.width - w), abs(p.height - h)) > TOLERANCE for w, h in tile.sizes):
            yield f"{p.name!r} is {p.width:g} x {p.height:g}, not {tile.width} x {tile.height}"
        if max(abs(p.x - round(p.x)), abs(p.y - round(p.y))) > TOLERANCE:
            yield f"{p.name!r} is at ({p.x:.8g}, {p.y:.8g}), off the grid lines"
    yield from packing_violations(layout.placements, Floor(problem.grid.width, problem.grid.height))
