"""One annealing run on a slicing tree with aisles: its arrays, and its schedule."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from twostage._block.model.instance import Instance, edges_of
from twostage._block.relations.boxes import allowance
from twostage._block.search.aisles.geometry_kernel import AisleSite, Geometry
from twostage._block.search.aisles.moves_kernel import AisleTree, Odds, Screening, TreeState, anneal
from twostage._block.search.aisles.start import FirstTree, drivable_leaves, obstacle_edges
from twostage._block.search.aisles.trips_kernel import SIZES, TripTables
from twostage._block.search.flows import temperature_unit
from twostage._block.search.parameters import AISLES, SLICING
from twostage._block.search.slicing.cell_kernel import SCORE, Penalties
from twostage._block.search.slicing.cells import cell_model, first_score, usual_penalties
from twostage._block.search.slicing.partition import partition
from twostage._block.search.slicing.tree_kernel import AISLE, AXIS
from twostage._core.arrays import Floats, Ints
from twostage._runtime.compilation import scalars
from twostage._runtime.cooling import Ends, cooling_steps, geometric
from twostage._runtime.random_numbers import seeded

_NO_COVER = np.array([1e9, 1e9, -1e9, -1e9])
_ODDS = Odds(*np.cumsum(AISLES.odds).tolist())


class Skeleton(NamedTuple):
    """A tree with all that it takes to lay it out again: what a later run starts from."""

    choices: TreeState
    cover: Floats
    existing: Ints


class Annealed(NamedTuple):
    """The departments' cells as boxes, and their cost without the fees for aisles.

    They are `legal` if they hold their departments, keep the rules, and are all reached.
    """

    cells: Floats
    cost: float
    legal: bool
    skeleton: Skeleton


def first_skeleton(instance: Instance, boxes: Floats, rng: np.random.Generator) -> Skeleton:
    """Double rows that follow the centres of some boxes."""
    tree = FirstTree(instance, boxes[:, :2], rng)
    return _skeleton(instance, boxes, tree.link, tree.share, tree.cover, tree.existing)


def skeleton_of(instance: Instance, boxes: Floats, rng: np.random.Generator) -> Skeleton:
    """The tree nearest to a layout that has aisles: a cut through a wide enough gap is one."""
    assert instance.access
    fillers = 2 + min(instance.solid // 5, SLICING.most_fillers)
    link, area = partition(instance, boxes, fillers, rng)
    link, edges = np.pad(link, ((0, 0), (0, 1))), np.tile(_NO_COVER, (len(link), 1))
    edges[: instance.solid] = edges_of(boxes[: instance.solid])
    leaves, order = instance.size + fillers, [link[-1, 0]]
    for node in order:
        order += link[node, :2].tolist() if node >= leaves else []
    for node in (node for node in reversed(order) if node >= leaves):
        (a, b), axis = edges[link[node, :2]], link[node, AXIS]
        link[node, AISLE] = instance.access.width * 0.999 < b[axis] - a[2 + axis] < 1e8
        edges[node] = *np.minimum(a, b)[:2], *np.maximum(a, b)[2:]
    share = {leaf: area[leaf] for leaf in range(instance.size, leaves)}
    cover = dict(enumerate(obstacle_edges(instance, rng), instance.movable))
    return _skeleton(instance, boxes, link, share, cover, drivable_leaves(instance))


def _skeleton(
    instance: Instance,
    boxes: Floats,
    link: Ints,
    shares: Mapping[int, float],
    covers: Mapping[int, Floats],
    existing: list[tuple[int, int]],
) -> Skeleton:
    share, least = np.zeros(len(link)), np.zeros((len(link), 2))
    cover = np.tile(_NO_COVER, (len(link), 1))
    share[: instance.movable] = 1e-7 * instance.area  # they take what no filler can
    share[list(shares)] = list(shares.values())
    cover[list(covers)] = np.reshape(list(covers.values()), (-1, 4))
    least[: instance.movable] = instance.least_sizes(boxes)
    choices = TreeState(link.astype(np.uint32), share, least, np.zeros(len(link)))
    return Skeleton(choices, cover, np.array(existing, dtype=np.int64).reshape(-1, 2))


def anneal_aisles(
    instance: Instance,
    start: Skeleton,
    rng: np.random.Generator,
    moves: float,
    temperatures: Ends,
    deadline: float = math.inf,
    floating_share: float = 0.0,
) -> Annealed:
    """The best legal tree met, or else the last one.

    Cuts that are held by obstacles cannot be rearranged. So for the `floating_share` of the run
    the obstacles move with their cells, and are only drawn to their places ever more strongly.
    """
    run = _Run(instance, start, rng)
    usual = usual_penalties(instance, AISLES.margin * run.unit, AISLES.penalty)
    strict = usual._replace(rise=usual.rise**3, fall=1.0, most=10 * usual.most)
    step, floating = int(min(max(moves / 200, 100), 30_000 / instance.movable)), floating_share > 0
    run.hold_obstacles(not floating, usual)
    for progress in cooling_steps(moves, step, deadline):
        if floating and progress < floating_share:
            pull = geometric(AISLES.pull, progress / floating_share)
            run.tree.weight[instance.movable : instance.size] = run.tree.score.weight = pull
        elif floating:
            floating = False
            run.hold_obstacles(True, usual)
        temperature = geometric(temperatures, progress) * run.unit
        if progress > AISLES.repair_from:
            run.anneal(step, temperature, strict)
        else:
            cap = geometric((AISLES.first_cap, usual.most), progress)
            run.anneal(step, temperature, usual._replace(most=cap), AISLES.slight)
    tree, geometry = run.tree, run.geometry
    last = TreeState(tree.link, geometry.share, geometry.least, tree.overhead)
    legal = math.isfinite(tree.score.best) and not floating
    skeleton = start._replace(choices=tree.best if legal else last)
    cells = (tree.best_cell if legal else tree.cell)[: instance.movable]
    boxes = np.hstack([cells[:, :2] + cells[:, 2:] / 2, cells[:, 2:]])
    aisles = skeleton.choices.link[:, AISLE].sum() + len(skeleton.existing)
    cost = (tree.score.best if legal else tree.score.cost) - run.site.fee * aisles
    return Annealed(np.vstack([boxes, instance.anchored]), cost, legal, skeleton)


class _Run:
    """The kernels' arrays for one tree."""

    def __init__(self, instance: Instance, start: Skeleton, rng: np.random.Generator) -> None:
        link, share, least, overhead = (array.copy() for array in start.choices)
        nodes, n = len(link), instance.movable
        fillers = (nodes - instance.size - instance.solid) // 2
        self.unit = temperature_unit(instance)
        self.model = cell_model(instance, fillers, rng)
        self.site = _site(instance, start, AISLES.fee * self.unit)
        self._area = instance.area
        self._state = seeded(rng)
        demand = np.zeros(nodes)
        demand[:n] = instance.area
        held = start.cover[:, 0] < start.cover[:, 2]
        least[held] = start.cover[held, 2:] - start.cover[held, :2]
        demand[held] = least[held].prod(axis=1)
        cuts, leaves, mark = np.zeros((3, nodes), dtype=np.uint32)
        self.geometry = Geometry(
            np.zeros((nodes, 4)), demand, share, overhead, least, start.cover.copy(), cuts, leaves
        )
        centres = np.zeros((2, max(nodes, len(self.site.radius))), dtype=np.float32)
        centres[:, n : instance.size] = instance.anchored[:, :2].T
        self.tree = AisleTree(
            link=link,
            cell=np.zeros((nodes, 4)),
            overhead=overhead.copy(),
            violation=np.zeros(nodes),
            weight=np.full(nodes, float(AISLES.penalty.first_weight)),
            xs=centres[0],
            ys=centres[1],
            best=TreeState(*(array.copy() for array in start.choices)),
            best_cell=np.zeros((nodes, 4)),
            score=first_score(0.0),
            straight=scalars(SCORE),
            trial_violation=np.zeros(nodes),
            trial_xs=centres[0].copy(),
            trial_ys=centres[1].copy(),
            mark=mark,
            log=np.zeros((3 * nodes + 16, 3), dtype=np.uint32),
        )
        self.aisles = _aisles(instance, self.site, nodes - self.model.leaves + len(start.existing))

    def hold_obstacles(self, held: bool, penalties: Penalties) -> None:
        """Lay the tree out anew. While obstacles float, some area is kept in reserve."""
        self.site = self.site._replace(held=held)
        self.geometry.demand[: len(self._area)] = self._area * (1 if held else 1 + AISLES.reserve)
        self.tree.score.best = math.inf
        self.anneal(0, 0.0, penalties)

    def anneal(
        self, moves: int, temperature: float, penalties: Penalties, slight: float = 0.0
    ) -> None:
        arrays = self.model, self.site, self.tree, self.geometry, self.aisles
        screening = Screening(AISLES.straight_margin * self.unit, slight)
        anneal(*arrays, self._state, moves, temperature, penalties, _ODDS, screening)


