"""A subprocess that takes its messages through a pipe."""

from queue import SimpleQueue

from twostage._runtime.pipes import Subprocess

CHILD = """
import os, queue
from twostage._runtime.pipes import connect_to_parent

messages = queue.SimpleQueue()
send = connect_to_parent(messages.put)
send((messages.get(), os.path.samestat(os.fstat(0), os.stat(os.devnull))))
"""


def test_the_pipe_is_no_longer_standard_input(tmp_path, monkeypatch):
    """On Windows, a read of it would hold up the loading of NumPy and the start of workers."""
    (tmp_path / "child.py").write_text(CHILD)
    monkeypatch.syspath_prepend(tmp_path)
    answers = SimpleQueue()
    child = Subprocess("child", answers.put, answers.put)
    child.send("hello")
    assert answers.get(timeout=60) == ("hello", True)
    child.end()
