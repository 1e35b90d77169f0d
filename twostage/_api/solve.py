"""`solve` and `evaluate`: wiring from a problem to its kind's methods and checker."""

import dataclasses
import math
import warnings
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import nullcontext
from pkgutil import resolve_name
from typing import Any

from twostage._api.load import load, load_layout
from twostage._core import fields
from twostage._core.errors import InputError, LayoutWarning
from twostage._core.evaluation import Evaluation
from twostage._core.layout import Layout
from twostage._core.problem import AnyProblem
from twostage._core.result import Result, Scored, Status
from twostage._core.settings import Settings
from twostage._io import shipped
from twostage._io.files import PathLike, naming, read_toml
from twostage._kinds import kind_of, method_for
from twostage._runtime.job import Job
from twostage._runtime.progress import progress_bar

OPTIMALITY_GAP = 1e-4
"""A layout counts as proven optimal when a valid bound is within this share of its cost."""


def solve(
    problem: Any,
    *,
    config: PathLike | None = None,
    start: Any = None,
    baseline: Any = None,
    executor: Executor | None = None,
    progress: bool = False,
    **settings: Any,
) -> Result:
    """Find the best legal layout within a time limit. Ctrl-C returns the best so far.

    Parameters
    ----------
    problem
        A problem, or one source that `load` takes.
    config
        A TOML file of settings, or ``"quick"``, ``"thorough"`` or ``"thesis"``.
    start
        A layout to improve. If it is legal, the result is never worse.
    baseline
        A layout to measure the saving against.
    executor
        Where to carry out the runs, instead of in local processes.
    progress
        Show a progress bar on standard error.
    **settings
        ``time_limit``, ``runs``, ``seed``, ``workers``, ``method``, ``max_aspect``,
        ``alternatives`` and the others of ``twostage solve --help``. They override `config`.
    """
    request = prepare(load(problem), read_settings(config, settings), start, baseline)
    return carry_out(request, executor=executor, progress=progress)


def evaluate(
    problem: Any, layout: Any, *, method: str | None = None, max_aspect: float | None = None
) -> Evaluation:
    """Score a layout: its cost, each violation, and the cost of each flow.

    Parameters
    ----------
    problem
        A problem, or one source that `load` takes.
    layout
        A layout, a result, or a JSON or spreadsheet file that holds one.
    method
        The method whose objective and rules apply, where a kind has several.
    max_aspect
        Overrides every department's aspect limit.
    """
    problem = with_aspect(load(problem), Settings(max_aspect=max_aspect).max_aspect)
    layout = load_layout(layout, problem)
    method = method_for(problem, method or layout.details.get("method"))
    return kind_of(problem).check(problem, layout, method)


def read_settings(config: PathLike | None, overrides: dict[str, Any]) -> Settings:
    """The settings of a config file, overridden by those that are not None."""
    values = {}
    if config is not None:
        values = read_toml(shipped.config_path(config))
        with naming(config):
            fields.known_format(values.pop("format", fields.FORMAT))
            Settings.from_dict(values, "the config")
    return Settings.from_dict(values | {k: v for k, v in overrides.items() if v is not None})


def with_aspect(problem: AnyProblem, max_aspect: float | None) -> AnyProblem:
    if max_aspect is None:
        return problem
    if not hasattr(problem, "replace"):
        raise InputError(f"max_aspect {max_aspect:g} does not apply to a {problem.kind} problem")
    return problem.replace(max_aspect=max_aspect)


@dataclasses.dataclass(frozen=True)
class Request:
    """A solve whose input has all been read and checked."""

    problem: AnyProblem
    settings: Settings
    method: str
    start: Layout | None = None
    baseline: Scored | None = None

    def check(self, layout: Layout) -> Evaluation:
        return kind_of(self.problem).check(self.problem, layout, self.method)


def prepare(
    problem: AnyProblem, settings: Settings, start: Any = None, baseline: Any = None
) -> Request:
    problem = with_aspect(problem, settings.max_aspect)
    implied = "two-stage" if problem.kind == "block" and settings.second != "sdp" else None
    request = Request(problem, settings, method_for(problem, settings.method or implied))
    if implied and request.method != implied:
        ignored = f"second stage {settings.second!r} is ignored: only two-stage has a choice"
        warnings.warn(ignored, LayoutWarning, stacklevel=3)
    return dataclasses.replace(
        request,
        start=None if start is None else _given(request, start, "start").layout,
        baseline=None if baseline is None else _given(request, baseline, "baseline"),
    )


def _given(request: Request, source: Any, role: str) -> Scored:
    layout = load_layout(source, request.problem)
    verdict = request.check(layout)
    faults = "; ".join(verdict.violations[:3]) + ("; ..." if len(verdict.violations) > 3 else "")
    if not math.isfinite(verdict.cost):
        raise InputError(f"the {role} layout does not fit the problem: {faults}")
    if faults:
        warnings.warn(f"the {role} layout is not legal: {faults}", LayoutWarning, stacklevel=4)
    return Scored(layout, verdict.cost)


def carry_out(
    request: Request,
    *,
    executor: Executor | None = None,
    progress: bool = False,
    began: float | None = None,
    reserve: float = 0.0,
    on_best: Callable[[Callable[[], Result]], None] = lambda snapshot: None,
) -> Result:
    """Run the method. At each improvement `on_best` gets a function that builds the result.

    The time limit counts from `began` and keeps `reserve` seconds back, but however slow the
    start was, the method gets a third of it.
    """
    kind = kind_of(request.problem)
    job = Job(
        request.check,
        request.settings.seconds,
        maximise=request.method in kind.maximised,
        start=request.start,
        executor=executor,
        began=began,
        on_best=lambda job: on_best(lambda: result_of(request, job)),
    )
    try:
        with progress_bar(job, request.settings.runs) if progress else nullcontext():
            if request.start is not None:
                job.offer(request.start)
            resolve_name(kind.methods[request.method])  # the imports are part of the start
            job.seconds -= reserve
            job.grant(request.settings.seconds / 3)
            kind.run(request.method, request.problem, request.settings, job)
    except KeyboardInterrupt:
        return dataclasses.replace(result_of(request, job), interrupted=True)
    return result_of(request, job)


def result_of(request: Request, job: Job) -> Result:
    found, best, bound = job.findings, job.best, job.findings.bound
    if best is None:
        status = Status.INFEASIBLE if found.infeasible else Status.NOT_FOUND
    elif bound is None:
        status = Status.FEASIBLE
    else:
        gap = bound - best.cost if job.maximise else best.cost - bound
        allowed = OPTIMALITY_GAP * abs(best.cost) + 1e-12
        status = Status.OPTIMAL if abs(gap) <= allowed else Status.FEASIBLE
        if gap < 0:  # past a checked layout: rounding if slight, and otherwise no bound at all
            bound = best.cost if status == Status.OPTIMAL else None
    return Result(
        problem=request.problem,
        status=status,
        layout=best.layout if best else None,
        cost=best.cost if best else math.inf,
        lower_bound=None if job.maximise else bound,
        upper_bound=bound if job.maximise else None,
        method=request.method,
        seed=request.settings.seed,
        seconds=job.elapsed(),
        runs=found.runs,
        message=found.message,
        settings=request.settings.changed(),
        measures={**(request.check(best.layout).measures if best else {}), **found.measures},
        history=job.history,
        alternatives=found.alternatives,
        baseline=request.baseline,
        circles=found.circles,
    )
