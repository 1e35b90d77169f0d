"""Kernels compile once, also where nothing beside the source can be written."""

import os
import subprocess
import sys

import pytest

from twostage._runtime.kernel_cache import _private_temporary_folder

pytestmark = pytest.mark.skipif(os.name == "nt", reason="needs POSIX folders")

SCRIPT = """
import logging
from twostage._runtime.compilation import kernel
from twostage._runtime.warm_up import warm_up
from twostage._runtime.job import Job

@kernel
def double(x):
    return 2 * x

logging.basicConfig(level=logging.INFO)
job = Job(print, 10, began=0)
warm_up(lambda: double(1), job)
print(double(21), "clock stopped" if job.began else "clock ran")
"""


def test_a_read_only_install_and_home_fall_back_to_the_temporary_folder(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    (tmp_path / "tmp").mkdir()
    for name in ("__pycache__", "home"):  # a file in a folder's place stops even root
        (tmp_path / name).touch()
    env = {k: v for k, v in os.environ.items() if k not in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME")}
    env |= {"HOME": str(tmp_path / "home"), "TMPDIR": str(tmp_path / "tmp")}
    command = [sys.executable, tmp_path / "script.py"]
    first, second = (
        subprocess.run(command, env=env, capture_output=True, text=True, check=True) for _ in "12"
    )
    assert (first.stdout, second.stdout) == ("42 clock stopped\n", "42 clock ran\n")
    assert "Compiling" in first.stderr
    assert "Compiling" not in second.stderr
    assert list((tmp_path / "tmp").rglob("*.nbi"))


def test_a_cache_folder_that_others_can_write_is_not_used(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    os.chmod(_private_temporary_folder(), 0o777)
    assert _private_temporary_folder() == ""
