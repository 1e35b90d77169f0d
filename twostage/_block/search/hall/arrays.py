"""The arrays that the kernels of the hall search work on.

Everything on the floor is a rectangle with a *number*. The instance's nodes keep theirs, up to the
lifts. Then come the lifts of the upper levels, the aisles, and last the columns. Rectangles are
columns of `edges` (left, bottom, right, top), so that the loops over them are vectorised. The
levels lie side by side along x, `stride` apart, so that those loops need not compare levels. They
read the edges from a `grid` of whole *ticks*, which is ten times as fast as with real numbers.

A fifth row of `edges` holds each department's stance, which `stances.py` explains. A move is
undone by those rows alone.
"""

from typing import Any, NamedTuple

import numpy as np

from twostage._block.model.conditions import Conditions
from twostage._runtime.compilation import Array

OFF_FLOOR = -1e6
"""All four edges of an unused aisle, and of a department that a move has taken out."""
GRID_SIZE = 2**29
"""The ticks along all levels. Differences of two edges then fit into 32 bits."""
NO_WAY = 1e4
"""Far longer than any trip, but finite, so that differences stay defined."""
BEFORE, AFTER = range(2)
STANCE_ROW, ROWS = 4, 5
"""Of `edges`."""
SEEN_ROW = 4
"""From this row on, `Plan.grid` is working space for `seen_by`."""
FIRM_ROW = 4
"""Of `Plan.space`."""
LANES_A_PLACE = 4
"""The most lanes that a place is served from, for each of its ways in or out."""
MOST_CHANGED = 48
"""The most rectangles that one move changes."""


def _record(reals: str, wholes: str) -> np.dtype:
    """With `np.record`, the fields are attributes in plain Python too, as they are in Numba."""
    fields = [(name, np.float64) for name in reals.split()]
    return np.dtype((np.record, fields + [(name, np.int64) for name in wholes.split()]))


SIZES = _record(
    "width stride ticks reach margin firm slack fee length_fee move_price budget",
    "movable solid first_aisle first_joined first_new first_column levels euclidean limited "
    "most_moves tries spaced most_doors",
)
"""The numbers of a hall.

`width` is the aisles', or 0 without them. A unit of length has so many `ticks`, and an error below
`slack` counts as none. A vehicle leaves its aisle for a door up to `reach` away: less than any
department's side, so that none can stand in between. Existing aisles are numbered from
`first_aisle`, those of them in the first network from `first_joined`, and the new ones from
`first_new`. If moves are `limited`, at most `most_moves` may be made, within the `budget`. The
hall is `spaced` if any stance keeps space free. A place has up to `most_doors` each way. The other
numbers are explained in `parameters.py`.
"""

PLACE = _record(
    "area flow radius price span", "turnable level sees ruled misfit has_pose doors exits"
)
"""What is given of a department, point or lift.

`flow` is the sum of its flows. A vehicle's centre may pass a point at `radius`. A department must
be on `level`, unless that is -1; it keeps off the first `sees` rectangles; and it is `ruled` if a
condition names it. Moving it takes `price` from the budget, and a `misfit` cannot stay at home.
It has so many given `doors`, at most `span` from its centre. The first `exits` of them are its ways
out, and the others its ways in; if there are no others, each serves both ways.
"""

STANCE = np.dtype(
    (np.record, [("sides", np.float64, 2), ("space", np.float64, 4), ("image", np.int64, 2)])
)
"""A department's sides, the space that it keeps free by edge, and by axis the stance that it
takes when its row is reversed."""

GIVEN_DOOR = _record("x y", "edge")
"""A door's offset from its department's centre, and the edge that it is nearest to."""

TRIP = _record("weight most length trial", "start end")
"""A flow, or a limit of `most` on a trip. `trial` is its `length` if the move is accepted."""

DOOR = _record("x y leg to_before to_after", "lane before after")
"""Where a vehicle's centre stands on a lane, its way to the place's centre or given door, and the
junctions on either side with their distances."""

JUNCTION = _record("x y", "")

