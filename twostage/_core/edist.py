"""EDIST: the expected rectilinear distance between uniform points of two rectangles.

Equations (74)-(75) of Bukchin & Tzur (2014), in closed form.
"""

from twostage._core.rectangles import Rectangle


def expected_distance(a: Rectangle, b: Rectangle) -> float:
    """EDIST between two rectangles; either may be a point, with no width and height."""
    return _along(a.x, a.width, b.x, b.width) + _along(a.y, a.height, b.y, b.height)


def _along(start: float, length: float, other: float, other_length: float) -> float:
    """E|X - Y| for X uniform on [a, b] and Y uniform on [c, d]."""
    a, b, c, d = start, start + length, other, other + other_length
    if b <= c or d <= a:
        return abs(a + b - c - d) / 2
    if not length or not other_length:
        return ((b - c) ** 2 + (d - a) ** 2) / (2 * (length + other_length))
    cubes = abs(b - c) ** 3 + abs(a - d) ** 3 - abs(a - c) ** 3 - abs(b - d) ** 3
    return cubes / (6 * length * other_length)
