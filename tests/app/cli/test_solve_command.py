"""``twostage solve`` as a user meets it."""

import json
import os
import signal
import subprocess
import sys
import time
import warnings
from functools import partial

import pytest

from twostage import InputError, LayoutWarning, evaluate, load_result, solve
from twostage._core.kind import Kind

BRIEF = ("--runs", 4, "--workers", 1)


@pytest.fixture
def json_only(monkeypatch):
    """Skips the pictures, which take longer than these solves."""
    from twostage._api.save import save_json

    def save(result, folder):
        save_json(result, folder)
        return [folder / "result.json"]

    monkeypatch.setattr("twostage._app.cli.saver.save", save)


def test_a_solve_prints_and_saves_a_legal_layout(cli, tmp_path):
    flags = ["--max-aspect", 2, "--runs", 4, "--time-limit", 900, "--workers", 2]
    status, out, err = cli("solve", "o7", *flags)
    result = load_result("results/o7")
    assert status == 0
    assert evaluate("o7", result, max_aspect=2).legal
    assert f"Cost:        {result.cost:.7g}\n" in out
    assert "best cost" in err
    files = list((tmp_path / "results/o7").iterdir())
    assert {".json", ".png", ".svg", ".html"} <= {file.suffix for file in files}
    assert all(file.name in out for file in files)


@pytest.mark.usefixtures("json_only")
def test_json_is_all_that_is_printed_and_no_earlier_result_is_replaced(cli, tmp_path):
    printed = [cli("solve", "o7", "--json", "--seed", seed, *BRIEF).out for seed in (1, 2)]
    for out, name in zip(printed, ("o7", "o7-2"), strict=True):
        saved = (tmp_path / "results" / name / "result.json").read_text()
        assert json.loads(out) == json.loads(saved)


@pytest.mark.usefixtures("json_only")
def test_the_saving_against_a_baseline(cli, tmp_path, monkeypatch, hall_data, hall_layout):
    better = hall_layout.to_dict()
    better["layout"][1]["y"] = 5
    for name, data in {"hall": hall_data, "today": hall_layout.to_dict(), "plan": better}.items():
        (tmp_path / f"{name}.json").write_text(json.dumps(data))
    monkeypatch.setattr(Kind, "run", lambda *_: None)
    out = cli("solve", "hall.json", "--baseline", "today.json", "--start", "plan.json", *BRIEF).out
    assert "Saving:      240 (9.2%)" in out


@pytest.mark.usefixtures("json_only")
def test_no_layout_exits_1_and_says_why(cli, tmp_path):
    squares = [{"name": name, "width": 2, "height": 2} for name in "AB"]
    problem = {"floor": {"width": 3, "height": 3}, "departments": squares, "flows": [["A", "B", 1]]}
    (tmp_path / "tight.json").write_text(json.dumps(problem))
    status, out, _ = cli("solve", "tight.json", "--out", "out", *BRIEF)
    result = load_result("out")
    assert (status, result.layout) == (1, None)
    assert result.message
    assert result.message in out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["armor_buffa20"], "did you mean 'armour_buffa20'"),
        (["o7", "--time-limit", "-1"], "time_limit must be above zero, not -1"),
        (["o7", "--method", "two_stage"], "did you mean 'two-stage'"),
        (["o7", "--config", "quik"], "did you mean 'quick'"),
        (["o7", "--start", "lost.json"], "lost.json"),
        (["o7", "--out", __file__], "as the output folder"),
        (["o7", "--time"], "unrecognized arguments: --time"),
    ],
)
def test_bad_input_exits_2_and_leaves_nothing(cli, tmp_path, words, message):
    status, _, err = cli("solve", *words)
    assert status == 2
    assert message in err
    assert list(tmp_path.iterdir()) == []


def test_a_method_that_refuses_its_input_leaves_things_as_they_were(cli, tmp_path, monkeypatch):
    def refuse(*_):
        raise InputError("too large")

    monkeypatch.setattr(Kind, "run", refuse)
    (tmp_path / "result.json").write_text("earlier")
    assert cli("solve", "o7", *BRIEF).status == cli("solve", "o7", "--out", ".", *BRIEF).status == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.usefixtures("json_only")
def test_sigterm_is_like_ctrl_c(cli, monkeypatch):
    monkeypatch.setattr(Kind, "run", lambda *_: signal.raise_signal(signal.SIGTERM))
    before = signal.getsignal(signal.SIGTERM)
    status, out, _ = cli("solve", "o7", *BRIEF)
    assert status == 1
    assert "not_found (interrupted)" in out
    assert signal.getsignal(signal.SIGTERM) == before


@pytest.mark.skipif(sys.platform != "linux", reason="the stand-ins reach only a forked process")
@pytest.mark.parametrize("preload", [int, partial(os._exit, 1)], ids=["lives", "dies"])
def test_files_and_warnings_arrive_whether_the_writing_process_lives_or_dies(
    cli, monkeypatch, preload
):
    def save_pictures(result, folder):
        warnings.warn("layout.xlsx is open", LayoutWarning, stacklevel=1)
        return [folder / "layout.png"]

    monkeypatch.setattr(Kind, "run", lambda *_: None)
    monkeypatch.setattr("twostage._app.cli.saver.preload_pictures", preload)
    monkeypatch.setattr("twostage._app.cli.saver.save_pictures", save_pictures)
    _, out, err = cli("solve", "o7", "--workers", 2)
    assert "result.json, layout.png" in out
    assert err.count("warning: layout.xlsx is open") == 1


def test_runs_and_seed_give_one_result_on_any_number_of_workers():
    one, three = (solve("fo9", runs=6, seed=3, workers=workers) for workers in (1, 3))
    assert one.layout is not None
    assert one.layout == three.layout


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
@pytest.mark.parametrize(("name", "status"), [("SIGINT", 0), ("SIGKILL", -9)])
def test_a_stopped_solve_leaves_its_best_layout_to_continue_from(tmp_path, name, status):
    flags = ["--runs", "1000000", "--workers", "2", "--out", tmp_path]
    with subprocess.Popen(
        [sys.executable, "-m", "twostage", "solve", "o7", *flags],
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as command:
        while not (tmp_path / "result.json").exists() and command.poll() is None:
            time.sleep(0.05)
        os.killpg(command.pid, getattr(signal, name))  # its own group, as a terminal would
        _, err = command.communicate()
    assert command.returncode == status
    assert b"Traceback" not in err
    stopped = load_result(tmp_path)
    assert stopped.interrupted
    assert evaluate("o7", stopped).legal
    assert solve("o7", start=tmp_path / "result.json", runs=1, workers=1).cost <= stopped.cost
