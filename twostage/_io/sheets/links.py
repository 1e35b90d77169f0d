"""Lists that link places: edge lists, and part routings in their several shapes."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from twostage._io.sheets import words
from twostage._io.sheets.names import Names, key
from twostage._io.sheets.numerals import is_nothing, is_number, number
from twostage._io.sheets.pairs import Entry, Pairs, amount, letter, pair_value, subject
from twostage._io.sheets.reading import Reading, listed
from twostage._io.sheets.routes import steps_in
from twostage._io.sheets.rows import check_commas
from twostage._io.sheets.sheet import Cell
from twostage._io.sheets.tables import AMOUNTS, Table


def read_links(tables: Sequence[Table], names: Names, reading: Reading) -> Iterator[Pairs]:
    lists = [Links(table, names, reading) for table in tables]
    demands = [links for links in lists if not links.stops and not links.visits]
    for links in lists:
        if links not in demands:
            yield from links.read(demands)
            if unread := listed(links.unread()):
                reading.note(f"{links.table}: these columns were not used: {unread}")
    for links in demands:
        if links.used:
            reading.found.append(f"{links.table}: demand by part")
        else:
            reading.note(f"{links.table} links no departments and was not read")


class Links:
    """One table whose rows name departments.

    Attributes
    ----------
    stops
        The columns that hold departments.
    visits
        The columns that are headed by departments, and hold the order of the visits.
    """

    def __init__(self, table: Table, names: Names, reading: Reading) -> None:
        self.table, self.names, self.reading = table, names, reading
        self.used = False
        table.rows = [row for row in table.rows if not self._is_total(row)]
        self.stops = self._stops()
        if len(self.stops) == 1 and not (table.has("part", "step") or self.has_routes()):
            self.stops = []
        headed = {c: names.get(cell.value) for c, cell in table.headers.items()}
        by_part = table.has("part") and not self.stops
        self.visits = {c: name for c, name in headed.items() if name and by_part}

    def _is_total(self, row: int) -> bool:
        cells = [v for c, v in self.table.sheet.rows[row].items() if c in self.table.span]
        texts = [value for value in cells if isinstance(value, str) and not is_number(value)]
        if any(map(self.names.get, texts)):
            return False
        alone = row == self.table.rows[-1] and len(cells) == 1 and self.table.has("source", "part")
        return any(map(words.is_total, texts)) or (alone and not texts)

    def _stops(self) -> list[int]:
        table, steps = self.table, self.table.roles.get("step", [])
        roles = {column: role for role, columns in table.roles.items() for column in columns}
        open_roles = (None, "name", "description", "source", "target")
        named = [c for c in table.span if roles.get(c) in open_roles and self._holds_names(c)]
        if table.has("source") and table.has("target"):
            first, last = (max(table.roles[r], key=self._share_known) for r in ("source", "target"))
            via = [c for c in named + steps if roles.get(c) in (None, "step") and first < c < last]
            return [first, *sorted(filter(self._holds_names, via)), last]
        if len(steps) == len(named) == 1 and table.numeric(steps[0]) and table.header(named[0]):
            return named  # a step a row: the other column numbers them
        steps = [c for c in steps if self._share_known(c) or not table.numeric(c)]
        if not steps or (named and not any(map(self._share_known, steps))):
            return self._in_order(named)
        # Under no header, a column is a step even if it is misspelt.
        beside = [c for c in named if roles.get(c) not in ("name", "description")]
        rest = [c for c in table.span if c > steps[0] and not table.header(c)]
        return self._in_order(sorted({*steps, *beside, *rest}))

    def _in_order(self, columns: list[int]) -> list[int]:
        """Columns by the numbers in their headers, such as Step 1 and Step 2, if each has one."""
        numbers = [re.findall(r"\d{1,9}", self.table.header(column)) for column in columns]
        if not all(len(found) == 1 for found in numbers):
            return columns
        return [c for _, c in sorted(zip((int(n) for (n,) in numbers), columns, strict=True))]

    def _holds_names(self, column: int) -> bool:
        """Numbers are names only where they are plainly meant as such."""
        table = self.table
        if self._share_known(column) <= 0.5:
            return self._goes_on(column)
        if not table.numeric(column) or column in table.roles.get("name", ()):
            return True
        leading = (
            not table.has("part", "step") and len(table.span) == 3 and column != table.span[-1]
        )
        return leading and all(map(is_number, self.names.all))

    def _goes_on(self, column: int) -> bool:
        """Whether a column that is mostly misspelt carries on the route in the one before."""
        table, cells = self.table, self.table.filled(column)[:20]
        if not cells or table.numeric(column) or column in table.roles.get("description", ()):
            return False
        if column - 1 not in table.span or table.numeric(column - 1):
            return False
        if not self._share_known(column - 1):
            return False
        numbered = all(re.search(r"\d", table.header(c)) for c in (column - 1, column))
        return numbered or any(self.names.get(c.value) or self.names.hint(c) for c in cells)

    def has_routes(self) -> bool:
        """Whether any cell holds several steps."""
        cells = (cell for column in self.stops for cell in self.table.filled(column))
        return any(
            sum(bool(self.names.get(s.value)) for s in steps_in(c, self.names)) > 1 for c in cells
        )

    def _share_known(self, column: int) -> float:
        cells = self.table.filled(column)[:200]
        known = sum(
            any(self.names.get(step.value) for step in steps_in(c, self.names)) for c in cells
        )
        return known / len(cells) if cells else 0

    def read(self, demands: Sequence["Links"] = ()) -> Iterator[Pairs]:
        table = self.table
        check_commas(table)
        if len(self.stops) == 2 and (table.has("source") or not table.has("step")):
            yield from self._edges()
        else:
            yield self._routings(demands)
        for row in table.loose:
            for column in self.stops:
                if self.names.get((cell := table.sheet.at(row, column)).value):
                    self.reading.note(f"{cell}: {cell.quoted} stands alone and was not counted")

    def unread(self) -> Iterator[str]:
        """The headers of columns that have no bearing on the flows."""
        table = self.table
        used = {*self.stops, *self.visits, *(c for cs in table.roles.values() for c in cs)}
        return (table.header(c) for c in table.headers if c not in used and table.filled(c))

    def _amount_column(self) -> int | None:
        """The column of flows or demand: by its header, or as the only one with numbers."""
        table = self.table
        for role in AMOUNTS:
            if role in table.roles:
                table.roles[role] = [c for c in table.roles[role] if table.filled(c)]
        trips, pieces = table.roles.get("flow"), table.roles.get("amount")
        if trips and pieces and table.has("load"):
            del table.roles["load"]  # the trips are worked out already
            return table.column("flow")
        weights = " ".join(map(table.header, table.roles.get("weight", ())))
        if (trips or pieces) and (table.has("part") or re.search(r"\b(kg|lbs?|t)\b", weights)):
            return table.column("flow", "amount")  # this weight is a mass
        if (column := table.column(*AMOUNTS)) is not None or table.has(
            "cost", "closeness", "clearance"
        ):
            return column
        used = {*self.stops, *self.visits, *(c for cs in table.roles.values() for c in cs)}
        numeric = [c for c in table.span if c not in used and table.numeric(c)]
        if len(numeric) > 1:
            numeric = [column for column in numeric if not table.counts_rows(column)]
        if len(numeric) > 1:
            first, second = (table.sheet.at(max(table.top, 0), column) for column in numeric[:2])
            raise second.refuse(
                f"this column and that of {first.address} could both be the flow; "
                "head the right one 'Flow'"
            )
        if numeric and table.header(numeric[0]):
            header = table.headers[numeric[0]]
            self.reading.note(f"{header}: the column {header.quoted} was taken for the values")
        if numeric:
            table.roles["weight"] = numeric
        return numeric[0] if numeric else None

    def _factor(self, row: int) -> float:
        """What turns a row's quantity into a weight: the cost, over the size of a load."""
        factor, at = 1.0, self.table.sheet.shown_at
        if (column := self.table.column("cost")) is not None:
            factor = amount(at(row, column), "the cost per unit distance", self.reading)
        if (column := self.table.column("load")) is not None:
            if not (size := amount(at(row, column), "the size of a load", self.reading)):
                raise at(row, column).refuse("the size of a load must be above zero")
            factor /= size
        return factor

    def _explain_factor(self) -> None:
        for role, verb in (("load", "divided"), ("cost", "multiplied")):
            if (column := self.table.column(role)) is not None:
                header = self.table.headers[column]
                self.reading.note(f"{header}: the flows are {verb} by the column {header.quoted}")

    def _edges(self) -> Iterator[Pairs]:
        table = self.table
        apart = [h for h in map(table.header, self.stops) if words.topics(h, ["clearance"])]
        about = subject([*apart, *table.titles()])
        for role in ("cost", "load", "closeness", "clearance"):
            if role in table.roles and not any(map(table.filled, table.roles[role])):
                del table.roles[role]
        kinds: dict[str, int | None] = {}
        if (column := self._amount_column()) is not None:
            vague = column not in table.roles.get("flow", []) + table.roles.get("amount", [])
            kinds[about if vague and about else "flow"] = column
        for role in ("closeness", "clearance") if kinds else ("cost", "closeness", "clearance"):
            if (column := table.column(role)) is not None:
                numbers = role == "closeness" and table.numeric(column)
                kinds.setdefault("flow" if numbers else role, column)
        if not kinds:
            kinds = self._unlabelled_kind(about)
        for kind, column in kinds.items():
            if column is not None and self._has_letters(column):
                kind = "closeness"
            yield self._edge_pairs(kind, column, optional=len(kinds) > 1)

    def _has_letters(self, column: int) -> bool:
        cells = self.table.filled(column)
        return 2 * sum(letter(cell.value) is not None for cell in cells) > len(cells)

    def _unlabelled_kind(self, about: str) -> dict[str, int | None]:
        table = self.table
        for column in table.span:
            if column not in self.stops and self._has_letters(column):
                return {"closeness": column}
        if (distances := table.column("distance")) is not None:
            if about not in ("clearance", "distance"):
                raise table.headers[distances].refuse(
                    "are these distances to keep? Then head the column 'Clearance'; "
                    "if not, add a column 'Flow' or remove the table"
                )
            return {about: distances}
        if about == "clearance":
            raise table.sheet.at(table.top, table.span[-1]).refuse("the clearances are missing")
        known = {c for role, cs in table.roles.items() if role != "code" for c in cs}
        for column in sorted(set(table.headers) - known - set(self.stops)):
            if table.filled(column) and not table.counts_rows(column):
                raise table.headers[column].refuse(
                    "the list needs a column of numbers headed 'Flow'"
                )
        self.reading.note(f"{table} has no column of flows, so each row counts as one trip")
        return {"flow": None}

    def _edge_pairs(self, kind: str, column: int | None, optional: bool) -> Pairs:
        table, at = self.table, self.table.sheet.shown_at
        pairs = Pairs(str(table), kind, "list", priced=kind == "flow" and table.has("cost"))
        for row in table.rows:
            a, b = (self.names.of(at(row, end)) for end in self.stops)
            if column is None:
                pairs.entries.append(Entry(a, b, 1.0, at(row, self.stops[0])))
                continue
            cell = table.sheet.at(row, column)
            if is_nothing(cell.value) and (optional or cell.value is not None):
                continue
            value = pair_value(cell, kind, (a, b), table.header(column), self.reading)
            if kind == "flow" and value:
                value *= self._factor(row)
            pairs.entries.append(Entry(a, b, value, cell))
        if kind == "flow":
            self._explain_factor()
        return pairs

    def _routings(self, demands: Sequence["Links"]) -> Pairs:
        table = self.table
        column = self._amount_column()
        pairs = Pairs(str(table), "flow", "routings", priced=table.has("cost"))
        for rows, route in self._routes():
            if column is None:
                weight = self._demand_elsewhere(rows[0], demands)
                pairs.priced |= any(links.table.has("cost") for links in demands)
            else:
                weight = self._demand(rows, column)
            weight *= self._factor(rows[0])
            for (a, _), (b, cell) in pairwise(route):
                pairs.entries.append(Entry(a, b, weight, cell))
        self._explain_factor()
        return pairs

    def _demand(self, rows: list[int], column: int) -> float:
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
        return table.sheet.at(row, columns[0] if columns else table.span.start)

    def _demand_elsewhere(self, row: int, demands: Sequence["Links"]) -> float:
        part = self._part(row)
        found = [
            (links, other)
            for links in demands
            for other in links.table.rows
            if key(links._part(other).value) == key(part.value)
        ]
        if len(found) != 1 or (column := found[0][0]._amount_column()) is None:
            count = "no demand" if len(found) < 2 else "more than one demand"
            raise part.refuse(f"the part {part.quoted} has {count}; add a column 'Demand'")
        links, other = found[0]
        links.used = True
        links._explain_factor()
        return links._demand([other], column) * links._factor(other)

    def _routes(self) -> Iterator[tuple[list[int], list[tuple[str, Cell]]]]:
        """Each part's rows, and the departments that it visits in order."""
        at, routes = self.table.sheet.at, {}
        for row in self.table.rows:
            cells = [at(row, c) for c in self.stops or self.visits]
            cells = [cell for cell in cells if not is_nothing(cell.value)]
            if self.visits:
                routes[row] = self._visited(cells)
            else:
                steps = [step for cell in cells for step in steps_in(cell, self.names)]
                routes[row] = [(self.names.of(step), step) for step in steps]
        if any(len(route) > 1 for route in routes.values()):
            yield from (([row], route) for row, route in routes.items() if route)
        else:
            for rows in self._parts():
                yield rows, [step for row in rows for step in routes[row]]

    def _visited(self, cells: list[Cell]) -> list[tuple[str, Cell]]:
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
        return [(self.visits[cell.column], cell) for _, cell in steps]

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
