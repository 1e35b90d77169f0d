"""A block result in the manager's terms, for the report and the terminal alike."""

import math
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from itertools import takewhile
from typing import Any, NamedTuple

from twostage._block.model.checker import check
from twostage._block.model.forecasts import shares
from twostage._block.model.moves import Move, extra_outlay, moves_between, total_cost
from twostage._block.model.poses import pose_of
from twostage._block.model.problem import Problem
from twostage._block.model.renewal import added, removed
from twostage._block.model.stretches import busiest_stretches
from twostage._block.model.worth import Worth, Year
from twostage._block.picture.moves import moves_plan
from twostage._core.drawing import Drawing
from twostage._core.layout import Placement
from twostage._core.result import Result, Scored
from twostage._core.text import either, figure, shortened
from twostage._core.units import IMPERIAL, METRES, METRES_A_MILE

CHANGE_MEASURES = (
    *("added", "removed", "moved", "move_cost", "year", "baseline_year", "payback_years"),
    *("empty_travel", "baseline_empty_travel", "with_empty_runs", "forecasts"),
)
_PLAN_MEASURES = ("adjacency", "aisle_area", "busiest_stretch", "busiest_stretches", "snap")
"""With those above, the measures that are shown in words of their own."""

_DAYS_A_YEAR = 365


class MoveRow(NamedTuple):
    name: str
    change: str
    before: str
    after: str
    cost: str = ""


class StretchRow(NamedTuple):
    traffic: str
    where: str


