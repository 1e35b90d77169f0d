"""Recognising the header of a list."""

from twostage._io.sheets.cells import words
from twostage._io.sheets.cells.names import key
from twostage._io.sheets.cells.numerals import is_line, is_nothing, is_number, sides
from twostage._io.sheets.cells.sheet import Sheet, as_text
from twostage._io.sheets.finding.columns import follow_statements
from twostage._io.sheets.finding.machine_columns import describes_machines
from twostage._io.sheets.finding.reading import Reading
from twostage._io.sheets.finding.tables import AMOUNTS, LOOK_AHEAD, MEASURES, SIDES, VALUES, Table


def headers_in(sheet: Sheet, row: int, reading: Reading) -> list[Table]:
    """The headers in a row. An empty column may part two tables, or be a gap in one."""
    free = sheet.free[row]
    texts = (as_text(value) for value in free.values() if isinstance(value, str))
    if not _may_be_stated(sheet, row) and not any(map(words.meaning, texts)):
        return []
    found: list[Table] = []
    for span in sheet.spans(row):
        table = _header(sheet, row, span, reading)
        if found and span.start - found[-1].span.stop == 1 and not table.kind:
            joined = _header(sheet, row, range(found[-1].span.start, span.stop), reading)
            adds = set(joined.roles) - set(found[-1].roles) - {"name", "note", "code"}
            if joined.kind and not joined.in_chart and (adds or not found[-1].kind):
                found[-1] = joined
                continue
        found += _parted(table, reading)
    for before, table in zip([None, *found], found, strict=False):
        _widen(table, before.span.stop if before and before.kind else 0, reading)
    return [table for table in found if table.kind]


def _may_be_stated(sheet: Sheet, row: int) -> bool:
    """Whether a row could hold the header of a stated column. It spares a look at each row."""
    for (top, column, bottom, _), *_ in sheet.stated:
        if top - 1 <= row <= bottom:
            spans = (span for span in sheet.spans(row) if column in span)
            if row <= top or not any(is_number(sheet.free[row].get(c)) for s in spans for c in s):
                return True
    return False


def _parted(table: Table, reading: Reading) -> list[Table]:
    """A department list and an edge list that touch, as two tables."""
    if table.has("source") and table.has("name") and table.has("area"):
        cut = max(table.roles["source"][0], table.roles["name"][0])
        spans = range(table.span.start, cut), range(cut, table.span.stop)
        halves = [_header(table.sheet, table.top, span, reading) for span in spans if span]
        if {half.kind for half in halves} == {"places", "links"}:
            return halves
    return [table]


def _widen(table: Table, least: int, reading: Reading) -> None:
    """Add columns without a header: names on the left, the rest of a route on the right."""
    sheet, (start, stop) = table.sheet, (table.span.start, table.span.stop)
    body = [sheet.free[row] for row in sheet.below(table.top, LOOK_AHEAD)]
    unnamed = not table.has("name", "description", "source", "part")
    labels = [row[start - 1] for row in body if start - 1 in row and start in row]
    # Above a sideways list may stand the labels of a chart that goes on beneath it.
    of_chart = sheet.upright and table.kind == "places" and all(map(reading.recurs, labels))
    if labels and start > least and (unnamed or of_chart):
        start -= 1
        table.shared.update([start] if of_chart else [])
        table.assign("code", [] if unnamed else [start])
    elif unnamed and sheet.upright and table.kind == "places":  # areas above a chart's labels
        beneath = [row.get(stop) for row in body if stop - 1 in row]
        if beneath and all(isinstance(v, str) and reading.recurs(v) for v in beneath):
            table.shared.add(stop)
            table.assign("name", [stop])
            stop += 1
    if table.kind == "links" and stop - 1 in table.roles.get("step", ()):
        for row in sheet.below(table.top):
            while stop - 1 in sheet.free[row] and stop in sheet.free[row]:
                if stop in sheet.rows[table.top]:
                    break
                stop += 1
            if not any(c in sheet.free[row] for c in table.span):
                break
    table.span = range(start, stop)


