"""Sweeps: their experiments, their table, resuming, and the plots."""

import csv
import importlib
import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import twostage
from twostage import InputError
from twostage._app.sweep import study
from twostage._app.sweep.experiment import read_experiment
from twostage._app.sweep.statistics import groups, growing_samples, quartiles
from twostage._io.shipped import CONFIGS

TRIO = {
    "floor": {"width": 4, "height": 3},
    "departments": [{"name": name, "area": 3} for name in "abc"],
    "flows": [["a", "b", 2], ["b", "c", 1]],
}
SWEEP = {"problem": TRIO, "vary": {"first": ["ar", "se"], "seed": {"from": 1, "to": 2}}}


@pytest.fixture
def solved(monkeypatch):
    """The varied values of each row that is solved from now on; no plots are drawn."""
    cases, solve_case = [], study.solve_case
    monkeypatch.setattr(study, "solve_case", lambda c: cases.append(c.values) or solve_case(c))
    monkeypatch.setattr(study, "_save_plots", lambda rows, folder: None)
    return cases


def test_each_row_is_the_solve_that_it_names():
    with ThreadPoolExecutor(1) as executor:
        rows = twostage.sweep(SWEEP, executor=executor)
    assert [(r["first"], r["seed"]) for r in rows] == [("ar", 1), ("ar", 2), ("se", 1), ("se", 2)]
    alone = twostage.solve(TRIO, method="two-stage", first="se", seed=2, runs=1, workers=1)
    assert (rows[3]["cost"], rows[3]["k_used"]) == (alone.cost, alone.circles.parameters["k"])
    assert rows[3]["alpha_used"] is None


def test_the_command_writes_a_table_and_plots(cli):
    Path("study").mkdir()
    Path("study/trio.json").write_text(json.dumps(TRIO))
    Path("study/mine.toml").write_text(
        'problem = "trio.json"\n[vary]\nmax_aspect = [3, 5]\nk = [1000, 3000]\n'
    )
    printed = cli("sweep", "study/mine.toml", "--workers", 1)
    assert printed.status == 0 and "max_aspect 5" in printed.out
    folder = Path("results/sweep-mine")
    rows = list(csv.DictReader((folder / "sweep.csv").read_text().splitlines()))
    assert [float(row["k_used"]) for row in rows] == [1000, 3000, 1000, 3000]
    assert {path.stem for path in folder.glob("*.png")} == {"parameters", "quartiles", "settings"}


def test_a_cluster_gives_the_local_rows(cli, solved):
    distributed = pytest.importorskip("distributed")
    Path("small.toml").write_text('problem = "fo7"\n[vary]\nseed = [1, 2]\n')
    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as dask:
        cli("sweep", "small.toml", "--out", "far", "--scheduler", dask.scheduler_address)
    far = twostage.sweep("small.toml", out="far", workers=1)
    assert not solved  # in this process
    near = twostage.sweep("small.toml", workers=1)
    assert [row | {"seconds": 0} for row in far] == [row | {"seconds": 0} for row in near]


def test_an_interrupted_sweep_resumes(solved, tmp_path, monkeypatch):
    def stop_at_the_third(case, solve_case=study.solve_case):
        if len(solved) == 2:
            raise KeyboardInterrupt
        return solve_case(case)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(study, "solve_case", stop_at_the_third)
        twostage.sweep(SWEEP, out=tmp_path, workers=1)
    with open(tmp_path / "sweep.csv", "a") as file:
        file.write("se,1,feasible,4.")  # cut off by a crash
    rows = twostage.sweep(SWEEP, out=tmp_path, workers=1)
    assert len(solved) == len(rows) == 4
    assert twostage.sweep(SWEEP, out=tmp_path, workers=1) == rows and len(solved) == 4
    longer = SWEEP | {"vary": {"first": ["ar", "se"], "seed": [1, 2, 3]}}
    assert len(twostage.sweep(longer, out=tmp_path, workers=1)) == len(solved) == 6


