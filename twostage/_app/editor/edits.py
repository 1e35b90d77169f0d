"""The edits of a draft. Each takes the page's values unchecked, and returns the new draft."""

import dataclasses
import math
from collections.abc import Callable
from typing import Any

from twostage._app.editor.draft import Draft, fixed_at
from twostage._app.editor.flow_edits import choose_forecast, paste_flows, set_flow
from twostage._app.editor.names import all_names, fresh_name, renamed_draft, without
from twostage._app.editor.site_edits import change_entry, change_site, cut_gate
from twostage._block.model.parts import Department
from twostage._block.model.poses import has_pose, pose_of, released, scaled_doors, turned_size
from twostage._core import fields
from twostage._core.errors import InputError
from twostage._core.layout import Layout, Placement
from twostage._core.records import part
from twostage._io.sheets.cells.options import DEFAULT_ASPECT

_PROPERTIES = (
    *("max_aspect", "min_side", "rotate", "mirror", "level", "group", "move_cost"),
    *("doors", "service_space"),
)


def place(draft: Draft, values: dict[str, Any]) -> Draft:
    """Put some departments elsewhere: a drag, a turn, a new shape or a swap."""
    placements = list(Layout(values.get("placements", ())))
    for placement in placements:
        name, department = placement.name, _department(draft, placement.name)
        if department.position:
            raise InputError(f"{name!r} is fixed: release it first")
        if placement.level >= draft.problem.levels:
            raise InputError(f"there is no level {placement.level}")
        if name in draft.pins:
            raise InputError(f"{name!r} is pinned: unpin it first")
        bound = department.level is not None
        if bound and placement.level not in (department.level, draft.layout[name].level):
            raise InputError(f"{name!r} must be on level {department.level}")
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
    return _with_department(draft, released(_department(draft, values.get("name"))))


def fix(draft: Draft, values: dict[str, Any]) -> Draft:
    """Unlike a pin, this is part of the problem."""
    department = _department(draft, values.get("name"))
    fixed = fixed_at(department, draft.layout[department.name])
    return _with_department(draft, dataclasses.replace(fixed, level=fixed.level or None))


def resize(draft: Draft, values: dict[str, Any]) -> Draft:
    """Give a department an `area`, or the `width` and `height` that it has on the floor."""
    d = _department(draft, values.get("name"))
    at = draft.layout[d.name]
    if "area" in values:
        if d.position or has_pose(d):
            raise InputError(f"{d.name!r} needs its size while it is fixed, or has doors or sides")
        area, aspect = fields.positive(values["area"], "the area"), d.max_aspect
        if d.size:
            aspect = _aspect_limit(*d.size)
        return _with_department(
            draft, dataclasses.replace(d, area=area, width=None, height=None, max_aspect=aspect)
        )
    width, height = (fields.positive(values.get(key), f"the {key}") for key in ("width", "height"))
    turned = d.size and math.dist(d.size, (at.width, at.height)) > draft.problem.floor.slack
    width, height = turned_size((width, height), at.turn if has_pose(d) else 90 * bool(turned))
    doors = scaled_doors(d, width, height)
    limits: Any = dict.fromkeys(("area", "max_aspect", "min_side"))
    return _with_department(
        draft, dataclasses.replace(d, width=width, height=height, doors=doors, **limits)
    )


def change_department(draft: Draft, values: dict[str, Any]) -> Draft:
    """Set some of its properties; null takes one away."""
    department, changes = _department(draft, values.get("name")), values.get("changes")
    fields.record(changes, "the changes", (), _PROPERTIES)
    assert isinstance(changes, dict)
    return _with_department(draft, part(Department, vars(department) | changes, "the department"))


def add(draft: Draft, values: dict[str, Any]) -> Draft:
    """A department with the area of the rectangle that was drawn."""
    name = fresh_name(draft.problem, "Department")
    box = fields.record(values.get("box"), "the box", ("x", "y", "width", "height"), ())
    at = Placement(name, **box, level=fields.whole(values.get("level", 0), "the level", 0))
    aspect = _aspect_limit(at.width, at.height)
    new = Department(name, float(f"{at.width * at.height:.12g}"), max_aspect=aspect)
    return place(_with_new(draft, new), {"placements": [at]})


def duplicate(draft: Draft, values: dict[str, Any]) -> Draft:
    """The twin is not fixed, has no flows and no rules, and goes where it overlaps least."""
    department = released(_department(draft, values.get("name")))
    name = fresh_name(draft.problem, department.name, 2)
    return _with_new(draft, dataclasses.replace(department, name=name))


def delete(draft: Draft, values: dict[str, Any]) -> Draft:
    """Departments, docks or lifts."""
    known = all_names(draft.problem)
    names = [
        fields.choice(n, "the name", known) for n in fields.items(values.get("names"), "names")
    ]
    return draft.with_problem(without(draft.problem, names))


def new_name(draft: Draft, values: dict[str, Any]) -> dict[str, str]:
    known = all_names(draft.problem)
    old = fields.choice(values.get("name"), "the name", known)
    if (new := fields.label(values.get("to"), "a name").strip()) != old and new in known:
        raise InputError(f"the name {new!r} is taken")
    return {old: new}


def _aspect_limit(width: float, height: float) -> float:
    """That of a table which gives none, or more if these sides need it."""
    return max(DEFAULT_ASPECT, math.ceil(max(width / height, height / width)))


def _department(draft: Draft, name: Any) -> Department:
    if not draft.is_planned:
        raise InputError("there is no plan yet")
    for department in draft.problem.departments:
        if department.name == name:
            return department
    raise fields.refuse("the name", "that of a department", name)


def _with_department(draft: Draft, new: Department) -> Draft:
    departments = [new if d.name == new.name else d for d in draft.problem.departments]
    return draft.with_problem(draft.problem.changed(departments=departments))


def _with_new(draft: Draft, new: Department) -> Draft:
    return draft.with_problem(draft.problem.changed(departments=[*draft.problem.departments, new]))


EDITS: dict[str, Callable[[Draft, dict[str, Any]], Draft]] = {
    "place": place,
    "pin": pin,
    "release": release,
    "fix": fix,
    "resize": resize,
    "department": change_department,
    "add": add,
    "duplicate": duplicate,
    "delete": delete,
    "rename": lambda draft, values: renamed_draft(draft, new_name(draft, values)),
    "site": change_site,
    "entry": change_entry,
    "gate": cut_gate,
    "flow": set_flow,
    "paste": paste_flows,
    "forecast": choose_forecast,
}


def edited(draft: Draft, values: dict[str, Any]) -> Draft:
    """The draft after the edit that ``values["edit"]`` names."""
    return EDITS[fields.choice(values.get("edit"), "edit", EDITS)](draft, values)
