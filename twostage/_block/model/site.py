"""The site: the floor with its zones and points, and how far it is from one place to another."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any

from twostage._block.model.parts import Point, Zone
from twostage._core.checks import centre_distance
from twostage._core.layout import Layout, Placement
from twostage._core.problem import Flow
from twostage._core.rectangles import Floor, Rect, Rectangle, disjoint_cover

if TYPE_CHECKING:
    from twostage._block.model.network import AisleNetwork
    from twostage._block.model.traffic import Traffic

METRICS = ("rectilinear", "euclidean")


@dataclass(frozen=True)
class Site:
    """What is given of a building, whatever the layout. It defines the distance in the cost.

    Solvers may optimise any stand-in for that distance, since layouts are ranked by the checker.
    """

    floor: Floor
    zones: Sequence[Zone] = ()
    points: Sequence[Point] = ()
    metric: str = "rectilinear"
    aisle_width: float | None = None

    @cached_property
    def free_area(self) -> float:
        """The floor's area less the zones but columns. Zones may overlap each other and walls."""
        zones = [zone for zone in self.zones if zone.type != "column"]
        taken = sum(part.width * part.height for part in disjoint_cover(zones, self.floor))
        return self.floor.width * self.floor.height - taken

    def places(self, layout: Layout) -> dict[str, Rectangle]:
        """Everything that a flow can end at, by name."""
        points: dict[str, Rectangle] = {p.name: Rect(p.x, p.y) for p in self.points}
        return points | {placement.name: placement for placement in layout}

    def travel(self, layout: Layout, flows: Sequence[Flow]) -> tuple[list[float], dict[str, Any]]:
        """The length of one trip of each flow, infinite without a way; and further measures."""
        if self.aisle_width:
            traffic = self.traffic(layout, flows)
            return traffic.lengths.tolist(), traffic.measures()
        places = self.places(layout)
        return [centre_distance(places[a], places[b], self.metric) for a, b, _ in flows], {}

    def traffic(self, layout: Layout, flows: Sequence[Flow]) -> "Traffic":
        """The flows on the aisles. Targets are numbered as the `network` has them."""
        import numpy as np

        from twostage._block.model.traffic import Traffic

        number = {name: k for k, name in enumerate(self.targets(layout))}
        pairs = np.array([(number[a], number[b]) for a, b, _ in flows], dtype=np.int64)
        weights = np.array([flow.weight for flow in flows])
        return Traffic(self.network(layout), pairs.reshape(-1, 2), weights)

    def targets(self, placements: Iterable[Placement]) -> list[str]:
        """What the aisles must reach: the departments, and then the points."""
        return [*(p.name for p in placements), *(p.name for p in self.points)]

    def network(self, placements: Iterable[Placement]) -> "AisleNetwork":
        return _network(self, tuple(placements))


@lru_cache(maxsize=1)  # the cost, the rule and the drawing all ask for it
def _network(site: Site, placements: tuple[Placement, ...]) -> "AisleNetwork":
    import numpy as np

    from twostage._block.model.network import AisleNetwork

    def edges(rectangles: Iterable[Rectangle]) -> Any:
        return np.reshape([(r.x, r.y, r.x + r.width, r.y + r.height) for r in rectangles], (-1, 4))

    assert site.aisle_width
    return AisleNetwork(
        np.array([site.floor.width, site.floor.height]),
        edges([*placements, *(zone for zone in site.zones if zone.type != "aisle")]),
        edges([*placements, *(Rect(p.x, p.y) for p in site.points)]),
        site.aisle_width,
        site.floor.slack,
    )
