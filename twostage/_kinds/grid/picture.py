"""The picture of a grid layout: the cells, the departments, and which flows cross a shared wall."""

from twostage._core.checks import pair_totals
from twostage._core.drawing import Drawing, Line, ranks
from twostage._core.layout import Layout
from twostage._kinds.grid.checker import contacts
from twostage._kinds.grid.problem import GridProblem


def draw(problem: GridProblem, layout: Layout) -> Drawing:
    drawing, width, height = Drawing(), problem.grid.width, problem.grid.height
    drawing.add_departments(layout, ranks(tile.name for tile in problem.departments))
    drawing.add(Line("grid", [(x, 0), (x, height)]) for x in range(1, width))
    drawing.add(Line("grid", [(0, y), (width, y)]) for y in range(1, height))
    drawing.add_floor(width, height)
    centres = {p.name: p.centre for p in layout}
    touching = {frozenset((a.name, b.name)) for a, b in contacts(layout)}
    flows = [f for f in pair_totals(problem.flows) if f.source in centres and f.target in centres]
    met = [flow for flow in flows if frozenset(flow[:2]) in touching]
    missed = [[centres[a], centres[b]] for a, b, _ in flows if frozenset((a, b)) not in touching]
    drawing.add_flows(met, centres, "flow between neighbours")
    drawing.add((Line("other flow", ends) for ends in missed), "other flow")
    return drawing
