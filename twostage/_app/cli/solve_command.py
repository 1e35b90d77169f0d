"""``twostage solve``."""

import argparse
import json
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, redirect_stdout, suppress
from pathlib import Path
from threading import current_thread, main_thread
from typing import TYPE_CHECKING

from twostage._app.cli.problem_flags import add_problem_arguments, read_problem
from twostage._app.cli.setting_flags import add_scheduler_flag, add_setting_flags, given_settings
from twostage._app.cli.short_help import shorten_help
from twostage._app.cli.terminal import say

if TYPE_CHECKING:
    from twostage._core.result import Result
    from twostage._runtime.runner import Request

_USUAL = (
    *("config", "out", "json", "start", "baseline"),
    *("floor", "aisle_width", "tables", "columns", "layers"),
    *("time_limit", "runs", "seed", "method", "max_aspect", "snap", "alternatives", "max_moves"),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_problem_arguments(parser)
    parser.add_argument(
        "--config",
        metavar="FILE",
        help="a TOML file of settings, or quick, thorough or thesis; flags override it",
    )
    parser.add_argument(
        "--out", metavar="DIR", help="write the files here (default: a new folder in results/)"
    )
    parser.add_argument("--json", action="store_true", help="print result.json, not a summary")
    parser.add_argument("--start", metavar="LAYOUT", help="improve this layout or result")
    parser.add_argument("--baseline", metavar="LAYOUT", help="report the saving against this one")
    add_scheduler_flag(parser)
    add_setting_flags(parser)
    shorten_help(parser, _USUAL)
    parser.epilog = "Ctrl-C stops early and saves the best layout so far."


def run(args: argparse.Namespace) -> int:
    from twostage._api.solve import prepare, read_settings
    from twostage._app.cli.saver import saver
    from twostage._app.cli.summary import summary
    from twostage._io.files import output_folder

    settings = read_settings(args.config, given_settings(args))
    only_json = redirect_stdout(sys.stderr) if args.json else nullcontext()
    with only_json:
        request = prepare(read_problem(args), settings, args.start, args.baseline)
    folder = output_folder(args.out, request.problem.name)
    try:
        with only_json, saver(settings, _has_sheet(request)) as save:
            result = _solve(request, folder, args)
            files = save(result, folder)
    finally:
        if args.out is None:
            with suppress(OSError):  # only folders that stayed empty go
                folder.rmdir()
                folder.parent.rmdir()
    say(json.dumps(result.to_dict()) if args.json else summary(result, files))
    return 1 if result.layout is None else 0


def _solve(request: "Request", folder: Path, args: argparse.Namespace) -> "Result":
    from twostage._api.save import save_json
    from twostage._runtime.checkpoint import checkpoints
    from twostage._runtime.cluster import cluster
    from twostage._runtime.runner import Runner
    from twostage._runtime.workers import dismiss_workers

    def save_checkpoint(result: "Result") -> None:
        # The method may yet refuse its input, so the start alone replaces no earlier result.
        if result.layout is not request.start or not (folder / "result.json").exists():
            save_json(result, folder)

    with (
        cluster(args.scheduler) as executor,
        checkpoints(save_checkpoint) as on_best,
        _termination_as_interrupt(),
    ):
        runner = Runner(
            request, executor=executor, progress=True, began=args.began, reserve=_reserve(request)
        )
        runner.subscribe(on_best)
        result = runner.run()
    dismiss_workers()  # Python would wait at its exit for one that is still starting
    return result


def _has_sheet(request: "Request") -> bool:
    unit = getattr(request.problem, "unit", None) or request.settings.unit
    return request.problem.kind == "block" and bool(unit)


def _reserve(request: "Request") -> float:
    """Seconds kept back for the exact layout and the files, to keep the limit to 10% or 1 s."""
    size = len(getattr(request.problem, "departments", ()))
    writing = 0.5 + 0.008 * min(size, 150) + 0.002 * size  # measured; large plans have no names
    writing += 4e-4 * len(getattr(request.problem, "blocked", ()))  # every picture draws each zone
    pages = getattr(request.problem, "levels", 1) * _has_sheet(request)
    writing += pages and 0.2 + 0.15 * pages + 0.004 * min(size, 200)
    tolerance = max(1, 0.1 * request.settings.seconds)
    return max(writing - tolerance / 2, 0)


@contextmanager
def _termination_as_interrupt() -> Iterator[None]:
    """Treat SIGTERM, which batch systems send when time is up, like Ctrl-C."""
    if current_thread() is not main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)
