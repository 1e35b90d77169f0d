"""The role of each column: as the user states it, or as its header says and its cells confirm."""

import math
from collections.abc import Callable, Sequence
from itertools import permutations

from twostage._core.units import METRES
from twostage._io.sheets.cells import words
from twostage._io.sheets.cells.machine_words import DOOR_ROLES
from twostage._io.sheets.cells.marks import letter
from twostage._io.sheets.cells.numerals import count_in, is_number, number, sides
from twostage._io.sheets.cells.sheet import Cell, StatedColumn
from twostage._io.sheets.finding.machine_columns import find_machine_columns
from twostage._io.sheets.finding.reading import Reading
from twostage._io.sheets.finding.tables import AMOUNTS, MEASURES, SIDES, VALUES, Table

ROUNDED = 0.03
"""Two figures that differ by less than this share are the same one, rounded."""


def follow_statements(table: Table, reading: Reading) -> None:
    """Give columns the roles that the user has stated. Their rivals lose theirs."""
    for statement in table.sheet.stated:
        column, role = statement.extent.left, statement.role
        if column in table.span and _is_about(statement, table, reading):
            table.stated.add(column)
            table.assign(role, [column])
            if table.rows:
                reading.heeded.add(statement.typed)
            if role not in ("step", "code", "ignore", "service_space", *DOOR_ROLES, *SIDES):
                rivals = table.columns(*(AMOUNTS if role in AMOUNTS else [role]))
                table.assign("description" * (role == "name"), set(rivals) - table.stated)
    if stated := sorted(table.stated.intersection(table.columns(*SIDES))):
        # "Room width" goes with "Room depth", or else with the side that stands nearest.
        own = {word for word in words.words(table.header(stated[0])) if word not in SIDES}
        for column in set(table.span) - set(table.columns(*table.roles)):
            others = set(words.words(table.header(column)))
            if own & others and (word := words.meaning(" ".join(others - own))):
                table.assign(word.role, [column] * (word.role in SIDES))
        given = sorted(
            table.columns(*SIDES),
            key=lambda c: (
                c not in stated,
                -len(own.intersection(words.words(table.header(c)))),
                abs(c - stated[0] - 0.25),
            ),
        )
        table.assign("", given[2:])
        if len(stated) == 1 and len(table.roles[role := table.role_of(stated[0])]) > 1:
            table.assign("height" if role == "width" else "width", given[1:2])


def _is_about(statement: StatedColumn, table: Table, reading: Reading) -> bool:
    top, column, bottom, _ = statement.extent
    if table.rows:
        first = table.block.extent.top
        last = table.rows[-1] if top < bottom else max(first, table.top)  # one cell is a header
        return top <= last and bottom >= first
    if (header := table.headers.get(column)) is None:
        return False
    if top == bottom:
        worded = any(words.meaning(cell.text) for cell in table.headers.values())
        return top == header.row and (worded or not is_number(header.value))
    # A whole column is stated, so this row is its header only if it is no row of data.
    cells = table.headers.values()
    is_data = any(is_number(c.value) or sides(c.value) for c in cells) or (
        reading.recurs(header.value) and not words.meaning(header.text)
    )
    return top - 1 <= header.row <= bottom and not is_data


def check_roles(table: Table, reading: Reading) -> None:
    """Take a role from a column whose cells contradict it, and choose among rival columns."""
    follow_statements(table, reading)
    if table.kind == "places":
        find_machine_columns(table)
    for role, columns in list(table.roles.items()):
        suits = _SUITS.get(role)
        for column in set(columns) - table.stated if suits else ():
            cells = table.filled(column)
            if suits and cells and not any(map(suits, cells)) and not _is_needed(table, column):
                table.assign("", [column])
    if table.kind == "places":
        _drop_other_sizes(table)
        _find_move_cost(table)
        _find_quantity(table)
        _choose_area(table, reading)
        _check_aspect(table)
        if len(given := table.columns(*SIDES)) == 1:  # with the area, one side sets the other
            table.guessed.update(set(given) - table.stated)


def _is_needed(table: Table, column: int) -> bool:
    """Whether a column with nothing but slips in it is refused, since little else could serve."""
    role = table.role_of(column)
    if column in table.guessed or len(table.roles[role]) > 1:
        return False
    if any(cell.text.startswith("#") for cell in table.filled(column)):  # such as #REF!
        return True
    return len(table.rows) == 1 and role not in AMOUNTS


def _is_measure(cell: Cell) -> bool:
    return is_number(cell.value) or bool(sides(cell.value)) or not isinstance(cell.value, str)


def _has_digit_or_answer(cell: Cell) -> bool:
    text = cell.text
    return any(map(str.isdigit, text)) or words.is_no_limit(text) or _is_answer(cell)


