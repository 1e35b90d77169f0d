"""Given doors and service space in the drawing of a block layout."""

import cmath
from collections.abc import Iterable
from dataclasses import replace

from twostage._block.model.doors import IN, OUT, lets
from twostage._block.model.parts import Department
from twostage._block.model.poses import (
    door_points,
    has_pose,
    needs_space,
    own_corners,
    pose_of,
    with_service_space,
)
from twostage._core.drawing import Corner, Drawing, Label, Line, Region
from twostage._core.layout import Layout, Placement
from twostage._core.rectangles import Floor, Rect

DOOR_CAPTIONS = {"door in": "way in", "door out": "way out", "door both": "way in and out"}

_ARROW = 0.022  # its length, in longer sides of the floor
_DEEPEST = 0.3  # of the department's shorter side
_BARB = cmath.rect(0.45, 0.6)


def add_doors(
    drawing: Drawing, departments: Iterable[Department], layout: Layout, floor: Floor
) -> None:
    """For the departments that the drawing of one level holds already."""
    placed, frames, name_boxes = {p.name: p for p in layout}, {}, {}
    for d in (d for d in departments if d.name in placed):
        at = placed[d.name]
        if needs_space(d):
            drawing.add([Region("service space", [with_service_space(d, at)])], "service space")
        if has_pose(d):
            frames[d.name] = own_corners(pose_of(d, at))
            name_boxes[d.name] = _add_arrows(drawing, d, at, floor)
    for k, shape in enumerate(drawing.shapes):
        if isinstance(shape, Region) and shape.name in frames:
            drawing.shapes[k] = replace(shape, frame=frames[shape.name])
        elif isinstance(shape, Label) and shape.name in frames and shape.box is placed[shape.name]:
            drawing.shapes[k] = replace(shape, box=name_boxes[shape.name])


def _add_arrows(drawing: Drawing, department: Department, at: Placement, floor: Floor) -> Rect:
    """One inside each door. Returns the part of the department that they leave for its name."""
    length = min(_ARROW * max(floor.width, floor.height), _DEEPEST * min(at.width, at.height))
    taken = dict.fromkeys([1, 1j, -1, -1j], 0.0)
    for door, point in zip(department.doors, door_points(department, at), strict=True):
        tag, outer, inward = f"door {door.use}", complex(*point), _inward(point, at)
        inner, taken[inward] = outer + length * inward, length
        path = _head(outer, inner) * lets(door, OUT) or [outer]
        path += _head(inner, outer) * lets(door, IN) or [inner]
        drawing.add([Line(tag, [(z.real, z.imag) for z in path])], DOOR_CAPTIONS[tag])
    left, bottom, right, top = taken.values()
    return Rect(at.x + left, at.y + bottom, at.width - left - right, at.height - bottom - top)


def _inward(point: Corner, at: Placement) -> complex:
    """The direction away from the nearest side."""
    x, y = point[0] - at.x, point[1] - at.y
    depths = {1j: y, -1j: at.height - y, 1: x, -1: at.width - x}
    return min(depths, key=depths.__getitem__)


def _head(tip: complex, tail: complex) -> list[complex]:
    """A stroke that starts and ends at the tip."""
    return [tip, tip + (tail - tip) * _BARB, tip + (tail - tip) * _BARB.conjugate(), tip]
