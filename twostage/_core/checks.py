"""The measurements and checks that the checkers of all kinds are made of."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence

from twostage._core.errors import suggestion
from twostage._core.evaluation import Violation
from twostage._core.layout import Layout, Placement
from twostage._core.problem import Flow
from twostage._core.rectangles import Floor, Rectangle, axis_gaps, close_pairs, gap, overhang


def name_violations(
    names: Sequence[str], layout: Layout, most: int = 1, levels: int = 1
) -> list[str]:
    """Violations if a name is missing or unknown, has over `most` rectangles, or has no level."""
    counts, known = Counter(placement.name for placement in layout), set(names)
    missing = [name for name in names if name not in counts]
    violations: list[str] = [
        Violation(f"{name!r} is missing from the layout", "missing", name) for name in missing
    ]
    for name, count in counts.items():
        if name not in known:
            text = f"{name!r} is not in the problem{suggestion(name, missing[:100])}"
            violations.append(Violation(text, "unknown", name))
        elif count > most:
            violations.append(Violation(f"{name!r} is placed {count} times", "repeated", name))
    for placement in (placement for placement in layout if placement.level >= levels):
        text = f"{placement.name!r} is on level {placement.level}, which the building lacks"
        violations.append(Violation(text, "level", placement.name))
    return violations


def pair_totals(flows: Iterable[Flow], one_way: Collection[str] = ()) -> list[Flow]:
    """One flow for each pair that has any, named in the direction first met.

    If an end is `one_way`, each direction has its own, and so has a flow from it to itself.
    """
    totals: dict[tuple[str, str], float] = {}
    for a, b, weight in flows:
        directed = a in one_way or b in one_way
        if weight and (directed or a != b):
            pair = (b, a) if (b, a) in totals and not directed else (a, b)
            totals[pair] = totals.get(pair, 0.0) + weight
    return [Flow(a, b, weight) for (a, b), weight in totals.items()]


def centre_distance(a: Rectangle, b: Rectangle, metric: str = "rectilinear") -> float:
    dx = abs(a.x + a.width / 2 - b.x - b.width / 2)
    dy = abs(a.y + a.height / 2 - b.y - b.height / 2)
    return math.hypot(dx, dy) if metric == "euclidean" else dx + dy


def adjacent(a: Rectangle, b: Rectangle, slack: float) -> bool:
    """Whether two rectangles share a stretch of wall, or a point lies on a rectangle."""
    smaller, larger = sorted(axis_gaps(a, b))
    return larger <= slack and (smaller < -slack or not (a.width and b.width))


def packing_violations(placements: Sequence[Placement], floor: Floor) -> Iterator[Violation]:
    """Rectangles that leave the floor or overlap each other."""
    for placement in placements:
        if (beyond := overhang(placement, floor)) > floor.slack:
            text = f"{placement.name!r} leaves the floor by {beyond:.6g}"
            yield Violation(text, "floor", placement.name)
    yield from overlap_violations(placements, floor.slack)


def overlap_violations(placements: Sequence[Placement], slack: float) -> Iterator[Violation]:
    for i, j in sorted(close_pairs(placements, -slack)):
        a, b = placements[i], placements[j]
        if a.level == b.level:
            text = f"{a.name!r} overlaps {b.name!r} by {-gap(a, b):.6g}"
            yield Violation(text, "overlap", a.name, b.name)
