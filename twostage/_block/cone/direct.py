"""The second stage without CVXPY. A test holds it against the program in `published.py`."""

from collections.abc import Callable

import numpy as np

from twostage._block.cone.builder import Affine, ConeProgram, joined
from twostage._block.cone.margins import bound_margins, relation_margins, rule_margins
from twostage._block.model.instance import Instance
from twostage._core.arrays import Bools, Floats, Ints

SLACK_PRICE = 2000.0
"""The cost of a unit of overlap, far above what any relation is worth to the flows."""

Solve = Callable[[Floats | None, float], tuple[Floats, Floats, Floats] | None]
"""From prices on the sizes and a deadline to the movable boxes, not yet cut to size, and each
relation's slack and dual price. None if the solver fails or time is up."""


def direct_program(
    instance: Instance, guide: Floats, relations: Ints, settled: Bools, home: Floats | None
) -> Solve:
    n, program = instance.movable, ConeProgram()
    boxes = ruled_boxes(program, instance, guide, SLACK_PRICE)
    program.keep(boxes[:n, 2:] - instance.least_sizes(guide) * (1 - 1e-9))
    program.keep_areas(boxes[:n, 2:], instance.area)
    slack = program.slack(SLACK_PRICE, len(relations))
    apart = program.keep(relation_margins(instance, relations).at(boxes) + slack)
    (i, j), weights = instance.pairs.T, instance.weights
    steps = boxes[j, :2] - boxes[i, :2] + instance.door_shifts(guide, instance.pairs)
    if home is not None:
        program.minimise(program.magnitudes(boxes[:n] - home))
    elif instance.euclidean:
        program.keep_lengths(steps, lengths := program.variables(len(weights)))
        program.minimise(weights * lengths)
    else:
        signs = np.sign(instance.steps(guide, instance.pairs))
        both = weights[:, None].repeat(2, axis=1)
        program.minimise((both * signs * steps)[settled])
        program.minimise(both[~settled] * program.magnitudes(steps[~settled]))

    def solve(prices: Floats | None, deadline: float) -> tuple[Floats, Floats, Floats] | None:
        if not program.solve(deadline, None if prices is None else prices * boxes[:n, 2:]):
            return None
        return program.value(boxes[:n]), program.value(slack).clip(0), program.prices[apart]

    return solve


def ruled_boxes(program: ConeProgram, instance: Instance, guide: Floats, price: float) -> Affine:
    """The boxes of all nodes, within the walls and the edge bounds.

    The other rules may yield at a price. Of each choice, the option nearest to `guide` is kept.
    """
    boxes = joined([program.variables(instance.movable, 4), instance.anchored])
    program.keep(bound_margins(instance).at(boxes))
    conditions = instance.conditions
    if instance.has_rules:
        program.prefer(rule_margins(instance, guide).at(boxes), price)
    if instance.euclidean and len(conditions.trip_pairs) and program.takes_cones:
        i, j = conditions.trip_pairs.T
        most = conditions.most_trips + program.slack(price, len(i))
        shifts = instance.door_shifts(guide, conditions.trip_pairs)
        program.keep_lengths(boxes[j, :2] - boxes[i, :2] + shifts, most)
    return boxes