class Proposal:
    """What moves, what it saves and when it pays back, as text in the user's units.

    Attributes
    ----------
    today
        The layout that the moves are counted from, if there is one.
    baseline_name, today_name
        What the baseline and that layout are called. Where departments come or go, the baseline
        is the least change, which is not what stands today.
    """

    def __init__(self, result: Result) -> None:
        assert isinstance(result.problem, Problem) and result.layout
        self.result, self.problem, self.layout = result, result.problem, result.layout
        self.worth = Worth.of(self.problem, result.settings)
        self.given, self.unit = self.worth.given, self.worth.unit
        self.in_miles = self.unit in IMPERIAL
        self.today = result.today or (result.baseline.layout if result.baseline else None)
        self.added = added(self.problem, result.today) if result.today else []
        self.removed = removed(self.problem, result.today) if result.today else []
        self.baseline_name = baseline_name(result)
        self.today_name = "Existing" if result.today else self.baseline_name

    @classmethod
    def of(cls, result: Result) -> "Proposal | None":
        """None unless the result has a block layout."""
        return cls(result) if isinstance(result.problem, Problem) and result.layout else None

    @cached_property
    def moves(self) -> list[Move]:
        return moves_between(self.problem, self.today, self.layout) if self.today else []

    @cached_property
    def baseline_moves(self) -> list[Move]:
        """Those of the least change."""
        baseline, today = self.result.baseline, self.today
        return moves_between(self.problem, today, baseline.layout) if baseline and today else []

    @property
    def before(self) -> float:
        return self.result.baseline.cost if self.result.baseline else self.result.cost

    @property
    def share_saved(self) -> float:
        """Of the loaded distance, and of nothing else."""
        return 1 - self.result.cost / self.before if self.before else 0.0

    @property
    def outlay(self) -> float | None:
        return total_cost(self.moves)

    @property
    def further_outlay(self) -> float | None:
        """Beyond that of the baseline."""
        baseline, today = self.result.baseline, self.today
        if not (baseline and today):
            return None
        return extra_outlay(self.problem, today, baseline.layout, self.layout)

    def travels(self, scored: Scored | None = None) -> list[float]:
        """`Worth.travels`, by default of the proposed layout."""
        return self.worth.travels(scored or Scored(self.layout, self.result.cost))

    def years(self, scored: Scored | None = None) -> list[Year]:
        """One for each of the `travels`; none without the period of the flows."""
        travels = self.travels(scored) if self.given.period else ()
        return [year for travel in travels if (year := self.worth.year(travel))]

    def _savings(self) -> Iterator[tuple[float, float]]:
        baseline = self.result.baseline
        if baseline and self.given.hourly_cost:
            yield from zip(self.travels(baseline), self.travels(), strict=True)

    def money_saved(self) -> str:
        """In a year; empty if it is not known."""
        saved = (self.worth.money_saved(before, after) or 0 for before, after in self._savings())
        return span(map(self.money, sorted(saved)))

    def payback(self) -> str:
        """The time in words; empty if it is not known."""
        baseline = self.result.baseline
        if not (baseline and self.moves) or baseline.layout == self.layout:
            return ""
        outlay = self.further_outlay
        years = (self.worth.payback(before, after, outlay) for before, after in self._savings())
        return span(map(_duration, sorted(y for y in years if y is not None)))

    def lacking(self) -> str:
        """What a payback would need, if there are moves and there is none."""
        figures = ("period", "speed", "hourly_cost")
        needs = ["--" + name.replace("_", "-") for name in figures if not getattr(self.given, name)]
        needs += ["a move cost for each department that moves"] * (self.outlay is None)
        if not (self.moves and needs):
            return ""
        return "A payback needs " + either(needs, "and")

    def length(self, value: float, digits: int = 3) -> str:
        return f"{figure(value, digits)} {self.unit}".strip()

    def travel(self, cost: float) -> str:
        """A cost as a distance, such as ``35.8 km a week``."""
        if not self.given.period:
            return self.length(cost, 6)
        long, name = (METRES_A_MILE, "miles") if self.in_miles else (1000, "km")
        distance = cost * METRES[self.unit] / long
        return f"{figure(distance, 3)} {name} {per(self.given.period)}"

    def money(self, amount: float) -> str:
        number, currency = figure(abs(amount), 3), self.given.currency or ""
        text = currency + number if len(currency) == 1 else f"{number} {currency}".strip()
        return "-" * (amount < 0) + text

    def plans(self) -> Iterator[tuple[str, Drawing]]:
        """The baseline with arrows for what moves, and the proposed plan; none without one."""
        if self.today:
            cost = self.travel(self.before)
            title = "Existing layout" if self.result.today else f"{self.baseline_name}: {cost}"
            yield title, moves_plan(self.problem, self.today, self.moves, marked=self.removed)
            after = moves_plan(
                self.problem, self.layout, self.moves, marked=self.added, arrows=False
            )
            yield f"Proposed: {self.travel(self.result.cost)}", after

    def move_rows(self) -> Iterator[MoveRow]:
        """The new departments, the scrapped ones, and the moves."""
        for name in self.added:
            yield MoveRow(name, "is new", "", self._place(self.layout[name]))
        for name in self.removed if self.today else ():
            assert self.today
            yield MoveRow(name, "is scrapped", self._place(self.today[name]), "")
        for move in self.moves:
            cost = "" if move.cost is None else self.money(move.cost)
            places = self._place(move.before), self._place(move.after)
            yield MoveRow(move.name, ", ".join(self._changes(move)), *places, cost)

    def _changes(self, move: Move) -> Iterator[str]:
        old, new, slack = move.before, move.after, self.problem.floor.slack
        if old.level != new.level:
            yield f"goes to level {new.level}"
        elif (far := math.dist(old.centre, new.centre)) > slack:
            yield f"moves {self.length(far, 2)}"
        department = next(d for d in self.problem.departments if d.name == move.name)
        if (before := pose_of(department, old)) != (after := pose_of(department, new)):
            if before.turn != after.turn:
                yield f"is turned from {before.turn}° to {after.turn}°"
            if before.mirrored != after.mirrored:
                yield "is mirrored" if after.mirrored else "is no longer mirrored"
        elif math.dist((old.width, old.height), (new.width, new.height)) > slack:
            turned = math.dist((old.width, old.height), (new.height, new.width)) <= 2 * slack
            yield "is turned" if turned else "changes shape"

    def _place(self, at: Placement) -> str:
        floor = self.problem.floor
        decimals = max(3 - math.floor(math.log10(max(floor.width, floor.height))), 0)
        x, y, w, h = (f"{round(v, decimals):z.9g}" for v in (at.x, at.y, at.width, at.height))
        has_size = at.width > floor.slack  # a table may give none for what is scrapped
        size = f"{w} x {h} " * has_size
        return f"{size}at ({x}, {y})" + f", level {at.level}" * (self.problem.levels > 1)

    def stretch_rows(self) -> list[StretchRow]:
        """The busiest stretches, in the order in which the plan numbers them."""
        rows = []
        for stretch in busiest_stretches(self.problem, self.layout):
            names = " and ".join(shortened(name, 40) for name in stretch.beside)
            where = f"{'between' if stretch.beside[1:] else 'beside'} {names}"
            where += f" on level {stretch.level}" * (self.problem.levels > 1)
            hourly = self.worth.an_hour(stretch.traffic)
            traffic = f"a flow of {figure(stretch.traffic)}"
            if hourly is not None:
                traffic = f"{figure(hourly, 3)} trips an hour"
            if hourly is not None and self.given.period != "hour":
                whole = f"{figure(stretch.traffic)} {per(self.given.period or '')}"
                where += f" ({whole} of {figure(self.worth.working_hours or 0, 3)} hours)"
            rows.append(StretchRow(traffic, where))
        return rows

    def forecast_table(self) -> list[list[str]]:
        """A header and a row for each forecast; empty without any."""
        result, forecasts = self.result, self.problem.forecasts
        own = result.measures.get("forecasts", ())
        if not own:
            return []
        old = (
            check(self.problem, result.baseline.layout).measures["forecasts"]
            if result.baseline
            else own
        )
        rows = [
            [
                "Forecast",
                "Weight",
                self.baseline_name,
                "Travel" if self.unit else "Cost",
                "Best for it alone",
                "Regret",
            ]
        ]
        for share, before, now in zip(shares(forecasts), old, own, strict=True):
            regret = ["", ""]
            if (best := now.get("best")) is not None:
                lost = f" ({now['cost'] / best - 1:.1%})" if best else ""
                regret = [self.travel(best), self.travel(now["cost"] - best) + lost]
            baseline = self.travel(before["cost"]) * bool(result.baseline)
            rows.append(
                [
                    shortened(now["name"], 60),
                    f"{share:.0%}",
                    baseline,
                    self.travel(now["cost"]),
                    *regret,
                ]
            )
        return without_empty_columns(rows)


