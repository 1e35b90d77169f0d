"""Problems, layouts and results from whatever the user has."""

import logging
import os
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from twostage._block.model.growth import with_growth
from twostage._block.model.problem import Problem
from twostage._core import fields
from twostage._core.errors import InputError, LayoutWarning, suggestion
from twostage._core.layout import Layout
from twostage._core.problem import AnyProblem
from twostage._core.result import Result, result_from_dict
from twostage._core.text import printable
from twostage._io import shipped
from twostage._io.cad import is_drawing
from twostage._io.files import PathLike, naming, read_bytes, read_json
from twostage._io.sheets.cells.options import NO_AISLES, Options
from twostage._kinds import problem_from_dict

_ABOUT_DRAWINGS = ("layers", "drawing_unit", "plan")

_log = logging.getLogger("twostage")


def load(
    *sources: Any,
    floor: Any = None,
    metric: str | None = None,
    max_aspect: float | None = None,
    aisle_width: float | str | None = None,
    levels: int | None = None,
    undirected: bool = False,
    add_flows: bool = False,
    forecasts: bool = False,
    forecast_weights: Any = None,
    separate_units: bool = False,
    rel_scale: Mapping[str, float] | str | None = None,
    x_clearance: float | None = None,
    tables: Mapping[str, str] | Sequence[str] = (),
    columns: Mapping[str, str] | Sequence[str] = (),
    ignore: Sequence[str] = (),
    decimal: str | None = None,
    encoding: str | None = None,
    names: Sequence[Any] | None = None,
    layers: Mapping[str, str] | Sequence[str] = (),
    drawing_unit: str | None = None,
    plan: int | str | None = None,
) -> AnyProblem:
    """Read a problem. What has to be assumed about tables is said in a `LayoutWarning`.

    Parameters
    ----------
    *sources
        One built-in name, problem file, result file or dict of a problem file's contents. Or
        tables in any order: xlsx, ods, CSV and TSV files, DataFrames, NetworkX graphs, areas as
        a dict, Series or vector, and flows as a square array in the departments' order. A text
        file in the format of Komarudin and Wong is read too, and so is one DXF drawing.
    floor
        Its width and height, as ``(40, 26)`` or ``"40x26"``.
    metric
        ``"rectilinear"`` or ``"euclidean"``.
    max_aspect
        Overrides every department's aspect limit. In tables a missing limit is otherwise 4.
    aisle_width
        The width of the aisles that must reach every department, or ``"none"`` for no aisles.
    levels
        The number of levels, which need lifts.
    undirected
        Count a flow that is given in both directions once, half each way.
    add_flows
        Add up tables that give flows for the same pairs, which is otherwise refused.
    forecasts, forecast_weights
        Read several columns of demand, or several tables of flows, as forecasts. Their weights
        are a list in their order, or a dict by name; 1 each by default.
    separate_units
        Place the units of a Quantity separately, and divide their flows equally.
    rel_scale
        The weights of closeness letters; by default A=64, E=16, I=4, O=1, U=0.
    x_clearance
        The clearance for the letter X; by default a tenth of the floor's shorter side.
    tables
        What a range, sheet or file holds, as in ``{"Data:A1:E5": "flows"}``.
    columns
        What a column holds, by its header or its cells, as in ``{"Need": "area"}``.
    ignore
        The ranges, sheets or files to leave out.
    decimal
        ``"point"`` or ``"comma"``, for numbers such as 1.234 in a file that gives no other hint.
    encoding
        That of text files which are not Unicode, if the guess is wrong.
    names
        The departments' names, for areas in a vector; by default 1, 2, 3 and so on.
    layers
        What a drawing's layers hold, as in ``{"A-WALL": "walls"}``. The problem keeps this, for a
        drawing that is given later as its baseline or start.
    drawing_unit
        The unit that the drawing is in, whatever it says itself: m, cm, mm, in, ft or yd.
    plan
        Of several plans in the drawing, the number of the one to read. ``"levels"`` stacks them,
        and ``"site"`` takes them for the buildings of one floor.
    """
    options = Options(
        floor=floor,
        metric=metric,
        max_aspect=max_aspect,
        aisle_width=aisle_width,
        levels=levels,
        undirected=undirected,
        add_flows=add_flows,
        forecasts=forecasts,
        forecast_weights=forecast_weights,
        separate_units=separate_units,
        rel_scale=rel_scale,
        x_clearance=x_clearance,
        tables=tables,
        columns=columns,
        ignore=ignore,
        decimal=decimal,
        encoding=encoding,
        names=names,
        layers=layers,
        drawing_unit=drawing_unit,
        plan=plan,
    )
    with told() as notes:
        problem, understood = read_sources(sources, options, notes)
        for line in understood:
            _log.info("%s", printable(line))
    return problem


@contextmanager
def told() -> Iterator[list[str]]:
    """A list for notes, which become warnings at the end; they may explain a refusal too."""
    notes: list[str] = []
    try:
        yield notes
    except InputError:
        for note in notes:
            _log.info("note: %s", note)
        raise
    for note in notes:
        warnings.warn(note, LayoutWarning, stacklevel=4)


