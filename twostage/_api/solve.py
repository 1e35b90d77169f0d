"""`solve` and `evaluate`: wiring from a problem to its kind's methods and checker."""

import dataclasses
import math
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

from twostage._api.baseline import check_worth, refuse_unmet, with_layouts
from twostage._api.load import load, load_placed
from twostage._api.unused import warn_of_starts, warn_of_unused, with_settings
from twostage._block.figures import layout_measures
from twostage._block.model.growth import SNAP_GROWTH, with_growth
from twostage._block.model.moves import limit_binds
from twostage._block.model.problem import Problem
from twostage._core import fields
from twostage._core.errors import InputError
from twostage._core.evaluation import Evaluation
from twostage._core.layout import Layout
from twostage._core.problem import AnyProblem
from twostage._core.result import Result, Scored
from twostage._core.settings import Settings
from twostage._core.settings.change import WORTH_NAMES
from twostage._core.settings.exact import CONE_SOLVERS, MIP_SOLVERS
from twostage._io import shipped
from twostage._io.files import PathLike, naming, output_folder, read_toml
from twostage._kinds import kind_of, method_for
from twostage._runtime.runner import Request, Runner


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
        Today's layout, to measure the saving against. With ``max_moves`` or ``move_budget``, all
        but a few departments stay where it has them.
    executor
        Where to carry out the runs, instead of in local processes.
    progress
        Show a progress bar on standard error.
    **settings
        ``time_limit``, ``runs``, ``seed``, ``workers``, ``method``, ``max_aspect``,
        ``snap`` and the others of ``twostage solve --help-all``. They override `config`.
    """
    request = prepare(load(problem), read_settings(config, settings), start, baseline)
    return Runner(request, executor=executor, progress=progress).run()


def evaluate(
    problem: Any,
    layout: Any,
    *,
    method: str | None = None,
    max_aspect: float | None = None,
    **figures: Any,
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
    **figures
        ``period``, ``speed``, ``empty_runs`` and the other settings of `solve` for hours and
        money. They add ``year`` and ``empty_travel`` to the measures.
    """
    given = Settings.from_dict(fields.record(figures, "evaluate()", (), WORTH_NAMES))
    problem = with_aspect(load(problem), Settings(max_aspect=max_aspect).max_aspect)
    layout, problem = load_placed(layout, problem)
    method = method_for(problem, method or layout.details.get("method"))
    return with_figures(problem, layout, kind_of(problem).check(problem, layout, method), given)


def with_figures(
    problem: AnyProblem, layout: Layout, verdict: Evaluation, given: Settings
) -> Evaluation:
    """The verdict with the measures that a result would have."""
    if not isinstance(problem, Problem):
        if names := given.given():
            raise InputError(
                f"{names[0]} applies to block layouts, not to a {problem.kind} problem"
            )
        return verdict
    worth = check_worth(problem, given)
    if not math.isfinite(verdict.cost):
        return verdict
    further = layout_measures(worth, Scored(layout, verdict.cost))
    return dataclasses.replace(verdict, measures={**verdict.measures, **further})


def read_settings(config: PathLike | None, overrides: dict[str, Any]) -> Settings:
    """The settings of a config file, overridden by those that are not None."""
    values = {} if config is None else read_config(config)
    return Settings.from_dict(values | {k: v for k, v in overrides.items() if v is not None})


def read_config(config: PathLike) -> dict[str, Any]:
    """The checked values in a config file, or in a shipped one."""
    values = read_toml(shipped.config_path(config))
    with naming(config):
        fields.known_format(values.pop("format", fields.FORMAT))
        Settings.from_dict(values, "the config")
    return values


def with_aspect(problem: AnyProblem, max_aspect: float | None) -> AnyProblem:
    if max_aspect is None:
        return problem
    if not hasattr(problem, "replace"):
        raise InputError(f"max_aspect {max_aspect:g} does not apply to a {problem.kind} problem")
    return problem.replace(max_aspect=max_aspect)


def request_for(problem: AnyProblem, settings: Settings, has_baseline: bool = False) -> Request:
    """The problem with its method, and with those of the settings that the method uses."""
    problem = with_aspect(problem, settings.max_aspect)
    if settings.snap and not isinstance(problem, Problem):
        raise InputError(f"--snap applies to block layouts, not to a {problem.kind} problem")
    problem = with_growth(problem, SNAP_GROWTH if settings.snap else None)
    implied = "two-stage" if problem.kind == "block" and settings.second != "sdp" else None
    kind = kind_of(problem)
    request = Request(kind, problem, settings, method_for(problem, settings.method or implied))
    refuse_unmet(problem, settings, request.method, has_baseline)
    limit = settings.max_moves, settings.move_budget
    if kind.require and not (isinstance(problem, Problem) and limit_binds(problem, *limit)):
        kind.require(problem, request.method)
    if settings.solver not in MIP_SOLVERS + CONE_SOLVERS:
        from twostage._mip.solvers import require_installed  # loads CVXPY

        require_installed(settings.solver)
    request = with_settings(request, settings)
    if model_file := request.settings.write_model:
        output_folder(Path(model_file).parent, "")  # a fault shows before any time is spent
        if Path(model_file).is_dir():
            raise InputError(f"cannot write {model_file}: it is a folder")
    return request


def prepare(
    problem: AnyProblem, settings: Settings, start: Any = None, baseline: Any = None
) -> Request:
    """All that a solve needs, checked, with a warning for whatever it will ignore."""
    request = request_for(problem, settings, has_baseline=baseline is not None)
    warn_of_unused([(request, settings)])
    warn_of_starts(request, settings)
    return with_layouts(request, start, baseline)
