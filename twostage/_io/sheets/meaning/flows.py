"""From the tables of pairs to a problem's flows and clearances."""

import math
from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import Any, NamedTuple

from twostage._core.errors import InputError
from twostage._core.problem import Clearance, Flow
from twostage._core.rectangles import Floor
from twostage._core.text import each_could_be, either
from twostage._io.sheets.cells import words
from twostage._io.sheets.cells.options import AS_FORECASTS, PAIR_TABLES, REL_SCALE, X_CLEARANCE
from twostage._io.sheets.finding.reading import Reading
from twostage._io.sheets.finding.titles import subject
from twostage._io.sheets.meaning.pairs import Entry, Pairs

Pair = tuple[str, str]


class Flows(NamedTuple):
    """The weight of each pair, whether all are `undirected`, and the charts that may be."""

    flows: list[Flow]
    undirected: bool
    triangles: list[str]


def without_ticks(tables: Sequence[Pairs], reading: Reading) -> list[Pairs]:
    """Turn marked pairs into flows of 1 or into pairs rated X, where it is clear which is meant."""
    others = any(table.kind in ("flow", "weighted", "closeness") for table in tables)
    kept = []
    for table in tables:
        if table.kind in ("crosses", "ticks"):
            table.kind = _meaning_of_ticks(table, others, reading)
            if table.kind == "flow":
                pairs = {frozenset(entry[:2]): entry for entry in reversed(table.entries)}
                table.entries = [entry._replace(value=1.0) for entry in reversed(pairs.values())]
                table.undirected = True
        if table.kind:
            kept.append(table)
    return kept


def _meaning_of_ticks(table: Pairs, beside_flows: bool, reading: Reading) -> str:
    where = table.where
    if where.sheet.meaning in PAIR_TABLES:
        return "flow" if where.sheet.meaning == "flows" else "closeness"
    rated = any(words.means(t, ["closeness"]) or "rel" in words.words(t) for t in table.titles)
    if subject(table.titles) == "clearance" or (beside_flows and rated and table.kind == "crosses"):
        return "closeness"
    choice = (
        f'{where.read_as("flows")} means "together", as a flow of 1, '
        f'and {where.read_as("closeness")} means "apart"'
    )
    if table.kind == "ticks" and not beside_flows:
        reading.note(f"{where}: each ticked pair was taken for a flow; {choice}")
        return "flow"
    mark = table.entries[0].cell.text
    why = f'holds nothing but {mark}, which may mean "together" or "apart"'
    reading.leave_out(where, f"{why}; {choice}", could_be_flows=True)
    return ""


def without_measures(tables: Sequence[Pairs], reading: Reading) -> list[Pairs]:
    """Leave out the charts whose title and numbers show them to be worked out, and no flows."""
    charts = [t for t in tables if t.kind == "flow" and t.form == "chart"]
    spare = []
    for table in (t for t in charts if not t.where.sheet.meaning):
        own = [title for title in table.titles[:-1] if title]
        others = [t for t in tables if t.kind == "flow" and t is not table and t not in spare]
        if not subject(own) and any(map(_names_measure, own)) and _could_be_distances(table):
            what = "times or distances"
        elif any(_names_product(title) for title in own[:1]) and any(
            _totals(t.entries).keys() == _totals(table.entries).keys()
            and not any(map(_names_product, t.titles[:-2]))
            for t in others
        ):
            what = "flows times distances"
        else:
            continue
        spare.append(table)
        why = f"seems to hold {what}; {table.where.read_as('flows')} reads it as flows"
        reading.leave_out(table.where, why, could_be_flows=True)
    return [table for table in tables if table not in spare]


