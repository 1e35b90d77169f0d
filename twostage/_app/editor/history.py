"""The steps of the work, for undo and redo, and their form in a file."""

import dataclasses
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from twostage._app.editor.draft import Draft
from twostage._block.model.problem import Problem
from twostage._core import fields
from twostage._core.layout import Layout

MOST_STEPS = 200
_MOST_PLACEMENTS = 20_000  # in all steps together, since the file is written after each
_LEAST_STEPS = 10


class Baseline(NamedTuple):
    """What the saving is measured against. The report shows it only if the user `chose` it.

    If it is a least change, `today` is the layout that it was made from. Files do not keep that.
    """

    name: str
    layout: Layout
    chosen: bool = True
    today: Layout | None = None


@dataclass(frozen=True)
class Step:
    """All that undo restores. The `label` says what led to it."""

    label: str
    draft: Draft
    variants: Mapping[str, Draft] = field(default_factory=dict)
    baseline: Baseline | None = None


class History:
    """The steps, and the `position` of the present one among them."""

    def __init__(self, steps: list[Step], position: int = 0) -> None:
        self.steps, self.position = steps, position
        self._tables = _Table(), _Table()

    @property
    def now(self) -> Step:
        return self.steps[self.position]

    @property
    def undoable(self) -> str | None:
        return self.now.label if self.position else None

    @property
    def redoable(self) -> str | None:
        return next((step.label for step in self.steps[self.position + 1 :]), None)

    def move(self, by: int) -> None:
        self.position = min(max(self.position + by, 0), len(self.steps) - 1)

    def add(self, label: str, **changes: Any) -> None:
        """Add a step that differs from the present one by `changes`. It ends any redo."""
        step = dataclasses.replace(self.now, label=label, **changes)
        most = _MOST_PLACEMENTS // len(step.draft.problem.departments)
        most = min(max(most, _LEAST_STEPS), MOST_STEPS)
        self.steps = [*self.steps[: self.position + 1], step][-most:]
        self.position = len(self.steps) - 1

    def amend(self, **changes: Any) -> None:
        """Change the present step, so that one undo takes back both changes."""
        self.steps[self.position :] = [dataclasses.replace(self.now, **changes)]

    def to_dict(self) -> dict[str, Any]:
        """Steps share most of their problems and layouts, so they refer to them by number."""
        self._tables = problems, layouts = _Table(self._tables[0]), _Table(self._tables[1])

        def draft(d: Draft) -> list[Any]:
            return [problems.number(d.problem), layouts.number(d.layout), sorted(d.pins)]

        steps = [
            {
                "label": step.label,
                "draft": draft(step.draft),
                "variants": {name: draft(d) for name, d in step.variants.items()},
                "baseline": (b := step.baseline) and [b.name, layouts.number(b.layout), b.chosen],
            }
            for step in self.steps
        ]
        tables = {"problems": problems.entries, "layouts": layouts.entries}
        return {"position": self.position, "steps": steps, **tables}

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """The inverse of `to_dict`. Damaged data raises ValueError, LookupError or TypeError."""
        problems = [Problem.from_dict(json.loads(entry)) for entry in data["problems"]]
        layouts = [Layout.from_dict(dict(json.loads(entry))) for entry in data["layouts"]]

        def draft(problem: int, layout: int, pins: list[str]) -> Draft:
            return Draft(problems[problem], layouts[layout], frozenset(pins))

        steps = [
            Step(
                fields.text(step["label"], "label"),
                draft(*step["draft"]),
                {name: draft(*entry) for name, entry in dict(step["variants"]).items()},
                (b := step["baseline"]) and Baseline(b[0], layouts[b[1]], b[2]),
            )
            for step in data["steps"]
        ]
        return cls(steps, range(len(steps))[data["position"]])


class _Table:
    """Numbers objects by their identity, and lists each once, as JSON text.

    The texts of an `earlier` table are used again, since to make them takes most of a write.
    """

    def __init__(self, earlier: "_Table | None" = None) -> None:
        self._known = earlier._rows if earlier else {}
        self._rows: dict[int, _Row] = {}

    @property
    def entries(self) -> list[str]:
        return [row.text for row in self._rows.values()]

    def number(self, value: Problem | Layout) -> int:
        if (key := id(value)) not in self._rows:
            text = self._known[key].text if key in self._known else json.dumps(value.to_dict())
            self._rows[key] = _Row(len(self._rows), text, value)
        return self._rows[key].number


class _Row(NamedTuple):
    number: int
    text: str
    value: object  # held, so that no other object gets its identity
