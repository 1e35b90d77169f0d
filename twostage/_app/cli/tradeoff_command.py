"""``twostage tradeoff``."""

import argparse
import json
import sys
from contextlib import nullcontext, redirect_stdout, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from twostage._app.cli.problem_flags import add_problem_arguments, read_problem
from twostage._app.cli.setting_flags import add_setting_flags, given_settings
from twostage._app.cli.terminal import say, table
from twostage._core.frozen import thaw
from twostage._core.settings.change import MOVE_NAMES, WORTH_NAMES

if TYPE_CHECKING:
    from twostage._core.result import Result

_ABOUT = {
    "time_limit": "seconds for each step (default 5; none with --runs)",
    "max_moves": "the most moves to try (default: 1 to 5, and then all)",
    "move_budget": "the largest budget to try (default: the cost of moving everything)",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_problem_arguments(parser)
    parser.add_argument("--baseline", metavar="LAYOUT", required=True, help="today's layout")
    parser.add_argument(
        "--against",
        choices=("moves", "cost"),
        help="the number of moves (default), or their cost (default with --move-budget)",
    )
    parser.add_argument("--steps", type=int, metavar="N", help="how many limits to try")
    parser.add_argument("--config", metavar="FILE", help="a TOML file of settings, as in solve")
    parser.add_argument("--out", metavar="DIR", help="write here (default: a new one in results/)")
    parser.add_argument("--json", action="store_true", help="print tradeoff.json, not a table")
    own = {*MOVE_NAMES, *WORTH_NAMES}
    add_setting_flags(parser, own | {"time_limit", "runs", "seed", "workers", "max_aspect"}, _ABOUT)
    parser.epilog = "Ctrl-C saves the steps so far."


def run(args: argparse.Namespace) -> int:
    from twostage._api.solve import read_settings
    from twostage._app.tradeoff import distinct, requests, solve_steps
    from twostage._io.files import output_folder
    from twostage._runtime.workers import dismiss_workers

    settings = read_settings(args.config, given_settings(args))
    by_cost = args.against == "cost" if args.against else settings.move_budget is not None
    with redirect_stdout(sys.stderr) if args.json else nullcontext():
        steps = requests(read_problem(args), args.baseline, settings, by_cost, args.steps)
    folder = output_folder(args.out, f"{steps[0].problem.name}-tradeoff")
    try:
        results = solve_steps(steps, progress=True)
        dismiss_workers()
        if found := distinct(results):
            text = _save(found, by_cost, folder)
    finally:
        if args.out is None:
            with suppress(OSError):  # only folders that stayed empty go
                folder.rmdir()
                folder.parent.rmdir()
    if not found:
        say(results[-1].message or "No legal layout was found.", error=True)
        return 1
    say(json.dumps(_as_dict(found, by_cost)) if args.json else text)
    return 0


def _as_dict(results: list["Result"], by_cost: bool) -> dict[str, Any]:
    from twostage._draw.proposal import CHANGE_MEASURES

    assert results[0].baseline
    before = results[0].baseline.cost
    steps = [
        {
            "moves": len(result.measures["moved"]),
            "cost": result.cost,
            "saving": before - result.cost,
            **{
                key: thaw(result.measures[key]) for key in CHANGE_MEASURES if key in result.measures
            },
            "result": f"step-{number}/result.json",
        }
        for number, result in enumerate(results, 1)
    ]
    name, against = results[0].problem.name, "cost" if by_cost else "moves"
    return {"problem": name, "against": against, "baseline_cost": before, "steps": steps}


def _save(results: list["Result"], by_cost: bool, folder: Path) -> str:
    """Write the files, and return the text for the terminal."""
    from twostage._api.save import save_json
    from twostage._draw.figures import figure_bytes
    from twostage._draw.headlines import renewal
    from twostage._draw.proposal import Proposal
    from twostage._draw.report import tradeoff_report
    from twostage._draw.tradeoff import TradeOff
    from twostage._io.files import json_text, write_file

    for number, result in enumerate(results, 1):
        save_json(result, folder / f"step-{number}")
    write_file(folder / "tradeoff.json", json_text(_as_dict(results, by_cost)))
    study = TradeOff([Proposal(result) for result in results], by_cost)
    write_file(folder / "tradeoff.html", tradeoff_report(study))
    picture = study.figure()
    for form in ("png", "svg"):
        write_file(folder / f"tradeoff.{form}", figure_bytes(picture, form))
    header, *rows = study.table()
    steps = [[str(number or ""), *row] for number, row in enumerate(rows)]
    return (
        "".join(f"{line.title}: {line.text}\n" for line in renewal(results[0]))
        + f"{table(['Step', *header], steps, left=[len(header)])}\n\n"
        f"Saved in {folder}: tradeoff.html, .png, .svg and .json, and each step's result.json\n"
        f"For one step's full report: twostage plot {folder / f'step-{len(results)}'}"
    )
