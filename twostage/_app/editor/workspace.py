"""The editor's state, and all that the page can do to it. Any thread may call it."""

import dataclasses
import logging
import time
from collections.abc import Callable, Collection
from contextlib import closing
from functools import partial
from pathlib import Path
from threading import RLock, Thread
from typing import Any

from twostage._app.editor import variants
from twostage._app.editor.draft import Draft, rough_layout
from twostage._app.editor.edits import edited, new_name
from twostage._app.editor.figures import figures
from twostage._app.editor.history import Baseline, History, Step
from twostage._app.editor.inputs import Inputs, brought_up_to_date
from twostage._app.editor.names import renamed_baseline, renamed_step
from twostage._app.editor.saving import save_step
from twostage._app.editor.solver import Solver
from twostage._app.editor.tasks import LeastChange, Snap, Solve, Task, Tidy
from twostage._app.editor.view import plain_words, plant, view
from twostage._app.editor.work_file import WorkFile
from twostage._core import fields
from twostage._core.errors import InputError
from twostage._core.settings import Settings
from twostage._core.text import counted, either, shortened

Values = dict[str, Any]
"""What the page sent, unchecked."""

_MOST_IN_FULL = 30  # departments; with more, doors and headlines do not follow a drag
_STEPS_FOR_TIDY = 10  # how far back it looks for a legal layout to go by


