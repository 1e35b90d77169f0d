"""`save`: a result's folder, with its data, pictures, report, tables and drawing.

The libraries behind all but ``result.json`` are imported when needed, or by `preload`.
"""

import logging
import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, count
from pathlib import Path
from typing import TYPE_CHECKING

from twostage._block.model.parts import Department
from twostage._block.model.problem import Problem
from twostage._core.circles import Circles
from twostage._core.errors import InputError, LayoutWarning
from twostage._core.evaluation import Evaluation
from twostage._core.layout import Layout, Placement
from twostage._core.problem import Flow
from twostage._core.rectangles import Floor
from twostage._core.result import Result, Status
from twostage._core.text import printable
from twostage._draw.dxf_tags import is_untouched
from twostage._io.files import PathLike, json_text, read_json, write_file
from twostage._kinds import kind_of, method_for

if TYPE_CHECKING:
    from twostage._draw.report import Variant

DERIVED = (
    *("layout.png", "layout.svg", "circles.png", "circles.svg", "moves.png", "moves.svg"),
    *("report.html", "layout.xlsx", "layout.csv", "layout.dxf", "drawing.pdf"),
    *("not_legal.png", "not_legal.svg"),
)


def save(result: Result, folder: PathLike) -> list[Path]:
    """Write a result's files into a folder, replacing an earlier result's; return their paths.

    ``result.json`` comes first. A layout adds ``layout.png``, ``.svg``, ``.xlsx``, ``.csv`` and
    ``.dxf``, and ``report.html``; a block layout with a unit ``drawing.pdf``; a first stage
    ``circles.png`` and ``.svg``; and a limit on moves or a new department ``moves.png`` and
    ``.svg``. Without a layout, ``not_legal.png`` and ``.svg`` show the one that came nearest.
    """
    return [save_json(result, folder), *save_derived(result, folder)]


def save_whole(result: Result, folder: PathLike, variants: "Sequence[Variant]") -> None:
    """As `save` into a new folder, but a file that cannot be written raises `InputError`."""
    save_json(result, folder)
    for name, content in chain(_pictures(result, variants), _exports(result, True)):
        write_file(Path(folder, name), content)


def save_json(result: Result, folder: PathLike) -> Path:
    """Write ``result.json`` alone, and remove the files made from the result that it replaces."""
    if not isinstance(result, Result):
        raise InputError(f"only a result can be saved, not a {type(result).__name__}")
    path = Path(folder, "result.json")
    stale = [file for name in DERIVED if (file := Path(folder, name)).is_file()]
    ours = bool(stale) and _holds_layout(path)
    write_file(path, json_text(result.to_dict()))
    for file in stale if ours else ():
        if file.name == "layout.dxf" and _is_users_drawing(file):
            continue
        try:
            file.unlink(missing_ok=True)
        except OSError as error:
            _warn(f"cannot remove {file}, which shows an earlier result: {error.strerror}")
    return path


def save_derived(result: Result, folder: PathLike, *, tables: bool = True) -> list[Path]:
    """Write all but ``result.json``. A file that cannot be replaced costs only a warning."""
    return [*save_pictures(result, folder), *save_exports(result, folder, tables=tables)]


def save_pictures(result: Result, folder: PathLike) -> list[Path]:
    """The pictures and the report, which need Matplotlib."""
    return _write(_pictures(result), folder)


def save_exports(result: Result, folder: PathLike, *, tables: bool = True) -> list[Path]:
    """The tables and the drawing for CAD."""
    return _write(_exports(result, tables), folder)


def _write(files: Iterator[tuple[str, bytes | str]], folder: PathLike) -> list[Path]:
    written = []
    for name, content in files:
        if name == "layout.dxf" and _is_users_drawing(Path(folder, name)):
            others = (f"layout.new{n if n > 1 else ''}.dxf" for n in count(1))
            name = next(other for other in others if not _is_users_drawing(Path(folder, other)))
            _warn(f"{Path(folder, 'layout.dxf')} is a drawing of yours and was kept; see {name}")
        try:
            write_file(Path(folder, name), content)
        except InputError as error:  # such as a workbook that is open in Excel
            _warn(str(error))
        else:
            written.append(Path(folder, name))
    return written


