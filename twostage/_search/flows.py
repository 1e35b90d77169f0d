"""The flows of an instance as a symmetric sparse matrix."""

import numpy as np
from scipy import sparse

from twostage._model.arrays import Instance


def flow_matrix(instance: Instance, size: int | None = None) -> sparse.csr_array:
    """Row i lists the partners of node i. A larger `size` adds empty rows and columns."""
    size = size or instance.size
    ends = np.vstack([instance.pairs, instance.pairs[:, ::-1]]).T
    return sparse.csr_array((np.tile(instance.weights, 2), tuple(ends)), shape=(size, size))
