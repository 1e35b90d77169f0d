"""Part of a layout as an instance of its own: one level, or some of its departments."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from twostage._block.model.conditions import Conditions, ordered
from twostage._block.model.doors import IN, OUT
from twostage._block.model.instance import Instance
from twostage._core.arrays import Bools, Floats, Ints


class Storey(NamedTuple):
    """`nodes` lists the whole's node for each of the instance's."""

    instance: Instance
    nodes: Ints


def straight_legs(instance: Instance, boxes: Floats) -> Floats:
    """By node, way `OUT` or `IN`, and lift: the distance without aisles."""
    assert instance.building
    steps = boxes[:, None, :2] - boxes[instance.building.lifts, :2]
    if not instance.equipment:
        return instance.lengths(steps)[:, None].repeat(2, axis=1)
    ends = np.stack([instance.equipment.ends(way) for way in (OUT, IN)], axis=1)
    return instance.lengths(steps[:, None, :, None] + ends[:, :, None]).min(axis=3)


def best_lifts(instance: Instance, levels: Ints, legs: Floats, pairs: Ints) -> tuple[Ints, Floats]:
    """For pairs on different levels, the lift with the shortest trip, and the way in it."""
    assert instance.building
    i, j = pairs.T
    rises = np.abs(levels[i] - levels[j])[:, None] * instance.building.rises
    lift = (legs[i, OUT] + legs[j, IN] + rises).argmin(axis=1)
    return lift, rises[np.arange(len(lift)), lift]


def straight_trips(instance: Instance, boxes: Floats, levels: Ints, pairs: Ints) -> Floats:
    """The length of each pair's trip without aisles."""
    (i, j), legs = pairs.T, straight_legs(instance, boxes)
    lift, rise = best_lifts(instance, levels, legs, pairs)
    direct = instance.lengths(instance.steps(boxes, pairs))
    return np.where(levels[i] == levels[j], direct, legs[i, OUT, lift] + rise + legs[j, IN, lift])


def storey(instance: Instance, levels: Ints, legs: Floats, level: int) -> Storey:
    """A trip to another level ends at the lift that is best by `legs`, as in `straight_legs`."""
    building, access, n = instance.building, instance.access, instance.movable
    assert building
    nodes = np.flatnonzero((levels == level) | (levels < 0))
    moving, solid = nodes[nodes < n], nodes[nodes < instance.solid]
    ends, own, _, _ = _to_the_lifts(instance, levels, legs, level, instance.pairs)
    directed = bool(instance.equipment)
    pairs = ordered(np.searchsorted(nodes, ends[own]), directed)
    pairs, flow = np.unique(pairs, axis=0, return_inverse=True)
    conditions = _with_shared_limits(instance, levels, legs, level)
    if access:
        access = access._replace(
            targets=np.flatnonzero(np.isin(nodes, access.targets)),
            drivable=access.drivable[solid],
            columns=access.columns[building.column_levels == level],
        )
    part = replace(
        instance,
        area=instance.area[moving],
        min_size=instance.min_size[moving],
        turnable=instance.turnable[moving],
        anchored=instance.anchored[nodes[len(moving) :] - n],
        solid=len(solid),
        pairs=pairs,
        weights=np.bincount(flow.ravel(), instance.weights[own], len(pairs)).astype(float),
        conditions=conditions.restricted(
            nodes, len(moving), instance.size, np.zeros(2), level, directed
        ),
        equipment=instance.equipment and instance.equipment.of_nodes(nodes),
        access=access,
        building=None,
        home=None,
        names=(),
        nodes=(),
    )
    return Storey(part, nodes)


def storeys_of(instance: Instance, boxes: Floats, levels: Ints | None) -> list[Storey]:
    """Each level, with straight ways to the lifts. Without a building, the instance itself."""
    if not instance.building:
        return [Storey(instance, np.arange(instance.size))]
    assert levels is not None
    legs = straight_legs(instance, boxes)
    return [storey(instance, levels, legs, level) for level in range(instance.building.levels)]


def holding(instance: Instance, boxes: Floats, free: Bools) -> Storey:
    """Of one level. The departments that are not `free` become fixed ones, where they stand."""
    if free.all():
        return Storey(instance, np.arange(instance.size))
    moving, directed = np.flatnonzero(free), bool(instance.equipment)
    nodes = np.r_[moving, np.flatnonzero(~free), instance.movable : instance.size]
    part = replace(
        instance,
        area=instance.area[moving],
        min_size=instance.min_size[moving],
        turnable=instance.turnable[moving],
        anchored=boxes[nodes[len(moving) :]],
        pairs=ordered(np.argsort(nodes)[instance.pairs], directed),
        conditions=instance.conditions.restricted(
            nodes, len(moving), instance.size, np.zeros(2), 0, directed
        ),
        equipment=instance.equipment and instance.equipment.of_nodes(nodes),
        home=None,
        names=(),
        nodes=(),
    )
    return Storey(part, nodes)


def by_centres(instance: Instance) -> Instance:
    """A stand-in without doors and service space, for the stages that know neither."""
    if not instance.equipment:
        return instance
    apart = instance.pairs[:, 0] != instance.pairs[:, 1]
    pairs, flow = np.unique(np.sort(instance.pairs[apart]), axis=0, return_inverse=True)
    weights = np.bincount(flow.ravel(), instance.weights[apart], len(pairs)).astype(float)
    conditions = instance.conditions._replace(trip_pairs=np.sort(instance.conditions.trip_pairs))
    return replace(instance, pairs=pairs, weights=weights, conditions=conditions, equipment=None)


def _to_the_lifts(
    instance: Instance, levels: Ints, legs: Floats, level: int, pairs: Ints
) -> tuple[Ints, Ints, Ints, Floats]:
    """The pairs with each end on another level replaced by its lift.

    Also the rows that have an end on this level, and the `best_lifts`.
    """
    assert instance.building
    lift, rise = best_lifts(instance, levels, legs, pairs)
    here = levels[pairs] == level
    ends = np.where(here, pairs, instance.building.lifts[lift, None])
    return ends, np.flatnonzero(here.any(axis=1)), lift, rise


def _with_shared_limits(instance: Instance, levels: Ints, legs: Floats, level: int) -> Conditions:
    """Of a limit on a trip between levels, each end may use what the other leaves.

    If the trip is too long, two ends that can move share the limit in proportion to their legs.
    """
    conditions = instance.conditions
    pairs = conditions.trip_pairs
    ends, _, lift, rise = _to_the_lifts(instance, levels, legs, level, pairs)
    away = levels[pairs] != level
    lengths, left = legs[pairs, [OUT, IN], lift[:, None]], conditions.most_trips - rise
    other = (lengths * away).sum(axis=1)
    fair = left * (1 - other / (lengths.sum(axis=1) + 1e-12))
    other_moves = ((pairs < instance.movable) & away).any(axis=1)
    most = np.where(other_moves, np.maximum(left - other, fair), left - other)
    return conditions._replace(trip_pairs=ends, most_trips=most)