def without_unmeasured(tables: Sequence[Pairs], reading: Reading) -> list[Pairs]:
    """Leave out a list of bare or ranked pairs that would add to measured flows."""
    flows = [table for table in tables if table.kind == "flow"]
    doubtful = [table for table in flows if _is_unmeasured(table)]
    sure = {p for t in flows if doubtful and t not in doubtful for p in _totals(t.entries, False)}
    kept = []
    for table in tables:
        where, apart = table.where, table in doubtful and not reading.options.add_flows
        if apart and sure and sure.isdisjoint(_totals(table.entries, directed=False)):
            why = "has no column that is known to hold flows; --add-flows adds it to the others"
            reading.leave_out(where, f"{why}, and {where.ignore} confirms it")
            continue
        if table in flows and table.table and table.form == "list" and not _flow_columns(table):
            reading.note(
                f"{where} has no column of flows, so each row counts as one trip; "
                f"{where.ignore} leaves it out"
            )
        kept.append(table)
    return kept


def _flow_columns(pairs: Pairs) -> set[int]:
    return {column for column, use in pairs.uses.items() if use == "flow"}


def _is_unmeasured(pairs: Pairs) -> bool:
    """Whether a list has no numbers or only ranks, and no title or flag calls it flows."""
    if not pairs.table or pairs.form != "list" or pairs.where.sheet.meaning:
        return False
    ranks = {c for c in pairs.table.guessed if words.topics(pairs.table.header(c), ["rank"])}
    return _flow_columns(pairs) <= ranks and subject(pairs.titles) != "flow"


def _names_measure(title: str) -> bool:
    """Whether a title speaks of a time or a length, unlike "Second shift" and "North yard"."""
    found = [word for word in words.words(title) if len(word) > 2]
    found = [word for word in found if word not in ("second", "yard")]
    return "(m)" in title or any(words.unit(word) or words.means(word, ["time"]) for word in found)


def _names_product(title: str) -> bool:
    """Whether a title reads like "Load-distance" or "Trips x distance"."""
    return len(words.topics(title, ["flow", "distance"])) == 2 and "per" not in words.words(title)


def flows_of(
    tables: Sequence[Pairs], cost: float | None, direction_counts: bool, reading: Reading
) -> Flows:
    """`cost` is a cost per unit distance for all pairs.

    Where the `direction_counts`, entries without one that stand beside directed flows are halved,
    and go each way.
    """
    flows, costs, letters, weighted = (
        [table for table in tables if table.kind == kind]
        for kind in ("flow", "cost", "closeness", "weighted")
    )
    if flows:
        for table in weighted:
            reading.note(
                f"{table.where} was taken for worked-out costs, and not counted; "
                f"{table.where.read_as('costs')} multiplies the flows by it"
            )
    elif weighted or (costs and not letters):
        flows, costs = weighted or costs, []
        reading.note(
            f"{flows[0].where}: there is no table of flows, so these costs are the weights; "
            f"{flows[0].where.read_as('flows')} confirms it"
        )
    rates = _agreed([entry for table in costs for entry in table.entries], directed=True)
    entries: list[Entry] = []
    two_way: list[Entry] = []
    triangles: list[str] = []
    for table in _distinct(flows, reading):
        counted = _counted(table, reading)
        is_triangle = _has_empty_triangle(table) and not reading.options.undirected
        triangles += [str(table.where)] * (is_triangle and not direction_counts)
        if is_triangle and direction_counts:
            reading.note(
                f"{table.where} has one empty triangle, and was read from row to column. With "
                "doors the direction matters; --undirected counts each flow half each way"
            )
        if table.priced and costs:
            raise InputError(
                f"{table.where} has its own costs, and {costs[0].where} has others; "
                f"{costs[0].where.ignore} leaves those out"
            )
        counted = counted if table.priced else [_priced(e, rates, cost) for e in counted]
        entries += counted
        two_way += counted if table.undirected else []
    if cost is not None:
        reading.note(f"flows with no cost of their own are multiplied by the cost {cost:g}")
    rated = _closeness(letters, bool(flows), reading)
    entries, two_way = entries + rated, two_way + rated
    undirected = reading.options.undirected or 0 < len(two_way) == len(entries)
    for a, b, value, cell in two_way if direction_counts and not undirected else ():
        entries += [Entry(a, b, -value / 2, cell), Entry(b, a, value / 2, cell)]
    return Flows([Flow(*pair, w) for pair, w in _totals(entries).items()], undirected, triangles)


