"""All that a drawing says of a plant, in the problem's coordinates, and how it was read."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely

from twostage._block.model.parts import Lift, Point, Zone
from twostage._block.model.poses import POSES, Pose, own_corners
from twostage._core.as_read import path_data
from twostage._core.cad import CadFrame
from twostage._core.errors import InputError, suggestion
from twostage._core.layout import Placement
from twostage._core.rectangles import Floor, Rect, corners
from twostage._core.text import counted, figure, listed
from twostage._io.cad.account import Account
from twostage._io.cad.axes import Axes, box_of
from twostage._io.cad.building import Building
from twostage._io.cad.contents import Contents
from twostage._io.cad.departments import Drawn
from twostage._io.cad.entities import Stroke
from twostage._io.cad.known import Known
from twostage._io.cad.outlines import GAP, NOISE, turned
from twostage._io.cad.placing import place_floor
from twostage._io.cad.site import DrawnSite
from twostage._io.files import PathLike, naming, read_bytes
from twostage._io.sheets.cells.names import numbered

RECTANGULAR = 0.98
"""An outline that fills this share of its bounding rectangle is that rectangle, drawn by hand."""
MOST_POINTS = 12_000
MARGIN = 0.3
"""Of the drawing's lines, so many points are kept, within this share of the floor's size of it."""


@dataclass
class Survey:
    """A drawing that was read.

    Attributes
    ----------
    floor
        The rectangle around the hall; None if the drawing shows no hall.
    placements, strangers
        The outlines of the listed departments, and those with another name.
    fixed, turned
        The names of the outlines that are drawn as fixed, and of those whose turn is known.
    unplaced
        The listed departments whose name stands in no outline.
    found
        A line for the scale, and one for each layer.
    lines
        The drawing's own, as `AsRead` holds them.
    growth
        That of the problem, if this is one of our own drawings.
    """

    frame: CadFrame
    unit: str | None
    floor: Floor | None
    levels: int
    placements: list[Placement] = field(default_factory=list)
    strangers: list[Placement] = field(default_factory=list)
    fixed: set[str] = field(default_factory=set)
    turned: set[str] = field(default_factory=set)
    unplaced: list[str] = field(default_factory=list)
    zones: list[Zone] = field(default_factory=list)
    docks: list[Point] = field(default_factory=list)
    lifts: list[Lift] = field(default_factory=list)
    found: list[str] = field(default_factory=list)
    lines: str = ""
    growth: float | None = None


def survey_of(path: PathLike, known: Known, notes: list[str], site: bool = True) -> Survey:
    """Read a drawing; without `site`, only its departments. Assumptions are added to `notes`."""
    content = read_bytes(path)
    with naming(path):
        try:
            return _survey(Account(str(path), Contents(content, known), notes), site)
        except shapely.errors.ShapelyError as error:
            raise InputError(
                f"its lines cannot be made into outlines ({error}); remove lines that lie on top "
                "of each other (in AutoCAD: OVERKILL), or leave layers out with --layer NAME=ignore"
            ) from None


def _survey(account: Account, site: bool) -> Survey:
    contents = account.contents
    _check_statements(contents)
    building = Building(contents, account.note)
    hall, (axes, frame, unit) = building.hall, place_floor(building, account.note)
    result = Survey(frame, unit, axes.floor if hall else None, len(axes.corners))
    result.growth = building.own_tags.get("growth")
    if hall:
        for layer in building.wall_layers:
            account.became[layer].append("the hall" + " with its openings closed" * hall.openings)
    _read_departments(result, axes, account)
    if site:
        drawn = DrawnSite(building, axes, account, unit)
        result.zones, result.docks, result.lifts = drawn.zones.all(), drawn.points, drawn.lifts
    account.note_unread()
    result.lines = _lines(building, axes)
    result.found = [account.scale_line(frame, unit, result.levels), *account.layer_lines(site)]
    return result


def _lines(building: Building, axes: Axes) -> str:
    """The walls and the longest other strokes around the hall, without their fine detail."""
    strokes = [stroke for stroke in building.contents.shown if len(stroke.points) > 1]
    rings = [(stroke, ring) for stroke in strokes for ring in (stroke.points, *stroke.holes)]
    is_wall = np.array([stroke.layer in building.wall_layers for stroke, _ in rings], dtype=bool)
    owners = np.repeat(np.arange(len(rings)), [len(ring) for _, ring in rings])
    points = turned(np.vstack([np.empty((0, 2)), *(ring for _, ring in rings)]), axes.angle)
    lines = shapely.linestrings((points - axes.corners[0]) / axes.scale, indices=owners)
    origins = (axes.corners - axes.corners[0]) / axes.scale
    margin = MARGIN * axes.size
    frame = *(origins.min(axis=0) - margin), *(origins.max(axis=0) + axes.sides + margin)
    lines = shapely.simplify(
        shapely.clip_by_rect(lines, *frame), axes.size / 2000, preserve_topology=False
    )
    lines, source = shapely.get_parts(lines, return_index=True)
    merit = shapely.length(lines) / shapely.get_num_points(lines) * np.where(is_wall[source], 20, 1)
    lines = lines[np.argsort(-merit, kind="stable")]
    lines = lines[
        (np.cumsum(shapely.get_num_points(lines)) <= MOST_POINTS) & (shapely.length(lines) > 0)
    ]
    decimals = max(3 - int(np.log10(axes.size)), 0)
    return path_data((shapely.get_coordinates(line).ravel() for line in lines), decimals)


def _check_statements(contents: Contents) -> None:
    sketch = contents.sketch
    present = [*contents.strokes, *sketch.skipped, *(t.layer for t in sketch.texts)]
    for pattern, _ in contents.known.frame.layers:
        # The statements stored with a problem may be about another drawing.
        if pattern not in contents.layers.heeded and contents.known.frame.scale is None:
            hint = suggestion(pattern, present) or f"; it has {listed(set(present), 12)}"
            raise InputError(f"--layer names {pattern!r}, but nothing is drawn on that{hint}")


def _read_departments(result: Survey, axes: Axes, account: Account) -> None:
    finder, layers = account.contents.departments, account.layers
    drawn, irregular, counts = [], [], Counter[str]()
    for entry in finder.found:
        level, polygon = axes.place(entry.outline.polygon)
        if entry.listed or polygon.intersection(axes.outline).area > polygon.area / 2:
            drawn.append((entry, level, polygon))
    names = iter(numbered([entry.name for entry, _, _ in drawn if not entry.listed]))
    for entry, level, polygon in drawn:
        name, box = entry.name if entry.listed else next(names), box_of(polygon)
        if polygon.area < RECTANGULAR * box.width * box.height:
            box = _equivalent(polygon)
            irregular.append(name)
        if min(box.width, box.height) <= NOISE * axes.size:
            raise InputError(f"the outline of {name!r} has next to no area")
        pose = _pose(entry.outline.stroke, box, axes)
        placement = Placement(name, *axes.tidy_rect(box), level, *(pose or Pose()))
        result.turned |= {name} if pose else set()
        (result.placements if entry.listed else result.strangers).append(placement)
        result.fixed |= {name} if _is_fixed(entry, layers.meaning(entry.outline.layer)) else set()
        counts[entry.outline.layer] += 1
    for layer, count in counts.items():
        account.became[layer].append(counted(count, "department"))
    placed = {placement.name for placement in result.placements}
    result.unplaced = [name for name in finder.labelled if name not in placed]
    if irregular:
        account.note(
            f"these outlines are no rectangles along the walls, so each was taken for a "
            f"rectangle of its area and centre: {listed(irregular)}"
        )
    if repeated := list(dict.fromkeys(finder.repeated)):
        account.note(
            f"of several outlines with one name, the largest was taken: {listed(repeated)}"
        )
    boxes = (
        box_of(axes.place(outline.polygon)[1])
        for outline in finder.unnamed
        if layers.meaning(outline.layer) == "departments"
    )
    if unnamed := [box for box in boxes if min(box[2:]) > 3 * GAP * axes.size]:
        x, y = (figure(axes.tidy(value), 4) for value in unnamed[0][:2])
        account.note(
            f"{counted(len(unnamed), 'outline')} among the departments had no name inside and "
            f"stayed free floor, the first at ({x}, {y}) from the hall's lower left corner"
        )


def _pose(stroke: Stroke | None, box: Rect, axes: Axes) -> Pose | None:
    """Our outline of a machine starts along its front, also after a CAD program has turned it."""
    if not (stroke and stroke.tags.get("framed") and len(stroke.points) == 5):
        return None
    points = shapely.get_coordinates(axes.place(shapely.LineString(stroke.points))[1])[:4]
    order = np.linalg.norm(points[:, None] - corners(box), axis=2).argmin(axis=1)
    return next((pose for pose in POSES if own_corners(pose) == tuple(order)), None)


def _is_fixed(drawn: Drawn, meaning: str) -> bool:
    is_tagged = drawn.outline.tags.get("tag") == "fixed" and not drawn.listed
    return is_tagged or meaning == "fixed"


def _equivalent(polygon: Any) -> Rect:
    """The rectangle of a polygon's area, centre and proportions, within its bounds."""
    box, centre = box_of(polygon), shapely.get_coordinates(polygon.centroid)[0]
    sides = np.array(box[2:]) * (polygon.area / (box.width * box.height)) ** 0.5
    corner = np.clip(centre - sides / 2, box[:2], np.add(box[:2], box[2:]) - sides)
    return Rect(*corner.tolist(), *sides.tolist())
