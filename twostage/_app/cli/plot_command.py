"""``twostage plot``."""

import argparse
import dataclasses
import math
from pathlib import Path
from typing import TYPE_CHECKING

from twostage._app.cli.layout_flags import Subject, add_layout_arguments, read_subject
from twostage._app.cli.terminal import say
from twostage._core.errors import InputError
from twostage._core.text import printable

if TYPE_CHECKING:
    from twostage._core.result import Result

PICTURES = (".png", ".svg", ".pdf")
OTHER_FILES = (".jpg", ".jpeg", ".eps", ".tif", ".tiff", ".html", ".dxf", ".xlsx", ".csv", ".json")
_DROPPED = "The result's baseline is left out, since it was scored for another problem or method."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_layout_arguments(parser)
    parser.add_argument(
        "--out",
        metavar="PATH",
        help="a folder for all the files, or one .png, .svg or .pdf file for the plan "
        "(default: beside a result.json that is drawn unchanged, else a new folder in results/)",
    )
    parser.add_argument(
        "--no-flows", action="store_true", help="leave the flows out of the one picture in --out"
    )
    parser.epilog = "Examples: twostage plot results/o7; twostage plot o7 today.csv --out today.pdf"


def run(args: argparse.Namespace) -> int:
    subject = read_subject(args)
    violations = subject.evaluation.violations
    if not subject.evaluation._is_whole:
        raise InputError(f"the layout does not fit the problem: {'; '.join(violations[:3])}")
    if Path(args.out or "").suffix.lower() in OTHER_FILES:
        raise InputError(f"--out {args.out}: name a folder, or a {', '.join(PICTURES)} file")
    if args.no_flows and Path(args.out or "").suffix.lower() not in PICTURES:
        raise InputError(f"--no-flows needs --out with a {', '.join(PICTURES)} file")
    if math.isfinite(subject.evaluation.cost):
        files = _write(result := _as_result(subject), subject, args)
        if result.message == _DROPPED:
            say(f"note: {_DROPPED}", error=True)
    else:
        files = _write_without_cost(subject, args.out, not args.no_flows)
    for violation in violations:
        say(f"violation: {printable(violation)}", error=True)
    say("\n".join(map(str, files)))
    return 1 if violations else 0


def _as_result(subject: Subject) -> "Result":
    """The saved result if it still describes this layout, and otherwise one without a run."""
    from twostage._core.result import scored_result

    problem, layout, method, evaluation, saved = subject
    bare = scored_result(problem, layout, evaluation, method, {})
    if saved is None or (saved.problem, saved.method) != (problem, method):
        dropped = saved and (saved.baseline or saved.today)
        return dataclasses.replace(bare, message=_DROPPED) if dropped else bare
    if saved.layout == layout and math.isclose(saved.cost, evaluation.cost):
        return saved
    return dataclasses.replace(bare, baseline=saved.baseline, today=saved.today)


def _write_without_cost(subject: Subject, out: str | None, flows: bool) -> list[Path]:
    """A layout without a cost has no report, but its picture shows what is cut off."""
    from twostage._draw.figures import figure_bytes, side_by_side
    from twostage._io.files import output_folder, write_file

    title = f"{subject.problem.name}: some flows have no route"
    picture = side_by_side(subject.problem, [(title, subject.layout)], flows)
    files = [Path(out or "")]
    if files[0].suffix.lower() not in PICTURES:
        folder = output_folder(out, subject.problem.name)
        files = [folder / "layout.png", folder / "layout.svg"]
    for file in files:
        write_file(file, figure_bytes(picture, file.suffix.lower()[1:]))
    return files


def _write(result: "Result", subject: Subject, args: argparse.Namespace) -> list[Path]:
    from twostage._api.pictures import layout_picture
    from twostage._api.save import save_derived
    from twostage._draw.figures import figure_bytes
    from twostage._io.files import output_folder, write_file

    suffix = Path(args.out or "").suffix.lower()
    if suffix in PICTURES:
        write_file(args.out, figure_bytes(layout_picture(result, not args.no_flows), suffix[1:]))
        return [Path(args.out)]
    out, source = args.out, Path(args.problem[0])
    if out is None and result is subject.result:
        out = source if source.is_dir() else source.parent if source.name == "result.json" else None
    folder = output_folder(out, result.problem.name)
    # Tables that exist may have been edited, and may even be the LAYOUT that was given.
    tables = not any((folder / name).exists() for name in ("layout.xlsx", "layout.csv"))
    return save_derived(result, folder, tables=tables)
