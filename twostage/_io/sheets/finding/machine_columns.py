"""The columns of a list that hold machines' doors, service space and turns.

Their headers have other meanings too, as "Load" and "Output" have, so their cells must agree.
"""

from collections.abc import Sequence

from twostage._io.sheets.cells import words
from twostage._io.sheets.cells.machine_words import (
    DOOR_ROLES,
    NUMBER,
    degrees,
    header_role,
    names_door,
)
from twostage._io.sheets.cells.numerals import is_nothing
from twostage._io.sheets.cells.sheet import Cell
from twostage._io.sheets.finding.tables import LOOK_AHEAD, SIDES, Table


def find_machine_columns(table: Table) -> None:
    """In a list of places."""
    roles = {c: header_role(table.header(c))[0] for c in set(table.headers) - table.stated}
    found = {c: role for c, role in roles.items() if _suits(table, c, table.filled(c))}
    if any(role in DOOR_ROLES for role in found.values()):  # then a slip in Unload is refused
        doubtful = (c for c, role in roles.items() if role in DOOR_ROLES and not table.numeric(c))
        found |= {column: roles[column] for column in doubtful}
    others = set(table.columns("area", "size", *SIDES)) - set(found)
    for column, role in found.items():  # alone, "Service space" is the area of a service
        if others or table.role_of(column) != "area" or len(found) > 1:
            table.assign(role, [column])


def describes_machines(table: Table) -> bool:
    """Whether a header, whose rows are yet to be found, has a column of doors."""
    for column in table.headers:
        if header_role(table.header(column))[0] in DOOR_ROLES:
            cells = (table.sheet.at(r, column) for r in table.sheet.below(table.top, LOOK_AHEAD))
            if any(names_door(cell.text) for cell in cells if not is_nothing(cell.value)):
                return True
    return False


def _suits(table: Table, column: int, cells: Sequence[Cell]) -> bool:
    (role, extras), texts = header_role(table.header(column)), [cell.text for cell in cells]
    if role in DOOR_ROLES:
        return bool({"x", "y"} & set(extras)) or any(map(names_door, texts))
    if role == "service_space":
        return not texts or any(map(NUMBER.search, texts))
    if role == "turn":  # under "Rotation", 0 is also a way to say no
        turns = [degrees(text) for text in texts]
        return any(turns) or (0 in turns and not table.role_of(column))
    return bool(role) and any(words.answer(text) is not None for text in texts)
