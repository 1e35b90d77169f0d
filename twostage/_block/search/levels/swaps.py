"""Exchanging departments of one shape, on any levels, by a table of the trips between their places.

The forest can do that too, but it lays whole levels out again for each such move.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from twostage._block.model.instance import Instance
from twostage._block.model.storeys import straight_trips
from twostage._block.search.exchange.metropolis_kernel import GAIN, accepts
from twostage._block.search.exchange.scope import has_twin, shape_classes
from twostage._block.search.flows import flow_graph, temperature_unit
from twostage._block.search.parameters import LEVELS
from twostage._block.search.travel_kernel import FlowGraph
from twostage._core.arrays import Floats, Ints
from twostage._runtime.compilation import Array, inline_kernel, lean_kernel, scalars
from twostage._runtime.cooling import Ends, cooling_steps, geometric
from twostage._runtime.random_numbers import RandomState, below, seeded

_STEPS = 100


class _Twins(NamedTuple):
    """`members` are sorted by shape, and each one's run of twins is `count` long from `first`.

    `place` gives for each node the one in whose first place it stands, and `trips` is by place.
    """

    members: Array
    first: Array
    count: Array
    flows: FlowGraph
    trips: Array
    place: Array
    best: Array
    score: Any


def swap_twins(
    instance: Instance,
    boxes: Floats,
    levels: Ints,
    rng: np.random.Generator,
    sweeps: float,
    temperatures: Ends,
    deadline: float = math.inf,
) -> Ints:
    """For each node, the one whose box and level it should take. No rule is affected by that."""
    assert instance.building
    conditions, n, place = instance.conditions, instance.movable, np.arange(instance.size)
    ruled = np.r_[conditions.edges[:, 0], conditions.trip_pairs.ravel(), conditions.choices.nodes()]
    alone = np.isin(place[:n], ruled) * (1 + place[:n])
    keys = np.column_stack([shape_classes(instance), instance.building.given[:n], alone])
    classes = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
    members = np.flatnonzero(has_twin(classes))
    if len(members) < LEVELS.least_twins * n or n > LEVELS.most_for_swaps:
        return place
    members = members[np.argsort(classes[members], kind="stable")]
    pairs = np.indices((instance.size,) * 2).reshape(2, -1).T
    twins = _Twins(
        members=members,
        first=np.searchsorted(classes[members], classes[members]),
        count=np.bincount(classes)[classes[members]],
        flows=flow_graph(instance),
        trips=straight_trips(instance, boxes, levels, pairs).reshape(instance.size, -1),
        place=place,
        best=place.copy(),
        score=scalars(GAIN),
    )
    state, unit, step = seeded(rng), temperature_unit(instance), math.ceil(sweeps / _STEPS)
    for progress in cooling_steps(sweeps, step, deadline):
        _anneal(twins, state, step, geometric(temperatures, progress) * unit)
    _anneal(twins, state, step, 0.0)
    return twins.best


@inline_kernel
def _extra_cost(twins: _Twins, a: int, b: int) -> float:
    """For the flows of a, if it takes the place of b; but not for the one between the two."""
    flows, place, total = twins.flows, twins.place, 0.0
    old, new = twins.trips[place[a]], twins.trips[place[b]]
    for e in range(flows.first[a], flows.first[a + 1]):
        j = flows.partner[e]
        total += flows.weight[e] * (new[place[j]] - old[place[j]]) * (j != b)
    return total


@lean_kernel
def _anneal(twins: _Twins, rng: RandomState, sweeps: int, temperature: float) -> None:
    place, score = twins.place, twins.score
    for _ in range(sweeps):
        for k in range(len(twins.members)):
            a, b = twins.members[k], twins.members[twins.first[k] + below(rng, twins.count[k])]
            extra = _extra_cost(twins, a, b) + _extra_cost(twins, b, a)
            if accepts(rng, extra, temperature):
                place[a], place[b] = place[b], place[a]
                score.change += extra
                if score.change < score.best - 1e-6:
                    score.best = score.change
                    for node in range(len(place)):
                        twins.best[node] = place[node]