def preload(with_sheet: bool = False) -> None:
    """Import and warm up all that `save` uses, so that a timed command can do it early."""
    from twostage._draw import dxf  # noqa: F401
    from twostage._io import coordinates  # noqa: F401

    preload_pictures(with_sheet)


def preload_pictures(with_sheet: bool) -> None:
    problem = Problem(Floor(2, 1), [Department("a", 1), Department("b", 1)], [Flow("a", "b", 1)])
    sample = Result(
        problem=problem,
        status=Status.FEASIBLE,
        layout=Layout([Placement("a", 0, 0, 1, 1), Placement("b", 1, 0, 1, 1)]),
        cost=1,
        circles=Circles([(0.5, 0.5), (1.5, 0.5)], [(0.5, 0.5)] * 2),
    )
    from twostage._block.relations import diagram  # noqa: F401
    from twostage._draw.report import template

    template()
    next(_pictures(sample))
    if with_sheet:
        from twostage._draw.sheet import drawing_pdf

        drawing_pdf(problem.replace(unit="m"), sample.layout or Layout(()), True)


def _pictures(
    result: Result, variants: "Sequence[Variant]" = ()
) -> Iterator[tuple[str, bytes | str]]:
    if (layout := result.layout) is None:
        yield from _not_legal(result) if "not_legal" in result.measures else ()
        return
    from twostage._api.pictures import circles_picture, layout_picture, moves_picture
    from twostage._draw.figures import figure_bytes
    from twostage._draw.fonts import writable
    from twostage._draw.report import report

    pictures = {"layout": layout_picture} | ({"circles": circles_picture} if result.circles else {})
    if result.today or (result.baseline and result.settings.keys() & {"max_moves", "move_budget"}):
        pictures["moves"] = moves_picture
    for name, draw in pictures.items():
        figure = draw(result)
        for form in ("png", "svg"):
            yield f"{name}.{form}", figure_bytes(figure, form)
    if lost := next((p.name for p in layout if not writable(printable(p.name))), None):
        logging.getLogger("twostage").info(
            f"no installed font can write {lost!r}, so the PNG and PDF files show boxes for it"
        )
    yield "report.html", report(result, verdict := _checked(result, layout), variants)
    problem = result.problem
    if isinstance(problem, Problem) and (unit := problem.unit or result.settings.get("unit")):
        from twostage._draw.sheet import drawing_pdf

        problem = problem if problem.unit else problem.replace(unit=unit)
        yield "drawing.pdf", drawing_pdf(problem, layout, verdict.legal)


def _checked(result: Result, layout: Layout) -> Evaluation:
    problem = result.problem
    return kind_of(problem).check(problem, layout, method_for(problem, result.method))


def _exports(result: Result, tables: bool) -> Iterator[tuple[str, bytes | str]]:
    if (layout := result.layout) is None:
        return
    from twostage._draw.dxf import dxf_bytes
    from twostage._io.coordinates import layout_csv, layout_xlsx

    problem = result.problem
    if tables:
        yield "layout.xlsx", layout_xlsx(layout, _checked(result, layout), problem)
        yield "layout.csv", layout_csv(layout, problem)
    yield "layout.dxf", dxf_bytes(kind_of(problem).drawing(problem, layout), problem, layout)


def _is_users_drawing(path: Path) -> bool:
    """Whether a file is there that is not exactly one of ours, and so may hold somebody's work."""
    try:
        return not is_untouched(path.read_bytes())
    except OSError:
        return False


def _not_legal(result: Result) -> Iterator[tuple[str, bytes]]:
    from twostage._api.pictures import not_legal_picture
    from twostage._draw.figures import figure_bytes

    figure = not_legal_picture(result)
    return ((f"not_legal.{form}", figure_bytes(figure, form)) for form in ("png", "svg"))


def _holds_layout(path: Path) -> bool:
    """Whether a result with pictures was saved here; if not, the other files are the user's."""
    with suppress(InputError):
        earlier = read_json(path)
        if isinstance(earlier, dict):
            measures = earlier.get("measures")
            return bool(earlier.get("layout")) or (
                isinstance(measures, dict) and "not_legal" in measures
            )
    return False


def _warn(message: str) -> None:
    warnings.warn(message, LayoutWarning, stacklevel=4)
