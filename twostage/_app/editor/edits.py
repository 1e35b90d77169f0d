"""The edits of a draft. Each takes the page's values unchecked, and returns the new draft."""

import dataclasses
import math
from collections.abc import Callable
from typing import Any

from twostage._app.editor.draft import Draft
from twostage._block.model.parts import Department
from twostage._block.model.poses import has_pose, pose_of, released, scaled_doors, turned_size
from twostage._core import fields
from twostage._core.errors import InputError
from twostage._core.layout import Layout, Placement
from twostage._core.records import plain

_LISTS = ("blocked", "points", "lifts", "clearances", "rules")


def place(draft: Draft, values: dict[str, Any]) -> Draft:
    """Put some departments elsewhere: a drag, a turn, a new shape or a swap."""
    placements = list(Layout(values.get("placements", ())))
    for placement in placements:
        name = placement.name
        if _department(draft, name).position:
            raise InputError(f"{name!r} is fixed: release it first")
        if placement.level >= draft.problem.levels:
            raise InputError(f"there is no level {placement.level}")
        if name in draft.pins:
            raise InputError(f"{name!r} is pinned: unpin it first")
    return draft.with_placements([_posed(_department(draft, at.name), at) for at in placements])


def _posed(department: Department, at: Placement) -> Placement:
    """With a pose only if it counts, and with the turn that fits the sides."""
    turn, mirrored = pose_of(department, at)
    if has_pose(department) and department.size:
        sides = at.width, at.height
        turn = min(
            turn,
            (turn + 90) % 360,
            key=lambda t: math.dist(turned_size(department.size or sides, t), sides),
        )
    return dataclasses.replace(at, turn=turn, mirrored=mirrored)


def pin(draft: Draft, values: dict[str, Any]) -> Draft:
    chosen = (_department(draft, name) for name in fields.items(values.get("names"), "names"))
    names = {department.name for department in chosen if not department.position}
    pinned = fields.flag(values.get("pinned"), "pinned")
    return draft.replace(pins=draft.pins | names if pinned else draft.pins - names)


def release(draft: Draft, values: dict[str, Any]) -> Draft:
    """Let a department move that the problem has fixed."""
    department = _department(draft, values.get("name"))
    return _with_department(draft, released(department))


def resize(draft: Draft, values: dict[str, Any]) -> Draft:
    """Change a department's area, or its given size. Its rectangle grows about its centre."""
    department = _department(draft, values.get("name"))
    at, floor = draft.layout[department.name], draft.problem.floor
    if department.size:
        width, height = (fields.positive(values.get(key), key) for key in ("width", "height"))
        own = turned_size((width, height), department.turn or pose_of(department, at).turn)
        doors = scaled_doors(department, *own)
        department = dataclasses.replace(
            department, area=None, width=own[0], height=own[1], doors=doors
        )
    else:
        area = fields.positive(values.get("area"), "the area")
        department = dataclasses.replace(department, area=area)
        side = department.min_side or 0
        width = max(math.sqrt(area * at.width / at.height), side, area / floor.height)
        width = min(width, floor.width, area / side if side else math.inf)
        height = area / width
    x, y = department.position or (
        max(min(at.centre[0] - width / 2, floor.width - width), 0),
        max(min(at.centre[1] - height / 2, floor.height - height), 0),
    )
    placement = dataclasses.replace(at, x=x, y=y, width=width, height=height)
    return _with_department(draft, department).with_placements([placement])


def set_aisle_width(draft: Draft, values: dict[str, Any]) -> Draft:
    return draft.replace(problem=draft.problem.replace(aisle_width=values.get("width")))


def change_entry(draft: Draft, values: dict[str, Any]) -> Draft:
    """In one of the problem's lists, add a `new` entry, drop an `old` one, or exchange them.

    The old entry is given by its contents, so that a page which is out of date drops no other.
    """
    key = fields.choice(values.get("list"), "list", _LISTS)
    entries, old, new = plain(getattr(draft.problem, key)), values.get("old"), values.get("new")
    if old is not None and old not in entries:
        raise InputError("that has been changed meanwhile")
    if old is None and new in entries:
        raise InputError("that is there already")
    at = len(entries) if old is None else entries.index(old)
    entries[at : at + 1] = [] if new is None else [new]
    return draft.replace(problem=draft.problem.replace(**{key: entries}))


def _department(draft: Draft, name: Any) -> Department:
    for department in draft.problem.departments:
        if department.name == name:
            if not len(draft.layout):
                raise InputError("there is no plan yet")
            return department
    raise fields.refuse("the name", "that of a department", name)


def _with_department(draft: Draft, new: Department) -> Draft:
    departments = [new if d.name == new.name else d for d in draft.problem.departments]
    return draft.replace(problem=draft.problem.replace(departments=departments))


EDITS: dict[str, Callable[[Draft, dict[str, Any]], Draft]] = {
    "place": place,
    "pin": pin,
    "release": release,
    "resize": resize,
    "aisle_width": set_aisle_width,
    "entry": change_entry,
}


def edited(draft: Draft, values: dict[str, Any]) -> Draft:
    """The draft after the edit that ``values["edit"]`` names."""
    return EDITS[fields.choice(values.get("edit"), "edit", EDITS)](draft, values)
