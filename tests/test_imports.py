"""Imports point one way: down the layers, and back along the block pipeline."""

import ast
import re
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import twostage

PACKAGE = Path(twostage.__file__).parent

# From the bottom up. Each imports only from itself and from those before it.
LAYERS = [
    *("_core", "_runtime", "_mip"),
    *(
        "_block.model",
        "_block.picture",
        "_block.circles",
        "_block.relations",
        "_block.cone",
        "_block.search",
    ),
    *(
        "_block.methods",
        "_block",
        "_kinds",
        "_draw",
        "_io.files",
        "_io.turns",
        "_io.sheets.cells",
        "_io.sheets.finding",
        "_io.sheets.meaning",
        "_io.sheets",
        "_io.cad",
        "_io",
        "_api",
        "_app",
        "__init__",
        "__main__",
    ),
]


def layer(module):
    return next(n for n, name in enumerate(LAYERS) if f"{module}.".startswith(f"{name}."))


@pytest.fixture(scope="module")
def files():
    return {
        ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__"): path
        for path in PACKAGE.rglob("*.py")
    }


@pytest.fixture(scope="module")
def imports(files):
    """For each module, those that it imports, also inside functions."""

    def sources(path):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                assert not getattr(node, "level", 0), f"a relative import in {path}"
                for alias in node.names:
                    package, _, name = ".".join(
                        filter(None, [getattr(node, "module", ""), alias.name])
                    ).partition(".")
                    if package == "twostage":
                        yield name if name in files else name.rpartition(".")[0] or "__init__"

    return {module: set(sources(path)) for module, path in files.items()}


def test_no_module_imports_from_a_higher_layer(imports):
    assert "_core.problem" in imports["_api.solve"]
    upward = [(a, b) for a, sources in imports.items() for b in sources if layer(b) > layer(a)]
    assert upward == []


def test_no_module_names_a_higher_layer_for_a_later_import(files):
    named = [
        (module, name)
        for module, path in files.items()
        for name in re.findall(r'"twostage\.(_[\w.]+)', path.read_text(encoding="utf-8"))
    ]
    assert ("_block", "_block.methods.auto") in named
    assert [(a, b) for a, b in named if layer(b) > layer(a)] == []


def test_there_is_no_cycle(imports):
    assert set(TopologicalSorter(imports).static_order()) == set(imports)


def test_the_checker_shares_no_code_with_the_solvers(imports):
    reached = ["_block.model.checker"]
    for module in reached:
        reached += imports[module] - set(reached)
    solvers = {"_block.model.instance", "_block.model.conditions"}
    assert [m for m in reached if m in solvers or not m.startswith(("_core", "_block.model"))] == []
