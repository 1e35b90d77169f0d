"""The picture of a cell layout: the cells with their entries, and the track or the flows."""

from contextlib import suppress
from functools import partial
from itertools import pairwise

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from twostage._core.checks import pair_totals
from twostage._core.errors import InputError
from twostage._core.layout import Layout, Placement
from twostage._core.rectangles import corners
from twostage._draw import shapes
from twostage._draw.shapes import ACCENT, FLOW, INK
from twostage._kinds.cells.checker import Spot, entry_sides, towards_entry, track_of
from twostage._kinds.cells.problem import SIDES, CellProblem


def draw(problem: CellProblem, layout: Layout, ax: Axes) -> None:
    fills = {name: shapes.colour(index) for index, name in enumerate(problem.names)}
    labels: dict[str, str] = {}
    shown = [corner for placement in layout for corner in corners(placement)]
    key: dict[str, Artist] = {}
    with suppress(InputError, KeyError):  # what a faulty layout lacks is left out
        sides = entry_sides(problem, layout)
        entries, pickups, ways_in = {}, {}, []
        for cell in problem.cells:
            at = partial(towards_entry, layout[cell.name], sides[cell.name])
            entries[cell.name], pickups[cell.name] = at(cell.depth / 2), at(cell.reach)
            shapes.draw_name(
                ax, cell.name, _back_half(layout[cell.name], sides[cell.name]), fills[cell.name]
            )
            labels[cell.name] = ""
            # Never too short to show whose entry it is.
            ways_in.append((entries[cell.name], at(min(cell.reach, 0.3 * cell.depth))))
        ax.add_collection(LineCollection(ways_in, colors=ACCENT, linewidths=1, zorder=3.5))
        if "track" in layout.details:
            ring = corners(track_of(layout))
            shown += ring
            lines = LineCollection(list(pairwise([*ring, ring[0]])), zorder=3, capstyle="round")
            lines.set(color=FLOW, linewidth=3)
            ax.add_collection(lines)
            key["track"] = Line2D([], [], color=FLOW, linewidth=3)
        elif flows := pair_totals(problem.flows):
            ends = [(pickups[flow.source], pickups[flow.target]) for flow in flows]
            shapes.draw_flows(ax, ends, [flow.weight for flow in flows])
            key["flow"] = Line2D([], [], color=FLOW, linewidth=2, alpha=0.6)
        key |= _draw_points(ax, list(entries.values()), list(pickups.values()))
    shapes.draw_blocks(ax, layout, fills, labels=labels)
    shapes.frame(ax, shown or [(0, 0), (1, 1)])
    shapes.draw_key(ax, key)


def _back_half(box: Placement, side: str) -> Placement:
    """Where a name is clear of the pick-up point."""
    dx, dy = SIDES[side]
    width, height = box.width / (1 + abs(dx)), box.height / (1 + abs(dy))
    return Placement(box.name, box.x + width * (dx < 0), box.y + height * (dy < 0), width, height)


def _draw_points(ax: Axes, entries: list[Spot], pickups: list[Spot]) -> dict[str, Artist]:
    (pickup,) = ax.plot(*zip(*pickups, strict=True), "o", color=INK, ms=3.5, zorder=6)
    (entry,) = ax.plot(*zip(*entries, strict=True), "D", color=ACCENT, mec="white", ms=6, zorder=6)
    entry.set_clip_on(False)
    return {"entry": entry, "pick-up point": pickup}
