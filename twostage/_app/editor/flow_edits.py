"""The edits of the flows. With forecasts, they change the one that is chosen."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from twostage._app.editor.draft import Draft
from twostage._app.editor.merge import pair_weights
from twostage._app.editor.names import place_names
from twostage._block.model.problem import Problem
from twostage._core import fields
from twostage._core.errors import InputError
from twostage._core.problem import Flow
from twostage._io.sheets.cells.options import Options

Weights = Mapping[tuple[str, str], float]


def choose_forecast(draft: Draft, values: dict[str, Any]) -> Draft:
    """Null chooses the weighted mean."""
    if (name := values.get("name")) is not None:
        fields.choice(name, "the forecast", [own.name for own in draft.problem.forecasts])
    return draft.replace(forecast=name)


def set_flow(draft: Draft, values: dict[str, Any]) -> Draft:
    """A weight of 0 drops it."""
    pair = fields.label(values.get("source"), "From"), fields.label(values.get("target"), "To")
    weight = fields.at_least(values.get("weight"), "a flow")
    if weight and pair[0] == pair[1] and pair[0] not in draft.problem.site.one_way:
        raise InputError("a flow needs two different ends")
    return _with_weights(draft, pair_weights(draft.scored.flows) | {pair: weight})


def paste_flows(draft: Draft, values: dict[str, Any]) -> Draft:
    """Cells from a spreadsheet give some pairs new flows; with `replace`, the others lose theirs.

    What was read, and what had to be assumed, is added to ``values["notes"]``.
    """
    text, notes = fields.label(values.get("text"), "what is pasted"), list[str]()
    options = Options(floor=(1e6, 1e6), max_aspect=1, decimal=values.get("decimal"))
    flows = _read(draft.problem, text, options, notes).flows
    kept = {} if fields.flag(values.get("replace", False), "replace") else draft.scored.flows
    total = sum(flow.weight for flow in flows)
    values["notes"] = [f"read {len(flows):,} flows, of {total:,.10g} in all", *notes]
    return _with_weights(draft, pair_weights(tuple(kept)) | pair_weights(flows))


def _read(problem: Problem, text: str, options: Options, notes: list[str]) -> Problem:
    """By the reader of spreadsheets, so that lists, charts and routings all do."""
    from twostage._io.plant import read_plant

    places = [{"Department": name, "Area": 1} for name in place_names(problem)]
    if not places:
        raise InputError("add the departments first")
    with TemporaryDirectory() as folder:
        path = Path(folder, "flows.tsv" if "\t" in text else "flows.csv")
        path.write_text(text, encoding="utf-8-sig", errors="replace")

        def named(words: str) -> str:
            return words.replace(str(path), "the pasted cells")

        try:
            found = read_plant([places, path], options, notes)[0]
        except InputError as error:
            raise InputError(named(str(error))) from None
    notes[:] = [named(note) for note in notes if not note.startswith("no flow starts")]
    if not found.flows:
        raise InputError(
            "no flows were found in the pasted cells: copy the columns From, To and Flow, or a "
            "chart with the names along its top and side"
        )
    return found


def _with_weights(draft: Draft, weights: Weights) -> Draft:
    problem, old = draft.problem, {flow: flow for flow in draft.scored.flows}
    new = (Flow(*pair, weight) for pair, weight in weights.items() if weight)
    flows = tuple(old.get(flow, flow) for flow in new)  # the steps share what has not changed
    if not problem.forecasts:
        return draft.replace(problem=problem.changed(flows=flows))
    if draft.forecast is None:
        raise InputError("these flows are the mean of the forecasts: choose the one to change")
    forecasts = [
        replace(f, flows=flows) if f.name == draft.forecast else f for f in problem.forecasts
    ]
    return draft.replace(problem=problem.changed(forecasts=forecasts))