SCORE = _record(
    "travel cost penalty best best_travel broken rule_weight rule_boost spent",
    "changed taken_out stamp network moved at_fault window",
)
"""The running totals.

The `cost` is the `travel` with the fees and the price of the moves. `best` is the lowest legal cost
so far, and `broken` says by how much the conditions are missed. The move in hand has `changed` so
many rectangles and `taken_out` so many departments, and has its own `stamp`. `network` says which
of the two is in force. So many departments have `moved` from home, which has `spent` so much.
`at_fault` and `window` count the entries of those lists in the `Plan`.
"""


class Hall(NamedTuple):
    """What a run does not change.

    Attributes
    ----------
    size, places
        The `SIZES`, and a `PLACE` for each number below the aisles'.
    least, bounds
        By movable department: its least (width, height), and the (low, high) of each edge.
    by_area
        The movable departments in order of area, and in the second row the rank of each.
    step
        By rectangle, what any overlap with it adds. Without that, a department stays wedged in a
        bay that is a little too narrow.
    blocks
        The edges of what no aisle may enter, in ticks.
    targets
        The places that a trip can end at, and so that the aisles must reach.
    first_trip, trips_of
        The trips of place i are ``trips_of[first_trip[i] : first_trip[i + 1]]``.
    lifts, rises
        By level the numbers of the lifts, and what each level passed in one adds to a trip.
    conditions
        Without the limits on trips, and without the columns.
    home
        Under a limit on moves, the edges of the departments in the baseline.
    stances, doors
        By place and stance: a `STANCE`, and a list of `GIVEN_DOOR`.
    draws
        By department and the edge that is to be its front: stances to draw from.
    """

    size: Any
    floor: Array
    places: Array
    least: Array
    bounds: Array
    by_area: Array
    step: Array
    blocks: Array
    targets: Array
    first_trip: Array
    trips_of: Array
    lifts: Array
    rises: Array
    conditions: Conditions
    home: Array
    stances: Array
    doors: Array
    draws: Array


class Network(NamedTuple):
    """The ways along the aisles. Each array holds two networks: one in force, and one on trial.

    Attributes
    ----------
    lanes, lane_count
        For each aisle in the main part of its level, the edges within which a vehicle's centre
        stays.
    junctions, distances
        The last junction stands for none, and is infinitely far.
    stops, stop_count
        The junctions on each lane.
    doors, door_count, first_entry, miss
        Rows 2 i and 2 i + 1 belong to place i, and `side` says which is in force. The doors before
        `first_entry` let out, and the others in; if it is 0, all do both. `miss` is how far the
        doors are from reaching the place.
    part
        Working space.
    """

    lanes: Array
    lane_count: Array
    junctions: Array
    distances: Array
    stops: Array
    stop_count: Array
    doors: Array
    door_count: Array
    first_entry: Array
    miss: Array
    side: Array
    part: Array


class Plan(NamedTuple):
    """The state of a run.

    Attributes
    ----------
    edges, grid, best
        The rectangles now; the same in ticks; and those in the best legal plan so far.
    space
        By edge and rectangle, the ticks that it keeps free; and in the `FIRM_ROW` 1 if the space of
        others must keep off it.
    weight, boost
        By rectangle: the price of its violations, and the factor that they have earned by lasting.
    at_fault, window, in_window
        The departments that get more of the moves: those in violation, and those being reheated.
    away
        By movable department, whether it has left its home.
    changed, log, stamp
        The rectangles that the move in hand has changed; their edges `BEFORE` and `AFTER`; and by
        rectangle, the stamp of the last move that changed it, plus its entry in the log.
    taken_out
        Rows (department, its entry in the log, where it is to stand) of the move in hand.
    cells
        The departments as `conditions_kernel` reads them.
    """

    score: Any
    edges: Array
    grid: Array
    best: Array
    space: Array
    trips: Array
    weight: Array
    boost: Array
    at_fault: Array
    window: Array
    in_window: Array
    away: Array
    changed: Array
    log: Array
    stamp: Array
    taken_out: Array
    cells: Array