def _has_empty_triangle(table: Pairs) -> bool:
    """Whether all of a chart's flows stand on one side of its diagonal."""
    entries = [entry for entry in table.entries if entry.value and entry.source != entry.target]
    if table.form != "chart" or table.undirected or not entries:
        return False
    rows = {entry.source: entry.cell.row for entry in table.entries}
    shifts = (e.cell.column - rows[e.target] for e in table.entries if e.target in rows)
    diagonal = next(shifts, math.inf)
    return len({entry.cell.column - entry.cell.row > diagonal for entry in entries}) == 1


def _totals(entries: Iterable[Entry], directed: bool = True) -> dict[Pair, float]:
    totals: dict[Pair, float] = {}
    for a, b, value, _ in entries:
        if a != b and value:
            pair = (a, b) if directed or a < b else (b, a)
            totals[pair] = totals.get(pair, 0.0) + value
    return totals


def _distinct(tables: list[Pairs], reading: Reading) -> list[Pairs]:
    """The tables to count. One may repeat another, as a chart worked out from routings does."""
    if reading.options.add_flows or len(tables) < 2:
        return tables
    totals = [_totals(table.entries, directed=False) for table in tables]
    repeated: set[int] = set()
    for i, j in combinations(range(len(tables)), 2):
        shared = totals[i].keys() & totals[j].keys()
        if not shared or {i, j} & repeated:
            continue
        if totals[i].keys() != totals[j].keys() or not all(
            math.isclose(totals[i][pair], totals[j][pair]) for pair in shared
        ):
            pair = min(shared)
            others = [
                t for k, t in enumerate(tables) if k not in (i, j) and shared & totals[k].keys()
            ]
            raise _rivals(tables[i], tables[j], pair, others)
        repeated.add(j)
        reading.note(
            f"{tables[j].where} repeats the flows of {tables[i].where}; "
            "they count once, or twice with --add-flows"
        )
    return [table for k, table in enumerate(tables) if k not in repeated]


def _rivals(first: Pairs, second: Pairs, pair: Pair, others: list[Pairs]) -> InputError:
    """The refusal of tables that give one pair different flows."""
    if others:
        places = [table.where for table in (first, second, *others)]
        return InputError(
            f"{each_could_be(map(str, places))} the flows. Name the right one with "
            f"{either(where.read_as('flows') for where in places)}; --add-flows adds them up; or "
            f"{AS_FORECASTS}"
        )
    one, other = (next(e.cell for e in t.entries if {*e[:2]} == {*pair}) for t in (first, second))
    suspects = [table for table in (second, first) if _could_be_distances(table)]
    spare, kept = (first, second) if suspects == [first] else (second, first)
    advice = (
        f"If {spare.where.address} holds distances, title it 'Distance' or leave it out with "
        f"{spare.where.ignore}; if costs, title it 'Cost' or add {spare.where.read_as('costs')}"
    )
    advice += f"; {kept.where.read_as('flows')} or {spare.where.read_as('flows')} takes one alone"
    if not suspects:
        advice += "; if both hold flows, --add-flows adds them up"
    advice += f"; or {AS_FORECASTS}"
    return InputError(
        f"{kept.where} and {spare.where} could both be the flows: they differ for {pair[0]!r} and "
        f"{pair[1]!r}, in cells {one.address} and {other.address}. {advice}"
    )


def _could_be_distances(table: Pairs) -> bool:
    """Whether every pair has one value, whichever way it is read."""
    totals = _totals(table.entries)
    count = len({name for pair in totals for name in pair})
    even = all(math.isclose(v, totals.get((b, a), v)) for (a, b), v in totals.items())
    return count > 2 and even and len({*map(frozenset, totals)}) == count * (count - 1) // 2


def _counted(table: Pairs, reading: Reading) -> list[Entry]:
    """A table's entries, with each pair once if flows have no direction."""
    entries = [entry for entry in table.entries if entry.value and entry.source != entry.target]
    if table.form == "routings":
        return entries
    totals = _totals(entries)
    if not reading.options.undirected:
        if totals and all(math.isclose(v, totals.get((b, a), 0)) for (a, b), v in totals.items()):
            reading.note(
                f"{table.where} is symmetric, and each flow is counted both ways; "
                "--undirected counts it once"
            )
        return entries
    cells = {(entry.source, entry.target): entry.cell for entry in entries}
    summed = [Entry(a, b, value, cells[a, b]) for (a, b), value in totals.items()]
    return list(_agreed(summed, directed=False, advice="; --undirected needs them equal").values())


