"""Seeded generators of large block-layout problems."""

import math

import numpy as np
from scipy.spatial import KDTree

from twostage._block.model.parts import Department
from twostage._block.model.problem import Problem
from twostage._core.problem import Flow
from twostage._core.rectangles import Floor

_SPARE = 1.1
_SHOP_SIZE = 20


def shuffled_grid(
    rows: int, columns: int, uneven: bool = False, seed: int = 0
) -> tuple[Problem, float]:
    """Unit squares with flows between grid neighbours, in random order; and the optimal cost.

    No two unit squares are closer than 1, and in the grid every flow has that length. So the
    optimum is the sum of the flows: 1 each, or from 1 to 10 if `uneven`. Each side of the floor
    is 10% longer than the grid's.
    """
    rng = np.random.default_rng(seed)
    grid = rng.permutation(rows * columns).reshape(rows, columns)
    sources = np.concatenate([grid[:, :-1].ravel(), grid[:-1].ravel()])
    targets = np.concatenate([grid[:, 1:].ravel(), grid[1:].ravel()])
    weights = rng.integers(1, 11 if uneven else 2, len(sources))
    problem = Problem(
        Floor(_SPARE * columns, _SPARE * rows),
        [Department(_name(i), width=1, height=1) for i in range(grid.size)],
        _flows(np.column_stack([sources, targets]), weights),
        name=f"grid{rows}x{columns}_{'uneven' if uneven else 'even'}",
        source=f"generated with seed {seed}",
    )
    return problem, float(weights.sum())


def sparse_plant(n: int, fill: float = 1.0, seed: int = 0) -> Problem:
    """Departments with areas from 1 to 10 and aspect limit 4, on a 3:2 floor that they `fill`.

    They form shops of about 20. A heavy flow runs along a route through each shop, with as many
    lighter ones across it; weak flows join each shop to three others that lie near it on a
    hidden map. That makes about 2.3 flows a department.
    """
    rng = np.random.default_rng(seed)
    areas = np.round(10 ** rng.random(n), 2)
    shops = np.array_split(rng.permutation(n), max(round(n / _SHOP_SIZE), 1))
    hidden = rng.random((len(shops), 2))
    _, nearest = KDTree(hidden).query(hidden, k=[2, 3, 4])
    pairs, weights = [], []
    for shop, others in zip(shops, nearest, strict=True):
        pairs += [np.column_stack([shop[:-1], shop[1:]]), rng.choice(shop, (len(shop), 2))]
        weights += [rng.integers(10, 51, len(shop) - 1), rng.integers(1, 21, len(shop))]
        for other in others[others < len(shops)]:
            pairs.append(np.column_stack([rng.choice(shop, 2), rng.choice(shops[other], 2)]))
            weights.append(rng.integers(1, 11, 2))
    height = math.sqrt(areas.sum() / fill / 1.5)
    return Problem(
        Floor(1.5 * height, height),
        [Department(_name(i), area, max_aspect=4) for i, area in enumerate(areas)],
        _flows(np.concatenate(pairs), np.concatenate(weights)),
        name=f"plant{n}_{100 * fill:.0f}",
        source=f"generated with seed {seed}",
    )


def _flows(pairs: np.ndarray, weights: np.ndarray) -> list[Flow]:
    """Flows in an order and direction that tell nothing of how they were made."""
    entries = sorted(zip(np.sort(pairs).tolist(), weights.tolist(), strict=True))
    return [Flow(_name(i), _name(j), weight) for (i, j), weight in entries if i != j]


def _name(index: int) -> str:
    return f"D{index + 1}"
