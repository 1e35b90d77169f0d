"""The busiest stretches of a layout's aisles, and what stands beside them."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from twostage._block.model.problem import Problem, total_flows
from twostage._block.model.site import Site
from twostage._core.drawing import Corner
from twostage._core.layout import Layout
from twostage._core.rectangles import Rect, axis_gaps, gap

MOST_STRETCHES = 3
_CANDIDATES = 24  # on each level; those in one place or with the same neighbours count as one


class BusyStretch(NamedTuple):
    """`beside` names the nearest department or point on each side, and `box` is the floor swept."""

    start: Corner
    end: Corner
    traffic: float
    level: int
    beside: tuple[str, ...]
    box: Rect


@lru_cache(maxsize=4)  # the measures, each picture and the headlines ask for the same layout
def busiest_stretches(problem: Problem, layout: Layout) -> tuple[BusyStretch, ...]:
    """The busiest first. Without aisles there are none."""
    site, found = problem.site, dict[frozenset[str], BusyStretch]()
    if not (site.aisle_width and len(layout)):
        return ()
    known = site.levels_of(layout)
    flows = [f for f in total_flows(problem) if f.source in known and f.target in known]
    legs = site.flows_by_level(layout, flows)
    stretches = (
        BusyStretch(start, end, traffic, level, *_surroundings(own, part, start, end))
        for level, (own, part) in enumerate(site.by_level(layout))
        for start, end, traffic in own.traffic(part, legs[level]).busiest(_CANDIDATES)
    )
    for stretch in sorted(stretches, key=lambda stretch: -stretch.traffic):
        near = (s for s in found.values() if s.level == stretch.level)
        if stretch.traffic > 0 and all(gap(s.box, _middle(stretch.box)) >= 0 for s in near):
            found.setdefault(frozenset([*stretch.beside, str(stretch.level)]), stretch)
    return tuple(found.values())[:MOST_STRETCHES]


def _middle(box: Rect) -> Rect:
    return Rect(box.x + box.width / 2, box.y + box.height / 2)


def _surroundings(
    site: Site, layout: Layout, start: Corner, end: Corner
) -> tuple[tuple[str, ...], Rect]:
    (x, right), (y, top) = map(sorted, zip(start, end, strict=True))
    width = site.aisle_width or 0.0
    box = Rect(x - width / 2, y - width / 2, right - x + width, top - y + width)
    return tuple(_neighbours(site, layout, box, int(right - x > top - y))), box


def _neighbours(site: Site, layout: Layout, box: Rect, across: int) -> Iterator[str]:
    """The nearest of all, and the nearest on the other side if it is within an aisle's width."""
    middle, found = _middle(box), []
    for name, at in site.places(layout).items():
        centre = at.x + at.width / 2, at.y + at.height / 2
        away = sum(max(apart, 0) for apart in axis_gaps(middle, at))
        found.append((away, centre[across] > middle[across], name))
    (_, side, name), *others = sorted(found)
    yield name
    reach = 1.5 * (site.aisle_width or 0.0)
    yield from [name for away, own, name in others if own != side and away <= reach][:1]
