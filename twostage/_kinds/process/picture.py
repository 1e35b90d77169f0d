"""The picture of a process layout: each machine inside its department."""

from collections.abc import Iterator

from twostage._core.checks import pair_totals
from twostage._core.drawing import Drawing, Region, ranks
from twostage._core.layout import Layout, Placement
from twostage._kinds.process.checker import Bay, bays_of, centroid, slots
from twostage._kinds.process.problem import ProcessProblem, Shop


def draw(problem: ProcessProblem, layout: Layout) -> Drawing:
    """A rectangle that its machines do not make up stays empty."""
    drawing, floor, centres = Drawing(), problem.floor, {}
    drawing.add_departments(layout, ranks(shop.name for shop in problem.departments))
    drawing.add_floor(floor.width, floor.height)
    margin = 0.006 * max(floor.width, floor.height)
    for shop in problem.departments:
        if bays := bays_of(shop, layout, floor.slack):
            centres[shop.name] = centroid(bays)
            machines = (m for bay in bays for m in _machines(shop, bay, floor.slack, margin))
            drawing.add((Region("machine", [machine]) for machine in machines), "machine")
    drawing.add_flows(pair_totals(problem.flows), centres, "flow between centroids")
    return drawing


def _machines(shop: Shop, bay: Bay, slack: float, margin: float) -> Iterator[Placement]:
    """The machines of one rectangle, row by row, each drawn a little smaller than its place."""
    if grid := slots(shop, bay, slack):
        box, (columns, rows) = bay.box, grid
        width, height = box.width / columns, box.height / rows
        margin = min(margin, 0.15 * width, 0.15 * height)
        for row, column in (divmod(number, columns) for number in range(bay.machines)):
            x, y = box.x + column * width + margin, box.y + row * height + margin
            yield Placement(shop.name, x, y, width - 2 * margin, height - 2 * margin)
