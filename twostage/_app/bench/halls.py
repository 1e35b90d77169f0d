"""Seeded halls with the habits of real ones, each built around a legal layout.

A hall is a few sections side by side. Main aisles run through them, with a row of departments on
either side, and each section has a cross aisle. Walls with gates part the sections, and a yard may
cut an L, a U or a courtyard out of the floor. The flows follow product routings, and take no notice
of that layout, so it is legal but poor.
"""

import math
from collections.abc import Iterator
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from twostage._app.bench.planted import kept_rules
from twostage._block.model.parts import Department, Point, Zone
from twostage._block.model.problem import Problem
from twostage._core.layout import Layout, Placement
from twostage._core.problem import Clearance, Flow
from twostage._core.rectangles import Floor, Rect, Rectangle

SHAPES = ("plain", "L", "U", "courtyard")

_WALL, _COLUMN = 0.3, 0.5  # their thickness, in metres as all lengths here
_ROW_DEPTH = (8, 15)
_FRONTAGE = 9.0  # of a mean department
_MAX_ASPECT, _CLEARANCE = 2.5, 10.0


class _Row(NamedTuple):
    """Room for departments, with its aisle above it or below."""

    room: Rect
    aisle_above: bool


class _Building(NamedTuple):
    floor: Floor
    rows: list[_Row]
    aisles: list[Rect]
    zones: list[Zone]


def planted_hall(
    n: int,
    seed: int = 0,
    shape: str = "plain",
    walls: bool = True,
    taken: float = 0.9,
    fixed: int = 1,
    existing_aisle: bool = False,
    rules: int = 2,
    column_spacing: float = 12,
) -> tuple[Problem, Layout]:
    """A hall and the layout that it was built around, which fills the share `taken` of its rows."""
    rng = np.random.default_rng(seed)
    width = float(rng.choice([2.5, 3, 3.5]))
    floor, rows, aisles, zones = _building(n * _FRONTAGE / taken, shape, walls, width, rng)
    cells = list(_cells(rows, n, taken, rng))
    layout = Layout([Placement(f"D{k + 1}", *cells[i]) for k, i in enumerate(rng.permutation(n))])
    columns = list(_columns(floor, column_spacing, [*aisles, *zones], rng))
    clear = [at.name for at in layout if all(_gap(at, column) >= 0 for column in columns)]
    departments = [
        _department(at, at.name in clear[:fixed], at.name in clear, rng) for at in layout
    ]
    if existing_aisle:
        zones.append(Zone(*aisles[0], name="Main aisle", type="aisle"))
    lowest = aisles[0].y + width / 2
    far = [(a, b) for a, b in combinations(layout, 2) if _gap(a, b) >= _CLEARANCE]
    problem = Problem(
        floor,
        departments,
        _flows([d.name for d in departments], rng),
        blocked=zones + columns,
        points=[Point("Goods in", 0, lowest), Point("Goods out", floor.width, lowest)],
        clearances=[
            Clearance(far[k][0].name, far[k][1].name, _CLEARANCE)
            for k in rng.permutation(len(far))[:rules]
        ],
        aisle_width=width,
        unit="m",
        name=f"{shape.lower()}_hall{n}",
        source=f"generated with seed {seed}",
    )
    return problem.replace(rules=kept_rules(problem, layout, rules, rng)), layout


