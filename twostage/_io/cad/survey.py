"""All that a drawing says of a plant, in the problem's coordinates, and how it was read."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely

from twostage._block.model.parts import Lift, Point, Zone
from twostage._core.cad import CadFrame
from twostage._core.errors import InputError, suggestion
from twostage._core.layout import Placement
from twostage._core.rectangles import Floor, Rect
from twostage._core.text import figure
from twostage._io.cad.axes import box_of
from twostage._io.cad.contents import Contents
from twostage._io.cad.departments import Drawn
from twostage._io.cad.docks import Dock, docks_by_name, docks_on_layers
from twostage._io.cad.known import Known, numbered
from twostage._io.cad.layers import UNKNOWN, flag, title
from twostage._io.cad.outlines import GAP, NOISE, TangledError, polygons_in
from twostage._io.cad.placing import place_floor
from twostage._io.cad.zones import TYPES, Zones
from twostage._io.files import PathLike, naming, read_bytes
from twostage._io.sheets.reading import counted, listed

RECTANGULAR = 0.98
"""An outline that fills this share of its bounding rectangle is that rectangle, drawn by hand."""
MOST_LAYERS = 40
"""The most layers that are named one by one as left out."""
_ZONE_WORDS = {
    "column": "column",
    None: "blocked zone",
    "outdoors": "outdoor zone",
    "aisle": "existing aisle",
}


@dataclass
class Survey:
    """A drawing that was read.

    Attributes
    ----------
    floor
        The rectangle around the hall; None if the drawing shows no hall.
    placements, strangers
        The outlines of the listed departments, and those with another name.
    fixed
        The names of the outlines that are drawn as fixed.
    unplaced
        The listed departments whose name stands in no outline.
    found
        A line for the scale, and one for each layer.
    """

    frame: CadFrame
    unit: str | None
    floor: Floor | None
    levels: int
    placements: list[Placement] = field(default_factory=list)
    strangers: list[Placement] = field(default_factory=list)
    fixed: set[str] = field(default_factory=set)
    unplaced: list[str] = field(default_factory=list)
    zones: list[Zone] = field(default_factory=list)
    docks: list[Point] = field(default_factory=list)
    lifts: list[Lift] = field(default_factory=list)
    found: list[str] = field(default_factory=list)


def survey_of(path: PathLike, known: Known, notes: list[str], site: bool = True) -> Survey:
    """Read a drawing; without `site`, only its departments. Assumptions are added to `notes`."""
    content = read_bytes(path)
    with naming(path):
        try:
            return _Surveyor(str(path), Contents(content, known), notes).survey(site)
        except shapely.errors.ShapelyError as error:
            raise InputError(
                f"its lines cannot be made into outlines ({error}); remove lines that lie on top "
                "of each other (in AutoCAD: OVERKILL), or leave layers out with --layer NAME=ignore"
            ) from None


class _Surveyor:
    def __init__(self, source: str, contents: Contents, notes: list[str]) -> None:
        self.source, self.contents, self.notes = source, contents, notes
        self.known, self.layers = contents.known, contents.layers
        self._check_statements()
        self.axes, frame, unit = place_floor(contents, self.note)
        floor = self.axes.floor if contents.hall else None
        self.result = Survey(frame, unit, floor, len(self.axes.corners))
        self.zones = Zones(self.axes)
        self.became: dict[str, list[str]] = defaultdict(list)
        self.docks: list[Dock] = []

    def note(self, text: str) -> None:
        self.notes.append(f"{self.source}: {text}")

    def survey(self, site: bool) -> Survey:
        if hall := self.contents.hall:
            for layer in self.contents.wall_layers:
                self.became[layer].append("the hall" + " with its openings closed" * hall.openings)
        self._read_departments()
        if site:
            self._find_docks()
            self._read_walls()
            self._read_zones()
            self._read_docks()
            self._read_lifts()
            self._note_zones()
            self._note_left_out()
        self._note_unread()
        self.result.found = [self._scale_line(), *self._layer_lines(site)]
        return self.result

    def _check_statements(self) -> None:
        sketch = self.contents.sketch
        present = [*self.contents.strokes, *sketch.skipped, *(t.layer for t in sketch.texts)]
        for pattern, _ in self.known.frame.layers:
            # The statements stored with a problem may be about another drawing.
            if pattern not in self.layers.heeded and self.known.frame.scale is None:
                hint = suggestion(pattern, present) or f"; it has {listed(set(present), 12)}"
                raise InputError(f"--layer names {pattern!r}, but nothing is drawn on that{hint}")

    def _read_departments(self) -> None:
        finder, result = self.contents.departments, self.result
        drawn, irregular, counts = [], [], Counter[str]()
        for entry in finder.found:
            level, polygon = self.axes.place(entry.outline.polygon)
            if entry.listed or polygon.intersection(self.axes.outline).area > polygon.area / 2:
                drawn.append((entry, level, polygon))
        names = iter(numbered([entry.name for entry, _, _ in drawn if not entry.listed]))
        for entry, level, polygon in drawn:
            name, box = entry.name if entry.listed else next(names), box_of(polygon)
            if polygon.area < RECTANGULAR * box.width * box.height:
                box = _equivalent(polygon)
                irregular.append(name)
            if min(box.width, box.height) <= NOISE * self.axes.size:
                raise InputError(f"the outline of {name!r} has next to no area")
            placement = Placement(name, *self.axes.tidy_rect(box), level)
            (result.placements if entry.listed else result.strangers).append(placement)
            result.fixed |= {name} if self._is_fixed(entry) else set()
            counts[entry.outline.layer] += 1
        for layer, count in counts.items():
            self.became[layer].append(counted(count, "department"))
        placed = {placement.name for placement in result.placements}
        result.unplaced = [name for name in finder.labelled if name not in placed]
        if irregular:
            self.note(
                f"these outlines are no rectangles along the walls, so each was taken for a "
                f"rectangle of its area and centre: {listed(irregular)}"
            )
        if repeated := list(dict.fromkeys(finder.repeated)):
            self.note(
                f"of several outlines with one name, the largest was taken: {listed(repeated)}"
            )
        boxes = (
            box_of(self.axes.place(outline.polygon)[1])
            for outline in finder.unnamed
            if self.layers.meaning(outline.layer)
        )
        if unnamed := [box for box in boxes if min(box[2:]) > 3 * GAP * self.axes.size]:
            x, y = (figure(self.axes.tidy(value), 4) for value in unnamed[0][:2])
            self.note(
                f"{counted(len(unnamed), 'outline')} among the departments had no name inside and "
                f"stayed free floor, the first at ({x}, {y}) from the hall's lower left corner"
            )

    def _is_fixed(self, drawn: Drawn) -> bool:
        outline = drawn.outline
        is_tagged = outline.tags.get("tag") == "fixed" and not drawn.listed
        return is_tagged or self.layers.meaning(outline.layer) == "fixed"

    def _find_docks(self) -> None:
        contents, size = self.contents, self.axes.size * self.axes.scale
        own = [t for t in contents.sketch.texts if self.layers.meaning(t.layer) == "docks"]
        spare = contents.departments.spare(contents.texts_off("docks"))
        strokes = contents.strokes_on(contents.layers_of("docks"))
        self.docks = docks_on_layers(strokes, own, spare, self.known, size)
        if not any(self.layers.said(dock.layer) for dock in self.docks):
            unknown = contents.spare_strokes(contents.layers_of(UNKNOWN))
            columns = {id(s) for layer in contents.layers_of(UNKNOWN) for s in self._grid(layer)[1]}
            symbols = [stroke for stroke in unknown if id(stroke) not in columns]
            spare = [text for text in spare if text.tags.get("tag", "dock") == "dock"]
            names = {dock.name for dock in self.docks}
            more = docks_by_name(symbols, spare, self.known, size)
            self.docks += [dock for dock in more if dock.name not in names and self._is_near(dock)]

    def _is_near(self, dock: Dock) -> bool:
        """Whether a dock lies in the hall or by it, and not in a legend."""
        point = self.axes.place(shapely.Point(dock.at))[1]
        return point.distance(self.axes.outline) < 0.15 * self.axes.size

    def _grid(self, layer: str) -> tuple[list[tuple[int, Any]], list[Any]]:
        """The columns on a layer without a meaning, and their strokes."""
        outlines = self.contents.outlines(layer)[0]
        grid = self.zones.column_grid(outlines)
        return [self.axes.place(o.polygon) for o in grid], [outline.stroke for outline in grid]

    def _read_walls(self) -> None:
        hall, axes, zones = self.contents.hall, self.axes, self.zones
        if not hall:
            return
        layer = self.contents.wall_layers[0]
        is_guess = self.layers.meaning(layer) != "walls"
        floors: dict[int, list[Any]] = defaultdict(list)
        lines: dict[int, list[Any]] = defaultdict(list)
        for building in hall.buildings:
            level, floor = axes.place(building, is_turned=True)
            floors[level].append(floor)
        for level, parts in floors.items():
            for outside in polygons_in(axes.outline.difference(shapely.union_all(parts))):
                if 2 * outside.area / outside.length > NOISE * axes.size:
                    zones.add(layer, level, outside, "outdoors")
        solids = [axes.place(solid, is_turned=True) for solid in hall.solids]
        for level, solid in self._without_fittings(layer, solids) if is_guess else solids:
            zones.add(layer, level, solid, "column" if zones.is_column(solid) else None)
        for level, line in (axes.place(line, is_turned=True) for line in hall.lines):
            lines[level] += [] if is_guess else [line]
        for level, own in lines.items():
            zones.add_lines(layer, level, own, None)
        if is_guess:
            self.note(
                f"{title(layer)} was taken for the walls, since it has an outline of "
                f"{figure(axes.floor.width)} x {figure(axes.floor.height)}; lines within it that "
                f"enclose nothing were left out. {flag(layer, 'walls')} reads them as walls too, "
                "and --layer NAME=walls names another"
            )
        if hall.apart and not is_guess:
            self.note(f"{counted(hall.apart, 'area')} that the walls enclose lay outside the hall")
        if len(hall.buildings) > self.result.levels:
            self.note(f"its {len(hall.buildings)} buildings are one floor, with outdoors between")

    def _without_fittings(self, layer: str, solids: list[tuple[int, Any]]) -> list[tuple[int, Any]]:
        """The obstacles on a layer of all sorts: its outlines in the hall, beside the `solids`.

        What lies in a department or at a dock is none.
        """
        axes, finder = self.axes, self.contents.departments
        outlines = [o.polygon for o in self.contents.outlines(layer)[0] if o.stroke]
        shapes = [*solids, *map(axes.place, outlines)]
        taken = [drawn.outline.polygon for drawn in finder.found]
        taken += [shapely.Point(dock.at) for dock in self.docks if dock.stroke]
        used = shapely.STRtree([axes.place(shape)[1] for shape in taken])
        inner = shapely.buffer([shape for _, shape in shapes], -GAP * axes.size / 10)
        busy = set(used.query(inner, "intersects")[0].tolist()) if shapes else set()
        return [
            (level, shape)
            for k, (level, shape) in enumerate(shapes)
            if k not in busy and axes.outline.area / 2 > shape.area > 0
            if axes.outline.contains(shape.representative_point())
        ]

    def _read_zones(self) -> None:
        contents = self.contents
        texts = contents.departments.spare(contents.texts_off("docks"))
        for layer in contents.layers_of(*TYPES):
            type = TYPES[self.layers.meaning(layer)]
            try:
                loose = self.zones.add_layer(layer, contents.strokes[layer], type, texts)
            except TangledError as error:
                advice = f"{flag(layer, 'ignore')} leaves it out"
                raise InputError(f"{title(layer)}: {error}; {advice}") from None
            if loose:
                self.note(f"{title(layer)} has {counted(loose, 'stray line')}, left out")
        for layer in contents.layers_of(UNKNOWN):
            for level, column in self._grid(layer)[0]:
                self.zones.add(layer, level, column, "column")
                self.layers.guess(layer, "columns")

    def _read_docks(self) -> None:
        free = {level: self.zones.free_floor(level) for level in range(self.result.levels)}
        moved, counts = [], Counter[str]()
        for dock in self.docks:
            level, point = self.axes.place(shapely.Point(dock.at))
            if not (dock.stroke and dock.stroke.tags) and not free[level].is_empty:
                nearest = shapely.get_point(shapely.shortest_line(point, free[level]), 1)
                moved += [dock.name] * (nearest.distance(point) > 5 * GAP * self.axes.size)
                point = nearest
            x, y = self.axes.tidy(point.x), self.axes.tidy(point.y)
            self.result.docks.append(Point(dock.name, x, y, level))
            self.layers.guess(dock.layer, "docks")
            counts[dock.layer] += 1
        for layer, count in counts.items():
            self.became[layer].append(counted(count, "dock"))
        if moved:
            self.note(f"these docks were moved to the nearest free floor: {listed(moved)}")
        if unnamed := [dock.name for dock in self.docks if not dock.named]:
            self.note(f"docks without a text beside them were named {listed(unnamed)}")

    def _read_lifts(self) -> None:
        """Only our own drawings have lifts, since no other says how long a trip in one is."""
        lifts = {}
        for layer, strokes in self.contents.derived.items():
            for stroke in (s for s in strokes if s.tags["tag"] == "lift" and "name" in s.tags):
                middle = (stroke.points.min(axis=0) + stroke.points.max(axis=0)) / 2
                point, name = self.axes.place(shapely.Point(middle))[1], stroke.tags["name"]
                x, y = self.axes.tidy(point.x), self.axes.tidy(point.y)
                lifts[name] = Lift(name, x, y, stroke.tags.get("distance", 0.0))
                self.became[layer] = [counted(len(lifts), "lift")]
        self.result.lifts = list(lifts.values())

    def _note_zones(self) -> None:
        zones, unit = self.zones, f" {self.result.unit}²" * bool(self.result.unit)
        self.result.zones = zones.all()
        for (layer, type), count in (+zones.counts).items():
            self.became[layer].append(counted(count, _ZONE_WORDS[type]))
        for layer, lost in zones.stepped.items():
            self.note(
                f"the slanted or curved lines on {title(layer)} were approximated by steps on the "
                f"safe side, which block {figure(lost, 3)}{unit} of free floor"
            )
        for layer, count in zones.outside.items():
            self.became[layer].append(f"{counted(count, 'shape')} outside the hall left out")

    def _note_left_out(self) -> None:
        """Warn of the layers without a meaning that have outlines on the floor."""
        contents, floor = self.contents, self.axes.outline
        suspects = [
            layer
            for layer in contents.layers_of(UNKNOWN)
            if layer not in self.became
            and any(
                floor.contains(self.axes.place(o.polygon)[1]) for o in contents.outlines(layer)[0]
            )
        ]
        if suspects:
            self.note(
                f"the outlines in the hall on {listed(suspects)} were left out. If nothing may "
                f"stand there, add {flag(suspects[0], 'blocked')}; "
                f"if not, {flag(suspects[0], 'ignore')}"
            )

    def _note_unread(self) -> None:
        sketch = self.contents.sketch
        for (layer, kind), count in list((+sketch.unread).items())[:MOST_LAYERS]:
            if self.layers.wanted(layer, layer.casefold() in sketch.hidden):
                what = f"{count:,} {kind} on {title(layer)}"
                self.note(f"{what} cannot be read; if that matters, explode it to lines")
        for other in sorted(sketch.references):
            self.note(f"it refers to {other!r}, which was not read; bind that to include it")

    def _scale_line(self) -> str:
        frame, unit = self.result.frame, self.result.unit
        parts = [f"drawn in {frame.unit}" if frame.unit else "drawn without a unit"]
        if frame.scale != 1:
            parts.append(f"read in {unit}" if unit else f"read at {frame.scale:g} to 1")
        parts.append(f"the floor's lower left corner is at ({frame.x:.12g}, {frame.y:.12g})")
        if frame.angle:
            parts.append(f"turned by {frame.angle:.6g} degrees")
        if self.result.levels > 1:
            parts.append(f"{self.result.levels} levels side by side")
        return f"{self.source}: {', '.join(parts)}"

    def _layer_lines(self, site: bool) -> Iterator[str]:
        contents, sketch = self.contents, self.contents.sketch
        for layer, parts in self.became.items():
            guess = " (by its contents)" * bool(self.layers.guessed.get(layer))
            yield f"  {title(layer)}: {', '.join(parts)}{guess}"
        spare = {id(text) for text in contents.departments.spare(sketch.texts)}
        names = {text.layer for text in sketch.texts if id(text) not in spare}
        yield from (f"  {title(layer)}: names" for layer in sorted(names - set(self.became)))
        hidden = {layer for layer in +sketch.skipped if layer.casefold() in sketch.hidden}
        others = {*contents.strokes, *contents.derived, *(+sketch.skipped)}
        others |= {text.layer for text in sketch.texts}
        groups = {
            "left out" if site else "not needed for the layout": others - hidden,
            "left out, since they are frozen or off": hidden,
        }
        for why, layers in groups.items():
            if layers := layers - names - set(self.became):
                yield f"  {why}: {listed(sorted(layers), MOST_LAYERS)}"


def _equivalent(polygon: Any) -> Rect:
    """The rectangle of a polygon's area, centre and proportions, within its bounds."""
    box, centre = box_of(polygon), shapely.get_coordinates(polygon.centroid)[0]
    sides = np.array(box[2:]) * (polygon.area / (box.width * box.height)) ** 0.5
    corner = np.clip(centre - sides / 2, box[:2], np.add(box[:2], box[2:]) - sides)
    return Rect(*corner.tolist(), *sides.tolist())
