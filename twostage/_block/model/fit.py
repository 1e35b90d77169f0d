"""Refuse departments that plainly cannot fit their site, before any search is spent on them."""

from collections.abc import Sequence

from twostage._block.model.parts import Department, Zone, fixed_level, may_turn, shortest_side
from twostage._block.model.poses import (
    POSES,
    Pose,
    allowed_poses,
    has_pose,
    needs_space,
    service_margins,
    turned_size,
)
from twostage._block.model.site import Site
from twostage._core.errors import InputError
from twostage._core.rectangles import TOLERANCE, Floor, Rect, overhang

_ZONE_WORDS = {
    None: "blocked zone",
    "outdoors": "outdoor zone",
    "aisle": "aisle",
    "column": "column",
}


def check_fit(site: Site, departments: Sequence[Department]) -> None:
    """Raise `InputError` if the departments' total area, one's shape or a lift cannot fit."""
    for lift in site.lifts:
        if overhang(Rect(lift.x, lift.y), site.floor) > site.floor.slack:
            where = f"({lift.x:g}, {lift.y:g})"
            raise InputError(f"lift {lift.name!r} at {where} is outside {floor_words(site.floor)}")
    _check_area(site, departments, "the departments")
    for level in range(site.levels) if site.levels > 1 else ():
        own = [d for d in departments if fixed_level(d) == level]
        _check_area(site.on(level), own, f"the departments of level {level}")
    for department in departments:
        _check_shape(department, site.floor)


def check_levels(site: Site, departments: Sequence[Department]) -> None:
    """Raise `InputError` if something is on a level that the building lacks."""
    placed = [(f"department {d.name!r}", d.level) for d in departments]
    placed += [(f"point {p.name!r}", p.level) for p in site.points]
    placed += [(zone_words(z), z.level) for z in site.zones]
    for what, level in placed:
        if (level or 0) >= site.levels:
            has = f"levels 0 to {site.levels - 1}" if site.levels > 1 else "only level 0"
            raise InputError(f"{what} is on level {level}, but the building has {has}; set levels")


def _check_area(site: Site, departments: Sequence[Department], what: str) -> None:
    needed = sum(d.footprint for d in departments)
    if needed > site.free_area * (1 + TOLERANCE):
        raise InputError(
            f"{what} need an area of {needed:.10g}, but {floor_words(site.floor)} has "
            f"only {site.free_area:.10g}"
            + (f" on its {site.levels} levels" if site.levels > 1 else "")
            + (" outside its blocked zones" if site.zones else "")
        )


def room_for(department: Department, floor: Floor, pose: Pose = POSES[0]) -> tuple[float, float]:
    """The width and the height that the walls leave it beside its service space."""
    left, bottom, right, top = service_margins(department, pose)
    return floor.width - left - right, floor.height - bottom - top


def fits(size: tuple[float, float], room: tuple[float, float], slack: float) -> bool:
    return max(size[0] - room[0], size[1] - room[1]) <= slack


def fitting_poses(department: Department, floor: Floor) -> list[Pose]:
    """Of one whose pose counts: those in which it fits between the walls."""
    assert department.size
    return [
        pose
        for pose in allowed_poses(department)
        if fits(
            turned_size(department.size, pose.turn), room_for(department, floor, pose), floor.slack
        )
    ]


def fitting_sizes(department: Department, floor: Floor) -> list[tuple[float, float]]:
    """Of one with a given size: each (width, height) in which it fits between the walls."""
    size = department.size
    assert size
    if has_pose(department):
        return [turned_size(size, pose.turn) for pose in fitting_poses(department, floor)]
    sizes = [size, size[::-1]] if may_turn(department) else [turned_size(size, department.turn)]
    return [s for s in dict.fromkeys(sizes) if fits(s, room_for(department, floor), floor.slack)]


def _check_shape(department: Department, floor: Floor) -> None:
    what = f"department {department.name!r} cannot fit {floor_words(floor)}"
    what += " with its service space" * needs_space(department)
    room = room_for(department, floor)
    if size := department.size:
        if not fitting_sizes(department, floor):
            raise InputError(f"{what}: it is {size[0]:g} x {size[1]:g}")
    elif min(room) <= 0 or room[0] * room[1] * (1 + TOLERANCE) < department.footprint:
        raise InputError(f"{what}: its area is {department.footprint:g}")
    elif (side := shortest_side(department)) > min(room) + floor.slack:
        limit = "min_side" if side == department.min_side else "max_aspect"
        raise InputError(
            f"{what}: with area {department.area:g} and {limit} {getattr(department, limit):g} "
            f"its shorter side is at least {side:g}"
        )


def floor_words(floor: Floor) -> str:
    return f"the {floor.width:g} x {floor.height:g} floor"


def zone_words(zone: Zone) -> str:
    """Several zones may share a name, so its place is always given."""
    name = f" {zone.name!r}" if zone.name else ""
    return f"the {_ZONE_WORDS[zone.type]}{name} at ({zone.x:g}, {zone.y:g})"
