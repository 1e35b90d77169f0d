"""A result in words and tables, for the terminal."""

from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

from twostage._app.cli.terminal import table
from twostage._core.layout import Layout
from twostage._core.result import Result
from twostage._core.summary import measure_lines
from twostage._core.text import column, figure, printable, shortened
from twostage._draw.headlines import CHANGE, PLAN, TRAVEL, headlines, renewal
from twostage._draw.proposal import Proposal, baseline_name, further
from twostage._draw.year import year_table
from twostage._kinds import kind_of

_MOST_ROWS = 40
_ROWS_WHEN_SHORTENED = 10
_MOST_MOVES = 15
_TOLD = ("Saving", "Worse")  # the headlines that the exact saving says already


def summary(result: Result, files: Sequence[Path]) -> str:
    """The layout first and the verdict last, where it stays in sight."""
    proposal = Proposal.of(result)
    parts = [
        _placements(result.layout, proposal.unit if proposal else "") if result.layout else "",
        _alternatives(result) if len(result.alternatives) > 1 else "",
        "\n".join(f"{name}: {shortened(text, 200)}" for name, text in plan_lines(result)),
        _rule_costs(result) if "rule_costs" in result.measures else "",
        *(_tables(proposal) if proposal else ()),
        _aligned(list(_facts(result, proposal))),
        result.message,
        f"Saved in {files[0].parent}: {', '.join(file.name for file in files)}",
    ]
    return "\n\n".join(part for part in parts if part)


def _aligned(facts: Sequence[tuple[str, str]]) -> str:
    width = max(len("Lower bound"), *(len(label) for label, _ in facts)) + 2
    return "\n".join(f"{label + ':':{width}}{printable(text)}" for label, text in facts)


def _tables(proposal: Proposal) -> Iterator[str]:
    """The moves, unless they are many; and the `figure_tables`."""
    if 0 < len(rows := list(proposal.move_rows())) <= _MOST_MOVES:
        unit, priced = _in(proposal.unit), any(row.cost for row in rows)
        header = ["moved", "what changes", proposal.today_name.lower() + unit, "proposed" + unit]
        header += ["cost"] * priced
        yield table(header, [row[: len(header)] for row in rows], left=4)
    yield from figure_tables(proposal)


def figure_tables(proposal: Proposal) -> Iterator[str]:
    """The forecasts, and the figures of a year."""
    for rows in filter(None, (proposal.forecast_table(), year_table(proposal))):
        yield table(rows[0], rows[1:])


def plan_lines(result: Result, topics: Collection[str] = (PLAN,)) -> Iterator[tuple[str, str]]:
    """(name, words) for the headlines on these topics, the next busiest stretches and the rest."""
    proposal = Proposal.of(result)
    for line in (line for line in headlines(result) if line.topic in topics) if proposal else ():
        yield line.title.lower(), line.text
    for rank, row in enumerate(proposal.stretch_rows()[1:] if proposal else (), 2):
        yield f"stretch {rank}", f"{row.traffic}, {row.where}"
    yield from measure_lines(further(result.measures))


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
        yield baseline_name(result), f"{before:.7g}"
        yield "Gain" if maximised else "Saving", f"{gain:z.7g}{share}"
    if not proposal:
        yield from ((line.title, line.text) for line in renewal(result))
    else:
        lines = (line for line in headlines(result) if line.topic in (TRAVEL, CHANGE))
        yield from ((line.title, line.text) for line in lines if not line.title.startswith(_TOLD))
        if proposal.given.period and proposal.lacking():
            yield "Payback", f"not known. {proposal.lacking()}"
