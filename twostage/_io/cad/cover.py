"""Rectangles that cover a polygon: exactly if its corners are square, and else with steps."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from twostage._core.errors import InputError
from twostage._core.rectangles import Rect
from twostage._io.cad.outlines import NOISE, polygons_in

STEP = 1 / 32
"""The depth of a step along a slanted edge, as a share of the floor's longer side."""
SAG = 1e-3
"""More than a curve strays from its chords, as a share of its size."""
MAX_CELLS = 1_000_000


def cover(polygon: Any, size: float) -> tuple[list[Rect], bool]:
    """Disjoint rectangles around a polygon on a floor of this size, and whether it is exact."""
    noise, step, bounds = NOISE * size, STEP * size, np.reshape(polygon.bounds, (2, 2))
    whole = Rect(*bounds[0].tolist(), *(bounds[1] - bounds[0]).tolist())
    rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(polygons_in(polygon))]
    edges = np.concatenate([np.stack([ring[:-1], ring[1:]], axis=1) for ring in rings])
    steps = [box for ring in rings for box in _steps(ring, step, noise)]
    if whole.width * whole.height - polygon.area <= (step**2 if steps else noise * size):
        return [whole], not steps
    boxes = np.clip(np.reshape(steps, (-1, 2, 2)), *bounds)
    square = edges[np.ptp(edges, axis=1).min(axis=1) <= noise]
    xs, ys = (_cuts(np.concatenate([boxes, square])[:, :, axis], noise) for axis in (0, 1))
    if len(xs) * len(ys) > MAX_CELLS:
        raise InputError(f"an outline of {len(edges):,} edges is too intricate; simplify it")
    x, y = (xs[1:] + xs[:-1]) / 2, (ys[1:] + ys[:-1]) / 2
    shapely.prepare(polygon)
    cells = shapely.contains_xy(polygon, x[:, None], y[None, :])
    for (left, bottom), (right, top) in boxes:
        cells[np.ix_((left < x) & (x < right), (bottom < y) & (y < top))] = True
    upright = list(_strips(cells, xs.tolist(), ys.tolist()))
    level = [Rect(r.y, r.x, r.height, r.width) for r in _strips(cells.T, ys.tolist(), xs.tolist())]
    return min(upright, level, key=len), not steps


def _steps(ring: np.ndarray, step: float, noise: float) -> Iterator[np.ndarray]:
    """Boxes around the slanted edges of a ring, as their lower left and upper right corners."""
    slanted = np.abs(np.diff(ring, axis=0)).min(axis=1) > noise
    for first, last in _runs(slanted):
        chain = ring[first : last + 1]
        margin = SAG * np.ptp(chain, axis=0).max() if len(chain) > 3 else 0.0
        points = [chain[0]]
        for start, end in pairwise(chain):
            count = int(np.ceil(np.abs(end - start).min() / step))
            points += list(np.linspace(start, end, count + 1)[1:])
        low = high = points[0]
        for before, point in pairwise(points):
            if (np.maximum(high, point) - np.minimum(low, point)).min() > step + noise:
                yield np.array([low - margin, high + margin])
                low = high = before
            low, high = np.minimum(low, point), np.maximum(high, point)
        yield np.array([low - margin, high + margin])


def _runs(flags: np.ndarray) -> list[tuple[int, int]]:
    """Where each stretch of true values begins, and where it is over."""
    changes = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(zip(changes[::2], changes[1::2], strict=True))


def _cuts(values: np.ndarray, noise: float) -> np.ndarray:
    values = np.unique(values)
    return values[np.diff(values, prepend=-np.inf) > noise]


def _strips(cells: np.ndarray, xs: list[float], ys: list[float]) -> Iterator[Rect]:
    """The true cells as rectangles: each run in a column, as far as the next columns repeat it."""
    since: dict[tuple[int, int], float] = {}
    for x, runs in zip(xs, [*map(_runs, cells), []], strict=False):
        kept = {run: since.pop(run, x) for run in runs}
        for (low, high), left in since.items():
            yield Rect(left, ys[low], x - left, ys[high] - ys[low])
        since = kept
