"""Print the tables of docs/reproduction.md. It takes about 10 minutes on two cores."""

import argparse
import csv
import math
import time
from collections.abc import Iterable, Mapping
from itertools import product
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
from tables import show

import twostage
from twostage._block.cone import overlap

# Jankovits (2007). Its own Armour-Buffa costs count each pair once, and are doubled when shown.
TABLE_2 = {
    20: (2902.1, 3074.8, 3181.1, 3266.0, 3642.9),
    30: (2902.1, 3101.7, 3181.1, 3318.9, 3642.9),
    40: (2902.1, 3119.3, 3237.0, 3351.5, 3642.9),
    50: (2847.7, 3096.4, 3181.1, 3323.2, 3642.9),
    231: (2811.0, 3084.7, 3208.1, 3321.1, 4100.4),
}
TABLE_4 = {8: 3014.2, 7: 2979.3, 6: 2708.0, 5: 3009.0, 4: 2960.5, 3: math.inf, 2: math.inf}
TABLE_6 = {10: 24098, 9: 23924, 8: 23420, 7: 23974, 6: 23770, 5: 24916, 4: 25000}
TABLE_7 = {10: 24017, 9: 24477, 8: 23994, 7: 24200}

FIRST = ("ibimodel", "modcoar", "coar", "ar", "se", "discon", "nlt", "ellipse")
SECOND = ("sdp", "bpl", "nlt")
OPTIMIZERS = ("l-bfgs-b", "slsqp", "trust-constr")
QUARTILES = ("Min", "1st quartile", "Median", "3rd quartile", "Max")
HEADER = ("Aspect limit", "Thesis", "`two-stage`", "`auto`")
AUTO_SECONDS = 3


def shown(cost: float) -> str:
    return f"{cost:.0f}" if math.isfinite(cost) else "none"


def costs(rows: Iterable[Mapping[str, Any]]) -> list[float]:
    return [row["cost"] for row in rows if row["cost"] is not None]


def sampling(workers: int | None) -> None:
    """Tables 2 and 3."""
    grid, samples = (twostage.sweep(name, workers=workers) for name in ("grid", "samples"))
    sets = {size: costs(samples[:size] if size < len(grid) else grid) for size in TABLE_2}
    ours = {size: np.percentile(found, range(0, 101, 25)) for size, found in sets.items()}
    thesis = {size: 2 * np.array(figures) for size, figures in TABLE_2.items()}
    show(
        ["Samples", "Legal", *QUARTILES],
        (
            [size, len(sets[size]), *map("{:.0f} / {:.0f}".format, thesis[size], ours[size])]
            for size in sets
        ),
        title="Table 2: thesis / two-stage",
    )
    gaps = [{size: t[size] / t[len(grid)] - 1 for size in sets} for t in (thesis, ours)]
    show(
        ["Samples", *QUARTILES],
        (
            [size, *map("{:+.1%} / {:+.1%}".format, gaps[0][size], gaps[1][size])]
            for size in list(sets)[:-1]
        ),
        title="Table 3: thesis / two-stage",
    )


class Solves:
    """The cells of tables 4, 6 and 7."""

    def __init__(self, args: argparse.Namespace) -> None:
        self.workers, self.pace = args.workers, args.pace
        self.benched: dict[tuple[str, float], str] = {}
        if args.bench:
            with open(args.bench / "bench.csv", encoding="utf-8", newline="") as file:
                for row in csv.DictReader(file):
                    key = row["instance"], float(row["max_aspect"] or 0)
                    self.benched.setdefault(key, shown(float(row["cost"] or "inf")))

    def two_stage(self, problem: Any, aspect: int, seconds: int, **settings: Any) -> str:
        return self._solved(problem, seconds, max_aspect=aspect, method="two-stage", **settings)

    def auto(self, name: str, aspect: int) -> str:
        benched = self.benched.get((name, aspect))
        return benched or self._solved(name, AUTO_SECONDS, max_aspect=aspect)

    def _solved(self, problem: Any, seconds: int, **settings: Any) -> str:
        runs = self.pace and self.pace * seconds
        settings |= {"runs": runs} if runs else {"time_limit": seconds}
        result = twostage.solve(problem, seed=1, workers=self.workers, **settings)
        return f"{shown(result.cost)} ({f'{runs} runs' if runs else f'{seconds} s'})"


def best_layouts(solves: Solves) -> None:
    """Tables 4 and 6."""
    name, seconds = "armour_buffa20", {b: 60 if b in (8, 5, 4) else 8 for b in TABLE_4}
    show(
        HEADER,
        (
            [b, shown(2 * cost), solves.two_stage(name, b, seconds[b]), solves.auto(name, b)]
            for b, cost in TABLE_4.items()
        ),
        title="Table 4",
    )
    show(
        HEADER,
        (
            [b, cost, solves.two_stage("tam30", b, 4), solves.auto("tam30", b)]
            for b, cost in TABLE_6.items()
        ),
        title="Table 6",
    )


def occupied(solves: Solves) -> None:
    """Table 7, and both treatments of occupied areas with each department 2% smaller."""
    name, treatments = "tam30_occupied", ("circles", "ignore")
    plant = twostage.load(name).to_dict()
    plant["departments"] = [d | {"area": 0.98 * d["area"]} for d in plant["departments"]]
    show(
        [*HEADER, *(f"98%, `{how}`" for how in treatments)],
        (
            [
                *(b, cost, solves.two_stage(name, b, 5), solves.auto(name, b)),
                *(solves.two_stage(plant, b, 4, occupied=how) for how in treatments),
            ]
            for b, cost in TABLE_7.items()
        ),
        title="Table 7",
    )


