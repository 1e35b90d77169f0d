"""``report.html``: one file, for the screen and for print, that needs no network."""

import base64
import dataclasses
import math
import shlex
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import jinja2

from twostage._block.model.checker import check
from twostage._block.model.moves import moves_between
from twostage._block.model.problem import Problem, place_names
from twostage._block.picture.layout import plan
from twostage._core.drawing import ranks
from twostage._core.evaluation import Evaluation
from twostage._core.frozen import thaw
from twostage._core.layout import Layout
from twostage._core.problem import AnyProblem
from twostage._core.result import Result
from twostage._core.settings import Settings
from twostage._core.settings.change import MoveSettings
from twostage._core.settings.option import SWITCH
from twostage._core.summary import cost_rows, measure_lines
from twostage._core.text import column, counted, figure, printable, shortened
from twostage._draw.figures import as_read_picture, figure_bytes, side_by_side
from twostage._draw.headlines import CHANGE, headlines
from twostage._draw.proposal import Proposal, baseline_name, further
from twostage._draw.report.building import building
from twostage._draw.report.progress import progress_chart
from twostage._draw.svg import Svg
from twostage._draw.tradeoff import TradeOff
from twostage._draw.year import formulas, year_table
from twostage._kinds import kind_of, method_for

MOST_COSTS = 25
MOST_ALTERNATIVES = 12
_SWITCHES = {f.name for f in dataclasses.fields(Settings) if f.metadata["metavar"] == SWITCH}


class Panel(NamedTuple):
    """One of the layouts that stand side by side."""

    title: str
    cost: float | None
    note: str
    picture: Svg | str


class Variant(NamedTuple):
    """Another plan from the editor, with words on how its problem differs."""

    name: str
    problem: Problem
    layout: Layout
    differences: Sequence[str]


@cache
def template(name: str = "report.html") -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__name__, "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        figure=figure, column=column, printable=printable, shortened=shortened
    )
    environment.globals.update(year_table=year_table, formulas_of=formulas)
    return environment.get_template(name)


def report(result: Result, evaluation: Evaluation, variants: Sequence[Variant] = ()) -> str:
    """The report on a result that has a layout, given the checker's verdict on that layout."""
    assert result.layout is not None
    problem, kind = result.problem, kind_of(result.problem)
    maximised = result.method in kind.maximised
    before = None
    if result.baseline:
        before = kind.check(problem, result.baseline.layout, method_for(problem, result.method))
    picture = _picture(result, result.layout, main=True)
    result = dataclasses.replace(result, measures={**evaluation.measures, **result.measures})
    assert result.layout is not None
    places, proposal = _places(problem), Proposal.of(result)
    tiles = headlines(result, evaluation.legal)
    return template().render(
        result=result,
        problem=problem,
        size=problem.summary(),
        objective="Score" if maximised else "Cost",
        evaluation=evaluation,
        proposal=proposal,
        change=_change(proposal) if proposal else [],
        headlines=[tile for tile in tiles if tile.topic != CHANGE],
        answers=[tile for tile in tiles if tile.topic == CHANGE],
        baseline_name=baseline_name(result),
        picture=picture,
        places=places,
        flows=[
            (places[flow.source], places[flow.target], flow.weight, flow.cost)
            for flow in (evaluation.flows if places else ())
        ],
        lengths=max(max(p.x + p.width, p.y + p.height, p.width) for p in result.layout),
        amounts=max((flow.cost for flow in evaluation.flows), default=1),
        panels=list(_panels(result, before)),
        variants=[_variant(variant, result) for variant in variants],
        costs=cost_rows(evaluation, MOST_COSTS),
        before={flow[:2]: flow.cost for flow in before.flows} if before else {},
        measures=list(measure_lines(further(result.measures))),
        chart=progress_chart(result),
        **_as_read(problem),
        **building(problem, result.layout, evaluation),
        rule_costs=result.measures.get("rule_costs"),
        **_repetition(result),
    )