@pytest.mark.parametrize(
    "change", [{"settings": {"max_aspect": 2}}, {"vary": {"k": [1]}}, {"problem": "o7"}]
)
@pytest.mark.parametrize("ending", [b"\r\n", b""])
def test_the_table_of_another_sweep_is_kept(solved, tmp_path, change, ending):
    single, table = {"problem": TRIO, "vary": {"seed": [1]}}, tmp_path / "sweep.csv"
    twostage.sweep(single, out=tmp_path, workers=1)
    table.write_bytes(before := table.read_bytes().rstrip() + ending)
    with pytest.raises(InputError, match="another folder"):
        twostage.sweep(single | change, out=tmp_path, workers=1)
    assert table.read_bytes() == before


@pytest.mark.parametrize("cell", ["", "n/a", "inf"])
def test_an_edited_cost_is_refused(solved, tmp_path, cell):
    single, table = {"problem": TRIO, "vary": {"seed": [1]}}, tmp_path / "sweep.csv"
    (row,) = twostage.sweep(single, out=tmp_path, workers=1)
    table.write_text(table.read_text().replace(str(row["cost"]), cell, 1))
    with pytest.raises(InputError, match="row 2: cost must be a number"):
        twostage.sweep(single, out=tmp_path, workers=1)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"vary": {"alfa": [1]}}, "did you mean 'alpha'"),
        ({"vary": {}}, "names no setting"),
        ({"vary": {"k": 5}}, "k must be a list"),
        ({"vary": {"k": []}}, "k must be a list of values"),
        ({"vary": {"k": [1, -1]}}, "k must be above zero"),
        ({"vary": {"k": [1, 1.0]}}, "repeats"),
        ({"vary": {"k": {"from": 1, "to": 2.5}}}, "lacks 'count'"),
        ({"vary": {"k": {"from": 2, "to": 1, "count": 2}}}, "to must be at least 2"),
        ({"vary": {key: {"from": 1, "to": 1000} for key in ("k", "seed")}}, "1,000,000 rows"),
        ({"settings": {"seed": 1}}, "seed is both fixed and varied"),
        ({"problem": None}, "lacks 'problem'"),
        ({"problem": 7}, "problem must be"),
    ],
)
def test_a_bad_sweep_is_refused_before_any_solve(change, words):
    with pytest.raises(InputError, match=words):
        twostage.sweep(SWEEP | change)


def test_ranges():
    vary = {"k": {"from": 10, "to": 1000, "count": 3, "log": True}}
    assert [c.values["k"] for c in read_experiment(SWEEP | {"vary": vary}).cases] == [10, 100, 1000]


def test_the_shipped_sweeps_have_the_sizes_of_the_thesis():
    sizes = {
        path.stem: len(read_experiment(path.stem).cases) for path in CONFIGS.glob("sweeps/*.toml")
    }
    assert sizes.items() >= {"grid": 231, "samples": 50, "armour_buffa": 7, "tam": 7}.items()


def test_quartiles_leave_out_failures_and_samples_grow():
    rows = [{"seed": n, "first": "ar", "cost": n if n % 2 else None} for n in range(10)]
    assert list(groups(rows)) == ["first ar"]
    assert quartiles(rows) == [1, 3, 5, 7, 9]
    assert growing_samples(rows) == [rows[:size] for size in (2, 4, 6, 8, 10)]


def test_a_plot_without_data_is_refused():
    with pytest.raises(InputError, match="nothing for the plot 'settings'"):
        twostage.plot_sweep([], "settings")


@pytest.mark.filterwarnings("ignore:run 1 is lost")
def test_a_plug_in_that_was_edited_is_not_run_in_its_old_version(monkeypatch, tmp_path):
    source = "def term(D, c, t, alpha, k):\n    return c * D + k * t / D\n"
    (tmp_path / "plug_in.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    module = importlib.import_module("plug_in")

    def rows():
        vary = {"seed": [1, 2]}
        return twostage.sweep(
            {"problem": "o7", "settings": {"first": module.term}, "vary": vary}, workers=2
        )

    for _ in range(2):  # the second time nothing is left to import, so the workers would be kept
        assert all(row["runs_done"] for row in rows())
    (tmp_path / "plug_in.py").write_text(source.replace("return", "raise MemoryError  #"))
    importlib.reload(module)
    assert not any(row["runs_done"] for row in rows())
