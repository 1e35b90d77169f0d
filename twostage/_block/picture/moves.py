"""The drawing of what moves: those departments in colour, the others pale, and arrows."""

import cmath
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import product

from twostage._block.model.moves import Move
from twostage._block.model.problem import Problem
from twostage._block.picture.doors import DOOR_CAPTIONS
from twostage._block.picture.layout import plan
from twostage._core.drawing import Corner, Drawing, Line, Region
from twostage._core.layout import Layout, Placement
from twostage._core.rectangles import Rect

MOST_ARROWS = 15
"""More would hide the plan."""

_TRAVEL = ("flow", "traffic", "busiest", "door")
_IN_THE_KEY = ("fixed", "aisle", "service space", *DOOR_CAPTIONS)
_MOST_OUTLINES = 4  # more of them cross each other
_ANCHORS = (0, -0.33, 0.33)  # where an arrow may start and end: from the centre, in sides
_BENDS = (0, -0.3, 0.3)  # how far it may bulge, in twice its length
_PIECES = 24
_NAME = (0.45, 0.24)  # the half axes of the ellipse that a name takes, in sides
_HEAD = 0.022  # in longer sides of the drawing


def moves_plan(
    problem: Problem,
    layout: Layout,
    moves: Sequence[Move],
    *,
    marked: Collection[str] = (),
    arrows: bool = True,
) -> Drawing:
    """The layout before or after the moves. With arrows, a few other ends are outlined.

    The `marked` departments are new if the problem has them, and scrapped if not.
    """
    known = {d.name for d in problem.departments}
    marks = {name: "new" if name in known else "scrapped" for name in marked}
    whole, moved = plan(problem, layout), {move.name for move in moves}
    drawing = Drawing(origins=whole.origins)
    for shape in (shape for shape in whole.shapes if shape.tag not in _TRAVEL):
        stays = shape.tag == "department" and shape.name not in moved
        tag = marks.get(shape.name) if shape.colour is not None else None
        drawing.add([replace(shape, tag=tag or ("stays" if stays else shape.tag))])
    for tag in (tag for tag in ("stays", "new", "scrapped") if tag in drawing.by_tag(Region)):
        drawing.key[tag] = Region(tag, ())
    drawing.key |= {k: shape for k, shape in whole.key.items() if shape.tag in _IN_THE_KEY}
    if not arrows or len(moves) > MOST_ARROWS:
        return drawing
    extent = drawing.extent()
    head, shafts = _HEAD * max(extent.width, extent.height), list[complex]()
    names = [_drawn(at, drawing.origins) for at in layout if at.name in moved]
    for move in moves:
        before, after = (_drawn(at, drawing.origins) for at in (move.before, move.after))
        if len(moves) <= _MOST_OUTLINES:
            ahead = layout[move.name] == move.before
            other, caption = (after, "new place") if ahead else (before, "old place")
            drawing.add([Region("other place", [other])], caption)
        if abs(_at(after) - _at(before)) > head / 2:  # or else only its shape changes
            curves = (s for s in _shafts(before, after) if _within(s, extent))
            shaft = min(curves, key=lambda s: _clutter(s, names, shafts, head))
            shafts += shaft
            lines = ([(z.real, z.imag) for z in part] for part in (shaft, _head(shaft, head)))
            drawing.add((Line("move", line) for line in lines), "move")
    return drawing


def _drawn(at: Placement, origins: Sequence[Corner]) -> Rect:
    x, y = origins[at.level]
    return Rect(x + at.x, y + at.y, at.width, at.height)


def _at(box: Rect, across: float = 0, up: float = 0) -> complex:
    return complex(box.x + (0.5 + across) * box.width, box.y + (0.5 + up) * box.height)


def _shafts(before: Rect, after: Rect) -> Iterator[list[complex]]:
    """Curves from a point of one rectangle to the like point of the other, the plainest first."""
    shares, direction = [k / _PIECES for k in range(_PIECES + 1)], _at(after) - _at(before)
    for bend, across, up in product(_BENDS, _ANCHORS, _ANCHORS):
        start, end = _at(before, across, up), _at(after, across, up)
        if abs(end - start - direction) < abs(direction) / 2:  # it must point the right way
            yield [start + (end - start) * (t + 2j * bend * t * (1 - t)) for t in shares]


def _within(shaft: list[complex], box: Rect) -> bool:
    """Whether a curve stays within a rectangle, as far as its ends do."""
    middle, ends = (
        shaft[_PIECES // 2],
        (shaft[0], shaft[-1], _at(box, -0.5, -0.5), _at(box, 0.5, 0.5)),
    )
    xs, ys = [z.real for z in ends], [z.imag for z in ends]
    return min(xs) <= middle.real <= max(xs) and min(ys) <= middle.imag <= max(ys)


def _clutter(shaft: list[complex], names: list[Rect], others: list[complex], head: float) -> float:
    """About the length of a shaft, in which a stretch on a name or another arrow counts more."""
    steps = ((z - _at(box), box) for z in [*shaft, *shaft[-2:] * 3] for box in names)
    on_names = sum(
        abs(complex(z.real / box.width / _NAME[0], z.imag / box.height / _NAME[1])) < 1
        for z, box in steps
    )
    on_arrows = sum(any(abs(z - other) < head for other in others) for z in shaft)
    return abs(shaft[1] - shaft[0]) * (_PIECES + 10 * on_names + 5 * on_arrows)


def _head(shaft: list[complex], size: float) -> list[complex]:
    tip, turn = shaft[-1], cmath.rect(1, 0.45)
    back = cmath.rect(size, cmath.phase(shaft[-2] - tip))
    return [tip + back * turn, tip, tip + back / turn]