def _building(
    row_length: float, shape: str, walls: bool, width: float, rng: np.random.Generator
) -> _Building:
    bays = max(round(math.sqrt(row_length / 75)), 1 if shape in ("plain", "L") else 2)
    depths = rng.integers(*_ROW_DEPTH, size=(bays, 2)).astype(float)
    lows = (depths.sum(axis=1) + width).cumsum() - depths[:, 1] - width  # of the main aisles
    height = float(lows[-1] + width + depths[-1, 1])
    sections = max(3 if shape in ("U", "courtyard") else 2, bays // 2)
    yard_section = sections - 1 if shape == "L" else sections // 2 if shape != "plain" else -1
    first = (bays - 1) // 2  # the yard begins above this aisle
    yard = lows[first] + width, lows[first + 1] if shape == "courtyard" else height
    lost = 0 if shape == "plain" else 2 if shape == "courtyard" else 2 * (bays - first) - 1
    lengths = rng.uniform(0.7, 1.3, sections)
    lengths *= row_length / (2 * bays * lengths.sum() - lost * lengths[yard_section])
    lengths, cross = lengths.round().clip(_FRONTAGE).tolist(), width * (bays > 1)
    x, rows, aisles, zones = 0.0, list[_Row](), list[Rect](), list[Zone]()
    for section, length in enumerate(lengths):
        if section and walls:
            zones += _wall(x, height, lows, width, len(zones), rng)
            x += _WALL
        top = yard[0] if section == yard_section else height
        for low, (below, above) in zip(lows.tolist(), depths.tolist(), strict=True):
            for y, depth in ((low - below, below), (low + width, above)):
                if section != yard_section or not yard[0] <= y < yard[1]:
                    rows.append(_Row(Rect(x + cross, y, length, depth), y < low))
        aisles.append(Rect(x, 0, cross, top))
        if section == yard_section:
            zones.append(Zone(x, top, cross + length, yard[1] - top, name="Yard", type="outdoors"))
        x += cross + length
    main = [Rect(0, low, x, width) for low in lows.tolist()]
    return _Building(Floor(x, height), rows, main + aisles, zones)


def _wall(
    x: float, height: float, lows: np.ndarray, width: float, count: int, rng: np.random.Generator
) -> Iterator[Zone]:
    """With a gate at the first main aisle and at the last, and at some of the others."""
    gates = [y for y in lows.tolist() if y in (lows[0], lows[-1]) or rng.random() < 0.5]
    ends = [0, *(end for y in gates for end in (y, y + width + float(rng.integers(3)))), height]
    for k, (low, high) in enumerate(zip(ends[::2], ends[1::2], strict=True), count + 1):
        yield Zone(x, low, _WALL, high - low, name=f"Wall {k}")


def _cells(rows: list[_Row], n: int, taken: float, rng: np.random.Generator) -> Iterator[Rect]:
    """Each with its front on its aisle, in whole half metres."""
    lengths = np.cumsum([0, *(row.room.width for row in rows)])
    for (room, above), count in zip(
        rows, np.diff((lengths / lengths[-1] * n).round()), strict=True
    ):
        places = rng.lognormal(0, 0.35, int(count))
        places *= room.width / max(places.sum(), 1e-9)
        wides, x = (np.floor(2 * places * taken**0.5) / 2).clip(0.5).tolist(), room.x
        for wide in wides:
            deep = math.floor(2 * min(room.height * taken**0.5, _MAX_ASPECT * wide)) / 2
            yield Rect(x, room.y + above * (room.height - deep), wide, deep)
            x += wide


def _columns(
    floor: Floor, spacing: float, clear: list[Rectangle], rng: np.random.Generator
) -> Iterator[Zone]:
    """A regular grid, but for those that would stand in an aisle, a wall or the yard."""
    steps = spacing * rng.uniform(1, 1.5), spacing
    for x in np.arange(steps[0], floor.width - 2, steps[0]).round().tolist():
        for y in np.arange(steps[1], floor.height - 2, steps[1]).round().tolist():
            column = Zone(x, y, _COLUMN, _COLUMN, type="column")
            if all(_gap(column, other) >= 0 for other in clear):
                yield column


def _gap(a: Rectangle, b: Rectangle) -> float:
    return max(a.x - b.x - b.width, b.x - a.x - a.width, a.y - b.y - b.height, b.y - a.y - a.height)


def _department(at: Placement, fixed: bool, clear: bool, rng: np.random.Generator) -> Department:
    """Only one that is `clear` of columns can be a machine."""
    if clear and (fixed or rng.random() < 0.4):
        x, y = (at.x, at.y) if fixed else (None, None)
        return Department(at.name, width=at.width, height=at.height, x=x, y=y)
    short, long = sorted((at.width, at.height))
    aspect = max(_MAX_ASPECT, math.ceil(long / short))
    return Department(at.name, at.width * at.height, max_aspect=aspect)


def _flows(names: list[str], rng: np.random.Generator) -> list[Flow]:
    """Products pass from dock to dock through a family of departments, with some light flows."""
    n, flows = len(names), list[Flow]()
    for _ in range(max(n // 3, 2)):
        family = rng.integers(n) + rng.choice(
            min(n, 14), min(n, int(rng.integers(3, 7))), replace=False
        )
        route, load = (
            [names[k % n] for k in np.sort(family)],
            5 * math.ceil(rng.lognormal(1.6, 0.9)),
        )
        route = ["Goods in"] * (rng.random() < 0.5) + route + ["Goods out"] * (rng.random() < 0.5)
        flows += [Flow(a, b, load) for a, b in pairwise(route)]
    for k in np.arange(n).repeat(2).tolist():
        other = (k + int(rng.integers(1, min(n, 9)))) % n
        flows.append(Flow(names[k], names[other], int(rng.choice([5, 5, 10, 10, 25]))))
    return flows
