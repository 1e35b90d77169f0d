"""Mosaic annealing: slower than slicing, but it reaches every tiling of a full floor."""

import math

import numpy as np

from twostage._block.model.instance import Instance
from twostage._block.search.flows import temperature_unit
from twostage._block.search.mosaic.annealing_kernel import Mosaic, WallNetwork, anneal
from twostage._block.search.parameters import PENALTY
from twostage._block.search.slicing.cells import boxes_in, cell_model, first_score, usual_penalties
from twostage._block.search.slicing.partition import partition
from twostage._block.search.slicing.tree_kernel import AXIS
from twostage._core.arrays import Floats, Ints
from twostage._runtime import random_numbers
from twostage._runtime.cooling import Ends, cooling_steps, geometric


def anneal_mosaic(
    instance: Instance,
    start: Floats,
    walls: Ints | None,
    rng: np.random.Generator,
    moves: float,
    temperatures: Ends,
    deadline: float = math.inf,
) -> tuple[Floats, Ints]:
    """Boxes in the best legal mosaic met, or else in the last one; and that mosaic's walls.

    Without `walls` from an earlier call, it starts from the slicing tree nearest to the boxes.
    Spare area is shared evenly. `temperatures` are as for `anneal_slicing`.
    """
    n, state, unit = instance.solid, random_numbers.seeded(rng), temperature_unit(instance)
    model, penalties = cell_model(instance, 0, rng), usual_penalties(instance, unit)
    if walls is None:
        walls = _walls_of(partition(instance, start, 0, rng)[0], instance)
    sizes = start[:n, 2:]
    cells = np.hstack([start[:n, :2] - sizes / 2, sizes])
    mosaic, best, trial = (
        Mosaic(walls.astype(np.uint32), cells.copy(), sizes[:, 1] / sizes[:, 0], np.zeros(n))
        for _ in range(3)
    )
    area = model.least_area[:n] * instance.floor.prod() / model.least_area[:n].sum()
    rows = np.zeros(n + 3, dtype=np.uint32)
    network = WallNetwork(
        instance.floor.copy(), area, rows, np.zeros((n + 3, n + 3)), np.zeros(n + 3)
    )
    centres, weight = start[:, :2].copy(), np.full(n, PENALTY.first_weight)
    score = first_score(math.inf)
    step = int(min(max(moves / 100, 10 * n), 2000))
    for progress in cooling_steps(moves, step, deadline):
        temperature = geometric(temperatures, progress) * unit
        mosaics = mosaic, best, trial
        anneal(model, mosaics, network, centres, weight, score, state, step, temperature, penalties)
    found = best if math.isfinite(score.best) else mosaic
    return boxes_in(instance, found.cell), found.walls


def _walls_of(link: Ints, instance: Instance) -> Ints:
    """The mosaic of a slicing tree without fillers: each cut is a wall."""
    walls = np.zeros((len(link), 4), dtype=np.int64)
    pending = [link[-1, 0]]
    walls[pending[0]] = range(4)
    for cut in (node for node in pending if node >= instance.size):
        first, second = link[cut, :2]
        walls[first] = walls[second] = walls[cut]
        walls[first, 2 + link[cut, AXIS]] = walls[second, link[cut, AXIS]] = 4 + cut - instance.size
        pending += [first, second]
    return walls[: instance.solid]
