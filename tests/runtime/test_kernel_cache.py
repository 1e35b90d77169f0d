"""A cached kernel is used while its sources stand, and only then."""

import os
import subprocess
import sys

import pytest

FILES = {
    "pair.py": "from typing import NamedTuple\nclass Pair(NamedTuple):\n    a: int\n    b: int\n",
    "scale.py": "FACTOR = 10\n",
    "inner.py": (
        "from twostage._runtime.compilation import inline_kernel\n"
        "from scale import FACTOR\n"
        "@inline_kernel\n"
        "def scaled(x):\n    return FACTOR * x\n"
    ),
    "outer.py": (  # it does not import the class of its argument
        "from twostage._runtime.compilation import kernel\n"
        "from inner import scaled\n"
        "@kernel\n"
        "def digits(pair):\n    return scaled(pair.a) + pair.b\n"
    ),
    "main.py": (
        "from outer import digits\n"
        "from pair import Pair\n"
        "print(digits(Pair(a=1, b=2)), 'cached' if digits.stats.cache_hits else 'compiled')\n"
    ),
}


@pytest.fixture
def run(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    command = [sys.executable, "-B", tmp_path / "main.py"]
    return lambda: subprocess.check_output(command, env=env, text=True).strip()


def test_swapped_fields_and_a_constant_two_imports_away_are_noticed(run, tmp_path):
    assert [run(), run()] == ["12 compiled", "12 cached"]
    (tmp_path / "pair.py").write_text(FILES["pair.py"].replace("a: int\n    b", "b: int\n    a"))
    assert run() == "12 compiled"
    (tmp_path / "scale.py").write_text("FACTOR = 70\n")
    assert run() == "72 compiled"


def test_damaged_files_are_rebuilt(run, tmp_path):
    def flipped(content):
        middle = len(content) // 2
        return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]

    run()
    for pattern, damage in (("*.nbc", flipped), ("*.nbi", lambda content: content[:40])):
        (file,) = tmp_path.rglob(pattern)
        file.write_bytes(damage(file.read_bytes()))
        assert run() == "12 compiled"
    assert run() == "12 cached"
