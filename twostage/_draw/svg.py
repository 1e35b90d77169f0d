"""A `Drawing` as SVG for a web page. Each named shape carries its name in ``data-name``."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any

from markupsafe import Markup

from twostage._core.drawing import Corner, Drawing, Label, Line, Marker, Region, Shape
from twostage._core.rectangles import Rect, Rectangle, gap
from twostage._core.text import printable, shortened
from twostage._draw.names import fit
from twostage._draw.outlines import outline
from twostage._draw.styles import INK, STYLES, Style, fill_of, sample_stroke, strokes

_MARGIN = 26
_TALLEST = 0.8  # of the width, so that a plan fits a screen and a printed page
_SYMBOLS = {"D": "M-7,0L0,7L7,0L0,-7Z", "s": "M-6,-6h12v12h-12z"}
_DASHES = {"--": "7 4", ":": "2 3"}
_PATTERNS = {"////": "hatch", "..": "dots", "xx": "crosses", "\\" * 4: "service"}


class Svg:
    """A drawing about `pixels` wide. `places` gives names their numbers for ``data-place``."""

    def __init__(self, drawing: Drawing, pixels: float, places: Mapping[str, int]) -> None:
        self._drawing, self._places, self._large = drawing, places, pixels > 600
        self._extent = extent = drawing.extent()
        self._scale = (pixels - 2 * _MARGIN) / max(extent.width, extent.height / _TALLEST)
        self._size = pixels, round(extent.height * self._scale + 2 * _MARGIN)
        self._indent = (pixels - extent.width * self._scale) / 2
        self._boldness = 1.8 if self._large else 1.0

    def markup(self, title: str) -> Markup:
        drawing, layers = self._drawing, list[tuple[float, Iterable[Markup]]]()
        for tag, regions in drawing.by_tag(Region).items():
            layers.append((STYLES[tag].order, (s for r in regions for s in self._region(r))))
        for tag, lines in drawing.by_tag(Line).items():
            layers.append((STYLES[tag].order, [self._lines(lines)]))
        for tag, markers in drawing.by_tag(Marker).items():
            layers.append((STYLES[tag].order, map(self._marker, markers)))
        labels = (self._label(shape) for shape in drawing.shapes if isinstance(shape, Label))
        layers += [(4, [_tag("g", class_="lit-flows")]), (5, [_tag("g", *labels, class_="names")])]
        layers.append(
            (0, [_tag("defs", *self._routes(), class_="routes")] if drawing.routes else [])
        )
        content = (part for _, parts in sorted(layers, key=lambda pair: pair[0]) for part in parts)
        box = "0 0 {} {}".format(*self._size)
        return _tag("svg", *content, class_="plan", viewBox=box, role="group", aria_label=title)

    def key(self) -> Iterator[tuple[Markup, str]]:
        """A small picture and a caption for each entry of the key."""
        for caption, shape in self._drawing.key.items():
            style = STYLES[shape.tag]
            if isinstance(shape, Line):
                width, opacity = sample_stroke(self._drawing, shape)
                look = {"stroke_width": self._boldness * width, "stroke_opacity": opacity}
                sample = _tag("path", d="M-11,0H11", stroke=style.stroke, **look)
            elif isinstance(shape, Marker):
                sample = _tag("path", d=_SYMBOLS[style.marker], fill=style.fill)
            else:
                sample = _tag("path", d="M-10,-6h20v12h-20z", fill=_paint(shape), **_edge(style))
            yield _tag("svg", sample, viewBox="-12 -8 24 16"), caption

    def _routes(self) -> Iterator[Markup]:
        """A route breaks off at its lift. Small plans have none, to keep the page small."""
        floors = [walls.pieces[0] for walls in self._drawing.by_tag(Region)["walls"]]

        def level(point: Corner) -> Rectangle:
            return min(floors, key=lambda floor: gap(floor, Rect(*point)))

        for names, points in self._drawing.routes.items() if self._large else ():
            ends = " ".join(str(self._places[name]) for name in names)
            legs = [list(leg) for _, leg in groupby(points, level)] if floors[1:] else [points]
            yield _tag("path", d=self._path(legs), data_route=ends)

    def _at(self, x: float, y: float) -> Corner:
        extent = self._extent
        across, down = (x - extent.x) * self._scale, (extent.y + extent.height - y) * self._scale
        return round(across + self._indent, 1), round(down + _MARGIN, 1)

    def _rect(self, r: Rectangle) -> Rect:
        size = round(r.width * self._scale, 1), round(r.height * self._scale, 1)
        return Rect(*self._at(r.x, r.y + r.height), *size)

    def _path(self, lines: Iterable[Sequence[Corner]]) -> str:
        return "".join(
            "M" + "L".join("{},{}".format(*self._at(*p)) for p in line) for line in lines
        )

    def _named(self, element: str, shape: Shape, **attributes: Any) -> Markup:
        name = printable(shape.name)
        if shape.name in self._places:  # a lift is none
            attributes |= {"data_place": self._places[shape.name], "data_name": name}
        return _tag(element, _tag("title", name), **attributes)

    def _region(self, region: Region) -> Iterator[Markup]:
        edge, whole = _edge(STYLES[region.tag]), len(region.pieces) == 1
        for piece in region.pieces:
            look = self._rect(piece)._asdict() | {"fill": _paint(region)} | (edge if whole else {})
            if region.name:
                focus = 0 if self._large else -1
                yield self._named("rect", region, class_="department", tabindex=focus, **look)
            else:
                yield _tag("rect", class_=region.tag, **look)
        if not whole:
            yield _tag("path", d=self._path(outline(region.pieces)), fill="none", **edge)

    def _lines(self, lines: list[Line]) -> Markup:
        paths = (
            _tag(
                "path",
                d=self._path([line.points]),
                stroke_width=round(self._boldness * width, 2),
                stroke_opacity=round(opacity, 2),
            )
            for line, (width, opacity) in zip(lines, strokes(lines), strict=True)
        )
        tag = lines[0].tag
        return _tag("g", *paths, class_=f"lines {tag}", fill="none", stroke=STYLES[tag].stroke)

    def _marker(self, marker: Marker) -> Markup:
        (x, y), (dx, dy), style = self._at(*marker.at), marker.side, STYLES[marker.tag]
        beside = f"translate({16 * dx} {-16 * dy})" + " rotate(-90)" * abs(dx)
        return _tag(
            "g",
            self._named("path", marker, d=_SYMBOLS[style.marker]),
            _tag("text", shortened(marker.name, 30), transform=beside, y=4),
            class_=marker.tag,
            fill=style.fill,
            stroke=style.stroke,
            font_size=12 if self._large or len(self._drawing.origins) == 1 else 8,
            transform=f"translate({x} {y})",
        )

    def _label(self, label: Label) -> Markup:
        box = self._rect(label.box)
        largest = 15 if self._large and len(self._drawing.origins) < 3 else 12
        if not (way := fit(label.name, box.width, box.height, largest, 7 if self._large else 5.5)):
            return Markup()
        place = f"translate({box.x + box.width / 2:.1f} {box.y + box.height / 2:.1f})"
        return _tag(
            "text",
            *(_tag("tspan", line, x=0, y=round(drop, 1)) for line, drop in way.baselines()),
            transform=place + " rotate(-90)" * way.turned,
            font_size=way.size,
            stroke=fill_of(label),
            fill=INK if STYLES[label.tag].fill else STYLES[label.tag].stroke,
        )


def _paint(shape: Shape) -> str:
    """The page defines the patterns. Where it lacks one, the plain colour is used."""
    pattern = _PATTERNS.get(STYLES[shape.tag].hatch)
    return f"url(#{pattern}) {fill_of(shape)}" if pattern else fill_of(shape)


def _edge(style: Style) -> dict[str, Any]:
    dashes = {"stroke_dasharray": _DASHES[style.dashes]} if style.dashes in _DASHES else {}
    return {"stroke": style.stroke, "stroke_width": round(1.4 * style.width, 1), **dashes}


def _tag(element: str, *content: str, **attributes: Any) -> Markup:
    """An element. Attribute values are escaped, and so is content that is not `Markup`."""
    pairs = ((key.rstrip("_").replace("_", "-"), value) for key, value in attributes.items())
    opening = Markup().join(Markup(' {}="{}"').format(*pair) for pair in pairs)
    return Markup("<{0}{1}>{2}</{0}>").format(element, opening, Markup().join(content))
