"""The editor's state, and all that the page can do to it. Any thread may call it."""

import dataclasses
import logging
import time
from collections.abc import Callable, Collection
from contextlib import closing
from pathlib import Path
from threading import RLock, Thread
from typing import Any

from twostage._app.editor.draft import Draft, rough_layout
from twostage._app.editor.edits import edited
from twostage._app.editor.history import Baseline, History, Step
from twostage._app.editor.solver import Solver
from twostage._app.editor.tasks import Task, save_draft
from twostage._app.editor.view import cost_of, styles, view
from twostage._app.editor.work_file import WorkFile, digest
from twostage._core import fields
from twostage._core.errors import InputError
from twostage._core.layout import Layout
from twostage._core.settings import Settings
from twostage._core.text import shortened

Values = dict[str, Any]
"""What the page sent, unchecked."""

MOST_VARIANTS = 24
_LONGEST_NAME = 80
_LONG = ("flows", "forecasts")  # the keys of a problem that the page does without
_STEPS_FOR_TIDY = 10  # how far back it looks for a legal layout to go by


class Workspace:
    """The history of the work, its file, and the Solve or Tidy under way.

    Parameters
    ----------
    given, baseline
        What the input files hold.

    Attributes
    ----------
    revision
        Rises with each change, so that the page can ask whether it is up to date.
    saved
        The folder of the last Save.
    """

    def __init__(
        self,
        given: Draft,
        baseline: Baseline | None,
        settings: Settings,
        file: WorkFile,
        solver: Solver,
    ) -> None:
        self._given, self._settings, self._file = given, settings, file
        self._given_baseline = baseline
        self._lock, self._solver = RLock(), solver
        self._task: Task | None = None
        self._solves = 0
        self._message, self._writing_error = "", ""
        self.revision = 0
        self.saved: Path | None = None
        self._history = self._resumed(baseline)
        self._changed()
        if not len(self.draft.layout):
            self._solve({})

    @property
    def draft(self) -> Draft:
        return self._history.now.draft

    def state(self, selected: Collection[str]) -> Values:
        """All that the page shows."""
        with self._lock:
            history, now = self._history, self._history.now
            state = self.progress() | {
                "message": self._message,
                "writingError": self._writing_error,
                "undo": history.undoable,
                "redo": history.redoable,
                "saved": self.saved and str(self.saved),
            }
        problem = now.draft.problem.to_dict()
        return state | {
            "problem": {key: value for key, value in problem.items() if key not in _LONG},
            "pins": sorted(now.draft.pins),
            "variants": [
                {"name": name, "current": draft == now.draft}
                for name, draft in now.variants.items()
            ],
            "seconds": self._settings.seconds,
            "styles": styles(),
            "view": _view(now.draft, now.baseline, selected),
        }

    def progress(self) -> Values:
        """The revision, and how far the task under way has come."""
        task = self._task
        return {
            "revision": self.revision,
            "task": task
            and {
                "name": task.name,
                "elapsed": time.monotonic() - task.began,
                "seconds": task.request.settings.seconds,
                "notice": task.notice,
            },
        }

    def preview(self, values: Values, selected: Collection[str]) -> Values:
        """The view after an edit that is not yet made."""
        with self._lock:
            now = self._history.now
        return _view(edited(now.draft, values), now.baseline, selected)

    def comparison(self) -> list[Values]:
        """The present draft, without a name, and each variant."""
        with self._lock:
            now = self._history.now
        return [
            {
                "name": name,
                "problem": draft.problem.to_dict() | dict.fromkeys(_LONG, ()),
                "view": view(draft),
            }
            for name, draft in [("", now.draft), *now.variants.items()]
        ]

    def act(self, values: Values) -> None:
        """Carry out ``values["action"]``. Any action ends the task under way."""
        actions: dict[str, Callable[[Values], None]] = {
            "edit": self._edit,
            "undo": lambda _: self._move(-1),
            "redo": lambda _: self._move(1),
            "reset": self._reset,
            "solve": self._solve,
            "tidy": self._tidy,
            "stop": lambda _: None,
            "keep": self._keep,
            "open": self._open,
            "forget": self._forget,
            "baseline": self._set_baseline,
            "save": self._save,
        }
        action = actions[fields.choice(values.get("action"), "action", actions)]
        with self._lock:
            self._message = ""
            try:
                self._stop()
                action(values)
            finally:
                self._changed()

    def close(self) -> None:
        with self._lock:
            if self._task:
                self._task.stop.set()
        self._file.close()

    def _resumed(self, baseline: Baseline | None) -> History:
        """The earlier work. Inputs that have changed since add a step to it."""
        history, given = self._file.read(), self._given
        inputs = {"problem": digest(given.problem.essentials())}
        inputs |= {"start": digest(given.layout.to_dict())} if len(given.layout) else {}
        inputs |= {"baseline": digest(baseline.layout.to_dict())} if baseline else {}
        changed = {key for key, value in inputs.items() if self._file.inputs.get(key) != value}
        self._file.inputs |= inputs
        if history is None:
            return History([Step("Open", given, baseline=baseline)])
        self._message = "Your earlier work is restored."
        if changed:
            draft = history.now.draft
            if "start" in changed or not _fits(draft.layout, given):
                draft = given
            elif "problem" in changed:
                free = {d.name for d in given.problem.departments if not d.position}
                draft = draft.replace(problem=given.problem, pins=draft.pins & free)
            history.add(
                "Read the files again", draft=draft, baseline=baseline or history.now.baseline
            )
            self._message = "The input has changed and was read again. Undo goes back to your work."
        return history

    def _changed(self) -> None:
        self.revision += 1
        try:
            self._file.write(self._history)
            self._writing_error = ""
        except InputError as error:
            self._writing_error = str(error)

    def _edit(self, values: Values) -> None:
        label = shortened(fields.text(values.get("label", "Edit"), "label"), _LONGEST_NAME)
        if (draft := edited(self.draft, values)) == self.draft:
            return
        if values.get("continues") and label == self._history.undoable:  # a key that is held
            self._history.amend(draft=draft)
        else:
            self._history.add(label, draft=draft)

    def _move(self, by: int) -> None:
        if label := self._history.undoable if by < 0 else self._history.redoable:
            self._history.move(by)
            self._message = f"{'Undone' if by < 0 else 'Redone'}: {label}."

    def _reset(self, values: Values) -> None:
        self._history.add("Start over", draft=self._given)
        if not len(self.draft.layout):
            self._solve({})

    def _keep(self, values: Values) -> None:
        name = shortened(
            fields.label(values.get("name"), "a variant's name").strip(), _LONGEST_NAME
        )
        variants = {**self._history.now.variants, name: self.draft}
        if len(variants) > MOST_VARIANTS:
            raise InputError(f"there are {MOST_VARIANTS} variants already: delete one first")
        replaced = name in self._history.now.variants
        self._history.add(f"Keep {name}", variants=variants)
        self._message = f"{'Replaced' if replaced else 'Kept as'} the variant {name}."

    def _variant(self, values: Values) -> tuple[str, Draft]:
        variants = self._history.now.variants
        name = fields.choice(values.get("name"), "the variant", variants)
        return name, variants[name]

    def _open(self, values: Values) -> None:
        name, draft = self._variant(values)
        self._history.add(f"Open {name}", draft=draft)

    def _forget(self, values: Values) -> None:
        name, _ = self._variant(values)
        others = {key: d for key, d in self._history.now.variants.items() if key != name}
        self._history.add(f"Delete {name}", variants=others)

    def _set_baseline(self, values: Values) -> None:
        name, draft = self._variant(values)
        self._history.add(f"Measure against {name}", baseline=Baseline(name, draft.layout))

    def _save(self, values: Values) -> None:
        baseline, given = self._history.now.baseline, self._given_baseline
        baseline = (
            given
            if baseline and given and baseline.name == given.name and given.today
            else baseline
        )
        self.saved = save_draft(self.draft, baseline, self._settings)
        self._message = f"Saved in {self.saved}."

    def _solve(self, values: Values) -> None:
        """Each solve has a seed of its own, so that to try again can find something else."""
        settings = dataclasses.replace(
            self._settings,
            time_limit=values.get("seconds") or self._settings.seconds,
            seed=self._settings.seed + self._solves,
        )
        self._solves += 1
        self._begin(Task.of("Solve", self.draft, settings))

    def _tidy(self, values: Values) -> None:
        if self.draft.evaluation.legal:
            self._message = "The plan is legal already."
        else:
            steps = self._history.steps[: self._history.position][-_STEPS_FOR_TIDY:]
            earlier = {step.draft.layout for step in steps}
            self._begin(Task.of("Tidy", self.draft, self._settings, earlier))

    def _begin(self, task: Task) -> None:
        self._task = task
        Thread(target=self._follow, args=(task,), daemon=True).start()

    def _follow(self, task: Task) -> None:
        failure = ""
        try:
            with closing(task.layouts(self._solver)) as layouts:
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
                self._message = f"{task.name} failed: {failure}" if failure else self._message
                self._changed()

    def _improve(self, task: Task, draft: Draft) -> None:
        """All the improvements of one task make one step."""
        if not draft.evaluation.legal:
            return
        with self._lock:
            if task.stop.is_set():
                return
            if task.improvements or not len(task.before.layout):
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
        self._message, self._task = task.outcome(self.draft), None
        if not len(self.draft.layout):
            self._history.amend(draft=self.draft.replace(layout=rough_layout(self.draft.problem)))
        elif task.improvements and self._history.now.baseline is None:
            self._history.amend(baseline=Baseline("the first plan", self.draft.layout, False))


def _fits(layout: Layout, draft: Draft) -> bool:
    return {p.name for p in layout} == {d.name for d in draft.problem.departments}


def _view(draft: Draft, baseline: Baseline | None, selected: Collection[str]) -> Values:
    against = baseline and {"name": baseline.name, "cost": cost_of(draft.problem, baseline.layout)}
    return view(draft, selected) | {"baseline": against}
