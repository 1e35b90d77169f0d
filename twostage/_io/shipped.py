"""The instances, reference costs and configs that come with the package."""

import csv
from pathlib import Path
from typing import NamedTuple

from twostage._core.errors import InputError, suggestion
from twostage._io.files import PathLike

_PACKAGE = Path(__file__).parent.parent
_ROOT = _PACKAGE / "_shipped" if (_PACKAGE / "_shipped").is_dir() else _PACKAGE.parent
DATA = _ROOT / "data"
CONFIGS = _ROOT / "configs"


class Reference(NamedTuple):
    """A row of ``best_known.csv``."""

    suite: str
    instance: str
    max_aspect: float | None
    cost: float
    source: str


def instances() -> dict[str, Path]:
    """The built-in problem files by name."""
    return {path.stem: path for path in sorted((DATA / "instances").glob("*.json"))}


def references() -> list[Reference]:
    with open(DATA / "best_known.csv", encoding="utf-8", newline="") as file:
        _, *rows = csv.reader(file)
    return [
        Reference(suite, instance, float(aspect) if aspect else None, float(cost), source)
        for suite, instance, aspect, cost, source in rows
    ]


def config_path(name: PathLike, folder: Path = CONFIGS) -> Path:
    """A config file, given by its path or by the name of a shipped one."""
    shipped = {path.stem: path for path in sorted(folder.glob("*.toml"))}
    if Path(name).is_file():
        return Path(name)
    if str(name) in shipped:
        return shipped[str(name)]
    raise InputError(
        f"config {str(name)!r} is neither a file nor one of {', '.join(shipped)}"
        f"{suggestion(name, shipped)}"
    )
