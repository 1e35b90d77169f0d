"""The picture of a block layout."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from twostage._block.model.parts import Point
from twostage._block.model.problem import Problem
from twostage._core.checks import pair_totals
from twostage._core.layout import Layout
from twostage._core.problem import Flow
from twostage._core.rectangles import corners, disjoint_cover
from twostage._core.text import figure, shortened
from twostage._draw import shapes
from twostage._draw.names import literal
from twostage._draw.shapes import ACCENT, FAINT, FLOW, INK, Corner

BLOCKED, FIXED = "#dfe2e6", "#b9c2cd"


class Side(NamedTuple):
    """The direction from a point to its name: towards the nearest wall, and so off the plan."""

    x: int
    y: int


def fills(problem: Problem) -> dict[str, str]:
    """Each department's colour, the same in every picture of the problem."""
    return {
        d.name: FIXED if d.position else shapes.colour(index)
        for index, d in enumerate(problem.departments)
    }


def flow_ends(problem: Problem, layout: Layout) -> dict[str, Corner]:
    return {p.name: p.centre for p in layout} | {p.name: (p.x, p.y) for p in problem.points}


def heaviest_first(problem: Problem, ends: Mapping[str, Corner]) -> list[Flow]:
    """One flow for each pair whose two ends are placed."""
    flows = [f for f in pair_totals(problem.flows) if f.source in ends and f.target in ends]
    return sorted(flows, key=lambda flow: -flow.weight)


def most_lines(problem: Problem) -> int:
    """How many flows a plan can show without being hidden by them."""
    return max(70, 2 * len(problem.departments))


def outward(point: Point, problem: Problem) -> Side:
    gaps = {
        Side(0, -1): point.y,
        Side(0, 1): problem.floor.height - point.y,
        Side(-1, 0): point.x,
        Side(1, 0): problem.floor.width - point.x,
    }
    return min(gaps, key=gaps.__getitem__)


def draw_plan(problem: Problem, layout: Layout, ax: Axes) -> None:
    """Draw the floor, the departments, the flows and the site, with a key."""
    shapes.draw_blocks(ax, layout, fills(problem))
    key = _draw_flows(problem, layout, ax)
    key |= draw_site(problem, ax, [corner for p in layout for corner in corners(p)])
    shapes.draw_key(ax, key)


def draw_site(problem: Problem, ax: Axes, shown: list[Corner]) -> dict[str, Artist]:
    """Draw walls, blocked zones and docks, framed to include `shown`; return the site's key."""
    floor, key = problem.floor, dict[str, Artist]()
    shapes.draw_floor(ax, floor.width, floor.height)
    docks = [(point.x, point.y) for point in problem.points]
    shapes.frame(ax, [(0, 0), (floor.width, floor.height), *shown, *docks])
    if any(d.position for d in problem.departments):
        key["fixed"] = Patch(facecolor=FIXED, edgecolor=INK, linewidth=0.7)
    if cover := disjoint_cover(problem.blocked, floor):
        hatched: dict[str, Any] = {"facecolor": BLOCKED, "edgecolor": FAINT, "hatch": "////"}
        areas = [corners(zone) for zone in cover]
        ax.add_collection(PolyCollection(areas, linewidth=0, zorder=0.8, **hatched))
        shapes.draw_lines(ax, shapes.outline(cover), color=INK, linewidth=0.7, zorder=1.5)
        key["blocked"] = Patch(linewidth=0.7, **hatched)
    for zone in problem.blocked:
        for seen in disjoint_cover([zone], floor) if zone.name else ():
            shapes.draw_name(ax, zone.name or "", seen, BLOCKED, largest=8)
    if docks:
        x, y = zip(*docks, strict=True)
        (key["dock"],) = ax.plot(x, y, "D", color=ACCENT, mec="white", ms=6.5, zorder=6)
        key["dock"].set_clip_on(False)
        _name_docks(problem, ax)
    return key


def _name_docks(problem: Problem, ax: Axes) -> None:
    """Write each name along the nearest wall, and move the scale's numbers out of its way."""
    for point in problem.points[:100]:
        side, text = outward(point, problem), shortened(point.name, 30)
        ax.annotate(
            text,
            (point.x, point.y),
            xytext=(6 * side.x, 6 * side.y),
            textcoords="offset points",
            ha={-1: "right", 0: "center", 1: "left"}[side.x],
            va={-1: "top", 0: "center", 1: "bottom"}[side.y],
            rotation=90 * abs(side.x),
            fontsize=8,
            color=ACCENT,
            zorder=6,
            bbox={"facecolor": "white", "alpha": 0.85, "linewidth": 0, "pad": 0.5},
            **literal(text),
        )
        if min(side) < 0:
            ax.tick_params(axis="y" if side.x else "x", pad=10)


def _draw_flows(problem: Problem, layout: Layout, ax: Axes) -> dict[str, Artist]:
    ends = flow_ends(problem, layout)
    flows = heaviest_first(problem, ends)
    shown = flows[: most_lines(problem)]
    if not shown:
        return {}
    weights = [flow.weight for flow in shown]
    shapes.draw_flows(ax, [(ends[flow.source], ends[flow.target]) for flow in shown], weights)
    widths, opacities = shapes.flow_style(weights)
    part = f" ({len(shown):,} heaviest of {len(flows):,})" if len(shown) < len(flows) else ""
    samples = {weights[-1]: -1, weights[0]: 0}
    return {
        f"flow {figure(weight)}{part if i == 0 else ''}": Line2D(
            [], [], color=FLOW, linewidth=widths[i], alpha=opacities[i]
        )
        for weight, i in samples.items()
    }
