"""`compare`: every method that fits a problem, each with the same settings and time limit."""

import dataclasses
import io
from collections.abc import Mapping, Sequence
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from twostage._api.load import load
from twostage._api.solve import read_settings, request_for, with_aspect
from twostage._api.unused import warn_of_unused, warn_of_worth, without_worth
from twostage._core import fields
from twostage._core.errors import InputError
from twostage._core.frozen import FrozenDict
from twostage._core.problem import AnyProblem
from twostage._core.result import Result
from twostage._core.text import figure, printable
from twostage._io.files import PathLike
from twostage._kinds import kind_of
from twostage._runtime.runner import Request, Runner

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ON_AREAS = ("two-stage", "auto")
_AREAS = "travel, with areas in place of machines"
_HEADER = ("method", "status", "cost", "bound", "against the best", "time (s)", "best at (s)")


@dataclasses.dataclass(frozen=True, repr=False)
class Comparison:
    """What `compare` found. It prints as a table, and in a notebook it shows its picture.

    Attributes
    ----------
    results
        The result of each method that ran, by name; ``comparison[method]`` gives one too.
    skipped
        Why each of the others did not.
    """

    problem: AnyProblem
    results: Mapping[str, Result]
    skipped: Mapping[str, str]

    def __getitem__(self, method: str) -> Result:
        return self.results[method]

    def __repr__(self) -> str:
        return f"<Comparison {self.problem.name!r}: {', '.join(self.results)}>"

    def __str__(self) -> str:
        parts = []
        for objective, results in self._groups().items():
            sense = "more" if _maximised(results[0]) else "less"
            parts += [f"Objective: {objective} ({sense} is better)", _table(results)]
        notes = {m: result.message for m, result in self.results.items() if result.layout is None}
        notes |= {method: f"skipped: {why}" for method, why in self.skipped.items()}
        lines = [printable(f"{method}: {note}") for method, note in notes.items() if note]
        return "\n\n".join([*parts, "\n".join(lines)]).rstrip()

    def rows(self) -> list[dict[str, Any]]:
        """The table as plain values, such as for ``pandas.DataFrame``; None where there is none."""
        return [
            {"objective": objective, **_row(result)}
            for objective, results in self._groups().items()
            for result in results
        ]

    def figure(self) -> "Figure":
        """The layouts side by side, as a Matplotlib figure."""
        from twostage._draw.figures import side_by_side

        groups = self._groups()
        panels = [
            (_title(result) + (f"\n{objective}" if len(groups) > 1 else ""), result.layout)
            for objective, results in groups.items()
            for result in results
        ]
        return side_by_side(self.problem, panels)

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.figure().savefig(picture, format="png", dpi=70)
        return picture.getvalue()

    def _groups(self) -> dict[str, list[Result]]:
        """The results by objective. Costs are comparable only within a group."""
        groups: dict[str, list[Result]] = {}
        named = kind_of(self.problem).objectives
        for method, result in self.results.items():
            own = result.problem.kind == self.problem.kind
            groups.setdefault(named.get(method, "travel") if own else _AREAS, []).append(result)
        return groups


def compare(
    problem: Any,
    methods: Sequence[str] | None = None,
    *,
    config: PathLike | None = None,
    progress: bool = False,
    **settings: Any,
) -> Comparison:
    """Solve a problem with one method after another. Ctrl-C returns what there is so far.

    Parameters
    ----------
    problem
        A problem, or one source that `load` takes.
    methods
        By default all of the problem's kind, and for a process problem also ``two-stage`` and
        ``auto`` on the machines' areas. A method that refuses the problem is skipped.
    config, progress, **settings
        As for `solve`, but for those on hours and money. Each method gets the whole time limit.
    """
    if settings.get("method") is not None:
        raise InputError(f"compare takes methods, not method {settings['method']!r}")
    common = read_settings(config, settings)
    warn_of_worth(common.given(), "compare")
    common = without_worth(common)
    problem = with_aspect(load(problem), common.max_aspect)
    results, skipped = dict[str, Result](), dict[str, str]()
    kind = kind_of(problem)
    requests: dict[str, Request] = {}
    for method in _chosen(problem, methods):
        try:
            own = kind.as_blocks(problem) if kind.as_blocks and method in _ON_AREAS else problem
            requests[method] = request_for(own, dataclasses.replace(common, method=method))
        except InputError as error:
            skipped[method] = str(error)
    warn_of_unused([(request, common) for request in requests.values()])
    resolve_name("twostage._mip.program")  # some methods load CVXPY only once their clock runs
    for method, request in requests.items():
        try:
            if results and list(results.values())[-1].interrupted:
                raise InputError("interrupted")
            resolve_name(request.kind.methods[method])  # no method pays for loading a library
            results[method] = Runner(request, progress=progress).run()
        except InputError as error:
            skipped[method] = str(error)
    if not results:
        raise InputError("; ".join(f"{method}: {why}" for method, why in skipped.items()))
    return Comparison(problem, FrozenDict(results), FrozenDict(skipped))


def _chosen(problem: AnyProblem, methods: Sequence[str] | None) -> list[str]:
    kind = kind_of(problem)
    known = [*kind.methods, *(_ON_AREAS if kind.as_blocks else ())]
    asked = [methods] if isinstance(methods, str) else fields.items(methods or known, "methods")
    what = f"method for a {problem.kind} problem"
    return list(dict.fromkeys(fields.choice(method, what, known) for method in asked))


def _maximised(result: Result) -> bool:
    return result.method in kind_of(result.problem).maximised


def _row(result: Result) -> dict[str, Any]:
    """The best layout counts as found when the cost came within a millionth of its last value."""
    near = (t for t, cost in result.history if abs(cost - result.cost) <= 1e-6 * abs(result.cost))
    return {
        "method": result.method,
        "status": str(result.status),
        "cost": None if result.layout is None else result.cost,
        "bound": result.upper_bound if _maximised(result) else result.lower_bound,
        "seconds": result.seconds,
        "best_at": next(near, None),
    }


def _title(result: Result) -> str:
    cost = "" if result.layout is None else f"{figure(result.cost)}, "
    return f"{result.method}: {cost}{result.status.replace('_', ' ')}"


def _table(results: Sequence[Result]) -> str:
    """A Markdown table that is also aligned as plain text."""
    costs = [result.cost for result in results if result.layout is not None]
    best = (max if _maximised(results[0]) else min)(costs, default=0)
    lines: list[tuple[str, ...]] = [_HEADER]
    for row in map(_row, results):
        excess = row["cost"] / best - 1 if best and row["cost"] is not None else None
        numbers = row["cost"], row["bound"], excess, row["seconds"], row["best_at"]
        forms = zip(numbers, ("z.7g", "z.7g", "+z.2%", ".1f", ".2f"), strict=True)
        cells = ("-" if number is None else format(number, form) for number, form in forms)
        lines.append((row["method"], row["status"], *cells))
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, tuple("-" * width for width in widths))
    padded = (
        [(c.ljust if n < 2 else c.rjust)(widths[n]) for n, c in enumerate(line)] for line in lines
    )
    return "\n".join(f"| {' | '.join(line)} |" for line in padded)
