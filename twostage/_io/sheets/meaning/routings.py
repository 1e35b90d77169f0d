"""Part routings in their several shapes, and the tables of their demands and sizes of loads."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from twostage._core.text import either, listed
from twostage._io.sheets.cells import words
from twostage._io.sheets.cells.names import Names, key
from twostage._io.sheets.cells.numerals import is_nothing, number
from twostage._io.sheets.cells.options import AS_FORECASTS
from twostage._io.sheets.cells.sheet import Cell
from twostage._io.sheets.finding.reading import Reading
from twostage._io.sheets.finding.routes import route_in
from twostage._io.sheets.finding.tables import AMOUNTS, Table
from twostage._io.sheets.meaning.links import Links
from twostage._io.sheets.meaning.pairs import Entry, Pairs, amount

Step = list[tuple[str, Cell]]
"""The departments that share one step of a route, each with its cell."""


class Routings(Links):
    """One without stops or visits only has figures for the parts of another."""

    def __init__(self, table: Table, stops: list[int], names: Names, reading: Reading) -> None:
        super().__init__(table, stops, names, reading)
        self._settled: set[int] = set()

    def _stop_uses(self) -> list[str]:
        return ["step"] * len(self.stops)

    def _pairs(self, demands: Sequence[Links]) -> Iterator[Pairs]:
        table, parts = self.table, [d for d in demands if isinstance(d, Routings)]
        if not self._is_wanted("flow"):
            return
        sizes = [d for d in parts if d.table.has("load") and not d.table.has(*AMOUNTS)]
        demands = [links for links in parts if links not in sizes]
        if any(links.table.has(*AMOUNTS) for links in demands):  # that outweighs a guess
            table.assign("", table.guessed.intersection(table.columns(*AMOUNTS)))
            column = self._amount_column() if table.has(*AMOUNTS) else None
        else:
            column = self._amount_column()
        if column is None and not demands:
            numeric = [c for c in self._others() if table.numeric(c)]
            flag = (
                either(table.flag(c, "demand") for c in numeric) if numeric else table.block.ignore
            )
            why = f"has routes from cell {self._part(table.rows[0]).address}, but no demand column"
            self._leave_out(why, flag, "names one" if numeric else "confirms it")
            return
        if column is not None:
            self._settle_others(column)
        pairs = Pairs(table.block, "flow", "routings", priced=table.has("cost"))
        self.uses |= {c: role for role in ("part", "step") for c in table.columns(role)}
        for rows, route in self._routes():
            if column is None:
                weight = self._demand_elsewhere(rows[0], demands)
                pairs.priced |= any(links.table.has("cost") for links in demands)
            else:
                weight = self._demand(rows, column)
            weight *= self._factor(rows[0])
            if sizes:
                links, row = self._row_elsewhere(rows[0], sizes, "size of a load")
                weight *= links._factor(row)
            for here, there in pairwise(route):
                share = weight / (len(here) * len(there))
                pairs.entries += [Entry(a, b, share, cell) for a, _ in here for b, cell in there]
        self.explain_factor()
        yield pairs

    def _demand(self, rows: list[int], column: int) -> float:
        self.uses[column] = "demand"
        cells = [self.table.sheet.at(row, column) for row in rows]
        first, *others = [cell for cell in cells if cell.value is not None] or cells[:1]
        if first.value is not None and is_nothing(first.value):
            return 0.0
        demand = amount(first, "the demand", self.reading)
        for cell in others:
            if number(cell, "the demand") != demand:
                raise cell.refuse(f"this part's demand is {first.quoted} in {first.address}")
        return demand

    def _part(self, row: int) -> Cell:
        table = self.table
        columns = table.roles.get("part") or [c for c in table.span if c not in self.stops][:1]
        column = columns[0] if columns else table.span.start
        self.uses |= {column: "part"} if self.stops else {}
        return table.sheet.at(row, column)

    def _row_elsewhere(
        self, row: int, tables: Sequence["Routings"], what: str
    ) -> tuple["Routings", int]:
        """The one row of the other tables that is about this row's part."""
        part = self._part(row)
        found = [
            (links, other)
            for links in tables
            for other in links.table.rows
            if key(links._part(other).value) == key(part.value)
        ]
        if len(found) != 1:
            count = "more than one" if found else "no"
            advice = "; add a column 'Demand'" * (what == "demand")
            raise part.refuse(f"the part {part.quoted} has {count} {what}{advice}")
        links, other = found[0]
        links.uses[links._part(other).column] = "part"
        return links, other

    def _demand_elsewhere(self, row: int, demands: Sequence["Routings"]) -> float:
        links, other = self._row_elsewhere(row, demands, "demand")
        if (column := links._amount_column()) is None:
            part = self._part(row)
            raise part.refuse(f"the part {part.quoted} has no demand; add a column 'Demand'")
        links._settle_others(column)
        return links._demand([other], column) * links._factor(other)

    def _routes(self) -> Iterator[tuple[list[int], list[Step]]]:
        """Each part's rows, and the steps that it takes in order."""
        at, routes = self.table.sheet.at, dict[int, list[Step]]()
        for row in self.table.rows:
            cells = [at(row, c) for c in self.stops or self.visits]
            cells = [cell for cell in cells if not is_nothing(cell.value)]
            if self.visits:
                routes[row] = self._visited(cells)
            else:
                one_step = len(self.stops) > 1
                steps = [step for cell in cells for step in route_in(cell, self.names, one_step)]
                routes[row] = [[(self.names.of(c), c) for c in step] for step in steps]
        if self._slash_parts_steps(routes):
            routes = {
                row: [[stop] for step in route for stop in step] for row, route in routes.items()
            }
        elif shared := [step for route in routes.values() for step in route if len(step) > 1]:
            where = shared[0][0][1]
            self.reading.note(
                f"{where}: {listed(name for name, _ in shared[0])} share one step equally"
            )
        if any(len(route) > 1 for route in routes.values()):
            yield from (([row], route) for row, route in routes.items() if route)
        else:
            for rows in self._parts():
                yield rows, [step for row in rows for step in routes[row]]

    def _slash_parts_steps(self, routes: dict[int, list[Step]]) -> bool:
        """Whether each part has one cell, in which nothing but / could part the steps."""
        if len(self.stops) != 1 or any(len(route) > 1 for route in routes.values()):
            return False
        parts = [key(self._part(row).value) for row in self.table.rows]
        return all(parts) and len(set(parts)) == len(parts)

    def _visited(self, cells: list[Cell]) -> list[Step]:
        """A route from the numbers of the steps that stand under each department."""
        steps = [(n, cell) for cell in cells for n in re.split(r"[,;/ ]+", cell.text) if n != "0"]
        steps.sort(key=lambda step: (len(step[0]), step[0]))
        numbers = [n for n, _ in steps]
        if steps and numbers not in (
            [str(k * (n + 1)) for n in range(len(steps))] for k in (1, 10)
        ):
            raise cells[0].refuse(
                f"a part's steps must be 1, 2, 3 and so on, not {listed(numbers)}"
            )
        for column in set(self.table.headers) - set(self.visits):
            if min(self.visits) < column < max(self.visits):
                raise self.names.unknown(self.table.headers[column])
        return [[(self.visits[cell.column], cell)] for _, cell in steps]

    def _parts(self) -> Iterator[list[int]]:
        """The rows of each part in a table with one step a row, in the order of the steps."""
        table, part = self.table, ""
        parts: dict[str, list[int]] = {}
        for row in table.rows:
            part = key(self._part(row).value) or part
            parts.setdefault(part, []).append(row)
        order = [c for c in table.roles.get("step", ()) if c not in self.stops and table.numeric(c)]
        for rows in parts.values():
            steps: dict[float, int] = {}
            for row in rows:
                cell = table.sheet.at(row, order[0] if order else 0)
                if steps.setdefault(number(cell, "the step") if order else row, row) != row:
                    raise cell.refuse(f"this part has two steps numbered {cell.quoted}")
            yield [steps[step] for step in sorted(steps)]

    def _settle_others(self, demand: int) -> None:
        """Beside a demand, a column that could be the size of a load is used or asked about."""
        table = self.table
        if table.has("load") or table.role_of(demand) == "flow" or demand in self._settled:
            return
        self._settled.add(demand)
        for column in (c for c in self._others() if not table.role_of(c) and table.header(c)):
            header, cells = table.header(column), table.filled(column)
            sizes = all(cell.text.isdecimal() and int(cell.text) for cell in cells)
            if not sizes or table.counts_rows(column) or all(cell.text == "1" for cell in cells):
                continue
            if words.may_be_load(header):
                table.assign("load", [column], guessed=True)
            elif not words.is_other_figure(header) and not words.is_known(header):
                flags = {use: table.flag(column, use) for use in ("batch", "cost", "ignore")}
                raise table.headers[column].refuse(
                    f"{header!r} could change every flow. If it is the pieces in a load, "
                    f"{flags['batch']} divides the demand by it; if it is a cost or a factor, "
                    f"{flags['cost']} multiplies; and {flags['ignore']} leaves it out. If it is "
                    f"another demand, {AS_FORECASTS}"
                )
