"""``drawing.pdf``: a page for each level, to a standard scale on a standard sheet."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from twostage._draw.matplotlib_setup import own_style

# isort: split
from twostage._block.model.poses import has_pose, pose_of
from twostage._block.model.problem import Problem
from twostage._block.picture.dimensions import column_grid, decimals, dimensions
from twostage._block.picture.layout import plan
from twostage._core.drawing import Drawing
from twostage._core.layout import Layout
from twostage._core.rectangles import Rect, gap
from twostage._core.units import IMPERIAL, METRES
from twostage._draw.figures import new_figure, pdf_bytes
from twostage._draw.sheet import panel
from twostage._draw.sheet.level import (
    MARGIN,
    View,
    draw_dimensions,
    draw_grid,
    draw_names,
    draw_shapes,
)
from twostage._draw.sheet.paper import BOLD, Paper

_INCH = 25.4
_ISO = {"A3": (420.0, 297.0), "A2": (594.0, 420.0), "A1": (841.0, 594.0), "A0": (1189.0, 841.0)}
_ANSI = {
    f"ANSI {size}": (width * _INCH, height * _INCH)
    for size, width, height in (("B", 17, 11), ("C", 22, 17), ("D", 34, 22), ("E", 44, 34))
}
_METRIC_SCALES = {
    ratio: f"1:{ratio}" if ratio >= 1 else f"{1 / ratio:g}:1"
    for ratio in sorted([250, *(k * 10**e for e in range(-3, 7) for k in (1, 2, 5))])
}
_IMPERIAL_SCALES = {
    1: "1:1",
    **{12 * feet: f"1\" = {feet}'" for feet in (1, 2)},
    **{12 * part: f'1/{part}" = 1\'-0"' for part in (4, 8, 16)},
    **{12 * feet: f"1\" = {feet}'" for feet in (20, 30, 40, 50, 60, 100, 200, 500, 1000, 5000)},
}
_BORDER = 10.0  # millimetres
_READABLE = 17.0  # the side of a square of the median department's area, in millimetres


class Sheet(NamedTuple):
    """The paper and the scale. `scale` is the millimetres for one of the problem's units."""

    name: str
    size: tuple[float, float]
    scale: float
    scale_name: str

    @property
    def rows(self) -> int:
        """Those that the schedule has room for, below its header and above its total."""
        return int((self.size[1] - 2 * _BORDER - panel.FOOT) / panel.ROW) - 4

    @property
    def room(self) -> Rect:
        """For the floor."""
        side, (width, height) = _BORDER + MARGIN, self.size
        return Rect(side, side, width - 2 * side - panel.WIDTH, height - 2 * side)


