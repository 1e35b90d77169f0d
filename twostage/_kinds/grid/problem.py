"""The grid problem and its file format."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar, Self

from twostage._core import fields
from twostage._core.errors import InputError
from twostage._core.problem import Flow, file_contents, problem_fields, settle_roster
from twostage._core.records import given_fields, part

MAX_SIDE = 1000


@dataclass(frozen=True)
class Grid:
    """The site, in cells."""

    width: int
    height: int

    def __post_init__(self) -> None:
        _settle_size(self, "grid")


@dataclass(frozen=True)
class Tile:
    """A department of whole cells, which may be turned by 90 degrees unless `rotate` is false."""

    name: str
    width: int
    height: int
    rotate: bool = True

    def __post_init__(self) -> None:
        what = f"department {fields.label(self.name, 'a department name')!r}"
        fields.flag(self.rotate, f"{what}: rotate")
        _settle_size(self, what)

    @property
    def sizes(self) -> list[tuple[int, int]]:
        """The (width, height) of each way it may lie."""
        given = self.width, self.height
        return sorted({given, given[::-1]}) if self.rotate else [given]


def _settle_size(rectangle: object, what: str) -> None:
    for key in ("width", "height"):
        cells = fields.whole(getattr(rectangle, key), f"{what}: {key}")
        if cells > MAX_SIDE:
            raise fields.refuse(f"{what}: {key}", f"at most {MAX_SIDE} cells", cells)
        fields.store(rectangle, **{key: cells})


@dataclass(frozen=True)
class GridProblem:
    """Departments to lay on a grid, so that those with heavy flows share a wall."""

    kind: ClassVar[str] = "grid"

    grid: Grid
    departments: Sequence[Tile]
    flows: Sequence[Flow] = ()
    _: KW_ONLY
    name: str = "problem"
    source: str = ""
    notes: str = ""

    def __post_init__(self) -> None:
        fields.store(self, grid=part(Grid, self.grid, "grid"))
        settle_roster(self, Tile)
        width, height = self.grid.width, self.grid.height
        for tile in self.departments:
            if all(w > width or h > height for w, h in tile.sizes):
                raise InputError(
                    f"department {tile.name!r} is {tile.width} x {tile.height} "
                    f"and does not fit the {width} x {height} grid"
                )
        if self.spare < 0:
            raise InputError(
                f"the departments take {width * height - self.spare} cells, "
                f"but the grid has {width * height}"
            )

    @property
    def spare(self) -> int:
        """The number of cells that stay empty."""
        taken = sum(tile.width * tile.height for tile in self.departments)
        return self.grid.width * self.grid.height - taken

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """Build a problem from the contents of a problem file."""
        return cls(**problem_fields(cls, data, ("grid", "departments", "flows")))

    def to_dict(self) -> dict[str, Any]:
        """The contents of this problem's file."""
        return file_contents(self, grid=given_fields(self.grid))
