"""A `Drawing` as DXF for CAD programs, in the problem's own units."""

import io
import re
from typing import Any

import ezdxf
from ezdxf.enums import TextEntityAlignment

from twostage._core.drawing import Drawing, Label, Line, Marker, Region, Shape
from twostage._core.rectangles import Rect, Rectangle, corners
from twostage._core.text import shortened
from twostage._draw.styles import STYLES

_LAYERS = {"WALLS": 7, "DEPARTMENTS": 150, "LABELS": 7, "BLOCKED": 8, "DOCKS": 1}
"""The layers that every file has, with their colours. Others are added when they are used."""

# What would begin a control code in a TEXT entity: %%c, ^J and \U+0041.
_CODE = re.compile(r"%(?=%)|(?<=%)%|\^|\\(?=[UuMm]\+)")
_ESCAPES = {"%": "%%%", "^": "^ ", "\\": "\\U+005C"}


def dxf_bytes(drawing: Drawing) -> bytes:
    """The shapes whose tag has a layer: a closed polyline a rectangle, and a text a name."""
    document = ezdxf.new("R2010", units=0)  # type: ignore[attr-defined]
    document.styles.add("NAMES", font="arial.ttf")  # the default stroke font has few scripts
    space, extent = document.modelspace(), drawing.extent()
    span, layers = max(extent.width, extent.height), dict(_LAYERS)
    heaviest = max([s.weight or 0 for s in drawing.shapes if isinstance(s, Line)], default=0) or 1
    for shape in drawing.shapes:
        if layer := STYLES[shape.tag].layer:
            layers.update([layer])
            _add(space, shape, {"layer": layer[0]}, span, heaviest)
    for name, colour in layers.items():
        document.layers.add(name, color=colour)
    low, _, high, _ = corners(extent)
    space.reset_extents((*low, 0), (*high, 0))
    space.reset_limits(low, high)
    # ezdxf copies the extents to the header, unless they start at the origin.
    document.header["$EXTMIN"], document.header["$EXTMAX"] = (*low, 0), (*high, 0)
    document.set_modelspace_vport(1.1 * span, ((low[0] + high[0]) / 2, (low[1] + high[1]) / 2))
    text = io.StringIO()
    document.write(text)
    return document.encode(text.getvalue())


def _add(space: Any, shape: Shape, layer: dict[str, str], span: float, heaviest: float) -> None:
    if isinstance(shape, Region):
        for rectangle in shape.rectangles:
            space.add_lwpolyline(corners(rectangle), close=True, dxfattribs=layer)
    elif isinstance(shape, Line):
        ring = len(shape.points) > 2 and shape.points[0] == shape.points[-1]
        line = space.add_lwpolyline(
            shape.points[: -1 if ring else None], close=ring, dxfattribs=layer
        )
        line.dxf.const_width = span / 100 * (shape.weight or 0) / heaviest
    elif isinstance(shape, Label):
        _label(space, shape.name, shape.box, span / 50)
    elif isinstance(shape, Marker):
        x, y = shape.at
        space.add_circle(shape.at, span / 150, dxfattribs=layer)
        _label(space, shape.name, Rect(x - span / 8, y, span / 4, span / 25), span / 70)


def _label(space: Any, name: str, box: Rectangle, largest: float) -> None:
    text = shortened(name, 250)
    length = 1 + sum(1.4 if c > "\u2e7f" else 0.9 for c in text)  # in heights of a capital
    level = min(largest, box.width / length, box.height / 2)
    upright = min(largest, box.height / length, box.width / 2)
    turned = upright > 1.4 * level
    label = space.add_text(
        _CODE.sub(lambda found: _ESCAPES[found[0]], text),
        height=upright if turned else level,
        rotation=90 * turned,
        dxfattribs={"layer": "LABELS", "style": "NAMES"},
    )
    centre = box.x + box.width / 2, box.y + box.height / 2
    label.set_placement(centre, align=TextEntityAlignment.MIDDLE_CENTER)
