"""The searches one by one."""

import math

import numpy as np
import pytest

import twostage
from twostage._app.bench.generate import sparse_plant
from twostage._block.model.instance import Instance
from twostage._block.relations.boxes import gaps
from twostage._block.search.candidates import Candidate
from twostage._block.search.hopping.hops import _Chain
from twostage._block.search.hopping.soft_kernel import relax
from twostage._block.search.hopping.window import window
from twostage._block.search.mosaic.annealing import anneal_mosaic
from twostage._block.search.similarity import Similarity
from twostage._block.search.slicing.annealing import anneal_slicing, first_state
from twostage._block.search.slicing.annealing_kernel import anneal
from twostage._block.search.slicing.cells import cell_model, usual_penalties
from twostage._block.search.slicing.partition import partition
from twostage._runtime.cooling import cooling_steps
from twostage._runtime.elite import Elite
from twostage._runtime.random_numbers import seeded


def scattered(instance, seed=0):
    return instance.boxes_at(
        np.random.default_rng(seed).random((instance.movable, 2)) * instance.floor
    )


def test_a_slicing_layout_is_recovered_from_its_boxes(planted):
    problem, layout = planted(15, 1, 3)
    instance = Instance.of(problem)
    boxes = instance.boxes(layout)
    again = anneal_slicing(instance, boxes, np.random.default_rng(0), 1, (1.0, 1.0), deadline=0)
    assert again == pytest.approx(boxes, abs=1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_every_mosaic_tiles_the_floor(seed):
    """Without shape limits every mosaic is legal, so a long hot walk tests each kind of move."""
    plant = sparse_plant(17, 1, seed)
    problem = plant.replace(
        departments=[{"name": d.name, "area": d.area} for d in plant.departments]
    )
    instance, rng = Instance.of(problem), np.random.default_rng(seed)
    boxes, walls = scattered(instance), None
    for _ in range(5):
        boxes, walls = anneal_mosaic(instance, boxes, walls, rng, 2000, (2.0, 2.0))
        assert twostage.evaluate(problem, instance.layout(boxes)).violations == ()
        assert len(np.unique(walls)) == 17 + 3


@pytest.mark.parametrize("metric", ["rectilinear", "euclidean"])
def test_the_soft_energy_has_the_gradient_of_its_differences(planted, metric):
    instance = Instance.of(planted(9, 0.9, 1, metric)[0])
    chain = _Chain(instance, scattered(instance))
    size = 3 * instance.movable
    pose = chain.poses.current.copy()
    pose[:size] += np.random.default_rng(0).normal(0, 0.4, size).astype(np.float32)

    def energy(at):
        return relax(chain.model, chain.scratch, at.copy(), 5.0, 0.1, 1, math.inf, 0.0)

    energy(pose)
    gradient = chain.scratch.gradient[:size].copy()
    steps = np.eye(len(pose), dtype=np.float32)[:size] / 1024
    differences = [(energy(pose + step) - energy(pose - step)) * 512 for step in steps]
    assert gradient == pytest.approx(differences, rel=0.01, abs=0.02)


def test_a_window_sees_the_same_change_of_cost_as_the_whole():
    instance = Instance.of(sparse_plant(100, 0.8))
    boxes = scattered(instance)
    part, inside, corner = window(instance, boxes, 7, 10)
    moved = boxes.copy()
    moved[inside, :2] += np.random.default_rng(1).normal(size=(10, 2))
    before, after = (
        np.vstack([b[inside] - [*corner, 0, 0], part.anchored]) for b in (boxes, moved)
    )
    change = instance.cost(moved) - instance.cost(boxes)
    assert part.cost(after) - part.cost(before) == pytest.approx(change)


def test_the_elite_counts_mirror_images_and_shifts_as_one():
    instance = Instance.of(twostage.load("sc30"))
    boxes, elite = scattered(instance), Elite(5, Similarity(instance))
    for cost, other in [
        (4, boxes),
        (3, boxes * [-1, 1, 1, 1] + [9, 2, 0, 0]),
        (5, boxes[:, [1, 0, 3, 2]]),
        (6, scattered(instance, 1)),
    ]:
        elite.add(Candidate(other, cost))
    assert [member.cost for member in elite.members] == [3, 6]


def test_a_schedule_follows_the_work_and_stops_at_a_past_deadline():
    assert list(cooling_steps(100, 25, math.inf)) == [0, 0.25, 0.5, 0.75]
    assert list(cooling_steps(100, 25, 0)) == []


def test_with_a_dock_a_mirror_image_is_another_layout():
    problem = twostage.load("sc30").replace(points=[{"name": "Dock", "x": 0, "y": 1}])
    instance = Instance.of(problem.replace(flows=[*problem.flows, ("Dock", "1", 1)]))
    boxes = scattered(instance)
    mirrored = boxes * [-1, 1, 1, 1] + [instance.floor[0], 0, 0, 0]
    assert not Similarity(instance)(Candidate(boxes, 1), Candidate(mirrored, 1))
    assert Similarity(instance)(Candidate(boxes, 1), Candidate(boxes + 0.1, 1))


@pytest.mark.parametrize("metric", ["rectilinear", "euclidean"])
@pytest.mark.parametrize("n", [14, 60], ids=["dense flows", "sparse flows"])
def test_the_incremental_cost_of_slicing_is_the_recomputed_one(planted, n, metric):
    problem, rng = planted(n, 0.85, 2, metric)[0], np.random.default_rng(0)
    more = [(str(i), str(j), 1 + i) for i in range(10) for j in range(i)]
    instance = Instance.of(problem.replace(flows=[*problem.flows, *more]))
    model, state = cell_model(instance, 3, rng), seeded(rng)
    assert bool(len(model.dense_flows)) == (n == 14)
    tree, proposal = first_state(instance, model, *partition(instance, scattered(instance), 3, rng))
    costs = set()
    for moves in (0, *[500] * 20):
        anneal(model, tree, proposal, state, moves, 2.0, usual_penalties(instance, 1.0))
        cells = tree.cell[: instance.movable]
        boxes = np.vstack(
            [np.hstack([cells[:, :2] + cells[:, 2:] / 2, cells[:, 2:]]), instance.anchored]
        )
        assert tree.score.cost == pytest.approx(instance.cost(boxes), rel=1e-4)
        missed = -gaps(instance, boxes, instance.conditions.gap_pairs).max(axis=1)
        assert tree.score.violation == pytest.approx(missed.clip(0).sum(), abs=1e-4)
        costs.add(tree.score.cost)
    assert len(costs) > 15
