"""``twostage list``."""

import argparse
import json

from twostage._app.cli.terminal import say, table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--sources", action="store_true", help="say where each problem comes from instead"
    )


def run(args: argparse.Namespace) -> int:
    from twostage._api.load import load
    from twostage._io import shipped
    from twostage._kinds import KINDS, kind_named

    problems = [(name, load(path)) for name, path in shipped.instances().items()]
    problems.sort(key=lambda entry: list(KINDS).index(entry[1].kind))
    if args.sources:
        say(table(["problem", "source"], [[n, p.source] for n, p in problems], 2))
        return 0
    best: dict[str, list[str]] = {}
    for (name, aspect), cost in _best_costs().items():
        best.setdefault(name, []).append(f"{cost:.7g}" + (f" ({aspect:g})" if aspect else ""))
    rows = [
        [name, problem.kind, problem.summary(), ", ".join(best.get(name, ()))]
        for name, problem in problems
    ]
    say(table(["problem", "kind", "size", "best known cost (at aspect limit)"], rows, 4))
    methods = [[kind, ", ".join(kind_named(kind).methods)] for kind in KINDS]
    say("\n" + table(["kind", "methods, the default first"], methods, 2))
    say("\nconfigs: " + ", ".join(sorted(path.stem for path in shipped.CONFIGS.glob("*.toml"))))
    return 0


def _best_costs() -> dict[tuple[str, float | None], float]:
    """By problem and aspect limit: the benchmarks' reference, or our own record if it is lower."""
    from twostage._io.shipped import DATA, references

    costs = {(row.instance, row.max_aspect): row.cost for row in references()}
    for path in (DATA / "records").glob("*.json"):
        record = json.loads(path.read_bytes())
        case = record["instance"], record["max_aspect"]
        costs[case] = min(costs.get(case, record["cost"]), record["cost"])
    return costs
