"""Exchanging departments of one shape, with each other and with empty places."""

import math

import numpy as np
from scipy.spatial import KDTree

from twostage._block.model.instance import Instance
from twostage._block.search.exchange.metropolis_kernel import GAIN
from twostage._block.search.exchange.scope import has_twin, shape_classes, unbound
from twostage._block.search.exchange.start import free_cells
from twostage._block.search.exchange.swap_kernel import Assignment, Slots, anneal
from twostage._block.search.flows import dense_flows, flow_graph, temperature_unit
from twostage._block.search.parameters import EXCHANGE
from twostage._core.arrays import Floats, Ints
from twostage._runtime import random_numbers
from twostage._runtime.compilation import Array, scalars
from twostage._runtime.cooling import Ends, cooling_steps, geometric


def anneal_swaps(
    instance: Instance,
    boxes: Floats,
    rng: np.random.Generator,
    sweeps: float,
    temperatures: Ends,
    deadline: float = math.inf,
) -> Floats:
    """The cheapest boxes met, which are as legal as the given ones.

    A sweep tries one swap for each department that has a twin. `temperatures` are the first and
    the last, in the `temperature_unit`.
    """
    n, empty, classes = instance.movable, instance.size, shape_classes(instance)
    members = np.flatnonzero(has_twin(classes))
    if not len(members):
        return boxes
    vacant, vacant_class = _vacancies(instance, boxes, classes, rng.choice(members))
    places = np.vstack([boxes[:n], vacant])
    slots = Slots(
        np.ascontiguousarray(places[:, :2], dtype=np.float32),
        *_nearest(places[:, :2], np.r_[classes, vacant_class], rng),
        members.astype(np.uint32),
        flow_graph(instance, empty + 1),
        dense_flows(instance, empty + 1),
    )
    centres = np.zeros((2, empty + 16), dtype=np.float32)
    centres[:, :empty] = boxes[:, :2].T
    slot, holder = np.arange(empty + 1), np.r_[:n, np.full(len(vacant), empty)]
    slot, holder = slot.astype(np.uint32), holder.astype(np.uint32)
    state = Assignment(slot, centres[0], centres[1], holder, slot[:n].copy(), scalars(GAIN))
    numbers, unit = random_numbers.seeded(rng), temperature_unit(instance)
    step = math.ceil(min(sweeps / 100, EXCHANGE.step_moves / len(members)))
    for progress in cooling_steps(sweeps, step, deadline):
        anneal(slots, state, numbers, step, geometric(temperatures, progress) * unit)
    anneal(slots, state, numbers, min(step, EXCHANGE.quench), 0.0)
    return np.vstack([places[state.best], instance.anchored])


def _vacancies(instance: Instance, boxes: Floats, classes: Ints, one: int) -> tuple[Floats, Ints]:
    """Empty boxes on the lattice through one department, near to its twins; and their class."""
    vacant = np.empty((0, 4))
    if unbound(instance)[one] and instance.spare > 0.999 * instance.area[one]:
        vacant = free_cells(instance, boxes[one], boxes[: instance.solid])
        twins = boxes[np.flatnonzero(classes == classes[one]), :2]
        away = KDTree(twins).query(vacant[:, :2], p=1)[0]
        vacant = vacant[np.argsort(away, kind="stable")[: len(twins)]]
    return vacant, np.full(len(vacant), classes[one])


def _nearest(centres: Floats, classes: Ints, rng: np.random.Generator) -> tuple[Array, Ints]:
    """For each slot, the nearest others of its class, and how many are listed."""
    near = np.zeros((len(centres), EXCHANGE.neighbours), dtype=np.uint32)
    choices = np.minimum(np.bincount(classes)[classes] - 1, EXCHANGE.neighbours)
    centres = centres + 1e-3 * rng.random(centres.shape)  # ties favour no direction
    for label in np.unique(classes[choices > 0]):
        own = np.flatnonzero(classes == label)
        count = choices[own[0]]
        near[own, :count] = own[KDTree(centres[own]).query(centres[own], count + 1)[1][:, 1:]]
    return near, choices
