"""Telling the user what became of each table and each of its columns."""

from collections.abc import Mapping

from twostage._io.sheets.cells import words
from twostage._io.sheets.finding.reading import Reading
from twostage._io.sheets.finding.tables import Table

MOST_NAMED = 20
"""The most columns that one line names."""


def account_for(table: Table, what: str, uses: Mapping[int, str], reading: Reading) -> None:
    """Report a table in use. `uses` has the meaning of each column that was read."""
    above = table.sheet.rows.get(table.top, {}) if table.headers else {}
    settings = set(above) - set(table.headers) - set(uses)  # such as the aisle width
    filled = [c for c in table.span if c not in settings and table.filled(c)]
    used = [c for c in filled if c in uses]
    unused = [c for c in filled if c not in uses and not table.in_chart]
    parts = [_some([f"{table.label(c)} = {uses[c].replace('_', ' ')}" for c in used])]
    if unused:
        parts.append(f"left out: {_some([table.label(c) for c in unused])}")
    reading.report(table.block, what)
    reading.found.append("  " + "; ".join(parts))
    if guessed := [c for c in used if c in table.guessed]:
        taken = _some([f"{table.label(c)} as {uses[c].replace('_', ' ')}" for c in guessed])
        flags = " ".join(table.flag(c, uses[c]) for c in guessed[:MOST_NAMED])
        reading.note(f"{table}: it is a guess to read {taken}; {flags} confirms it")
    if doubtful := [c for c in unused if table.role_of(c) not in ("note", "ignore")]:
        reading.note(
            f"{table}: these columns were not used: {_some([table.label(c) for c in doubtful])}; "
            + _advice(table, doubtful)
        )


def _advice(table: Table, unused: list[int]) -> str:
    numeric = [c for c in unused if table.numeric(c) and not words.is_other_figure(table.header(c))]
    if table.kind != "places" and numeric:
        divides, multiplies = (table.flag(numeric[0], use) for use in ("batch", "cost"))
        return (
            f"{divides} divides the flows by {table.label(numeric[0])}, {multiplies} multiplies "
            f"them, and {table.flag(numeric[0], 'ignore')} confirms it"
        )
    for column in unused if table.kind == "places" else ():
        if words.topics(table.header(column), ["closeness", "near", "neighbour"]):
            return f"{table.flag(column, 'to')} reads the names in it as flows of 1"
        if table.role_of(column) == "clearance" and table.numeric(column):
            return f"{table.flag(column, 'service_space')} keeps that much free around each"
    for column in unused if table.has("area", "size", "width") else ():
        header = table.header(column)
        counts = words.counted_thing(header) is not None or table.role_of(column) == "code"
        if counts and table.numeric(column):
            return f"{table.flag(column, 'quantity')} multiplies the areas by {header!r}"
    return f"{table.flag(unused[0], 'ignore')} confirms it, and another meaning has it read"


def _some(texts: list[str]) -> str:
    more = len(texts) - MOST_NAMED
    return ", ".join(texts[:MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")
