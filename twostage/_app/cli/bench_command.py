"""``twostage bench``."""

import argparse
from collections.abc import Sequence
from itertools import groupby
from typing import TYPE_CHECKING

from twostage._app.cli.setting_flags import (
    add_scheduler_flag,
    add_setting_flags,
    flag_value,
    given_settings,
)
from twostage._app.cli.terminal import say, table
from twostage._core import fields
from twostage._core.settings import Settings

if TYPE_CHECKING:
    from twostage._app.bench.trials import Trial


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "suites",
        nargs="*",
        metavar="SUITE",
        help="proven, open, site, aisles, halls, rules, levels, thesis, grid, chip, made-halls or "
        "scale (default: all but the last two)",
    )
    parser.add_argument(
        "--only", metavar="NAMES", help="only these instances, such as 'ba*,sc30,o7-aspect2'"
    )
    parser.add_argument(
        "--seeds",
        type=flag_value,
        metavar="LIST",
        help="default 1,2,3, and 1 for thesis and scale",
    )
    parser.add_argument("--out", metavar="DIR", help="keep each result.json, and bench.csv, here")
    add_scheduler_flag(parser)
    add_setting_flags(
        parser,
        only=("time_limit", "runs", "workers", "method", "without"),
        about={"time_limit": "seconds for each solve (default: 3 for proven, else 15 to 120)"},
    )


def run(args: argparse.Namespace) -> int:
    from twostage._app.bench.suites import choose_cases
    from twostage._app.bench.trials import beside_scipy, rehearse, run_trial, save_latest
    from twostage._io.files import output_folder
    from twostage._runtime.cluster import cluster

    settings = given_settings(args)
    Settings.from_dict(settings)
    cases = choose_cases(args.suites, args.only.split(",") if args.only else ())
    plan = [(case, seed) for case in cases for seed in _seeds(args.seeds) or case.seeds]
    if args.runs is None:
        timed = [case for case, _ in plan] + [case for case in cases if case.suite == "grid"]
        minutes = sum(args.time_limit or case.seconds for case in timed) / 60
        say(f"{len(plan)} to solve, in about {minutes:.1f} minutes", error=True)
    trials: list[Trial] = []
    try:
        with cluster(args.scheduler) as executor:
            rehearse(settings)
            folder = None if args.out is None else output_folder(args.out, "bench")
            for case, seed in plan:
                trial = run_trial(case, seed, settings, executor)
                if trial.result.interrupted:
                    raise KeyboardInterrupt
                if case.suite == "grid" and not (trials and trials[-1].case is case):
                    trial = beside_scipy(trial, args.workers)  # once for each instance
                trials.append(trial)
                if folder:
                    save_latest(trials, folder)
                step = f"{len(trials)}/{len(plan)} {case.label}, seed {seed}"
                say(f"{step}: cost {trial.result.cost:.8g}", error=True)
    finally:
        _report(trials)
    return int(any(trial.result.layout is None for trial in trials))


def _seeds(given: object) -> list[int]:
    values = [] if given is None else given if isinstance(given, list) else [given]
    return list(dict.fromkeys(fields.whole(value, "a seed", 0) for value in values))


def _report(trials: Sequence["Trial"]) -> None:
    from twostage._app.bench.tables import header, rows, verdicts

    for suite, group in groupby(trials, lambda trial: trial.case.suite):
        own = list(group)
        say(f"Suite {suite}\n{table(header(own), rows(own))}")
        say("".join(f"{verdict}\n" for verdict in verdicts(own)))
