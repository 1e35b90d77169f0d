"""The branch-and-bound algorithm of Solimanpur & Jafari (2008), Sections 4 and 5."""

import heapq
import math
import time
from collections.abc import Iterator

import numpy as np

from twostage._core.arrays import Floats, Ints
from twostage._kinds.machines.capacity import FULL
from twostage._kinds.machines.workshop import Workshop
from twostage._kinds.rigid.bodies import Bodies
from twostage._kinds.rigid.line import HARD, TOUCH, Network, connect, solve_axis
from twostage._runtime.compilation import lean_kernel
from twostage._runtime.job import Job
from twostage._runtime.stopping import heed_stop
from twostage._runtime.warm_up import warm_up

MOST_OPEN_NODES = 2_000_000

Branches = tuple[int, ...]
"""A node's branches from the root: 4 * pair + side, with sides as in `Disjunction`."""


def routings(shop: Workshop, deadline: float = math.inf) -> Iterator[Ints]:
    """Every choice of machines that meets (16)-(17), but for the numbering of like machines."""
    (first, end), loads = shop.bodies.options.T.tolist(), shop.bodies.loads.tolist()
    taken, users = [0.0] * len(shop.names), [0] * len(shop.names)
    choice: list[int] = []
    machine = first[0]
    while time.time() < deadline:
        heed_stop()
        visit = len(choice)
        if visit == len(loads):
            yield np.array(choice)
        elif machine < end[visit] and (machine == first[visit] or users[machine - 1]):
            if taken[machine] + loads[visit] > FULL:
                machine += 1
            else:
                choice.append(machine)
                taken[machine] += loads[visit]
                users[machine] += 1
                machine = first[(visit + 1) % len(loads)]
            continue
        if not choice:
            return
        machine = choice.pop()
        taken[machine] -= loads[len(choice)]
        users[machine] -= 1
        machine += 1


def branch_and_bound(shop: Workshop, job: Job, most_nodes: float = math.inf) -> None:
    """Search the tree of each routing in turn. The best layout so far bounds them all."""
    found, counts = job.findings, {"routings": 0, "nodes": 0}
    found.measures = {**found.measures, **counts}
    warm_up(lambda: Tree(shop, shop.bodies.options[:, 0]).node(()), job)
    finished = True
    for choice in routings(shop, job.deadline):
        tree = Tree(shop, choice)
        finished = tree.search(job, most_nodes - counts["nodes"])
        counts = {"routings": counts["routings"] + 1, "nodes": counts["nodes"] + tree.nodes}
        found.measures = {**found.measures, **counts}
        if not finished or (job.best and job.best.cost <= (found.bound or 0) * FULL):
            break
    if not finished or time.time() >= job.deadline:
        found.message = "the trees were not searched to the end; --method milp proves more"
    elif job.best:
        found.bound = job.best.cost
    else:
        found.infeasible, found.bound = True, None


class Tree:
    """The tree of one routing. A node's bound is a linear program, solved as a network."""

    def __init__(self, shop: Workshop, choice: Ints) -> None:
        self.shop, self.choice, self.nodes = shop, choice, 0
        bodies, count = shop.bodies, len(shop.names)
        flows = np.zeros((count, count))
        np.add.at(flows, tuple(np.sort(choice[bodies.links]).T), bodies.weights)
        present = bodies.owners if shop.walled else np.unique(choice[bodies.links])
        pairs = present[np.column_stack(np.triu_indices(len(present), 1))]
        self._pairs = np.ascontiguousarray(pairs[np.argsort(-flows[*pairs.T], kind="stable")])
        self._flows, self._apart = flows[*self._pairs.T], shop.separations(self._pairs)
        self._net = Network.empty(count + 1, 2 * len(pairs) + 2 * count + 1)
        self._at = np.zeros((2, count + 1))

    def node(self, branches: Branches) -> tuple[float, int]:
        """A node's bound (4.3), and the pair to branch on: -1 if its layout is legal."""
        path = np.array(branches, dtype=np.int64)
        return _node(
            self.shop.bodies, self._pairs, self._flows, self._apart, path, self._net, self._at
        )

    def search(self, job: Job, most_nodes: float) -> bool:
        """Offer the routing's best layout if it beats the job's; say whether that is settled."""
        waiting: list[tuple[float, int, int, int, Branches]] = []
        children: list[Branches] = [()]
        ceiling = job.best.cost / self.shop.cost_unit / FULL if job.best else math.inf
        while True:
            heed_stop()
            for branches in children:
                bound, pair = self.node(branches)
                self.nodes += 1
                if bound >= ceiling:  # 4.4
                    continue
                if pair >= 0:
                    heapq.heappush(waiting, (bound, -len(branches), self.nodes, pair, branches))
                else:  # 4.6
                    job.offer(
                        self.shop.layout((self._at[:, :-1] - self._at[:, -1:]).T, self.choice)
                    )
                    ceiling = bound / FULL
            if not waiting or waiting[0][0] >= ceiling:
                return True
            if (
                time.time() > job.deadline
                or self.nodes > most_nodes
                or len(waiting) > MOST_OPEN_NODES
            ):
                return False
            # Jump tracking (4.7): the least bound, then the deepest, then the oldest.
            *_, pair, branches = heapq.heappop(waiting)
            # The four branches of 4.2; at the root, two of them mirror the other two.
            children = [(*branches, 4 * pair + side) for side in range(4 if branches else 2)]


@lean_kernel
def _node(
    bodies: Bodies, pairs: Ints, flows: Floats, apart: Floats, path: Ints, net: Network, at: Floats
) -> tuple[float, int]:
    """Pairs with a flow are branched on first; until then each counts with its least length."""
    count, bound = at.shape[1] - 1, 0.0
    for axis in range(2):
        arc = 0
        for branch in path:
            pair, back = branch >> 2, (branch >> 1) & 1
            i, j = pairs[pair, back], pairs[pair, 1 - back]
            arc = connect(net, arc, i, j, 0.0, -flows[pair], flows[pair])
            if branch & 1 == axis:
                arc = connect(net, arc, i, j, apart[pair, axis], 0.0, HARD)
        for i in range(count if bodies.room[axis] < math.inf else 0):
            margin = bodies.margins[i, 0, axis]
            arc = connect(net, arc, count, i, margin, 0.0, HARD)
            arc = connect(net, arc, i, count, margin - bodies.room[axis], 0.0, HARD)
        for i in range(count + 1):
            at[axis, i] = 0.0
        bound += solve_axis(net, arc, at[axis])
        for rule in range(arc):
            length, _, high, _ = net.terms[rule]
            ahead = at[axis, net.ends[2 * rule + 1]] - at[axis, net.ends[2 * rule]]
            if high == HARD and ahead < length - 100 * TOUCH:
                return math.inf, -1
    chosen, deepest = -1, 100 * TOUCH
    for pair in range(len(pairs)):
        if flows[pair] and pair >= len(path):
            bound += flows[pair] * min(apart[pair, 0], apart[pair, 1])
            chosen, deepest = len(path), math.inf
        i, j = pairs[pair, 0], pairs[pair, 1]
        overlap = min(
            apart[pair, 0] - abs(at[0, i] - at[0, j]), apart[pair, 1] - abs(at[1, i] - at[1, j])
        )
        if overlap > deepest:
            chosen, deepest = pair, overlap
    return np.floor(bound * 2.0**40) / 2.0**40, chosen  # equal bounds tie, whatever the rounding
