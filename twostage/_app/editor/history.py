"""The steps of the work, for undo and redo."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from twostage._app.editor.draft import Draft
from twostage._app.editor.draft_problem import DraftProblem
from twostage._core.layout import Layout

MOST_STEPS = 200
_MOST_PLACEMENTS = 20_000  # in all steps together, since a solve changes every one
_LEAST_STEPS = 10


class Baseline(NamedTuple):
    """What the saving is measured against. The report shows it only if the user `chose` it.

    If it is a least change, `today` is the layout that it was made from.
    """

    name: str
    layout: Layout
    chosen: bool = True
    today: Layout | None = None

    @property
    def existing(self) -> Layout:
        """The layout that moves are counted from."""
        return self.today or self.layout


@dataclass(frozen=True)
class Step:
    """All that undo restores. The `label` says what led to it.

    `source` is what the files held when they were last read, and `renames` gives the present name
    of what has had another since. With them, changed files can be merged with the work.
    """

    label: str
    draft: Draft
    source: DraftProblem
    variants: Mapping[str, Draft] = field(default_factory=dict)
    baseline: Baseline | None = None
    renames: Mapping[str, str] = field(default_factory=dict)


class History:
    """The steps, and the `position` of the present one among them."""

    def __init__(self, steps: list[Step], position: int = 0) -> None:
        self.steps, self.position = steps, position

    @property
    def now(self) -> Step:
        return self.steps[self.position]

    @property
    def undoable(self) -> str | None:
        return self.now.label if self.position else None

    @property
    def redoable(self) -> str | None:
        return next((step.label for step in self.steps[self.position + 1 :]), None)

    def earlier(self, most: int) -> list[Draft]:
        """The drafts of the steps before the present one, the latest first."""
        return [step.draft for step in reversed(self.steps[: self.position][-most:])]

    def move(self, by: int) -> None:
        self.position = min(max(self.position + by, 0), len(self.steps) - 1)

    def add(self, label: str, **changes: Any) -> None:
        """Add a step that differs from the present one by `changes`. It ends any redo."""
        step = dataclasses.replace(self.now, label=label, **changes)
        most = _MOST_PLACEMENTS // (len(step.draft.problem.departments) or 1)
        most = min(max(most, _LEAST_STEPS), MOST_STEPS)
        self.steps = [*self.steps[: self.position + 1], step][-most:]
        self.position = len(self.steps) - 1

    def amend(self, **changes: Any) -> None:
        """Change the present step, so that one undo takes back both changes."""
        self.steps[self.position :] = [dataclasses.replace(self.now, **changes)]
