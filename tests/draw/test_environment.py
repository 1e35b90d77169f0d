"""Files are saved whatever Matplotlib settings the user's environment holds."""

import io
import os
import subprocess
import sys

import ezdxf
import pytest

from twostage._draw.dxf import dxf_bytes
from twostage._kinds import kind_of

SCRIPT = """
import os, sys, twostage
from twostage._app.cli import main

ENTRY
import matplotlib
assert matplotlib.rcParams["text.usetex"]
assert os.environ["MPLBACKEND"] == "not installed"
"""
ENTRIES = [
    "assert main('solve o7 --method two-stage --runs 2 --workers 1 --out out'.split()) == 0\n"
    "twostage.plot_circles(twostage.load_result('out')).figure.savefig('own.png')",
    "twostage.sweep({'problem': 'o7', 'vary': {'seed': [1, 2]}}, out='out', workers=1)",
    "twostage.compare('o7', ['two-stage'], runs=2, workers=1)._repr_png_()",
]


@pytest.mark.parametrize("entry", ENTRIES, ids=["solve", "sweep", "compare"])
def test_a_missing_backend_and_missing_latex(tmp_path, entry):
    (tmp_path / "matplotlibrc").write_text("text.usetex: True")
    environment = os.environ | {"MPLBACKEND": "not installed", "PATH": str(tmp_path)}
    command = [sys.executable, "-c", SCRIPT.replace("ENTRY", entry)]
    subprocess.run(command, cwd=tmp_path, env=environment, check=True, timeout=300)


def test_a_valid_backend_is_kept():
    script = "import twostage._api.pictures, matplotlib; assert matplotlib.get_backend() == 'svg'"
    subprocess.run(
        [sys.executable, "-c", script], env=os.environ | {"MPLBACKEND": "svg"}, check=True
    )


def test_the_dxf_gives_the_floor_as_its_extents(hall, hall_layout):
    content = dxf_bytes(kind_of(hall).drawing(hall, hall_layout))
    header = ezdxf.read(io.StringIO(content.decode())).header
    assert (header["$EXTMIN"], header["$EXTMAX"]) == ((0, 0, 0), (40, 26, 0))
    assert (header["$LIMMIN"], header["$LIMMAX"]) == ((0, 0), (40, 26))
