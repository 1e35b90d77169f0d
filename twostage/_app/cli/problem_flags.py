"""The PROBLEM argument that several commands share, with the flags for spreadsheets."""

import argparse
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from twostage._core.problem import AnyProblem

_REPEATED: dict[str, Any] = {"action": "append", "default": []}
_SINGULAR = {"tables": "table", "columns": "column", "layers": "layer"}
_FLAGS: dict[str, dict[str, Any]] = {
    "floor": {"metavar": "WxH", "help": "the floor's width and height, such as 40x26"},
    "metric": {"metavar": "M", "help": "distances are rectilinear (default) or euclidean"},
    "aisle_width": {
        "metavar": "W",
        "help": "aisles of this width must reach every department; none for no aisles",
    },
    "levels": {"type": int, "metavar": "N", "help": "the number of levels, which need lifts"},
    "undirected": {
        "action": "store_true",
        "help": "count a flow that is given in both directions once, half each way",
    },
    "add_flows": {"action": "store_true", "help": "add up tables with flows for the same pairs"},
    "forecasts": {
        "action": "store_true",
        "help": "read several columns of demand, or tables of flows, as forecasts",
    },
    "forecast_weights": {
        "metavar": "WEIGHTS",
        "help": "how much each forecast counts, as in 3,1,1 or Plan=3 (default: 1 each)",
    },
    "separate_units": {
        "action": "store_true",
        "help": "place the units of a Quantity separately, and divide their flows equally",
    },
    "rel_scale": {
        "metavar": "SCALE",
        "help": "weights of closeness letters (default A=64,E=16,I=4,O=1,U=0)",
    },
    "x_clearance": {
        "type": float,
        "metavar": "D",
        "help": "the clearance for the letter X (default: a tenth of the floor's shorter side)",
    },
    "tables": {
        **_REPEATED,
        "metavar": "RANGE=MEANING",
        "help": "what a range, sheet or file holds, as in Data:A1:E5=flows; or departments, "
        "costs, closeness, clearances, floor, docks, blocked, outdoors, aisles, columns, lifts, "
        "rules",
    },
    "columns": {
        **_REPEATED,
        "metavar": "COLUMN=MEANING",
        "help": "what a column holds, by its header or cells, as in Need=area or Data:C1=flow; "
        "or name, code, width, height, quantity, level, together, from, to, ignore and others",
    },
    "ignore": {
        **_REPEATED,
        "metavar": "RANGE",
        "help": "leave out a range such as Data:A7:E11, a sheet or a file",
    },
    "decimal": {"metavar": "MARK", "help": "point or comma, where 1.234 could be read both ways"},
    "encoding": {"metavar": "NAME", "help": "of text files that are not Unicode, such as cp1250"},
    "layers": {
        **_REPEATED,
        "metavar": "LAYER=MEANING",
        "help": "what a layer of a DXF drawing holds, as in A-WALL=walls; or departments, fixed, "
        "labels, docks, columns, blocked, outdoors, aisles, ignore",
    },
    "drawing_unit": {
        "metavar": "UNIT",
        "help": "that of a DXF drawing, whatever it says itself: m, cm, mm, in, ft or yd",
    },
    "plan": {
        "metavar": "N",
        "help": "of several plans in a DXF drawing, read this one; or levels, or site",
    },
}


def add_problem_arguments(
    parser: argparse.ArgumentParser,
    metavar: str = "PROBLEM",
    about: str = "a built-in name, a problem file, or spreadsheets (xlsx, ods, CSV, TSV) "
    "and a DXF drawing",
    optional: bool = False,
) -> None:
    parser.add_argument("problem", nargs="*" if optional else "+", metavar=metavar, help=about)
    group = parser.add_argument_group(
        "the problem and its spreadsheets",
        "--table, --column, --ignore and --layer may be repeated",
    )
    for name, details in _FLAGS.items():
        flag = "--" + _SINGULAR.get(name, name).replace("_", "-")
        group.add_argument(flag, dest=name, **details)


def given_options(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords for `load`. With ``--max-aspect``, no limit is missing from a table."""
    return {name: getattr(args, name) for name in _FLAGS} | {
        "max_aspect": getattr(args, "max_aspect", None)
    }


def read_problem(args: argparse.Namespace) -> "AnyProblem":
    """Load the problem. What was understood goes to standard error."""
    from twostage._api.load import load

    return load(*args.problem, **given_options(args))
