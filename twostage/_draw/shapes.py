"""What the pictures of every kind are made of: a floor, named blocks, flow lines and a key."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import compress
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import ScaledTranslation
from numpy.typing import ArrayLike

from twostage._core.layout import Placement
from twostage._core.rectangles import Rectangle, corners
from twostage._draw.names import LARGEST, Name

INK, FAINT, FLOW, ACCENT = "#22282f", "#6b7480", "#1d4f91", "#c2410c"
PALETTE = (
    *("#cfe2f3", "#fde3c0", "#d5ead0", "#f6d3d3", "#e1d8ef", "#fbf1bd"),
    *("#cbe9e6", "#f5d9ea", "#e7dccd", "#e2ecbf", "#d6dcf5"),
)
MOST_NAMES = 200  # more are too small to read on a page, and slow to write

Corner = tuple[float, float]


def colour(index: int) -> str:
    """A light fill that dark text is readable on."""
    return PALETTE[index % len(PALETTE)]


def draw_floor(ax: Axes, width: float, height: float) -> None:
    """Draw the walls, and set the axes to scale around them."""
    ax.plot(
        [0, width, width, 0, 0, width],
        [0, 0, height, height, 0, 0],
        color=INK,
        linewidth=1.4,
        solid_joinstyle="miter",
        zorder=2.5,
    )
    frame(ax, [(0, 0), (width, height)])


def frame(ax: Axes, points: ArrayLike) -> None:
    """Set plain axes, to scale, that show all these (x, y) points."""
    low, high = np.min(points, axis=0), np.max(points, axis=0)
    margin = 0.015 * max(high - low)
    ax.set_xlim(low[0] - margin, high[0] + margin)
    ax.set_ylim(low[1] - margin, high[1] + margin)
    ax.set_aspect("equal")
    ax.spines[:].set_visible(False)
    ax.grid(False)
    ax.tick_params(colors=FAINT, labelsize=7.5, length=2.5, width=0.6, pad=2)
    for axis, span in zip((ax.xaxis, ax.yaxis), high - low, strict=True):
        bins = max(1, round(8 * span / max(high - low)))
        axis.set_major_locator(MaxNLocator(bins, steps=[1, 2, 5, 10]))
        axis.get_offset_text().set_fontsize(7.5)


def draw_blocks(
    ax: Axes,
    placements: Iterable[Placement],
    colours: Mapping[str, Any] | None = None,
    *,
    labels: Mapping[str, str] | None = None,
    largest: float = LARGEST,
    linewidth: float = 0.7,
    zorder: float = 1,
) -> None:
    """Draw filled rectangles with fitted names, or without them if there are hundreds.

    Rectangles of one name share one outline, and the name stands in the biggest.

    Parameters
    ----------
    colours
        Fills by name; by default `colour` of the name's rank in the layout.
    labels
        What to write instead of a name; an empty text writes nothing.
    largest
        The largest font size, in points.
    """
    pieces: dict[str, list[Placement]] = defaultdict(list)
    for placement in placements:
        pieces[placement.name].append(placement)
    fills = {name: colour(rank) for rank, name in enumerate(pieces)} | dict(colours or {})
    boxes = [box for group in pieces.values() for box in group]
    faces = [fills[box.name] for box in boxes]
    edges = [edge for group in pieces.values() for edge in outline(group)]
    linewidth *= min(1, (150 / max(len(pieces), 1)) ** 0.4)
    ax.add_collection(
        PolyCollection(
            [corners(box) for box in boxes],
            facecolors=faces,
            edgecolors=faces,
            linewidths=0.3,
            zorder=zorder,
        )
    )
    draw_lines(ax, edges, color=INK, linewidth=linewidth, zorder=zorder + 0.5)
    for name, group in pieces.items() if len(pieces) <= MOST_NAMES else ():
        if text := (labels or {}).get(name, name):
            biggest = max(group, key=lambda box: box.width * box.height)
            draw_name(ax, text, biggest, fills[name], largest)


def draw_name(
    ax: Axes, text: str, box: Rectangle, ground: Any = None, largest: float = LARGEST
) -> None:
    """Write literal text as large as fits in a box, on a pad of the colour `ground`."""
    ax.add_artist(Name(text, box, ground, largest, color=INK, zorder=5))


def draw_lines(ax: Axes, lines: Iterable[Iterable[Corner]], **style: Any) -> None:
    """Draw lines of one style as a single path, which is much quicker to save."""
    if path := _joined(lines):
        ax.add_collection(LineCollection([path], **style), autolim=False)


def _joined(lines: Iterable[Iterable[Corner]]) -> list[Corner]:
    return [point for line in lines for point in (*line, (np.nan, np.nan))]


def outline(boxes: Sequence[Rectangle]) -> list[list[Corner]]:
    """The border of rectangles that do not overlap, as lines, without the walls they share."""
    if len(boxes) == 1:
        return [[*corners(boxes[0]), (boxes[0].x, boxes[0].y)]]
    upright = _open_sides([(b.x, b.x + b.width, b.y, b.y + b.height) for b in boxes])
    level = _open_sides([(b.y, b.y + b.height, b.x, b.x + b.width) for b in boxes])
    return [[(x, a), (x, b)] for x, a, b in upright] + [[(a, y), (b, y)] for y, a, b in level]


def _open_sides(spans: list[tuple[float, float, float, float]]) -> Iterator[tuple[float, ...]]:
    """(position, from, to) of each stretch of a near or far side that touches no neighbour."""
    slack = 1e-5 * max(abs(value) for span in spans for value in span)
    for span in spans:
        for side in (0, 1):
            at, start, end = span[side], span[2], span[3]
            for low, high in sorted(s[2:] for s in spans if abs(s[1 - side] - at) <= slack):
                if min(low, end) > start + slack:
                    yield at, start, min(low, end)
                start = max(start, high)
            if end > start + slack:
                yield at, start, end


def flow_style(weights: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """The width in points and the opacity of each flow's line."""
    weights = np.asarray(weights, dtype=float)
    share = weights / (weights.max(initial=0) or 1)
    crowd = np.clip((8 / max(share.sum(), 1)) ** 0.45, 0.3, 1)  # many heavy lines hide the plan
    return (0.4 + 3.2 * share) * crowd, (0.3 + 0.4 * np.sqrt(share)) * crowd**0.4


def draw_flows(ax: Axes, segments: ArrayLike, weights: ArrayLike) -> None:
    """Draw a line [(x, y), (x, y), ...] for each flow, wider and darker for a heavier one."""
    lines: Any = segments
    widths, opacities = flow_style(weights)
    if len(widths) > 2 * MOST_NAMES:  # one path for each width is much quicker to save
        _, firsts, level = np.unique(widths.round(1), return_index=True, return_inverse=True)
        lines = [_joined(compress(lines, level == rank)) for rank in range(len(firsts))]
        widths, opacities = widths[firsts], opacities[firsts]
    ax.add_collection(
        LineCollection(
            lines,
            linewidths=widths.tolist(),
            colors=[to_rgba(FLOW, opacity) for opacity in opacities],
            capstyle="round",
            zorder=3,
        )
    )


def draw_key(ax: Axes, entries: Mapping[str, Artist]) -> None:
    """A legend in a row below the axes."""
    if entries:
        below = ScaledTranslation(0, -0.2, ax.figure.dpi_scale_trans)
        ax.legend(
            list(entries.values()),
            list(entries),
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            bbox_transform=ax.transAxes + below,
            ncols=min(len(entries), 5),
            frameon=False,
            fontsize=7.5,
            handlelength=1.6,
            columnspacing=1.4,
        )
