"""The turns of a layout whose table or drawing does not give them all."""

from collections.abc import Collection
from dataclasses import replace

from twostage._block.model.poses import has_pose, likely_pose
from twostage._block.model.problem import Problem
from twostage._core.layout import Layout
from twostage._core.text import listed


def with_turns(
    problem: Problem, layout: Layout, stated: Collection[str], source: str, notes: list[str]
) -> Layout:
    """Those that are not `stated` are guessed from the sides, with a note."""
    departments, placements, guessed = {d.name: d for d in problem.departments}, [], []
    for at in layout:
        if (d := departments.get(at.name)) is None or not has_pose(d):
            at = replace(at, turn=0, mirrored=False)
        elif at.name not in stated:
            turn, mirrored = likely_pose(d, at)
            at = replace(at, turn=turn, mirrored=mirrored or at.mirrored)
            guessed += [at.name] * (not d.position)
        placements.append(at)
    if guessed:
        notes.append(
            f"{source} gives no turn for {listed(guessed)}, so 0 or 90 was guessed from the sides, "
            "and doors may face the wrong way. A table with the columns Turn and Mirrored says how "
            "each stands"
        )
    return Layout(placements)
