import math

import numpy as np
import pytest

from twostage import Layout, Placement, Problem


@pytest.fixture
def planted():
    """Builds a problem with every kind of constraint around a layout, and returns both."""

    def build(n, fill, seed, metric="rectilinear"):
        rng = np.random.default_rng(seed)
        cells = [(0, 0, 60, 40)]
        while len(cells) <= n:
            cells.sort(key=lambda cell: cell[2] * cell[3] * rng.uniform(0.3, 1))
            x, y, w, h = cells.pop()
            cut = round(rng.uniform(0.35, 0.65) * max(w, h))
            if w > h:
                cells += [(x, y, cut, h), (x + cut, y, w - cut, h)]
            else:
                cells += [(x, y, w, cut), (x, y + cut, w, h - cut)]
        cells.sort(key=sum)
        zone = dict(zip(("x", "y", "width", "height"), cells.pop(), strict=True))
        shrink = math.sqrt(fill)
        placed = [
            Placement(str(i), x, y, w * shrink, h * shrink) for i, (x, y, w, h) in enumerate(cells)
        ]
        departments = [
            {
                "name": p.name,
                "area": p.width * p.height,
                "max_aspect": 4,
                "min_side": min(p.width, p.height) * 0.8,
            }
            for p in placed
        ]
        for i, extra in enumerate([{"x": placed[0].x, "y": placed[0].y}, {"rotate": False}, {}]):
            size = {"width": placed[i].width, "height": placed[i].height}
            departments[i] = {"name": str(i), **size, **extra}
        flows = [(str(i), str(j), rng.integers(1, 20)) for i, j in rng.integers(n, size=(2 * n, 2))]
        a, b = placed[1], placed[-1]
        gap = max(b.x - a.x - a.width, b.y - a.y - a.height, 0)
        problem = Problem(
            (60, 40),
            departments,
            [*flows, (b.name, "Dock", 30), (a.name, b.name, 20)],
            blocked=[zone],
            points=[{"name": "Dock", "x": 0, "y": 20}],
            clearances=[(a.name, b.name, gap)],
            metric=metric,
        )
        return problem, Layout(placed)

    return build
