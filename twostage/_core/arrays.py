"""Names for the types of NumPy arrays, and for the directions of a rectangle's edges."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from twostage._core.rectangles import Rectangle

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

OUTWARD = np.array([-1, -1, 1, 1])
"""The direction in which the left, bottom, right and top edge move when a rectangle grows."""


def edge_rows(rectangles: Iterable[Rectangle]) -> Floats:
    """A row (left, bottom, right, top) for each."""
    return np.reshape([(r.x, r.y, r.x + r.width, r.y + r.height) for r in rectangles], (-1, 4))
