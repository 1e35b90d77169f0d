"""The hall and the departments of a drawing, found in its own coordinates."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

import numpy as np
import shapely

from twostage._core.errors import InputError
from twostage._draw.styles import STYLES
from twostage._io.cad import departments
from twostage._io.cad.departments import Departments
from twostage._io.cad.docks import LARGEST_SYMBOL
from twostage._io.cad.document import damage_refused, open_document
from twostage._io.cad.entities import Stroke, Text, sketch_of
from twostage._io.cad.hall import Hall, find_hall
from twostage._io.cad.known import Known
from twostage._io.cad.layers import UNKNOWN, Layers, flag, title
from twostage._io.cad.outlines import (
    Outline,
    TangledError,
    distinct,
    faces_of,
    joined,
    main_angle,
    outlines_of,
    segments_of,
    size_of,
    turned,
)

_SITE_TAGS = ("walls", "blocked", "outdoors", "existing aisle", "column", "dock", *departments.TAGS)
"""What our own drawings show of the problem. The rest, such as aisles, follows from the layout."""
MOST_LOOSE = 1000
"""Of the separate lines on a layer without a meaning, only this many are joined."""
MOST_GUESSES = 30
"""Of the layers without a meaning, only this many, the widest, are tried as walls."""


class Contents:
    """A drawing's strokes by layer, its texts, and what they were found to be.

    Attributes
    ----------
    derived
        The strokes of our own that are no part of the site, by layer.
    wall_layers
        The layers that the hall was found on.
    """

    def __init__(self, content: bytes, known: Known) -> None:
        self.known, self.layers = known, Layers(known.frame.layers)
        document = open_document(content)
        with damage_refused(), np.errstate(all="ignore"):
            self.sketch = sketch_of(document, self.layers.wanted, self.layers.block_layer)
            on_paper = any(len(document.layouts.get(n)) > 1 for n in document.layout_names())
        self.strokes: dict[str, list[Stroke]] = defaultdict(list)
        self.derived: dict[str, list[Stroke]] = defaultdict(list)
        for stroke in self.sketch.strokes:
            (self.derived if self._is_derived(stroke) else self.strokes)[stroke.layer].append(
                stroke
            )
        if not self.strokes:
            raise InputError(self._why_empty(on_paper))
        self.outlines = cache(self._outlines)
        self.departments = Departments(self.texts_off("docks"), known)
        self.department_layers = self._find_departments()
        self.wall_layers = self.layers_of("walls")
        self.hall = self._find_hall()
        self._find_rooms()

    def layers_of(self, *meanings: str) -> list[str]:
        return [layer for layer in self.strokes if self.layers.meaning(layer) in meanings]

    def strokes_on(self, layers: Iterable[str]) -> list[Stroke]:
        return [stroke for layer in layers for stroke in self.strokes[layer]]

    def texts_off(self, meaning: str) -> list[Text]:
        return [text for text in self.sketch.texts if self.layers.meaning(text.layer) != meaning]

    def spare_strokes(self, layers: Iterable[str]) -> list[Stroke]:
        """The strokes on these layers but those that are the outline of a department."""
        taken = [drawn.outline for drawn in self.departments.found]
        boxes = {_extent(outline.stroke) for outline in taken if outline.stroke}
        return [s for s in self.strokes_on(layers) if not s.closed or _extent(s) not in boxes]

    def _is_derived(self, stroke: Stroke) -> bool:
        style = STYLES.get(stroke.tags.get("tag", "walls"))
        in_place = style and style.layer and style.layer[0] == stroke.layer
        is_site = stroke.tags.get("tag", "walls") in _SITE_TAGS
        return bool(in_place and not is_site and not self.layers.said(stroke.layer))

    def _why_empty(self, on_paper: bool) -> str:
        sketch = self.sketch
        if skipped := list(sketch.skipped):
            return (
                f"all its lines are on layers that are hidden or left out, such as {skipped[0]!r}; "
                f"{flag(skipped[0], 'walls')} reads that one"
            )
        if sketch.references:
            return f"it only refers to {min(sketch.references)!r}; bind that, and export it again"
        if sketch.unread:
            kinds = ", ".join(sorted({kind for _, kind in sketch.unread})[:3])
            return f"it holds only entities that cannot be read ({kinds}); explode them to lines"
        advice = "; paper space is not read, so move the plan there (in AutoCAD: CHSPACE)"
        return "it has no lines in its model space" + advice * (on_paper and not sketch.texts)

    def _outlines(self, layer: str) -> tuple[list[Outline], list[Stroke]]:
        """A layer's outlines and loose strokes. Details on a layer without a meaning stay loose."""
        strokes, has_meaning = self.strokes[layer], self.layers.meaning(layer) != UNKNOWN
        try:
            return outlines_of(strokes if has_meaning else _without_details(strokes))
        except TangledError as error:
            if has_meaning:
                raise _tangled([layer], error) from None
            return outlines_of([stroke for stroke in strokes if stroke.closed])

    def _outlines_on(self, layers: Iterable[str]) -> list[Outline]:
        return [outline for layer in layers for outline in self.outlines(layer)[0]]

    def _find_departments(self) -> list[str]:
        layers = self.layers_of("departments", "fixed")
        self.departments.take(distinct(self._outlines_on(layers)))
        stated = any(self.layers.said(layer) == "departments" for layer in layers)
        is_listed = any(drawn.listed or not self.known.areas for drawn in self.departments.found)
        if stated or (is_listed and self.layers_of("departments")):
            return layers
        others = self.departments.best_layers(self._outlines_on(self.layers_of(UNKNOWN)))
        self.departments.take(distinct(self._outlines_on(others)), sure=False)
        for layer in others:
            self.layers.guess(layer, "departments")
        return layers + others

    def _find_hall(self) -> Hall | None:
        """The hall on the walls' layers, or else the likeliest on a layer without a meaning."""
        found = self.departments.found
        found = list(filter(self.departments.is_used, found)) or found
        points = [drawn.outline.polygon.representative_point() for drawn in found]
        labels = [text.points[0] for text in self.departments.labelled.values()]
        inside = shapely.get_coordinates(points) if points else np.reshape(labels, (-1, 2))
        rings = shapely.get_exterior_ring([drawn.outline.polygon for drawn in found])
        sides = segments_of([Stroke("", shapely.get_coordinates(ring)) for ring in rings])
        along = main_angle(sides) if found else None
        if self.wall_layers:
            try:
                hall = find_hall(self.strokes_on(self.wall_layers), inside, along)
            except TangledError as error:
                raise _tangled(self.wall_layers, error) from None
            if hall and _holds(hall, inside):
                return hall
            if any(map(self.layers.said, self.wall_layers)):
                raise self.no_hall()
        halls = []
        columns = segments_of(self.strokes_on(self.layers_of("columns")))[:, 0]
        for layer in self._could_be_walls():
            try:
                strokes = _without_symbols(_without_details(self.spare_strokes([layer])), inside)
                hall = find_hall([*strokes, *self.strokes_on(self.wall_layers)], inside, along)
            except TangledError:
                continue
            if hall and _holds(hall, inside) and not self._is_departments(hall):
                # A larger outline around the departments or the columns is the sheet's frame.
                is_marked = len(inside) or (len(columns) and _holds(hall, columns))
                halls.append(((0, hall.area) if is_marked else (1, -hall.area), layer, hall))
        if not halls:
            if self.wall_layers:
                raise self.no_hall()
            return None
        _, layer, hall = min(halls, key=lambda entry: entry[0])
        self.layers.guess(layer, "walls")
        self.wall_layers = [layer, *self.wall_layers]
        return hall

    def _could_be_walls(self) -> list[str]:
        layers = self.layers_of(UNKNOWN)
        layers += [layer for layer in self.layers_of("departments") if not self.layers.said(layer)]
        sizes = {layer: size_of(segments_of(self.spare_strokes([layer]))) for layer in layers}
        return sorted(layers, key=lambda layer: -sizes[layer])[:MOST_GUESSES]

    def _is_departments(self, hall: Hall) -> bool:
        """Whether the buildings are only departments that are drawn as separate lines."""
        return len(hall.buildings) > 1 and hall.area <= 1.01 * sum(
            drawn.outline.polygon.area for drawn in self.departments.found
        )

    def no_hall(self) -> InputError:
        around = " around the departments" * bool(self.departments.found)
        if self.wall_layers:
            where = ", ".join(map(title, self.wall_layers[:3]))
            cause = f"the lines on {where} enclose no hall{around}; close the outline, or"
        else:
            cause = f"no outline of a hall was found{around};"
        layers = ", ".join(map(repr, list(self.strokes)[:12])) + ", ..." * (len(self.strokes) > 12)
        return InputError(
            f"{cause} name its layer with --layer NAME=walls. The layers with lines are {layers}"
        )

    def _find_rooms(self) -> None:
        """Find the departments that have walls for some of their sides, or for all of them."""
        hall, finder = self.hall, self.departments
        missing = set(finder.labelled) - {drawn.name for drawn in finder.found}
        loose = [stroke for layer in self.department_layers for stroke in self.outlines(layer)[1]]
        if not hall or not (missing or (not self.known.areas and (loose or not finder.found))):
            return
        segments = np.concatenate([turned(segments_of(loose), hall.angle), hall.partitions])
        try:
            faces = faces_of(joined(segments, size_of(segments)))
        except TangledError:
            return
        faces = shapely.transform(faces, lambda points: turned(points, -hall.angle))
        faces = faces[shapely.is_valid(faces)]
        taken = [drawn.outline.polygon.representative_point() for drawn in finder.found]
        faces = np.delete(faces, shapely.STRtree(taken).query(faces, "contains")[0])
        layer = loose[0].layer if loose else self.wall_layers[0]
        rooms = [Outline(layer, face) for face in faces if _is_room(face, hall)]
        before, unnamed, repeated = len(finder.found), list(finder.unnamed), list(finder.repeated)
        finder.take(rooms, strangers=not self.known.areas)
        finder.unnamed, finder.repeated = unnamed, repeated  # free floor needs no name
        if len(finder.found) > before:
            self.layers.guess(layer, "departments")


