"""Refuse departments that plainly cannot fit their site, before any search is spent on them."""

from collections.abc import Sequence

from twostage._block.model.parts import Department, may_turn, shortest_side
from twostage._block.model.site import Site
from twostage._core.errors import InputError
from twostage._core.rectangles import TOLERANCE, Floor


def check_fit(site: Site, departments: Sequence[Department]) -> None:
    """Raise `InputError` if the departments' total area or one's shape cannot fit."""
    needed = sum(d.footprint for d in departments)
    if needed > site.free_area * (1 + TOLERANCE):
        raise InputError(
            f"the departments need an area of {needed:.10g}, but {floor_words(site.floor)} has "
            f"only {site.free_area:.10g}" + (" outside its blocked zones" if site.zones else "")
        )
    for department in departments:
        _check_shape(department, site.floor)


def _check_shape(department: Department, floor: Floor) -> None:
    what = f"department {department.name!r} cannot fit {floor_words(floor)}"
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


def floor_words(floor: Floor) -> str:
    return f"the {floor.width:g} x {floor.height:g} floor"
