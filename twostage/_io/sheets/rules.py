"""The rules of a plant, from lists headed Departments and Rule.

Such a list may also hold remarks that were never meant for this program. So unless the user names
it, or it has as many columns as the template's, it counts only if most of it is understood.
"""

from collections.abc import Mapping, Sequence

from twostage._block.model.rule import Rule
from twostage._core.text import counted
from twostage._io.sheets import words
from twostage._io.sheets.accounts import account_for
from twostage._io.sheets.blocks import Block
from twostage._io.sheets.headed import headed_tables, is_named, take
from twostage._io.sheets.names import Names
from twostage._io.sheets.reading import Reading
from twostage._io.sheets.rows import check_commas
from twostage._io.sheets.rule_rows import REGION, MisspeltError, RuleRows
from twostage._io.sheets.sheet import CellError, Sheet
from twostage._io.sheets.tables import VALUES, Table

_HEADERS = {
    **dict.fromkeys(("name", "label", "rule name", "region", "region name"), "name"),
    **dict.fromkeys(("with", "other", "other department", "to", "of"), "with"),
    **dict.fromkeys(("what", "who", "applie to", "department or group"), "departments"),
    **dict.fromkeys(("max distance", "distance"), "distance"),
    **dict.fromkeys(("side", "wall"), "side"),
    **{f"{prefix}{role}": role for role in REGION for prefix in ("", "region ")},
    "length": "length",
}
_USES = ("departments", "rule", "with", "side", "length", "distance", "name", *REGION)


class NoRulesError(Exception):
    """A list that was taken for rules holds something else. The text is a hint for the user."""


def find_rules(reading: Reading, only_sure: bool) -> list[Table]:
    """Take the lists of rules. They are read later, when the names are known."""
    found = headed_tables("rule", _role, _lists_rules, reading)
    tables = [table for table in found if _is_meant(table) or not only_sure]
    for sheet in (sheet for sheet in reading.sheets if sheet.meaning == "rules" and sheet.rows):
        if not any(table.sheet is sheet for table in tables):
            tables.append(_sentences(sheet))
    for table in tables:
        table.assign("with", table.columns("departments")[1:])
        take(table, reading)
    return [table for table in tables if table.rows]


def _role(header: str) -> str:
    bare, found = words.split_unit(header)[0], words.meaning(header)
    if words.means(bare, ["rule"]):
        return "rule"
    if role := _HEADERS.get(" ".join(words.words(bare))):
        return role
    role = found.role if found and found.sure else ""
    return {"name": "departments", "description": "note", "code": "note"}.get(role, role)


def _lists_rules(table: Table) -> bool:
    if len(table.columns("rule")) != 1 or not table.has("departments"):
        return False
    if table.has("area", "size", "source", *set(VALUES) - {"distance"}):
        return False
    titled = any(words.means(title, ["rule"]) for title in table.titles())
    named = titled or table.sheet.meaning or table.sheet.literal or is_named(table.sheet, "rule")
    return bool(named) or _is_like_template(table) or not table.has(*REGION)


def _is_like_template(table: Table) -> bool:
    return len(table.columns(*_USES)) >= len(("departments", "rule", "name", *REGION))


def _is_meant(table: Table) -> bool:
    """Whether a list is surely for this program: the user says so, or it is like the template's."""
    return bool(table.sheet.meaning) or _is_like_template(table) or not table.rows


def _sentences(sheet: Sheet) -> Table:
    """A list without headers, in which the cells of each row make a sentence."""
    lines = {row: [sheet.at(row, c) for c in sheet.rows[row]] for row in sheet.order}
    rows = [row for row, cells in lines.items() if not any(_is_remark(c.text) for c in cells)]
    columns = [cell.column for cells in lines.values() for cell in cells]
    table = Table(sheet, sheet.order[0] - 1, range(min(columns), max(columns) + 1), rows=rows)
    table.loose = [row for row in lines if row not in rows]
    for column in table.span:
        table.assign("note" if table.counts_rows(column) else "rule", [column])
    return table


def _is_remark(text: str) -> bool:
    return words.means(text, ["rule"]) or words.is_note(text)


def hint_at_rules(reading: Reading) -> None:
    """Point out a sheet of rules from which nothing was read."""
    for sheet in reading.sheets:
        if is_named(sheet, "rule") and sheet.rows and sheet.free == sheet.rows:
            where = Block.around(sheet.at(r, c) for r, row in sheet.rows.items() for c in row)
            reading.note(
                f"{sheet} binds nothing; rules count under the headers Departments and Rule, or as "
                f"sentences with {where.read_as('rules')}"
            )


def read_rules(
    tables: Sequence[Table], names: Names, groups: Mapping[str, Sequence[str]], reading: Reading
) -> list[Rule]:
    found: list[Rule] = []
    for table in tables:
        reader, rules, faults = RuleRows(table, names, groups, reading), list[Rule](), []
        for row in table.rows:
            try:
                rules += reader.rules(row)
            except CellError as fault:
                faults.append(fault)
        strange = [fault for fault in faults if not isinstance(fault, MisspeltError)]
        if not _is_meant(table) and 2 * len(strange) >= len(table.rows):
            raise NoRulesError(
                f"{table} binds nothing, since too little of it reads as rules; "
                f"{table.block.read_as('rules')} insists on it. {strange[0]}"
            )
        if faults:
            raise faults[0]
        check_commas(table)
        uses = {column: table.role_of(column) for column in table.columns(*_USES)}
        account_for(table, counted(len(rules), "rule"), uses, reading)
        found += rules
    return found
