"""Refuse problems whose parts plainly cannot fit, before any search is spent on them."""

from collections.abc import Sequence

from twostage._block.model.parts import Department, Zone, may_turn, shortest_side
from twostage._core.errors import InputError
from twostage._core.problem import Clearance
from twostage._core.rectangles import TOLERANCE, Floor, close_pairs, disjoint_cover, gap, overhang


def free_area(floor: Floor, blocked: Sequence[Zone]) -> float:
    """The floor's area less the blocked zones, which may overlap each other and the walls."""
    taken = sum(zone.width * zone.height for zone in disjoint_cover(blocked, floor))
    return floor.width * floor.height - taken


def check_fit(
    floor: Floor,
    departments: Sequence[Department],
    blocked: Sequence[Zone],
    clearances: Sequence[Clearance],
) -> None:
    """Raise `InputError` for the first thing that cannot fit."""
    for zone in blocked:
        if gap(zone, Zone(0, 0, floor.width, floor.height)) >= 0:
            raise InputError(f"the blocked zone {_place(zone)} lies outside {_floor(floor)}")
    needed, free = sum(d.footprint for d in departments), free_area(floor, blocked)
    if needed > free * (1 + TOLERANCE):
        raise InputError(
            f"the departments need an area of {needed:.10g}, but {_floor(floor)} has only "
            f"{free:.10g}" + (" outside its blocked zones" if blocked else "")
        )
    for department in departments:
        _check_shape(department, floor)
    fixed = {d.name: Zone(*d.position, *d.size) for d in departments if d.position and d.size}
    _check_fixed(fixed, floor, blocked)
    by_name = {d.name: d for d in departments}
    for a, b, distance in clearances:
        what = f"clearance {distance:g} between {a!r} and {b!r}"
        if a == b:
            raise InputError(f"{what}: a department cannot keep away from itself")
        if a in fixed and b in fixed and gap(fixed[a], fixed[b]) < distance - floor.slack:
            raise InputError(f"{what}: they are fixed only {gap(fixed[a], fixed[b]):g} apart")
        span = shortest_side(by_name[a]) + distance + shortest_side(by_name[b])
        if span > max(floor.width, floor.height) + floor.slack:
            raise InputError(f"{what} needs a length of {span:g}, more than {_floor(floor)} has")


def _check_shape(department: Department, floor: Floor) -> None:
    what = f"department {department.name!r} cannot fit {_floor(floor)}"
    if size := department.size:
        sizes = [size, size[::-1]] if may_turn(department) else [size]
        if all(max(w - floor.width, h - floor.height) > floor.slack for w, h in sizes):
            raise InputError(f"{what}: it is {size[0]:g} x {size[1]:g}")
    elif (side := shortest_side(department)) > min(floor.width, floor.height) + floor.slack:
        limit = "min_side" if side == department.min_side else "max_aspect"
        raise InputError(
            f"{what}: with area {department.area:g} and {limit} {getattr(department, limit):g} "
            f"its shorter side is at least {side:g}"
        )


def _check_fixed(fixed: dict[str, Zone], floor: Floor, blocked: Sequence[Zone]) -> None:
    names = [f"fixed department {name!r} {_place(zone)}" for name, zone in fixed.items()]
    for name, zone in zip(names, fixed.values(), strict=True):
        if overhang(zone, floor) > floor.slack:
            raise InputError(f"{name} leaves {_floor(floor)}")
    names += [f"the blocked zone {_place(zone)}" for zone in blocked]
    for i, j in close_pairs([*fixed.values(), *blocked], -floor.slack):
        if i < len(fixed):
            raise InputError(f"{names[i]} overlaps {names[j]}")


def _floor(floor: Floor) -> str:
    return f"the {floor.width:g} x {floor.height:g} floor"


def _place(zone: Zone) -> str:
    return f"({zone.width:g} x {zone.height:g} at {zone.x:g}, {zone.y:g})"
