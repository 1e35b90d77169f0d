"""Tables without known headers: read by their shape, or as the user says."""

import math
import re
from collections.abc import Iterator
from itertools import combinations

from twostage._core.errors import InputError
from twostage._io.sheets import words
from twostage._io.sheets.blocks import Block
from twostage._io.sheets.columns import ROUNDED, check_roles, figures, follow_statements, is_product
from twostage._io.sheets.finding import find_tables, unknown_tables
from twostage._io.sheets.links import Links
from twostage._io.sheets.names import Names
from twostage._io.sheets.numerals import is_nothing, is_number, number, sides
from twostage._io.sheets.options import PAIR_TABLES
from twostage._io.sheets.pairs import Pairs, chart_pairs, is_value, letter, subject, tick_kind
from twostage._io.sheets.reading import Reading
from twostage._io.sheets.sheet import MAX_LIST, Cell, Extent, Sheet
from twostage._io.sheets.tables import MEASURES, SIDES, VALUES, Table

_ORDERS = {"floor": ("width", "height"), "docks": ("x", "y")}
"""The order of the numbers in a stated table without known headers. Zones have both pairs."""


def guess_departments(reading: Reading) -> list[Table]:
    """The only table of different names, which recur elsewhere, with their areas or sizes."""
    sheets = [sheet for sheet in reading.sheets if not sheet.meaning]
    tables = (table for sheet in sheets for table in unknown_tables(sheet, reading))
    found = [t for t in tables if len(t.rows) <= MAX_LIST and _could_list_departments(t, reading)]
    found = [table for table in found if table.stated] or found
    if len(found) > 1:
        raise InputError(
            f"{found[0]} and {found[1]} could both be the department list; say which with "
            f"{found[0].block.read_as('departments')} or {found[1].block.read_as('departments')}"
        )
    for table in found:
        table.take()
        reading.blocks.append(table.block)
    return found


def _could_list_departments(table: Table, reading: Reading) -> bool:
    _add_known_roles(table, ("name", "code", *MEASURES), reading)
    headed = set(table.columns("name")) - table.stated
    headed = set() if words.topics(" ".join(table.titles()), ["area"]) else headed
    _guess_names(table, reading)
    if not table.has("name") or not _guess_sizes(table):
        return False
    if table.stated.intersection(table.columns(*MEASURES)):
        return True
    name, areas = table.columns("name")[0], table.columns("area")
    labels = table.filled(name)
    if len(labels) < 2 or not table.distinct(name):
        return False
    others = [c for c in _open(table) if not table.numeric(c)]
    if any(reading.count_elsewhere(table.filled(c)) > len(labels) / 2 for c in others):
        return False  # two columns of names make an edge list
    if not table.has("width", "size") and (headed or table.counts_rows(areas[0])):
        return False
    used = (reading.count_elsewhere(table.filled(c)) for c in table.columns("name", "code"))
    return 2 * max(used) > len(labels) or (table.has("width", "size") and not table.numeric(name))


def _add_known_roles(table: Table, roles: tuple[str, ...], reading: Reading) -> None:
    for column in table.headers:
        if (found := words.meaning(table.header(column))) and found.role in roles:
            table.assign(found.role, [column], guessed=not found.sure)
    follow_statements(table, reading)


def _open(table: Table) -> list[int]:
    """The filled columns that have no role yet."""
    return [column for column in table.span if not table.role_of(column) and table.filled(column)]


def _guess_names(table: Table, reading: Reading) -> None:
    """Find the names, the numbers before them, and a column of sizes such as 8 x 5."""
    sized = [
        c
        for c in _open(table)
        if all(sides(cell.value) for cell in table.filled(c)[:-1] or table.filled(c))
    ]
    table.assign("size", sized[:1] * (not table.has("size")), guessed=True)
    columns = _open(table)
    texts = [column for column in columns if not table.numeric(column)]
    numbered = bool(columns) and columns[0] == table.span.start and table.counts_rows(columns[0])
    if texts and not table.has("name"):
        best = max(texts, key=lambda column: reading.count_elsewhere(table.filled(column)))
        table.assign("name", [best], guessed=True)
    if table.has("name"):
        numbered |= any(map(table.numeric, columns[1:])) and table.opens_with_codes(columns[0])
        table.assign("code", columns[: numbered and len(table.span) > 2], guessed=True)
    elif numbered or (len(table.span) == 2 and columns[:1] == [table.span.start]):
        table.assign("name", columns[: len(table.span) > 1], guessed=True)


