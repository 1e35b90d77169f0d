"""The edits of the flows. With forecasts, they change the one that is chosen."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from twostage._app.editor.draft import Draft
from twostage._app.editor.merge import pair_weights
from twostage._block.model.problem import Problem, place_names
from twostage._core import fields
from twostage._core.errors import InputError
from twostage._core.problem import Flow
from twostage._core.text import counted
from twostage._io.sheets.cells.names import Names
from twostage._io.sheets.cells.options import Options

_ZERO = re.compile(r"\s*0([.,]0*)?\s*")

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
    flows, zeros = _read(draft.problem, text, options, notes), _zeros(draft.problem, text)
    if not (flows or zeros):
        raise InputError(
            "no flows were found in the pasted cells: copy the columns From, To and Flow, or a "
            "chart with the names along its top and side"
        )
    kept = () if fields.flag(values.get("replace", False), "replace") else draft.scored.flows
    read = f"read {counted(len(flows), 'flow')}, of {sum(f.weight for f in flows):,.10g} in all"
    values["notes"] = [read, *filter(None, notes)]
    return _with_weights(draft, pair_weights(kept) | zeros | pair_weights(flows))


def _zeros(problem: Problem, text: str) -> dict[tuple[str, str], float]:
    """The rows From, To, 0, which the reader passes over."""
    names, rows = Names(place_names(problem)), (line.split("\t") for line in text.splitlines())
    pairs = ((names.get(r[0]), names.get(r[1])) for r in rows if r[2:] and _ZERO.fullmatch(r[2]))
    return {(a, b): 0.0 for a, b in pairs if a and b}


def _read(problem: Problem, text: str, options: Options, notes: list[str]) -> Sequence[Flow]:
    """By the reader of spreadsheets, so that lists, charts and routings all do."""
    from twostage._io.plant import read_plant

    if not (places := [{"Department": name, "Area": 1} for name in place_names(problem)]):
        raise InputError("add the departments first")
    with TemporaryDirectory() as folder:
        path = Path(folder, "flows.tsv" if "\t" in text else "flows.csv")
        path.write_text(text, encoding="utf-8-sig", errors="replace")

        def for_the_page(words: str) -> str:
            """Without the clauses on flags, and on what the reader was given beside the cells."""
            clauses = re.split(r"(?<=[.;]) ", words.replace(str(path), "the pasted cells"))
            own = (c for c in clauses if not re.search(r"--\w|\(argument 1\)|no flow starts", c))
            return " ".join(own).rstrip(".;")

        try:
            flows = read_plant([places, path], options, notes)[0].flows
        except InputError as error:
            raise InputError(for_the_page(str(error)) or "no flows were found") from None
    notes[:] = map(for_the_page, notes) if flows else ()
    return flows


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
