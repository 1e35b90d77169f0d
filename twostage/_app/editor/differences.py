"""How one problem differs from another, in words."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from twostage._block.model.problem import Problem, place_names
from twostage._core.text import counted, either, figure, shortened

_PLAIN = {
    "aisle_width": "aisle width",
    "levels": "number of levels",
    "metric": "metric",
    "growth": "growth",
    "unit": "unit",
    "undirected": "undirected flows",
}
_OF_A_DEPARTMENT = {
    "area or size": ("area", "width", "height"),
    "shape limits": ("max_aspect", "min_side", "rotate", "mirror"),
    "fixed place or level": ("x", "y", "turn", "mirrored", "level"),
    "doors": ("doors",),
    "service space": ("service_space",),
    "group or move cost": ("group", "move_cost"),
}
_MOST_NAMES = 6


def differences(problem: Problem, other: Problem) -> list[str]:
    """What the first has that the second has not, and the reverse. Layouts are not looked at."""
    return list(_differences(problem, other))


def _differences(problem: Problem, other: Problem) -> Iterator[str]:
    if (floor := problem.floor) != other.floor:
        yield f"a floor of {figure(floor.width)} × {figure(floor.height)}"
    for key, words in _PLAIN.items():
        if (value := getattr(problem, key)) != getattr(other, key):
            shown = figure(value) if isinstance(value, float) else value
            yield words if value is True else f"{words} {shown}" if value else f"no {words}"
    for key in ("departments", "points", "lifts", "forecasts"):
        own, theirs = ({part.name: part for part in getattr(p, key)} for p in (problem, other))
        yield from _named("with", [name for name in own if name not in theirs])
        yield from _named("without", [name for name in theirs if name not in own])
        both = [(part, theirs[name]) for name, part in own.items() if name in theirs]
        if key == "departments":
            for words, keys in _OF_A_DEPARTMENT.items():
                changed = [a.name for a, b in both if any(vars(a)[k] != vars(b)[k] for k in keys)]
                yield from _named(f"other {words} for", changed)
        elif key == "forecasts":
            yield from _named(
                "another weight for", [a.name for a, b in both if a.weight != b.weight]
            )
        else:
            yield from _named("another place or distance for", [a.name for a, b in both if a != b])
    for key, thing in (("blocked", "zone"), ("rules", "rule"), ("clearances", "clearance")):
        more, fewer = (
            len(set(getattr(a, key)) - set(getattr(b, key)))
            for a, b in ((problem, other), (other, problem))
        )
        for number, words in (
            (min(more, fewer), "changed"),
            (more - fewer, "more"),
            (fewer - more, "fewer"),
        ):
            yield from [f"{counted(number, thing)} {words}"] * (number > 0)
    if number := other_flows(problem, other):
        yield f"{counted(number, 'flow')} changed"


def other_flows(problem: Problem, other: Problem) -> int:
    """How many flows differ between the places that both have."""
    names = [set(place_names(p)) for p in (problem, other)]
    own, theirs = (_weights(p, names[0] & names[1]) for p in (problem, other))
    return len(
        {
            k[-2:]
            for k in own | theirs
            if abs(own.get(k, 0) - theirs.get(k, 0)) > 1e-12 * own.get(k, 0)
        }
    )


def _weights(problem: Problem, names: set[str]) -> dict[Any, float]:
    """By forecast and pair. The direction of an undirected flow does not count."""
    found = defaultdict[Any, float](float)
    for name, flows in [(f.name, f.flows) for f in problem.forecasts] or [("", problem.flows)]:
        for a, b, weight in (flow for flow in flows if names.issuperset(flow[:2])):
            found[name, *(sorted((a, b)) if problem.undirected else (a, b))] += weight
    return found


def _named(words: str, names: Sequence[str]) -> Iterator[str]:
    if names:
        yield f"{words} {either((shortened(name, 40) for name in names), 'and', _MOST_NAMES)}"