def _guess_sizes(table: Table) -> bool:
    """Find the areas, or the widths and heights, if only one reading fits the numbers."""
    numeric = [c for c in _open(table) if table.numeric(c) and not words.meaning(table.header(c))]
    lengths = [c for c in numeric if words.split_unit(table.header(c))[1]]
    if table.has("size"):
        areas = [c for c in numeric if _is_area_of(table, c, table.columns("size")[0])]
        table.assign("area", areas[:1] * (not table.has("area")), guessed=True)
    if table.has("size") or len(table.columns(*SIDES)) > 1:
        return True
    known = table.columns("area", *SIDES)
    positive = [c for c in numeric[:8] if all(value > 0 for (value,) in figures(table, [c]))]
    for three in combinations(sorted(positive + known), 3):
        for area in reversed(three):
            roles = dict(zip(("width", "height"), sorted(set(three) - {area}), strict=True))
            roles["area"] = area
            agreed = all(roles.get(table.role_of(column)) == column for column in known)
            if agreed and is_product(table, *roles.values()):
                return _assign(table, **{r: c for r, c in roles.items() if c not in known})
    if table.has("area"):
        return True
    if len(given := sorted(lengths + table.columns(*SIDES))) > 1:
        return _assign(table, width=given[0], height=given[1])
    if len(numeric) > 1:
        numeric = [column for column in numeric if not table.counts_rows(column)]
    return len(numeric) == 1 and not given and _assign(table, area=numeric[0])


def _assign(table: Table, **columns: int) -> bool:
    for role, column in columns.items():
        table.assign(role, [column], guessed=True)
    return True


def _is_area_of(table: Table, column: int, size: int) -> bool:
    cell = table.filled(size)[0]
    area = table.sheet.at(cell.row, column)
    lengths = [number(cell._replace(value=side), "a side") for side in sides(cell.value) or ()]
    return is_number(area.value) and math.isclose(
        math.prod(lengths), number(area, "the area"), rel_tol=ROUNDED
    )


def _whole_table(sheet: Sheet) -> Table:
    """All free cells of a stated range as one list. Its header is the last row without a value."""
    rows = [row for row in sheet.order if sheet.free[row]]
    columns = [column for row in rows for column in sheet.free[row]]
    valued = (r for r in rows if any(is_value(v) or sides(v) for v in sheet.free[r].values()))
    first = rows.index(next(valued, rows[0]))
    table = Table(sheet, rows[first] - 1, range(min(columns), max(columns) + 1), rows=rows[first:])
    if first and (len(sheet.free[top := rows[first - 1]]) > 1 or len(table.span) < 3):
        table.top, table.headers = top, {c: sheet.at(top, c) for c in sheet.free[top]}
    return table


def stated_places(sheet: Sheet, reading: Reading) -> list[Table]:
    """The lists in a range that the user calls departments, docks, zones or the floor."""
    if found := list(find_tables(sheet, reading)) or list(find_tables(sheet.turned(), reading)):
        return found
    if not any(sheet.free.values()):
        return []
    table = _whole_table(sheet)
    one_row = len(table.rows) == 1 and all(map(table.numeric, table.span[1:]))
    if sheet.meaning == "floor":
        sideways = len(table.rows) == 2
    else:
        sideways = sheet.meaning == "departments" and one_row and len(table.span) > 2
    table = _whole_table(sheet.turned()) if sideways else table
    table.kind = "places"
    _add_known_roles(table, ("name", "code", *MEASURES, "type"), reading)
    if sheet.meaning == "departments":
        _stated_departments(table, reading)
    else:
        _stated_rectangles(table)
    check_roles(table, reading)
    table.take()
    reading.blocks.append(table.block)
    return [table]


def _stated_departments(table: Table, reading: Reading) -> None:
    _guess_names(table, reading)
    if not _guess_sizes(table):
        numeric = [column for column in _open(table) if table.numeric(column)]
        if len(numeric) > 1:
            raise InputError(
                f"{table} has several columns of numbers; name the areas as in "
                f"{table.flag(numeric[0], 'area')}, or the sizes as in "
                f"{table.flag(numeric[0], 'width')} {table.flag(numeric[1], 'height')}"
            )
        if not numeric:
            raise InputError(f"{table} has no column of areas or sizes")
        _assign(table, area=numeric[0])
    if len(table.span) < 3:  # there was no choice
        table.guessed.clear()


def _stated_rectangles(table: Table) -> None:
    order = _ORDERS.get(table.sheet.meaning, ("x", "y", "width", "height"))
    sized = [c for c in _open(table) if sides(table.filled(c)[0].value)][:1]
    table.assign("size", sized)
    missing = [r for r in order if not table.has(r) and not (sized and r in ("width", "height"))]
    numeric = [column for column in _open(table) if table.numeric(column)]
    if len(numeric) == len(missing) + 1 and numeric[0] == table.span.start:
        table.assign("name", [numeric.pop(0)], guessed=True)
    if len(numeric) < len(missing):
        raise InputError(f"{table} needs a column of numbers for each of {', '.join(order)}")
    _assign(table, **dict(zip(missing, numeric, strict=False)))