def stages(workers: int | None, runs: int = 8) -> None:
    """Each first stage with each second stage, without repair or screening."""
    settings = {"max_aspect": 8, "repair": False}
    vary = {"first": FIRST, "second": SECOND, "seed": {"from": 1, "to": runs}}
    experiment = {"problem": "armour_buffa20", "settings": settings, "vary": vary}
    found: dict[tuple[str, str], list[float]] = {pair: [] for pair in product(FIRST, SECOND)}
    for row in twostage.sweep(experiment, workers=workers):
        found[row["first"], row["second"]] += costs([row])
    cells = {pair: f"{shown(min(c, default=math.inf))} ({len(c)})" for pair, c in found.items()}
    show(
        ["First stage", *(f"`{second}`" for second in SECOND)],
        ([f"`{first}`", *(cells[first, second] for second in SECOND)] for first in FIRST),
        title=f"The best of {runs} runs (and the number that were legal)",
    )


def optimizers(runs: int = 8) -> None:
    """Each first stage with each optimizer, then `sdp` without repair, in this process."""
    problem = twostage.load("armour_buffa20").replace(max_aspect=8)
    twostage.first_stage(problem)  # loads the libraries

    def cell(first: str, optimizer: str) -> str:
        began = time.process_time()
        samples = [
            twostage.first_stage(problem, first=first, optimizer=optimizer, seed=seed)
            for seed in range(1, runs + 1)
        ]
        seconds = (time.process_time() - began) / runs
        results = (twostage.second_stage(problem, circles, repair=False) for circles in samples)
        legal = [result.cost for result in results if result.layout]
        return f"{shown(min(legal, default=math.inf))} ({len(legal)}), {seconds:.2f} s"

    show(
        ["First stage", *(f"`{optimizer}`" for optimizer in OPTIMIZERS)],
        ([f"`{first}`", *(cell(first, optimizer) for optimizer in OPTIMIZERS)] for first in FIRST),
        title=f"The best of {runs} runs (the number that were legal), and a first stage's time",
    )


def restarts(runs: int = 60) -> None:
    """What a restart from each first stage's own circles gains, in this process."""
    problem = twostage.load("armour_buffa20")

    def row(first: str) -> list[object]:
        settings = {"first": first} | ({"alpha": 1} if first == "ibimodel" else {})
        found, gains = [], []
        for seed in range(runs):
            found.append(circles := twostage.first_stage(problem, seed=seed, **settings))
            again = twostage.first_stage(problem, seed=seed, start=circles, **settings)
            gains.append((circles.objective - again.objective) / abs(circles.objective))
        return [
            f"`{first}`",
            sum(circles.converged for circles in found),
            f"{np.median([circles.iterations for circles in found]):.0f}",
            sum(gain > 1e-3 for gain in gains),
            f"{max(gains):z.3%}",
        ]

    header = ["First stage", "Converged", "Median iterations", "Gains over 0.1%", "Largest gain"]
    show(header, map(row, FIRST), title=f"Restarts, of {runs} runs")


def caps(runs: int = 20) -> None:
    """NLT's third stage with its iteration caps, and with higher ones."""
    descend, factor, capped = overlap.descend, 1, []

    def with_higher_cap(*arguments: Any, iterations: int, **keywords: Any) -> Any:
        found = descend(*arguments, iterations=factor * iterations, **keywords)
        capped.append(found.iterations >= factor * iterations)
        return found

    rows = []
    for (name, aspect), factor in product((("armour_buffa20", 8), ("tam30", 5)), (1, 4)):
        problem = twostage.load(name).replace(max_aspect=aspect)
        circles = [twostage.first_stage(problem, first="nlt", seed=n + 1) for n in range(runs)]
        capped.clear()
        began = time.process_time()
        with patch.object(overlap, "descend", with_higher_cap):
            results = [
                twostage.second_stage(problem, c, second="nlt", repair=False) for c in circles
            ]
        seconds = f"{(time.process_time() - began) / runs:.2f} s"
        legal = [result.cost for result in results if result.layout]
        figures = f"{np.mean(capped):.0%}", len(legal), shown(np.median(legal)), seconds
        rows.append([f"`{name}`", f"× {factor}", *figures])
    header = ["Problem", "Caps", "Solves at the cap", "Legal", "Median cost", "Time"]
    show(header, rows, title="NLT's iteration caps")


def main() -> None:
    parts = ("sampling", "best", "occupied", "stages", "optimizers", "restarts", "caps")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--bench", type=Path, metavar="DIR", help="take auto's costs from `bench thesis --out DIR`"
    )
    parser.add_argument("--only", choices=parts, help="print only these tables")
    parser.add_argument(
        "--pace",
        type=int,
        metavar="N",
        help="make N runs in place of each second, for figures that repeat",
    )
    parser.add_argument("--workers", type=int)
    args, began = parser.parse_args(), time.time()
    solves = Solves(args)
    if args.only in (None, "sampling"):
        sampling(args.workers)
    if args.only in (None, "best"):
        best_layouts(solves)
    if args.only in (None, "occupied"):
        occupied(solves)
    if args.only in (None, "stages"):
        stages(args.workers)
    if args.only in (None, "optimizers"):
        optimizers()
    if args.only in (None, "restarts"):
        restarts()
    if args.only in (None, "caps"):
        caps()
    print(f"Measured in {time.time() - began:.0f} s.")


if __name__ == "__main__":
    main()
