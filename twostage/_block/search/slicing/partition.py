"""A slicing tree that follows given boxes as closely as straight cuts can."""

from typing import NamedTuple

import numpy as np

from twostage._block.model.instance import Instance
from twostage._block.search.slicing.tree_kernel import AXIS, PARENT
from twostage._core.arrays import Floats, Ints

SPECK = 1e-9
"""The area of an empty filler."""


class _Cut(NamedTuple):
    axis: int
    position: float
    before: Ints
    after: Ints


def partition(
    instance: Instance, boxes: Floats, fillers: int, rng: np.random.Generator
) -> tuple[Ints, Floats]:
    """The links and the leaf areas of a tree, numbered as `tree_kernel` describes.

    A layout that is a slicing one is recovered; overlapping boxes are spread over the floor.
    """
    leaves = instance.size + fillers
    holder = leaves + instance.solid + fillers - 1
    link, area = np.zeros((holder + 1, 4), dtype=np.int64), np.full(holder + 1, SPECK)
    link[holder, 1:3] = holder + 1  # no second child, and no parent
    unused_fillers, unused_cuts = list(range(instance.size, leaves)), list(range(leaves, holder))
    edges = np.stack([boxes[:, :2] - boxes[:, 2:] / 2, boxes[:, :2] + boxes[:, 2:] / 2])

    def attach(parent: int, side: int, child: int) -> int:
        link[parent, side], link[child, PARENT] = child, parent
        return child

    pending = [(np.arange(instance.solid), np.array([[0, 0], instance.floor]), holder, 0)]
    for nodes, region, parent, side in pending:
        cut = _margin(edges, boxes, nodes, region) if unused_fillers and len(nodes) else None
        if cut is None and len(nodes) <= 1:
            area[attach(parent, side, nodes[0])] = np.prod(region[1] - region[0])
            continue
        cut = cut or _cheapest_cut(edges, boxes, nodes, region, rng)
        node = attach(parent, side, unused_cuts.pop())
        link[node, AXIS] = cut.axis
        for half, part in enumerate((cut.before, cut.after)):
            piece = region.copy()
            piece[1 - half, cut.axis] = cut.position
            if len(part):
                pending.append((part, piece, node, half))
            else:
                area[attach(node, half, unused_fillers.pop())] = np.prod(piece[1] - piece[0])
    for filler in unused_fillers:
        leaf, node = int(rng.integers(instance.solid)), unused_cuts.pop()
        parent = link[leaf, PARENT]
        attach(parent, int(link[parent, 1] == leaf), node)
        attach(node, 0, leaf)
        attach(node, 1, filler)
    return link, area


def _margin(edges: Floats, boxes: Floats, nodes: Ints, region: Floats) -> _Cut | None:
    """A cut that leaves a sizeable empty strip on one side, if there is one."""
    size = region[1] - region[0]
    inner = np.array([edges[0, nodes].min(axis=0), edges[1, nodes].max(axis=0)])
    spare = size.prod() - boxes[nodes, 2] @ boxes[nodes, 3]
    strips = np.minimum((inner - region) * [[1], [-1]] * size[::-1], spare)
    end, axis = np.unravel_index(strips.argmax(), strips.shape)
    if strips[end, axis] < max(0.1, 0.25 * spare):
        return None
    position = region[end, axis] + (1 - 2 * end) * strips[end, axis] / size[1 - axis]
    return _Cut(int(axis), position, *((nodes, nodes[:0]) if end else (nodes[:0], nodes)))


def _cheapest_cut(
    edges: Floats, boxes: Floats, nodes: Ints, region: Floats, rng: np.random.Generator
) -> _Cut:
    """A cut that crosses no box; or else one near the middle of the longer side."""
    size = region[1] - region[0]
    order = nodes[np.argsort(boxes[nodes, :2], axis=0, kind="stable")]  # a column an axis
    taken = np.cumsum((boxes[:, 2] * boxes[:, 3])[order], axis=0)
    total, taken = taken[-1, 0], taken[:-1]
    low = np.maximum.accumulate(edges[1, order, [0, 1]])[:-1]
    high = np.minimum.accumulate(edges[0, order, [0, 1]][::-1])[::-1][1:]
    earliest = region[0] + taken / size[::-1]
    latest = region[1] - (total - taken) / size[::-1]
    position = np.clip((low + high) / 2, earliest, latest)
    crossing = np.maximum(low - position, 0) + np.maximum(position - high, 0)
    awkward = np.abs(taken / total - 0.5) + 0.5 * np.log(size.max() / size)
    score = awkward + 0.05 * rng.random(taken.shape) + 0.2 * crossing + 100 * (crossing > 1e-5)
    split, axis = np.unravel_index(score.argmin(), score.shape)
    if crossing[split, axis] > 1e-5:  # the boxes say little, so share the spare area evenly
        position[split, axis] = region[0, axis] + size[axis] * taken[split, axis] / total
    return _Cut(int(axis), position[split, axis], *np.split(order[:, axis], [split + 1]))
