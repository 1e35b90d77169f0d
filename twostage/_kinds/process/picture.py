"""The picture of a process layout: each machine inside its department."""

from collections.abc import Iterator
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from twostage._core.checks import pair_totals
from twostage._core.layout import Layout, Placement
from twostage._draw import shapes
from twostage._kinds.process.checker import Bay, bays_of, centroid, slots
from twostage._kinds.process.problem import ProcessProblem, Shop

_MACHINE: dict[str, Any] = {
    "facecolor": (1, 1, 1, 0.55),
    "edgecolor": shapes.FAINT,
    "linewidth": 0.5,
}


def draw(problem: ProcessProblem, layout: Layout, ax: Axes) -> None:
    """Draw a layout. A rectangle that its machines do not make up stays empty."""
    floor = problem.floor
    fills = {shop.name: shapes.colour(index) for index, shop in enumerate(problem.departments)}
    shapes.draw_blocks(ax, layout, fills, linewidth=1.1)
    shapes.draw_floor(ax, floor.width, floor.height)
    margin = 0.006 * max(floor.width, floor.height)
    machines, centres, key = [], {}, dict[str, Artist]()
    for shop in problem.departments:
        if bays := bays_of(shop, layout, floor.slack):
            centres[shop.name] = centroid(bays)
            machines += [m for bay in bays for m in _machines(shop, bay, floor.slack, margin)]
    if machines:
        ax.add_collection(PolyCollection([*map(shapes.corners, machines)], zorder=1.2, **_MACHINE))
        key["machine"] = Patch(**_MACHINE)
    flows = [f for f in pair_totals(problem.flows) if f.source in centres and f.target in centres]
    if flows:
        lines = [(centres[flow.source], centres[flow.target]) for flow in flows]
        shapes.draw_flows(ax, lines, [flow.weight for flow in flows])
        key["flow between centroids"] = Line2D([], [], color=shapes.FLOW, linewidth=2, alpha=0.6)
    shapes.draw_key(ax, key)


def _machines(shop: Shop, bay: Bay, slack: float, margin: float) -> Iterator[Placement]:
    """The machines of one rectangle, row by row, each drawn a little smaller than its place."""
    if grid := slots(shop, bay, slack):
        box, (columns, rows) = bay.box, grid
        width, height = box.width / columns, box.height / rows
        margin = min(margin, 0.15 * width, 0.15 * height)
        for row, column in (divmod(number, columns) for number in range(bay.machines)):
            x, y = box.x + column * width + margin, box.y + row * height + margin
            yield Placement(shop.name, x, y, width - 2 * margin, height - 2 * margin)
