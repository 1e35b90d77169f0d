"""The outcome of a solve, and its file format."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple

from twostage._core import fields, notebook
from twostage._core.circles import Circles, circles_from_dict, circles_to_dict, pairs
from twostage._core.errors import InputError
from twostage._core.evaluation import Evaluation
from twostage._core.frozen import FrozenDict, thaw
from twostage._core.layout import Layout
from twostage._core.problem import AnyProblem
from twostage._core.version import __version__


class Status(StrEnum):
    """``optimal`` and ``infeasible`` are proven; ``feasible`` and ``not_found`` are not."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    NOT_FOUND = "not_found"


class Scored(NamedTuple):
    """A layout with its cost."""

    layout: Layout
    cost: float


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """What `solve` found. In a notebook it shows its picture.

    Attributes
    ----------
    problem
        The problem as solved, with any ``max_aspect`` setting applied.
    layout, cost
        The best checked layout and its objective; None and infinity if there is none.
    lower_bound, upper_bound
        A proven bound on the objective: the lower if it is minimised, else the upper.
    settings
        Arguments for `solve` that repeat the run.
    history
        (seconds, cost) at each improvement.
    alternatives
        If several were asked for: the best layouts that really differ, `layout` first.
    baseline
        The layout that the saving is measured against.
    today
        The given baseline, if departments have come or gone since. Moves are counted from it, and
        `baseline` is then the least change that makes room for the new ones.
    circles
        The first stage that the layout descends from.
    message
        Why nothing was found, or what else the method has to say.
    measures
        Further figures by name, which depend on the problem's kind.
    version
        That of the twostage that made it; empty if its file does not say.
    """

    problem: AnyProblem
    status: Status
    layout: Layout | None = None
    cost: float = math.inf
    lower_bound: float | None = None
    upper_bound: float | None = None
    method: str = ""
    seed: int = 0
    seconds: float = 0.0
    runs: int = 0
    interrupted: bool = False
    message: str = ""
    settings: Mapping[str, Any] = field(default_factory=dict)
    measures: Mapping[str, Any] = field(default_factory=dict)
    history: Sequence[tuple[float, float]] = ()
    alternatives: Sequence[Scored] = ()
    baseline: Scored | None = None
    today: Layout | None = None
    circles: Circles | None = None
    version: str = __version__

    def __post_init__(self) -> None:
        fields.store(
            self,
            status=Status(fields.choice(self.status, "status", list(Status))),
            seed=fields.whole(self.seed, "seed", 0),
            runs=fields.whole(self.runs, "runs", 0),
            seconds=fields.at_least(self.seconds, "seconds"),
            interrupted=fields.flag(self.interrupted, "interrupted"),
            version=fields.text(self.version, "version"),
            method=fields.text(self.method, "method"),
            message=fields.text(self.message, "message"),
            settings=FrozenDict.checked(self.settings, "settings"),
            measures=FrozenDict.checked(self.measures, "measures"),
            history=pairs(self.history, "history"),
            alternatives=tuple(self.alternatives),
        )
        if (self.layout is None) == (self.status in (Status.OPTIMAL, Status.FEASIBLE)):
            raise InputError(f"status {self.status} does not fit the presence of a layout")
        if self.layout is not None:
            fields.number(self.cost, "cost")
        for key in ("lower_bound", "upper_bound"):
            if getattr(self, key) is not None:
                fields.number(getattr(self, key), key)

    def __repr__(self) -> str:
        cost = "" if self.layout is None else f", cost {self.cost:.10g}"
        return f"<Result {self.problem.name!r}: {self.status}{cost}, {self.seconds:.1f} s>"

    def _repr_png_(self) -> bytes | None:
        return None if self.layout is None else notebook.picture(self)

    def to_dict(self) -> dict[str, Any]:
        """The contents of ``result.json``."""
        return {
            "format": fields.FORMAT,
            **({"version": self.version} if self.version else {}),
            "status": str(self.status),
            "cost": None if self.layout is None else self.cost,
            **{key: thaw(getattr(self, key)) for key in _PLAIN},
            **(self.layout or Layout(())).to_dict(),
            "alternatives": [_scored_dict(scored) for scored in self.alternatives],
            "baseline": self.baseline and _scored_dict(self.baseline),
            **({"today": self.today.to_dict()["layout"]} if self.today else {}),
            "circles": self.circles and circles_to_dict(self.circles),
            "problem": self.problem.to_dict(),
        }


_PLAIN = (
    *("lower_bound", "upper_bound", "method", "seed", "seconds", "runs", "interrupted"),
    *("message", "settings", "measures", "history"),
)


def scored_result(
    problem: AnyProblem,
    layout: Layout,
    verdict: Evaluation,
    method: str,
    settings: Mapping[str, Any],
) -> Result:
    """A layout with a cost as a result without a run, so that it can be shown like one."""
    own: dict[str, Any] = {"cost": verdict.cost, "measures": verdict.measures, "settings": settings}
    return Result(problem=problem, status=Status.FEASIBLE, layout=layout, method=method, **own)


def result_from_dict(data: Any, problem: AnyProblem) -> Result:
    """The inverse of `Result.to_dict`, given the problem that the file carries."""
    others = ("format", "cost", "layout", "details", "alternatives", "baseline", "today", "circles")
    values = fields.record(data, "the result", ("status", "problem"), ("version", *others, *_PLAIN))
    fields.known_format(values.get("format", fields.FORMAT))
    alternatives = fields.items(values.get("alternatives", ()), "alternatives")
    return Result(
        problem=problem,
        version=values.get("version", ""),
        status=values["status"],
        layout=Layout.from_dict(values) if values.get("layout") else None,
        cost=values.get("cost", math.inf),
        alternatives=[_scored(entry, "an alternative") for entry in alternatives],
        baseline=_scored(values["baseline"], "baseline") if "baseline" in values else None,
        today=Layout(values["today"]) if "today" in values else None,
        circles=circles_from_dict(values["circles"]) if values.get("circles") else None,
        **{key: values[key] for key in _PLAIN if key in values},
    )


def _scored_dict(scored: Scored) -> dict[str, Any]:
    return {"cost": scored.cost, **scored.layout.to_dict()}


def _scored(data: Any, what: str) -> Scored:
    values = fields.record(data, what, ("cost", "layout"), ("details",))
    return Scored(Layout.from_dict(values), fields.number(values["cost"], f"{what}: cost"))
