"""The circle stage for large problems, in time that grows with the flows and not with all pairs.

Distances in the flow graph give a first picture (pivot MDS: Brandes and Pich, 2007). It is turned
so that the flows run along the axes. Then the circles are pulled together by their flows and
spread evenly over the floor in turn, as chip placers do (SimPL: Kim, Lee and Markov, 2012).
"""

import math
import time
from functools import partial

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import cg

from twostage._block.circles.stage import Placed
from twostage._block.model.instance import Instance
from twostage._core.arrays import Floats

_PIVOTS = 100
_ROUNDS = 40
_ALIGNED = 0.25  # from 0 for flows in all directions to 1 for flows along two axes only
_EVEN = 1.0  # centres that spreading moves by less than this are spread already


def place_many(instance: Instance, rng: np.random.Generator, deadline: float = math.inf) -> Placed:
    """Circles that follow the flow graph's shape and cover the floor evenly."""
    sharpness = float(rng.choice([0, 0, 0.5, 1]))
    cost = partial(_cost, instance)
    centres = _turned(instance, _picture(instance, sharpness, rng))
    best = _spread(instance, centres)
    if np.abs(best - centres).sum(axis=1).mean() < _EVEN:
        best = min(best, centres, key=cost)
    for pull in np.geomspace(0.01, 1, _ROUNDS):
        if time.time() > deadline:
            break
        spread = _spread(instance, centres)
        best = min(best, spread, key=cost)
        centres = _pulled(instance, centres, spread, pull)
    radii = np.sqrt(instance.area / math.pi)[:, None].repeat(2, axis=1)
    return Placed(best, radii, "sparse", {"sharpness": sharpness})


def _cost(instance: Instance, centres: Floats) -> float:
    return instance.cost(np.vstack([centres, instance.anchored[:, :2]]))


def _picture(instance: Instance, sharpness: float, rng: np.random.Generator) -> Floats:
    """Points whose distances follow the flow graph, where a larger flow is a shorter edge."""
    n = instance.movable
    sides = np.sqrt(np.concatenate([instance.area, np.ones(len(instance.anchored))]))
    lengths = sides[instance.pairs].mean(axis=1) * instance.weights**-sharpness
    graph = sparse.csr_array((lengths, tuple(instance.pairs.T)), shape=(instance.size,) * 2)
    pivots = rng.permutation(n)[: max(_PIVOTS, min(n, 200_000 // n))]
    distance = csgraph.dijkstra(graph, directed=False, indices=pivots)[:, :n].T
    reached = np.isfinite(distance)
    distance = np.where(reached, distance, max(distance[reached].max(), 1.0))
    squares = distance**2 - (distance**2).mean(axis=0)
    vectors, values, _ = np.linalg.svd(squares - squares.mean(axis=1)[:, None], full_matrices=False)
    points = vectors[:, :2] * np.sqrt(values[:2] / values[0]) + 1e-5 * rng.normal(size=(n, 2))
    return points / points.std()


def _turned(instance: Instance, points: Floats) -> Floats:
    """The cheapest of some turns, among them the one that lays the most flows along the axes."""
    inner = instance.pairs.max(axis=1) < instance.movable
    flat = points @ [1, 1j]
    steps = flat[instance.pairs[inner, 0]] - flat[instance.pairs[inner, 1]]
    bearing = np.exp(4j * np.angle(steps)).sum() / max(len(steps), 1)
    images = [np.exp(-1j * np.angle(bearing) / 4) * flat]
    images += [images[0].conj()] if len(instance.anchored) else []
    step = np.pi / 2 if abs(bearing) > _ALIGNED else np.pi / 4
    turns = np.exp(1j * np.arange(0, np.pi * len(images) - 0.1, step))
    options = [
        np.column_stack([z.real, z.imag]) for image in images for z in turns[:, None] * image
    ]
    ranked = [_ranked(instance, option) for option in options]
    return min(ranked, key=lambda centres: _cost(instance, _spread(instance, centres)))


def _region(instance: Instance) -> Floats:
    """The corners of the part of the floor to cover: all of it, if anything is anchored."""
    scale = 1 if len(instance.anchored) else math.sqrt(instance.area.sum() / instance.floor.prod())
    return instance.floor / 2 * [[1 - scale], [1 + scale]]


def _ranked(instance: Instance, centres: Floats) -> Floats:
    """The centres spread along each axis by itself, which keeps rows and columns straight."""
    low, high = _region(instance)
    order = np.argsort(centres, axis=0)
    area, ranked = instance.area[order], np.empty_like(centres)
    np.put_along_axis(ranked, order, (area.cumsum(axis=0) - area / 2) / area.sum(axis=0), axis=0)
    return low + ranked * (high - low)


def _spread(instance: Instance, centres: Floats) -> Floats:
    """The centres spread evenly, by halving every region's area at once, level by level."""
    ballast, weight = _ballast(instance)
    points, area = np.vstack([centres, ballast]), np.concatenate([instance.area, weight])
    rows = np.arange(len(points))
    low, high = np.repeat(_region(instance)[:, None], len(points), axis=1)
    group = np.zeros(len(points), dtype=np.int64)
    while (count := np.bincount(group)).max() > 1:
        axis = (high - low).argmax(axis=1)
        order = np.lexsort((points[rows, axis], group))
        total, before = np.bincount(group, area), np.empty(len(points))
        before[order] = area[order].cumsum() - area[order] / 2
        upper = before - (total.cumsum() - total)[group] > total[group] / 2
        upper &= count[group] > 1
        part = np.bincount(group, area * ~upper)[group] / total[group]
        cut = low[rows, axis] + part * (high - low)[rows, axis]
        low[rows[upper], axis[upper]], high[rows[~upper], axis[~upper]] = cut[upper], cut[~upper]
        group = np.unique(2 * group + upper, return_inverse=True)[1]
    return ((low + high) / 2)[: instance.movable]


def _ballast(instance: Instance) -> tuple[Floats, Floats]:
    """Points and areas that stand for the obstacles, so that spreading leaves room for them."""
    points, areas = [np.empty((0, 2))], [np.empty(0)]
    for box in instance.anchored[: instance.solid - instance.movable]:
        counts = np.ceil(box[2:]).astype(int)
        pieces = np.indices(counts).reshape(2, -1).T
        points.append(box[:2] + ((pieces + 0.5) / counts - 0.5) * box[2:])
        areas.append(np.full(len(pieces), box[2:].prod() / len(pieces)))
    return np.vstack(points), np.concatenate(areas) * (1 - instance.spare_share)


def _pulled(instance: Instance, centres: Floats, targets: Floats, pull: float) -> Floats:
    """The centres at rest between springs along the flows and springs to their targets."""
    n, (i, j) = instance.movable, instance.pairs.T
    points = np.vstack([centres, instance.anchored[:, :2]])
    for axis in range(2):
        x = points[:, axis]
        springs = instance.weights / (np.abs(x[i] - x[j]) + 1)  # as stiff as a linear cost
        graph = sparse.csr_array((springs, (i, j)), shape=(instance.size,) * 2)
        laplacian = sparse.csr_array(csgraph.laplacian(graph + graph.T))[:n]
        hold = pull / (np.abs(x[:n] - targets[:, axis]) + 1)
        matrix = laplacian[:, :n] + sparse.diags_array(hold)
        load = hold * targets[:, axis] - laplacian[:, n:] @ x[n:]
        scaling = sparse.diags_array(1 / matrix.diagonal())
        x[:n] = cg(matrix, load, x[:n], rtol=1e-4, maxiter=60, M=scaling)[0]
    return points[:n]
