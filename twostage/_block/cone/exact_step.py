"""One Newton step of `exact.py`: a quadratic program. It loads the solver, which few need."""

import numpy as np

from twostage._block.cone.builder import ConeProgram, joined
from twostage._block.cone.margins import Margins, bound_margins, relation_margins, rule_margins
from twostage._block.model.instance import Instance
from twostage._block.relations.boxes import close_pairs, gaps, relate
from twostage._core.arrays import Floats

_REACH = 1e4  # the furthest that a step may close a gap, in units of the error
_PRICE = 1e5  # of a constraint that stays broken, beside the squared movement
_RIGID = 1e-11  # a department whose sides may change by less has a given size


def newton_step(instance: Instance, boxes: Floats, error: float, deadline: float) -> Floats | None:
    """Shift each box, and widen it by a factor exp(stretch) at constant area."""
    n, program = instance.movable, ConeProgram()
    centres, sizes = np.hsplit(boxes[:n], 2)
    play = np.log(sizes / instance.least_sizes(boxes))  # how far each side may shrink
    soft = play.sum(axis=1, keepdims=True) > _RIGID
    shift, stretch = program.variables(n, 2), program.variables(n, 1)
    program.minimise_squares(joined([shift, stretch], axis=1))
    stretches = joined([stretch, -stretch], axis=1)  # of the width and the height
    program.keep(np.where(soft, np.minimum(play / error, _REACH), 1) + stretches)
    change = joined([joined([shift, sizes * soft * stretches], axis=1), 0 * instance.anchored])

    def prefer(margins: Margins, price: Floats | float = _PRICE) -> None:
        """Ask for those of the margins that are within reach."""
        now = margins.at(boxes)
        near = now < _REACH * error
        prices = np.broadcast_to(price, len(now))[near]
        program.prefer((margins.change(change) + now / error)[near], prices)

    prefer(bound_margins(instance))
    prefer(rule_margins(instance, boxes))
    # Beyond a mean side, the pairs would be many and none would come to touch.
    pairs = close_pairs(instance, boxes, min(_REACH * error, 1))
    # Boxes that meet at a corner give way first, since the next step can use the other axis.
    at_corner = gaps(instance, boxes, pairs).min(axis=1) >= -2 * error
    apart = relation_margins(instance, relate(instance, boxes, pairs))
    prefer(apart, np.where(at_corner, _PRICE / 10, _PRICE))
    if not program.solve(deadline):
        return None
    factors = np.exp(error * program.value(stretches) * soft)
    return instance.shaped(np.hstack([centres + error * program.value(shift), sizes * factors]))
