"""Solving a benchmark case once, and what is measured of it."""

import csv
import io
import math
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import psutil

from twostage._api.solve import solve
from twostage._app.bench.generate import sparse_plant
from twostage._app.bench.rival import scipy_cost
from twostage._app.bench.suites import Case
from twostage._core.result import Result
from twostage._io.files import json_text, write_file
from twostage._runtime.background import repeating


@dataclass(frozen=True)
class Trial:
    """One solve of a case. `megabytes` is the peak for this process and its workers together.

    `scipy_cost` is what SciPy's `quadratic_assignment` reached in the same time, if it was run.
    """

    case: Case
    result: Result
    megabytes: float
    scipy_cost: float | None = None

    @property
    def gap(self) -> float | None:
        """The share by which the cost is above the reference; infinite without a layout."""
        return self.case.reference and self.result.cost / self.case.reference - 1

    @property
    def first_seconds(self) -> float:
        """The time to the first legal layout."""
        return self.result.history[0][0] if self.result.history else math.inf


def run_trial(
    case: Case, seed: int, settings: Mapping[str, Any], executor: Executor | None = None
) -> Trial:
    """Solve a case for its own time, unless `settings` give a time limit or a number of runs."""
    own = {"seed": seed, "max_aspect": case.max_aspect}
    if "runs" not in settings:
        own["time_limit"] = case.seconds
    samples = [_megabytes()]
    with repeating(lambda: samples.append(_megabytes()), 0.5):
        result = solve(case.problem, executor=executor, **{**own, **settings})
    return Trial(case, result, max(samples))


def beside_scipy(trial: Trial, workers: int | None) -> Trial:
    """The trial with SciPy's cost, if its problem is a quadratic assignment."""
    case, result = trial.case, trial.result
    return replace(trial, scipy_cost=scipy_cost(case.problem, result.seconds, result.seed, workers))


def rehearse(settings: Mapping[str, Any]) -> None:
    """Solve a small problem here, so that the first trial does not pay for the imports."""
    brief = {"time_limit": 5, "runs": 1, "workers": 1}
    if solve(sparse_plant(4, 0.8), **{**settings, **brief}).interrupted:
        raise KeyboardInterrupt


def _megabytes() -> float:
    """Memory in use, with each shared page counted once where the system can tell."""
    total, parent = 0, psutil.Process()
    for process in (parent, *parent.children(recursive=True)):
        with suppress(psutil.Error):
            memory = process.memory_full_info() if psutil.LINUX else process.memory_info()
            total += getattr(memory, "pss", memory.rss)
    return total / 1e6


def save_latest(trials: Sequence[Trial], folder: Path) -> None:
    """Write the last trial's result file, and ``bench.csv`` with a row for every trial."""
    write_file(folder / _result_path(trials[-1]), json_text(trials[-1].result.to_dict()))
    rows = [_row(trial) for trial in trials]
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    write_file(folder / "bench.csv", text.getvalue())


def _result_path(trial: Trial) -> str:
    return f"{trial.case.suite}/{trial.case.label}-seed{trial.result.seed}/result.json"


def _row(trial: Trial) -> dict[str, Any]:
    case, result = trial.case, trial.result
    row = {
        "suite": case.suite,
        "instance": case.instance,
        "max_aspect": case.max_aspect,
        "seed": result.seed,
        "status": result.status,
        "cost": result.cost,
        "reference": case.reference,
        "gap": trial.gap,
        "scipy_cost": trial.scipy_cost,
        "seconds": round(result.seconds, 3),
        "first_seconds": round(trial.first_seconds, 3),
        "runs": result.runs,
        "megabytes": round(trial.megabytes),
        "result": _result_path(trial),
    }
    return {key: None if value == math.inf else value for key, value in row.items()}
