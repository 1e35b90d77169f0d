"""What a planner would have to redraw on one level: its jogs, and its floor in slivers.

A *sliver* is free floor that no square of the aisle's width can cover. A *jog* is a straight
stretch of the edge between departments and free floor that is shorter than that width.
"""

from typing import NamedTuple

import numpy as np
import shapely

from twostage._block.picture.aisles import wide_part
from twostage._core.arrays import Floats

SAME = 1e-5
"""In mean sides: edges so close are one line."""


class Neatness(NamedTuple):
    """`jogs` has a row (left, bottom, right, top) for each. `slivers` is their area."""

    jogs: Floats
    slivers: float


def neatness(floor: Floats, departments: Floats, zones: Floats, width: float) -> Neatness:
    """Departments and zones are rows (left, bottom, right, top)."""
    solids = np.vstack([departments, zones])
    for axis in range(2):
        solids[:, axis::2] = _merged(solids[:, axis::2], floor[axis])
    free = shapely.difference(shapely.box(0, 0, *floor), shapely.union_all(shapely.box(*solids.T)))
    rings = shapely.get_rings(shapely.get_parts(shapely.simplify(free, 0)))
    points, ring = shapely.get_coordinates(rings, return_index=True)
    low, high = np.minimum(points[:-1], points[1:]), np.maximum(points[:-1], points[1:])
    short = np.hstack([low, high])[(np.diff(ring) == 0) & ((high - low).sum(axis=1) < width - SAME)]
    middles, own = (short[:, None, :2] + short[:, None, 2:]) / 2, solids[: len(departments)]
    on_one = ((own[:, :2] <= middles) & (middles <= own[:, 2:])).all(axis=2).any(axis=1)
    usable = wide_part(free, 0.998 * width)  # GEOS may lose a strip of exactly that width
    return Neatness(short[on_one], free.area - usable.area)


def _merged(values: Floats, wall: float) -> Floats:
    """Each of a run of values that are the `SAME` becomes its first, or else the wall's place."""
    lines = np.unique(np.r_[0, values.ravel()].clip(0, wall))
    lines = lines[np.diff(lines, prepend=-np.inf) > SAME]
    merged = lines[np.searchsorted(lines, values.clip(0, wall), side="right") - 1]
    return np.where(merged > wall - SAME, wall, merged)
