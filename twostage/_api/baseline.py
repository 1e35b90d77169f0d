"""The layouts that a solve is given: its start, and its baseline with the limit on moves."""

import dataclasses
import difflib
import logging
import math
import time
import warnings
from typing import Any

from twostage._api.load import load_placed, warn_without_drawing
from twostage._block.change import changing
from twostage._block.model.measured import as_measured, broken, mismeasured
from twostage._block.model.problem import Problem
from twostage._block.model.renewal import added, is_renewed, removed, roughly_whole
from twostage._block.model.worth import Worth
from twostage._core.errors import InputError, LayoutWarning
from twostage._core.evaluation import Evaluation
from twostage._core.layout import Layout
from twostage._core.problem import AnyProblem
from twostage._core.result import Scored
from twostage._core.settings import Settings
from twostage._core.settings.change import MoveSettings
from twostage._core.settings.search import DEFAULT_SECONDS
from twostage._core.text import listed
from twostage._runtime.runner import Request

_MOST_FAULTS = 3
_MOST_IN_FULL = 40  # of the changes and the faults of a baseline that a solve builds on
_COMPLETING_SHARE = 0.25  # of the time limit, for a start and again for a baseline
_MISSPELT = 0.75  # the likeness from which a new name may be a scrapped one
_OF_ITS_OWN = (
    "shape",
    "turn",
    "floor",
    "overlap",
    "zone",
    "position",
    "level",
    "clearance",
    "service",
)

_log = logging.getLogger("twostage")


def refuse_unmet(problem: AnyProblem, settings: Settings, method: str, has_baseline: bool) -> None:
    """Raise `InputError` for a setting on moves that this solve could not honour."""
    for field in dataclasses.fields(MoveSettings):
        if getattr(settings, field.name) is field.default:
            continue
        flag = "--" + field.name.replace("_", "-")
        if not isinstance(problem, Problem):
            raise InputError(f"{flag} applies to block layouts, not to a {problem.kind} problem")
        if not has_baseline:
            raise InputError(f"{flag} needs today's layout: give --baseline to solve or tradeoff")
    if settings.limits_moves and method != "auto":
        raise InputError(
            f"the method {method} cannot honour a limit on moves, since it places every "
            "department anew; use --method auto"
        )


def with_layouts(request: Request, start: Any, baseline: Any) -> Request:
    """The request with its start and its baseline read and checked, and all that they change."""
    settings, drawn = request.settings, request.problem
    layout, drawn = (None, drawn) if baseline is None else load_placed(baseline, drawn, True)
    given, drawn = (None, drawn) if start is None else load_placed(start, drawn, True)
    warn_without_drawing(drawn)
    request = dataclasses.replace(request, problem=drawn)
    if request.kind.complete:
        began = time.time()
        layout, given = _completed(request, layout, "baseline"), _completed(request, given, "start")
        request = dataclasses.replace(request, spent=time.time() - began)
    layout, given = _numbered(drawn, layout, "baseline"), _numbered(drawn, given, "start")
    of_baseline, of_start = _renewal(request, layout, "baseline"), _renewal(request, given, "start")
    if layout is not None:
        if settings.as_measured:
            request = dataclasses.replace(request, problem=_measured(request, layout))
        scored = _baseline(request, layout)
        request = dataclasses.replace(request, baseline=scored, today=None if scored else layout)
    if isinstance(problem := request.problem, Problem):
        check_worth(problem, settings)
        if layout and settings.move_budget is not None:
            _check_move_costs(problem, layout)
        if layout:
            request = dataclasses.replace(request, kind=changing(request.kind, settings, layout))
    if given is not None and (
        faults := _faults(_own_faults(request, given, "start"), _MOST_FAULTS)
    ):
        _warn(f"the start layout is not legal: {faults}")
    if given is None and settings.limits_moves and request.baseline:
        given = layout
    return dataclasses.replace(request, start=given, renewal=of_baseline or of_start)


def check_worth(problem: Problem, settings: Settings) -> Worth:
    """The figures for hours and money, with a warning where the empty runs may be wrong."""
    charts = problem.as_read.triangles if problem.as_read and not problem.undirected else ()
    for where in charts if settings.empty_runs else ():
        _warn(
            f"{where} has one empty triangle, and was read from row to column. For empty runs the "
            "direction matters; --undirected counts each flow half each way"
        )
    return Worth(problem, settings)


def _numbered(problem: AnyProblem, layout: Layout | None, role: str) -> Layout | None:
    """A machine that has got a twin is listed as "X 1" and "X 2", and stands there as "X"."""
    if layout is None or not isinstance(problem, Problem):
        return layout
    new = set(added(problem, layout))
    first = {
        name: f"{name} 1" for name in removed(problem, layout) if {f"{name} 1", f"{name} 2"} <= new
    }
    for name, unit in first.items():
        _warn(f"{name!r} in the {role} is taken for {unit!r}, and the further units as new")
    renamed = [dataclasses.replace(p, name=first.get(p.name, p.name)) for p in layout]
    return Layout(renamed) if first else layout


