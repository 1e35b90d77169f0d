"""The headline figures of a result: one list for the report, the terminal and the editor."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from twostage._block.model.moves import Move, total_cost
from twostage._core.result import Result, Status
from twostage._core.text import either, figure, shortened
from twostage._draw.proposal import Proposal, span
from twostage._kinds import kind_of

SCORE, TRAVEL, PLAN, CHANGE = "score", "travel", "plan", "change"
"""The topics: the objective in its own unit; the same as distance and fleet; the plan's further
figures; and what changes against the baseline."""

_MOST_NAMES = 6


class Headline(NamedTuple):
    topic: str
    title: str
    value: str
    remark: str = ""

    @property
    def text(self) -> str:
        """The value and the remark as one line."""
        comma = "," * (bool(self.remark) and not self.remark.startswith("of "))
        return f"{self.value}{comma} {self.remark}".strip()


def headlines(result: Result, legal: bool = True) -> list[Headline]:
    """Of a result that has a layout, and the checker's measures among its own."""
    proposal = Proposal.of(result)
    found = list(_score(result, legal, bool(proposal)))
    return found + ([*_travel(proposal), *_plan(proposal), *_change(proposal)] if proposal else [])


def _score(result: Result, legal: bool, is_block: bool) -> Iterator[Headline]:
    maximised = result.method in kind_of(result.problem).maximised
    verdict = "proven optimal" if result.status == Status.OPTIMAL else "meets every constraint"
    verdict = verdict if legal else "not a legal layout"
    yield Headline(SCORE, "Score" if maximised else "Cost", figure(result.cost), verdict)
    if result.baseline and not is_block:
        old = result.baseline.cost
        gain = result.cost - old if maximised else old - result.cost
        title = "Worse by" if gain < 0 else "Gain" if maximised else "Saving"
        share = f"{abs(gain / old):.1%}" if old else figure(abs(gain))
        yield Headline(
            SCORE, title, share, f"{figure(abs(gain))} against the baseline's {figure(old)}"
        )
    if (bound := result.upper_bound if maximised else result.lower_bound) is not None:
        gap = abs(1 - bound / result.cost) if result.cost else 0
        title = "Upper bound" if maximised else "Lower bound"
        yield Headline(SCORE, title, figure(bound), f"a gap of {gap:.2%}")


def _travel(proposal: Proposal) -> Iterator[Headline]:
    cost, years = proposal.result.cost, proposal.years()
    if proposal.unit:
        old = f"{proposal.baseline_name.lower()} {proposal.travel(proposal.before)}"
        yield Headline(
            TRAVEL, "Travel", proposal.travel(cost), old * bool(proposal.result.baseline)
        )
    if proposal.given.empty_runs:
        empty = span(proposal.travel(travel - cost) for travel in proposal.travels())
        yield Headline(TRAVEL, "Empty runs", empty, "from the least to first come, first served")
    if years and years[0].vehicles is not None:
        work = span(figure(year.vehicles or 0, 3) for year in years)
        needed = span(str(year.vehicles_needed) for year in years)
        yield Headline(TRAVEL, "Vehicles", needed, f"for the work of {work}")


def _plan(proposal: Proposal) -> Iterator[Headline]:
    problem, measures, unit = proposal.problem, proposal.result.measures, proposal.unit
    floor, total = problem.floor, proposal.worth.trips
    if (width := problem.aisle_width) and "aisle_area" in measures:
        part = measures["aisle_area"] / (floor.width * floor.height * problem.levels)
        area = figure(measures["aisle_area"], 3) + f" {unit}²" * bool(unit)
        remark = f"{part:.0%} of the floor, {proposal.length(width, 6)} wide"
        yield Headline(PLAN, "Aisle area", area, remark)
    elif total and "adjacency" in measures:
        share = f"{measures['adjacency']:.1%}"
        yield Headline(PLAN, "Adjacency", share, "of the flow is between neighbours")
    if total:
        mean = proposal.length(proposal.result.cost / total)
        yield Headline(PLAN, "Mean distance", mean, f"for a flow of {figure(total)}")
    if snap := measures.get("snap"):
        more = proposal.result.cost / snap["cost_before"] - 1 if snap["cost_before"] else 0
        remark = f"of the coordinates and sides, for {more:+z.1%} in travel"
        title = f"On the {proposal.length(snap['grid'], 6)} grid"
        yield Headline(PLAN, title, f"{math.floor(100 * snap['on_grid'] + 1e-9)}%", remark)
    for stretch in proposal.stretch_rows()[:1]:
        yield Headline(PLAN, "Busiest stretch", stretch.traffic, stretch.where)


def _change(proposal: Proposal) -> Iterator[Headline]:
    yield from renewal(proposal.result)
    if proposal.today:
        existing = len(proposal.problem.departments) - len(proposal.added)
        remark = f"of {existing} departments{_price(proposal, proposal.moves)}"
        yield Headline(CHANGE, "Moves", str(len(proposal.moves)), remark)
    if proposal.result.today and proposal.result.baseline:
        needed = proposal.baseline_moves
        remark = _names([move.name for move in needed]) + _price(proposal, needed)
        yield Headline(CHANGE, "Fewest moves", str(len(needed)), remark)
    if proposal.result.baseline:
        yield from _savings(proposal)


def renewal(result: Result) -> Iterator[Headline]:
    """The new and the scrapped departments. The result need have no layout."""
    for title, key in (("New", "added"), ("Scrapped", "removed")):
        if names := result.measures.get(key):
            yield Headline(CHANGE, title, str(len(names)), _names(names))


def _names(names: Sequence[str]) -> str:
    return either((shortened(name, 40) for name in names), "and", _MOST_NAMES) if names else ""


def _price(proposal: Proposal, moves: Sequence[Move]) -> str:
    cost = total_cost(moves)
    return f", for {proposal.money(cost)}" if moves and cost is not None else ""


def _savings(proposal: Proposal) -> Iterator[Headline]:
    result, before = proposal.result, proposal.before
    saved, against = before - result.cost, proposal.baseline_name.lower()
    remark = f"{proposal.travel(abs(saved))} against the {against}'s {proposal.travel(before)}"
    title = "Worse by" if saved < 0 else "Saving in distance"
    yield Headline(CHANGE, title, f"{abs(proposal.share_saved):.1%}", remark)
    years = list(zip(proposal.years(result.baseline), proposal.years(), strict=True))
    if years and proposal.given.speed:
        hours = [(old.driving_hours or 0) - (new.driving_hours or 0) for old, new in years]
        shares = [h / old.hours for h, (old, _) in zip(hours, years, strict=True) if old.hours]
        part = span(f"{share:z.1%}" for share in sorted(shares))
        remark = f"{part} of the transport hours" if part else "of driving"
        value = span(figure(h, 3) for h in sorted(hours))
        yield Headline(CHANGE, "Hours saved a year", value, remark)
    if money := proposal.money_saved():
        whole = span(proposal.money(old.money or 0) for old, _ in years)
        purpose = "transport" if proposal.given.handling_time else "driving"
        yield Headline(CHANGE, "Money saved a year", money, f"of {whole} for {purpose}")
    if proposal.payback():
        further = f"of the {proposal.money(proposal.further_outlay or 0)} beyond the least change"
        yield Headline(CHANGE, "Payback", proposal.payback(), further * bool(result.today))
