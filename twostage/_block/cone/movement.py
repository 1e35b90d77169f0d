"""How far boxes are from where they stood: what the cone programs minimise in order to tidy."""

from typing import Any

import cvxpy as cp
import numpy as np

from twostage._core.arrays import Floats


def movement(boxes: Floats, home: Floats) -> float:
    """The shifts of the centres and the changes of the sides, added up over the rows of `home`."""
    return float(np.abs(boxes[: len(home)] - home).sum())


def movement_objective(centres: Any, sizes: Any, home: Floats) -> cp.Expression:
    """`movement`, for CVXPY expressions with a row for each movable department."""
    return cp.sum(cp.abs(cp.hstack([centres, sizes]) - home))
