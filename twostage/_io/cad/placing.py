"""Where the floor lies in a drawing, at which angle and scale, and on how many levels."""

import statistics
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from twostage._core.cad import CadFrame
from twostage._core.errors import InputError
from twostage._core.text import figure
from twostage._io.cad import units
from twostage._io.cad.axes import Axes
from twostage._io.cad.contents import Contents
from twostage._io.cad.outlines import GAP, main_angle, segments_of, turned


class Placing(NamedTuple):
    """`unit` is the problem's, if it is known or follows from the drawing's."""

    axes: Axes
    frame: CadFrame
    unit: str | None


def place_floor(contents: Contents, note: Callable[[str], None]) -> Placing:
    known, hall = contents.known, contents.hall
    walls = [s for s in contents.strokes_on(contents.wall_layers) if s.tags.get("tag") == "walls"]
    own_scale = walls[0].tags.get("scale") if walls else None
    own_scale = own_scale if own_scale and 1e-6 < own_scale < 1e6 else None
    if hall:
        angle, boxes = hall.angle, _level_boxes(contents, bool(walls))
        sides = boxes[0, 1] - boxes[0, 0]
        scale = _scale(contents, float(sides.max()), own_scale, note)
        corners = boxes[:, 0]
    elif known.floor and contents.departments.found:
        scale = _scale(contents, 0.0, None, note)
        sides = np.array([known.floor.width, known.floor.height]) * scale.value
        angle, corners = _without_hall(contents, sides, note)
    else:
        raise InputError(f"{contents.no_hall()}. Without a hall, give --floor")
    axes = Axes(angle, corners, sides.tolist(), scale.value, exact=bool(walls))
    digits = 13 - int(np.log10(max(sides.max(), np.abs(corners).max())))  # of 16 in a float
    x, y = (round(value, digits) + 0.0 for value in turned(corners[0], -angle).tolist())
    levels = [(axes.tidy(a), axes.tidy(b)) for a, b in (corners[1:] - corners[0]) / scale.value]
    place = CadFrame(x, y, angle, scale.value, scale.drawn, levels)
    frame = replace(place, layers=known.frame.layers, codes=known.frame.codes)
    return Placing(axes, frame, scale.wanted)


def _level_boxes(contents: Contents, is_ours: bool) -> np.ndarray:
    """The lower left and upper right corner of each level.

    Buildings of one size are levels in our own drawings, and where the tables have that many.
    """
    assert contents.hall
    boxes = shapely.bounds(contents.hall.buildings).reshape(-1, 2, 2)
    sides = boxes[:, 1] - boxes[:, 0]
    alike = np.ptp(sides, axis=0).max() <= GAP * sides.max()
    if alike and (is_ours or len(boxes) == contents.known.levels):
        rows = np.round((boxes[:, 0, 1] - boxes[:, 0, 1].min()) / sides[0, 1])
        return boxes[np.lexsort((boxes[:, 0, 0], rows))]
    if contents.known.levels > 1 and len(boxes) > 1:
        raise InputError(
            f"it shows {len(boxes)} separate floors, but {contents.known.levels} levels need "
            "as many outlines of one size, side by side with level 0 on the left"
        )
    return np.array([[boxes[:, 0].min(axis=0), boxes[:, 1].max(axis=0)]])


def _without_hall(
    contents: Contents, sides: np.ndarray, note: Callable[[str], None]
) -> tuple[float, np.ndarray]:
    """The angle and the corner: the problem's own, or the origin, or that of the departments."""
    frame = contents.known.frame
    points = shapely.get_coordinates([d.outline.polygon for d in contents.departments.found])
    for angle, origin in ((frame.angle, (frame.x, frame.y)), (0.0, (0.0, 0.0))):
        corner = turned(np.array(origin), angle)
        shares = (turned(points, angle) - corner) / sides
        if np.abs(shares - 0.5).max() <= 0.55:
            return angle, corner[None]
    angle = main_angle(segments_of(contents.strokes_on(contents.department_layers)))
    note(
        "it has no outline of the hall, so the departments were put in the floor's lower left "
        "corner; --layer NAME=walls names the hall's layer"
    )
    return angle, turned(points, angle).min(axis=0)[None]


def _scale(
    contents: Contents, length: float, own: float | None, note: Callable[[str], None]
) -> units.Scale:
    """The scale, for a hall of this length in the drawing, which is 0 if there is none."""
    known, header = contents.known, contents.sketch.unit
    stated = known.frame.unit if known.frame.scale is None else None
    evidence = _evidence(contents, length, stated or header)
    if not stated:
        # Our own drawing, or the one that the problem came from, has settled the matter before.
        earlier = known.frame.scale if header in (None, known.frame.unit) else None
        for value, drawn in ((own, header), (earlier, known.frame.unit)):
            if value and (evidence.misfit(value) <= 1 or evidence.basis == units.HABIT):
                return units.Scale(value, drawn, known.unit or units.unit_at(drawn, value))
    scale = units.choose_scale(stated or header, bool(stated), known.unit, evidence)
    if evidence.misfit(scale.value) > 1:
        note(
            f"its sizes are {figure(evidence.scale / scale.value, 2)} times what {evidence.basis} "
            "would suggest; check its scale, and --drawing-unit"
        )
    elif scale.drawn != (stated or header) and (header or scale.value != 1):
        said = f"says that it is in {header}" if header else "states no unit"
        note(
            f"it {said}, but was taken to be in {scale.drawn}, to fit {evidence.basis}; "
            "--drawing-unit says otherwise"
        )
    return scale


def _evidence(contents: Contents, length: float, drawn: str | None) -> units.Evidence:
    """The best sign of the scale that there is."""
    known, found = contents.known, contents.departments.found
    ratios = [
        d.outline.polygon.area / known.areas[d.name] for d in found if known.areas.get(d.name)
    ]
    if ratios:
        return units.by_sizes(statistics.median(ratios) ** 0.5, 1, "the listed areas")
    if known.floor and length:
        return units.by_sizes(length, max(known.floor.width, known.floor.height), "the floor")
    if known.floor:
        taken = sum(d.outline.polygon.area for d in found)
        area = known.floor.width * known.floor.height
        return units.by_fill(taken / units.USUAL_FILL**2, area, "the floor")
    assert contents.hall
    if needed := sum(known.areas.values()):
        return units.by_fill(contents.hall.area, needed, "the listed areas")
    return units.by_habit(length, known.unit or units.usual_unit(drawn))
