"""An instance as the searches over cells read it."""

import math
from typing import Any

import numpy as np

from twostage._block.model.instance import Instance
from twostage._block.relations.boxes import allowance
from twostage._block.search.flows import dense_flows, flow_graph
from twostage._block.search.parameters import LARGE, PENALTY, SLICING, PenaltyParams
from twostage._block.search.slicing.cell_kernel import SCORE, CellModel, Penalties
from twostage._block.search.slicing.partition import SPECK
from twostage._core.arrays import Floats
from twostage._runtime.compilation import scalars
from twostage._runtime.cooling import log_uniform


def needs_exact_fits(instance: Instance) -> bool:
    """Whether the floor is so full that cuts must meet the edges of its obstacles exactly."""
    return instance.solid > instance.movable and instance.spare_share < PENALTY.exact_spare


def cell_model(instance: Instance, fillers: int, rng: np.random.Generator) -> CellModel:
    exact = needs_exact_fits(instance)
    n, solid, leaves = instance.movable, instance.solid, instance.size + fillers
    slack, obstacles = allowance(instance) / 2, instance.obstacles
    least_area, least, cover = np.full(leaves, SPECK), np.zeros((leaves, 4)), np.zeros((leaves, 4))
    least_area[:solid] = np.concatenate([instance.area, obstacles[:, 2] * obstacles[:, 3]])
    turned = np.where(instance.turnable[:, None], instance.min_size[:, ::-1], instance.min_size)
    least[:n] = np.hstack([instance.min_size, turned]) - slack
    half = instance.anchored[:, 2:] / 2 - slack
    cover[n : instance.size] = np.hstack([instance.anchored[:, :2] - half, 2 * half])
    return CellModel(
        movable=n,
        solid=solid,
        leaves=leaves,
        members=np.r_[:solid, instance.size : leaves + solid + fillers - 1].astype(np.uint32),
        least_area=least_area,
        least_size=least,
        cover=cover,
        flows=flow_graph(instance, leaves + 16),
        dense_flows=dense_flows(instance, leaves),
        conditions=instance.conditions.loosened(slack),
        shape_step=PENALTY.shape_step,
        edge_step=PENALTY.exact_step if exact else PENALTY.shape_step,
        edge_slope=log_uniform(PENALTY.exact_slope, rng) if exact else 1.0,
        trade_share=SLICING.trade_share if fillers else 0.0,
        reach=SLICING.reach if n >= LARGE else math.inf,
    )


def usual_penalties(
    instance: Instance, margin: float, params: PenaltyParams = PENALTY
) -> Penalties:
    violating = min(params.violators / instance.solid, params.most_violating)
    fall = math.exp(-params.growth * violating / (1 - violating))
    return Penalties(math.exp(params.growth), fall, *params.weight_range, margin)


def repair_penalties(margin: float) -> Penalties:
    least = PENALTY.weight_range[0]
    return Penalties(PENALTY.repair_growth, 1.0, least, PENALTY.repair_weight, margin)


def first_score(cost: float) -> Any:
    return scalars(SCORE, cost=cost, best=math.inf, weight=PENALTY.first_weight)


def boxes_in(instance: Instance, cells: Floats) -> Floats:
    """Each movable department in the middle of its cell."""
    return instance.shaped(np.hstack([cells[:, :2] + cells[:, 2:] / 2, cells[:, 2:]]))
