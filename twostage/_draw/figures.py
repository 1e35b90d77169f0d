"""Whole figures, cropped to their contents, and their bytes."""

import io
import math
import zlib
from collections.abc import Sequence
from typing import Any

from twostage._draw.matplotlib_setup import own_style

# isort: split
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.text import Annotation

from twostage._block.model.problem import Problem
from twostage._block.picture.as_read import as_read
from twostage._core.layout import Layout
from twostage._core.problem import AnyProblem
from twostage._core.text import shortened
from twostage._draw.axes import render
from twostage._draw.fonts import no_glyph_warnings
from twostage._draw.names import literal
from twostage._draw.styles import FLOW_TAGS
from twostage._kinds import kind_of

DPI = 200

_SAVING: Any = {"svg.fonttype": "none", "svg.hashsalt": "twostage", "pdf.fonttype": 42}
_OPTIONS: dict[str, dict[str, Any]] = {
    "png": {"pil_kwargs": {"compress_type": zlib.Z_RLE}},
    "svg": {"metadata": {"Date": None}},
    "pdf": {"metadata": {"CreationDate": None}},
}


class _Figure(Figure):
    def draw(self, renderer: Any) -> None:
        with own_style(), no_glyph_warnings():
            super().draw(renderer)


def new_figure(width: float = 6.4, height: float = 4.2, *, layout: Any = "none") -> Figure:
    """An empty figure, in inches, that pyplot does not know of; `layout` as in Matplotlib."""
    figure = _Figure(figsize=(width, height), dpi=DPI, layout=layout)
    FigureCanvasAgg(figure)
    return figure


def figure_bytes(figure: Figure, form: str) -> bytes:
    """The figure as ``"png"``, ``"svg"`` or ``"pdf"``, with no date in it and its text as text."""
    content = io.BytesIO()
    with own_style(_SAVING):
        figure.savefig(content, format=form, dpi=DPI, **_OPTIONS[form])
    return content.getvalue()


def pdf_bytes(pages: Sequence[Figure]) -> bytes:
    content = io.BytesIO()
    with own_style(_SAVING), PdfPages(content, **_OPTIONS["pdf"]) as file:
        for page in pages:
            file.savefig(page)
    return content.getvalue()


def set_title(ax: Axes, title: str) -> None:
    """A title of literal text, clear of any name written above the top wall."""
    text = "\n".join(shortened(line, 90) for line in title.split("\n"))
    crowded = any(isinstance(note, Annotation) and note.xyann[1] > 0 for note in ax.texts)
    ax.set_title(text, fontsize=10, y=1, pad=16 if crowded else 6, **literal(text))


@own_style()
def side_by_side(
    problem: AnyProblem, panels: Sequence[tuple[str, Layout | None]], flows: bool = True
) -> Figure:
    """One picture for each (title, layout), in rows of up to three; None leaves a blank."""
    figure = new_figure()
    for title, layout in panels:
        ax = figure.add_axes((0, 0, 1, 1))
        if layout is None:
            ax.set_axis_off()
            ax.text(0.5, 0.5, "no layout", ha="center", va="center", color="grey")
        else:
            render(
                kind_of(problem).drawing(problem, layout).without(() if flows else FLOW_TAGS), ax
            )
        set_title(ax, title)
    most = max((len(layout or ()) for _, layout in panels), default=0)
    storeyed = any(layout.has_levels for _, layout in panels if layout)
    arrange(figure, inches_for(most) * (1.3 if storeyed else 1) * (1 if len(panels) == 1 else 0.75))
    return figure


@own_style()
def as_read_picture(problem: AnyProblem) -> Figure | None:
    """What was read from a CAD drawing, under its own lines; None if there was none."""
    if not isinstance(problem, Problem) or not (drawing := as_read(problem)):
        return None
    figure, floor = new_figure(), problem.floor
    render(drawing, ax := figure.add_axes((0, 0, 1, 1)))
    sides = f"{floor.width:.4g} x {floor.height:.4g} {problem.unit or ''}".strip()
    set_title(ax, f"As read: a floor of {sides}. White is free floor.")
    arrange(figure, 7.5)
    return figure


def inches_for(departments: int) -> float:
    """The side of a square picture in which so many names can be read."""
    return min(max(5.0, 0.62 * math.sqrt(departments)), 7.5)


def arrange(figure: Figure, side: float) -> None:
    """Put the axes in rows, each about `side` inches square in area, and crop the figure."""
    axes = figure.axes
    drawn = [ax for ax in axes if ax.get_aspect() == 1] or axes
    shape = min(max(max(ax.get_data_ratio() for ax in drawn), 0.02), 50)
    size = side * np.array([shape**-0.5, shape**0.5])
    size *= min(1, 1.8 * side / max(size))
    figure.set_size_inches(*size)
    before, after = np.zeros(2), np.zeros(2)
    for ax in axes:
        ax.set_position((0, 0, 1, 1))
        with no_glyph_warnings():
            box = ax.get_tightbbox() or ax.bbox
        before = np.maximum(before, -np.divide(box.min, figure.dpi))
        after = np.maximum(after, np.divide(box.max, figure.dpi) - size)
    margin = 0.08 if len(axes) == 1 else 0.14
    cell = before + size + after + 2 * margin
    columns = 2 if len(axes) == 4 else min(len(axes), 3)
    rows = math.ceil(len(axes) / columns)
    whole = cell * (columns, rows)
    figure.set_size_inches(*whole)
    for index, ax in enumerate(axes):
        corner = cell * (index % columns, rows - 1 - index // columns) + before + margin
        ax.set_position((*corner / whole, *size / whole))  # type: ignore[arg-type]
