"""Names in pictures: always literal text, wrapped, turned and sized to fit their boxes."""

import copy
import math
import re
from functools import lru_cache
from typing import Any, NamedTuple

from matplotlib.backend_bases import GraphicsContextBase, RendererBase
from matplotlib.colors import to_rgba
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Affine2D

from twostage._core.rectangles import Rectangle
from twostage._core.text import printable, shortened
from twostage._draw.fonts import em_width, families, no_glyph_warnings

LARGEST, SMALLEST = 10.0, 4.5  # points
_TINY = 3.5
LINE = 1.2  # the distance between baselines, in font sizes

# A line may end after a space or a separator, and after any CJK character.
_PIECE = re.compile(r".+?(?:[ \-_/]+|(?<=[\u2e80-\u9fff])|$)")


class Fit(NamedTuple):
    """How a name stands in its box; `turned` text reads upwards."""

    lines: tuple[str, ...]
    size: float
    turned: bool = False

    @property
    def extent(self) -> tuple[float, float]:
        """The length of the longest line, and the depth of all lines."""
        return max(map(em_width, self.lines)) * self.size, len(self.lines) * LINE * self.size

    def baselines(self) -> list[tuple[str, float]]:
        """Each line, and how far its baseline lies below the centre."""
        middle = (len(self.lines) - 1) / 2
        return [(s, ((n - middle) * LINE + 0.36) * self.size) for n, s in enumerate(self.lines)]


def fit(
    name: str, width: float, height: float, largest: float = LARGEST, smallest: float = SMALLEST
) -> Fit | None:
    """The most readable way to write a name in a box, shortened if need be; None if none is."""
    width, height = (max(0.9 * side - 0.1 * smallest, 0) for side in (width, height))
    if min(width, height) < smallest:
        return None
    wrappings = _wrappings(printable(name))

    sideways = 0.72 if len(name) > 2 else 0.4  # a lone digit on its side is hard to know

    def sized(lines: tuple[str, ...], turned: bool) -> Fit:
        along, across = (height, width) if turned else (width, height)
        length, depth = Fit(lines, 1).extent
        return Fit(lines, min(largest, along / max(length, 0.1), across / (depth - 0.2)), turned)

    def merit(option: Fit) -> float:
        return option.size * 0.94 ** len(option.lines) * (sideways if option.turned else 1)

    options = [sized(lines, turned) for lines in wrappings for turned in (False, True)]
    if readable := [option for option in options if option.size >= smallest]:
        best = max(readable, key=merit)
        return best._replace(size=max(math.floor(2 * best.size) / 2, smallest))
    return _cut(wrappings[0][0], width, height, smallest)


def squeezed(name: str, width: float, height: float, largest: float) -> Fit:
    """As `fit`, but the name always stays: in smaller letters, and if need be beyond its box."""
    for smallest in (SMALLEST, _TINY):
        way = fit(name, width, height, largest, smallest)
        if way and way.lines in _wrappings(printable(name)):
            return way
    lines = min(_wrappings(shortened(name, 30)), key=lambda lines: abs(len(lines) - 2))
    return Fit(lines, SMALLEST if len(name) <= 3 else _TINY, len(name) > 3 and height > width)


@lru_cache(maxsize=8192)
def _wrappings(text: str) -> list[tuple[str, ...]]:
    """The text on one line, and broken evenly into up to about five."""
    pieces, total = _PIECE.findall(text[:300].strip()) or [""], em_width(text[:300])
    found = {}
    for count in (1, 1.3, 1.7, 2, 2.6, 3.4, 4.4):
        lines = [pieces[0]]
        for piece in pieces[1:]:
            if em_width(lines[-1] + piece.rstrip()) > total / count + 1e-9:
                lines.append("")
            lines[-1] += piece
        found[tuple(line.strip() for line in lines)] = True
    return list(found)


def _cut(text: str, width: float, height: float, size: float) -> Fit | None:
    """As many words as fit, and an ellipsis where any letters are lost; None if few would stay."""
    room, most = max(width, height) / size, min(int(min(width, height) / size / LINE), 3) or 1
    if room < 4:
        return None
    lines = [""]
    for piece in _PIECE.findall(text):
        if lines[-1] and len(lines) < most and em_width(lines[-1] + piece.rstrip()) > room:
            lines.append("")
        lines[-1] += piece
    return Fit(tuple(within(line.strip(), room) for line in lines), size, height > width)


def within(text: str, room: float) -> str:
    """The text, ended with an ellipsis if it is longer than so many font sizes."""
    text = text[:300]
    while len(text) > 1 and em_width(text) > room:
        text = text[:-2] + "…"
    return text


def literal(text: str) -> dict[str, Any]:
    """Arguments for `Text` that keep ``$x$`` as it is and find a font for every script."""
    return {"parse_math": False, "usetex": False, "fontfamily": families(text)}


class Name(Text):
    """A name in a box of data coordinates, fitted whenever it is drawn, so at any figure size.

    It stands on a pad of the colour `ground`, which keeps flow lines out of the letters. Unless it
    is `essential`, it is shortened or left out where it has no room.
    """

    def __init__(
        self,
        name: str,
        box: Rectangle,
        ground: Any = None,
        largest: float = LARGEST,
        essential: bool = False,
        **style: Any,
    ) -> None:
        centre = box.x + box.width / 2, box.y + box.height / 2
        name = printable(name)
        style |= {"ha": "center", "rotation_mode": "anchor", **literal(name)}
        super().__init__(*centre, name, **style)
        self.box, self.ground, self.largest = box, ground, largest
        self._fit = squeezed if essential else fit
        self.set_in_layout(False)

    def draw(self, renderer: RendererBase) -> None:
        box, point = self.box, float(renderer.points_to_pixels(1.0))  # type: ignore[arg-type]
        corners = [(box.x, box.y), (box.x + box.width, box.y + box.height)]
        low, high = self.get_transform().transform(corners)
        width, height = abs(high - low) / point
        way = self._fit(self.get_text(), width, height, self.largest)
        if not (way and self.get_visible()):
            return
        frame = Affine2D().scale(point).rotate_deg(90 * way.turned).translate(*(low + high) / 2)
        if self.ground is not None:
            self._pad(renderer, way, frame)
        with no_glyph_warnings():
            self._write(renderer, way, frame, point)

    def _write(self, renderer: RendererBase, way: Fit, frame: Affine2D, point: float) -> None:
        """Straight to the renderer: `Text.draw` would lay the lines out again, which is slow."""
        font, angle = self.get_fontproperties().copy(), 90 * way.turned
        font.set_size(way.size)
        anchor = copy.copy(self)  # tells an SVG where to centre the line, in whichever font
        anchor.set_transform(frame)
        context = self._context(renderer)
        context.set_foreground(self.get_color())
        for line, drop in way.baselines():
            anchor.set_position((0, -drop))
            pixels = renderer.get_text_width_height_descent(line, font, ismath=False)[0]
            x, y = frame.transform_point((-pixels / point / 2, -drop))
            y = renderer.get_canvas_width_height()[1] - y if renderer.flipy() else y
            renderer.draw_text(context, x, y, line, font, angle, mtext=anchor)
        context.restore()

    def _pad(self, renderer: RendererBase, way: Fit, frame: Affine2D) -> None:
        length, depth = way.extent
        pad = Affine2D().translate(-0.5, -0.5).scale(length + 0.5, depth - 0.15 * way.size)
        context = self._context(renderer)
        context.set_linewidth(0)
        renderer.draw_path(context, Path.unit_rectangle(), pad + frame, to_rgba(self.ground, 0.85))
        context.restore()

    def _context(self, renderer: RendererBase) -> GraphicsContextBase:
        context = renderer.new_gc()
        context.set_clip_rectangle(self.get_clip_box())
        return context
