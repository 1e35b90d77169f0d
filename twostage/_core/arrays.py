"""Names for the types of NumPy arrays, and for the directions of a rectangle's edges."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

OUTWARD = np.array([-1, -1, 1, 1])
"""The direction in which the left, bottom, right and top edge move when a rectangle grows."""
