"""The arguments of the commands that look at a layout: PROBLEM... LAYOUT, or a result alone."""

import argparse
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from twostage._app.cli.problem_flags import add_problem_arguments, given_options, read_problem
from twostage._app.cli.terminal import say
from twostage._core.errors import InputError

if TYPE_CHECKING:
    from twostage._core.evaluation import Evaluation
    from twostage._core.layout import Layout
    from twostage._core.problem import AnyProblem
    from twostage._core.result import Result


class Subject(NamedTuple):
    """A checked layout. `result` is set if a result was given alone."""

    problem: "AnyProblem"
    layout: "Layout"
    method: str
    evaluation: "Evaluation"
    result: "Result | None"


def add_layout_arguments(parser: argparse.ArgumentParser) -> None:
    add_problem_arguments(parser)
    parser.add_argument(
        "layout",
        metavar="LAYOUT",
        help="a result, a DXF drawing, or a JSON, xlsx, ods or CSV file of name, x, y, width "
        "and height; a result or its folder may also stand alone, without PROBLEM",
    ).required = False  # nargs="?" would leave every file to PROBLEM
    parser.add_argument(
        "--max-aspect", type=float, metavar="B", help="override every department's aspect limit"
    )
    parser.add_argument(
        "--method",
        metavar="M",
        help="whose objective and rules apply (default: the result's, or the kind's first)",
    )
    parser.add_argument(
        "--alternative", type=int, metavar="K", help="take a result's K-th best layout"
    )


def read_subject(args: argparse.Namespace) -> Subject:
    from twostage._api.load import load, load_placed, warn_without_drawing
    from twostage._api.solve import with_aspect
    from twostage._core.settings import Settings
    from twostage._kinds import kind_of, method_for

    saved = _saved_result(args)
    alone = saved and args.layout is None
    problem = load(saved, **given_options(args)) if alone else read_problem(args)
    problem = with_aspect(problem, Settings(max_aspect=args.max_aspect).max_aspect)
    if args.alternative is None:
        layout, problem = load_placed(saved or args.layout, problem)
    else:
        layout = _alternative(saved, args.alternative)
    warn_without_drawing(problem)
    own = saved.method if saved and saved.problem.kind == problem.kind else None
    method = method_for(problem, args.method or own or layout.details.get("method"))
    evaluation = kind_of(problem).check(problem, layout, method)
    limit = saved and saved.settings.get("max_aspect")
    if limit and args.layout and args.max_aspect is None and not evaluation.legal:
        say(
            f"note: the result was solved with --max-aspect {limit}, but is held to the "
            "problem's own limits here; add that flag, or give the result alone",
            error=True,
        )
    return Subject(problem, layout, method, evaluation, saved if args.layout is None else None)


def _saved_result(args: argparse.Namespace) -> "Result | None":
    from twostage._api.load import load_result

    source = Path(args.layout or args.problem[0])
    could_be = source.is_dir() or source.suffix.lower() == ".json"
    if args.layout is None:
        if not could_be:
            raise InputError(f"{args.problem[0]!r} is not a result: give a PROBLEM and a LAYOUT")
        return load_result(source)
    if source.is_dir():
        return load_result(source)
    with suppress(InputError):  # then it is a bare layout, and `load_layout` has the last word
        return load_result(source) if could_be else None
    return None


def _alternative(result: "Result | None", rank: int) -> "Layout":
    if result is None:
        raise InputError(f"--alternative {rank} needs a result file")
    layouts = [scored.layout for scored in result.alternatives]
    layouts = layouts or ([result.layout] if result.layout else [])
    if not 1 <= rank <= len(layouts):
        raise InputError(f"there is no alternative {rank}: the result holds {len(layouts)}")
    return layouts[rank - 1]
