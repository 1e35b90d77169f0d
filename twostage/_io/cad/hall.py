"""The floor inside the walls: single or double lines, with openings, rooms and strays."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from twostage._io.cad.entities import Stroke
from twostage._io.cad.outlines import (
    GAP,
    NOISE,
    core_of,
    faces_of,
    joined,
    lengths_of,
    main_angle,
    polygons_in,
    segments_of,
    size_of,
    turned,
)

STRAIGHT = 2e-4
"""Walls that stray from one line by less than this share of the plan's size are on that line."""
THICKEST = 0.05
"""A strip thinner than this share of the square root of the plan's area is a wall, not a room."""
STRIP = 6
"""A face is a strip if its area is this many times the square of its width; a square's is 4."""
OPENINGS = (0.05, 0.1, 0.2, 0.35)
"""The widths of the openings that are closed in turn, as shares of the plan's size."""


class Hall(NamedTuple):
    """What walls enclose, in the drawing's axes turned by `angle`.

    Attributes
    ----------
    buildings
        The floor within the outer walls of each, from left to right.
    partitions
        The walls as segments, with lines across their doors.
    solids, lines
        What stands on the floors: thick walls and closed outlines, and walls of a single line.
    openings
        Whether the outer walls had to be closed.
    apart
        How many enclosed areas were left out, since they lie apart or around the hall.
    """

    angle: float
    buildings: list[Any]
    partitions: np.ndarray
    solids: list[Any]
    lines: list[Any]
    openings: bool
    apart: int

    @property
    def area(self) -> float:
        return sum(building.area for building in self.buildings)


def find_hall(strokes: Sequence[Stroke], inside: np.ndarray, along: float | None) -> Hall | None:
    """The hall that these strokes enclose.

    `inside` are points of the departments and `along` is their angle, if any is known.
    """
    own = [stroke for stroke in strokes if stroke.tags.get("tag") == "walls" and stroke.closed]
    segments = segments_of([side for stroke in strokes for side in _sides(stroke)])
    if len(segments := segments if own else core_of(segments)) < 3:
        return None
    angle = _own_angle(own[0]) if own else main_angle(segments)
    if along is not None and not own and abs((angle - along + 45) % 90 - 45) > 1:
        angle = along  # the longest walls are the slanted ones
    segments, points = turned(segments, angle), shapely.points(turned(inside, angle))
    if own:  # a level may be empty
        middles = [turned(stroke.points[:-1].mean(axis=0), angle) for stroke in own]
        points = np.concatenate([points, shapely.points(middles)])
    size = size_of(segments)
    segments = _straightened(segments, (NOISE if own else STRAIGHT) * size)
    hull = shapely.convex_hull(shapely.multipoints(segments.reshape(-1, 2)))
    if not (thickest := THICKEST * hull.area**0.5):
        return None
    lines, bridges = joined(segments, size), np.empty((0, 2, 2))
    rooms, thin = closed_rooms = _rooms(lines, thickest, points)
    for share in OPENINGS:
        chosen = _chosen(rooms, points, thickest)
        if len(more := _bridges(lines, share * size, chosen, thickest)):
            bridges, lines = np.concatenate([bridges, more]), np.concatenate([lines, more])
            rooms, thin = _rooms(lines, thickest, points)
    if not rooms:
        return None
    chosen = _chosen(rooms, points, thickest)
    floor = _floor(chosen, thin, thickest)
    buildings = sorted(map(_filled, polygons_in(floor)), key=lambda building: building.bounds)
    floor = shapely.union_all(buildings)
    others = [room for room in rooms if not any(room is taken for taken in chosen)]
    walls = [face for face in thin if not _is_doorway(face, bridges, NOISE * size)]
    pieces = shapely.intersection([*walls, *others], floor) if walls or others else []
    solids = [p for p in polygons_in(shapely.union_all(pieces)) if _width(p) > NOISE * size]
    free = shapely.difference(floor, shapely.union_all(solids))
    inner = shapely.buffer(free, -STRAIGHT * size, join_style="mitre")
    parts = shapely.intersection(shapely.linestrings(segments), inner)
    single = [line for line in shapely.get_parts(parts) if line.length > 2 * GAP * size]
    before = sum(room.area for room in _chosen(closed_rooms[0], points, thickest))
    opened = sum(room.area for room in chosen) > 1.01 * before
    apart = sum(not floor.contains(room.representative_point()) for room in others)
    partitions = np.concatenate([lines, _bridges(lines, OPENINGS[0] * size, [], thickest)])
    return Hall(angle, buildings, partitions, solids, single, opened, apart)


def _own_angle(stroke: Stroke) -> float:
    """The angle that our own drawing states, unless it was turned since."""
    stated, segments = stroke.tags.get("angle", 0.0), segments_of([stroke])
    return main_angle(segments) if main_angle(turned(segments, stated)) else stated


def _sides(stroke: Stroke) -> list[Stroke]:
    """The stroke, or the two faces of a wall that is drawn as one wide polyline."""
    if not stroke.width or len(stroke.points) < 2:
        return [stroke]
    line = (shapely.LinearRing if stroke.closed else shapely.LineString)(stroke.points)
    body = shapely.buffer(line, stroke.width / 2, cap_style="flat", join_style="mitre")
    rings = shapely.get_rings(shapely.get_parts(body))
    return [stroke._replace(points=shapely.get_coordinates(ring)) for ring in rings]


