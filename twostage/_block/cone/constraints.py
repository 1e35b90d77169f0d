"""The CVXPY constraints that the published cone program and the mixed-integer model share.

`centres` and `sizes` are expressions with a row for each movable department.
"""

from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse

from twostage._block.cone.margins import Margins
from twostage._block.model.instance import Instance
from twostage._core.arrays import Floats


def within_bounds(instance: Instance, centres: Any, sizes: Any, floor: Floats) -> list[Any]:
    """Every department is inside the walls, and every bounded edge within its range."""
    constraints = [
        centres >= sizes / 2,
        centres + sizes / 2 <= np.tile(floor, (instance.movable, 1)),
    ]
    if len(instance.conditions.edges):
        at = instance.conditions.edge_positions(centres, sizes)
        low, high = np.clip(instance.conditions.edge_ranges, -1, floor.max() + 1).T
        constraints += [at >= low, at <= high]
    return constraints


def area_cones(sizes: Any, area: Floats) -> Any:
    """w h >= a as a second-order cone."""
    width, height = sizes[:, 0], sizes[:, 1]
    return cp.SOC(width + height, cp.vstack([width - height, 2 * np.sqrt(area)]), axis=0)


def margin_expressions(instance: Instance, margins: Margins, centres: Any, sizes: Any) -> Any:
    count, movable = len(margins.offset), 4 * instance.movable
    entries = margins.factors.ravel(), (np.arange(count).repeat(4), margins.columns.ravel())
    matrix = sparse.csr_array(entries, shape=(count, 4 * instance.size))[:, :movable]
    return matrix @ cp.vec(cp.hstack([centres, sizes]), order="C") + fixed_part(instance, margins)


def fixed_part(instance: Instance, margins: Margins) -> Floats:
    """The margins with all movable boxes at zero."""
    return margins.at(np.vstack([np.zeros((instance.movable, 4)), instance.anchored]))
