"""``twostage edit``."""

import argparse
import sys
from contextlib import closing, redirect_stdout, suppress
from dataclasses import replace
from pathlib import Path
from threading import Thread
from typing import TYPE_CHECKING

from twostage._app.cli.problem_flags import add_problem_arguments, read_problem
from twostage._app.cli.setting_flags import add_setting_flags, given_settings
from twostage._app.cli.terminal import say
from twostage._core.errors import InputError
from twostage._core.settings.change import WORTH_NAMES

if TYPE_CHECKING:
    from twostage._app.editor.draft import Draft
    from twostage._app.editor.history import Baseline
    from twostage._core.settings import Settings

_HIGHEST_PORT = 65535


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_problem_arguments(parser)
    parser.add_argument(
        "--start", metavar="LAYOUT", help="open this layout or result (default: solve at once)"
    )
    parser.add_argument(
        "--baseline", metavar="LAYOUT", help="show the saving against this one (default: the start)"
    )
    parser.add_argument(
        "--port", type=int, default=0, metavar="N", help="listen on this port (default: a free one)"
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
        "Ctrl-C ends the editor. The same command, in the same folder, resumes the work."
    )


def run(args: argparse.Namespace) -> int:
    import webbrowser
    from importlib import import_module

    from twostage._api.solve import read_settings, request_for
    from twostage._app.editor.server import Server
    from twostage._app.editor.solver import Solver
    from twostage._app.editor.work_file import WorkFile
    from twostage._app.editor.workspace import Workspace

    if not 0 <= args.port <= _HIGHEST_PORT:
        raise InputError(f"--port must be from 0 to {_HIGHEST_PORT}, not {args.port}")
    with redirect_stdout(sys.stderr):  # the address is the first line
        draft, baseline, settings = _read(args, read_settings(None, given_settings(args)))
    with (
        closing(Server(args.port)) as server,
        closing(Solver()) as solver,
        closing(Workspace(draft, baseline, settings, WorkFile(args.problem), solver)) as workspace,
        suppress(KeyboardInterrupt),
    ):
        if len(workspace.draft.layout):
            solver.warm_up(request_for(workspace.draft.problem, settings))
        say(server.address)
        say("The editor runs at this address until Ctrl-C. Your work is kept.", error=True)
        if not args.no_browser:
            Thread(target=webbrowser.open, args=(server.address,), daemon=True).start()
        Thread(
            target=import_module, args=("twostage._block.search.tidy.nearest",), daemon=True
        ).start()
        server.run(workspace)
    return 0


def _read(
    args: argparse.Namespace, settings: "Settings"
) -> "tuple[Draft, Baseline | None, Settings]":
    """The inputs, and the settings without the aspect limit, which is now part of the problem."""
    from twostage._api.solve import prepare
    from twostage._app.editor.draft import NO_LAYOUT, Draft
    from twostage._app.editor.history import Baseline
    from twostage._block.model.problem import Problem
    from twostage._runtime.runner import with_room_made

    if (problem := read_problem(args)).kind != "block":
        raise InputError(
            f"the editor moves the rectangles of a block layout, but {problem.name!r} is a "
            f"{problem.kind} problem, whose layouts decide more than that; use `twostage solve`"
        )
    request = prepare(problem, settings, args.start, args.baseline)
    if request.renewal:  # with runs and no time limit, the next start finds the same plan
        today = request.today or (None if request.baseline else request.start)
        steady = replace(settings, runs=4, time_limit=None)
        request = with_room_made(replace(request, settings=steady, today=today))
    assert isinstance(request.problem, Problem)
    against = request.baseline.layout if request.baseline else request.start
    name = (
        "the least change from " * bool(request.today)
        + Path(args.baseline or args.start or "").name
    )
    baseline = Baseline(name, against, today=request.today) if against else None
    draft = Draft(request.problem, request.start or NO_LAYOUT)
    return draft, baseline, replace(settings, max_aspect=None)
