"""The outline of several rectangles."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from operator import itemgetter

from twostage._core.drawing import Corner
from twostage._core.rectangles import Rectangle, corners


def outline(boxes: Sequence[Rectangle]) -> list[list[Corner]]:
    """The border of rectangles that do not overlap, as lines, without the walls they share."""
    if len(boxes) == 1:
        return [[*corners(boxes[0]), (boxes[0].x, boxes[0].y)]]
    upright = _open_sides([(b.x, b.x + b.width, b.y, b.y + b.height) for b in boxes])
    level = _open_sides([(b.y, b.y + b.height, b.x, b.x + b.width) for b in boxes])
    return [[(x, a), (x, b)] for x, a, b in upright] + [[(a, y), (b, y)] for y, a, b in level]


def rings(boxes: Sequence[Rectangle]) -> list[list[Corner]]:
    """The same border as closed rings: one around each connected part, and one for each hole."""
    import shapely

    from twostage._block.picture.aisles import area_of

    slack = 1e-7 * max((abs(v) for box in boxes for at in corners(box) for v in at), default=0)
    whole = area_of(boxes, slack).buffer(-slack, join_style="mitre").simplify(slack)
    return [list(ring.coords)[:-1] for ring in shapely.get_rings(shapely.get_parts(whole))]


def _open_sides(spans: list[tuple[float, float, float, float]]) -> Iterator[tuple[float, ...]]:
    """(position, from, to) of each stretch of a near or far side that touches no neighbour."""
    slack = 1e-5 * max(abs(value) for span in spans for value in span)
    by_side = [sorted(spans, key=itemgetter(side)) for side in (0, 1)]
    for span in spans:
        for side in (0, 1):
            at, start, end = span[side], span[2], span[3]
            facing, key = by_side[1 - side], itemgetter(1 - side)
            first = bisect_left(facing, at - slack, key=key)
            last = bisect_right(facing, at + slack, key=key)
            # A wall of one line is thinner than the slack, but is not its own neighbour.
            beside = (s for s in facing[first:last] if s is not span)
            for low, high in sorted(s[2:] for s in beside):
                if min(low, end) > start + slack:
                    yield at, start, min(low, end)
                start = max(start, high)
            if end > start + slack:
                yield at, start, end
