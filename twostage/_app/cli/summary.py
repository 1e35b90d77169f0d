"""A result in words and tables, for the terminal."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from twostage._app.cli.terminal import table
from twostage._core.layout import Layout
from twostage._core.result import Result
from twostage._core.summary import measure_lines
from twostage._core.text import column, figure, printable, shortened
from twostage._draw.proposal import Proposal, further
from twostage._kinds import kind_of

_MOST_ROWS = 40
_ROWS_WHEN_SHORTENED = 10
_MOST_MOVES = 15


def summary(result: Result, files: Sequence[Path]) -> str:
    """The layout first and the verdict last, where it stays in sight."""
    proposal = Proposal.of(result)
    measures = measure_lines(further(result.measures))
    parts = [
        _placements(result.layout, proposal.unit if proposal else "") if result.layout else "",
        _alternatives(result) if len(result.alternatives) > 1 else "",
        "\n".join(f"{name}: {shortened(text, 200)}" for name, text in measures),
        _rule_costs(result) if "rule_costs" in result.measures else "",
        *(_tables(proposal) if proposal else ()),
        "\n".join(f"{label + ':':13}{printable(text)}" for label, text in _facts(result, proposal)),
        result.message,
        f"Saved in {files[0].parent}: {', '.join(file.name for file in files)}",
    ]
    return "\n\n".join(part for part in parts if part)


def _tables(proposal: Proposal) -> Iterator[str]:
    """The moves, unless they are many; and the figures of a year."""
    if 0 < len(proposal.moves) <= _MOST_MOVES:
        unit, priced = _in(proposal.unit), any(move.cost is not None for move in proposal.moves)
        header = ["moved", "what changes", "today" + unit, "proposed" + unit, *["cost"] * priced]
        yield table(header, [row[: len(header)] for row in proposal.move_rows()], left=4)
    if rows := proposal.year_table():
        yield table(rows[0], rows[1:])


def _in(unit: str) -> str:
    return f" ({unit})" if unit else ""


def _placements(layout: Layout, unit: str) -> str:
    shown = layout.placements[: None if len(layout) <= _MOST_ROWS else _ROWS_WHEN_SHORTENED]
    extent = max(max(p.x + p.width, p.y + p.height) for p in layout)
    header = ["name", *(side + _in(unit) for side in ("x", "y", "width", "height"))]
    header += ["level"] * layout.has_levels
    rows = [
        [p.name, *(column(v, extent) for v in (p.x, p.y, p.width, p.height)), str(p.level)]
        for p in shown
    ]
    rest = f"\n... and {len(layout) - len(shown)} more" if len(shown) < len(layout) else ""
    return table(header, [row[: len(header)] for row in rows]) + rest


def _rule_costs(result: Result) -> str:
    """The dearest rule first."""
    costs = sorted(result.measures["rule_costs"].items(), key=lambda entry: -entry[1])
    rows = [[rule, figure(saved, 4), f"{saved / (result.cost or 1):.1%}"] for rule, saved in costs]
    return table(["rule", "saved without it", "of the cost"], rows)


def _alternatives(result: Result) -> str:
    rows = [
        [str(rank), f"{cost:.7g}", f"{cost / result.cost - 1:+z.2%}" if result.cost else ""]
        for rank, (_, cost) in enumerate(result.alternatives, 1)
    ]
    return table(["alternative", "cost", "against the best"], rows)


def _facts(result: Result, proposal: Proposal | None) -> Iterator[tuple[str, str]]:
    runs = f", {result.runs} run{'s' * (result.runs > 1)}" if result.runs else ""
    yield "Problem", result.problem.name
    yield "Method", f"{result.method}, seed {result.seed}{runs}, {result.seconds:.1f} s"
    yield "Status", result.status + (" (interrupted)" if result.interrupted else "")
    if result.layout is not None:
        yield "Cost", f"{result.cost:.7g}"
    for label, bound in (("Lower bound", result.lower_bound), ("Upper bound", result.upper_bound)):
        if bound is not None:
            gap = result.layout and result.cost and f" (gap {abs(1 - bound / result.cost):.2%})"
            yield label, f"{bound:.7g}{gap or ''}"
    if result.baseline and result.layout:
        before = result.baseline.cost
        maximised = result.method in kind_of(result.problem).maximised
        gain = result.cost - before if maximised else before - result.cost
        share = f" ({gain / abs(before):z.1%})" if before else ""
        yield "Baseline", f"{before:.7g}"
        yield "Gain" if maximised else "Saving", f"{gain:z.7g}{share}"
    if proposal:
        yield from _answers(proposal)


def _answers(proposal: Proposal) -> Iterator[tuple[str, str]]:
    """The same in the user's units, with the money and the payback."""
    result, moves = proposal.result, proposal.moves
    if proposal.unit:
        today = f", today {proposal.travel(proposal.before)}" * bool(result.baseline)
        yield "Travel", proposal.travel(result.cost) + today
    if not result.baseline:
        return
    price = (
        f", for {proposal.money(proposal.outlay)}" if moves and proposal.outlay is not None else ""
    )
    yield "Moves", f"{len(moves)} of {len(proposal.problem.departments)} departments{price}"
    if proposal.money_saved is not None:
        yield "Money saved", f"{proposal.money(proposal.money_saved)} a year"
    if proposal.payback():
        yield "Payback", proposal.payback()
    elif proposal.given.period and moves:
        yield "Payback", f"not known. {proposal.lacking()}"
