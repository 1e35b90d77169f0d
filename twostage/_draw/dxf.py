"""A `Drawing` as DXF for CAD programs, in the coordinates of the drawing that it came from."""

import io
import math
import re
from collections.abc import Sequence
from typing import Any

import ezdxf
from ezdxf.enums import TextEntityAlignment

from twostage._block.model.problem import Problem
from twostage._block.picture.dimensions import decimals, dimensions
from twostage._core.cad import UNIT_CODES, CadFrame
from twostage._core.drawing import Corner, Drawing, Label, Line, Marker, Region, Shape
from twostage._core.layout import Layout
from twostage._core.problem import AnyProblem
from twostage._core.rectangles import Rect, Rectangle, corners, gap
from twostage._core.text import shortened
from twostage._draw.dxf_tags import APPLICATION, sealed, write_tags
from twostage._draw.outlines import rings
from twostage._draw.styles import STYLES

_LAYERS = {"WALLS": 7, "DEPARTMENTS": 150, "LABELS": 7, "BLOCKED": 8, "DOCKS": 1}
"""The layers that every file has, with their colours. Others are added when they are used."""

# What would begin a control code in a TEXT entity: %%c, ^J and \U+0041.
_CODE = re.compile(r"%(?=%)|(?<=%)%|\^|\\(?=[UuMm]\+)")
_ESCAPES = {"%": "%%%", "^": "^ ", "\\": "\\U+005C"}
LONGEST_TEXT = 250
_DIMENSIONS = "DIMENSIONS"
_TIER = 0.028  # between two chains of dimensions, in longer sides of the floor


def dxf_bytes(
    drawing: Drawing, problem: AnyProblem | None = None, layout: Layout | None = None
) -> bytes:
    """The shapes whose tag has a layer: a closed polyline a rectangle, and a text a name.

    The problem adds what the picture does not show: its place in a drawing, its unit, the names of
    its columns and the distances of its lifts. A block layout adds its dimensions.
    """
    block = problem if isinstance(problem, Problem) else None
    frame = CadFrame(unit=block.unit if block else None)
    if block and block.cad and block.cad.scale:
        frame = block.cad
    code = UNIT_CODES.get(frame.unit or "", 0) if frame.insunits is None else frame.insunits
    document = ezdxf.new("R2010", units=code)  # type: ignore[attr-defined]
    document.styles.add("NAMES", font="arial.ttf")  # the default stroke font has few scripts
    document.appids.add(APPLICATION)
    space, layers = document.modelspace(), dict(_LAYERS)
    pen = _Pen(space, drawing, frame, block)
    for shape in drawing.shapes:
        if layer := STYLES[shape.tag].layer:
            layers.update([layer])
            pen.add(shape, {"layer": layer[0]})
    if block and layout:
        layers[_DIMENSIONS] = 7
        pen.add_dimensions(block, layout, drawing.origins)
    for name, colour in layers.items():
        document.layers.add(name, color=colour)
    extents = [floor for floor, _ in pen.shifts] or [drawing.extent()]
    xs, ys = zip(*(p for extent in extents for p in pen.placed(corners(extent))), strict=True)
    low, high = (min(xs), min(ys)), (max(xs), max(ys))
    space.reset_extents((*low, 0), (*high, 0))
    space.reset_limits(low, high)
    # ezdxf copies the extents to the header, unless they start at the origin.
    document.header["$EXTMIN"], document.header["$EXTMAX"] = (*low, 0), (*high, 0)
    middle = (low[0] + high[0]) / 2, (low[1] + high[1]) / 2
    document.set_modelspace_vport(1.1 * max(high[0] - low[0], high[1] - low[1]), middle)
    text = io.StringIO()
    document.write(text)
    return sealed(document.encode(text.getvalue()))


def escaped(name: str) -> str:
    """A name as a TEXT entity holds it."""
    return _CODE.sub(lambda found: _ESCAPES[found[0]], shortened(name, LONGEST_TEXT))


