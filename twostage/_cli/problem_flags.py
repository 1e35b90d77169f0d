"""The PROBLEM argument that several commands share."""

import argparse

from twostage._model.problem import AnyProblem


def add_problem_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "problem",
        nargs="+",
        metavar="PROBLEM",
        help="a built-in name, a problem file, or spreadsheets",
    )


def read_problem(args: argparse.Namespace) -> AnyProblem:
    from twostage._load import load

    return load(*args.problem)