def _header(sheet: Sheet, row: int, span: range, reading: Reading) -> Table:
    table = Table(sheet, row, span, {c: sheet.at(row, c) for c in span if c in sheet.free[row]})
    if not any(_is_machine(sheet.at(row + 1, c).text, reading) for c in span):
        _add_second_line(table)
    labels = chart_labels(sheet, row, span)
    table.in_chart = bool(labels)
    recurring = {c: cell.text for c, cell in table.headers.items() if reading.recurs(cell.value)}
    if labels or sum(not words.meaning(text) for text in recurring.values()) > 1:
        # Among the names of departments, "Storage area" is one more.
        labels |= {c for c, text in recurring.items() if words.could_be_name(text)}
    named = {c for c, cell in table.headers.items() if _is_machine(cell.text, reading)}
    body = [sheet.rows[r] for r in sheet.below(table.top, LOOK_AHEAD)]
    hinted: dict[str, list[int]] = {}
    linking = any(words.topics(cell.text, ["source"]) for cell in table.headers.values())
    for column, cell in table.headers.items():
        if column in labels | named or not (found := words.meaning(cell.text)):
            continue
        role, beneath = found.role, [r[column] for r in body if not is_nothing(r.get(column))]
        sure = found.sure
        worded = beneath and not any(is_number(v) or sides(v) for v in beneath)
        if worded and role in ("area", "clearance"):
            # "Area" and "Keep away from" also head lists of names.
            role, sure = "name", sure or role == "clearance"
        if role == "target" and not worded and not linking and words.topics(cell.text, ["area"]):
            role = "area"  # "Target area" is no destination without an origin
        if role == "position" and any(map(is_number, beneath)) and not table.has("x"):
            role = "code" if all(as_text(v).isdigit() for v in beneath) else role
        if role == "max_aspect" and words.words(cell.text) == ("shape",):
            role = role if any(map(is_number, beneath)) else "note"
        if role == "area" and words.words(cell.text)[-1:] == ("name",):
            role = "name"
        (table.roles if sure else hinted).setdefault(role, []).append(column)
    for role, columns in hinted.items():
        if not table.has(*(AMOUNTS if role in AMOUNTS else [role])):
            table.assign(role, columns, guessed=True)
    follow_statements(table, reading)
    numbers = [c for c, cell in table.headers.items() if is_number(cell.value)]
    numbers = [c for c in numbers if c not in labels and c not in table.stated]
    certain = sum(not table.guessed.issuperset(columns) for columns in table.roles.values())
    if not numbers or (certain > 1 and min(numbers) > span.start):
        table.kind = kind_of(table, reading)
    beside = {span.start - 1, span.stop} if sheet.upright else {span.start - 1}
    labelled = any(beside & r.keys() for r in body[:1]) and certain > 0
    if len(table.headers) == 1 and not labelled:
        table.kind = ""  # a title
    return table


def _is_machine(text: str, reading: Reading) -> bool:
    """Whether a text such as M2 or W1 is a name. "Area" and "W" may be a name and a header too."""
    return len(text) < 5 and text[1:].isdecimal() and reading.is_name(text)


def add_units(table: Table) -> bool:
    """Take in a row of units or of dashes under the header, and say whether there is one."""
    sheet, row = table.sheet, table.top + 1
    lower = {c: sheet.at(row, c) for c in table.span if c in sheet.free.get(row, ())}
    texts = {c: cell.text for c, cell in lower.items() if not is_line(cell.value)}
    units = {c for c, text in texts.items() if words.unit(text) or text[0] in "[("}
    others = [text for c, text in texts.items() if c not in units]  # such as "pcs"
    if sheet.literal or not lower or len(table.headers) < 2 or 2 * len(others) > len(lower):
        return False
    if any(is_number(c.value) for c in lower.values()) or (others and not units):
        return False
    if set(table.headers).isdisjoint(lower) or any(map(_heads_column, others)):
        return False
    for column, text in texts.items():
        upper = table.headers.get(column, lower[column]._replace(value=""))
        table.headers[column] = upper._replace(value=f"{upper.text} ({text.strip('[]()')})".strip())
    table.top = row
    return True


