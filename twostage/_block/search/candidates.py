"""What a run is asked to do, and what it ends with."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from twostage._block.circles.stage import Placed
from twostage._block.model.home import moved
from twostage._block.model.instance import Instance
from twostage._core.arrays import Bools, Floats, Ints
from twostage._core.layout import Layout

if TYPE_CHECKING:
    from twostage._block.search.aisles.annealing import Skeleton
    from twostage._block.search.hall.state import Sketch


class Candidate(NamedTuple):
    """What a run ends with. The cost is infinite unless the boxes are legal.

    In a building, `levels` has each node's level, `parts` what the last search on each level ended
    with. `faults` says how far from legal it is, if overlap and rules alone do not tell. Without
    `poses`, the departments stand as the instance has them.
    """

    boxes: Floats
    cost: float
    circles: Placed | None = None
    walls: Ints | None = None  # of the mosaic that it came from
    skeleton: "Skeleton | None" = None  # of the tree with aisles that it came from
    sketch: "Sketch | None" = None  # that the hall search made it from
    levels: Ints | None = None
    parts: "Sequence[Candidate | None]" = ()
    faults: float = 0
    poses: Ints | None = None

    def layout(self, instance: Instance) -> Layout:
        return instance.posed(self.poses).layout(self.boxes, self.levels)

    def moved(self, instance: Instance) -> Bools:
        """By movable department, whether it has left its home."""
        return moved(instance.posed(self.poses), self.boxes, self.levels)


class RunSpec(NamedTuple):
    """What a run does.

    Attributes
    ----------
    search
        ``slicing``, ``hopping``, ``mosaic``, ``exchange``, ``corridor``, ``aisles``, ``hall``,
        ``levels``, ``relations``, or ``none`` for the circles alone.
    effort
        The length of the search, where 1 is the usual length for a problem of this size.
    seconds
        The search hurries so as to take no longer.
    parent
        The layout to improve; without one the run starts from circles.
    cutoff
        The cost above which a layout is of no interest, and is not worth finishing.
    brief
        Cut the search short, for variety: long runs tend to end in the same few layouts.
    """

    search: str
    effort: float
    seconds: float = math.inf
    parent: Candidate | None = None
    cutoff: float = math.inf
    seed: tuple[int, ...] = (0,)
    brief: bool = False


class RunResult(NamedTuple):
    candidate: Candidate
    seconds: float
