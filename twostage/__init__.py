"""Facility layout: the legal floor plan with the least travel.

The names in ``__all__`` are the whole public API. Every module is private.
"""

import typing as _typing
from importlib import import_module as _import_module

if _typing.TYPE_CHECKING:
    from twostage._compare import Comparison, compare
    from twostage._kinds.process.generate import generate_process
    from twostage._load import load, load_result
    from twostage._model.circles import Circles
    from twostage._model.errors import InputError, LayoutWarning
    from twostage._model.evaluation import Evaluation
    from twostage._model.layout import Layout, Placement
    from twostage._model.parts import Department, Floor, Point, Zone
    from twostage._model.problem import Problem
    from twostage._model.result import Result, Status
    from twostage._pictures import plot_circles, plot_layout
    from twostage._save import save
    from twostage._solve import evaluate, solve
    from twostage._stages import first_stage, relative_positions, second_stage
    from twostage._sweep.plots import plot_sweep
    from twostage._sweep.run import sweep

__all__ = [
    "Circles",
    "Comparison",
    "Department",
    "Evaluation",
    "Floor",
    "InputError",
    "Layout",
    "LayoutWarning",
    "Placement",
    "Point",
    "Problem",
    "Result",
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

# Each name is imported on first use, which keeps `twostage --help` quick.
_HOMES = {
    "_kinds.process.generate": ["generate_process"],
    "_compare": ["Comparison", "compare"],
    "_load": ["load", "load_result"],
    "_model.errors": ["InputError", "LayoutWarning"],
    "_model.evaluation": ["Evaluation"],
    "_model.layout": ["Layout", "Placement"],
    "_model.parts": ["Department", "Floor", "Point", "Zone"],
    "_model.problem": ["Problem"],
    "_model.result": ["Result", "Status"],
    "_solve": ["evaluate", "solve"],
    "_pictures": ["plot_circles", "plot_layout", "_picture"],
    "_save": ["save"],
    "_model.circles": ["Circles"],
    "_stages": ["first_stage", "relative_positions", "second_stage"],
    "_sweep.plots": ["plot_sweep"],
    "_sweep.run": ["sweep"],
}


def __getattr__(name: str) -> _typing.Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(_import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
