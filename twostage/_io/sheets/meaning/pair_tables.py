"""All tables of pairs: those with known headers or labels first, and then the guesses."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from twostage._core.errors import InputError
from twostage._io.sheets.cells import words
from twostage._io.sheets.cells.marks import letter
from twostage._io.sheets.cells.names import Names
from twostage._io.sheets.cells.numerals import is_number
from twostage._io.sheets.cells.options import PAIR_TABLES
from twostage._io.sheets.cells.sheet import Sheet
from twostage._io.sheets.finding.bare_charts import unlabelled_chart
from twostage._io.sheets.finding.charts import Chart, find_charts
from twostage._io.sheets.finding.lists import find_tables, unknown_tables
from twostage._io.sheets.finding.reading import Reading
from twostage._io.sheets.finding.shapes import add_known_roles, whole_table
from twostage._io.sheets.finding.stops import Stops
from twostage._io.sheets.finding.tables import AMOUNTS, VALUES, Table
from twostage._io.sheets.finding.titles import subject
from twostage._io.sheets.meaning.accounts import account_for
from twostage._io.sheets.meaning.edge_lists import EdgeList, neighbours
from twostage._io.sheets.meaning.flows import without_measures, without_ticks, without_unmeasured
from twostage._io.sheets.meaning.links import Links
from twostage._io.sheets.meaning.pairs import Pairs, chart_pairs
from twostage._io.sheets.meaning.routings import Routings

_DESCRIPTIONS = {
    "flow": "flows",
    "weighted": "flows times costs",
    "cost": "costs per unit distance",
    "closeness": "closeness letters",
    "clearance": "clearances",
}


def read_pairs(
    found: list[Pairs], tables: list[Table], names: Names, departments: int, reading: Reading
) -> list[Pairs]:
    """Add the tables of pairs to those `found` so far."""

    def charted(charts: Iterable[Chart]) -> list[Pairs]:
        return [pairs for chart in charts for pairs in chart_pairs(*chart, reading)]

    plain = [sheet for sheet in reading.sheets if not sheet.meaning]
    stated = [sheet for sheet in reading.sheets if sheet.meaning in PAIR_TABLES]
    found += _read_links([table for table in tables if table.kind == "links"], names, reading)
    found += (neighbours(t, names) for t in tables if t.kind == "places" and t.states("target"))
    for sheet in stated:
        found += charted(unlabelled_chart(sheet, names, departments, reading))
    for sheet in reading.sheets:
        if sheet.meaning in ("", "departments", *PAIR_TABLES):
            found += charted(find_charts(sheet, names, reading))
    unread = [sheet for sheet in stated if sheet.rows and sheet.free == sheet.rows]
    for sheet in unread + plain * (not found):  # routings with a column for each part
        turned = find_tables(sheet.turned(), reading)
        found += _read_links([table for table in turned if table.kind == "links"], names, reading)
    for sheet in (sheet for sheet in unread if sheet.free == sheet.rows):
        found += _stated_links(sheet, names, departments, reading)
    for sheet in plain:
        alone = not any(table.kind == "flow" for table in found)
        found += _guess_links(sheet, names, reading, alone)
    for sift in (without_measures, without_unmeasured, without_ticks):
        found = sift(found, reading)
    for _, group in groupby(found, key=lambda pairs: pairs.where):
        first, *others = group
        values = " and ".join(
            dict.fromkeys(_DESCRIPTIONS[pairs.kind] for pairs in (first, *others))
        )
        what = "routings" if first.form == "routings" else f"a {first.form} of {values}"
        if first.table:
            account_for(first.table, what, first.uses, reading)
        else:
            reading.report(first.where, what)
    for pairs in found:
        pairs.share_out(names)
    return found


def _stated_links(sheet: Sheet, names: Names, departments: int, reading: Reading) -> list[Pairs]:
    """A stated range of pairs in which neither a chart nor known headers were found."""
    table = whole_table(sheet)
    add_known_roles(table, VALUES, reading)
    if not (links := _links_of(table, names, reading)).stops:
        rows, columns = table.block.shape
        raise InputError(
            f"{table} cannot be read as {sheet.meaning}: it needs the departments' names, or "
            f"{departments} x {departments} values in their order, but has {rows} x {columns} cells"
        )
    reading.claim(table)
    return links.read()


def _guess_links(sheet: Sheet, names: Names, reading: Reading, alone: bool) -> Iterator[Pairs]:
    """Read the lists of pairs or routes that can be only one thing. `alone`: no flows are known."""
    for table in unknown_tables(sheet, reading):
        add_known_roles(table, (*VALUES, "load"), reading)
        header = (cell.value for cell in table.headers.values() if not is_number(cell.value))
        if sum(names.get(value) is not None for value in header) > 1:
            continue  # a chart that could not be read
        if not (links := _links_of(table, names, reading)).stops:
            continue
        others = [c for c in table.span if c not in links.stops]
        lettered = any(letter(table.sheet.at(table.rows[0], c).value) for c in others)
        flowless = all(
            words.is_other_figure(table.header(c)) for c in filter(table.numeric, others)
        )
        if alone or lettered or flowless or table.stated or subject(table.titles()):
            reading.claim(table)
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


def _read_links(tables: Sequence[Table], names: Names, reading: Reading) -> Iterator[Pairs]:
    lists = [_links_of(table, names, reading) for table in tables]
    demands = [links for links in lists if not links.stops and not links.visits]
    for links in lists:
        if links not in demands:
            yield from links.read(demands)
    for links in demands:
        if links.uses:
            links.explain_factor()
            account_for(links.table, "demand by part", links.uses, reading)
        else:
            where = links.table.block
            lack = "has demands, but no routes" if links.table.has(*AMOUNTS) else ""
            why = f"links no departments{lack and ': it ' + lack}; {where.ignore} confirms it"
            reading.leave_out(where, why, could_be_flows=links.table.has("step"))


def _links_of(table: Table, names: Names, reading: Reading) -> Links:
    stops = Stops(table, names).find()
    is_pairs = len(stops) == 2 and (table.has("source") or not table.has("step"))
    return (EdgeList if is_pairs else Routings)(table, stops, names, reading)
