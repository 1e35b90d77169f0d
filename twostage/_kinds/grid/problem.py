"""The grid problem and its file format."""

from collections.abc import Sequence
from dataclasses import dataclass

from twostage._core import fields
from twostage._core.errors import InputError
from twostage._core.problem import AnyProblem, Flow
from twostage._core.records import part

MAX_SIDE = 1000


@dataclass(frozen=True)
class Grid:
    """The site, in cells."""

    width: int
    height: int

    def __post_init__(self) -> None:
        _clean_size(self, "grid")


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
        _clean_size(self, what)

    @property
    def sizes(self) -> list[tuple[int, int]]:
        """The (width, height) of each way it may lie."""
        given = self.width, self.height
        return sorted({given, given[::-1]}) if self.rotate else [given]


def _clean_size(rectangle: object, what: str) -> None:
    for key in ("width", "height"):
        cells = fields.whole(getattr(rectangle, key), f"{what}: {key}")
        if cells > MAX_SIDE:
            raise fields.refuse(f"{what}: {key}", f"at most {MAX_SIDE} cells", cells)
        fields.store(rectangle, **{key: cells})


@dataclass(frozen=True, repr=False)
class GridProblem(AnyProblem):
    """Departments to lay on a grid, so that those with heavy flows share a wall."""

    kind = "grid"
    _required = _order = ("grid", "departments", "flows")

    grid: Grid
    departments: Sequence[Tile]
    flows: Sequence[Flow] = ()

    def _clean(self) -> None:
        fields.store(self, grid=part(Grid, self.grid, "grid"))
        self._clean_flows(self._clean_list("departments", Tile))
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

    def summary(self) -> str:
        return f"{len(self.departments)} departments, {self.grid.width} x {self.grid.height} cells"

    @property
    def spare(self) -> int:
        """The number of cells that stay empty."""
        taken = sum(tile.width * tile.height for tile in self.departments)
        return self.grid.width * self.grid.height - taken
