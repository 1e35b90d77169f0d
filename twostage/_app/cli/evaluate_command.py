"""``twostage evaluate``."""

import argparse
import json
import math
import sys
from collections.abc import Iterator
from contextlib import nullcontext, redirect_stdout
from typing import TYPE_CHECKING, Any

from twostage._app.cli.layout_flags import Subject, add_layout_arguments, read_subject
from twostage._app.cli.setting_flags import add_setting_flags, given_settings
from twostage._app.cli.terminal import say, table
from twostage._core.settings.change import WORTH_NAMES
from twostage._core.text import column, figure, printable, shortened

if TYPE_CHECKING:
    from twostage._core.evaluation import Evaluation

MOST_FLOWS = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_layout_arguments(parser)
    parser.add_argument("--json", action="store_true", help="print JSON, with every flow")
    add_setting_flags(parser, WORTH_NAMES)
    parser.epilog = "Exit status: 0 a legal layout; 1 violations; 2 bad input."


def run(args: argparse.Namespace) -> int:
    from twostage._api.solve import with_figures
    from twostage._core.settings import Settings

    figures = {k: v for k, v in given_settings(args).items() if k in WORTH_NAMES}
    with redirect_stdout(sys.stderr) if args.json else nullcontext():
        subject = read_subject(args)
    problem, layout, given = subject.problem, subject.layout, Settings.from_dict(figures)
    evaluation = with_figures(problem, layout, subject.evaluation, given)
    lines = _lines(subject._replace(evaluation=evaluation), figures)
    say(json.dumps(_as_dict(evaluation)) if args.json else "\n".join(lines))
    return 0 if evaluation.legal else 1


def _as_dict(evaluation: "Evaluation") -> dict[str, Any]:
    from twostage._core.frozen import thaw

    return {
        "legal": evaluation.legal,
        "cost": evaluation.cost if math.isfinite(evaluation.cost) else None,
        "violations": evaluation.violations,
        "measures": thaw(evaluation.measures),
        "flows": [flow._asdict() | {"cost": flow.cost} for flow in evaluation.flows],
    }


def _lines(subject: Subject, figures: dict[str, Any]) -> Iterator[str]:
    from twostage._app.cli.summary import figure_tables, plan_lines
    from twostage._core.result import scored_result
    from twostage._core.summary import cost_rows, measure_lines
    from twostage._draw.headlines import PLAN, TRAVEL
    from twostage._draw.proposal import Proposal, further

    evaluation, proposal = subject.evaluation, None
    count, measures = len(evaluation.violations), measure_lines(further(evaluation.measures))
    if math.isfinite(evaluation.cost):
        result = scored_result(subject.problem, subject.layout, evaluation, subject.method, figures)
        proposal, measures = Proposal.of(result), plan_lines(result, (TRAVEL, PLAN))
    unit = getattr(subject.problem, "unit", None) or figures.get("unit")
    facts = [
        ("cost", f"{evaluation.cost:.10g}" if math.isfinite(evaluation.cost) else "none"),
        ("legal", f"no, {count} violation{'s' * (count > 1)}" if count else "yes"),
        *measures,
    ]
    width = max(len(name) for name, _ in facts) + 2
    yield from (printable(f"{name + ':':{width}}{value}") for name, value in facts)
    yield from (f"\n{text}" for text in (figure_tables(proposal) if proposal else ()))
    if count:
        yield "\nViolations:"
        yield from (f"- {printable(violation)}" for violation in evaluation.violations)
    rules = {getattr(violation, "rule", "") for violation in evaluation.violations}
    if "missing" in rules and subject.problem.kind == "block":
        yield "To place new departments, give this layout to solve as its --baseline."
    if costs := cost_rows(evaluation, MOST_FLOWS):
        longest = max(row.distance or 0 for row in costs)
        rows = [
            (
                *(shortened(row.source, 40), shortened(row.target, 40), figure(row.weight)),
                "" if row.distance is None else column(row.distance, longest),
                *(column(row.cost, costs[0].cost), f"{row.share:.1%}", "yes" * row.adjacent),
            )
            for row in costs
        ]
        yield "\nThe costliest flows:"
        distance = f"distance ({unit})" if unit else "distance"
        yield table(("from", "to", "flow", distance, "cost", "share", "adjacent"), rows, left=2)
