"""``twostage template``."""

import argparse
import shlex

from twostage._app.cli.new_file import new_file
from twostage._app.cli.terminal import say


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "example",
        nargs="?",
        choices=("plant", "hospital"),
        default="plant",
        help="a plant on one floor (default), or a hospital with three levels and rules",
    )
    parser.add_argument(
        "--out",
        metavar="FILE.xlsx",
        help="the workbook to write or replace (default: a new one, named after the example)",
    )


def run(args: argparse.Namespace) -> int:
    from twostage._io.files import read_bytes, write_file
    from twostage._io.shipped import DATA

    path = new_file(args.out, args.example, ".xlsx")
    write_file(path, read_bytes(DATA / "guide" / f"{args.example}.xlsx"))
    say(f"wrote {path}\nfill in your own figures, or try it as it is:")
    say(f"  twostage solve {shlex.quote(str(path))} --snap 0.1")
    return 0
