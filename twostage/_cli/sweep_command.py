"""``twostage sweep``."""

import argparse
from pathlib import Path

from twostage._cli.setting_flags import add_scheduler_flag, add_setting_flags
from twostage._cli.terminal import say, table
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
    from twostage._io.files import output_folder
    from twostage._model.text import figure
    from twostage._run.cluster import cluster
    from twostage._settings import Settings
    from twostage._sweep.plan import read_plan
    from twostage._sweep.run import TABLE, carry_out_plan
    from twostage._sweep.statistics import costs, groups, quartiles

    plan, workers = read_plan(args.experiment), Settings(workers=args.workers).workers
    with cluster(args.scheduler) as executor:
        folder = output_folder(args.out or Path("results", f"sweep-{plan.name}"), plan.name)
        try:
            rows = carry_out_plan(plan, folder, workers=workers, executor=executor, progress=True)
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
    say(f"\n{len(rows)} of {len(plan.cases)} rows are in {folder / TABLE}, beside the plots.")
    return 0 if costs(rows) else 1