def read_sources(
    sources: Sequence[Any], options: Options, notes: list[str]
) -> tuple[AnyProblem, list[str]]:
    """The problem, and for tables some lines on what was understood."""
    if not sources:
        raise InputError("give a built-in name, a problem file, or tables")
    whole = [found for found in map(_whole_problem, sources) if found is not None]
    if not whole:
        from twostage._io.plant import read_plant

        return read_plant(sources, options, notes)
    if len(sources) > 1:
        raise InputError(f"{whole[0].name!r} is a whole problem; give it without other files")
    changes = {k: v for k, v in vars(options).items() if v is not None and v not in (False, ())}
    for key in changes:
        if key not in (
            "floor",
            "metric",
            "max_aspect",
            "aisle_width",
            "levels",
            "undirected",
            *_ABOUT_DRAWINGS,
        ):
            raise InputError(f"{key} applies to spreadsheets, not to a problem file")
        if not hasattr(whole[0], "replace"):
            raise InputError(f"{key} does not apply to a {whole[0].kind} problem")
    if options.aisle_width == NO_AISLES:
        changes["aisle_width"] = None
    if frame := options.frame():
        changes = {k: v for k, v in changes.items() if k not in _ABOUT_DRAWINGS} | {"cad": frame}
    problem: Any = whole[0]
    return (problem.replace(**changes) if changes else problem), []


def _whole_problem(source: Any) -> AnyProblem | None:
    """The problem that a source is by itself; None if it holds tables."""
    if isinstance(source, AnyProblem):
        return source
    if isinstance(source, Result):
        return source.problem
    if isinstance(source, Mapping) and {"format", "kind", "problem", "departments"} & set(source):
        return problem_from_dict(source.get("problem", source))
    if not isinstance(source, str | os.PathLike):
        return None
    path = Path(source)
    if not os.path.isfile(path):
        built_in = shipped.instances()
        if str(source) not in built_in:
            raise InputError(
                f"{str(source)!r} is neither a file nor a built-in problem"
                + (suggestion(source, built_in) or " (`twostage list` shows them)")
            )
        path = built_in[str(source)]
    if is_drawing(path) or not _is_json(path):
        return None
    data = read_json(path)
    with naming(source):
        return problem_from_dict(data.get("problem", data) if isinstance(data, dict) else data)


def _is_json(path: PathLike) -> bool:
    suffix = Path(path).suffix.lower()
    if suffix in (".json", ".csv", ".tsv", ".xlsx", ".ods"):
        return suffix == ".json"
    return read_bytes(path).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith((b"{", b"["))


def load_layout(source: Any, problem: AnyProblem) -> Layout:
    """A layout of this problem from a layout, a result, a file, a file's contents or a table."""
    return load_placed(source, problem)[0]


def load_placed(
    source: Any, problem: AnyProblem, may_differ: bool = False
) -> tuple[Layout, AnyProblem]:
    """A layout, and the problem with what was assumed; with its first drawing, also its place.

    If its departments `may_differ`, a drawing may lack new ones and hold scrapped ones. The growth
    that a result or one of its files carries goes to a problem that states none.
    """
    is_path = isinstance(source, str | os.PathLike)
    if is_drawing(source):
        from twostage._io.cad.layouts import read_drawn_layout

        with told() as notes:
            layout, problem, growth = read_drawn_layout(source, problem, notes, may_differ)
    elif is_path and os.path.isdir(source):
        return load_placed(Path(source, "result.json"), problem)
    elif is_path and _is_json(source):
        data = read_json(source)
        with naming(source):
            data = fields.items(data, "a layout") if isinstance(data, str) else data
            solved = data.get("problem") if isinstance(data, Mapping) else None
            growth = solved.get("growth") if isinstance(solved, Mapping) else None
            return _plain_layout(data), _with_carried(problem, growth)
    elif is_path or hasattr(source, "columns"):
        from twostage._io.sheets.layouts import read_layout

        with told() as notes:
            layout, growth = read_layout(source, problem, notes)
    else:
        growth = getattr(source.problem, "growth", None) if isinstance(source, Result) else None
        return _plain_layout(source), _with_carried(problem, growth)
    problem = _with_carried(problem, growth)
    return layout, problem.assuming(notes) if isinstance(problem, Problem) else problem


def _with_carried(problem: AnyProblem, growth: Any) -> AnyProblem:
    if (grown := with_growth(problem, growth)) is not problem:
        _log.info("The layout's file lets areas be up to %.0f%% larger than listed.", 100 * growth)
    return grown


def _plain_layout(source: Any) -> Layout:
    if isinstance(source, Result):
        if source.layout is None:
            raise InputError(f"the result holds no layout: its status is {source.status}")
        return source.layout
    if isinstance(source, Layout):
        return source
    return Layout.from_dict(source) if isinstance(source, Mapping) else Layout(source)


def warn_without_drawing(problem: AnyProblem) -> None:
    """Warn of what was said about a drawing, once it is clear that none will be read."""
    if isinstance(problem, Problem) and problem.cad and not problem.cad.scale:
        message = (
            "--layer, --plan and --drawing-unit have no effect, since no DXF drawing was given"
        )
        warnings.warn(message, LayoutWarning, stacklevel=5)


def load_result(path: PathLike) -> Result:
    """Read a ``result.json``, or the folder that holds one."""
    path = Path(path, "result.json") if Path(path).is_dir() else path
    data = read_json(path)
    with naming(path):
        if not isinstance(data, dict) or "problem" not in data:
            raise InputError("not a result file: it carries no 'problem'")
        return result_from_dict(data, problem_from_dict(data["problem"]))
