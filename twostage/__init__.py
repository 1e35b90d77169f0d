"""Facility layout: the legal floor plan with the least travel.

The names in ``__all__``, and ``__version__``, are the whole public API. Every module is private.
"""

import typing as _typing
from importlib import import_module as _import_module

from twostage._core import notebook as _notebook
from twostage._core.version import __version__ as __version__

if _typing.TYPE_CHECKING:
    from twostage._api.load import load, load_result
    from twostage._api.pictures import plot_circles, plot_layout
    from twostage._api.save import save
    from twostage._api.solve import evaluate, solve
    from twostage._api.stages import first_stage, relative_positions, second_stage
    from twostage._app.compare import Comparison, compare
    from twostage._app.sweep.plots import plot_sweep
    from twostage._app.sweep.study import sweep
    from twostage._block.model.doors import Door
    from twostage._block.model.parts import Department, Lift, Point, Zone
    from twostage._block.model.problem import Problem
    from twostage._block.model.rule import Rule
    from twostage._core.circles import Circles
    from twostage._core.errors import InputError, LayoutWarning
    from twostage._core.evaluation import Evaluation
    from twostage._core.layout import Layout, Placement
    from twostage._core.rectangles import Floor
    from twostage._core.result import Result, Status
    from twostage._kinds.process.generate import generate_process

__all__ = [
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

# Each name is imported on first use, which keeps `twostage --help` quick.
_HOMES = {
    "_api.load": ["load", "load_result"],
    "_api.pictures": ["plot_circles", "plot_layout"],
    "_api.save": ["save"],
    "_api.solve": ["evaluate", "solve"],
    "_api.stages": ["first_stage", "relative_positions", "second_stage"],
    "_app.compare": ["Comparison", "compare"],
    "_app.sweep.plots": ["plot_sweep"],
    "_app.sweep.study": ["sweep"],
    "_block.model.doors": ["Door"],
    "_block.model.parts": ["Department", "Lift", "Point", "Zone"],
    "_block.model.problem": ["Problem"],
    "_block.model.rule": ["Rule"],
    "_core.circles": ["Circles"],
    "_core.errors": ["InputError", "LayoutWarning"],
    "_core.evaluation": ["Evaluation"],
    "_core.layout": ["Layout", "Placement"],
    "_core.rectangles": ["Floor"],
    "_core.result": ["Result", "Status"],
    "_kinds.process.generate": ["generate_process"],
}

_notebook.picture = lambda result: _import_module("twostage._api.pictures").notebook_png(result)


def __getattr__(name: str) -> _typing.Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(_import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
