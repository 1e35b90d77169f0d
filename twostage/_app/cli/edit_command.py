"""``twostage edit``."""

import argparse
import sys
from contextlib import closing, redirect_stdout, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from threading import Thread
from typing import TYPE_CHECKING

from twostage._app.cli.problem_flags import add_problem_arguments, given_options, read_problem
from twostage._app.cli.setting_flags import add_setting_flags, given_settings
from twostage._app.cli.terminal import say
from twostage._core.errors import InputError
from twostage._core.settings.change import WORTH_NAMES

if TYPE_CHECKING:
    from twostage._app.editor.inputs import Given
    from twostage._core.settings import Settings

_HIGHEST_PORT = 65535
_EMPTY_FLOOR = (40, 25)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_problem_arguments(parser, optional=True)
    parser.add_argument(
        "--start", metavar="LAYOUT", help="open this layout or result (default: solve at once)"
    )
    parser.add_argument(
        "--baseline", metavar="LAYOUT", help="show the saving against this one (default: the start)"
    )
    parser.add_argument(
        "--port", type=int, default=0, metavar="N", help="listen on this port (default: a free one)"
    )
    parser.add_argument(
        "--out",
        metavar="DIR",
        default="results",
        help="keep the work here, and make a folder here for each Save (default: results)",
    )
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    add_setting_flags(
        parser,
        only=(
            "time_limit",
            "seed",
            "workers",
            "max_aspect",
            *WORTH_NAMES,
        ),
        about={"time_limit": "seconds for each Solve (default 10)"},
    )
    parser.epilog = (
        "Without a PROBLEM it starts from an empty floor. Ctrl-C ends the editor. The same "
        "command, in the same folder, resumes the work."
    )


def run(args: argparse.Namespace) -> int:
    import webbrowser
    from importlib import import_module

    from twostage._api.solve import read_settings, request_for
    from twostage._app.editor.inputs import Inputs
    from twostage._app.editor.server import Server
    from twostage._app.editor.solver import Solver
    from twostage._app.editor.work_file import WorkFile
    from twostage._app.editor.workspace import Workspace

    if not 0 <= args.port <= _HIGHEST_PORT:
        raise InputError(f"--port must be from 0 to {_HIGHEST_PORT}, not {args.port}")
    with redirect_stdout(sys.stderr):  # the address is the first line
        read = partial(_read, args, settings := read_settings(None, given_settings(args)))
        inputs = Inputs(read(), read, [*args.problem, *filter(None, [args.start, args.baseline])])
    settings = replace(settings, max_aspect=None)  # it is now part of the problem
    with (
        closing(Server(args.port)) as server,
        closing(Solver()) as solver,
        closing(Workspace(inputs, settings, WorkFile(args.problem, args.out), solver)) as workspace,
        suppress(KeyboardInterrupt),
    ):
        if len(workspace.draft.layout) and not workspace.draft.problem.faults:
            solver.warm_up(request_for(workspace.draft.problem.checked(), settings))
        say(server.address)
        say("The editor runs at this address until Ctrl-C. Your work is kept.", error=True)
        if not args.no_browser:
            Thread(target=webbrowser.open, args=(server.address,), daemon=True).start()
        Thread(target=import_module, args=("twostage._app.editor.tidying",), daemon=True).start()
        server.run(workspace)
    return 0


def _read(args: argparse.Namespace, settings: "Settings") -> "Given":
    from twostage._api.solve import prepare
    from twostage._app.editor.draft import NO_LAYOUT, Draft
    from twostage._app.editor.draft_problem import DraftProblem
    from twostage._app.editor.history import Baseline
    from twostage._app.editor.inputs import Given
    from twostage._app.editor.tasks import LEAST_CHANGE, repeatable
    from twostage._block.model.problem import Problem
    from twostage._runtime.runner import with_room_made

    if not args.problem:
        return _empty_floor(args, settings)
    if (problem := read_problem(args)).kind != "block":
        raise InputError(
            f"the editor moves the rectangles of a block layout, but {problem.name!r} is a "
            f"{problem.kind} problem, whose layouts decide more than that; use `twostage solve`"
        )
    request = prepare(problem, settings, args.start, args.baseline)
    if request.renewal:
        today = request.today or (None if request.baseline else request.start)
        request = with_room_made(replace(request, settings=repeatable(settings), today=today))
    assert isinstance(request.problem, Problem)
    against = request.baseline.layout if request.baseline else request.start
    name = LEAST_CHANGE * bool(request.today) + Path(args.baseline or args.start or "").name
    baseline = Baseline(name, against, today=request.today) if against else None
    return Given(Draft(DraftProblem.of(request.problem), request.start or NO_LAYOUT), baseline)


def _empty_floor(args: argparse.Namespace, settings: "Settings") -> "Given":
    from twostage._app.editor.draft import Draft
    from twostage._app.editor.draft_problem import DraftProblem
    from twostage._app.editor.inputs import Given
    from twostage._block.model.worth import Worth
    from twostage._io.sheets.cells.options import NO_AISLES, Options

    flags = given_options(args) | {"start": args.start, "baseline": args.baseline}
    for name in (name for name in flags if flags[name] and name not in ("floor", "aisle_width")):
        raise InputError(f"--{name.replace('_', '-')} needs a PROBLEM")
    given = Options(floor=args.floor or _EMPTY_FLOOR, aisle_width=args.aisle_width)
    width = None if given.aisle_width == NO_AISLES else given.aisle_width
    problem = DraftProblem(
        given.floor, (), name="plant", aisle_width=width, unit=settings.unit or "m"
    )
    Worth(problem, settings)  # refuses a figure that lacks another
    return Given(Draft(problem))
