"""The figures of docs/benchmarks.md that ``twostage bench`` does not print.

python benchmarks/search.py speed          # moves a second, and the gain from a second worker
python benchmarks/search.py parts          # auto with each part switched off: five minutes
python benchmarks/search.py tree           # what the tree with aisles adds in halls: four minutes
python benchmarks/search.py plot DIR       # gap against time, from `twostage bench --out DIR`
python benchmarks/search.py records DIR    # keep the layouts that beat their references
"""

import csv
import json
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import numpy as np
from tables import show

import twostage
from twostage._app.bench.generate import shuffled_grid
from twostage._block.model.instance import Instance
from twostage._block.search.hall.annealing import HallAnnealing
from twostage._block.search.hall.start import first_aisles
from twostage._block.search.hall.state import Sketch
from twostage._block.search.hopping.hops import basin_hopping
from twostage._block.search.mosaic.annealing import anneal_mosaic
from twostage._block.search.slicing.annealing import anneal_slicing
from twostage._core.settings.search import STAGES
from twostage._draw.figures import figure_bytes, new_figure
from twostage._io.files import json_text, write_file
from twostage._io.shipped import DATA, references

SEEDS = (1, 2, 3)


def speed() -> None:
    instance, rng = Instance.of(twostage.load("armour_buffa20")), np.random.default_rng(0)
    boxes = instance.boxes_at(rng.random((20, 2)) * instance.floor)
    tiled = anneal_slicing(instance, boxes, rng, 1e6, (0.3, 0.06))
    searches = {
        "Slicing moves": (1e6, lambda n: anneal_slicing(instance, boxes, rng, n, (0.3, 0.06))),
        "Mosaic moves": (1e5, lambda n: anneal_mosaic(instance, tiled, None, rng, n, (0.12, 0.03))),
        "Hops": (4e3, lambda n: basin_hopping(instance, boxes, rng, n, (1.0, 0.006), (8.0, 700.0))),
    }
    hall = Instance.of(twostage.load("fire_wall23"))
    boxes_in_hall = hall.boxes_at(rng.random((hall.movable, 2)) * hall.floor)
    sketch = Sketch(boxes_in_hall, None, [first_aisles(hall, boxes_in_hall, rng)])
    searches["Hall moves"] = 5e5, lambda n: HallAnnealing(hall, sketch, rng).cool(n, 1.0)
    rows = []
    for name, (count, search) in searches.items():
        ends = []
        for _ in range(8):  # the first may load the kernel
            search(count)
            ends.append(time.perf_counter())
        rows.append((f"{name} a second", f"{count / np.median(np.diff(ends)):,.0f}"))
    twostage.solve("armour_buffa20", runs=2, workers=1)
    one, two = (twostage.solve("armour_buffa20", runs=64, workers=w).seconds for w in (1, 2))
    rows.append(("The same 64 runs: time on one worker over time on two", f"{one / two:.2f}"))
    show(("On `armour_buffa20`, or for halls `fire_wall23`", "Measured"), rows)


def parts() -> None:
    best = {row.instance: row.cost for row in references() if row.suite == "open"}
    cases = [(twostage.load(name), best[name]) for name in ("armour_buffa20_1963", "sc30", "ba12")]
    cases.append(shuffled_grid(20, 20, uneven=True, seed=1))
    twostage.solve("o7", runs=2, workers=1)

    def gap(problem: twostage.Problem, reference: float, without: str) -> str:
        costs = [twostage.solve(problem, time_limit=3, seed=s, without=without).cost for s in SEEDS]
        return f"{median(costs) / reference - 1:+z.2%}".replace("+inf%", "none")

    rows = [(f"`{part}`", *(gap(*case, part) for case in cases)) for part in ("none", *STAGES)]
    show(("`--without`", *(f"`{problem.name}`" for problem, _ in cases)), rows)


def tree() -> None:
    """Two open floors with a grid of columns and a blocked corner, and two real halls."""
    problems = [twostage.load(name) for name in ("tam30_hall", "three_bays35")]
    for problem in map(twostage.load, ("armour_buffa20_aisles", "sc30_aisles")):
        width, height = problem.floor.width, problem.floor.height
        places = [(width * i / 4, height * j / 3) for i in (1, 2, 3) for j in (1, 2)]
        zones = [twostage.Zone(x, y, width / 100, width / 100, type="column") for x, y in places]
        problems.append(
            problem.replace(blocked=[*zones, twostage.Zone(0, 0, width / 8, height / 8)])
        )

    def cost(problem: twostage.Problem, without: str) -> float:
        return median(twostage.solve(problem, seed=s, without=without).cost for s in SEEDS)

    rows = ((f"`{p.name}`", f"{cost(p, 'slicing') / cost(p, 'none') - 1:+.1%}") for p in problems)
    show(("Instance", "Cost without the tree"), rows)


def trials(folder: str) -> Iterator[tuple[dict[str, str], twostage.Result]]:
    with open(Path(folder, "bench.csv"), encoding="utf-8") as file:
        for row in csv.DictReader(file):
            if row["reference"] and row["cost"]:
                yield row, twostage.load_result(Path(folder, row["result"]))


def plot(folder: str) -> None:
    times, curves = np.geomspace(0.1, 30, 200), {}
    for row, result in trials(folder):
        if row["suite"] == "open":
            seconds, costs = np.array(result.history).T
            so_far = np.append(np.inf, costs)[np.searchsorted(seconds, times)]
            gaps = 100 * (so_far / float(row["reference"]) - 1)
            curves.setdefault((row["instance"], row["max_aspect"]), []).append(gaps)
    medians = np.array([np.median(seeds, axis=0) for seeds in curves.values()])
    figure = new_figure(6.4, 3.8, layout="constrained")
    ax = figure.add_subplot()
    lines = ax.plot(times, medians.T, color="0.7", linewidth=0.8)
    lines[0].set_label("each instance, median of its seeds")
    ax.plot(times, medians.mean(axis=0), color="#1f5fa8", linewidth=2.2, label="their mean")
    ax.axhline(0, color="black", linewidth=0.6)
    ax.set(xscale="log", xlim=(0.1, 30), ylim=(-2.5, 8), xlabel="seconds on two cores")
    ax.set_xticks([0.1, 0.3, 1, 3, 10, 30], ["0.1", "0.3", "1", "3", "10", "30"])
    ax.set_ylabel("gap to the best known cost (%)")
    ax.legend(frameon=False)
    write_file(DATA.parent / "docs/images/gap.png", figure_bytes(figure, "png"))


def records(folder: str) -> None:
    """Only gains of over 0.01%, well beyond the references' rounding and our tolerances."""
    for row, result in trials(folder):
        name = row["instance"] + (f"-aspect{float(a):g}" if (a := row["max_aspect"]) else "")
        path = DATA / "records" / f"{name}.json"
        to_beat = float(row["reference"]) * (1 - 1e-4)
        if path.exists():
            to_beat = json.loads(path.read_bytes())["cost"]
        if result.layout and result.cost < to_beat:
            about = {"instance": row["instance"], "max_aspect": float(a) if a else None}
            found = {"cost": result.cost, "seed": result.seed, "seconds": round(result.seconds)}
            write_file(path, json_text({"format": 1, **about, **found, **result.layout.to_dict()}))


if __name__ == "__main__":
    sections = {section.__name__: section for section in (speed, parts, tree, plot, records)}
    if len(sys.argv) < 2 or sys.argv[1] not in sections:
        sys.exit(__doc__)
    sections[sys.argv[1]](*sys.argv[2:])