def _is_answer(cell: Cell) -> bool:
    return words.answer(cell.text) is not None


_SUITS: dict[str, Callable[[Cell], bool]] = {
    **dict.fromkeys((*MEASURES, "load"), _is_measure),
    **dict.fromkeys(VALUES, lambda cell: _is_measure(cell) or bool(letter(cell.value))),
    **dict.fromkeys(("position", "max_aspect", "min_side"), _has_digit_or_answer),
    **dict.fromkeys(("rotate", "fixed", "movable"), _is_answer),
}
"""For each role, whether a cell could be one of its values."""


def figures(table: Table, columns: Sequence[int]) -> list[list[float]]:
    """The rows that have a number in each of these columns, but for totals."""
    at, found = table.sheet.at, []
    for row in table.rows:
        cells = [at(row, column) for column in columns]
        total = words.is_total(at(row, table.span.start).text)
        if not total and all(is_number(c.value) and c.text[0] != "=" for c in cells):
            found.append([number(cell, "a value") for cell in cells])
    return found


def is_product(table: Table, first: int, second: int, product: int) -> bool:
    rows = figures(table, [first, second, product])
    return bool(rows) and all(math.isclose(a * b, c, rel_tol=ROUNDED) for a, b, c in rows)


def _numbers_rows(table: Table, column: int) -> bool:
    """Whether a column headed just "Space" or "Area" holds codes."""
    unitless = not words.split_unit(table.header(column))[1]
    rivals = set(table.columns("area", "size")) - {column}
    replaced = any(len(table.filled(c)) == len(table.rows) for c in rivals)
    return table.counts_rows(column) or (unitless and replaced and table.opens_with_codes(column))


def _drop_other_sizes(table: Table) -> None:
    """Beside areas, a size needs two sides, and a lone "Hall width" is no department's."""
    for column in set(table.columns("size", *SIDES)) - table.stated if table.has("area") else ():
        cells = table.filled(column)
        single = table.role_of(column) == "size" and not any(sides(cell.value) for cell in cells)
        of_floor = len(cells) == 1 < len(table.rows) and words.topics(
            table.header(column), ["floor"]
        )
        if (single and not _numbers_rows(table, table.columns("area")[0])) or of_floor:
            table.assign("", [column])


def _find_move_cost(table: Table) -> None:
    """Among departments, "Moving cost" is that of moving one, and no cost per unit distance."""
    for column in set(table.headers) - table.stated:
        if words.is_move_cost(table.header(column)) and not table.has("move_cost"):
            table.assign("move_cost", [column])


def _find_quantity(table: Table) -> None:
    """Find the column that says how many there are of each row's room or machine."""
    if table.has("quantity") or table.in_chart:
        return
    names = " ".join(map(table.header, table.columns("name") or table.columns("part")))
    areas = " ".join(map(table.header, table.columns("area")))
    for column in set(table.headers) - table.stated - set(table.columns(*MEASURES)):
        if words.counts_rows_of(table.header(column), names, areas):
            typed = any(count_in(cell.text) for cell in table.filled(column))
            table.assign("quantity", [column] * (typed or table.numeric(column)))
    others = " ".join(table.header(c) for c in table.span if not table.numeric(c))
    for column in set(table.headers) - table.stated:
        if words.may_count(table.header(column), others) and not table.has("quantity"):
            counts = [cell.text for cell in table.filled(column)]
            beside = set(table.columns("area", "size", *SIDES)) - {column}
            if beside and counts.count("1") > 1 and all(map(str.isdecimal, counts)):
                table.assign("quantity", [column], guessed=True)
    # "Number" with repeats is no code, unless it numbers the rows of each group.
    grouped = any(not table.distinct(c) for c in table.span if not table.numeric(c))
    for column in set(table.columns("code")) - table.stated:
        counts = [cell.text for cell in table.filled(column)]
        bare = words.words(table.header(column)) in ((), ("no",), ("number",))
        if bare and counts.count("1") > 1 and not grouped and not table.has("quantity"):
            table.assign("quantity", [column] * all(map(str.isdecimal, counts)), guessed=True)


