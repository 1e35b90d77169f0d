"""The history as the text of a work file.

Steps refer to their problems and layouts by number. In format 2, each of those is stored as its
changes from the one before: the keys that differ, and in a list, runs ``[start, count]`` of the old
entries between ``{"new": entry}``. In format 1, each is stored whole, as JSON text.
"""

import dataclasses
import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from twostage._app.editor.draft import Draft
from twostage._app.editor.draft_problem import DraftProblem
from twostage._app.editor.history import Baseline, History, Step
from twostage._block.model.forecasts import Forecast
from twostage._core import fields
from twostage._core.errors import InputError
from twostage._core.layout import Layout
from twostage._core.records import plain

FORMAT = 2

_READ_FROM_THE_FILES = ("Open", "Read the files again", "Start over")  # labels of format 1

Parts = dict[str, Any]


def _parts(value: DraftProblem | Layout) -> Parts:
    """Each forecast's flows are a part of their own, so that one changed flow stays small."""
    found = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if forecasts := found.get("forecasts"):
        found |= {"flows": (), "forecasts": tuple((f.name, f.weight) for f in forecasts)}
        found |= {f"flows {k}": forecast.flows for k, forecast in enumerate(forecasts)}
    return found


def _problem(parts: Parts) -> DraftProblem:
    own = {key: value for key, value in parts.items() if " " not in key}
    entries = enumerate(own.pop("forecasts", ()))
    forecasts = [Forecast(name, parts[f"flows {k}"], weight) for k, (name, weight) in entries]
    return DraftProblem(**own, forecasts=forecasts)


def _changes(old: Parts, new: Parts) -> str:
    changed = {k: v for k, v in new.items() if k not in old or not (v is old[k] or v == old[k])}
    return json.dumps(
        {
            key: _runs(old.get(key, ()), value) if isinstance(value, tuple) else plain(value)
            for key, value in changed.items()
        }
    )


def _runs(old: Sequence[Any], new: Sequence[Any]) -> list[Any]:
    place, runs = {entry: k for k, entry in enumerate(old)}, list[Any]()
    for entry in new:
        if (k := place.get(entry)) is None:
            runs.append({"new": plain(entry)})
        elif runs and isinstance(runs[-1], list) and sum(runs[-1]) == k:
            runs[-1][1] += 1
        else:
            runs.append([k, 1])
    return runs


def _restored(entries: Iterable[Mapping[str, Any]], build: Callable[[Parts], Any]) -> list[Any]:
    found: list[Any] = []
    for changes in entries:
        parts = _parts(found[-1]) if found else {}
        for key, value in changes.items():
            if isinstance(value, list):
                old = parts.get(key, ())
                runs = ([r["new"]] if isinstance(r, dict) else old[r[0] : sum(r)] for r in value)
                value = tuple(entry for run in runs for entry in run)
            parts[key] = value
        found.append(build(parts))
    return found


class _Table:
    """Numbers problems or layouts by their identity, and lists the changes from each to the next.

    The texts of an `earlier` table are used again, since to make them takes most of a write.
    """

    def __init__(self, earlier: "_Table | None" = None) -> None:
        self._known = earlier._texts if earlier else {}
        self._texts: dict[tuple[int, int], str] = {}
        self._numbers: dict[int, int] = {}
        self._values: list[Any] = [None]  # held, so that no other object gets their identities

    def number(self, value: DraftProblem | Layout) -> int:
        if id(value) not in self._numbers:
            last = self._values[-1]
            key = id(last), id(value)
            old = {} if last is None or key in self._known else _parts(last)
            self._texts[key] = self._known.get(key) or _changes(old, _parts(value))
            self._numbers[id(value)] = len(self._numbers)
            self._values.append(value)
        return self._numbers[id(value)]

    def text(self) -> str:
        return f"[{', '.join(self._texts.values())}]"


class Writer:
    """Makes the text for one history after each change."""

    def __init__(self) -> None:
        self._tables = _Table(), _Table()

    def text(self, history: History, inputs: Mapping[str, str]) -> str:
        problems, layouts = _Table(self._tables[0]), _Table(self._tables[1])

        def draft(d: Draft) -> list[Any]:
            return [
                problems.number(d.problem),
                layouts.number(d.layout),
                sorted(d.pins),
                d.forecast,
            ]

        def baseline(b: Baseline) -> list[Any]:
            today = None if b.today is None else layouts.number(b.today)
            return [b.name, layouts.number(b.layout), b.chosen, today]

        steps = [
            {
                "label": step.label,
                "source": problems.number(step.source),
                "draft": draft(step.draft),
                "variants": {name: draft(d) for name, d in step.variants.items()},
                "baseline": step.baseline and baseline(step.baseline),
                "renames": step.renames,
            }
            for step in history.steps
        ]
        self._tables = problems, layouts
        head = {"format": FORMAT, "inputs": inputs, "position": history.position, "steps": steps}
        tables = f'"problems": {problems.text()}, "layouts": {layouts.text()}'
        return f"{json.dumps(head)[:-1]}, {tables}}}"


def history_of(data: Mapping[str, Any]) -> History:
    """Of either format. Damaged data raises one of several errors."""
    if data["format"] == FORMAT:
        problems = _restored(data["problems"], _problem)
        layouts = _restored(data["layouts"], lambda parts: Layout(**parts))
    elif data["format"] == 1:
        problems = [DraftProblem.from_dict(json.loads(entry)) for entry in data["problems"]]
        layouts = [Layout.from_dict(dict(json.loads(entry))) for entry in data["layouts"]]
    else:
        raise InputError(f"format {data['format']!r} is newer than this version of twostage")

    def draft(problem: int, layout: int, pins: list[str], forecast: str | None = None) -> Draft:
        return Draft(problems[problem], layouts[layout], frozenset(pins), forecast)

    def baseline(name: str, layout: int, chosen: bool, today: int | None = None) -> Baseline:
        return Baseline(name, layouts[layout], chosen, None if today is None else layouts[today])

    steps, source = [], data["steps"][0]["draft"][0]
    for step in data["steps"]:
        source = step.get(
            "source", step["draft"][0] if step["label"] in _READ_FROM_THE_FILES else source
        )
        steps.append(
            Step(
                fields.text(step["label"], "label"),
                draft(*step["draft"]),
                problems[source],
                {name: draft(*entry) for name, entry in dict(step["variants"]).items()},
                step["baseline"] and baseline(*step["baseline"]),
                dict(step.get("renames", {})),
            )
        )
    return History(steps, range(len(steps))[data["position"]])
