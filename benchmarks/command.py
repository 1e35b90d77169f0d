"""The figures of docs/benchmarks.md that count the whole command, from the start of its process.

python benchmarks/command.py start             # the first legal layout, and a limit of 1 s
python benchmarks/command.py suite open 3      # a suite's gaps with this time limit
python benchmarks/command.py suite grid 30 1   # the same with one seed, not three
"""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import mean, median
from typing import NamedTuple

from tables import show

from twostage._app.bench.generate import shuffled_grid
from twostage._io.shipped import references

SEEDS = (1, 2, 3)


class Timed(NamedTuple):
    """The seconds until ``result.json`` first appears and until the command ends; and the cost."""

    first: float
    total: float
    cost: float


def timed(problem: object, limit: float, seed: int, *flags: object) -> Timed:
    with tempfile.TemporaryDirectory() as folder:
        words = ["solve", problem, "--time-limit", limit, "--seed", seed, "--out", folder, *flags]
        command, result = [sys.executable, "-m", "twostage", *words], Path(folder, "result.json")
        began = time.perf_counter()
        with subprocess.Popen(
            map(str, command), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        ) as process:
            while not result.exists() and process.poll() is None:
                time.sleep(0.01)
            first = time.perf_counter() - began
        total = time.perf_counter() - began
        if process.returncode:
            return Timed(float("inf"), total, float("inf"))
        return Timed(first, total, json.loads(result.read_bytes())["cost"])


def compile_kernels() -> None:
    for problem in ("armour_buffa20", "nug30", "fire_wall23"):
        timed(problem, 1, 0)


def start() -> None:
    def row(name: str, problem: object, limit: float) -> tuple[object, ...]:
        first, total, _ = map(median, zip(*(timed(problem, limit, s) for s in SEEDS), strict=True))
        return name, limit, f"{first:.2f}", f"{total:.2f}"

    def rows(grid: Path) -> Iterator[tuple[object, ...]]:
        yield row("`armour_buffa20`", "armour_buffa20", 1)
        yield row("`armour_buffa20`", "armour_buffa20", 3)
        yield row("`machine_shop59`", "machine_shop59", 3)
        yield row("`tho150`", "tho150", 5)
        yield row("A shuffled grid of 4,900 squares", grid, 20)

    with tempfile.TemporaryDirectory() as folder:
        grid = Path(folder, "grid.json")
        grid.write_text(json.dumps(shuffled_grid(70, 70, seed=1)[0].to_dict()))
        show(("Problem", "Limit (s)", "First legal layout (s)", "With all files (s)"), rows(grid))


def suite(name: str, limit: str, seeds: str = "3") -> None:
    gaps = []

    def rows() -> Iterator[tuple[object, ...]]:
        for case in (case for case in references() if case.suite == name):
            flags = ["--max-aspect", case.max_aspect] if case.max_aspect else []
            runs = [timed(case.instance, float(limit), s, *flags) for s in SEEDS[: int(seeds)]]
            _, total, cost = map(median, zip(*runs, strict=True))
            gaps.append(cost / case.cost - 1)
            aspect = f"{case.max_aspect:g}" if case.max_aspect else ""
            yield f"`{case.instance}`", aspect, f"{cost:.2f}", f"{gaps[-1]:+z.3%}", f"{total:.1f}"

    show(("Instance", "Aspect", "Ours", "Gap", "Seconds"), rows(), f"{name} in {limit} s")
    print(f"mean gap {mean(gaps):+z.3%}, largest {max(gaps):+z.3%}\n")


if __name__ == "__main__":
    sections = {section.__name__: section for section in (start, suite)}
    if len(sys.argv) < 2 or sys.argv[1] not in sections:
        sys.exit(__doc__)
    compile_kernels()
    sections[sys.argv[1]](*sys.argv[2:])