def _choose_area(table: Table, reading: Reading) -> None:
    """Keep one column of areas, if the others number the rows or follow from it."""
    lengths = [c for c in table.headers if not table.role_of(c) and _holds_lengths(table, c)]
    vague = all(c in table.guessed and not _has_unit(table, c) for c in table.columns("area"))
    if len(lengths) > 1 and table.has("area") and vague and not table.has("size", *SIDES):
        table.assign("width", lengths[:1], guessed=True)  # two units outweigh one word
        table.assign("height", lengths[1:2], guessed=True)
    sized = table.columns("size") or table.columns(*SIDES)[1:]
    for column in set(table.columns("area")) - table.stated:
        guessed = column in table.guessed
        rivalled = sized or len(table.roles["area"]) > 1
        if (guessed and table.counts_rows(column)) or (rivalled and _numbers_rows(table, column)):
            table.assign("code", [column], guessed=True)
        elif table.counts_rows(column) and len(table.rows) > 2 and not table.sheet.literal:
            table.guessed.add(column)
        elif guessed and sized and len(table.filled(sized[0])) == len(table.rows):
            table.assign("", [column])
    if filled := [column for column in table.columns("area") if table.filled(column)]:
        table.assign("", set(table.columns("area")) - set(filled))
    _prefer_total(table, reading)
    _prefer_wanted(table)
    if len(areas := table.columns("area")) == 2 and _differ_in_unit(table, areas):
        floor = reading.options.floor
        room = floor.width * floor.height if floor else math.inf
        sums = {column: sum(v for (v,) in figures(table, [column])) for column in areas}
        if sums[areas[0]] > room >= sums[areas[1]]:
            areas.reverse()
        table.assign("", areas[1:])
        reading.note(
            f"{table}: the areas stand in two units, and {table.label(areas[0])} was taken; "
            f"{table.flag(areas[1], 'area')} takes the other"
        )


def _has_unit(table: Table, column: int) -> bool:
    return words.split_unit(table.header(column))[1] is not None


def _holds_lengths(table: Table, column: int) -> bool:
    unit = words.split_unit(table.header(column))[1]
    return unit is not None and unit.power == 1 and table.numeric(column)


def _prefer_wanted(table: Table) -> None:
    """Of areas such as Min, Target and Max, take the only one that is no limit."""
    areas = table.columns("area")
    wanted = [column for column in areas if not words.bound(table.header(column))]
    if len(areas) > len(wanted) == 1 and not table.stated.intersection(areas):
        table.assign("", areas)
        table.assign("area", wanted, guessed=True)


def _prefer_total(table: Table, reading: Reading) -> None:
    """Do not multiply by the quantity an area that is the total already."""
    counts = table.columns("quantity")
    if not counts or table.stated.intersection(counts):
        return
    areas = table.columns("area")
    totals = [c for c in areas if words.topics(table.header(c), ["derived"])]
    for each, total in permutations(areas, 2):
        if is_product(table, counts[0], each, total) or totals == [total]:
            table.assign("", [total])
            return
    if len(given := table.columns(*SIDES)) > 1 and areas:  # the sizes are those of one unit
        rows = figures(table, [counts[0], *given[:2], areas[0]])
        if rows and all(math.isclose(n * a * b, c, rel_tol=ROUNDED) for n, a, b, c in rows):
            table.assign("", areas if len(rows) == len(table.rows) else [])
            return
    others = [c for c in table.span if not table.role_of(c) and table.numeric(c)]
    if areas and (totals or any(_is_share(table, counts[0], c, areas[0]) for c in others)):
        table.assign("", counts)
        reading.note(
            f"{table}: {table.label(areas[0])} was taken for the area of all units in a row; "
            f"{table.flag(counts[0], 'quantity')} multiplies it by {table.label(counts[0])}"
        )


def _is_share(table: Table, count: int, each: int, total: int) -> bool:
    several = any(n > 1 for (n,) in figures(table, [count]))
    return several and is_product(table, count, each, total)


def _differ_in_unit(table: Table, columns: Sequence[int]) -> bool:
    """Whether two columns hold the same areas in different units."""
    units = [unit.name if (unit := words.split_unit(table.header(c))[1]) else "" for c in columns]
    other = "m" if "ft" in units else "ft"  # for a header without a unit
    first, second = (METRES[unit or other] for unit in units)
    if first == second:
        return False
    factor = (first / second) ** 2
    rounding = max(factor, 1) / 2  # either may be rounded to a whole number
    rows = figures(table, columns)
    return all(math.isclose(a * factor, b, rel_tol=ROUNDED, abs_tol=rounding) for a, b in rows)


def _check_aspect(table: Table) -> None:
    """A bare "Ratio" is a guess, and no aspect limit if it is each row's share of the area."""
    for column in set(table.columns("max_aspect")) - table.stated:
        if words.words(table.header(column)) == ("ratio",):
            rows = figures(table, [column, *table.columns("area")[:1]])
            ratios, areas = [row[0] for row in rows], [row[-1] for row in rows]
            total = sum(areas)
            is_share = len(set(areas)) > 1 and any(
                total and math.dist(ratios, [whole * a / total for a in areas]) < ROUNDED * whole
                for whole in (1, 100)
            )
            table.assign("" if is_share else "max_aspect", [column], guessed=True)
