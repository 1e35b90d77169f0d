"""The site: the levels with their zones, points and lifts, and how far apart two places are."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

from twostage._block.model.doors import IN, OUT, lets
from twostage._block.model.parts import Department, Lift, Point, Zone
from twostage._block.model.poses import door_points
from twostage._core.checks import centre_distance, pair_totals
from twostage._core.layout import Layout, Placement
from twostage._core.problem import Flow
from twostage._core.rectangles import Floor, Rect, Rectangle, disjoint_cover

if TYPE_CHECKING:
    from twostage._block.model.network import AisleNetwork
    from twostage._block.model.traffic import Traffic

METRICS = ("rectilinear", "euclidean")


class Trip(NamedTuple):
    """One trip's length, which is infinite without a way; and the lift that it takes, if any."""

    length: float
    lift: str | None = None


class Ends(NamedTuple):
    """The doors of a place, or the place itself; and the numbers of its ways `OUT` and `IN`."""

    spots: list[Rectangle]
    ways: tuple[list[int], list[int]]


@dataclass(frozen=True)
class Site:
    """What is given of a building, whatever the layout. It defines the distance in the cost.

    Solvers may optimise any stand-in for that distance, since layouts are ranked by the checker.
    `traffic`, `targets` and `network` are for a site of one level, as `on` gives it. The trips of
    the departments `with_doors` end at those.
    """

    floor: Floor
    zones: Sequence[Zone] = ()
    points: Sequence[Point] = ()
    metric: str = "rectilinear"
    aisle_width: float | None = None
    levels: int = 1
    lifts: Sequence[Lift] = ()
    with_doors: Sequence[Department] = ()

    def on(self, level: int) -> "Site":
        """One level as a site of its own, with its zones and points, and all the lifts."""
        return self._levels[level]

    @cached_property
    def _levels(self) -> list["Site"]:
        if self.levels == 1:
            return [self]
        return [
            replace(
                self,
                zones=tuple(replace(z, level=None) for z in self.zones if z.level in (None, level)),
                points=tuple(replace(p, level=0) for p in self.points if p.level == level),
                levels=1,
            )
            for level in range(self.levels)
        ]

    def by_level(self, layout: Layout) -> list[tuple["Site", Layout]]:
        """Each level's site, with the part of the layout that is on it."""
        if self.levels == 1:
            return [(self, layout)]
        parts = (Layout([p for p in layout if p.level == k]) for k in range(self.levels))
        return list(zip(self._levels, parts, strict=True))

    @cached_property
    def free_area(self) -> float:
        """The area of all levels less the zones but columns, which may overlap and cross walls."""
        if self.levels > 1:
            return sum(site.free_area for site in self._levels)
        zones = [zone for zone in self.zones if zone.type != "column"]
        taken = sum(part.width * part.height for part in disjoint_cover(zones, self.floor))
        return self.floor.width * self.floor.height - taken

    def places(self, layout: Layout) -> dict[str, Rectangle]:
        """Everything that a trip can end at, by name."""
        points: dict[str, Rectangle] = {p.name: Rect(p.x, p.y) for p in self._stops}
        return points | {placement.name: placement for placement in layout}

    @cached_property
    def _with_doors(self) -> dict[str, Department]:
        return {d.name: d for d in self.with_doors}

    @cached_property
    def one_way(self) -> set[str]:
        """The departments with a door that serves only as a way in, or only as a way out."""
        return {d.name for d in self.with_doors if any(door.use != "both" for door in d.doors)}

    def totals(self, flows: Iterable[Flow]) -> list[Flow]:
        """The `pair_totals` of those that are driven."""
        return pair_totals((flow for flow in flows if self.is_driven(flow)), self.one_way)

    def is_driven(self, flow: Flow) -> bool:
        """A flow from a place to itself is, only if none of its doors serves both ways."""
        own = self._with_doors.get(flow.source) if flow.source == flow.target else None
        return flow.source != flow.target or bool(own and all(d.use != "both" for d in own.doors))

    def ends(self, name: str, place: Rectangle) -> Ends:
        """Where the trips of one of the `places` start and end: at its doors, or else at itself."""
        if (d := self._with_doors.get(name)) is None:
            return Ends([place], ([0], [0]))
        assert isinstance(place, Placement)
        out, in_ = ([k for k, door in enumerate(d.doors) if lets(door, way)] for way in (OUT, IN))
        return Ends([Rect(*at) for at in door_points(d, place)], (out, in_))

    def straight_ends(
        self, places: Mapping[str, Rectangle], source: str, target: str
    ) -> tuple[Rectangle, Rectangle]:
        """Where the shortest trip without aisles starts and ends."""
        if not self.with_doors:
            return places[source], places[target]
        (a, ways_a), (b, ways_b) = (self.ends(name, places[name]) for name in (source, target))
        pairs = ((a[i], b[j]) for i in ways_a[OUT] for j in ways_b[IN])
        return min(pairs, key=lambda pair: centre_distance(pair[0], pair[1], self.metric))

    def levels_of(self, layout: Layout) -> dict[str, int]:
        """The level of each department and point."""
        return {p.name: p.level for p in self.points} | {p.name: p.level for p in layout}

    @property
    def _stops(self) -> list[Point | Lift]:
        return [*self.points, *self.lifts]

    def travel(self, layout: Layout, flows: Sequence[Flow]) -> tuple[list[float], dict[str, Any]]:
        """The length of one trip of each flow, infinite without a way; and further measures."""
        if self.levels == 1 and self.aisle_width:
            traffic = self.traffic(layout, flows)
            return traffic.lengths.tolist(), traffic.measures()
        if self.levels == 1:
            return self._lengths(layout, flows), {}
        trips, loads = self.trips(layout, flows), dict.fromkeys((x.name for x in self.lifts), 0.0)
        for flow, trip in zip(flows, trips, strict=True):
            if trip.lift is not None:
                loads[trip.lift] += flow.weight
        of_aisles = self._aisle_measures(layout, flows, trips) if self.aisle_width else {}
        return [trip.length for trip in trips], {"lift_traffic": loads, **of_aisles}

    def trips(self, layout: Layout, flows: Sequence[Flow]) -> list[Trip]:
        """The shortest trip of each flow. Between levels it takes the best lift."""
        level = self.levels_of(layout)
        legs = {(a, b) for a, b, _ in flows if level[a] == level[b]}
        between = [(a, b) for a, b, _ in flows if level[a] != level[b]]
        legs |= {(a, lift.name) for a, _ in between for lift in self.lifts}
        legs |= {self._last_leg(lift.name, b) for _, b in between for lift in self.lifts}
        length: dict[tuple[str, str], float] = {}
        for k, (site, part) in enumerate(self.by_level(layout)):
            own = sorted(leg for leg in legs if k in map(level.get, leg))
            length |= zip(own, site._lengths(part, [Flow(*leg, 0) for leg in own]), strict=True)

        def trip(a: str, b: str) -> Trip:
            if not (passed := abs(level[a] - level[b])):
                return Trip(length[a, b])
            ways = [
                Trip(length[a, lift] + passed * rise + length[self._last_leg(lift, b)], lift)
                for lift, rise in ((lift.name, lift.distance) for lift in self.lifts)
            ]
            best = min(ways, key=lambda way: way.length, default=Trip(math.inf))
            return best if best.length < math.inf else Trip(math.inf)

        return [trip(a, b) for a, b, _ in flows]

    def _last_leg(self, lift: str, end: str) -> tuple[str, str]:
        """Where the direction makes no difference, it is measured once, towards the lift."""
        return (lift, end) if end in self.one_way else (end, lift)

    def flows_by_level(
        self, layout: Layout, flows: Sequence[Flow], trips: Sequence[Trip] | None = None
    ) -> list[list[Flow]]:
        """The flows on each level. One between levels appears on both, as a flow to its lift."""
        if self.levels == 1:
            return [list(flows)]
        level, found = self.levels_of(layout), [list[Flow]() for _ in range(self.levels)]
        for (a, b, weight), trip in zip(flows, trips or self.trips(layout, flows), strict=True):
            if level[a] == level[b]:
                found[level[a]].append(Flow(a, b, weight))
            if trip.lift is not None:
                found[level[a]].append(Flow(a, trip.lift, weight))
                found[level[b]].append(Flow(*self._last_leg(trip.lift, b), weight))
        return [self.totals(own) for own in found]

    def _lengths(self, layout: Layout, flows: Sequence[Flow]) -> list[float]:
        if self.aisle_width and flows:
            return self.traffic(layout, flows).lengths.tolist()
        places = self.places(layout)
        ends = (self.straight_ends(places, a, b) for a, b, _ in flows)
        return [centre_distance(a, b, self.metric) for a, b in ends]

    def _aisle_measures(
        self, layout: Layout, flows: Sequence[Flow], trips: Sequence[Trip]
    ) -> dict[str, Any]:
        """The aisle area of all levels together, and the busiest stretch with its level."""
        parts = zip(self.by_level(layout), self.flows_by_level(layout, flows, trips), strict=True)
        each = [site.traffic(part, own).measures() for (site, part), own in parts]
        found: dict[str, Any] = {"aisle_area": sum(measures["aisle_area"] for measures in each)}
        key = "busiest_stretch"
        if stretches := [m[key] | {"level": k} for k, m in enumerate(each) if key in m]:
            found[key] = max(stretches, key=lambda stretch: stretch["traffic"])
        return found

    def traffic(self, layout: Layout, flows: Sequence[Flow]) -> "Traffic":
        """The flows on the aisles. The `network` numbers its places as `targets` lists them."""
        return _traffic(self, tuple(layout), tuple(flows))

    def targets(self, placements: Iterable[Placement]) -> list[str]:
        """What the aisles must reach: the departments, the points, and then the lifts."""
        return [*(p.name for p in placements), *(p.name for p in self._stops)]

    def network(self, placements: Iterable[Placement]) -> "AisleNetwork":
        return _network(self, tuple(placements))


