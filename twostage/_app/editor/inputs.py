"""What the editor was started with, and whether its files have changed since."""

import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from twostage._app.editor.differences import differences
from twostage._app.editor.draft import Draft
from twostage._app.editor.history import Baseline, Step
from twostage._app.editor.merge import merged
from twostage._app.editor.names import (
    all_names,
    renamed,
    renamed_baseline,
    renamed_draft,
    renamed_step,
)
from twostage._app.editor.work_file import digest
from twostage._block.model.problem import Problem
from twostage._core.errors import InputError


class Given(NamedTuple):
    """What the files hold."""

    draft: Draft
    baseline: Baseline | None = None

    def digests(self) -> dict[str, str]:
        found = {"problem": digest(self.draft.problem.essentials())}
        found |= {"start": digest(self.draft.layout.to_dict())} if len(self.draft.layout) else {}
        return found | (
            {"baseline": digest(self.baseline.layout.to_dict())} if self.baseline else {}
        )


class Inputs:
    """`read` reads the `files` again."""

    def __init__(
        self, given: Given, read: Callable[[], Given] | None = None, files: Sequence[str] = ()
    ) -> None:
        self.given, self._read = given, read
        paths = (Path(f, "result.json") if os.path.isdir(f) else Path(f) for f in files)
        self._stamps = {path: _stamp(path) for path in paths}

    def changed_files(self, source: Problem) -> list[str]:
        """Since they were read; or else the first, if the work is from another `source`.

        One that is missing is passed over: a spreadsheet program removes it while it saves.
        """
        changed = [p.name for p, old in self._stamps.items() if _stamp(p) not in (old, None)]
        undone = not changed and source != self.given.draft.problem
        return [path.name for path in self._stamps][:1] if undone else changed

    def read_again(self) -> None:
        stamps = {path: _stamp(path) for path in self._stamps}
        self.given = self._read() if self._read else self.given
        self._stamps = stamps


def _stamp(path: Path) -> tuple[int, int] | None:
    with suppress(OSError):
        return (status := path.stat()).st_mtime_ns, status.st_size
    return None


def brought_up_to_date(step: Step, given: Given, changed: set[str]) -> tuple[Step, str]:
    """The step with the `changed` inputs taken in, and words on that.

    A start that has changed only with the problem, as when new departments were given their
    places in it, does not replace the arrangement.
    """
    theirs, words = given.draft.problem, "The input was read again"
    anew = {a: b for a, b in _renamed_there(step.source, theirs).items() if a not in step.renames}
    anew = {old: new for old, new in anew.items() if new not in all_names(step.draft.problem)}
    base, step = renamed(step.source, {**step.renames, **anew}), renamed_step(step, anew)
    names = {old: new for old, new in step.renames.items() if new not in all_names(theirs)}
    draft, baseline, files = step.draft, step.baseline, renamed_draft(given.draft, names)
    if "problem" in changed:
        try:
            problem = merged(base, draft.problem, files.problem)
        except InputError as error:
            problem, words = files.problem, f"The input replaces your edits, since {error}"
        found = [f"{old} is now {new}" for old, new in anew.items()]
        words += ": " + ("; ".join(found + differences(problem, draft.problem)) or "no change")
        draft = draft.with_problem(problem)
    if "start" in changed and (not draft.is_planned or "problem" not in changed):
        draft = files.with_problem(draft.problem).replace(forecast=draft.forecast)
        words += ", with its start"
    if (
        "baseline" in changed
        and given.baseline
        and not (baseline and baseline.name in step.variants)
    ):
        baseline = renamed_baseline(given.baseline, names)
    step = replace(step, draft=draft, source=theirs, baseline=baseline, renames=names)
    return step, f"{words}. Undo goes back to your work."


def _renamed_there(before: Problem, after: Problem) -> dict[str, str]:
    """A department that has given way to one that is the same but for its name, in the same row."""
    old, new = ({d.name for d in problem.departments} for problem in (before, after))
    rows = zip(before.departments, after.departments, strict=False)
    alike = ((a.name, b.name) for a, b in rows if replace(a, name=b.name) == b)
    return {a: b for a, b in alike if a not in new and b not in old}
