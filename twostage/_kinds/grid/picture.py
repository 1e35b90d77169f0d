"""The picture of a grid layout: the cells, the departments, and which flows cross a shared wall."""

from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from twostage._core.checks import pair_totals
from twostage._core.layout import Layout
from twostage._draw import shapes
from twostage._kinds.grid.checker import contacts
from twostage._kinds.grid.problem import GridProblem

_LINES: dict[str, Any] = {"color": shapes.FAINT, "linewidth": 0.4, "alpha": 0.35, "zorder": 1.2}
_DOTTED: dict[str, Any] = {"color": shapes.ACCENT, "linewidth": 0.8, "linestyle": ":", "alpha": 0.7}


def draw(problem: GridProblem, layout: Layout, ax: Axes) -> None:
    width, height = problem.grid.width, problem.grid.height
    fills = {tile.name: shapes.colour(index) for index, tile in enumerate(problem.departments)}
    shapes.draw_blocks(ax, layout, fills, linewidth=1.1)
    ax.vlines(range(1, width), 0, height, **_LINES)
    ax.hlines(range(1, height), 0, width, **_LINES)
    shapes.draw_floor(ax, width, height)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True))
    centres = {p.name: p.centre for p in layout}
    touching = {frozenset((a.name, b.name)) for a, b in contacts(layout)}
    met, weights, missed = [], [], []
    for a, b, weight in pair_totals(problem.flows):
        if frozenset((a, b)) in touching:
            met.append((centres[a], centres[b]))
            weights.append(weight)
        elif a in centres and b in centres:
            missed.append((centres[a], centres[b]))
    key: dict[str, Artist] = {}
    if met:
        shapes.draw_flows(ax, met, weights)
        key["flow between neighbours"] = Line2D([], [], color=shapes.FLOW, linewidth=2, alpha=0.6)
    if missed:
        ax.add_collection(LineCollection(missed, zorder=3, **_DOTTED))
        key["other flow"] = Line2D([], [], **_DOTTED)
    shapes.draw_key(ax, key)
