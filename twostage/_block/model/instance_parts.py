"""What an `Instance` holds for aisles, for levels and for a limit on moves."""

from typing import NamedTuple

from twostage._core.arrays import Bools, Floats, Ints
from twostage._core.layout import Layout


class AccessArrays(NamedTuple):
    """The aisles' side of an instance.

    Attributes
    ----------
    targets
        The nodes to reach: the departments, and then the points.
    drivable
        For each solid node, whether it is an existing aisle.
    columns
        The boxes of all columns.
    """

    width: float
    targets: Ints
    drivable: Bools
    columns: Floats


class LevelArrays(NamedTuple):
    """The levels' side of an instance.

    Attributes
    ----------
    given
        For each node, the level that it must be on; -1 for a lift, or for any level.
    lifts, rises
        The nodes of the lifts, and what each level passed in one adds to a trip.
    column_levels
        Those of the columns in the `AccessArrays`.
    """

    levels: int
    given: Ints
    lifts: Ints
    rises: Floats
    column_levels: Ints


class HomeArrays(NamedTuple):
    """The baseline's side of an instance, under a limit on moves. Rows are movable departments.

    Attributes
    ----------
    boxes, levels, poses, layout
        The baseline, as arrays and as the user gave it.
    most, budget, prices
        At most so many may move, for at most so much together. One that must stay is too dear.
    misfit
        Those that must move, since their shape, pose or level, or the walls do not let them stay.
    new
        Those of them that the baseline lacks. They are free of charge, and `most` includes them.
    mends_fixed
        Whether fixed departments must move to their places. `most` and `budget` are what is left.
    """

    boxes: Floats
    levels: Ints
    poses: Ints
    layout: Layout
    most: int
    budget: float
    prices: Floats
    misfit: Bools
    new: Bools
    mends_fixed: bool
