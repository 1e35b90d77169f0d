"""The flows of an instance, in the forms that the searches use."""

import math

import numpy as np
from numpy.typing import NDArray

from twostage._block.model.instance import Instance
from twostage._block.search.travel_kernel import FlowGraph
from twostage._core.arrays import Floats


def flow_totals(instance: Instance, power: int = 1) -> Floats:
    """For each node, the sum of its flows, or of a power of them."""
    weights = instance.weights.repeat(2) ** power
    return np.bincount(instance.pairs.ravel(), weights, instance.size).astype(float)


def flow_matrix(instance: Instance, rows: int, columns: int) -> NDArray[np.float32]:
    """The flows between all nodes, padded with zeros to this shape."""
    matrix, (i, j) = np.zeros((rows, columns), dtype=np.float32), instance.pairs.T
    matrix[i, j] = matrix[j, i] = instance.weights
    return matrix


def dense_flows(instance: Instance, rows: int) -> NDArray[np.float32]:
    """The `flow_matrix` if a vectorised pass over a row beats a list of partners; else no rows."""
    columns = -(-instance.size // 16) * 16  # whole vector registers
    if 8 * len(instance.pairs) > instance.movable * columns:
        return flow_matrix(instance, rows, columns)
    return np.zeros((0, columns), dtype=np.float32)


def temperature_unit(instance: Instance) -> float:
    """What a small move of one department typically changes the cost by: the unit of temperature.

    A department's flows pull in all directions, so they add up like a random walk.
    """
    squares = flow_totals(instance, 2)[: instance.movable]
    return float(np.sqrt(squares).mean()) or 1.0


def flow_graph(instance: Instance, size: int | None = None) -> FlowGraph:
    """A `size` above the instance's adds nodes without flows."""
    node, partner = np.vstack([instance.pairs, instance.pairs[:, ::-1]]).T
    order = np.lexsort((partner, node))
    return FlowGraph(
        pairs=np.ascontiguousarray(instance.pairs, dtype=np.uint32),
        weights=np.array(instance.weights),
        first=np.searchsorted(node[order], np.arange((size or instance.size) + 1)),
        partner=partner[order].astype(np.uint32),
        weight=np.tile(instance.weights, 2)[order].astype(np.float32),
        euclidean=instance.euclidean,
    )


def smoothness(instance: Instance) -> float:
    """1 up to six flows a department, and less above: many small flows make a smooth landscape."""
    partners = 2 * len(instance.pairs) / instance.movable
    return math.sqrt(6 / max(partners, 6))
