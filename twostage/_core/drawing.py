"""A drawing: tagged shapes in the problem's units. Each kind makes one, and renderers show it.

A tag says what a shape is, such as ``department`` or ``flow``. How a tag looks, and on which CAD
layer it goes, stands in one table beside the renderers.
"""

from collections import defaultdict
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import TypeVar

from twostage._core.layout import Placement
from twostage._core.problem import Flow
from twostage._core.rectangles import Floor, Rect, Rectangle, corners, disjoint_cover

Corner = tuple[float, float]


@dataclass(frozen=True)
class Shape:
    """`name` is that of the department or point shown. `colour` is a rank in a palette."""

    tag: str
    _: KW_ONLY
    name: str = ""
    colour: int | None = None


@dataclass(frozen=True)
class Region(Shape):
    """Rectangles under one outline. With `within`, they may overlap and are cut to that floor.

    `origin` is where that floor's lower left corner is drawn. A `frame` numbers the corners of a
    machine from its own lower left on, which tells a CAD file how it is turned and mirrored.
    """

    rectangles: Sequence[Rectangle]
    within: Floor | None = None
    origin: Corner = (0, 0)
    frame: Sequence[int] = ()

    @cached_property
    def pieces(self) -> Sequence[Rectangle]:
        """Disjoint rectangles that make up what is seen."""
        if not self.within:
            return self.rectangles
        back = -self.origin[0], -self.origin[1]
        cover = disjoint_cover([_moved_box(r, back) for r in self.rectangles], self.within)
        return [_moved_box(piece, self.origin) for piece in cover]


@dataclass(frozen=True)
class Line(Shape):
    """A polyline. Among the lines of a tag, one with a larger `weight` is drawn wider."""

    points: Sequence[Corner]
    weight: float | None = None


@dataclass(frozen=True)
class Arrow(Shape):
    """An arrow that curves by `bend`; `weight` runs from 0 to 1."""

    start: Corner
    end: Corner
    bend: float
    weight: float


@dataclass(frozen=True)
class Ellipse(Shape):
    centre: Corner
    radii: Corner


@dataclass(frozen=True)
class Marker(Shape):
    """A symbol. Its name is written beside it, in the direction `side`."""

    at: Corner
    side: tuple[int, int] = (0, 0)


@dataclass(frozen=True)
class Label(Shape):
    """The name, as large as fits a box. Its tag and colour are those of the shape beneath it."""

    box: Rectangle


S = TypeVar("S", bound=Shape)


