"""An instance as the searches over cells read it."""

import math

import numpy as np

from twostage._block.model.instance import Instance
from twostage._block.relations.boxes import allowance
from twostage._block.search.cell_kernel import SHAPE_STEP, Pricing, Rules
from twostage._block.search.flows import flow_matrix
from twostage._block.search.partition import SPECK
from twostage._core.arrays import Floats
from twostage._runtime.cooling import LARGE, between

FIRST_PRICE = 3.0
_FAULTY = 1.5  # the prices settle where this many departments are misshapen at a time
_REACH = 32.0  # on a large floor, moves that shift more area than this are tried less often


def needs_exact_fits(instance: Instance) -> bool:
    """Whether the floor is so full that cuts must meet the edges of its obstacles exactly.

    A near miss is then no nearer to a legal layout, so a miss counts mostly as a fixed step.
    """
    return instance.solid > instance.movable and instance.spare_share < 0.002


def rules_of(instance: Instance, fillers: int, rng: np.random.Generator) -> Rules:
    exact = needs_exact_fits(instance)
    n, solid, leaves = instance.movable, instance.solid, instance.size + fillers
    slack, obstacles = allowance(instance) / 2, instance.anchored[: solid - n]
    least_area, need, cover = np.full(leaves, SPECK), np.zeros((leaves, 4)), np.zeros((leaves, 4))
    least_area[:solid] = np.concatenate([instance.area, obstacles[:, 2] * obstacles[:, 3]])
    turned = np.where(instance.turnable[:, None], instance.min_size[:, ::-1], instance.min_size)
    need[:n] = np.hstack([instance.min_size, turned]) - slack
    half = obstacles[:, 2:] / 2 - slack
    cover[n:solid] = np.hstack([obstacles[:, :2] - half, 2 * half])
    flows = flow_matrix(instance, leaves + 16).astype(np.float32)
    columns = -(-instance.size // 16) * 16
    dense = flows.nnz * 4 > n * columns
    return Rules(
        movable=n,
        solid=solid,
        leaves=leaves,
        members=np.r_[:solid, instance.size : leaves + solid + fillers - 1].astype(np.uint32),
        least_area=least_area,
        need=need,
        cover=cover,
        pairs=np.ascontiguousarray(instance.pairs, dtype=np.uint32),
        weights=np.array(instance.weights),
        first=flows.indptr.astype(np.int64),
        partner=flows.indices.astype(np.uint32),
        weight=flows.data,
        matrix=flows[: leaves * dense, :columns].toarray(),
        apart=np.ascontiguousarray(instance.apart, dtype=np.uint32),
        clearance=instance.clearance - slack,
        euclidean=instance.euclidean,
        edge_slope=between((0.005, 0.5), rng.random()) if exact else 1.0,
        edge_step=0.2 if exact else SHAPE_STEP,
        trades=0.12 if fillers else 0.0,
        reach=_REACH if n >= LARGE else math.inf,
    )


def usual_pricing(instance: Instance, hope: float) -> Pricing:
    faulty = min(_FAULTY / instance.solid, 0.3)
    return Pricing(math.exp(0.02), math.exp(-0.02 * faulty / (1 - faulty)), 60.0, hope)


def boxes_in(instance: Instance, cells: Floats) -> Floats:
    """Each movable department in the middle of its cell."""
    return instance.shaped(np.hstack([cells[:, :2] + cells[:, 2:] / 2, cells[:, 2:]]))