def _heads_column(text: str) -> bool:
    return (found := words.meaning(text)) is not None and found.role != "amount"


def _add_second_line(table: Table) -> None:
    """Take in a row of units, or of headers under a common one, such as Step 1 and Step 2."""
    sheet, row = table.sheet, table.top + 1
    if add_units(table) or sheet.literal or len(table.headers) < 2:
        return
    free, stop = sheet.free.get(row, {}), table.span.stop + 1
    while stop - 1 in free and stop in free and stop not in sheet.rows[table.top]:
        stop += 1
    lower = {c: sheet.at(row, c) for c in range(table.span.start, stop) if c in free}
    units = {c for c, cell in lower.items() if words.unit(cell.text) or cell.text[0] in "[("}
    if not lower or not all(c in units or words.meaning(cell.text) for c, cell in lower.items()):
        return
    if set(table.headers) <= set(lower) or (sheet.upright and set(table.headers).isdisjoint(lower)):
        return
    for column, cell in lower.items():
        if (upper := table.headers.get(column)) and column in units:
            cell = upper._replace(value=f"{upper.text} ({cell.text.strip('[]()')})")
        table.headers[column] = cell
    table.top, table.span = row, range(table.span.start, max(table.headers) + 1)


def kind_of(table: Table, reading: Reading) -> str:
    """``places`` or ``links``, by the roles of the columns; "" if they make no known table."""
    has, names = table.has, len(table.roles.get("name", ()))
    sized = has("area") or (not has("part") and (has("size") or sum(map(has, SIDES)) > 1))
    if has("source") and has("target"):
        return "links"
    if not table.in_chart and not has("area"):
        routed = has("step") and (has("part", *AMOUNTS) or len(table.roles["step"]) > 1)
        routed |= has("part") and _lists_stops(table)
        by_part = has("part") and has(*AMOUNTS, "load")
        if routed or by_part or (names > 1 and has(*VALUES) and not sized):
            return "links"
    placed = has("position") or (has("x", "centre_x") and has("y", "centre_y"))
    limited = has("name", "code") and has("max_aspect", "min_side")
    if reading.is_drawn and names == 1 and not table.in_chart:  # the drawing has the sizes
        priced = any(words.is_move_cost(cell.text) for cell in table.headers.values())
        limited = limited or priced or has("fixed", "movable")
    if sized or placed or limited or (names and not table.in_chart and describes_machines(table)):
        return "places"
    valued = (
        has("clearance", "closeness", "max_distance")
        and len(table.headers) > 2
        and not table.in_chart
    )
    return "links" if valued else ""


def _lists_stops(table: Table) -> bool:
    """Whether each part has several rows, with a department in each: its route, in their order."""
    if not table.has("name", "code") or table.has(*MEASURES):
        return False
    parts = table.columns("part")[0]
    return not (
        table.rows and table.distinct(parts) and len(table.filled(parts)) == len(table.rows)
    )


def chart_labels(sheet: Sheet, row: int, span: range) -> set[int]:
    """The columns whose headers come again down the side, as those of a from-to chart do."""
    across = {key(sheet.rows[row][c]): c for c in span if c in sheet.rows[row]}
    if len(across) < 2 or sheet.literal:
        return set()
    body = [sheet.rows[r] for r in sheet.below(row, len(span) + 2)]
    for side in range(span.start - 1, span.start + 2):
        down = {key(cells[side]) for cells in body if side in cells}
        again = {column for label, column in across.items() if label in down and column > side}
        if len(again) > 1 and 3 * len(again) >= len(across):
            return again
    return set()