def sheet_for(problem: Problem, layout: Layout) -> Sheet:
    """The smallest sheet that holds the schedule and shows the names, at its largest scale."""
    assert problem.unit
    imperial, floor = problem.unit in IMPERIAL, problem.floor
    areas = sorted(p.width * p.height for p in layout)
    rows = max(len(part) for _, part in problem.site.by_level(layout))
    for name, size in (_ANSI if imperial else _ISO).items():
        for ratio, words in (_IMPERIAL_SCALES if imperial else _METRIC_SCALES).items():
            sheet = Sheet(name, size, 1000 * METRES[problem.unit] / ratio, words)
            if sheet.scale <= min(sheet.room.width / floor.width, sheet.room.height / floor.height):
                break
        if rows <= sheet.rows and math.sqrt(areas[len(areas) // 2]) * sheet.scale >= _READABLE:
            break
    return sheet


@own_style()
def drawing_pdf(problem: Problem, layout: Layout, legal: bool) -> bytes:
    """For a problem that has a unit, and a layout that has a cost."""
    sheet, whole, floor = sheet_for(problem, layout), plan(problem, layout), problem.floor
    room, (width, height) = sheet.room, sheet.size
    spare = room.width - sheet.scale * floor.width, room.height - sheet.scale * floor.height
    view = View((room.x + spare[0] / 2, room.y + spare[1] / 2), sheet.scale)
    numbers = {d.name: k for k, d in enumerate(problem.departments, 1)}
    frame = Rect(_BORDER, _BORDER, width - 2 * _BORDER, height - 2 * _BORDER)
    corner, pages = (width - _BORDER - panel.WIDTH, _BORDER), []
    levels = zip(problem.site.by_level(layout), dimensions(problem, layout), strict=True)
    for level, ((site, part), measures) in enumerate(levels):
        paper, drawing = Paper(width, height), _on_level(whole, problem, level)
        draw_shapes(paper, view, drawing)
        draw_grid(paper, view, floor, column_grid(site))
        draw_names(paper, view, drawing, numbers)
        draw_dimensions(paper, view, measures, decimals(problem))
        paper.boxes([frame, side := Rect(*corner, panel.WIDTH, frame.height)], BOLD)
        panel.draw_schedule(paper, side, list(_schedule(problem, part, numbers, sheet.rows)))
        panel.draw_key(paper, *corner, {shape.tag for shape in drawing.shapes})
        panel.draw_scale_bar(paper, *corner, sheet.scale, problem.unit or "")
        panel.draw_title(paper, *corner, problem.name, _entries(problem, sheet, level, legal))
        if not legal:
            paper.text(
                "NOT A LEGAL LAYOUT: do not build", (room.x + room.width / 2, height - 18), 20
            )
        pages.append(new_figure(width / _INCH, height / _INCH))
        pages[-1].add_artist(paper)
    return pdf_bytes(pages)


def _on_level(whole: Drawing, problem: Problem, level: int) -> Drawing:
    """The shapes that are nearest to one level's floor, in its own coordinates."""
    floors = [Rect(*origin, problem.floor.width, problem.floor.height) for origin in whole.origins]

    def is_own(drawing: Drawing) -> bool:
        return min(floors, key=lambda floor: gap(floor, drawing.extent())) is floors[level]

    shapes = [shape for shape in whole.shapes if not floors[1:] or is_own(Drawing([shape]))]
    return Drawing(shapes).moved((-floors[level].x, -floors[level].y))


def _schedule(
    problem: Problem, part: Layout, numbers: Mapping[str, int], most: int
) -> Iterator[list[str]]:
    departments, unit = {d.name: d for d in problem.departments}, problem.unit
    turns, places = any(has_pose(departments[p.name]) for p in part), decimals(problem)
    square = {"mm": "m", "cm": "m", "in": "ft"}.get(unit or "", unit or "m")
    factor = (METRES[unit or "m"] / METRES[square]) ** 2
    yield ["No.", "Department", "x", "y", "Width", "Height", "Listed", "Drawn", *["Turn"] * turns]
    yield ["", "", *[f"{unit}"] * 4, *[f"{square}²"] * 2, *["*: mirrored"] * turns]
    placed = sorted(part, key=lambda p: numbers[p.name])
    areas = [(factor * departments[p.name].footprint, factor * p.width * p.height) for p in placed]
    digits = max(1, 1 - math.floor(math.log10(min(areas, default=[100])[0])))
    for p, both in zip(placed[:most], areas, strict=False):
        turn, mirrored = pose_of(d := departments[p.name], p)
        lengths = [f"{value:z.{places}f}" for value in (p.x, p.y, p.width, p.height)]
        pose = [f"{'*' * mirrored}{turn}°" * has_pose(d)] * turns
        yield [str(numbers[p.name]), p.name, *lengths, *_areas(both, digits), *pose]
    if rest := placed[most:]:
        yield ["", f"and {len(rest):,} more, which layout.xlsx lists", *[""] * (6 + turns)]
    totals = sum(listed for listed, _ in areas), sum(drawn for _, drawn in areas)
    yield ["", "Total", *[""] * 4, *_areas(totals, digits), *[""] * turns]


def _areas(values: tuple[float, float], places: int) -> list[str]:
    return [f"{value:,.{places}f}" for value in values]


def _entries(problem: Problem, sheet: Sheet, level: int, legal: bool) -> dict[str, str]:
    floor, width = problem.floor, problem.aisle_width
    return {
        "Drawing": "Block layout" + f", level {level}" * (problem.levels > 1),
        "Scale": f"{sheet.scale_name} on {sheet.name}",
        "Sheet": f"{level + 1} of {problem.levels}",
        f"Floor, and all dimensions, in {problem.unit}": f"{floor.width:g} × {floor.height:g}",
        "Least aisle width": f"{width:g} {problem.unit}" if width else "no aisles planned",
        "x and y: lower left corners": "from the floor's lower left",
        "Check by twostage": "meets every constraint" if legal else "NOT A LEGAL LAYOUT",
        "Approved by": "",
        "Date": "",
    }
