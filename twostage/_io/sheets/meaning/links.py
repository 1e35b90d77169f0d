"""What edge lists and routings share: their columns of departments, of amounts and of factors."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence

from twostage._core.text import either
from twostage._io.sheets.cells import words
from twostage._io.sheets.cells.blocks import Block
from twostage._io.sheets.cells.names import Names
from twostage._io.sheets.cells.options import AS_FORECASTS, PAIR_TABLES
from twostage._io.sheets.cells.sheet import CellError
from twostage._io.sheets.finding.reading import Reading, unwanted
from twostage._io.sheets.finding.routes import steps_in
from twostage._io.sheets.finding.tables import AMOUNTS, Table
from twostage._io.sheets.meaning.pairs import Pairs, amount
from twostage._io.sheets.meaning.rows import check_commas


class Links(ABC):
    """One table whose rows name departments.

    Attributes
    ----------
    stops
        The columns that hold departments.
    visits
        The columns that are headed by departments, and hold the order of the visits.
    uses
        The meaning of each column that has been read.
    chosen
        Of several columns that are forecasts, the one being read.
    """

    def __init__(self, table: Table, stops: list[int], names: Names, reading: Reading) -> None:
        self.table, self.names, self.reading = table, names, reading
        self.uses: dict[int, str] = {}
        self.stated = PAIR_TABLES.get(table.sheet.meaning, "")
        self.stops = stops
        self.chosen: int | None = None
        headed = {c: names.get(cell.value) for c, cell in table.headers.items()}
        by_part = table.has("part") and not self.stops
        self.visits = {c: name for c, name in headed.items() if name and by_part}

    def read(self, demands: Sequence["Links"] = ()) -> list[Pairs]:
        """The table's values, or nothing if it is left out."""
        table = self.table
        try:
            check_commas(table)
            found = list(self._by_forecast(demands))
        except CellError as error:
            cells = (cell for column in self.stops for cell in table.filled(column))
            steps = (step for cell in cells for step in steps_in(cell, self.names))
            if self.stated or self.visits or any(self.names.get(step.value) for step in steps):
                raise
            self._leave_out(f"names no departments ({error})", table.block.ignore, "confirms it")
            return []
        for row in table.loose:
            for column in self.stops:
                if self.names.get((cell := table.sheet.at(row, column)).value):
                    self.reading.note(f"{cell}: {cell.quoted} stands alone and was not counted")
        self.uses |= dict(zip(self.stops, self._stop_uses(), strict=True)) | dict.fromkeys(
            self.visits, "step"
        )
        table.guessed.update(c for c in self.stops if table.header(c) and not table.role_of(c))
        for pairs in found:
            pairs.table, pairs.uses = table, self.uses
        return found

    def _by_forecast(self, demands: Sequence["Links"]) -> Iterator[Pairs]:
        """The table's values, once for each column of its own or of its demands that is one."""
        owners = (self, *demands) if self.reading.options.forecasts else ()
        several = ((links, own) for links in owners if len(own := links._forecast_columns()) > 1)
        if (found := next(several, None)) is None:
            yield from self._pairs(demands)
            return
        owner, columns = found
        trips = owner.table.has("flow")
        unknown = {
            c for c in columns if not words.topics(owner.table.header(c), ["flow", "amount"])
        }
        owner.table.assign("flow" if trips else "amount", columns)
        owner.table.guessed |= unknown - owner.table.stated
        for column in columns:
            owner.chosen = column
            for pairs in self._pairs(demands):
                if pairs.kind == "flow":
                    pairs.forecast = owner.table.header(column) or owner.table.label(column)
                if pairs.kind == "flow" or column == columns[0]:
                    yield pairs

    def _forecast_columns(self) -> list[int]:
        """Those that are stated; or headed as demands; or else all that may be, as a guess."""
        table, amounts = self.table, self.table.columns(*AMOUNTS)
        if len(stated := [column for column in amounts if column in table.stated]) > 1:
            return stated
        numeric = (c for c in self._others() if table.numeric(c) and not table.counts_rows(c))
        headers = {
            c: table.header(c) for c in numeric if table.role_of(c) in ("", "flow", "amount")
        }
        totals = {c for c, text in headers.items() if any(map(words.is_total, text.split()))}
        for column, text in list(headers.items()):
            is_other = words.topics(text, ["figure", "cost", "statistic"]) or words.is_time(text)
            if is_other or words.may_be_load(text) or (column in totals and len(totals) == 1):
                del headers[column]
        named = [
            c
            for c, text in headers.items()
            if table.role_of(c) or words.topics(text, ["flow", "amount"])
        ]
        if len(named) > 1:
            return named
        unknown = [
            c for c, t in headers.items() if not (words.is_other_figure(t) or words.is_known(t))
        ]
        return sorted({*named, *unknown})

    @abstractmethod
    def _pairs(self, demands: Sequence["Links"]) -> Iterator[Pairs]: ...

    @abstractmethod
    def _stop_uses(self) -> list[str]:
        """What each of the `stops` is used as."""

    def _leave_out(self, why: str, flag: str, effect: str) -> None:
        """Pass over a table that is of no use as it is. It is refused if nothing else has flows."""
        why = f"{why}; {flag} {effect}"
        self.reading.leave_out(self.table.block, why, could_be_flows=True)

    def _is_wanted(self, kind: str, where: Block | None = None) -> bool:
        where = where or self.table.block
        if why := unwanted(where, kind, self.reading):
            self.reading.leave_out(where, why)
        return not why

    def _others(self) -> list[int]:
        """The filled columns that hold no departments and were not left out by the user."""
        table = self.table
        taken = {*self.stops, *self.visits, *table.columns("ignore", "note", "part", "step")}
        return [column for column in table.span if column not in taken and table.filled(column)]

    def _amount_column(self) -> int | None:
        """The column of flows or demand: by its header, or as the only one that could be it."""
        table = self.table
        table.assign("", [c for c in table.columns(*AMOUNTS) if not table.filled(c)])
        if table.has("flow") and table.has("amount") and table.has("load") and self.chosen is None:
            table.assign("", table.columns("load", "amount"))  # the trips are worked out already
        rivals = table.columns("flow", "amount") if self.chosen is None else [self.chosen]
        if len(rivals) > 1:
            sizes = [table.flag(c, "batch") for c in rivals if words.may_be_load(table.header(c))]
            offer = f"; for the size of a load, {either(sizes)}" if sizes else ""
            raise table.ambiguous(rivals, "flow", f"{offer}; or {AS_FORECASTS}")
        if rivals:
            header, sizes_of = table.header(rivals[0]), set(table.columns("load")) - table.stated
            table.assign("", [c for c in sizes_of if words.counts_loads(header, table.header(c))])
            return rivals[0]
        if table.has("weight", "cost", "closeness", "clearance"):
            return table.column("weight")
        numeric = [c for c in self._others() if not table.role_of(c) and table.numeric(c)]
        numeric = [c for c in numeric if not words.is_other_figure(table.header(c))]
        if len(numeric) > 1:
            numeric = [column for column in numeric if not table.counts_rows(column)]
        if len(numeric) > 1:
            raise table.ambiguous(numeric, "flow", f"; or {AS_FORECASTS}")
        table.assign("weight", numeric, guessed=bool(table.headers) and not self.stated)
        return numeric[0] if numeric else None

    def _factor(self, row: int) -> float:
        """What turns a row's quantity into a weight: the cost, over the size of a load."""
        factor, at = 1.0, self.table.sheet.shown_at
        if (column := self.table.column("cost")) is not None:
            factor = amount(at(row, column), "the cost per unit distance", self.reading)
        for column in self._load_columns():
            if not (size := amount(at(row, column), "the size of a load", self.reading)):
                raise at(row, column).refuse("the size of a load must be above zero")
            factor /= size
        return factor

    def _load_columns(self) -> list[int]:
        """Several must be stated, as for "Pcs per box" and "Boxes per pallet"."""
        table = self.table
        if len(columns := table.columns("load")) > 1 and not table.stated.issuperset(columns):
            raise table.ambiguous(columns, "batch", "; give both if each divides the flows")
        return columns

    def explain_factor(self) -> None:
        for role, verb in (("load", "divided"), ("cost", "multiplied")):
            for column in self.table.columns(role):
                self.uses[column] = "batch" if role == "load" else role
                self.reading.note(
                    f"{self.table}: the flows are {verb} by the column {self.table.label(column)}; "
                    f"{self.table.flag(column, 'ignore')} leaves it out"
                )