def _renewal(request: Request, layout: Layout | None, role: str) -> dict[str, list[str]]:
    """The names of the departments that are new and scrapped, if there are any."""
    problem = request.problem
    if not (layout is not None and isinstance(problem, Problem) and is_renewed(problem, layout)):
        return {}
    new, gone, count = added(problem, layout), removed(problem, layout), len(problem.departments)
    if 2 * len(new) > count:
        raise InputError(
            f"the {role} layout does not fit the problem: it has only {count - len(new)} of the "
            f"{count} departments, and lacks {listed(new)}. Is it the wrong file?"
        )
    folded = {old.casefold(): old for old in gone}
    for name in new:
        for close in difflib.get_close_matches(name.casefold(), folded, 1, _MISSPELT):
            _warn(
                f"{name!r} is taken as new and {folded[close]!r} in the {role} as scrapped; if "
                "they are one department, one of the names is misspelt"
            )
    return {"added": new, "removed": gone}


def _completed(request: Request, layout: Layout | None, role: str) -> Layout | None:
    if layout is None or request.kind.complete is None:
        return layout
    seconds = min(_COMPLETING_SHARE * request.settings.seconds, DEFAULT_SECONDS)
    if isinstance(whole := request.kind.complete(request.problem, layout, seconds), str):
        raise InputError(f"the {role} layout cannot be scored: {whole}")
    return whole


def _measured(request: Request, layout: Layout) -> Problem:
    assert isinstance(request.problem, Problem)
    _own_faults(request, layout, "baseline")
    problem, changes = as_measured(request.problem, layout)
    if rest := changes[_MOST_IN_FULL:]:
        changes = [*changes[:_MOST_IN_FULL], f"and {len(rest)} more, which the report lists"]
    heading = "Taken from the baseline as measured:" + " nothing differs" * (not changes)
    _log.info("%s", "\n  ".join([heading, *changes]))
    return problem


def _baseline(request: Request, layout: Layout) -> Scored | None:
    """None if departments have come or gone, so that it cannot carry the flows."""
    verdict, settings = _own_faults(request, layout, "baseline"), request.settings
    renewed = isinstance(request.problem, Problem) and is_renewed(request.problem, layout)
    built_on = settings.limits_moves or settings.as_measured
    faults = _faults(verdict, _MOST_IN_FULL if built_on else _MOST_FAULTS)
    if not (renewed or math.isfinite(verdict.cost)):
        raise InputError(f"the baseline has no cost, since it cannot be driven through: {faults}")
    wrong = mismeasured(verdict) if isinstance(request.problem, Problem) else []
    offer = ". Add --as-measured to take its sizes as they are" * bool(wrong)
    if settings.max_moves is not None and len(wrong) > settings.max_moves:
        raise InputError(
            f"the baseline does not have the problem's sizes for {listed(wrong)}, and correcting "
            f"them takes more than --max-moves {settings.max_moves}: {faults}{offer}"
        )
    if faults:
        mending = ". The moves that mend this count towards the limit" * settings.limits_moves
        _warn(f"the baseline layout is not legal: {faults}{mending}{offer}")
    return None if renewed else Scored(layout, verdict.cost)


def _check_move_costs(problem: Problem, today: Layout) -> None:
    new = added(problem, today)
    free = [d for d in problem.departments if not d.position and d.name not in new]
    unpriced = [d.name for d in free if d.move_cost is None]
    if unpriced and len(unpriced) == len(free):
        raise InputError(
            "--move-budget needs move costs: a column Move cost in the list of departments, "
            "or move_cost in a problem file"
        )
    if unpriced:
        _warn(f"without a move cost, these stay where they are: {listed(unpriced)}")


def _own_faults(request: Request, layout: Layout, role: str) -> Evaluation:
    """The verdict, without what depends on where the new departments go."""
    problem = request.problem
    if not (isinstance(problem, Problem) and is_renewed(problem, layout)):
        return _whole(request, layout, role)
    verdict = _whole(request, roughly_whole(problem, layout), role)
    new = set(added(problem, layout))
    own = [v for v in broken(verdict, _OF_ITS_OWN) if new.isdisjoint(v.names)]
    return Evaluation(math.inf, tuple(own))


def _whole(request: Request, layout: Layout, role: str) -> Evaluation:
    if not (verdict := request.check(layout))._is_whole:
        faults = _faults(verdict, _MOST_FAULTS)
        raise InputError(f"the {role} layout does not fit the problem: {faults}")
    return verdict


def _faults(verdict: Evaluation, most: int) -> str:
    return "; ".join(verdict.violations[:most]) + "; ..." * (len(verdict.violations) > most)


def _warn(message: str) -> None:
    warnings.warn(message, LayoutWarning, stacklevel=5)
