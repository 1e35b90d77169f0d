"""The Level and Group columns of a list of places."""

from collections.abc import Sequence

from twostage._io.sheets.levels import level_in
from twostage._io.sheets.numerals import is_nothing
from twostage._io.sheets.rows import Place, Rows


def add_levels(rows: Rows, places: Sequence[Place], levels: int) -> dict[int, str]:
    """Give places their levels, and return the column used. With one level it gets a hint."""
    table, column = rows.table, rows.further_column("level")
    if column is None:
        return {}
    if levels == 1 and column not in table.stated:
        if all(cell.text == "0" for cell in table.filled(column)):
            return {column: "level"}
        rows.reading.note(
            f"{table}: {table.label(column)} can give each its level, if there is a table of Lifts "
            "and the number of levels stands beside 'Levels'"
        )
        return {}
    for place in places:
        if (level := level_in(table.sheet.shown_at(place.label.row, column), levels)) is not None:
            place.values["level"] = level
    return {column: "level"}


def add_groups(rows: Rows, places: Sequence[Place], hint: bool) -> dict[int, str]:
    """Give departments their groups, and return the column used."""
    table = rows.table
    role = "together" if table.has("together") else "group"
    if not places or (column := rows.further_column(role)) is None:
        return {}
    for place in places:
        if not is_nothing((cell := table.sheet.shown_at(place.label.row, column)).value):
            place.values["group"] = cell.text
    if hint and column not in table.stated:
        rows.reading.note(
            f"{table}: {table.label(column)} colours the plan and binds nothing; "
            f"{table.flag(column, 'together')} keeps each group together"
        )
    return {column: role}
