"""The arrays that the kernels of the search for few moves work on.

Lengths are in the problem's own units, so that a department at home keeps its very numbers.
Rectangles are rows (left, bottom, right, top). Nodes are the departments, the points and the lifts.
"""

from typing import NamedTuple

from twostage._core.arrays import Bools, Floats, Ints

LIFTED = -1
"""The level of a department that has been taken off the floor."""
ANY_LEVEL = -1
ORIGIN = -1
LANE_SETS = 5


class State(NamedTuple):
    """A layout: each node's rectangle and level, whether it has moved, and each flow's trip."""

    edges: Floats
    level: Ints
    moved: Bools
    trips: Floats


class Building(NamedTuple):
    """The site.

    Attributes
    ----------
    aisle
        The aisles' width, or 0.
    slack
        The error in a length that the checker allows.
    zones, zone_level, solid
        Rectangles that something keeps off, their levels, and whether vehicles do.
    lanes, lane_level, lane_set
        The aisles of the baseline, in each of the `LANE_SETS` of `lanes.py`.
    climbs
        For each lift, its distance from one level to the next.
    """

    width: float
    height: float
    levels: int
    euclidean: bool
    aisle: float
    slack: float
    zones: Floats
    zone_level: Ints
    solid: Bools
    lanes: Floats
    lane_level: Ints
    lane_set: Ints
    climbs: Floats


class Flows(NamedTuple):
    """Each pair once; and for node i, its partners and weights from ``first[i]`` on."""

    pairs: Ints
    weights: Floats
    first: Ints
    partner: Ints
    weight: Floats


class Choices(NamedTuple):
    """The primitives `Choice`, each of which concerns one department or two.

    Attributes
    ----------
    pairs
        Each choice's departments; one that is alone stands twice.
    first_option, first_spacing
        Where each choice's options begin, and each option's spacings.
    level
        The level that each option needs, or `ANY_LEVEL`.
    spacings, least
        Rows (node, edge, node, edge), and how far the second lies at least beyond the first.
        The node `ORIGIN` has all its edges at 0.
    """

    pairs: Ints
    first_option: Ints
    first_spacing: Ints
    level: Ints
    spacings: Ints
    least: Floats


class Needs(NamedTuple):
    """What each department asks of its place.

    Attributes
    ----------
    area, least, turnable
        As in `Instance`.
    level
        The level that it must be on, or `ANY_LEVEL`.
    bounds
        By department and edge, the (low, high) that the edge keeps.
    keeps_off
        By department and zone.
    gap_pairs, gaps; near_pairs, nears
        Pairs with a least gap, and pairs with a longest trip.
    groups
        By group and department: those whose bounding rectangle no other may enter.
    """

    area: Floats
    least: Floats
    turnable: Bools
    level: Ints
    bounds: Floats
    keeps_off: Bools
    gap_pairs: Ints
    gaps: Floats
    near_pairs: Ints
    nears: Floats
    groups: Bools
    choices: Choices


class Home(NamedTuple):
    """The baseline, and the limit on leaving it.

    Attributes
    ----------
    movable, price
        The departments that may move, and each department's move cost.
    misfit, clashes
        The departments, and the pairs, that break a condition while they are at home.
    """

    edges: Floats
    level: Ints
    movable: Ints
    price: Floats
    most: int
    budget: float
    misfit: Bools
    clashes: Ints


class Room(NamedTuple):
    """Working space for placing: the lanes to keep clear, free rectangles, and edge bounds."""

    kept: Bools
    free: Floats
    bounds: Floats


class Roads(NamedTuple):
    """Working space for routing. Spots are places of the vehicle's centre: corners and doors."""

    grown: Floats
    spots: Floats
    rays: Floats
    owner: Ints
    part: Ints
    reach: Ints
    table: Floats
    between: Floats
