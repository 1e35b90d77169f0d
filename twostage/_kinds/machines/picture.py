"""The picture of a machine layout: machines coloured by type, and each product's route."""

from itertools import pairwise

from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch, Patch

from twostage._core.evaluation import Evaluation
from twostage._core.layout import Layout, Placement
from twostage._core.rectangles import corners
from twostage._core.text import shortened
from twostage._draw import shapes
from twostage._kinds.machines import check
from twostage._kinds.machines.problem import MachineProblem

_ROUTE_COLOURS = colormaps["tab10"].colors  # type: ignore[attr-defined]


def draw(problem: MachineProblem, layout: Layout, ax: Axes) -> None:
    verdict = check(problem, layout)
    fills = {
        name: shapes.colour(index)
        for index, machine in enumerate(problem.machines)
        for name in machine.copies
    }
    unused = verdict.measures.get("unused_machines", ())
    shapes.draw_blocks(ax, layout, fills | dict.fromkeys(unused, "white"))
    key = _draw_routes(problem, layout, verdict, ax) if verdict.flows else {}
    if unused:
        key["not needed"] = Patch(facecolor="white", edgecolor=shapes.INK, linewidth=0.7)
    shown = [corner for placement in layout for corner in corners(placement)]
    if floor := problem.floor:
        shapes.draw_floor(ax, floor.width, floor.height)
        shown += [(0, 0), (floor.width, floor.height)]
    shapes.frame(ax, shown or [(0, 0), (1, 1)])
    shapes.draw_key(ax, key)


def _draw_routes(
    problem: MachineProblem, layout: Layout, verdict: Evaluation, ax: Axes
) -> dict[str, Artist]:
    """An arrow for each step; with more products than colours, the total flows instead."""
    placed = {placement.name: placement for placement in layout}
    if len(problem.products) > len(_ROUTE_COLOURS):
        ends = [(placed[flow.source].centre, placed[flow.target].centre) for flow in verdict.flows]
        shapes.draw_flows(ax, ends, [flow.weight for flow in verdict.flows])
        return {"flow": Line2D([], [], color=shapes.FLOW, linewidth=2, alpha=0.6)}
    key: dict[str, Artist] = {}
    steps_drawn: dict[tuple[str, str], int] = {}
    most = max(product.demand for product in problem.products)
    for product, colour in zip(problem.products, _ROUTE_COLOURS, strict=False):
        width = 0.7 + 1.1 * product.demand / most
        for a, b in pairwise(verdict.measures["routing"][product.name]):
            steps_drawn[a, b] = rank = steps_drawn.get((a, b), 0) + 1
            arrow = FancyArrowPatch(
                _near_the_edge(placed[a], placed[b]),
                _near_the_edge(placed[b], placed[a]),
                arrowstyle="-|>",
                connectionstyle=f"arc3,rad={0.25 * min(rank, 5) - 0.1}",
                mutation_scale=9,
                color=colour,
                linewidth=width,
                zorder=3,
            )
            ax.add_artist(arrow)
        name = shortened(product.name, 20).replace("$", r"\$")
        key[f"{name} ({product.demand:g})"] = Line2D([], [], color=colour, linewidth=width)
    return key


def _near_the_edge(box: Placement, other: Placement) -> shapes.Corner:
    """A point of a machine on the way to another, clear of its name."""
    (x, y), (to_x, to_y) = box.centre, other.centre
    share = 0.4 / max(abs(to_x - x) / box.width, abs(to_y - y) / box.height, 1)
    return x + share * (to_x - x), y + share * (to_y - y)
