"""Help, the list command, and printing."""

import dataclasses
import subprocess
import sys
from importlib import metadata

import pytest

import twostage
from twostage import Layout, Placement, Result
from twostage._app.cli import COMMANDS
from twostage._app.cli.setting_flags import flag_value
from twostage._app.cli.summary import summary
from twostage._app.cli.terminal import table
from twostage._core.result import Scored
from twostage._core.settings import Settings

EVERY_HELP = """
import sys
from twostage._app.cli import COMMANDS, main

for words in [[], *([name] for name in COMMANDS)]:
    try:
        main([*words, "--help"])
    except SystemExit as stop:
        assert stop.code == 0
print(sorted({"numpy", "scipy", "numba", "cvxpy", "matplotlib", "openpyxl"} & set(sys.modules)))
"""


def test_help_needs_no_heavy_import():
    out = subprocess.check_output([sys.executable, "-c", EVERY_HELP], encoding="utf-8")
    assert all(f"usage: twostage {name} " in out for name in COMMANDS)
    assert out.endswith("\n[]\n")


def test_solve_shows_the_usual_flags_and_all_on_request(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    short, whole = cli("solve", "--help").out, cli("solve", "--help-all").out
    assert len(short.splitlines()) <= 60
    assert "--time-limit S" in short and "--help-all" in short and "--epsilon" not in short
    flags = ["--" + field.name.replace("_", "-") for field in dataclasses.fields(Settings)]
    assert [flag for flag in flags if f"  {flag}" not in whole] == []


def test_the_version_is_the_installed_one(cli):
    assert twostage.__version__ == metadata.version("twostage")
    assert cli("--version") == (0, f"twostage {twostage.__version__}\n", "")


def test_list_shows_problems_methods_and_configs(cli):
    status, out, _ = cli("list")
    assert status == 0
    for words in ("20 departments, 100% full", "4799.197 (5)", "two-stage", "closed-loop", "quick"):
        assert words in out
    assert "Armour" in cli("list", "--sources").out


@pytest.mark.parametrize(
    ("text", "value"), [("3", 3), ("1e-2", 0.01), ("1, 2.5", [1, 2.5]), ("false", False)]
)
def test_flag_values(text, value):
    assert flag_value(text) == value


def test_tables_align_wide_letters_and_spell_out_control_characters():
    lines = table(["name", "x"], [["倉庫", "10"], ["\x1b", "2"]]).splitlines()
    assert lines == ["name   x", "倉庫  10", "\\x1b   2"]


def test_the_summary_of_a_large_layout(hall, tmp_path):
    layout = Layout([Placement(f"D{n}", n, 0, 1, 1) for n in range(50)])
    result = Result(
        problem=hall,
        status="feasible",
        layout=layout,
        cost=200,
        lower_bound=150,
        alternatives=[Scored(layout, 200), Scored(layout, 203)],
    )
    text = summary(result, [tmp_path / "result.json"])
    for words in ("D9    9.00", "... and 40 more", "150 (gap 25.00%)", "+1.50%"):
        assert words in text
