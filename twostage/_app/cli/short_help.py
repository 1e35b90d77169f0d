"""A ``--help`` with the usual flags, and a ``--help-all`` with every one."""

import argparse
from collections.abc import Collection


def shorten_help(parser: argparse.ArgumentParser, usual: Collection[str]) -> None:
    """Call this when all flags are added. `usual` names those to show, as in ``args``."""
    parser.usage = "%(prog)s PROBLEM [flags]"
    rare = {
        action: action.help
        for action in parser._actions
        if action.option_strings and action.dest not in (*usual, "help")
    }
    for action in rare:
        action.help = argparse.SUPPRESS

    class HelpAll(argparse.Action):
        def __call__(self, *_: object, **__: object) -> None:  # type: ignore[override]
            for action, text in rare.items():
                action.help = text
            parser.print_help()
            parser.exit()

    about = f"show all flags, {len(rare)} more than --help does"
    parser.add_argument("--help-all", action=HelpAll, nargs=0, help=about)