def unlabelled_chart(sheet: Sheet, names: Names, departments: int, reading: Reading) -> list[Pairs]:
    """A stated range of values as a chart in the order of the list, with docks last or not at all.

    Names along only the top or only the side give the order of both.
    """
    cells = [sheet.at(r, c) for r, row in sheet.free.items() for c in row]
    while not sheet.extent and cells and _is_title(cells[0], names):
        del cells[0]
    if not cells:
        return []
    sizes, order = (departments, len(names.all)), names.all
    where = whole = _square(sheet, cells, sizes)
    rows, columns = whole.shape
    if rows == columns and rows - 1 in sizes and _has_other_labels(whole, names):
        top, left, bottom, right = whole.extent
        where = Block(sheet, Extent(top + 1, left + 1, bottom, right))
        cells = where.free()
    elif abs(rows - columns) == 1:
        top, left, bottom, right = whole.extent
        edge = whole.row(top) if rows > columns else whole.column(left)
        order = [name for cell in edge.free() if (name := names.get(cell.value))]
        if len(set(order)) != min(rows, columns):
            return []
        where = Block(sheet, Extent(top + (rows > columns), left + (rows < columns), bottom, right))
        cells = where.free()
    top, left, _, _ = where.extent
    filled = [cell for cell in cells if not is_nothing(cell.value)]
    inner = [cell for cell in filled if cell.row - top != cell.column - left]
    values = 2 * sum(is_value(cell.value) for cell in inner) > len(inner) or tick_kind(inner)
    labelled = any(names.get(cell.value) and not is_value(cell.value) for cell in filled)
    if labelled or not values or where.shape not in [(n, n) for n in (departments, len(order))]:
        return []
    if any(is_number(c.value) and c.text.strip("0.,") for c in set(filled) - set(inner)):
        if whole.shape in ((3, 3), (4, 3), (2, 3)):
            return []  # a short edge list
        reading.note(f"{where}: numbers on the chart's diagonal are not counted")
    entries = [(order[c.row - top], order[c.column - left], c) for c in inner]
    reading.blocks.append(whole)
    whole.take()
    source = "the department list" if rows == columns else "its one line of names"
    reading.note(f"{where} was read in the order of {source}")
    return chart_pairs(whole, entries, [], reading)


def _is_title(cell: Cell, names: Names) -> bool:
    alone = len(cell.sheet.free[cell.row]) == 1 and len(cell.text) > 3
    return alone and not is_value(cell.value) and not names.get(cell.value)


def _has_other_labels(where: Block, names: Names) -> bool:
    """Whether a chart's top and side are numbered alike, as 1, 2, 3 or D1, D2, D3, for no name."""
    top, left, _, _ = where.extent
    across = [cell.text for cell in where.row(top).free() if cell.column > left]
    down = [cell.text for cell in where.column(left).free() if cell.row > top]
    numbers = [re.sub(r"^\D*0*(?=\d)", "", label) for label in across]
    counted = any(numbers == [str(k + n) for n in range(where.shape[0] - 1)] for k in (0, 1))
    return counted and across == down and not any(map(names.get, across))


def _square(sheet: Sheet, cells: list[Cell], sizes: tuple[int, int]) -> Block:
    """The extent of a stated chart. A text file's blank cells count, if they complete a square."""
    if sheet.extent:
        return Block(sheet, sheet.extent)
    size = max(max(sheet.lengths, default=0) + 1, *sheet.lengths.values(), 0)
    if sheet.lengths and size in sizes and cells[0].row == sheet.order[0]:
        return Block(sheet, Extent(0, 0, size - 1, size - 1))
    return Block.around(cells)


def stated_links(sheet: Sheet, names: Names, departments: int, reading: Reading) -> list[Pairs]:
    """A stated range of pairs in which neither a chart nor known headers were found."""
    table = _whole_table(sheet)
    _add_known_roles(table, VALUES, reading)
    if not (links := Links(table, names, reading)).stops:
        rows, columns = table.block.shape
        raise InputError(
            f"{table} cannot be read as {sheet.meaning}: it needs the departments' names, or "
            f"{departments} x {departments} values in their order, but has {rows} x {columns} cells"
        )
    table.take()
    reading.blocks.append(table.block)
    return links.read()


def guess_links(sheet: Sheet, names: Names, reading: Reading, alone: bool) -> Iterator[Pairs]:
    """Read the lists of pairs or routes that can be only one thing. `alone`: no flows are known."""
    for table in unknown_tables(sheet, reading):
        _add_known_roles(table, (*VALUES, "load"), reading)
        header = (cell.value for cell in table.headers.values() if not is_number(cell.value))
        if sum(names.get(value) is not None for value in header) > 1:
            continue  # a chart that could not be read
        if not (links := Links(table, names, reading)).stops:
            continue
        others = [c for c in table.span if c not in links.stops]
        lettered = any(letter(table.sheet.at(table.rows[0], c).value) for c in others)
        flowless = all(
            words.is_other_figure(table.header(c)) for c in filter(table.numeric, others)
        )
        if alone or lettered or flowless or table.stated or subject(table.titles()):
            table.take()
            reading.blocks.append(table.block)
            for pairs in links.read():
                alone = alone and pairs.kind != "flow"
                meaning = {v: k for k, v in PAIR_TABLES.items()}.get(pairs.kind)
                if meaning and not table.stated:
                    table.guessed.clear()
                    reading.note(
                        f"{table} has no known headers, and was read by its shape; "
                        f"{table.block.read_as(meaning)} confirms it"
                    )
                yield pairs
