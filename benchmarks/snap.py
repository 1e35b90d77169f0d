"""The table Snapping of docs/benchmarks.md: two minutes.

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

GRID = 0.1


def redrawing(problem: Problem, layout: Layout) -> tuple[int, float]:
    """The jogs, and the slivers' share of the floor."""
    zones = [zone for zone in problem.blocked if zone.type not in ("aisle", "column")]
    edges = [
        np.reshape([(r.x, r.y, r.x + r.width, r.y + r.height) for r in own], (-1, 4))
        for own in (layout, zones)
    ]
    floor = np.array([problem.floor.width, problem.floor.height])
    jogs, slivers = neatness(floor, *edges, problem.aisle_width or 0)
    return len(jogs), slivers / floor.prod()


def rows() -> Iterator[list[object]]:
    for case in choose_cases(["halls"]):
        assert isinstance(case.problem, Problem)
        problem = case.problem.replace(growth=0.1)
        result = twostage.solve(problem, time_limit=case.seconds, seed=1)
        assert result.layout
        began = time.time()
        layout = snapped(problem, result.layout, GRID)
        seconds, verdict = time.time() - began, twostage.evaluate(problem, layout)
        assert verdict.legal
        before, after = redrawing(problem, result.layout), redrawing(problem, layout)
        share = share_on_grid([layout[d.name] for d in problem.departments if not d.position], GRID)
        yield [
            case.instance,
            f"{share:.0%}",
            f"{before[0]} → {after[0]}",
            f"{before[1]:.1%} → {after[1]:z.1%}",
            f"{verdict.cost / result.cost - 1:+.1%}",
            f"{seconds:.1f}",
        ]


if __name__ == "__main__":
    show(["Instance", "On the grid", "Jogs", "Floor in slivers", "Cost", "Seconds"], rows())
