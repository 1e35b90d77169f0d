"""The edits of the floor, and of the lists of zones, docks, lifts, clearances and rules."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from twostage._app.editor.draft import Draft
from twostage._app.editor.names import fresh_name
from twostage._block.model.parts import Point, Zone
from twostage._core import fields
from twostage._core.errors import InputError
from twostage._core.records import part, plain
from twostage._core.rectangles import Floor, Rect, gap, without

_LISTS = ("blocked", "points", "lifts", "clearances", "rules")
_SETTINGS = ("name", "floor", "aisle_width", "levels")
_NEW = {"points": "Dock", "lifts": "Lift"}


def change_site(draft: Draft, values: dict[str, Any]) -> Draft:
    """Docks on the right or the top wall go with it. Null takes the aisles away."""
    changes, problem = values.get("changes"), draft.problem
    given = fields.record(changes, "the changes", (), _SETTINGS)
    assert isinstance(changes, dict)
    if "floor" in given:
        floor = part(Floor, given["floor"], "the floor")
        changes["points"] = [_carried(point, problem.floor, floor) for point in problem.points]
    if "name" in changes:
        fields.label(changes["name"], "the plant's name")
    problem = problem.changed(**changes)
    for at in (at for at in draft.layout if at.level >= problem.levels):
        raise InputError(f"{at.name!r} stands on level {at.level}: move it first")
    return draft.replace(problem=problem)


def _carried(point: Point, old: Floor, new: Floor) -> Point:
    """One in a corner stays, since it may belong to the other wall."""
    left, right, bottom, top = (
        abs(off) <= old.slack
        for off in (point.x, point.x - old.width, point.y, point.y - old.height)
    )
    x = new.width if right and not (bottom or top) else point.x
    return replace(point, x=x, y=new.height if top and not (left or right) else point.y)


def change_entry(draft: Draft, values: dict[str, Any]) -> Draft:
    """In one of the problem's lists, add a `new` entry, drop an `old` one, or exchange them.

    The old entry is given by its contents, so that a page which is out of date drops no other.
    """
    key = fields.choice(values.get("list"), "list", _LISTS)
    entries, old, new = list(getattr(draft.problem, key)), values.get("old"), values.get("new")
    known = plain(tuple(entries))
    if old is not None and old not in known:
        raise InputError("that has been changed meanwhile")
    if old is None and new in known:
        raise InputError("that is there already")
    if key in _NEW and isinstance(new, dict):
        new = {"name": fresh_name(draft.problem, _NEW[key])} | new
    at = len(entries) if old is None else known.index(old)
    entries[at : at + 1] = [] if new is None else [new]
    return draft.replace(problem=draft.problem.changed(**{key: entries}))


def cut_gate(draft: Draft, values: dict[str, Any]) -> Draft:
    """Open the blocked zones that a `box` meets, over its length along each.

    Where that length is nil, as after a click, the gate is `width` wide. A zone counts as met
    within `reach`.
    """
    given = fields.record(values.get("box"), "the box", Rect._fields, ())
    box = Rect(*(fields.number(given[key], f"the box's {key}") for key in Rect._fields))
    width, reach = (fields.at_least(values.get(key), key) for key in ("width", "reach"))
    level, slack = values.get("level", 0), draft.problem.floor.slack

    def pieces(zone: Zone) -> Iterator[Zone]:
        if zone.type or zone.level not in (None, level) or gap(zone, box) > reach:
            yield zone
            return
        whole, along = Rect(zone.x, zone.y, zone.width, zone.height), int(zone.height > zone.width)
        length = box[2 + along] if box[2 + along] > reach else width
        start = box[along] + (box[2 + along] - length) / 2
        hole = (
            whole._replace(y=start, height=length)
            if along
            else whole._replace(x=start, width=length)
        )
        for piece in without(whole, hole, slack):
            yield replace(zone, **{key: round(v, 9) for key, v in piece._asdict().items()})  # type: ignore[arg-type]

    zones = tuple(piece for zone in draft.problem.blocked for piece in pieces(zone))
    if zones == draft.problem.blocked:
        raise InputError("a gate must lie on a wall")
    return draft.replace(problem=draft.problem.changed(blocked=zones))
