"""What the editor was started with, and whether its files have changed since."""

import dataclasses
import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from twostage._app.editor.differences import differences
from twostage._app.editor.draft import Draft
from twostage._app.editor.history import Baseline, Step
from twostage._app.editor.merge import merged
from twostage._app.editor.names import all_names, renamed, renamed_layout
from twostage._app.editor.work_file import digest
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

    def changed_files(self) -> list[str]:
        """One that is missing is passed over: a spreadsheet program removes it while it saves."""
        return [p.name for p, old in self._stamps.items() if _stamp(p) not in (old, None)]

    def read_again(self) -> None:
        stamps = {path: _stamp(path) for path in self._stamps}
        self.given = self._read() if self._read else self.given
        self._stamps = stamps


def _stamp(path: Path) -> tuple[int, int] | None:
    with suppress(OSError):
        return (status := path.stat()).st_mtime_ns, status.st_size
    return None


def brought_up_to_date(step: Step, given: Given, changed: set[str]) -> tuple[dict[str, Any], str]:
    """The changes to a step that take in the `changed` inputs, and words on them.

    A start that has changed only with the problem, as when new departments were given their
    places in it, does not replace the arrangement.
    """
    theirs, draft, words = given.draft.problem, step.draft, "The input was read again"
    names = {a: b for a, b in step.renames.items() if b not in all_names(theirs)}
    changes: dict[str, Any] = {"source": theirs, "renames": names}
    if "problem" in changed:
        new = renamed(theirs, names)
        try:
            problem = merged(renamed(step.source, step.renames), draft.problem, new)
        except InputError as error:
            problem, words = new, f"Your edits do not fit the input ({error}), which replaces them"
        words += ": " + ("; ".join(differences(problem, draft.problem)) or "nothing differs")
        draft = draft.with_problem(problem)
    if "start" in changed and (not draft.is_planned or "problem" not in changed):
        start = given.draft.replace(
            problem=renamed(theirs, names), layout=renamed_layout(given.draft.layout, names)
        )
        draft = dataclasses.replace(start.with_problem(draft.problem), forecast=draft.forecast)
        words += ", with its start"
    is_own = step.baseline and step.baseline.name in step.variants
    if "baseline" in changed and given.baseline and not is_own:
        changes["baseline"] = renamed_baseline(given.baseline, names)
    return changes | {"draft": draft}, f"{words}. Undo goes back to your work."


def renamed_baseline(baseline: Baseline, names: Any) -> Baseline:
    today = baseline.today and renamed_layout(baseline.today, names)
    return baseline._replace(layout=renamed_layout(baseline.layout, names), today=today)