def _agreed(entries: Iterable[Entry], directed: bool, advice: str = "") -> dict[Pair, Entry]:
    """One entry for each pair. A pair that stands twice must have the same value."""
    found: dict[Pair, Entry] = {}
    for entry in entries:
        a, b = pair = entry.source, entry.target
        first = found.setdefault((b, a) if not directed and (b, a) in found else pair, entry)
        if not _same(first.value, entry.value):
            raise entry.cell.refuse(
                f"{a!r} and {b!r} have {entry.cell.quoted} here, "
                f"but {first.cell.quoted} at {first.cell}{advice}"
            )
    return found


def _same(a: Any, b: Any) -> bool:
    return a == b if str in (type(a), type(b)) else math.isclose(a, b)


def _priced(entry: Entry, rates: dict[Pair, Entry], usual: float | None) -> Entry:
    a, b, flow, cell = entry
    given = [rates[pair].value for pair in ((a, b), (b, a)) if pair in rates and rates[pair].value]
    if rates and not given and usual is None:
        raise cell.refuse(f"the flow from {a!r} to {b!r} has no cost above 0 in the table of costs")
    return entry._replace(value=flow * (given[0] if given else 1 if usual is None else usual))


def _letters(tables: Iterable[Pairs], reading: Reading) -> list[Entry]:
    """Each pair's letter. U often fills the unused half of a chart, so it yields to any other."""
    entries = []
    for table in (table for table in tables if table.kind == "closeness"):
        rated = {(e.target, e.source) for e in table.entries if e.value != "U"}
        filler = [e for e in table.entries if e.value == "U" and e[:2] in rated]
        if filler:
            reading.note(
                f"{filler[0].cell}: a U yields to the pair's letter in the other direction"
            )
        given = (e for e in table.entries if e.value != "U" or e[:2] not in rated)
        entries += [entry for entry in given if entry.source != entry.target]
    return list(_agreed(entries, directed=False).values())


def _closeness(tables: list[Pairs], beside_flows: bool, reading: Reading) -> list[Entry]:
    scale = reading.options.rel_scale
    rated = _letters(tables, reading)
    scores = [entry for entry in rated if not isinstance(entry.value, str)]
    if not tables or (scores and len(scores) == len(rated)):
        return scores
    if beside_flows and scale is None:
        reading.note(
            f"{tables[0].where}: beside measured flows only its X count; "
            "--rel-scale adds the other letters as weights in the flows' unit"
        )
        return scores
    scale = scale or REL_SCALE
    spelt = ", ".join(f"{name}={weight:g}" for name, weight in scale.items())
    reading.note(f"closeness letters weigh {spelt}; --rel-scale sets other weights")
    return [e._replace(value=scale.get(e.value, e.value)) for e in rated if e.value != "X"]


def clearances_of(
    tables: Sequence[Pairs], floor: Floor, docks: Iterable[str], reading: Reading
) -> list[Clearance]:
    """The clearances that are listed, and one for each other pair rated X."""
    given = [e for table in tables if table.kind == "clearance" for e in table.entries if e.value]
    found = _agreed(given, directed=False)
    distance = reading.options.x_clearance
    if distance is None:
        distance = float(f"{X_CLEARANCE * min(floor.width, floor.height):.12g}")
    for entry in _letters(tables, reading):
        a, b, value, _ = entry
        if value == "X" and distance and (a, b) not in found and (b, a) not in found:
            found[a, b] = entry._replace(value=distance)
            reading.note(f"an X becomes a clearance of {distance:g}; --x-clearance sets another")
    points = set(docks)
    for a, b, _, cell in found.values():
        if a == b or a in points or b in points:
            raise cell.refuse(f"a clearance needs two departments, not {a!r} and {b!r}")
    return [Clearance(a, b, value) for a, b, value, _ in found.values()]
