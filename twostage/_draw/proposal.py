"""A block result in the manager's terms, for the report and the terminal alike."""

import math
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any, NamedTuple

from twostage._block.model.moves import Move, moves_between, total_cost
from twostage._block.model.poses import pose_of
from twostage._block.model.problem import Problem
from twostage._block.model.worth import Worth
from twostage._block.picture.moves import moves_plan
from twostage._core.drawing import Drawing
from twostage._core.layout import Placement
from twostage._core.result import Result
from twostage._core.settings import Settings
from twostage._core.settings.change import WORTH_NAMES
from twostage._core.text import figure
from twostage._core.units import METRES, METRES_A_MILE

SHOWN_MEASURES = ("moved", "move_cost", "year", "baseline_year", "payback_years")
"""The measures that a `Proposal` shows in words of its own."""

_IMPERIAL = ("ft", "in", "yd")
_DAYS_A_YEAR = 365


class Tile(NamedTuple):
    title: str
    value: str
    remark: str


class MoveRow(NamedTuple):
    name: str
    change: str
    before: str
    after: str
    cost: str


class Proposal:
    """What moves, what it saves and when it pays back, as text in the user's units."""

    def __init__(self, result: Result) -> None:
        assert isinstance(result.problem, Problem)
        self.result, self.problem = result, result.problem
        self.given = Settings.from_dict({name: result.settings.get(name) for name in WORTH_NAMES})
        self.worth = Worth(self.problem, self.given)
        self.unit = self.worth.unit

    @classmethod
    def of(cls, result: Result) -> "Proposal | None":
        """None unless the result has a block layout."""
        return cls(result) if isinstance(result.problem, Problem) and result.layout else None

    @cached_property
    def moves(self) -> list[Move]:
        baseline, layout = self.result.baseline, self.result.layout
        return moves_between(self.problem, baseline.layout, layout) if baseline and layout else []

    @property
    def before(self) -> float:
        return self.result.baseline.cost if self.result.baseline else self.result.cost

    @property
    def share_saved(self) -> float:
        """Of the distance, and of nothing else."""
        return 1 - self.result.cost / self.before if self.before else 0.0

    @property
    def outlay(self) -> float | None:
        return total_cost(self.moves)

    @property
    def money_saved(self) -> float | None:
        return self.worth.money_saved(self.before, self.result.cost)

    @property
    def payback_years(self) -> float | None:
        years = self.worth.payback(self.before, self.result.cost, self.outlay)
        return years if self.moves else None

    def length(self, value: float, digits: int = 3) -> str:
        return f"{figure(value, digits)} {self.unit}".strip()

    def travel(self, cost: float) -> str:
        """A cost as a distance, such as ``35.8 km a week``."""
        if not self.given.period:
            return self.length(cost, 6)
        long, name = (METRES_A_MILE, "miles") if self.unit in _IMPERIAL else (1000, "km")
        distance = cost * METRES[self.unit] / long
        return f"{figure(distance, 3)} {name} {_per(self.given.period)}"

    def money(self, amount: float) -> str:
        number, currency = figure(abs(amount), 3), self.given.currency or ""
        text = currency + number if len(currency) == 1 else f"{number} {currency}".strip()
        return "-" * (amount < 0) + text

    def payback(self) -> str:
        """The time in words; empty if it is not known."""
        if (years := self.payback_years) is None or years == math.inf:
            return "never" if years else ""
        if years * 12 < 1:
            days = math.ceil(years * _DAYS_A_YEAR)
            return f"{days} day{'s' * (days > 1)}" if days else "at once"
        return f"{years * 12:.1f} months" if years < 2 else f"{years:,.1f} years"

    def tiles(self) -> Iterator[Tile]:
        """The answers, against the baseline."""
        count, saved = len(self.moves), self.before - self.result.cost
        price = f"for {self.money(self.outlay)}" if count and self.outlay is not None else ""
        yield Tile("Moves", str(count), f"of {len(self.problem.departments)} departments {price}")
        remark = f"{self.travel(abs(saved))} against the baseline's {self.travel(self.before)}"
        title = "Worse by" if saved < 0 else "Saving in distance"
        yield Tile(title, f"{abs(self.share_saved):.1%}", remark)
        old, new = self.worth.year(self.before), self.worth.year(self.result.cost)
        if old and new and old.driving_hours is not None and new.driving_hours is not None:
            hours = old.driving_hours - new.driving_hours
            part = f"{hours / old.hours:z.1%} of the transport hours" if old.hours else "of driving"
            yield Tile("Hours saved a year", figure(hours, 3), part)
        if old and (money := self.money_saved) is not None:
            whole = f"of {self.money(old.money or 0)} for " + (
                "transport" if old.hours else "driving"
            )
            yield Tile("Money saved a year", self.money(money), whole)
        if self.payback():
            yield Tile("Payback", self.payback(), "move costs over money saved")

    def lacking(self) -> str:
        """What a payback would need, if there are moves and there is none."""
        if not self.moves or self.payback():
            return ""
        figures = ("period", "speed", "hourly_cost")
        needs = ["--" + name.replace("_", "-") for name in figures if not getattr(self.given, name)]
        needs += ["a move cost for each department that moves"] * (self.outlay is None)
        return "A payback needs " + " and ".join(filter(None, [", ".join(needs[:-1]), needs[-1]]))

    def plans(self) -> Iterator[tuple[str, Drawing]]:
        """Today's plan with arrows for what moves, and the proposed one, if there is a baseline."""
        if (today := self.result.baseline) and (layout := self.result.layout):
            for title, (shown, cost) in {
                "Today": today,
                "Proposed": (layout, self.result.cost),
            }.items():
                drawing = moves_plan(self.problem, shown, self.moves, arrows=title == "Today")
                yield f"{title}: {self.travel(cost)}", drawing

    def move_rows(self) -> Iterator[MoveRow]:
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
        return f"{w} x {h} at ({x}, {y})" + f", level {at.level}" * (self.problem.levels > 1)

    def year_table(self) -> list[list[str]]:
        """A header and a row for each figure of a year; empty without the flows' period.

        A share is always that of its own row. Without a handling time, hours and money get none.
        """
        old, new = self.worth.year(self.before), self.worth.year(self.result.cost)
        if not old or not new:
            return []
        whole, miles = new.hours is not None, 1000 / METRES_A_MILE
        currency = f" ({self.given.currency})" * bool(self.given.currency)
        figures = [
            ("Trips", old.trips, new.trips, False),
            ("Kilometres", old.kilometres, new.kilometres, True),
            ("Hours of driving", old.driving_hours, new.driving_hours, False),
            ("Hours of handling", old.handling_hours, new.handling_hours, False),
            ("Hours in all", old.hours, new.hours, True),
            ("Vehicles' worth of work", old.vehicles, new.vehicles, False),
            ("Vehicles needed", _whole(old.vehicles), _whole(new.vehicles), False),
            (("Money" if whole else "Money for driving") + currency, old.money, new.money, whole),
        ]
        if self.unit in _IMPERIAL:
            figures.insert(1, ("Miles", old.kilometres * miles, new.kilometres * miles, True))
        rows = [["A year", "Today", "Proposed", "Saved", "Share"]]
        for label, a, b, shared in figures:
            if a is not None and b is not None:
                numbers = (figure(value, 3) for value in (a, b, round(a - b, 9)))
                rows.append([label, *numbers, f"{1 - b / a:z.1%}" if shared and a else ""])
        return rows if self.result.baseline else [[row[0], row[2]] for row in rows]

    def formulas(self) -> Iterator[str]:
        """How each figure of the year follows from those given."""
        given = self.given
        if not given.period:
            return
        periods = f"{figure(self.worth.periods or 0)} {given.period}s a year"
        scaled = f" × {periods}" * (self.worth.periods != 1)
        yield f"Trips = the sum of the flows, taken as trips {_per(given.period)}{scaled}."
        yield f"Distance = the sum of flow × trip length{scaled}. Empty runs are not counted."
        if given.speed:
            yield f"Hours of driving = distance ÷ {given.speed}."
        if given.handling_time:
            yield (
                f"Hours of handling = trips × {given.handling_time} to load and unload. No layout "
                "changes them, so the share of hours and money saved is below that of distance."
            )
        elif given.speed:
            yield "No time to load and unload was given, so hours and money cover only driving."
        if given.vehicle_hours:
            yield f"Vehicles = hours in all ÷ {figure(given.vehicle_hours)} a vehicle, rounded up."
        if given.hourly_cost:
            yield (
                f"Money = hours × {figure(given.hourly_cost)} {given.currency or ''}".strip()
                + " an hour. It is saved only if the hours set free are cut or put to other use."
            )
        if self.payback():
            yield "Payback = the sum of the move costs ÷ money saved a year, without interest."


def further(measures: Mapping[str, Any]) -> dict[str, Any]:
    """The measures that a `Proposal` does not show."""
    return {name: value for name, value in measures.items() if name not in SHOWN_MEASURES}


def _per(period: str) -> str:
    return "an hour" if period == "hour" else f"a {period}"


def _whole(vehicles: float | None) -> int | None:
    return None if vehicles is None else math.ceil(round(vehicles, 9))
