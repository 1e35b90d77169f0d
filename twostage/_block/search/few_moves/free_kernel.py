"""The maximal free rectangles that could hold a department, as in MaxRects (Jylänki 2010)."""

from twostage._block.search.few_moves.arrays import ANY_LEVEL, Building, Needs, State
from twostage._runtime.compilation import Array, inline_kernel, lean_kernel

FIT = 0.4
"""The share of the checker's slack by which a department may exceed a free rectangle."""


@lean_kernel
def free_rectangles(
    site: Building, needs: Needs, state: State, d: int, level: int, kept: Array, free: Array
) -> int:
    """Write them to `free` and return their number. `kept` marks the lanes to stay clear of."""
    free[0, 0], free[0, 1] = max(needs.bounds[d, 0, 0], 0.0), max(needs.bounds[d, 1, 0], 0.0)
    free[0, 2] = min(needs.bounds[d, 2, 1], site.width)
    free[0, 3] = min(needs.bounds[d, 3, 1], site.height)
    least = min(needs.least[d, 0], needs.least[d, 1])
    need, count = (needs.area[d], least, FIT * site.slack), 1
    for i in range(len(needs.area)):
        if state.level[i] == level:
            count = _subtract(free, count, state.edges[i], 0.0, need)
    for k in range(len(needs.gaps)):
        i, j = needs.gap_pairs[k, 0], needs.gap_pairs[k, 1]
        if d in (i, j) and state.level[i + j - d] == level:
            count = _subtract(free, count, state.edges[i + j - d], needs.gaps[k], need)
    for z in range(len(site.zones)):
        if needs.keeps_off[d, z] and site.zone_level[z] in (level, ANY_LEVEL):
            count = _subtract(free, count, site.zones[z], 0.0, need)
    for k in range(len(site.lanes)):
        if kept[k] and site.lane_level[k] == level:
            count = _subtract(free, count, site.lanes[k], 0.0, need)
    return count


@lean_kernel
def _subtract(
    free: Array, count: int, at: Array, margin: float, need: tuple[float, float, float]
) -> int:
    """Replace each rectangle that an obstacle enters by its parts on the obstacle's four sides."""
    area, least, slack = need
    left, bottom, right, top = at[0] - margin, at[1] - margin, at[2] + margin, at[3] + margin
    old, k = count, 0
    while k < old:
        a, b, c, d = free[k, 0], free[k, 1], free[k, 2], free[k, 3]
        if max(a - right, left - c, b - top, bottom - d) >= -slack:
            k += 1
            continue
        old, count = old - 1, count - 1
        _copy(free, old, k)
        _copy(free, count, old)
        for part in ((a, b, left, d), (a, b, c, bottom), (right, b, c, d), (a, top, c, d)):
            width, height = part[2] - part[0] + slack, part[3] - part[1] + slack
            if min(width, height) >= least and width * height >= area and count < len(free):
                free[count, 0], free[count, 1], free[count, 2], free[count, 3] = part
                count += 1
    for k in range(count - 1, old - 1, -1):
        for other in range(count):
            if other != k and _within(free[k], free[other]):
                count -= 1
                _copy(free, count, k)
                break
    return count


@inline_kernel
def _copy(rows: Array, source: int, target: int) -> None:
    for column in range(4):
        rows[target, column] = rows[source, column]


@inline_kernel
def _within(a: Array, b: Array) -> bool:
    return a[0] >= b[0] and a[1] >= b[1] and a[2] <= b[2] and a[3] <= b[3]
