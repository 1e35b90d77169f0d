"""What a kind of problem provides, so that every command works on it."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from pkgutil import resolve_name
from typing import Any

from twostage._core.drawing import Drawing
from twostage._core.evaluation import Evaluation
from twostage._core.layout import Layout
from twostage._core.problem import AnyProblem
from twostage._core.result import Result
from twostage._core.settings import Settings


@dataclass(frozen=True)
class Kind:
    """The parts of one kind of problem. It travels to workers, so it holds no lambda.

    Attributes
    ----------
    read
        Builds the problem from the contents of its file.
    check
        ``check(problem, layout, method)``: the checker, with the objective of that method.
    methods
        ``method(problem, settings, job)`` by name, the default first. Each is given as
        ``"module:function"``, so that only the chosen one is imported.
    drawing
        ``drawing(problem, layout)`` gives the layout's `Drawing`.
    maximised
        The methods whose objective is better when larger.
    objectives
        Where methods solve different problems: a few words on each one's, by method. `compare`
        sets costs against each other only where these words are equal.
    require
        ``require(problem, method)`` raises `InputError` if the method cannot honour the problem.
    as_blocks
        The nearest block-layout problem, on which `compare` also runs the two-stage pipeline.
    uses
        ``uses(problem, method, settings)`` names the settings that the method heeds, besides
        those of `ALWAYS_USED`. Any other is dropped with a warning. Without `uses`, none is.
    exact
        ``exact(problem, layout)``, as ``"module:function"``, for a kind whose methods use up the
        checker's tolerance: the nearest layout that needs none, or None if there is none nearby.
    complete
        ``complete(problem, layout, seconds)``, for a kind whose layouts need more than a table of
        rectangles gives: the layout with the rest worked out in that time, or why it cannot be.
    make_room
        ``make_room(problem, settings, job)``, as ``"module:function"``, for a kind that takes a
        baseline or a start with other departments. It runs before the method, and completes them.
    snap
        ``snap(problem, settings, job)``, as ``"module:function"``, for a kind that takes the
        setting of that name. It runs last, and replaces the job's layouts.
    describe
        ``describe(result)`` adds the measures that are worked out only for a result.
    """

    read: Callable[[Mapping[str, Any]], AnyProblem]
    check: Callable[[Any, Layout, str], Evaluation]
    methods: Mapping[str, str]
    drawing: Callable[[Any, Layout], Drawing]
    maximised: Collection[str] = ()
    objectives: Mapping[str, str] = field(default_factory=dict)
    require: Callable[[Any, str], None] | None = None
    as_blocks: Callable[[Any], AnyProblem] | None = None
    uses: Callable[[Any, str, Settings], Collection[str]] | None = None
    exact: str | None = None
    complete: Callable[[Any, Layout, float], Layout | str] | None = None
    make_room: str | None = None
    snap: str | None = None
    describe: Callable[[Result], Result] | None = None

    def run(self, method: str, problem: AnyProblem, settings: Settings, job: Any) -> None:
        resolve_name(self.methods[method])(problem, settings, job)
