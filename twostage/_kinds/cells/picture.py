"""The picture of a cell layout: the cells with their entries, and the track or the flows."""

from contextlib import suppress
from functools import partial

from twostage._core.checks import pair_totals
from twostage._core.drawing import Drawing, Line, Marker, ranks
from twostage._core.errors import InputError
from twostage._core.layout import Layout, Placement
from twostage._core.rectangles import corners
from twostage._kinds.cells.checker import entry_sides, towards_entry, track_of
from twostage._kinds.cells.problem import SIDES, CellProblem


def draw(problem: CellProblem, layout: Layout) -> Drawing:
    """What a faulty layout lacks is left out."""
    drawing, name_boxes, entries, pickups = Drawing(), {}, {}, {}
    with suppress(InputError, KeyError):
        sides = entry_sides(problem, layout)
        for cell in problem.cells:
            at = partial(towards_entry, layout[cell.name], sides[cell.name])
            entries[cell.name], pickups[cell.name] = at(cell.depth / 2), at(cell.reach)
            name_boxes[cell.name] = _back_half(layout[cell.name], sides[cell.name])
            inner = at(min(cell.reach, 0.3 * cell.depth))  # far enough to show whose entry it is
            drawing.add([Line("way in", [entries[cell.name], inner])])
    drawing.add_departments(layout, ranks(problem.names), name_boxes=name_boxes)
    try:
        ring = corners(track_of(layout))
        drawing.add([Line("track", [*ring, ring[0]])], "track")
    except InputError:
        drawing.add_flows(pair_totals(problem.flows), pickups, "flow")
    for tag, spots in (("entry", entries), ("pick-up point", pickups)):
        drawing.add((Marker(tag, spot) for spot in spots.values()), tag)
    return drawing


def _back_half(box: Placement, side: str) -> Placement:
    """Where a name is clear of the pick-up point."""
    dx, dy = SIDES[side]
    width, height = box.width / (1 + abs(dx)), box.height / (1 + abs(dy))
    return Placement(box.name, box.x + width * (dx < 0), box.y + height * (dy < 0), width, height)
