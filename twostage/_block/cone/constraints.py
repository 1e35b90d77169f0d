"""The convex constraints that the cone program and the mixed-integer model share.

`centres` and `sizes` are CVXPY expressions with a row for each movable department.
"""

from typing import Any

import cvxpy as cp
import numpy as np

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
