"""The public API is this list. A name that has been released stays."""

import inspect
import re
from pathlib import Path

import twostage

PUBLIC = [
    "Circles",
    "Comparison",
    "Department",
    "Door",
    "Evaluation",
    "Floor",
    "InputError",
    "Layout",
    "LayoutWarning",
    "Lift",
    "Placement",
    "Point",
    "Problem",
    "Result",
    "Rule",
    "Status",
    "Zone",
    "compare",
    "evaluate",
    "first_stage",
    "generate_process",
    "load",
    "load_result",
    "plot_circles",
    "plot_layout",
    "plot_sweep",
    "relative_positions",
    "save",
    "second_stage",
    "solve",
    "sweep",
]


def test_the_public_names():
    assert sorted(twostage.__all__) == sorted(PUBLIC)
    assert [name for name in dir(twostage) if name[0] != "_"] == sorted(PUBLIC)


def test_nothing_else_looks_public():
    modules = [path.stem for path in Path(twostage.__file__).parent.iterdir()]
    assert {name for name in (*vars(twostage), *modules) if name[0].isalpha()} == {"py"}  # py.typed


def test_the_manual_lists_each_once():
    page = (Path(__file__).parents[2] / "docs/api.md").read_text(encoding="utf-8")
    assert sorted(re.findall(r"^\| `(\w+)` \|", page, re.MULTILINE)) == sorted(PUBLIC)


def test_each_is_importable_and_documented():
    assert [name for name in PUBLIC if not getattr(twostage, name).__doc__] == []


def test_the_manual_gives_each_function_with_its_parameters():
    page = (Path(__file__).parents[2] / "docs/api.md").read_text(encoding="utf-8")
    listed = dict(re.findall(r"`(\w+)\((\w[^)]*)\)`", "".join(re.findall("### .*", page))))
    functions = {name: getattr(twostage, name) for name in PUBLIC if name.islower()}
    del functions["load"]  # its keywords stand beside their flags
    assert {name: re.findall(r"\w+", text) for name, text in listed.items()} == {
        name: list(inspect.signature(function).parameters) for name, function in functions.items()
    }
