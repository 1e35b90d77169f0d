"""One run of the exchange search."""

import time

import numpy as np

from twostage._block.model.instance import Instance
from twostage._block.search.candidates import RunSpec
from twostage._block.search.exchange.scope import shape_classes
from twostage._block.search.exchange.shifts import anneal_shifts, find_rows
from twostage._block.search.exchange.start import in_one_row, lattices, on_lattice, row_axis
from twostage._block.search.exchange.swaps import anneal_swaps
from twostage._block.search.flows import smoothness
from twostage._block.search.parameters import EXCHANGE, LARGE
from twostage._core.arrays import Floats
from twostage._runtime.cooling import log_uniform


def exchange(
    instance: Instance, boxes: Floats, spec: RunSpec, rng: np.random.Generator, until: float
) -> Floats:
    """Anneal a parent's boxes, or else a row or a lattice in the order of these boxes."""
    axis = row_axis(instance)
    if not spec.parent and axis is not None:
        boxes = in_one_row(instance, boxes, axis, rng.choice([0, 0.5, 1]))
    elif not spec.parent:
        cells = lattices(instance)
        boxes = on_lattice(instance, boxes, cells[rng.integers(len(cells))])
    n, sparse = instance.movable, smoothness(instance) == 1
    size = min(n, EXCHANGE.sparse_size_cap if sparse else EXCHANGE.size_cap)
    sweeps = spec.effort * EXCHANGE.sweeps * size
    sweeps *= log_uniform(EXCHANGE.brief, rng) if spec.brief else 1
    fresh = (
        EXCHANGE.large_first_temperature if sparse and n >= LARGE else EXCHANGE.first_temperature
    )
    hot = log_uniform(EXCHANGE.reheating if spec.parent else fresh, rng)
    temperatures = hot, EXCHANGE.last_temperature
    if axis is not None and [len(row) for row in find_rows(instance, boxes, axis)] == [n]:
        return anneal_shifts(instance, boxes, axis, rng, sweeps, temperatures, until)
    axes = _axes_with_mixed_rows(instance, boxes)
    share = 1 / (1 + len(axes))  # of the work and of the time, for each kind of move
    began, sweeps = time.time(), sweeps * share
    ends = [began + (until - began) * share * k for k in (1, 2, 3)]
    boxes = anneal_swaps(instance, boxes, rng, sweeps, temperatures, ends[0])
    for axis, end in zip(axes, ends[1:], strict=False):
        boxes = anneal_shifts(instance, boxes, axis, rng, sweeps, temperatures, end)
    return boxes


def _axes_with_mixed_rows(instance: Instance, boxes: Floats) -> list[int]:
    """Those along which shifts reach orders that swaps cannot."""
    classes = shape_classes(instance)
    return [
        axis
        for axis in range(2)
        if any(np.ptp(classes[row]) for row in find_rows(instance, boxes, axis))
    ]
