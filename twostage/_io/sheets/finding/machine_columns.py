"""The columns of a list that hold machines' doors, service space and turns.

Their headers have other meanings too, as "Load" and "Output" have, so their cells must agree.
"""

from collections.abc import Collection, Mapping

from twostage._io.sheets.cells import words
from twostage._io.sheets.cells.machine_words import (
    DOOR_ROLES,
    NUMBER,
    Header,
    degrees,
    machine_header,
    names_door,
    parts_named,
)
from twostage._io.sheets.finding.tables import LOOK_AHEAD, SIDES, Table


def find_machine_columns(table: Table) -> None:
    """In a list of places."""
    headers = {c: machine_header(table.header(c)) for c in set(table.headers) - table.stated}
    found = {c: h for c, h in headers.items() if _suits(table, c, h)}
    sizes = set(table.columns("area", "size", *SIDES)) - set(found)
    doors = {c: h for c, h in headers.items() if h.role in DOOR_ROLES}
    sure = found.keys() & doors.keys()
    doors = {c: h for c, h in doors.items() if c in sure or not table.numeric(c)}
    if (sure or table.has(*DOOR_ROLES)) and _are_doors(table, doors, sizes):
        found |= doors  # so a slip in Unload is refused
    else:
        found = {c: header for c, header in found.items() if c not in sure}
    for column, header in found.items():  # alone, "Service space" is the area of a service
        if sizes or table.role_of(column) != "area" or len(found) > 1:
            table.assign(header.role, [column], guessed=header.is_guess)


def _are_doors(table: Table, doors: Mapping[int, Header], sizes: Collection[int]) -> bool:
    """Not "Entrance" in a list of areas, and not a lone "Feed" or "Delivery"."""
    roles = {header.role for header in doors.values()} | set(table.roles)
    has_both = "door" in roles or {"way_in", "way_out"} <= roles
    loads = any("load" in table.header(column).lower() for column in doors)
    has_sides = not sizes or table.has("size", *SIDES)
    return has_sides and (has_both or loads)


def describes_machines(table: Table) -> bool:
    """Whether a header, whose rows are yet to be found, has columns of doors."""
    headers = {c: machine_header(table.header(c)) for c in table.headers}
    doors = {c: header for c, header in headers.items() if header.role in DOOR_ROLES}
    rows = table.sheet.below(table.top, LOOK_AHEAD) if doors else ()
    named = any(names_door(table.sheet.at(row, column).text) for row in rows for column in doors)
    return named and _are_doors(table, doors, ())


def _suits(table: Table, column: int, header: Header) -> bool:
    texts = [cell.text for cell in table.filled(column)] if header.role else []
    if header.role in DOOR_ROLES:
        return bool({"x", "y"} & set(header.parts)) or any(map(names_door, texts))
    if header.needs_unit:
        return any(NUMBER.search(text) and not _is_bare(text) for text in texts)
    if header.role == "service_space":
        return not texts or any(map(NUMBER.search, texts))
    if header.role == "turn":  # under "Rotation", 0 is also a way to say no
        turns = [degrees(text) for text in texts]
        return any(turns) or (0 in turns and not table.role_of(column))
    return any(words.answer(text) is not None for text in texts)


def _is_bare(text: str) -> bool:
    """Whether a cell has neither a unit of length nor a side."""
    return not any(map(str.isalpha, text)) or parts_named(text) is None
