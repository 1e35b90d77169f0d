"""A layout as a DXF drawing for CAD programs, in the problem's own units."""

import io
import re
from contextlib import suppress
from typing import Any

import ezdxf
from ezdxf.enums import TextEntityAlignment

from twostage._block.model.parts import Zone
from twostage._core.errors import InputError
from twostage._core.layout import Layout
from twostage._core.problem import AnyProblem
from twostage._core.rectangles import Rectangle, corners
from twostage._core.text import shortened
from twostage._kinds.cells.checker import track_of

LAYERS = {"WALLS": 7, "DEPARTMENTS": 150, "LABELS": 7, "BLOCKED": 8, "DOCKS": 1}  # with colours

# What would begin a control code in a TEXT entity: %%c, ^J and \U+0041.
_CODE = re.compile(r"%(?=%)|(?<=%)%|\^|\\(?=[UuMm]\+)")
_ESCAPES = {"%": "%%%", "^": "^ ", "\\": "\\U+005C"}


def layout_dxf(problem: AnyProblem, layout: Layout) -> bytes:
    """A closed polyline for each rectangle and a text for each name, on the `LAYERS`."""
    drawing = ezdxf.new("R2010", units=0)  # type: ignore[attr-defined]
    drawing.styles.add("NAMES", font="arial.ttf")  # the default stroke font has few scripts
    for layer, colour in LAYERS.items():
        drawing.layers.add(layer, color=colour)
    space = drawing.modelspace()
    floor = getattr(problem, "floor", None) or getattr(problem, "grid", None)
    walls = [Zone(0, 0, floor.width, floor.height)] if floor else []
    blocked = getattr(problem, "blocked", ())
    for layer, boxes in (("WALLS", walls), ("DEPARTMENTS", layout), ("BLOCKED", blocked)):
        for box in boxes:
            space.add_lwpolyline(corners(box), close=True, dxfattribs={"layer": layer})
    with suppress(InputError):  # only a layout of cells has a track
        ring = corners(track_of(layout))
        drawing.layers.add("TRACK", color=3)
        space.add_lwpolyline(ring, close=True, dxfattribs={"layer": "TRACK"})

    xs, ys = zip(*(corner for box in (*walls, *layout) for corner in corners(box)), strict=True)
    span = max(max(xs) - min(xs), max(ys) - min(ys))
    biggest = {p.name: p for p in sorted(layout, key=lambda p: p.width * p.height)}
    for box in (*biggest.values(), *(zone for zone in blocked if zone.name)):
        _label(space, box.name, box, span / 50)
    for dock in getattr(problem, "points", ()):
        space.add_circle((dock.x, dock.y), span / 150, dxfattribs={"layer": "DOCKS"})
        above = Zone(dock.x - span / 8, dock.y, span / 4, span / 25)
        _label(space, dock.name, above, span / 70)

    space.reset_extents((min(xs), min(ys), 0), (max(xs), max(ys), 0))
    drawing.set_modelspace_vport(1.1 * span, ((min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2))
    text = io.StringIO()
    drawing.write(text)
    return drawing.encode(text.getvalue())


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
