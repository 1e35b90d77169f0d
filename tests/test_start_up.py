"""The first layout must not wait for the libraries that only later steps need."""

import json
import subprocess
import sys

import pytest

import twostage

HEAVY = [
    *("cvxpy", "clarabel", "highspy", "networkx", "pandas", "asyncio"),
    *("scipy.sparse", "scipy.linalg", "scipy.optimize", "scipy.spatial"),
    *("matplotlib", "ezdxf", "openpyxl", "jinja2", "python_calamine"),
    "numba.np.linalg",  # stands for the parts of Numba that only compiling needs
]

# Stops at the first legal layout, and prints the modules that were loaded by then.
WATCH = """
import json, sys
from twostage._runtime.job import Job

def offer(job, layout):
    print(json.dumps({"legal": job.check(layout).legal, "modules": list(sys.modules)}))
    sys.exit()

Job.offer = offer
"""

STARTS = {
    "command": "from twostage._app.cli import main\n"
    "main(['solve', 'armour_buffa20', '--workers', '2', '--time-limit', '60', '--out', 'kept'])",
    "library": "import twostage\ntwostage.solve('sc30', time_limit=60)",
}


@pytest.mark.parametrize("start", STARTS)
def test_the_first_layout_comes_before_the_heavy_libraries(start, tmp_path):
    twostage.solve("o7", runs=1, workers=1)  # compiles the kernels, if they are not yet cached
    command = [sys.executable, "-c", WATCH + STARTS[start]]
    first = json.loads(subprocess.check_output(command, cwd=tmp_path, timeout=120))
    assert first["legal"]
    assert [name for name in HEAVY if name in first["modules"]] == []


HURRIED = """
import sys, twostage
from twostage._block.search.parameters import OPENING

object.__setattr__(OPENING, "loading_seconds", 1e9)
for seconds in (3, 1):
    result = twostage.solve("o7", time_limit=seconds, workers=1)
    print(result.status, "twostage._block.search.runs" in sys.modules)
"""


def test_only_the_first_solve_of_a_process_goes_without_them_for_lack_of_time():
    twostage.solve("o7", runs=1, workers=1)
    printed = subprocess.check_output([sys.executable, "-c", HURRIED], text=True, timeout=120)
    assert printed.split() == ["feasible", "False", "feasible", "True"]
