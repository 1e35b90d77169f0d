"""From a drawing's coordinates to those of the floor."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from twostage._core.rectangles import Floor, Rect
from twostage._io.cad.outlines import NOISE, turned


class Axes:
    """The floor's axes on each level.

    Parameters
    ----------
    corners
        The lower left corner of each level, in the drawing's axes turned by `angle`.
    sides
        The floor's width and height, in the drawing's units.
    exact
        Whether the drawing has all the digits, as our own has.
    """

    def __init__(
        self, angle: float, corners: np.ndarray, sides: Sequence[float], scale: float, exact: bool
    ) -> None:
        self.angle, self.corners, self.scale = angle, corners, scale
        self.sides = np.array(sides) / scale
        self.size = float(self.sides.max())
        error = max(1e-13 * self.size, 4 * math.ulp(np.abs(corners).max()) / scale)
        self._digits = -math.ceil(math.log10(error))
        self._round_digits = 4 - math.floor(math.log10(self.size))
        self._noise = error if exact else NOISE * self.size
        self.floor = Floor(*map(self.tidy, self.sides))

    def tidy(self, value: float) -> float:
        """A length without the noise of the conversion: 0.4, not 0.39999999991."""
        short = round(float(value), self._round_digits)
        return (
            short if abs(short - value) <= self._noise else round(float(value), self._digits)
        ) + 0.0

    def tidy_rect(self, box: Rect) -> Rect:
        return Rect(*map(self.tidy, box))

    def place(self, geometry: Any, is_turned: bool = False) -> tuple[int, Any]:
        """The level that a geometry is drawn on or nearest to, and the geometry on that floor."""
        if not is_turned:
            geometry = shapely.transform(geometry, lambda points: turned(points, self.angle))
        middle = np.reshape(geometry.bounds, (2, 2)).mean(axis=0)
        beyond = np.abs((middle - self.corners) / self.scale - self.sides / 2) - self.sides / 2
        level = int(beyond.max(axis=1).argmin())
        corner = self.corners[level]
        placed = shapely.transform(geometry, lambda points: (points - corner) / self.scale)
        if placed.geom_type == "Polygon" and not placed.is_valid:  # rounding has crossed a sliver
            placed = shapely.make_valid(placed, method="structure")
        return level, placed

    @property
    def outline(self) -> Any:
        return shapely.box(0, 0, *self.sides)


def box_of(geometry: Any) -> Rect:
    left, bottom, right, top = geometry.bounds
    return Rect(left, bottom, right - left, top - bottom)
