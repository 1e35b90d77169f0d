"""Every notebook runs from top to bottom, and is stored with its pictures."""

import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

NOTEBOOKS = sorted((Path(__file__).parent.parent / "notebooks").glob("*.ipynb"))
every_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)

# In a process of its own, since the event loop of a notebook clashes with those of other tests.
EXECUTE = """
import sys, nbclient, nbformat
notebook = nbformat.read(sys.argv[1], as_version=4)
nbformat.write(nbclient.NotebookClient(notebook, timeout=600).execute(), "executed.ipynb")
"""


def pictures(path):
    cells = nbformat.read(path, as_version=4).cells
    return sum("image/png" in out.get("data", {}) for c in cells for out in c.get("outputs", ()))


@every_notebook
def test_it_runs_and_is_stored_with_pictures(path, tmp_path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)  # the kernel then draws inline
    subprocess.run([sys.executable, "-c", EXECUTE, path], cwd=tmp_path, check=True)
    assert pictures(tmp_path / "executed.ipynb") > 0 and pictures(path) > 0