class Workspace:
    """The history of the work, its file, and the task under way.

    Attributes
    ----------
    revision
        Rises with each change, so that the page can ask whether it is up to date.
    saved
        The folder of the last Save.
    """

    def __init__(self, inputs: Inputs, settings: Settings, file: WorkFile, solver: Solver) -> None:
        self._inputs, self._settings, self._file, self._solver = inputs, settings, file, solver
        self._lock, self._solves, self.revision = RLock(), 0, 0
        self._task: Task | None = None
        self._untidied: Draft | None = None
        self._message, self._failed, self._writing_error = "", False, ""
        self.saved: Path | None = None
        given, earlier = inputs.given, file.read()
        first = Step("Open", given.draft, given.draft.problem, baseline=given.baseline)
        self._history = earlier or History([first])
        if earlier:
            self._message = self._take_in_changes() or "Your earlier work is restored."
        else:
            file.inputs |= given.digests()
        self._changed()
        self._plan_if_need_be()

    @property
    def draft(self) -> Draft:
        return self._history.now.draft

    def state(self, selected: Collection[str]) -> Values:
        """All that the page shows."""
        with self._lock:
            history, now, given = self._history, self._history.now, self._inputs.given.baseline
            state = self.progress() | {
                "message": plain_words(self._message),
                "failed": self._failed,
                "writingError": self._writing_error,
                "undo": history.undoable,
                "redo": history.redoable,
                "saved": self.saved and str(self.saved),
            }
        return state | {
            **plant(now.draft, selected),
            "variants": variants.listed_variants(now),
            "givenBaseline": given and given.name,
            "seconds": self._settings.seconds,
            "view": self._view(now.draft, now.baseline, selected),
        }

    def progress(self) -> Values:
        """The revision, how far the task under way has come, and what has appeared on the disk."""
        task = self._task
        return {
            "revision": self.revision,
            "changedFiles": self._inputs.changed_files(self._history.now.source),
            "otherWork": self._file.other_work(),
            "task": task
            and {
                "name": task.name,
                "elapsed": time.monotonic() - task.began,
                "seconds": task.settings.seconds,
                "notice": task.notice,
            },
        }

    def preview(self, values: Values, selected: Collection[str]) -> Values:
        """The view after an edit that is not yet made. Where all would be slow, it shows less."""
        with self._lock:
            now = self._history.now
        quick = self._settings.empty_runs or len(now.draft.layout) > _MOST_IN_FULL
        return self._view(edited(now.draft, values), now.baseline, selected, quick)

    def comparison(self) -> list[Values]:
        """The present draft, without a name, and each variant on the present flows."""
        with self._lock:
            now = self._history.now
        return [
            {
                "name": name,
                "floor": vars(draft.problem.floor),
                "view": view(draft),
                "differences": words,
            }
            for name, draft, words in [("", now.draft, []), *variants.on_present_flows(now)]
        ]

    def act(self, values: Values) -> None:
        """Carry out ``values["action"]``. Any action ends the task under way."""
        actions: dict[str, Callable[[Values], str | None]] = {
            "edit": self._edit,
            "undo": lambda _: self._move(-1),
            "redo": lambda _: self._move(1),
            "reset": self._reset,
            "reload": self._reload,
            "solve": self._solve,
            "tidy": self._tidy,
            "snap": self._snap,
            "leastChange": self._least_change,
            "stop": lambda _: None,
            "keep": partial(variants.keep, self._history),
            "open": partial(variants.open_variant, self._history),
            "forget": partial(variants.forget, self._history),
            "baseline": partial(variants.set_baseline, self._history),
            "givenBaseline": self._set_given_baseline,
            "otherWork": self._take_other_work,
            "save": self._save,
        }
        action = actions[fields.choice(values.get("action"), "action", actions)]
        with self._lock:
            self._message, self._failed = "", False
            try:
                self._stop()
                self._message = action(values) or self._message
            finally:
                self._changed()

    def close(self) -> None:
        with self._lock:
            if self._task:
                self._task.stop.set()
        self._file.close()

    def _view(
        self,
        draft: Draft,
        baseline: Baseline | None,
        selected: Collection[str],
        quick: bool = False,
    ) -> Values:
        settings = None if quick else self._settings.changed()
        return view(draft, selected, quick) | figures(draft, baseline, settings)

    def _changed(self) -> None:
        self.revision += 1
        try:
            self._file.write(self._history)
            self._writing_error = ""
        except InputError as error:
            self._writing_error = f"{error}; start with --out and another folder"

    def _edit(self, values: Values) -> str:
        label = shortened(fields.text(values.get("label", "Edit"), "label"), variants.LONGEST_NAME)
        before, now = self.draft, self._history.now
        if (draft := edited(before, values)) != before:
            view(draft)  # what cannot be shown must not become part of the work
            changes: Values = {"draft": draft}
            if values["edit"] == "rename":
                changes = _with_new_name(now, new_name(before, values))
            if values.get("continues") and label == self._history.undoable:  # a key that is held
                self._history.amend(**changes)
            else:
                self._history.add(label, **changes)
        if values["edit"] == "delete":
            return _what_went(before, draft)
        notes = values["notes"] if values["edit"] == "paste" else ()
        return " ".join(f"{note[0].upper()}{note[1:]}." for note in notes)

    def _move(self, by: int) -> str | None:
        if label := self._history.undoable if by < 0 else self._history.redoable:
            self._history.move(by)
        return label and f"{'Undone' if by < 0 else 'Redone'}: {label}."

    def _reset(self, values: Values) -> None:
        (draft, baseline), now = self._inputs.given, self._history.now
        kept = renamed_step(now, {new: old for old, new in now.renames.items()}).variants
        self._history.add(**vars(Step("Start over", draft, draft.problem, kept, baseline)))
        self._plan_if_need_be()

    def _reload(self, values: Values) -> str:
        self._inputs.read_again()
        undone = self._history.now.source != self._inputs.given.draft.problem
        return (
            self._take_in_changes(undone)
            or "The files were read again, and nothing in them differs."
        )

    def _take_in_changes(self, problem_too: bool = False) -> str:
        """Inputs that have changed since they were last read add a step to the work."""
        given, known = self._inputs.given, self._file.inputs
        digests = given.digests()
        changed = {key for key, value in digests.items() if known.get(key) != value}
        changed |= {"problem"} if problem_too else set()
        known |= digests
        if not changed:
            return ""
        step, words = brought_up_to_date(self._history.now, given, changed)
        self._history.add(**vars(step) | {"label": "Read the files again"})
        return words

    def _set_given_baseline(self, values: Values) -> str:
        if not (given := self._inputs.given.baseline):
            raise InputError("no baseline was given at the start")
        baseline = renamed_baseline(given, self._history.now.renames)
        self._history.add(f"Measure against {given.name}", baseline=baseline)
        return f"The saving is measured against {given.name}."

    def _take_other_work(self, values: Values) -> str:
        """With `open`, or else it is only set aside."""
        words = ""
        if fields.flag(values.get("open"), "open"):
            words = variants.take_over(self._history, self._file.read_other().now)
            self._file.write(self._history)
        aside = self._file.set_other_aside()
        return words or f"The other work is set aside as {aside}."

    def _save(self, values: Values) -> str:
        self.saved = None
        self.saved, words = save_step(self._history.now, self._settings, self._file.results)
        return words

    def _plan_if_need_be(self) -> None:
        if not self.draft.is_planned and self.draft.problem.faults:
            self._history.amend(draft=self.draft.replace(layout=rough_layout(self.draft.problem)))
        elif not self.draft.is_planned:
            self._solve({})

    def _solve(self, values: Values) -> None:
        """Each solve has a seed of its own, so that to try again can find something else."""
        settings = dataclasses.replace(
            self._settings,
            time_limit=values.get("seconds") or self._settings.seconds,
            seed=self._settings.seed + self._solves,
            max_moves=values.get("moves"),
        )
        self._solves += 1
        self._begin(Solve(self.draft, settings, self._solver, self._history.now.baseline))

    def _tidy(self, values: Values) -> str | None:
        """A second try on the same draft may take back what the user has done."""
        if self.draft.evaluation.legal and not self.draft.problem.faults:
            return "The plan is legal already."
        earlier, forced = self._history.earlier(_STEPS_FOR_TIDY), self._untidied is self.draft
        self._begin(Tidy(self.draft, self._settings, self._solver, earlier, forced))
        return None

    def _snap(self, values: Values) -> None:
        grid, baseline = fields.positive(values.get("grid"), "the grid"), self._history.now.baseline
        limited = baseline and values.get("moves") is not None
        today = baseline.existing if baseline and limited else None
        self._begin(
            Snap(self.draft, dataclasses.replace(self._settings, snap=grid), self._solver, today)
        )

    def _least_change(self, values: Values) -> None:
        if not (baseline := self._history.now.baseline):
            raise InputError("there is no baseline")
        self._begin(LeastChange(self.draft, self._settings, self._solver, baseline))

    def _begin(self, task: Task) -> None:
        self._task = task
        Thread(target=self._follow, args=(task,), daemon=True).start()

    def _follow(self, task: Task) -> None:
        failure = ""
        try:
            with closing(task.layouts()) as layouts:
                for layout in layouts:
                    self._improve(task, task.before.with_solution(layout))
        except InputError as error:
            failure = str(error)
        except Exception as error:  # the page would wait for good otherwise
            logging.getLogger("twostage").debug("%s failed", task.name, exc_info=True)
            failure = f"{type(error).__name__}: {error}"
        with self._lock:
            if not task.stop.is_set():
                self._end(task)
                if failure:
                    self._message, self._failed = f"{task.name} failed: {failure}.", True
                    self._untidied = self.draft if isinstance(task, Tidy) else None
                self._changed()

    def _improve(self, task: Task, draft: Draft) -> None:
        """All the improvements of one task make one step."""
        if not draft.evaluation.legal:
            return
        with self._lock:
            if task.stop.is_set():
                return
            if task.improvements or not task.before.is_planned:
                self._history.amend(draft=draft)
            else:
                self._history.add(task.name, draft=draft)
            task.improvements += 1
            self._changed()

    def _stop(self) -> None:
        if task := self._task:
            task.stop.set()
            self._end(task)

    def _end(self, task: Task) -> None:
        self._task, self._message = None, task.words(self.draft)
        if not self.draft.is_planned:
            self._history.amend(draft=self.draft.replace(layout=rough_layout(self.draft.problem)))
        elif isinstance(task, LeastChange) and task.found and not task.stop.is_set():
            self._history.add("Complete the baseline", baseline=task.found)
        elif isinstance(task, Solve) and task.improvements:
            baseline, first = self._history.now.baseline, self.draft.layout
            if not baseline or not (baseline.chosen or len(baseline.layout) == len(first)):
                own = Baseline("the first solve", first, False)
                if task.before.evaluation.legal:
                    own = Baseline("your own plan", task.before.layout, False)
                self._history.amend(baseline=own)


def _with_new_name(step: Step, names: dict[str, str]) -> Values:
    ((old, new),) = names.items()
    first = next((a for a, b in step.renames.items() if b == old), old)
    renames = {a: b for a, b in {**step.renames, first: new}.items() if a != b}
    step = renamed_step(step, names)
    return {
        "draft": step.draft,
        "variants": step.variants,
        "baseline": step.baseline,
        "renames": renames,
    }


def _what_went(before: Draft, after: Draft) -> str:
    kinds = {"flows": "flow", "rules": "rule", "clearances": "clearance"}
    lost = {
        w: len(getattr(before.problem, k)) - len(getattr(after.problem, k))
        for k, w in kinds.items()
    }
    words = [counted(number, thing) for thing, number in lost.items() if number]
    return f"Deleted, with {either(words, 'and')}. Undo brings all back." if words else ""
