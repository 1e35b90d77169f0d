"""What a kind of problem provides, so that every command works on it."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from twostage._core.evaluation import Evaluation
from twostage._core.layout import Layout
from twostage._core.problem import AnyProblem
from twostage._core.settings import Settings

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Kind:
    """The parts of one kind of problem. Heavy ones are named as ``"module:function"``.

    Attributes
    ----------
    read
        Builds the problem from the contents of its file.
    check
        ``check(problem, layout, method)``: the checker, with the objective of that method.
    methods
        ``method(problem, settings, job)`` by name, the default first.
    picture
        ``picture(problem, layout, ax)`` draws a layout.
    summary
        A few words on a problem's size, for lists.
    maximised
        The methods whose objective is better when larger.
    objectives
        Where methods solve different problems: a few words on each one's, by method. `compare`
        sets costs against each other only where these words are equal.
    as_blocks
        The nearest block-layout problem, on which `compare` also runs the two-stage pipeline.
    """

    read: Callable[[Mapping[str, Any]], AnyProblem]
    check: Callable[[Any, Layout, str], Evaluation]
    methods: Mapping[str, str]
    picture: str
    summary: Callable[[Any], str]
    maximised: Collection[str] = ()
    objectives: Mapping[str, str] = field(default_factory=dict)
    as_blocks: Callable[[Any], AnyProblem] | None = None

    def run(self, method: str, problem: AnyProblem, settings: Settings, job: Any) -> None:
        resolve_name(self.methods[method])(problem, settings, job)

    def draw(self, problem: AnyProblem, layout: Layout, ax: "Axes") -> None:
        resolve_name(self.picture)(problem, layout, ax)
