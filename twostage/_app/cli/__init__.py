"""The command line: one module a command, each with ``add_arguments`` and ``run``.

A command module imports the heavy parts inside ``run``, so that ``--help`` answers at once.
"""

import argparse
import atexit
import gc
import logging
import os
import sys
import time
import warnings
from collections.abc import Sequence
from importlib import import_module

from twostage._app.cli.terminal import say
from twostage._core.errors import InputError, LayoutWarning
from twostage._core.version import __version__
from twostage._runtime.collector import fewer_collections

COMMANDS = {
    "solve": "find the layout with the least travel",
    "edit": "open the plan in the browser, to drag, pin and solve",
    "evaluate": "score a given layout and list its violations",
    "import": "turn spreadsheets into a problem file",
    "template": "write an example workbook to fill in",
    "plot": "draw a saved result again",
    "list": "show the built-in problems, methods and configs",
    "tradeoff": "draw the saving against the number of moves, or their cost",
    "compare": "run every method that fits, side by side",
    "sweep": "run an experiment over parameters and models",
    "bench": "run a benchmark suite and print the gaps",
}


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage(), error=True)


@fewer_collections()
def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. The status is 0 for a legal layout, 1 for none, and 2 for bad input."""
    began = time.time()
    if "numpy" not in sys.modules:  # solves use one thread, and idle ones would spin as they start
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    words = list(sys.argv[1:] if argv is None else argv)
    args = _parser(words[0] if words else "").parse_args(words)
    args.began = began
    atexit.register(gc.freeze)  # a last collection over the libraries would take half a second
    log, notices = logging.getLogger("twostage"), _Notices()
    level = log.level
    log.addHandler(notices)
    log.setLevel(logging.INFO)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", LayoutWarning)
            warnings.showwarning = lambda text, *_, **__: say(f"warning: {text}", error=True)
            return args.run(args)
    except InputError as error:
        say(f"error: {error}", error=True)
        return 2
    except KeyboardInterrupt:
        say("interrupted", error=True)
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    finally:
        log.removeHandler(notices)
        log.setLevel(level)


def _parser(chosen: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="twostage",
        description="Lay out a floor: the legal layout of departments with the least travel.",
        epilog="Try: twostage solve armour_buffa20. "
        "Exit status: 0 a legal layout; 1 none found, or violations; 2 bad input.",
    )
    parser.add_argument("--version", action="version", version=f"twostage {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, about in COMMANDS.items():
        command = commands.add_parser(
            name, help=about, description=about.capitalize() + ".", allow_abbrev=False
        )
        if name == chosen:
            module = import_module(f"{__name__}.{name}_command")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser
