"""Which compiled searches an instance needs, each with a brief call that loads it.

The modules are imported in the calls, since all but slicing load SciPy.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from twostage._block.model.instance import Instance
from twostage._block.model.parts import Department, Lift
from twostage._block.model.problem import Problem
from twostage._block.search.scheduler import (
    suits_corridor,
    suits_exchange,
    suits_mosaics,
    uses_hall_search,
)
from twostage._block.search.slicing.annealing import anneal_slicing
from twostage._core.arrays import Floats
from twostage._core.rectangles import Floor

_HEAT = (1.0, 1.0)


def kernels_for(instance: Instance) -> dict[str, Callable[[], None]]:
    """By search. The one for the first layout leads, and then come the slowest to compile."""
    trees = not (instance.home or instance.equipment)
    open_floor = trees and not instance.access
    needs: list[tuple[str, object, Callable[[], None]]] = [
        ("slicing", open_floor, use_slicing),
        ("hall", uses_hall_search(instance), _use_hall),
        ("aisles", trees and instance.access, _use_aisles),
        ("hopping", open_floor, _use_hopping),
        ("levels", trees and instance.building, _use_levels),
        ("mosaic", open_floor and suits_mosaics(instance), _use_mosaic),
        ("exchange", open_floor and suits_exchange(instance), _use_exchange),
        ("corridor", suits_corridor(instance), partial(_use_corridor, instance)),
    ]
    return {search: use for search, needed, use in needs if needed}


def _pair(
    aisle_width: float | None = None, levels: int = 1
) -> tuple[Instance, Floats, np.random.Generator]:
    """Two departments and their boxes."""
    departments = [Department("a", 1), Department("b", 1)]
    site: dict[str, Any] = {"levels": levels, "lifts": [Lift("lift", 0, 0, 1)] * (levels > 1)}
    pair = Instance.of(Problem(Floor(3, 3), departments, aisle_width=aisle_width, **site))
    return pair, pair.boxes_at(np.eye(2)), np.random.default_rng(0)


def use_slicing() -> None:
    anneal_slicing(*_pair(), 1, _HEAT)


def _use_hall() -> None:
    from twostage._block.search.hall.annealing import HallAnnealing
    from twostage._block.search.hall.state import Sketch

    pair, boxes, rng = _pair()
    HallAnnealing(pair, Sketch(boxes, None, []), rng)


def _use_aisles() -> None:
    from twostage._block.search.aisles.annealing import anneal_aisles, first_skeleton

    pair, boxes, rng = _pair(aisle_width=1)
    anneal_aisles(pair, first_skeleton(pair, boxes, rng), rng, 1, _HEAT)


def _use_hopping() -> None:
    from twostage._block.search.hopping.hops import basin_hopping

    basin_hopping(*_pair(), 1, _HEAT, (1.0, 1.0))


def _use_levels() -> None:
    from twostage._block.search.levels.assignment import assign_levels
    from twostage._block.search.levels.forest import anneal_forest
    from twostage._block.search.levels.swaps import swap_twins

    pair, boxes, rng = _pair(levels=2)
    for anneal in (anneal_forest, swap_twins):
        anneal(pair, boxes, assign_levels(pair, rng), rng, 1, _HEAT)


def _use_mosaic() -> None:
    from twostage._block.search.mosaic.annealing import anneal_mosaic

    pair, boxes, rng = _pair()
    anneal_mosaic(pair, boxes, None, rng, 1, _HEAT)


def _use_exchange() -> None:
    from twostage._block.search.exchange.shifts import anneal_shifts
    from twostage._block.search.exchange.swaps import anneal_swaps

    pair, _, rng = _pair()
    row = pair.boxes_at(np.array([[0.5, 0.5], [1.5, 0.5]]))
    anneal_swaps(pair, row, rng, 1, _HEAT)
    anneal_shifts(pair, row, 0, rng, 1, _HEAT)


def _use_corridor(instance: Instance) -> None:
    from twostage._block.search.exchange.corridor import anneal_corridor

    anneal_corridor(instance, np.random.default_rng(0), 1)
