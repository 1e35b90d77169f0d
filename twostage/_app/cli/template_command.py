"""``twostage template``."""

import argparse
import shlex

from twostage._app.cli.new_file import new_file
from twostage._app.cli.terminal import say


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out",
        metavar="FILE.xlsx",
        help="the workbook to write or replace (default: plant.xlsx, or a new name if it exists)",
    )


def run(args: argparse.Namespace) -> int:
    from twostage._io.files import read_bytes, write_file
    from twostage._io.shipped import DATA

    path = new_file(args.out, "plant", ".xlsx")
    write_file(path, read_bytes(DATA / "guide" / "plant.xlsx"))
    say(f"wrote {path}\nfill in your own plant, or try it as it is:")
    say(f"  twostage solve {shlex.quote(str(path))}")
    return 0
