"""The figures of docs/few-moves.md.

python benchmarks/few_moves.py choices    # against a proof for every choice: ten minutes
python benchmarks/few_moves.py sizes      # the saving on larger plants: ten minutes
"""

import math
import random
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import combinations

from tables import show

import twostage
from twostage import Department, InputError, Layout, Problem
from twostage._api.load import load_layout
from twostage._io.shipped import DATA

SEEDS = (1, 2, 3)


def outdated(problem: Problem, seed: int = 0) -> Layout:
    """A legal layout that was made for other flows, as a running plant's is."""
    names = [d.name for d in problem.departments]
    other = dict(zip(names, random.Random(seed).sample(names, len(names)), strict=True))
    flows = [(other.get(a, a), other.get(b, b), weight) for a, b, weight in problem.flows]
    layout = twostage.solve(problem.replace(flows=flows), runs=4, seed=seed, workers=1).layout
    assert layout
    return layout


def every_choice(problem: Problem, today: Layout, moves: int) -> float:
    """The least cost that the MILP finds for any choice of departments, with the others fixed."""
    best = math.inf
    for chosen in combinations([d.name for d in problem.departments if not d.position], moves):
        departments = [
            d if d.name in chosen else Department(**vars(today[d.name]))
            for d in problem.departments
        ]
        with suppress(InputError):
            part = problem.replace(departments=departments)
            best = min(best, twostage.solve(part, method="milp", cold=True, time_limit=60).cost)
    return best


def small_plants() -> Iterator[tuple[Problem, Layout]]:
    plant = twostage.load(DATA / "guide" / "without_aisles.json")
    assert isinstance(plant, Problem)
    yield plant, load_layout(DATA / "guide" / "without_aisles_today.csv", plant)
    yield replace(plant, name="the same, another baseline"), outdated(plant)
    for name in ("o9", "vc10ra"):
        problem = twostage.load(name)
        assert isinstance(problem, Problem)
        yield problem, outdated(problem)


def choices() -> Iterator[list[object]]:
    for problem, today in small_plants():
        for moves in (2, 3):
            best = every_choice(problem, today, moves)
            costs = [
                twostage.solve(problem, baseline=today, max_moves=moves, seed=seed, runs=40).cost
                for seed in SEEDS
            ]
            yield [problem.name, moves, f"{best:.2f}", f"{max(costs) / best - 1:z.3%}"]


def sizes() -> Iterator[list[object]]:
    for name in ("du62", "du62_aisles", "du62_rules", "du62_levels"):
        problem = twostage.load(name)
        assert isinstance(problem, Problem)
        today = outdated(problem)
        results = (
            twostage.solve(problem, baseline=today, max_moves=moves, time_limit=30)
            for moves in (3, 6, 12)
        )
        yield [name, *(f"{1 - r.cost / r.baseline.cost:.1%}" for r in results if r.baseline)]


if __name__ == "__main__":
    if sys.argv[1:] == ["choices"]:
        show(["Plant", "Moves", "Every choice", "Worst gap"], choices())
    elif sys.argv[1:] == ["sizes"]:
        show(["Plant", "3 moves", "6 moves", "12 moves"], sizes())
    else:
        sys.exit(__doc__)
