"""From the cells of a tree to exact departments, by routing and the cone program in turn."""

import math

import numpy as np

from twostage._block.cone.aisles import has_doors, solve_with_aisles, targets_of
from twostage._block.model.instance import Instance, edges_of
from twostage._block.model.network import AisleNetwork
from twostage._block.model.symmetry import is_free
from twostage._block.model.traffic import Traffic
from twostage._block.relations.boxes import allowance, is_legal
from twostage._core.arrays import Floats

_LEAST_GAIN = 3e-4  # the share of the cost that a round must save for another to follow
_LOOSE = 1.02  # a cell with more than this times its department's area is cut before routing


def route(instance: Instance, boxes: Floats) -> Traffic:
    """The flows on the aisles between these boxes, and after them the trips that have a limit."""
    access = instance.access
    assert access
    edges = edges_of(boxes)
    solids = np.vstack([edges[: instance.solid][~access.drivable], edges_of(access.columns)])
    node, offsets, places = targets_of(instance)
    doors = np.tile(boxes[node, :2] + offsets, 2)
    targets = np.where(has_doors(instance)[node, None], doors, edges[node])
    network = AisleNetwork(
        instance.floor, solids, targets, access.width, allowance(instance), places
    )
    limited = instance.conditions.trip_pairs
    pairs = np.searchsorted(access.targets, np.vstack([instance.pairs, limited]))
    return Traffic(network, pairs, np.pad(instance.weights, (0, len(limited))))


def polish(
    instance: Instance, cells: Floats, rounds: int, deadline: float = math.inf
) -> tuple[Floats, float]:
    """The best departments found and their cost, which is infinite unless they are legal."""
    traffic = route(instance, cells)
    exact = cut_to_size(instance, cells, traffic, traffic.routes.points)
    best = exact, routed_cost(instance, exact, route(instance, exact))
    loose = cells[: instance.movable, 2:].prod(axis=1) > _LOOSE * instance.area
    low = np.maximum(edges_of(exact)[:, :2], edges_of(cells)[:, :2])
    high = np.minimum(edges_of(exact)[:, 2:], edges_of(cells)[:, 2:])
    within = np.hstack([(low + high) / 2, high - low])  # a cell may be a little too narrow
    boxes = np.where(np.pad(loose, (0, len(instance.anchored)))[:, None], within, cells)
    of_boxes, before = route(instance, boxes) if loose.any() else traffic, math.inf
    # A department that is too small to touch both its wall and its aisle needs the aisle to move.
    boxes, traffic = (cells, traffic) if len(of_boxes.network.cut_off) else (boxes, of_boxes)
    for _ in range(rounds):
        if len(traffic.network.cut_off) or not len(traffic.routes.points):
            break
        if (solution := solve_with_aisles(instance, boxes, traffic, deadline)) is None:
            break
        boxes, points = solution
        exact = cut_to_size(instance, boxes, traffic, points)
        cost = routed_cost(instance, exact, traffic := route(instance, exact))
        if math.isfinite(cost):
            boxes, best = exact, min(best, (exact, cost), key=lambda option: option[1])
            if cost > before * (1 - _LEAST_GAIN):
                break
            before = cost
        else:
            traffic = route(instance, boxes)
    return _in_the_corner(instance, best[0]) if is_free(instance) else best[0], best[1]


def _in_the_corner(instance: Instance, boxes: Floats) -> Floats:
    """The layout moved to the lower left with its aisles, which joins the spare margins."""
    aisles = np.reshape(route(instance, boxes).aisles, (-1, 4))
    margin = (
        np.vstack([edges_of(boxes) - instance.service_margins, aisles])[:, :2].min(axis=0).clip(0)
    )
    return boxes - np.append(margin, [0, 0])


def routed_cost(instance: Instance, boxes: Floats, traffic: Traffic) -> float:
    lengths, limited = np.split(traffic.lengths, [len(instance.weights)])
    legal = not len(traffic.network.cut_off) and is_legal(instance, boxes)
    legal &= bool((limited <= instance.conditions.most_trips + allowance(instance)).all())
    return float(instance.weights @ lengths) if legal else math.inf


def cut_to_size(instance: Instance, boxes: Floats, traffic: Traffic, points: Floats) -> Floats:
    """Departments of exact size that keep their doors, or else their busiest ones."""
    assert instance.access
    n = instance.movable
    held, busiest = np.zeros((n, 4), dtype=bool), boxes[:n, :2].copy()
    longest = instance.area[:, None] / instance.least_sizes(boxes)[:, ::-1]
    for stop in sorted(traffic.stops, key=lambda stop: stop.traffic):
        if (target := traffic.network.place[stop.target]) < n:
            row = stop.row
            step = points[row] - boxes[target, :2]
            axis = int((np.abs(step) - boxes[target, 2:] / 2).argmax())
            edge, busiest[target] = axis + 2 * int(step[axis] > 0), points[row]
            held[target, edge] = True
            held[target, edge ^ 2] &= boxes[target, 2 + axis] <= longest[target, axis] * (1 + 1e-7)
    cut = instance.shaped(boxes, held)
    play = np.maximum(boxes[:n, 2:] - cut[:n, 2:], 0) / 2
    facing = np.clip(cut[:n, :2], busiest - cut[:n, 2:] / 2, busiest + cut[:n, 2:] / 2)
    slides = ~(held[:, :2] | held[:, 2:])
    cut[:n, :2][slides] = np.clip(facing, boxes[:n, :2] - play, boxes[:n, :2] + play)[slides]
    return cut
