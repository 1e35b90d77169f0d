"""The picture of a first stage: circles, with their Delaunay and Voronoi diagrams."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection
from matplotlib.colors import to_rgba_array
from matplotlib.lines import Line2D

from twostage._block.model.parts import Zone
from twostage._block.model.problem import Problem
from twostage._block.relations.delaunay import neighbours, voronoi_edges
from twostage._core.circles import Circles
from twostage._core.errors import InputError
from twostage._core.text import figure
from twostage._draw import plan, shapes
from twostage._draw.shapes import ACCENT, FAINT, FLOW


def draw_circles(problem: Problem, circles: Circles, ax: Axes) -> None:
    """Draw a named circle or ellipse for each department, and both diagrams of their centres."""
    count = len(problem.departments)
    if len(circles.centres) != count:
        raise InputError(f"there are {len(circles.centres)} circles for {count} departments")
    centres, radii = np.array(circles.centres), np.abs(circles.radii)
    fills, thin = plan.fills(problem), min(1, (40 / count) ** 0.3)
    order = np.argsort(-radii.prod(axis=1), kind="stable")  # small circles lie on large ones
    ax.add_collection(
        EllipseCollection(
            widths=2 * radii[order, 0],
            heights=2 * radii[order, 1],
            angles=np.zeros(count),
            units="xy",
            offsets=centres[order],
            offset_transform=ax.transData,
            facecolors=to_rgba_array(list(fills.values()), 0.8)[order],
            edgecolors=FAINT,
            linewidths=0.6 * thin,
        ),
        autolim=False,
    )
    cells = voronoi_edges(centres, problem.floor.width, problem.floor.height)
    diagrams = {
        "Delaunay": (centres[neighbours(centres)], FLOW, "-"),
        "Voronoi": (cells, ACCENT, "--"),
    }
    key = {}
    for name, (segments, colour, dashes) in diagrams.items():
        style: dict[str, Any] = {
            "color": colour,
            "linestyle": dashes,
            "linewidth": 0.8 * thin,
            "alpha": 0.75,
        }
        shapes.draw_lines(ax, segments.tolist(), zorder=3, label=f"_{name}", **style)
        key[name] = Line2D([], [], **style)
    for (name, fill), centre, half in zip(fills.items(), centres, radii * (0.95, 0.7), strict=True):
        if half.all() and count <= shapes.MOST_NAMES:
            shapes.draw_name(ax, name, Zone(*centre - half, *2 * half), fill, largest=9)
    shapes.draw_key(ax, key | plan.draw_site(problem, ax, [*centres - radii, *centres + radii]))


def caption(circles: Circles) -> str:
    """The model's name, and the α and K that it ran with."""
    values = ((sign, circles.parameters.get(key)) for key, sign in (("alpha", "α"), ("k", "K")))
    shown = [f"{sign} = {figure(v, 3)}" for sign, v in values if isinstance(v, int | float)]
    return ", ".join([circles.model or "circles", *shown])