def tradeoff_report(study: TradeOff) -> str:
    """``tradeoff.html``: the chart, the table, and each step's plan with its moves."""
    last = study.steps[-1]
    return template("tradeoff.html").render(
        problem=last.problem,
        chart=_data_url(figure_bytes(study.chart(), "svg")),
        table=study.table(),
        steps=[
            (step, title, _change(step))
            for step, title in zip(study.steps, study.titles(), strict=True)
        ],
        last=last,
    )


def _change(proposal: Proposal) -> list[tuple[str, Svg]]:
    places = _places(proposal.problem)
    return [(title, Svg(drawing, 440, places)) for title, drawing in proposal.plans()]


def _panels(result: Result, before: Evaluation | None) -> Iterator[Panel]:
    assert result.layout is not None
    if not result.baseline and len(result.alternatives) < 2:
        return

    def panel(title: str, layout: Layout, cost: float, legal: bool = True) -> Panel:
        notes = [f"{cost / result.cost - 1:+.2%}"] if result.cost and cost != result.cost else []
        notes += [] if legal else ["not legal"]
        return Panel(title, cost, ", ".join(notes), _picture(result, layout, main=False))

    if result.baseline and before:
        yield panel(baseline_name(result), *result.baseline, legal=before.legal)
    yield panel("Proposed", result.layout, result.cost)
    for rank, other in enumerate(result.alternatives[1:MOST_ALTERNATIVES], 2):
        yield panel(f"Alternative {rank}", *other)


def _variant(variant: Variant, result: Result) -> Panel:
    name, problem, layout, differences = variant
    verdict, shown = check(problem, layout), result.layout
    assert shown is not None
    moved = len(moves_between(problem, shown, layout))
    cost = verdict.cost if verdict.cost < math.inf else None
    notes = [f"{cost / result.cost - 1:+z.1%}"] if result.cost and cost is not None else []
    notes += ["not legal"] * (not verdict.legal)
    notes += [f"{counted(moved, 'department')} elsewhere" if moved else "the same places"]
    return Panel(name, cost, "; ".join([*notes, *differences]), Svg(plan(problem, layout), 440, {}))


def _places(problem: AnyProblem) -> dict[str, int]:
    """The number by which the page knows each department and dock of a block layout."""
    if not isinstance(problem, Problem):
        return {}
    return ranks(place_names(problem))


def _picture(result: Result, layout: Layout, main: bool) -> Svg | str:
    """A plan that answers to the pointer; for other kinds, their own picture as a data URL."""
    if places := _places(result.problem):
        drawing = kind_of(result.problem).drawing(result.problem, layout)
        return Svg(drawing, 900 if main else 440, places)
    return _data_url(figure_bytes(side_by_side(result.problem, [("", layout)]), "svg"))


def _as_read(problem: AnyProblem) -> dict[str, Any]:
    """What was assumed of the input, and the picture of what a drawing was read as."""
    read, picture = getattr(problem, "as_read", None), as_read_picture(problem)
    return {
        "assumed": read.assumed if read else (),
        "as_read": picture and _data_url(figure_bytes(picture, "svg")),
    }


def _data_url(svg: bytes) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(svg).decode()


def _repetition(result: Result) -> dict[str, Any]:
    """The command and the Python call that solve the saved problem with the same settings."""
    settings = {"method": result.method, "seed": result.seed} | thaw(result.settings)
    arguments = "".join(f", {key}={value!r}" for key, value in settings.items())
    words = ["twostage", "solve", "result.json"]
    if result.today or settings.keys() & {field.name for field in dataclasses.fields(MoveSettings)}:
        words, arguments = [*words, "--baseline", "LAYOUT"], f", baseline=LAYOUT{arguments}"
    for key, value in settings.items():
        words += ["--" + key.replace("_", "-"), *[_flag_text(value)] * (key not in _SWITCHES)]
    has_flags = not any(isinstance(value, Mapping) for value in settings.values())
    return {
        "command": shlex.join(words) if has_flags else "",
        "call": f"twostage.solve('result.json'{arguments})",
    }


def _flag_text(value: Any) -> str:
    if isinstance(value, list):
        return ",".join(map(_flag_text, value)) or "none"
    if isinstance(value, bool):
        return str(value).lower()
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)