def _straightened(segments: np.ndarray, tolerance: float) -> np.ndarray:
    """Move the ends that nearly lie on the line of a longer wall along an axis onto that line."""
    segments = segments.copy()
    for axis in (0, 1):
        values = segments[:, :, axis]
        lengths = lengths_of(segments)
        upright = (np.ptp(values, axis=1) <= tolerance) & (lengths > 10 * tolerance)
        if not upright.any():
            continue
        places, weights = values[upright].mean(axis=1), lengths[upright]
        order = np.argsort(places)
        places, weights = places[order], weights[order]
        groups = np.split(np.arange(len(places)), np.flatnonzero(np.diff(places) > tolerance) + 1)
        lines = np.array([places[group[weights[group].argmax()]] for group in groups])
        nearest = lines[np.searchsorted((lines[1:] + lines[:-1]) / 2, values)]
        segments[:, :, axis] = np.where(np.abs(nearest - values) <= tolerance, nearest, values)
    return segments[lengths_of(segments) > 0]


def _rooms(lines: np.ndarray, thickest: float, points: np.ndarray) -> tuple[list[Any], list[Any]]:
    """The faces that are wide or hold a department, and the others."""
    faces = faces_of(lines)
    widths = _width(faces)
    is_strip = shapely.area(faces) > STRIP * widths**2
    is_room = widths > np.where(is_strip, thickest, thickest / 3)  # a small room, or a pillar
    is_room[shapely.STRtree(faces).query(points, "within")[1]] = True
    return list(faces[is_room]), list(faces[~is_room])


def _width(polygon: Any) -> Any:
    """The thickness of a long strip; half the side of a square."""
    return 2 * shapely.area(polygon) / shapely.length(polygon)


def _filled(polygon: Any) -> Any:
    return shapely.Polygon(polygon.exterior)


def _chosen(rooms: list[Any], points: np.ndarray, thickest: float) -> list[Any]:
    """The rooms with departments, or else the largest; and those beside them.

    A room within one of them is a courtyard or an obstacle, and one around them is the site.
    """
    if not rooms:
        return []
    tree, shells = shapely.STRtree(rooms), np.array([_filled(room) for room in rooms])
    first = set(tree.query(points, "within")[1].tolist()) or {int(shapely.area(shells).argmax())}
    inner, outer = shapely.STRtree(shells).query(shapely.point_on_surface(rooms), "within")
    nested = [(a, b) for a, b in zip(inner.tolist(), outer.tolist(), strict=True) if a != b]
    barred = {a for a, b in nested if b in first} | {b for a, b in nested if a in first}
    for room in {b for a, b in nested if a in first}:
        # Around rooms that stand apart like islands lies the free floor, and not the site.
        islands = [rooms[a] for a, b in nested if b == room and a in first]
        filled = shells[room].area - rooms[room].area
        if (
            min(len(rooms[room].interiors), len(islands)) > 1
            and sum(shapely.area(islands)) > 0.9 * filled
        ):
            barred.discard(room)
    chosen = list(first)
    for room in chosen:
        beside = tree.query(rooms[room], "dwithin", thickest).tolist()
        chosen += [k for k in beside if k not in chosen and k not in barred]
    return [rooms[k] for k in sorted(chosen)]


def _bridges(segments: np.ndarray, widest: float, rooms: list[Any], thickest: float) -> np.ndarray:
    """Lines across the gaps between walls that lie on one line along an axis.

    A gap between two rooms that are closed already is no opening, but the mouth of a yard.
    """
    found = []
    for axis in (0, 1):
        upright = segments[segments[:, 0, axis] == segments[:, 1, axis]]
        spans = np.column_stack([upright[:, 0, axis], np.sort(upright[:, :, 1 - axis], axis=1)])
        line, reach = None, 0.0
        for place, low, high in sorted(spans.tolist()):
            if place == line and 0 < low - reach <= widest:
                found.append(np.array([[place, reach], [place, low]])[:, :: 1 - 2 * axis])
            line, reach = place, max(reach, high) if place == line else high
    bridges = np.reshape(found, (-1, 2, 2))
    if not rooms or not found:
        return bridges
    ends = shapely.points(bridges.reshape(-1, 2))
    walled = np.zeros(len(ends), dtype=bool)
    walled[shapely.STRtree(rooms).query(ends, "dwithin", thickest)[0]] = True
    return bridges[~walled.reshape(-1, 2).all(axis=1)]


def _floor(rooms: list[Any], thin: list[Any], thickest: float) -> Any:
    """The rooms with the walls between them."""
    floor = shapely.union_all(rooms)
    if floor.geom_type == "Polygon" and not thin:
        return floor
    grown = shapely.buffer(floor, thickest / 2, join_style="mitre")
    closed = shapely.buffer(grown, -thickest / 2, join_style="mitre")
    return shapely.union(floor, shapely.intersection(closed, shapely.union_all([floor, *thin])))


def _is_doorway(face: Any, bridges: np.ndarray, noise: float) -> bool:
    """Whether most of a thin face's edge was added to close an opening."""
    if not len(bridges):
        return False
    on_edge = shapely.dwithin(face.boundary, shapely.points(bridges.mean(axis=1)), noise)
    return bool(lengths_of(bridges[on_edge]).sum() > face.length / 2)
