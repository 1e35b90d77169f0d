"""The search's progress in page coordinates: the best cost against time, as steps."""

from typing import NamedTuple

from matplotlib.ticker import MaxNLocator

from twostage._core.result import Result
from twostage._core.text import figure

LEFT, RIGHT, TOP, BOTTOM = 84, 880, 12, 180


class Chart(NamedTuple):
    """An SVG path, its corners, and (position, label) for the ticks of each axis."""

    path: str
    dots: list[tuple[float, float]]
    times: list[tuple[float, str]]
    costs: list[tuple[float, str]]
    frame: tuple[int, int, int, int] = (LEFT, RIGHT, TOP, BOTTOM)


def progress_chart(result: Result) -> Chart | None:
    if not result.history:
        return None
    times, costs = zip(*result.history, strict=True)
    end = max(result.seconds, *times, 1e-3)
    spare = 0.02 * abs(costs[0]) + 1e-9 if max(costs) == min(costs) else 0
    levels = _ticks(min(costs) - spare, max(costs) + spare, 4)

    def x(seconds: float) -> float:
        return round(LEFT + (RIGHT - LEFT) * seconds / end, 1)

    def y(cost: float) -> float:
        return round(BOTTOM - (BOTTOM - TOP) * (cost - levels[0]) / (levels[-1] - levels[0]), 1)

    dots = [(x(seconds), y(cost)) for seconds, cost in result.history]
    path = "M{},{}".format(*dots[0]) + "".join(f"H{a}V{b}" for a, b in dots[1:]) + f"H{RIGHT}"
    return Chart(
        path,
        dots,
        [(x(seconds), f"{figure(seconds)} s") for seconds in _ticks(0, end, 8) if seconds <= end],
        [(y(level), figure(level, 8)) for level in levels],
    )


def _ticks(low: float, high: float, most: int) -> list[float]:
    return [float(tick) for tick in MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(low, high)]
