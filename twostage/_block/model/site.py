"""The site: the floor with its zones and points, and how far it is from one place to another."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from twostage._block.model.parts import Point, Zone
from twostage._core.checks import centre_distance
from twostage._core.layout import Layout
from twostage._core.problem import Flow
from twostage._core.rectangles import Floor, Rect, Rectangle, disjoint_cover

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

    @cached_property
    def free_area(self) -> float:
        """The floor's area less the zones, which may overlap each other and the walls."""
        taken = sum(part.width * part.height for part in disjoint_cover(self.zones, self.floor))
        return self.floor.width * self.floor.height - taken

    def places(self, layout: Layout) -> dict[str, Rectangle]:
        """Everything that a flow can end at, by name."""
        points: dict[str, Rectangle] = {p.name: Rect(p.x, p.y) for p in self.points}
        return points | {placement.name: placement for placement in layout}

    def distances(self, layout: Layout, flows: Sequence[Flow]) -> list[float]:
        """The length of one trip of each flow."""
        places = self.places(layout)
        return [centre_distance(places[a], places[b], self.metric) for a, b, _ in flows]
