"""Compiling side by side with progress, and what happens if Numba is not as we expect."""

import os
import signal
import subprocess
import sys

import psutil
import pytest

from twostage._runtime import whole_program

KERNELS = """
import os, time
from twostage._runtime.compilation import inline_kernel, kernel

@inline_kernel
def twice(x):
    return 2 * x

@kernel
def double(x):
    return twice(x)

@kernel
def quadruple(x):
    return twice(twice(x))

def use_double():
    double(1)

def use_quadruple():
    quadruple(1)
    time.sleep(float(os.environ.get("PAUSE", 0)))
"""
LOAD = """
import sys
from contextlib import closing
import small
from twostage._runtime.job import Job
from twostage._runtime.progress import progress_bar
from twostage._runtime.warm_up import WarmUp

job = Job(print, 10)
try:
    with progress_bar(job, None), closing(WarmUp(job, 2)) as kernels:
        kernels.cores = 2
        kernels.start({"double": small.use_double, "quadruple": small.use_quadruple})
        kernels.load()
except KeyboardInterrupt:
    sys.exit(130)
cached = [len(kernel.stats.cache_hits) for kernel in (small.double, small.quadruple)]
print(small.double(21), small.quadruple(21), *cached)
"""


@pytest.fixture
def script(tmp_path):
    (tmp_path / "small.py").write_text(KERNELS)

    def start(code, **environment):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        environment |= {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-c", code]
        return subprocess.Popen(command, cwd=tmp_path, env=os.environ | environment, **pipes)

    return start


def test_other_processes_compile_and_this_one_loads_from_the_cache(script):
    assert script(LOAD).communicate()[0] == "42 84 1 1\n"


def test_the_quick_way_to_compile_works_in_the_installed_numba():
    assert whole_program.works()


def test_a_thread_that_compiles_at_the_same_time_is_waited_for(script):
    hold = """
import threading, time, small
from numba.core.compiler_lock import global_compiler_lock
from twostage._runtime import warm_up

def hold():
    with global_compiler_lock:
        held.set()
        time.sleep(0.5)

def refuse(use):
    held.is_set() or threading.Thread(target=hold).start() or held.wait()
    return False

held, warm_up.loads = threading.Event(), refuse
"""
    with script(hold + LOAD) as process:
        try:
            assert process.communicate(timeout=60)[0] == "42 84 1 1\n"
        finally:
            process.kill()


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
def test_progress_is_shown_and_ctrl_c_ends_the_compilers(script):
    with script(LOAD, PAUSE="600") as process:
        assert any("1 of 2 parts done" in line for line in process.stderr)
        compilers = [c for c in psutil.Process(process.pid).children() if LOAD in c.cmdline()]
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
    assert len(compilers) == 2
    assert psutil.wait_procs(compilers, 10)[1] == []


@pytest.mark.parametrize(
    ("change", "warns"),
    [
        ("whole_program._Kernel._optimize_functions = None", False),
        ("kernel_cache._CheckedFiles = None", True),
        ("kernel_cache._Cache._load_overload = None", False),
    ],
)
def test_a_change_in_numbas_cache_or_code_generator_only_costs_time(script, change, warns):
    code = f"from twostage._runtime import kernel_cache, whole_program\n{change}\n{LOAD}"
    out, err = script(code).communicate()
    assert out.startswith("42 84 ")
    assert ("cannot keep the compiled search" in err) == warns


@pytest.mark.parametrize("extra", ["", "blocked=[twostage.Zone(0, 0, 1, 1)], aisle_width=1"])
def test_auto_runs_without_the_compiler(script, extra):
    """Two squares of side 2 have their centres 2 apart at best, or 3 across an aisle."""
    code = f"""
import twostage
squares = [twostage.Department(name, 4, max_aspect=1) for name in "ab"]
problem = twostage.Problem((7, 7), squares, [("a", "b", 3)], {extra})
print(twostage.solve(problem, time_limit=1, workers=1).cost)
"""
    out, err = script(code, NUMBA_DISABLE_JIT="1").communicate()
    assert (float(out), err) == (pytest.approx(9 if extra else 6, rel=1e-4), "")
