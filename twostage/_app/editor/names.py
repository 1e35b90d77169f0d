"""Giving a department or a dock another name, or taking it away, wherever it is named."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

from twostage._app.editor.draft import Draft
from twostage._app.editor.draft_problem import DraftProblem
from twostage._app.editor.history import Baseline, Step
from twostage._block.model.problem import place_names
from twostage._block.model.rule import Rule
from twostage._core.layout import Layout
from twostage._core.problem import Flow

NAMED = ("departments", "points", "lifts")
"""A problem's lists whose entries have names that must differ."""


def all_names(problem: DraftProblem) -> list[str]:
    return [*place_names(problem), *(lift.name for lift in problem.lifts)]


def fresh_name(problem: DraftProblem, like: str, first: int = 1) -> str:
    """Such as "Dock 2"."""
    stem, taken = like.rstrip("0123456789").rstrip() or like, set(all_names(problem))
    return next(name for k in count(first) if (name := f"{stem} {k}") not in taken)


def with_flows(problem: DraftProblem, change: Callable[[Sequence[Flow]], Iterable[Any]]) -> Any:
    """The values for `changed` that apply a change to the flows, or to those of each forecast."""
    if problem.forecasts:
        return {"forecasts": [replace(f, flows=tuple(change(f.flows))) for f in problem.forecasts]}
    return {"flows": tuple(change(problem.flows))}


def renamed(problem: DraftProblem, names: Mapping[str, str]) -> DraftProblem:
    if not names:
        return problem

    def pairs(entries: Sequence[Any]) -> list[Any]:
        return [
            type(e)(names.get(e[0], e[0]), names.get(e[1], e[1]), e[2])
            if e[0] in names or e[1] in names
            else e
            for e in entries
        ]

    return problem.changed(
        **{key: _renamed(getattr(problem, key), names) for key in NAMED},
        rules=[
            replace(r, departments=[names.get(n, n) for n in r.departments]) for r in problem.rules
        ],
        clearances=pairs(problem.clearances),
        **with_flows(problem, pairs),
    )


def _renamed(parts: Iterable[Any], names: Mapping[str, str]) -> list[Any]:
    return [replace(part, name=names[part.name]) if part.name in names else part for part in parts]


def _clear_of(names: Mapping[str, str], present: Collection[str]) -> dict[str, str]:
    """Those that apply. What bore a new name before, and has been deleted since, gives it up."""
    own = {old: new for old, new in names.items() if old in present}
    return {new: f"{new} (deleted)" for new in own.values() if new in present} | own


def renamed_layout(layout: Layout, names: Mapping[str, str]) -> Layout:
    return Layout(_renamed(layout, _clear_of(names, {p.name for p in layout})))


def renamed_draft(draft: Draft, names: Mapping[str, str]) -> Draft:
    if not (names := _clear_of(names, all_names(draft.problem))):
        return draft
    pins = frozenset(names.get(name, name) for name in draft.pins)
    layout = renamed_layout(draft.layout, names)
    return draft.replace(problem=renamed(draft.problem, names), layout=layout, pins=pins)


def renamed_baseline(baseline: Baseline, names: Mapping[str, str]) -> Baseline:
    today = baseline.today and renamed_layout(baseline.today, names)
    return baseline._replace(layout=renamed_layout(baseline.layout, names), today=today)


def renamed_step(step: Step, names: Mapping[str, str]) -> Step:
    """So that the variants and the baseline go on meaning the same departments."""
    return replace(
        step,
        draft=renamed_draft(step.draft, names),
        variants={name: renamed_draft(draft, names) for name, draft in step.variants.items()},
        baseline=step.baseline and renamed_baseline(step.baseline, names),
    )


def without(problem: DraftProblem, gone: Collection[str]) -> DraftProblem:
    """Without these departments, docks or lifts, and without their flows, clearances and rules."""
    known = set(all_names(problem)) - set(gone)
    return problem.changed(
        **{key: [p for p in getattr(problem, key) if p.name in known] for key in NAMED},
        rules=rules_among(problem.rules, known),
        clearances=among(problem.clearances, known),
        **with_flows(problem, lambda flows: among(flows, known)),
    )


def among(entries: Iterable[Any], known: Collection[str]) -> list[Any]:
    """The flows or clearances of which both ends are known."""
    return [entry for entry in entries if entry[0] in known and entry[1] in known]


def rules_among(rules: Iterable[Rule], known: Collection[str]) -> list[Rule]:
    """Each for the known names alone, if enough of them are left."""
    found = []
    for rule in rules:
        names = [name for name in rule.departments if name in known]
        least = 2 if rule.rule in ("adjoin", "near", "together") else 1
        if len(names) >= min(least, len(rule.departments)):
            found.append(replace(rule, departments=names))
    return found