@lru_cache(maxsize=8)  # the cost and the drawing both ask for that of each level
def _traffic(site: Site, placements: tuple[Placement, ...], flows: tuple[Flow, ...]) -> "Traffic":
    import numpy as np

    from twostage._block.model.traffic import Traffic

    number = {name: k for k, name in enumerate(site.targets(placements))}
    pairs = np.array([(number[a], number[b]) for a, b, _ in flows], dtype=np.int64)
    weights = np.array([flow.weight for flow in flows])
    return Traffic(site.network(placements), pairs.reshape(-1, 2), weights)


@lru_cache(maxsize=8)  # the cost, the rules and the drawing all ask for that of each level
def _network(site: Site, placements: tuple[Placement, ...]) -> "AisleNetwork":
    import numpy as np

    from twostage._block.model.network import AisleNetwork, Places
    from twostage._core.arrays import edge_rows

    assert site.aisle_width
    places: list[Rectangle] = [*placements, *(Rect(p.x, p.y) for p in site._stops)]
    ends = list(map(site.ends, site.targets(placements), places))
    most = max((len(spots) for spots, _ in ends), default=1)
    ways = [way + way[:1] * (most - len(way)) for own in ends for way in own.ways]
    return AisleNetwork(
        np.array([site.floor.width, site.floor.height]),
        edge_rows([*placements, *(zone for zone in site.zones if zone.type != "aisle")]),
        edge_rows(spot for spots, _ in ends for spot in spots),
        site.aisle_width,
        site.floor.slack,
        Places(
            np.array([len(spots) for spots, _ in ends], dtype=np.int64),
            np.array(ways, dtype=np.int64).reshape(-1, 2, most),
        ),
    )
