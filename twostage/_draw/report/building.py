"""The report's tables on the levels, the lifts and the rules of a block layout."""

from typing import Any

from twostage._block.model.checker import broken_rules
from twostage._block.model.problem import Problem
from twostage._core.evaluation import Evaluation
from twostage._core.layout import Layout
from twostage._core.problem import AnyProblem


def building(problem: AnyProblem, layout: Layout, evaluation: Evaluation) -> dict[str, Any]:
    """The values for ``building.html``, and each department's group."""
    found: dict[str, Any] = {"levels": [], "lifts": [], "rules": [], "groups": {}}
    if not isinstance(problem, Problem):
        return found
    site = problem.site
    found["groups"] = {d.name: d.group for d in problem.departments if d.group}
    for own, part in site.by_level(layout) if site.levels > 1 else ():
        area = sum(p.width * p.height for p in part)
        found["levels"].append((len(part), area, area / own.free_area if own.free_area else 0))
    loads = evaluation.measures.get("lift_traffic", {})
    total = sum(flow.weight for flow in evaluation.flows)
    for lift in site.lifts if loads else ():
        found["lifts"].append((lift, loads[lift.name], loads[lift.name] / (total or 1)))
    broken = broken_rules(problem, layout)
    found["rules"] = [(str(rule), rule not in broken) for rule in problem.rules]
    return found