class _Pen:
    """Adds the shapes of one drawing to a model space."""

    def __init__(
        self, space: Any, drawing: Drawing, frame: CadFrame, problem: Problem | None
    ) -> None:
        self.space, self.frame, self.scale = space, frame, frame.scale or 1.0
        self.growth = problem.growth if problem else None
        self.lifts = {lift.name: lift.distance for lift in problem.lifts} if problem else {}
        self.zone_names = {
            Rect(zone.x + x, zone.y + y, zone.width, zone.height): zone.name
            for level, (x, y) in enumerate(drawing.origins)
            for zone in (problem.site.on(level).zones if problem else ())
        }
        extent, lines = drawing.extent(), [s for s in drawing.shapes if isinstance(s, Line)]
        self.span = max(extent.width, extent.height)
        self.heaviest = max([line.weight or 0 for line in lines], default=0) or 1

        self.shifts: list[tuple[Rect, Corner]] = []
        if problem and frame.levels and len(frame.levels) == problem.levels - 1:
            for (x, y), (to_x, to_y) in zip(drawing.origins, [(0, 0), *frame.levels], strict=True):
                floor = Rect(x, y, problem.floor.width, problem.floor.height)
                self.shifts.append((floor, (to_x - x, to_y - y)))

    def placed(self, points: Sequence[Corner]) -> list[Corner]:
        """The points of one shape in the file, with its level where the user's drawing has it."""
        middle = Rect(*(sum(axis) / len(points) for axis in zip(*points, strict=True)))
        nearest = min(self.shifts, key=lambda shift: gap(shift[0], middle), default=None)
        right, up = nearest[1] if nearest else (0, 0)
        return [self.frame.place(x + right, y + up) for x, y in points]

    def add(self, shape: Shape, layer: dict[str, str]) -> None:
        space, span = self.space, self.span
        if isinstance(shape, Region) and shape.tag == "aisle":
            for border in rings(shape.pieces):
                outline = space.add_lwpolyline(self.placed(border), close=True, dxfattribs=layer)
                write_tags(outline, tag=shape.tag)
        elif isinstance(shape, Region):
            frame = {"angle": self.frame.angle, "scale": self.scale, "unit": self.frame.unit}
            frame = frame | {"growth": self.growth} if shape.tag == "walls" else {}
            for rectangle in shape.rectangles:
                points = self.placed(corners(rectangle))
                points = [points[k] for k in shape.frame] or points
                outline = space.add_lwpolyline(points, close=True, dxfattribs=layer)
                box = Rect(rectangle.x, rectangle.y, rectangle.width, rectangle.height)
                name = self.zone_names.get(box) if shape.within else shape.name
                write_tags(outline, tag=shape.tag, name=name, framed=len(shape.frame), **frame)
        elif isinstance(shape, Line):
            ring = len(shape.points) > 2 and shape.points[0] == shape.points[-1]
            points = self.placed(shape.points[: -1 if ring else None])
            line = space.add_lwpolyline(points, close=ring, dxfattribs=layer)
            line.dxf.const_width = self.scale * span / 100 * (shape.weight or 0) / self.heaviest
            write_tags(line, tag=shape.tag)
        elif isinstance(shape, Label):
            self._label(shape, shape.box, span / 50)
        elif isinstance(shape, Marker):
            (x, y), radius = shape.at, self.scale * span / 150
            circle = space.add_circle(*self.placed([shape.at]), radius, dxfattribs=layer)
            write_tags(circle, tag=shape.tag, name=shape.name, distance=self.lifts.get(shape.name))
            self._label(shape, Rect(x - span / 8, y, span / 4, span / 25), span / 70)

    def add_dimensions(self, problem: Problem, layout: Layout, origins: Sequence[Corner]) -> None:
        """They measure in the drawing's own unit, as its user's dimensions do."""
        step = _TIER * max(problem.floor.width, problem.floor.height)
        places = max(decimals(problem) - round(math.log10(self.scale)), 0)
        sizes = {"dimtxt": 0.3, "dimtsz": 0.1, "dimexe": 0.1, "dimexo": 0.15, "dimgap": 0.06}
        style = {key: size * step * self.scale for key, size in sizes.items()}
        style |= {"dimdec": places, "dimdsep": ord("."), "dimtad": 1, "dimzin": 0, "dimlfac": 1}
        self.space.doc.dimstyles.new(APPLICATION, {**style, "dimtxsty": "NAMES"})
        for (x, y), level in zip(origins, dimensions(problem, layout), strict=True):
            for start, end, (dx, dy), tier in level:
                base = start[0] + tier * step * dx, start[1] + tier * step * dy
                points = self.placed([(x + u, y + v) for u, v in (base, start, end)])
                self.space.add_linear_dim(
                    *points,
                    angle=self.frame.angle + 90 * abs(dx),
                    dimstyle=APPLICATION,
                    dxfattribs={"layer": _DIMENSIONS},
                ).render()

    def _label(self, shape: Shape, box: Rectangle, largest: float) -> None:
        shown = shortened(shape.name, LONGEST_TEXT)
        length = 1 + sum(1.4 if c > "\u2e7f" else 0.9 for c in shown)  # in heights of a capital
        level = min(largest, box.width / length, box.height / 2)
        upright = min(largest, box.height / length, box.width / 2)
        turned = upright > 1.4 * level
        label = self.space.add_text(
            escaped(shape.name),
            height=self.scale * (upright if turned else level),
            rotation=90 * turned + self.frame.angle,
            dxfattribs={"layer": "LABELS", "style": "NAMES"},
        )
        (centre,) = self.placed([(box.x + box.width / 2, box.y + box.height / 2)])
        label.set_placement(centre, align=TextEntityAlignment.MIDDLE_CENTER)
        write_tags(label, tag=shape.tag, name=shape.name)