@dataclass
class Drawing:
    """The shapes, and a key that gives a caption to a sample of some of them.

    `routes` holds the way between two names where it is not straight, for a page to light up.
    `origins` holds the place at which each level's lower left corner is drawn.
    """

    shapes: list[Shape] = field(default_factory=list)
    key: dict[str, Shape] = field(default_factory=dict)
    routes: dict[tuple[str, str], Sequence[Corner]] = field(default_factory=dict)
    origins: Sequence[Corner] = ((0, 0),)

    def moved(self, by: Corner) -> "Drawing":
        """The same drawing at another place."""
        if not any(by):
            return self
        return Drawing(
            [_moved(shape, by) for shape in self.shapes],
            {caption: _moved(shape, by) for caption, shape in self.key.items()},
            {names: [_sum(p, by) for p in way] for names, way in self.routes.items()},
            [_sum(origin, by) for origin in self.origins],
        )

    def without(self, tags: Container[str]) -> "Drawing":
        """The same drawing without the shapes of these tags, also in its key."""
        shapes = [shape for shape in self.shapes if shape.tag not in tags]
        key = {caption: shape for caption, shape in self.key.items() if shape.tag not in tags}
        return replace(self, shapes=shapes, key=key)

    def include(self, part: "Drawing", level: int) -> None:
        """Add the shapes and the key of a drawing that is in one level's own coordinates."""
        part = part.moved(self.origins[level])
        self.shapes += part.shapes
        self.key |= part.key

    def add(self, shapes: Iterable[Shape], caption: str = "") -> None:
        """Add shapes. With a caption, the first of them stands for all in the key."""
        shapes = list(shapes)
        self.shapes += shapes
        if caption and shapes:
            self.key[caption] = shapes[0]

    def add_floor(self, width: float, height: float) -> None:
        self.add([Region("walls", [Rect(0, 0, width, height)])])

    def add_departments(
        self,
        layout: Iterable[Placement],
        colours: Mapping[str, int],
        tags: Mapping[str, str] | None = None,
        name_boxes: Mapping[str, Rectangle] | None = None,
    ) -> None:
        """A region for each name, tagged ``department``, with the name in its largest rectangle.

        `tags` and `name_boxes` say otherwise for some names.
        """
        groups: dict[str, list[Placement]] = defaultdict(list)
        for placement in layout:
            groups[placement.name].append(placement)
        for rank, (name, group) in enumerate(groups.items()):
            tag, colour = (tags or {}).get(name, "department"), colours.get(name, rank)
            box = (name_boxes or {}).get(name) or max(group, key=lambda p: p.width * p.height)
            self.shapes.append(Region(tag, group, name=name, colour=colour))
            self.shapes.append(Label(tag, box, name=name, colour=colour))

    def add_flows(self, flows: Iterable[Flow], ends: Mapping[str, Corner], caption: str) -> None:
        """A straight line for each of the flows whose two ends are known."""
        known = (flow for flow in flows if flow[0] in ends and flow[1] in ends)
        self.add((Line("flow", [ends[a], ends[b]], weight) for a, b, weight in known), caption)

    def by_tag(self, sort: type[S]) -> dict[str, list[S]]:
        """The shapes of one class, in their order."""
        groups: dict[str, list[S]] = defaultdict(list)
        for shape in self.shapes:
            if isinstance(shape, sort):
                groups[shape.tag].append(shape)
        return groups

    def extent(self) -> Rect:
        """The least rectangle around all shapes."""
        points = [point for shape in self.shapes for point in _outermost(shape)]
        xs, ys = zip(*(points or [(0, 0), (1, 1)]), strict=True)
        return Rect(min(xs), min(ys), max(xs) - min(xs), max(ys) - min(ys))


def ranks(names: Iterable[str]) -> dict[str, int]:
    """A colour for each name, by its place in the problem, so the same in every picture."""
    return {name: rank for rank, name in enumerate(names)}


def _sum(a: Corner, b: Corner) -> Corner:
    return a[0] + b[0], a[1] + b[1]


def _moved_box(box: Rectangle, by: Corner) -> Rect:
    return Rect(box.x + by[0], box.y + by[1], box.width, box.height)


def _moved(shape: Shape, by: Corner) -> Shape:
    match shape:
        case Region():
            boxes = [_moved_box(box, by) for box in shape.rectangles]
            return replace(shape, rectangles=boxes, origin=_sum(shape.origin, by))
        case Line():
            return replace(shape, points=[_sum(point, by) for point in shape.points])
        case Marker():
            return replace(shape, at=_sum(shape.at, by))
        case Label():
            return replace(shape, box=_moved_box(shape.box, by))
    raise TypeError(f"a {type(shape).__name__} is never drawn on a level")


def _outermost(shape: Shape) -> Sequence[Corner]:
    if isinstance(shape, Region):
        return [corner for piece in shape.pieces for corner in corners(piece)[::2]]
    if isinstance(shape, Ellipse):
        (x, y), (a, b) = shape.centre, shape.radii
        return [(x - a, y - b), (x + a, y + b)]
    if isinstance(shape, Marker):
        return [shape.at]
    if isinstance(shape, Label):
        return corners(shape.box)[::2]
    return shape.points if isinstance(shape, Line) else ()
