"""Imports point one way."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import twostage

PACKAGE = Path(twostage.__file__).parent

# From the bottom up. Each part imports from its own layer and lower ones.
LAYERS = [
    {"_model", "_compiled"},
    {"_settings", "_run"},
    {"_circles", "_geometry", "_conic"},
    {"_search", "_penalty"},
    {"_milp", "_rigid"},
    {"_kinds"},
    {"_io", "_plot", "_report"},
    {"wiring"},  # whatever is not listed
    {"_cli", "__main__"},
]


def layer(module):
    part = module.split(".")[0]
    if module.endswith(".picture"):  # a kind names its picture, but does not import it
        part = "_plot"
    ranks = {name: rank for rank, names in enumerate(LAYERS) for name in names}
    return ranks.get(part, ranks["wiring"])


@pytest.fixture(scope="module")
def imports():
    """For each module, those that it imports from, also inside functions."""
    files = {
        ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__"): path
        for path in PACKAGE.rglob("*.py")
    }

    def sources(path):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("twostage"):
                for alias in node.names:
                    name = f"{node.module}.{alias.name}".removeprefix("twostage.")
                    yield name if name in files else name.rpartition(".")[0] or "__init__"

    return {module: set(sources(path)) for module, path in files.items()}


def test_no_module_imports_from_a_higher_layer(imports):
    assert "_model.problem" in imports["_solve"]
    upward = [(a, b) for a, sources in imports.items() for b in sources if layer(b) > layer(a)]
    assert upward == []


def test_there_is_no_cycle(imports):
    assert set(TopologicalSorter(imports).static_order()) == set(imports)
