"""`sweep`: wiring from an experiment to its table and pictures."""

import sys
from collections.abc import Mapping
from concurrent.futures import Executor
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

from tqdm import tqdm

from twostage._app.sweep.experiment import Case, Experiment, read_experiment
from twostage._app.sweep.table import Row, SweepTable
from twostage._core.settings import Settings
from twostage._io.files import PathLike, output_folder, write_file
from twostage._runtime.job import log
from twostage._runtime.runner import Runner
from twostage._runtime.tasks import run_tasks
from twostage._runtime.workers import dismiss_workers

TABLE = "sweep.csv"


def sweep(
    experiment: PathLike | Mapping[str, Any],
    *,
    out: PathLike | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool = False,
) -> list[dict[str, Any]]:
    """Solve once for each combination of settings, and return a row for each.

    A row holds the varied settings, then ``status``, ``cost``, ``alpha_used``, ``k_used``,
    ``worst_aspect``, ``runs_done``, ``seconds`` and ``id``. ``pandas.DataFrame`` takes the list.

    Parameters
    ----------
    experiment
        A TOML file, the name of a shipped one, or a mapping with the same keys: ``problem``,
        ``settings`` and ``vary``.
    out
        A folder for ``sweep.csv`` and the plots. Rows that it holds are not solved again.
    workers, executor, progress
        As for `solve`. Each row is solved in one process.
    """
    checked, workers = read_experiment(experiment), Settings(workers=workers).workers
    folder = None if out is None else output_folder(out, checked.name)
    return run_experiment(checked, folder, workers=workers, executor=executor, progress=progress)


def run_experiment(
    experiment: Experiment,
    folder: Path | None,
    *,
    workers: int | None,
    executor: Executor | None,
    progress: bool,
) -> list[Row]:
    """Solve the rows that the folder lacks, and draw the plots."""
    table = SweepTable(experiment, folder and folder / TABLE)
    waiting = [case for case in experiment.cases if case.key not in table.finished]
    if done := len(table.finished):
        log.info("Resuming: %d of %d rows are done.", done, len(experiment.cases))
    if any(callable(case.request.settings.first) for case in waiting):
        dismiss_workers()  # a worker may hold an older version of the function's module
    tasks = (partial(solve_case, case) for case in waiting)
    bar = tqdm(
        total=len(experiment.cases),
        initial=done,
        unit="row",
        disable=not progress,
        mininterval=0.2 if sys.stderr.isatty() else 5,
    )
    with bar, closing(run_tasks(tasks, workers=workers, executor=executor)) as outcomes:
        for _, row in outcomes:
            if row is not None:
                table.add(row)
                bar.update()
    table.rewrite()
    if folder:
        _save_plots(table.rows(), folder)
    return table.rows()


def solve_case(case: Case) -> Row:
    result = Runner(case.request).run()
    if result.interrupted:  # a row cut short would pass for a finished one
        raise KeyboardInterrupt
    used = result.circles.parameters if result.circles else {}
    aspects = [max(p.width / p.height, p.height / p.width) for p in result.layout or ()]
    return case.values | {
        "status": str(result.status),
        "cost": None if result.layout is None else result.cost,
        "alpha_used": used.get("alpha"),
        "k_used": used.get("k"),
        "worst_aspect": round(max(aspects), 4) if aspects else None,
        "runs_done": result.runs,
        "seconds": round(result.seconds, 3),
        "id": case.key,
    }


def _save_plots(rows: list[Row], folder: Path) -> None:
    from twostage._app.sweep.plots import fitting_plots, plot_sweep
    from twostage._draw.figures import figure_bytes  # workers need no Matplotlib

    for kind in fitting_plots(rows):
        figure = plot_sweep(rows, kind)
        for form in ("png", "svg"):
            write_file(folder / f"{kind}.{form}", figure_bytes(figure, form))
