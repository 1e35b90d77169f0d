"""How each tag of a `Drawing` looks, in every renderer."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from twostage._core.drawing import Drawing, Line, Shape

INK, FAINT, FLOW, ACCENT = "#22282f", "#6b7480", "#1d4f91", "#c2410c"
PALETTE = (
    *("#cfe2f3", "#fde3c0", "#d5ead0", "#f6d3d3", "#e1d8ef", "#fbf1bd"),
    *("#cbe9e6", "#f5d9ea", "#e7dccd", "#e2ecbf", "#d6dcf5"),
)
"""Light fills that dark text is readable on."""


class Style(NamedTuple):
    """The look of one tag.

    Attributes
    ----------
    fill
        A colour, ``"palette"`` for the shape's own, or None.
    width
        Of the stroke, or of a marker, in points.
    order
        Shapes with a higher one lie on top.
    layer
        The name and the colour number of its DXF layer; None keeps it out of that file.
    """

    fill: str | None = None
    stroke: str = INK
    width: float = 0.7
    order: float = 1
    opacity: float = 1
    dashes: str = "-"
    hatch: str = ""
    marker: str = "D"
    layer: tuple[str, int] | None = None


_DEPARTMENTS, _RULES = ("DEPARTMENTS", 150), ("RULES", 4)
_LIFT = "#6d28d9"
STYLES = {
    "walls": Style(width=1.4, order=2.25, layer=("WALLS", 7)),
    "department": Style("palette", layer=_DEPARTMENTS),
    "fixed": Style("#b9c2cd", layer=_DEPARTMENTS),
    "unused": Style("#ffffff", layer=_DEPARTMENTS),
    "blocked": Style("#dfe2e6", order=2.15, hatch="////", layer=("BLOCKED", 8)),
    "outdoors": Style("#e3eedb", order=0.8, hatch="..", layer=("OUTDOORS", 3)),
    "existing aisle": Style("#f3e9b5", "#a88a1c", 0.6, 0.7, layer=("EXISTING_AISLES", 52)),
    "column": Style(INK, order=2.2, layer=("COLUMNS", 8)),
    "aisle": Style("#e3e6ea", "#b89500", 0.6, 0.6, layer=("AISLES", 2)),
    "door": Style(ACCENT, ACCENT, 0.2, 3.2, layer=("DOORS", 30)),
    "door in": Style(stroke="#15803d", width=1.3, order=3.4, layer=("WAYS_IN", 3)),
    "door out": Style(stroke="#b3261e", width=1.3, order=3.4, layer=("WAYS_OUT", 1)),
    "door both": Style(width=1.3, order=3.4, layer=("WAYS_IN_OUT", 7)),
    "service space": Style(
        "#ffffff99", FAINT, 0.6, 0.75, dashes="--", hatch="\\" * 4, layer=("SERVICE", 9)
    ),
    "traffic": Style(stroke="#5b84bd", order=3, layer=("TRAFFIC", 5)),
    "breaks a rule": Style("#fbd5d2", "#b3261e", 1.2, hatch="//", layer=_DEPARTMENTS),
    "cut off": Style("#fbd5d2", "#b3261e", 1.2, hatch="xx", layer=_DEPARTMENTS),
    "dock": Style(ACCENT, "#ffffff", 6.5, 6, layer=("DOCKS", 1)),
    "lift": Style(_LIFT, "#ffffff", 7.5, 6, marker="s", layer=("LIFTS", 6)),
    "level": Style(layer=("LABELS", 7)),
    "inside": Style(stroke="#15803d", width=1.2, order=2.1, dashes="--", layer=_RULES),
    "outside": Style(stroke="#b3261e", width=1.2, order=2.1, dashes=":", layer=_RULES),
    "together": Style(width=1.8, order=2.05, layer=_RULES),
    "outer wall": Style(stroke="#eab308", width=2.6, order=2.8, layer=_RULES),
    "shared wall": Style(stroke="#0d9488", width=2.6, order=2.8, layer=_RULES),
    "stays": Style("#f8f9fa", "#9aa3ae"),
    "new": Style("#5ee492", "#15803d", 1.8, 1.1),
    "scrapped": Style("#ffffff", "#b3261e", 1.2, hatch="xx"),
    "busiest": Style(stroke="#a21caf", width=1.1, order=3.1, dashes="--"),
    "other place": Style(stroke=ACCENT, width=0.7, order=2.3, dashes=":"),
    "move": Style(stroke=ACCENT, width=1.5, order=4.5),
    "drawn": Style(stroke="#c2185b", width=0.35, order=4, opacity=0.8),
    "flow": Style(stroke=FLOW, order=3),
    "Delaunay": Style(stroke=FLOW, width=0.8, order=3, opacity=0.75),
    "Voronoi": Style(stroke=ACCENT, width=0.8, order=3, opacity=0.75, dashes="--"),
    # The other kinds of problem.
    "machine": Style("#ffffff8c", FAINT, 0.5, 1.2),
    "grid": Style(stroke=FAINT, width=0.4, order=1.2, opacity=0.35),
    "other flow": Style(stroke=ACCENT, width=0.8, order=3, opacity=0.7, dashes=":"),
    "product": Style(order=3),
    "track": Style(stroke=FLOW, width=3, order=3, layer=("TRACK", 3)),
    "way in": Style(stroke=ACCENT, width=1, order=3.5),
    "entry": Style(ACCENT, "#ffffff", 6, 6),
    "pick-up point": Style(INK, INK, 3.5, 5.9, marker="o"),
}

FLOW_TAGS = ("flow", "other flow", "traffic", "busiest", "product")


def fill_of(shape: Shape) -> str:
    fill = STYLES[shape.tag].fill
    return PALETTE[(shape.colour or 0) % len(PALETTE)] if fill == "palette" else fill or "none"


def strokes(lines: Sequence[Line]) -> list[tuple[float, float]]:
    """The width in points and the opacity of each line of one tag."""
    style = STYLES[lines[0].tag]
    if lines[0].weight is None:
        return [(style.width, style.opacity)] * len(lines)
    weights = np.array([line.weight for line in lines], dtype=float)
    share = weights / (weights.max() or 1)
    if lines[0].tag == "traffic":  # its lines never cross each other or a department
        return [(0.4 + 4.6 * part, 1.0) for part in share.tolist()]
    crowd = np.clip((8 / max(share.sum(), 1)) ** 0.45, 0.3, 1)  # many heavy lines hide the plan
    widths, opacities = (0.4 + 3.2 * share) * crowd, (0.3 + 0.4 * np.sqrt(share)) * crowd**0.4
    return list(zip(widths.tolist(), opacities.tolist(), strict=True))


def sample_stroke(drawing: Drawing, sample: Line) -> tuple[float, float]:
    """The stroke of one of the drawing's lines, for the key."""
    lines = drawing.by_tag(Line)[sample.tag]
    return strokes(lines)[lines.index(sample)]
