"""`plot_layout` and `plot_circles`, and the figures that are saved and shown for a result."""

import io
from contextlib import nullcontext
from typing import Any

from twostage._draw.matplotlib_setup import own_style

# isort: split
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from twostage._api.load import load, load_layout
from twostage._block.model.checker import check
from twostage._block.model.problem import Problem
from twostage._block.picture.layout import plan
from twostage._core.circles import Circles
from twostage._core.drawing import Drawing
from twostage._core.errors import InputError
from twostage._core.evaluation import Violation
from twostage._core.layout import Layout
from twostage._core.result import Result
from twostage._core.text import figure, shortened
from twostage._draw.axes import render
from twostage._draw.figures import arrange, inches_for, new_figure, set_title, side_by_side
from twostage._draw.proposal import Proposal
from twostage._draw.styles import FLOW_TAGS, STYLES
from twostage._kinds import kind_of


def plot_layout(
    source: Any, layout: Any = None, *, ax: Axes | None = None, flows: bool = True
) -> Axes:
    """Draw a layout to scale, with its names and flows, and return the axes.

    Parameters
    ----------
    source
        A result; or, with `layout`, a problem or one source that `load` takes.
    layout
        A layout, or a file that holds one, to draw instead of the result's own.
    ax
        Where to draw; by default a new pyplot figure.
    flows
        False leaves the flows out.
    """
    if layout is None and not isinstance(source, Result):
        raise InputError("plot_layout needs a result, or a problem and a layout")
    problem = source.problem if isinstance(source, Result) else load(source)
    drawn = load_layout(source if layout is None else layout, problem)
    title = _title(source) if layout is None else ""
    drawing = kind_of(problem).drawing(problem, drawn)
    return _plot(drawing.without(() if flows else FLOW_TAGS), title, len(drawn), ax)


def plot_circles(
    source: Any,
    circles: Circles | None = None,
    *,
    ax: Axes | None = None,
    delaunay: bool = True,
    voronoi: bool = True,
) -> Axes:
    """Draw a first stage's circles with their Delaunay and Voronoi diagrams; return the axes.

    Parameters
    ----------
    source
        A result; or, with `circles`, a problem or one source that `load` takes.
    circles
        The circles to draw instead of the result's own.
    ax
        Where to draw; by default a new pyplot figure.
    delaunay, voronoi
        False leaves that diagram out.
    """
    from twostage._block.relations.diagram import caption, diagram  # loads SciPy

    problem = source.problem if isinstance(source, Result) else load(source)
    circles = circles or (source.circles if isinstance(source, Result) else None)
    if not isinstance(circles, Circles) or not isinstance(problem, Problem):
        raise InputError(f"no circles to draw: no first stage of {problem.name!r} was given")
    title = f"{shortened(problem.name, 40)}: {caption(circles)}"
    hidden = ["Delaunay"] * (not delaunay) + ["Voronoi"] * (not voronoi)
    return _plot(diagram(problem, circles).without(hidden), title, len(circles.centres), ax)


def layout_picture(result: Result, flows: bool = True) -> Figure:
    """The result's layout, as it is saved and as a notebook shows it."""
    return side_by_side(result.problem, [(_title(result), result.layout)], flows)


def notebook_png(result: Result) -> bytes:
    picture = io.BytesIO()
    layout_picture(result).savefig(picture, format="png", dpi=90)
    return picture.getvalue()


@own_style()
def circles_picture(result: Result) -> Figure:
    picture = new_figure()
    _crop(plot_circles(result, ax=picture.add_subplot()), len(result.layout or ()))
    return picture


@own_style()
def moves_picture(result: Result) -> Figure:
    """The baseline with arrows for what moves, beside the proposed one."""
    picture, proposal = new_figure(), Proposal(result)
    for title, drawing in proposal.plans():
        render(drawing, axes := picture.add_axes((0, 0, 1, 1)))
        set_title(axes, title)
    arrange(picture, 0.85 * inches_for(len(result.layout or ())))
    return picture


@own_style()
def not_legal_picture(result: Result) -> Figure:
    """The layout that came nearest to legal, with the departments at fault marked."""
    problem, miss = result.problem, result.measures["not_legal"]
    assert isinstance(problem, Problem)
    layout, picture = Layout.from_dict(miss), new_figure()
    faults = [v for v in check(problem, layout).violations if isinstance(v, Violation)]
    marked = [name for fault in faults if fault.rule != "access" for name in fault.names]
    render(plan(problem, layout, marked), axes := picture.add_subplot())
    lines = [shortened(line, 110) for line in miss["violations"]]
    lines = lines if len(lines) <= 5 else [*lines[:4], f"and {len(lines) - 4} more faults"]
    set_title(axes, "\n".join(["NOT LEGAL. The closest layout found:", *lines]))
    axes.title.set_color(STYLES["breaks a rule"].stroke)
    _crop(axes, len(layout))
    return picture


def _plot(drawing: Drawing, title: str, departments: int, ax: Axes | None) -> Axes:
    """Draw on the user's axes in the user's style, or else on a new figure."""
    with nullcontext() if ax else own_style():
        axes = ax or _pyplot_axes()
        render(drawing, axes)
        if title:
            set_title(axes, title)
        if ax is None:
            _crop(axes, departments)
    return axes


def _title(result: Result) -> str:
    objective = "score" if result.method in kind_of(result.problem).maximised else "cost"
    return f"{shortened(result.problem.name, 40)}: {objective} {figure(result.cost)}"


def _pyplot_axes() -> Axes:
    from matplotlib import pyplot

    return pyplot.figure(layout="none").add_subplot()


def _crop(ax: Axes, departments: int) -> None:
    assert isinstance(ax.figure, Figure)
    arrange(ax.figure, inches_for(departments))
