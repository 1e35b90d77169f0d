"""The table Snapping of docs/benchmarks.md: six minutes.

python benchmarks/snap.py
"""

import time
from collections.abc import Iterator

import numpy as np
from tables import show

import twostage
from twostage import Layout, Problem
from twostage._app.bench.suites import choose_cases
from twostage._block.search.snap.neatness import neatness
from twostage._block.search.snap.run import share_on_grid, snapped
from twostage._core.arrays import edge_rows

GRID, SEEDS = 0.1, (1, 2, 3)


def redrawing(problem: Problem, layout: Layout) -> tuple[int, float]:
    """The jogs, and the slivers' share of the floor."""
    zones = [zone for zone in problem.blocked if zone.type not in ("aisle", "column")]
    floor = np.array([problem.floor.width, problem.floor.height])
    jogs, slivers = neatness(floor, edge_rows(layout), edge_rows(zones), problem.aisle_width or 0)
    return len(jogs), slivers / floor.prod()


def measured(problem: Problem, seconds: float, seed: int) -> list[float]:
    result = twostage.solve(problem, time_limit=seconds, seed=seed)
    assert result.layout
    began = time.time()
    layout = snapped(problem, result.layout, GRID)
    took, verdict = time.time() - began, twostage.evaluate(problem, layout)
    assert verdict.legal
    share = share_on_grid([layout[d.name] for d in problem.departments if not d.position], GRID)
    both = *redrawing(problem, result.layout), *redrawing(problem, layout)
    return [share, *both, verdict.cost / result.cost - 1, took]


def row(name: str, figures: np.ndarray) -> list[object]:
    share, jogs, slivers, fewer_jogs, fewer_slivers, cost, seconds = figures
    neat = f"{jogs:.3g} → {fewer_jogs:.3g}", f"{slivers:.1%} → {fewer_slivers:z.1%}"
    return [name, f"{share:.0%}", *neat, f"{cost:+.1%}", f"{seconds:.1f}"]


def rows() -> Iterator[list[object]]:
    medians = []
    for case in choose_cases(["halls"]):
        assert isinstance(case.problem, Problem)
        problem = case.problem.replace(growth=0.1)
        medians.append(np.median([measured(problem, case.seconds, s) for s in SEEDS], axis=0))
        yield row(f"`{case.instance}`", medians[-1])
    yield row("Mean", np.mean(medians, axis=0))


if __name__ == "__main__":
    show(["Instance", "On the grid", "Jogs", "Floor in slivers", "Cost", "Seconds"], rows())
