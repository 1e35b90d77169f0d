"""The checker for process layouts. It shares no code with the models."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple

from twostage._core.checks import adjacent, name_violations, packing_violations, pair_totals
from twostage._core.edist import expected_distance
from twostage._core.evaluation import Evaluation, FlowCost
from twostage._core.layout import Layout, Placement
from twostage._core.rectangles import TOLERANCE, axis_gaps
from twostage._kinds.process.problem import ProcessProblem, Shop


class Bay(NamedTuple):
    """One rectangle of a department, and how many machines stand in it."""

    box: Placement
    machines: int


def check(problem: ProcessProblem, layout: Layout, method: str) -> Evaluation:
    """The cost of a layout and every rule it breaks; only ``milp-lt`` allows two rectangles."""
    if violations := name_violations([d.name for d in problem.departments], layout, most=2):
        return Evaluation(math.inf, tuple(violations))
    slack = problem.floor.slack
    bays = {shop.name: bays_of(shop, layout, slack) for shop in problem.departments}
    flows, edist = [], 0.0
    for a, b, weight in pair_totals(problem.flows):
        steps = zip(centroid(bays[a]), centroid(bays[b]), strict=True)
        pairs = [(p.box, q.box) for p, q in product(bays[a], bays[b])]
        touch = any(adjacent(p, q, slack) for p, q in pairs)
        flows.append(FlowCost(a, b, weight, sum(abs(s - t) for s, t in steps), touch))
        shares = [p.width * p.height * q.width * q.height for p, q in pairs]
        expected = (s * expected_distance(*pair) for s, pair in zip(shares, pairs, strict=True))
        edist += weight * sum(expected) / sum(shares)
    violations = [
        f"{shop.name!r} {violation}"
        for shop in problem.departments
        for violation in _shape_violations(problem, shop, bays[shop.name], method)
    ]
    violations += packing_violations(layout.placements, problem.floor)
    cost = math.fsum(flow.cost for flow in flows)
    return Evaluation(cost, tuple(violations), tuple(flows), {"edist": edist})


def bays_of(shop: Shop, layout: Layout, slack: float) -> list[Bay]:
    """A department's rectangles with their machine counts.

    The counts are the layout's ``details["machines"]`` if they add up. Otherwise they are the
    split that suits both rectangles and is nearest to their areas.
    """
    boxes, total = [p for p in layout if p.name == shop.name], shop.machines
    if len(boxes) != 2:
        return [Bay(box, total) for box in boxes]
    splits = [(k, total - k) for k in range(1, total)] or [(1, 0)]
    table = layout.details.get("machines")
    given = table.get(shop.name) if isinstance(table, Mapping) else None
    first, second = (box.width * box.height for box in boxes)

    def doubt(split: tuple[int, int]) -> tuple[bool, int, float]:
        misfits = sum(not slots(shop, bay, slack) for bay in map(Bay, boxes, split))
        return split != given, misfits, abs(split[0] / total - first / (first + second))

    return list(map(Bay, boxes, min(splits, key=doubt)))


def slots(shop: Shop, bay: Bay, slack: float) -> tuple[int, int] | None:
    """The columns and rows of machines that make up a rectangle, if it is a configuration."""
    size = shop.machine_width, shop.machine_height
    for width, height in (size, size[::-1]):
        columns = round(bay.box.width / width)
        if 1 <= columns <= bay.machines:
            rows = math.ceil(bay.machines / columns)
            errors = columns * width - bay.box.width, rows * height - bay.box.height
            if max(map(abs, errors)) <= slack:
                return columns, rows
    return None


def centroid(bays: Sequence[Bay]) -> tuple[float, float]:
    """The rectangles' centres, weighted by their machines."""
    total = sum(bay.machines for bay in bays)
    x, y = (sum(bay.machines * bay.box.centre[axis] for bay in bays) / total for axis in (0, 1))
    return x, y


def _shape_violations(
    problem: ProcessProblem, shop: Shop, bays: Sequence[Bay], method: str
) -> Iterator[str]:
    slack, boxes = problem.floor.slack, [bay.box for bay in bays]
    for bay in bays:
        if not (grid := slots(shop, bay, slack)):
            yield (
                f"has a rectangle of {bay.box.width:.8g} x {bay.box.height:.8g}, which is not rows "
                f"of {bay.machines} machines of {shop.machine_width:g} x {shop.machine_height:g}"
            )
        elif method == "milp-lt" and len(bays) == 1 and math.prod(grid) > shop.machines:
            yield "is one rectangle with empty places; milp-lt needs it as two, for its centroid"
    if len(bays) == 2 and method != "milp-lt":
        yield "has two rectangles, which only the method milp-lt allows"
    elif len(bays) == 2 and not _joined(boxes[0], boxes[1], slack):
        yield "is no L or T: no side of one rectangle lies wholly against the other"
    if shop.machines == 1:
        return
    width = max(b.x + b.width for b in boxes) - min(b.x for b in boxes)
    height = max(b.y + b.height for b in boxes) - min(b.y for b in boxes)
    aspect, factor = max(width / height, height / width), (width + height) / 2 / shop.area**0.5
    if aspect > (problem.max_aspect or math.inf) * (1 + TOLERANCE):
        yield f"has aspect ratio {aspect:.8g}, above {problem.max_aspect:g}"
    if method == "milp-lt" and factor > (problem.perimeter_factor or math.inf) * (1 + TOLERANCE):
        yield f"has perimeter factor {factor:.8g}, above {problem.perimeter_factor:g}"


def _joined(a: Placement, b: Placement, slack: float) -> bool:
    """Definition 2: they touch along one axis, and one lies within the other along the second."""
    (gap_x, gap_y), width, height = axis_gaps(a, b), min(a.width, b.width), min(a.height, b.height)
    beside = abs(gap_x) <= slack and gap_y <= slack - height
    stacked = abs(gap_y) <= slack and gap_x <= slack - width
    return beside or stacked