def baseline_name(result: Result) -> str:
    """Not "Today": a baseline may be any layout, such as another proposal."""
    return "Least change" if result.today else "Baseline"


def further(measures: Mapping[str, Any]) -> dict[str, Any]:
    """The measures that are not shown in words of their own."""
    shown = (*CHANGE_MEASURES, *_PLAN_MEASURES) if "edist" in measures else ("added", "removed")
    return {name: value for name, value in measures.items() if name not in shown}


def without_empty_columns(rows: list[list[str]]) -> list[list[str]]:
    """Of a table whose first row is its header."""
    filled = [k for k in range(len(rows[0])) if any(row[k] for row in rows[1:])]
    return [[row[k] for k in filled] for row in rows]


def span(texts: Iterable[str]) -> str:
    """One figure, or two as a range with their unit once, such as ``2 to 3 km a week``."""
    ends = [text.split(" ") for text in dict.fromkeys(texts)]
    if len(ends) == 2:
        backwards = zip(ends[0][:0:-1], ends[1][:0:-1], strict=False)
        common = len(list(takewhile(lambda words: words[0] == words[1], backwards)))
        ends[0] = ends[0][: len(ends[0]) - common]
    return " to ".join(map(" ".join, ends))


def per(period: str) -> str:
    return "an hour" if period == "hour" else f"a {period}"


def _duration(years: float) -> str:
    if years == math.inf:
        return "never"
    if years * 12 < 1:
        days = math.ceil(years * _DAYS_A_YEAR)
        return f"{days} day{'s' * (days > 1)}" if days else "at once"
    return f"{years * 12:.1f} months" if years < 2 else f"{years:,.1f} years"
