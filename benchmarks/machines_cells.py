"""The tables of docs/machines.md and docs/cells.md. All rows take about seven minutes.

python benchmarks/machines_cells.py                    # every row
python benchmarks/machines_cells.py das10 example2     # rows whose "problem:method" has a word
"""

import sys
from typing import NamedTuple

from tables import show

import twostage


class Row(NamedTuple):
    problem: str
    method: str
    seconds: float
    published: str


MACHINES = (
    Row("solimanpur_example1", "milp", 120, "80"),
    Row("solimanpur_example1", "branch-and-bound", 120, "80"),
    Row("solimanpur_example2", "milp", 120, "615.5 †"),
    Row("solimanpur_example2", "branch-and-bound", 120, "615.5 †"),
    Row("solimanpur_medium", "milp", 60, "1012 †"),
    Row("solimanpur_large", "milp", 60, "9187 †"),
)
CELLS = (
    Row("das6", "closed-loop", 120, "1601.5"),
    Row("das8", "closed-loop", 60, "6634.5"),
    Row("das10", "closed-loop", 60, "14635 †"),
    Row("das12", "closed-loop", 60, "39765 †"),
    Row("das6", "open-field", 120, "2556.0"),
    Row("das8", "open-field", 15, "8793.3 †"),
    Row("das10", "open-field", 60, "15629.3"),
    Row("das12", "open-field", 15, "36676.5 †"),
)
COLUMNS = ("Problem", "Method", "Published", "Cost", "Bound", "Status", "Found at", "Time")
MACHINE_MEASURES = {
    "Process layout": ("process_layout_cost", ".7g"),
    "Saving": ("saving", ".1%"),
}
CELL_MEASURES = {"Inside the cells": ("cost_inside_cells", ".1f")}


def measured(row: Row, measures: dict[str, tuple[str, str]]) -> list[str]:
    result = twostage.solve(row.problem, method=row.method, time_limit=row.seconds)
    found = next(t for t, cost in result.history if cost <= result.cost * (1 + 1e-9))
    return [
        f"`{row.problem}`",
        f"`{row.method}`",
        row.published,
        f"{result.cost:.1f}",
        "" if result.lower_bound is None else f"{result.lower_bound:.1f}",
        result.status,
        f"{found:.1f} s",
        f"{result.seconds:.1f} s",
        *(
            format(result.measures[key], spec) if key in result.measures else ""
            for key, spec in measures.values()
        ),
    ]


def main(words: list[str]) -> None:
    for table, measures in ((MACHINES, MACHINE_MEASURES), (CELLS, CELL_MEASURES)):
        rows = [r for r in table if any(w in f"{r.problem}:{r.method}" for w in words or [""])]
        if rows:
            show([*COLUMNS, *measures], (measured(row, measures) for row in rows))


if __name__ == "__main__":
    main(sys.argv[1:])
