"""Problems, layouts and results from whatever the user has."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from twostage._io import shipped
from twostage._io.files import PathLike, naming, read_json
from twostage._kinds import problem_from_dict
from twostage._model import fields
from twostage._model.errors import InputError, suggestion
from twostage._model.layout import Layout
from twostage._model.problem import AnyProblem
from twostage._model.result import Result, result_from_dict


def load(source: Any) -> AnyProblem:
    """Read a problem from a built-in name, a problem or result file, or a dict."""
    if hasattr(source, "kind") and hasattr(source, "to_dict"):
        return source
    if isinstance(source, Mapping):
        return problem_from_dict(source.get("problem", source))
    built_in = shipped.instances()
    path = Path(source)
    if not path.is_file():
        if str(source) not in built_in:
            raise InputError(
                f"{str(source)!r} is neither a file nor a built-in problem"
                + (suggestion(source, built_in) or " (`twostage list` shows them)")
            )
        path = built_in[str(source)]
    data = read_json(path)
    with naming(source):
        return problem_from_dict(data.get("problem", data) if isinstance(data, dict) else data)


def load_layout(source: Any, problem: AnyProblem) -> Layout:
    """A layout of this problem from a layout, a result, a file, or a file's contents."""
    if isinstance(source, Result):
        if source.layout is None:
            raise InputError(f"the result holds no layout: its status is {source.status}")
        return source.layout
    if isinstance(source, Layout):
        return source
    if isinstance(source, str | os.PathLike):
        data = read_json(source)
        with naming(source):
            return load_layout(
                fields.items(data, "a layout") if isinstance(data, str) else data, problem
            )
    return Layout.from_dict(source) if isinstance(source, Mapping) else Layout(source)


def load_result(path: PathLike) -> Result:
    """Read a ``result.json``, or the folder that holds one."""
    path = Path(path, "result.json") if Path(path).is_dir() else path
    data = read_json(path)
    with naming(path):
        if not isinstance(data, dict) or "problem" not in data:
            raise InputError("not a result file: it carries no 'problem'")
        return result_from_dict(data, problem_from_dict(data["problem"]))