def _site(instance: Instance, skeleton: Skeleton, fee: float) -> AisleSite:
    access = instance.access
    assert access
    count = int(access.targets.max()) + 1
    padded = -(-count // 32) * 32  # what the vectorised loops take at a time
    flows = np.zeros((count, padded), dtype=np.float32)
    flows[*instance.pairs.T[::-1]] = instance.weights
    return AisleSite(
        width=access.width,
        floor=np.array(instance.floor),
        cover=skeleton.cover,
        existing=skeleton.existing,
        columns=edges_of(access.columns),
        turnable=np.array(instance.turnable),
        radius=np.float32(access.width / 2) * (np.arange(padded) >= instance.solid),
        is_target=np.isin(np.arange(count), access.targets),
        flows=flows.ravel(),
        flow_rows=flows,
        fee=fee,
        held=True,
        touch=0.8 * allowance(instance),
    )


def _aisles(instance: Instance, site: AisleSite, most: int) -> TripTables:
    count, padded, n = len(site.is_target), len(site.radius), instance.movable
    places = np.zeros((4, padded), dtype=np.float32)
    places[:, n:count] = edges_of(instance.anchored[: count - n]).T
    door_at, leg, miss = np.zeros((3, most, padded), dtype=np.float32)
    trips = np.zeros((count, padded), dtype=np.float32)
    return TripTables(
        edges=np.zeros((most, 4)),
        axis=np.zeros(most, dtype=np.int64),
        middle=np.zeros(most),
        part=np.zeros(most, dtype=np.int64),
        first=np.zeros(most + 1, dtype=np.int64),
        stop_aisle=np.zeros(4 * most, dtype=np.int64),
        stop_junction=np.zeros(4 * most, dtype=np.uint32),
        stop_at=np.zeros(4 * most, dtype=np.float32),
        places=places,
        door_at=door_at,
        leg=leg,
        miss=miss,
        nearest=np.zeros(padded, dtype=np.float32),
        to_junction=np.zeros((2 * most, padded), dtype=np.float32),
        trips=trips,
        flat_trips=trips.ravel(),
        size=scalars(SIZES),
    )
