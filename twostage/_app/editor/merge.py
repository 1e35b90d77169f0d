"""Joining the work in the editor with input files that have changed meanwhile."""

import dataclasses
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any

from twostage._app.editor.draft import Draft
from twostage._app.editor.draft_problem import DraftProblem
from twostage._app.editor.names import NAMED, all_names, among, rules_among
from twostage._core.errors import InputError
from twostage._core.problem import Flow


def merged(base: DraftProblem, ours: DraftProblem, theirs: DraftProblem) -> DraftProblem:
    """`ours` was edited from `base`, and so was `theirs`. Where both differ, theirs counts."""
    if ours == base:
        return theirs
    three, values = (base, ours, theirs), dict[str, Any]()
    for key in (field.name for field in dataclasses.fields(base)):
        old, own, new = (getattr(problem, key) for problem in three)
        if key in NAMED:
            values[key] = _entries((old, own, new), lambda part: part.name, _part)
        elif key in ("blocked", "rules", "clearances"):
            values[key] = _entries((old, own, new), lambda entry: entry, _value)
        else:
            values[key] = _value(old, own, new)
    known = {part.name for key in NAMED for part in values[key]}

    def flows(*versions: Sequence[Flow]) -> list[Flow]:
        return among(_entries(map(_by_pair, versions), lambda flow: flow[:2], _value), known)

    forecasts = _entries(
        (problem.forecasts for problem in three),
        lambda forecast: forecast.name,
        lambda *own: dataclasses.replace(own[2], flows=flows(*(f.flows for f in own))),
    )
    values["forecasts"] = [dataclasses.replace(f, flows=among(f.flows, known)) for f in forecasts]
    values["flows"] = () if forecasts else flows(*(problem.flows for problem in three))
    values["clearances"] = among(values["clearances"], known)
    values["rules"] = rules_among(values["rules"], known)
    return DraftProblem(**values)


def _value(old: Any, own: Any, new: Any) -> Any:
    return own if new == old else new


def _part(old: Any, own: Any, new: Any) -> Any:
    """Field by field, unless that gives no valid department."""
    values = {key: _value(*(vars(part)[key] for part in (old, own, new))) for key in vars(new)}
    try:
        return type(new)(**values)
    except InputError:
        return new


def _entries(
    lists: Iterable[Sequence[Any]], key: Callable[[Any], Hashable], join: Callable[..., Any]
) -> list[Any]:
    """The base's, our and their list as one. `join` takes the three versions of an entry."""
    old, own, new = ({key(entry): entry for entry in entries} for entries in lists)
    kept = [
        join(old[k], own[k], entry) if k in old and k in own else entry
        for k, entry in new.items()
        if k in own or old.get(k) != entry
    ]
    return kept + [entry for k, entry in own.items() if k not in old and k not in new]


def _by_pair(flows: Sequence[Flow]) -> list[Flow]:
    return [Flow(*pair, weight) for pair, weight in pair_weights(flows).items()]


def pair_weights(flows: Sequence[Flow]) -> dict[tuple[str, str], float]:
    """By source and target, in the order in which they first come."""
    weights: dict[tuple[str, str], float] = {}
    for source, target, weight in flows:
        weights[source, target] = weights.get((source, target), 0.0) + weight
    return weights


def on_flows_of(variant: Draft, present: Draft) -> Draft:
    """A variant with the present flows. It keeps its own for places that are no longer there."""
    own, now = variant.problem, present.problem
    known, shared = set(all_names(own)), set(all_names(now))
    earlier: Mapping[str, Sequence[Flow]] = {f.name: f.flows for f in own.forecasts}

    def flows(new: Sequence[Flow], old: Sequence[Flow]) -> tuple[Flow, ...]:
        return (*among(new, known), *(f for f in old if not shared.issuperset(f[:2])))

    forecasts = tuple(
        dataclasses.replace(f, flows=flows(f.flows, earlier.get(f.name, own.flows)))
        for f in now.forecasts
    )
    problem = own.changed(
        flows=flows(now.flows, own.flows), forecasts=forecasts, undirected=now.undirected
    )
    return variant.replace(problem=own if problem == own else problem, forecast=present.forecast)
