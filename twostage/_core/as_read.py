"""What a problem remembers of how it was read. None of it binds a layout."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from twostage._core import fields
from twostage._core.layout import Placement
from twostage._core.records import parts

_NUMBER = r"-?\d{1,30}(?:\.\d{1,30})?"
_POLYLINE = re.compile(rf"{_NUMBER} {_NUMBER}(?: {_NUMBER} {_NUMBER})+")


@dataclass(frozen=True)
class AsRead:
    """What the report shows of the input.

    Attributes
    ----------
    assumed
        The warnings that were given.
    lines
        A drawing's longest lines, in the floor's coordinates, as the data of an SVG path.
    outlines
        The departments as that drawing has them.
    triangles
        The charts of flows with one empty triangle, whose direction may not be meant.
    """

    assumed: Sequence[str] = ()
    lines: str = ""
    outlines: Sequence[Placement] = ()
    triangles: Sequence[str] = ()

    def __post_init__(self) -> None:
        for key in ("assumed", "triangles"):
            texts = fields.items(getattr(self, key), f"as_read: {key}")
            fields.store(self, **{key: tuple(fields.text(t, f"as_read: {key}") for t in texts)})
        fields.store(self, outlines=parts(Placement, self.outlines, "as_read: outlines"))
        first, *others = fields.text(self.lines, "as_read: lines").split("M")
        if first or not all(map(_POLYLINE.fullmatch, others)):
            raise fields.refuse("as_read: lines", "polylines such as M0 0 4 0 4 3", self.lines)

    def polylines(self) -> list[list[tuple[float, float]]]:
        numbers = ([*map(float, part.split())] for part in self.lines.split("M")[1:])
        return [list(zip(line[::2], line[1::2], strict=True)) for line in numbers]


def path_data(polylines: Iterable[Iterable[float]], decimals: int) -> str:
    """The inverse of `AsRead.polylines`, from each polyline's coordinates in a row."""
    return "".join("M" + " ".join(f"{v:.{decimals}f}" for v in line) for line in polylines)
