"""The flows of an instance, in the forms that the searches use."""

import math

import numpy as np
from scipy import sparse

from twostage._block.model.instance import Instance
from twostage._block.search.travel_kernel import FlowGraph


def flow_matrix(instance: Instance, size: int | None = None) -> sparse.csr_array:
    """Row i lists the partners of node i. A larger `size` adds empty rows and columns."""
    size = size or instance.size
    ends = np.vstack([instance.pairs, instance.pairs[:, ::-1]]).T
    return sparse.csr_array((np.tile(instance.weights, 2), tuple(ends)), shape=(size, size))


def temperature_unit(instance: Instance) -> float:
    """What a small move of one department typically changes the cost by: the unit of temperature.

    A department's flows pull in all directions, so they add up like a random walk.
    """
    squares = flow_matrix(instance).power(2).sum(axis=1)[: instance.movable]
    return float(np.sqrt(squares).mean()) or 1.0


def flow_graph(instance: Instance, size: int | None = None) -> FlowGraph:
    matrix = flow_matrix(instance, size)
    return FlowGraph(
        pairs=np.ascontiguousarray(instance.pairs, dtype=np.uint32),
        weights=np.array(instance.weights),
        first=matrix.indptr.astype(np.int64),
        partner=matrix.indices.astype(np.uint32),
        weight=matrix.data.astype(np.float32),
        euclidean=instance.euclidean,
    )


def smoothness(instance: Instance) -> float:
    """1 up to six flows a department, and less above: many small flows make a smooth landscape."""
    partners = 2 * len(instance.pairs) / instance.movable
    return math.sqrt(6 / max(partners, 6))
