"""The PROBLEM argument that several commands share, with the flags for spreadsheets."""

import argparse
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from twostage._core.problem import AnyProblem

_FLAGS: dict[str, dict[str, Any]] = {
    "floor": {"metavar": "WxH", "help": "the floor's width and height, such as 40x26"},
    "metric": {"metavar": "M", "help": "distances are rectilinear (default) or euclidean"},
    "undirected": {
        "action": "store_true",
        "help": "count a flow that is given in both directions once",
    },
    "add_flows": {"action": "store_true", "help": "add up tables with flows for the same pairs"},
    "rel_scale": {
        "metavar": "SCALE",
        "help": "weights of closeness letters (default A=64,E=16,I=4,O=1,U=0)",
    },
    "x_clearance": {
        "type": float,
        "metavar": "D",
        "help": "the clearance for the letter X (default: a tenth of the floor's shorter side)",
    },
    "ignore": {
        "action": "append",
        "default": [],
        "metavar": "SHEET",
        "help": "leave this sheet out; may be repeated",
    },
    "decimal": {"metavar": "MARK", "help": "point or comma, where 1.234 could be read both ways"},
    "encoding": {"metavar": "NAME", "help": "of text files that are not Unicode, such as cp1250"},
}


def add_problem_arguments(
    parser: argparse.ArgumentParser,
    metavar: str = "PROBLEM",
    about: str = "a built-in name, a problem file, or spreadsheets (xlsx, ods, CSV, TSV)",
) -> None:
    parser.add_argument("problem", nargs="+", metavar=metavar, help=about)
    group = parser.add_argument_group("spreadsheets")
    for name, details in _FLAGS.items():
        group.add_argument("--" + name.replace("_", "-"), **details)


def given_options(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords for `load`. With ``--max-aspect``, no limit is missing from a table."""
    return {name: getattr(args, name) for name in _FLAGS} | {
        "max_aspect": getattr(args, "max_aspect", None)
    }


def read_problem(args: argparse.Namespace) -> "AnyProblem":
    """Load the problem. What was understood goes to standard error."""
    from twostage._api.load import load

    return load(*args.problem, **given_options(args))
