"""A sheet of paper to draw on in black and white, in millimetres from its lower left corner."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from twostage._core.drawing import Corner
from twostage._core.rectangles import Rect, Rectangle, corners
from twostage._core.text import printable
from twostage._draw.fonts import em_width, families

POINT = 25.4 / 72
"""In millimetres."""
TEXT = 7.0
"""The usual size of text, in points."""


class Pen(NamedTuple):
    """The line's `width` and the `dashes` are in points. The `fill` is a grey: 0 is black."""

    width: float = 0.5
    fill: float | None = None
    hatch: str = ""
    dashes: tuple[float, ...] = ()


THIN, BOLD = Pen(0.3), Pen(1.2)


def text_width(text: str, size: float = TEXT) -> float:
    return em_width(text) * size * POINT


class Paper(Artist):
    """It goes straight to the renderer, since an artist for each of 1,000 texts takes a second."""

    def __init__(self, width: float, height: float) -> None:
        super().__init__()
        self.width, self.height = width, height
        self._steps: list[Callable[[Any, Any, float], None]] = []

    def lines(self, lines: Iterable[Sequence[Corner]], pen: Pen = THIN) -> None:
        paths = (Path(np.array(line), closed=line[0] == line[-1]) for line in lines)
        path = Path.make_compound_path(*paths)

        def step(renderer: Any, context: Any, scale: float) -> None:
            context.set_linewidth(pen.width)
            context.set_joinstyle("miter")
            context.set_dashes(0, pen.dashes or None)
            context.set_hatch(pen.hatch or None)
            context.set_hatch_color((0, 0, 0, 1))
            context.set_hatch_linewidth(0.3)
            grey = None if pen.fill is None else (pen.fill,) * 3
            renderer.draw_path(context, path, Affine2D().scale(scale), grey)

        self._steps += [step] if len(path) else []

    def boxes(self, boxes: Iterable[Rectangle], pen: Pen = THIN) -> None:
        self.lines(([*corners(box), (box.x, box.y)] for box in boxes), pen)

    def circle(self, centre: Corner, radius: float, pen: Pen = THIN) -> None:
        ring = centre[0] + 1j * centre[1] + radius * np.exp(2j * np.pi * (np.arange(33) % 32) / 32)
        self.lines([list(zip(ring.real, ring.imag, strict=True))], pen)

    def text(
        self,
        text: str,
        at: Corner,
        size: float = TEXT,
        align: float = 0.5,
        *,
        turned: bool = False,
        ground: float | None = None,
    ) -> None:
        """`at` is half way up the line and the share `align` along it. `ground` is a grey."""
        text = printable(text)
        length, (x, y), half = text_width(text, size), at, 0.36 * size * POINT
        x, y = (x + half, y - align * length) if turned else (x - align * length, y - half)
        if ground is not None:
            box = Rect(x - 2.4 * half, y - 0.2, 2.8 * half, length + 0.4)
            self.boxes(
                [box if turned else Rect(x - 0.2, y - 0.4 * half, box[3], box[2])], Pen(0, ground)
            )
        font = FontProperties(family=families(text), size=size)

        def step(renderer: Any, context: Any, scale: float) -> None:
            renderer.draw_text(context, x * scale, y * scale, text, font, 90 * turned)

        self._steps += [step] if text else []

    def draw(self, renderer: RendererBase) -> None:
        scale = float(renderer.points_to_pixels(1 / POINT))  # type: ignore[arg-type]
        for step in self._steps:
            step(renderer, context := renderer.new_gc(), scale)
            context.restore()
