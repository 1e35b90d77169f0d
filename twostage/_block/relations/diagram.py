"""The drawing of a first stage: circles, with their Delaunay and Voronoi diagrams."""

import numpy as np

from twostage._block.model.problem import Problem
from twostage._block.picture.layout import add_site, fixed_tags
from twostage._block.relations.delaunay import neighbours, voronoi_edges
from twostage._core.circles import Circles
from twostage._core.drawing import Drawing, Ellipse, Label, Line
from twostage._core.errors import InputError
from twostage._core.rectangles import Rect
from twostage._core.text import figure


def diagram(problem: Problem, circles: Circles) -> Drawing:
    """A named circle or ellipse for each department, and both diagrams of their centres."""
    count = len(problem.departments)
    if len(circles.centres) != count:
        raise InputError(f"there are {len(circles.centres)} circles for {count} departments")
    drawing, tags = Drawing(), fixed_tags(problem)
    centres, radii = np.array(circles.centres), np.abs(circles.radii)
    for rank, department in enumerate(problem.departments):
        tag, name = tags.get(department.name, "department"), department.name
        drawing.add([Ellipse(tag, circles.centres[rank], tuple(radii[rank]), colour=rank)])
        if (half := radii[rank] * (0.95, 0.7)).all():
            box = Rect(*centres[rank] - half, *2 * half)
            drawing.add([Label(tag, box, name=name, colour=rank)])
    cells = voronoi_edges(centres, problem.floor.width, problem.floor.height)
    for tag, segments in (("Delaunay", centres[neighbours(centres)]), ("Voronoi", cells)):
        drawing.add((Line(tag, segment) for segment in segments.tolist()), tag)
    add_site(drawing, problem)
    return drawing


def caption(circles: Circles) -> str:
    """The model's name, and the α and K that it ran with."""
    values = ((sign, circles.parameters.get(key)) for key, sign in (("alpha", "α"), ("k", "K")))
    shown = [f"{sign} = {figure(v, 3)}" for sign, v in values if isinstance(v, int | float)]
    return ", ".join([circles.model or "circles", *shown])
