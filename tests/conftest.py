"""Fixtures for all the tests."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from twostage import Layout, Placement, Problem
from twostage._app.cli import main

# A shell starts background jobs with Ctrl-C ignored, and some tests send it.
signal.signal(signal.SIGINT, signal.default_int_handler)
os.environ.setdefault("MPLBACKEND", "Agg")


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes():
    root = Path(__file__).parents[1]
    subprocess.run([sys.executable, "-m", "tests.compile_kernels"], cwd=root, check=True)


CHROMIUM_FLAGS = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
]


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no chromium on PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=CHROMIUM_FLAGS)
        yield browser
        browser.close()


class Printed(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """Runs a command in an empty folder, and gives its exit status and what it printed."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        return Printed(status, *capsys.readouterr())

    return run


@pytest.fixture
def hall_data():
    """The contents of a problem file that uses every part of the format."""
    return {
        "format": 1,
        "name": "hall",
        "metric": "rectilinear",
        "floor": {"width": 40, "height": 26},
        "departments": [
            {"name": "Assembly", "area": 240, "max_aspect": 3, "min_side": 10},
            {"name": "Press", "width": 6, "height": 2, "rotate": False},
            {"name": "Paint", "width": 10, "height": 8, "x": 0, "y": 0},
        ],
        "blocked": [{"x": 30, "y": 20, "width": 10, "height": 6}],
        "points": [{"name": "Dock", "x": 40, "y": 5}],
        "clearances": [["Press", "Paint", 4]],
        "flows": [["Press", "Assembly", 80], ["Assembly", "Dock", 120]],
    }


@pytest.fixture
def hall(hall_data):
    return Problem.from_dict(hall_data)


@pytest.fixture
def hall_layout():
    """Legal. With centres (30, 6) and (17, 3) it costs 80 * (13 + 3) + 120 * (10 + 1) = 2600."""
    return Layout(
        [
            Placement("Assembly", 20, 0, 20, 12),
            Placement("Press", 14, 2, 6, 2),
            Placement("Paint", 0, 0, 10, 8),
        ]
    )
