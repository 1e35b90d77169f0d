"""How a department stands, and so where its doors and its service space lie on the floor.

Its *pose* is its turn and its mirror image. It is mirrored from left to right first, and then
turned anticlockwise. The pose counts only for one with doors, or with service space by sides.
"""

import dataclasses
import math
from collections.abc import Mapping
from typing import NamedTuple

from twostage._block.model.doors import Door
from twostage._block.model.parts import Department, fixed_place
from twostage._block.model.rule import SIDES
from twostage._core.drawing import Corner
from twostage._core.layout import TURNS, Placement
from twostage._core.rectangles import Rect


class Pose(NamedTuple):
    turn: int = 0
    mirrored: bool = False


POSES = [Pose(turn, mirrored) for mirrored in (False, True) for turn in TURNS]


def has_pose(department: Department) -> bool:
    return bool(department.doors) or isinstance(department.service_space, Mapping)


def pose_of(department: Department, at: Placement) -> Pose:
    return Pose(at.turn, at.mirrored) if has_pose(department) else Pose()


def allowed_poses(department: Department) -> list[Pose]:
    if not has_pose(department):
        return [Pose()]
    if department.position:
        return [Pose(department.turn, department.mirrored)]
    turns = (pose for pose in POSES if department.rotate or pose.turn % 180 == 0)
    return [pose for pose in turns if department.mirror or not pose.mirrored]


def turned_size(size: tuple[float, float], turn: int) -> tuple[float, float]:
    return size[::-1] if turn % 180 else size


def likely_pose(department: Department, at: Placement) -> Pose:
    """By the sides alone: the pose that it is fixed in if that fits them, or else 0 or 90."""
    poses = [Pose(department.turn, department.mirrored), Pose(0), Pose(90)]
    size = department.size or (at.width, at.height)
    return min(poses, key=lambda p: math.dist(turned_size(size, p.turn), (at.width, at.height)))


def own_corners(pose: Pose) -> tuple[int, ...]:
    """Its own corners, anticlockwise from its own lower left, as numbers of those on the floor."""
    return tuple((pose.turn // 90 + (1 - k if pose.mirrored else k)) % 4 for k in range(4))


def door_offsets(department: Department, pose: Pose) -> list[Corner]:
    """Where the doors lie, from the department's centre."""
    width, height = department.size or (0, 0)
    offsets = [(door.x - width / 2, door.y - height / 2) for door in department.doors]
    offsets = [(-x, y) for x, y in offsets] if pose.mirrored else offsets
    for _ in range(pose.turn // 90):
        offsets = [(-y, x) for x, y in offsets]
    return offsets


def door_points(department: Department, at: Placement) -> list[Corner]:
    x, y = at.centre
    return [(x + dx, y + dy) for dx, dy in door_offsets(department, pose_of(department, at))]


def service_margins(department: Department, pose: Pose) -> list[float]:
    """The service space to the left, below, to the right and above."""
    space = department.service_space
    if not isinstance(space, Mapping):
        return [space or 0.0] * 4
    left, bottom, right, top = (space.get(side, 0.0) for side in SIDES)
    margins = [right, bottom, left, top] if pose.mirrored else [left, bottom, right, top]
    return [margins[(edge - pose.turn // 90) % 4] for edge in range(4)]


def needs_space(department: Department) -> bool:
    return any(service_margins(department, Pose()))


def with_service_space(department: Department, at: Placement) -> Rect:
    left, bottom, right, top = service_margins(department, pose_of(department, at))
    return Rect(at.x - left, at.y - bottom, at.width + left + right, at.height + bottom + top)


def fixed_placement(department: Department) -> Placement | None:
    """How the department must stand, if it is fixed."""
    at, pose = fixed_place(department), allowed_poses(department)[0]
    return at and Placement(department.name, *at, department.level or 0, *pose)


def released(department: Department) -> Department:
    """No longer fixed, and free to stand as it did."""
    d = department
    rotate, mirror = d.rotate or bool(d.turn % 180), d.mirror or d.mirrored
    return dataclasses.replace(
        d, x=None, y=None, turn=0, mirrored=False, rotate=rotate, mirror=mirror
    )


def scaled_doors(department: Department, width: float, height: float) -> list[Door]:
    """For another size: each keeps its place along its side."""
    old_width, old_height = department.size or (width, height)
    return [
        Door(door.x / old_width * width, door.y / old_height * height, door.use)
        for door in department.doors
    ]
