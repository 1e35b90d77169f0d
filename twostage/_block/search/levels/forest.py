"""One annealing run on the slicing trees of all levels: its arrays."""

import math

import numpy as np

from twostage._block.model.instance import Instance
from twostage._block.model.storeys import storey, straight_legs, straight_trips
from twostage._block.search.conditions_kernel import LEVEL
from twostage._block.search.levels.forest_kernel import Stack, anneal
from twostage._block.search.slicing.annealing import cool, filler_count, first_state
from twostage._block.search.slicing.cell_kernel import CellModel, Penalties
from twostage._block.search.slicing.cells import cell_model
from twostage._block.search.slicing.partition import SPECK, partition
from twostage._block.search.slicing.tree_kernel import AXIS, PARENT
from twostage._core.arrays import Floats, Ints
from twostage._runtime.cooling import Ends
from twostage._runtime.random_numbers import seeded


def anneal_forest(
    instance: Instance,
    start: Floats,
    levels: Ints,
    rng: np.random.Generator,
    moves: float,
    temperatures: Ends,
    deadline: float = math.inf,
) -> tuple[Floats, Ints]:
    """The best legal cells met, or else the last ones, as boxes; and the nodes' levels."""
    building, n, state = instance.building, instance.movable, seeded(rng)
    assert building
    link, area, fillers = _first_forest(instance, start, levels, rng)
    model = cell_model(instance, fillers, rng)
    given = np.r_[building.given, [-1] * fillers]
    model = model._replace(
        members=model.members[: 1 - building.levels], cover=np.column_stack([model.cover, given])
    )
    tree, proposal = first_state(instance, model, link, area)
    tree.cell[:, LEVEL] = -1  # so that every level is laid out
    zs = np.zeros_like(tree.xs)
    zs[: instance.size] = levels
    at_origin = np.vstack([np.zeros((n, 4)), instance.anchored])
    tree.score.cost = instance.weights @ straight_trips(instance, at_origin, levels, instance.pairs)
    lifts = np.column_stack([start[building.lifts, :2], building.rises]).astype(np.float32)
    trips = np.zeros(model.dense_flows.shape[1], dtype=np.float32)
    stack = Stack(building.levels, np.array(instance.floor), given, lifts, zs, zs.copy(), trips)

    def make_moves(model: CellModel, count: int, temperature: float, penalties: Penalties) -> None:
        anneal(model, stack, tree, proposal, state, count, temperature, penalties)

    cells = cool(instance, model, tree, make_moves, moves, temperatures, deadline)
    boxes = np.hstack([cells[:, :2] + cells[:, 2:4] / 2, cells[:, 2:4]])
    return np.vstack([boxes, instance.anchored]), np.r_[
        cells[:, LEVEL].astype(np.int64), levels[n:]
    ]


def _first_forest(
    instance: Instance, boxes: Floats, levels: Ints, rng: np.random.Generator
) -> tuple[Ints, Floats, int]:
    """The links and areas, as `forest_kernel` has them, and the number of fillers."""
    assert instance.building
    count, legs = instance.building.levels, straight_legs(instance, boxes)
    parts = [storey(instance, levels, legs, level) for level in range(count)]
    fillers = [max(filler_count(part), 1) if part.movable else 1 for part, _ in parts]
    filler, cut = instance.size, instance.size + sum(fillers)
    holder = cut + instance.solid + sum(fillers) - 1
    link, area = np.zeros((holder + 1, 4), dtype=np.int64), np.full(holder + 1, SPECK)
    roots = []
    for (part, nodes), own in zip(parts, fillers, strict=True):
        cuts = part.solid + own - 1
        if part.solid:
            own_link, own_area = partition(part, boxes[nodes], own, rng)
            number = np.r_[nodes, filler : filler + own, cut : cut + cuts, holder, holder]
            link[number[:-2], :AXIS] = number[own_link[:-1, :AXIS]]
            link[number[:-2], AXIS], area[number[:-2]] = own_link[:-1, AXIS], own_area[:-1]
        roots.append(number[own_link[-1, 0]] if part.solid else filler)
        filler, cut = filler + own, cut + cuts
    for k, node in enumerate(range(cut, holder)):
        link[node, :2] = roots[k], node + 1 if node + 1 < holder else roots[-1]
        link[link[node, :2], PARENT], area[node] = node, 2 * instance.floor.prod()
    link[holder, :AXIS], link[cut, PARENT] = (cut, holder + 1, holder + 1), holder
    return link, area, sum(fillers)
