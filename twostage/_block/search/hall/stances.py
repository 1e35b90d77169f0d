"""The ways in which each department can stand, as tables for the kernels.

A *stance* is a pose, with or without *aprons*: strips as wide as an aisle, kept free along the
sides that have doors. A vehicle leaves its aisle through an apron, so a machine that is loaded at
its ends takes the ways to them along when it moves. Stance s has pose ``s % len(POSES)``.
"""

import numpy as np

from twostage._block.model.doors import IN, OUT
from twostage._block.model.equipment import Equipment
from twostage._block.model.instance import Instance
from twostage._block.model.poses import POSES
from twostage._block.search.hall import arrays
from twostage._block.search.hall.parameters import HALL
from twostage._core.arrays import OUTWARD, Floats, Ints

_DRAWS = 64  # entries of a list from which a stance is drawn, each as often as it is likely
_POSE = np.arange(2 * len(POSES)) % len(POSES)
_WITH_APRONS = np.arange(len(_POSE)) >= len(POSES)
_IMAGES = [  # by pose: its images under a change of the sign of x, and of y
    [POSES.index(((flip - turn) % 360, not mirrored)) for flip in (0, 180)]  # type: ignore[arg-type]
    for turn, mirrored in POSES
]


def stance_tables(instance: Instance, places: np.ndarray) -> tuple[np.ndarray, np.ndarray, Ints]:
    """The `stances`, `doors` and `draws` of a `Hall`. It fills in the `places`' doors too."""
    count, n = len(places), instance.movable
    stances = np.zeros((count, len(_POSE)), arrays.STANCE)
    if not instance.equipment:
        return stances, np.zeros((0, 0, 0), arrays.GIVEN_DOOR), np.zeros((0, 4, 1), dtype=np.int64)
    own = instance.equipment.of_nodes(np.arange(instance.solid))
    doors = np.zeros((instance.solid, len(_POSE), 2 * own.doors.shape[2]), arrays.GIVEN_DOOR)
    has_door = np.zeros((instance.solid, len(_POSE), 4), dtype=bool)
    for i in np.flatnonzero(own.door_count):
        outs, ins = (np.unique(own.ways[i, way]).tolist() for way in (OUT, IN))
        listed = outs if outs == ins else outs + ins
        at, place = own.doors[i][_POSE][:, listed], places[i]
        edge = (np.tile(at, 2) * OUTWARD - np.tile(own.sizes[i, _POSE, None], 2) / 2).argmax(axis=2)
        rows = doors[i, :, : len(listed)]
        rows["x"], rows["y"], rows["edge"] = at[..., 0], at[..., 1], edge
        np.put_along_axis(has_door[i], edge, True, axis=1)
        place["exits"], place["doors"] = len(outs), len(listed)
        place["span"] = np.abs(at).sum(axis=2).max()
    places["has_pose"][: instance.solid] = own.has_pose
    width = instance.access.width if instance.access else 0.0
    aprons = width * (has_door & _WITH_APRONS[:, None])
    aprons[n:] = 0
    rows = stances[: instance.solid]
    rows["sides"], rows["space"] = own.sizes[:, _POSE], np.maximum(own.margins[:, _POSE], aprons)
    images = np.array(_IMAGES)[_POSE]
    image = np.where(own.allowed[:, images], images, _POSE[:, None])
    rows["image"] = image + len(POSES) * _WITH_APRONS[:, None]
    needed = rows["sides"] + rows["space"][..., :2] + rows["space"][..., 2:]
    fits = (needed <= instance.floor + instance.slack).all(axis=2)
    odds = _odds(own, has_door, bool(width))[:n] * (own.allowed[:, _POSE] & fits)[:n, :, None]
    return stances, doors, _draws(odds + 1e-12 * (own.poses[:n, None] == _POSE)[..., None])


def _odds(own: Equipment, has_door: np.ndarray, with_aisles: bool) -> Floats:
    """By node, stance, and the edge that is to be the front: how often it is worth trying."""
    faces = has_door | (own.door_count == 0)[:, None, None]
    beside = (np.roll(has_door, 1, axis=2) | np.roll(has_door, -1, axis=2)) & with_aisles
    bare = np.where(faces, 1.0, HALL.facing_away)
    return np.where(_WITH_APRONS[:, None], HALL.aprons * beside, bare)


def _draws(odds: Floats) -> Ints:
    shares = odds.cumsum(axis=1) / odds.sum(axis=1, keepdims=True)
    draws = (shares[..., None] < (np.arange(_DRAWS) + 0.5) / _DRAWS).sum(axis=1)
    return np.ascontiguousarray(draws, dtype=np.int64)