def _is_room(face: Any, hall: Hall) -> bool:
    """Whether a face is about rectangular and less than the hall, unlike the floor left over."""
    return 0.7 * face.oriented_envelope.area < face.area < 0.9 * hall.area


def _without_details(strokes: Sequence[Stroke]) -> Sequence[Stroke]:
    """The closed strokes and the longest others. Machines and wiring have thousands of lines."""
    loose = [stroke for stroke in strokes if not stroke.closed]
    if len(loose) <= MOST_LOOSE:
        return strokes
    loose.sort(key=lambda stroke: -math.dist(stroke.points[0], stroke.points[-1]))
    return [stroke for stroke in strokes if stroke.closed] + loose[:MOST_LOOSE]


def _without_symbols(strokes: Sequence[Stroke], inside: np.ndarray) -> list[Stroke]:
    """Without the small, closed shapes that hold no department, such as a dock on a wall."""
    largest = LARGEST_SYMBOL * size_of(segments_of(strokes))

    def is_symbol(stroke: Stroke) -> bool:
        low, high = stroke.points.min(axis=0), stroke.points.max(axis=0)
        is_small = (high - low).max() <= min(largest, 3 * (high - low).min())
        return is_small and not ((low <= inside) & (inside <= high)).all(axis=1).any()

    return [stroke for stroke in strokes if not (stroke.closed and is_symbol(stroke))]


def _extent(stroke: Stroke) -> tuple[float, ...]:
    return (*stroke.points.min(axis=0).tolist(), *stroke.points.max(axis=0).tolist())


def _holds(hall: Hall, inside: np.ndarray) -> bool:
    """Whether at least half of the points lie in the hall."""
    floor = shapely.union_all(hall.buildings)
    return 2 * shapely.intersects_xy(floor, turned(inside, hall.angle)).sum() >= len(inside)


def _tangled(layers: Sequence[str], error: TangledError) -> InputError:
    where = ", ".join(map(title, layers[:3]))
    return InputError(f"{where}: {error}; {flag(layers[0], 'ignore')} leaves a layer out")
