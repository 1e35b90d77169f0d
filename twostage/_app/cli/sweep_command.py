"""``twostage sweep``."""

import argparse
from pathlib import Path

from twostage._app.cli.setting_flags import add_scheduler_flag, add_setting_flags
from twostage._app.cli.terminal import say, table
from twostage._io import shipped


def add_arguments(parser: argparse.ArgumentParser) -> None:
    names = ", ".join(sorted(path.stem for path in (shipped.CONFIGS / "sweeps").glob("*.toml")))
    parser.add_argument("experiment", metavar="FILE", help=f"a TOML file, or one of {names}")
    parser.add_argument(
        "--out",
        metavar="DIR",
        help="write sweep.csv and the plots here (default: results/sweep-NAME)",
    )
    add_scheduler_flag(parser)
    add_setting_flags(parser, only=["workers"])
    parser.epilog = (
        'A file holds problem = "NAME", a table [settings] of fixed settings, and a table [vary] '
        "of lists, such as k = [1000, 2000]. Rows are saved as they finish: run the same command "
        "again to resume."
    )


def run(args: argparse.Namespace) -> int:
    from twostage._app.sweep.experiment import read_experiment
    from twostage._app.sweep.statistics import costs, groups, quartiles
    from twostage._app.sweep.study import TABLE, run_experiment
    from twostage._core.settings import Settings
    from twostage._core.text import figure
    from twostage._io.files import output_folder
    from twostage._runtime.cluster import cluster

    experiment, workers = read_experiment(args.experiment), Settings(workers=args.workers).workers
    with cluster(args.scheduler) as executor:
        folder = output_folder(
            args.out or Path("results", f"sweep-{experiment.name}"), experiment.name
        )
        try:
            rows = run_experiment(
                experiment, folder, workers=workers, executor=executor, progress=True
            )
        except KeyboardInterrupt:
            say(f"Finished rows are in {folder / TABLE}; the same command resumes.", error=True)
            raise
    summary = [
        [
            label or "all",
            f"{len(costs(group))} of {len(group)}",
            *([figure(cost, 5) for cost in quartiles(group)] or ["-"] * 5),
        ]
        for label, group in groups(rows).items()
    ]
    say(table(["settings", "legal", "min", "25%", "median", "75%", "max"], summary))
    say(f"\n{len(rows)} of {len(experiment.cases)} rows are in {folder / TABLE}, beside the plots.")
    return 0 if costs(rows) else 1
