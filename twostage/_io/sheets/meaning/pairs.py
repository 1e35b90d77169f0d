"""A value for each pair of places: what charts, edge lists and routings all come to."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any, NamedTuple

from twostage._core.errors import InputError
from twostage._io.sheets.cells.blocks import Block, block_at
from twostage._io.sheets.cells.marks import are_words, letter, tick_kind
from twostage._io.sheets.cells.names import Names
from twostage._io.sheets.cells.numerals import is_number, number
from twostage._io.sheets.cells.options import PAIR_TABLES
from twostage._io.sheets.cells.sheet import MAX_CELLS, Cell, Extent, Sheet
from twostage._io.sheets.finding.charts import Cells
from twostage._io.sheets.finding.reading import Reading, unwanted
from twostage._io.sheets.finding.tables import Table
from twostage._io.sheets.finding.titles import subject


class Entry(NamedTuple):
    source: str
    target: str
    value: Any
    cell: Cell


@dataclass(eq=False)
class Pairs:
    """One table's entries.

    Attributes
    ----------
    kind
        ``flow``, ``cost``, ``closeness`` (letters or scores), or ``clearance``; or, until it is
        settled what they mean, ``crosses`` or other ``ticks``.
    form
        ``chart``, ``list``, ``column`` or ``routings``.
    priced
        Whether the flows are already multiplied by a cost.
    undirected
        Whether the entries say nothing of a direction, as ticks do.
    forecast
        The header of its column, where each of several is a forecast.
    titles
        What is written about a chart.
    table, uses
        The list that was read, and the meaning of each column in use.
    """

    where: Block
    kind: str
    form: str
    entries: list[Entry] = field(default_factory=list)
    priced: bool = False
    undirected: bool = False
    forecast: str = ""
    titles: Sequence[str] = ()
    table: Table | None = None
    uses: dict[int, str] = field(default_factory=dict)

    def share_out(self, names: Names) -> None:
        """Give departments of one name their shares of a flow, or each the same other value."""
        entries = []
        for a, b, value, cell in self.entries:
            ends = list(product(names.members(a), names.members(b)))
            if len(ends) > 1 and a != b:
                value = value / len(ends) if self.kind in ("flow", "weighted") else value
            entries += [Entry(*pair, value, cell) for pair in ends if a != b or len(ends) == 1]
        self.entries = entries


def chart_pairs(where: Block, cells: Cells, titles: list[str], reading: Reading) -> list[Pairs]:
    """A chart's values, or nothing if it is left out."""
    stated = PAIR_TABLES.get(where.sheet.meaning)
    marked = [entry for entry in cells if entry[2].value not in (0, "0")]
    marks = [cell for _, _, cell in marked]
    kind = stated or subject(titles) or "flow"
    if ticks := tick_kind(marks):
        entries = [Entry(a, b, "X", cell) for a, b, cell in marked]
        return [Pairs(where, ticks, "chart", entries, titles=titles)]
    if 2 * sum(letter(cell.value) is not None for cell in marks) > len(marks):
        kind = "closeness"
    elif are_words(marks) and not stated:
        reading.leave_out(
            where,
            f"is a chart of words, such as {marks[0].quoted} in cell {marks[0].address}; "
            f"{where.ignore} confirms it",
            could_be_flows=True,
        )
        return []
    if why := unwanted(where, kind, reading):
        reading.leave_out(where, why)
        return []
    header = " ".join(titles[:-2])
    entries = [Entry(a, b, pair_value(c, kind, (a, b), header, reading), c) for a, b, c in marked]
    return [Pairs(where, kind, "chart", entries, titles=titles)]


def pair_value(cell: Cell, kind: str, pair: Sequence[str], header: str, reading: Reading) -> Any:
    what = f"the {kind} from {pair[0]!r} to {pair[1]!r}"
    if kind == "closeness":
        if found := letter(cell.value):
            return found
        if is_number(cell.value) and cell.sheet.meaning == "closeness":
            return max(number(cell, what), 0.0)
        raise cell.refuse(f"{what} must be one of A, E, I, O, U and X, not {cell.quoted}")
    return amount(cell, what, reading, header if kind == "clearance" else None)


def amount(cell: Cell, what: str, reading: Reading, length_header: str | None = None) -> float:
    """A number that is not negative; a length, if there is a header to take its unit from."""
    if length_header is None:
        value = number(cell, what)
    else:
        value = reading.measure(cell, what, length_header)
    if value < 0:
        scores = block_at(cell, cell.sheet.rows).read_as("closeness")
        advice = f"; if these are scores, {scores} takes those above 0 for the weights"
        is_table = what.startswith("the flow") and cell.sheet.rows and not cell.sheet.literal
        raise cell.refuse(f"{what} must be at least 0, not {cell.quoted}{advice * bool(is_table)}")
    return value


def matrix_flows(
    source: Any, label: str, names: Sequence[str], departments: int, reading: Reading
) -> Pairs:
    """The flows of a square matrix in the order of the names. Docks come last, or not at all."""
    import numpy as np

    try:
        matrix = np.asarray(source.toarray() if hasattr(source, "toarray") else source, float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{label} must hold numbers: {error}") from None
    if matrix.shape not in [(count, count) for count in (departments, len(names))]:
        size = " x ".join(map(str, matrix.shape))
        raise InputError(f"{label} is {size}, but there are {departments} departments")
    if np.count_nonzero(matrix) > MAX_CELLS:
        raise InputError(f"{label} has more than the limit of {MAX_CELLS:,} flows")
    sheet, last = Sheet(label, handle=label), len(matrix) - 1
    flows = Pairs(Block(sheet, Extent(0, 0, last, last)), "flow", "chart")
    for i, j in np.argwhere(matrix).tolist():
        if i != j:
            cell, pair = Cell(sheet, i, j, float(matrix[i, j])), (names[i], names[j])
            flows.entries.append(Entry(*pair, pair_value(cell, "flow", pair, "", reading), cell))
    return flows
