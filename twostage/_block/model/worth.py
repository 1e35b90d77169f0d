"""Travel as kilometres, hours, vehicles and money a year."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self

from twostage._block.model.empty_runs import MOST_PLACES, empty_travel
from twostage._block.model.problem import Problem
from twostage._core.errors import InputError
from twostage._core.result import Scored
from twostage._core.settings import Settings
from twostage._core.settings.change import PERIODS_A_YEAR, WORKING_HOURS, WORTH_NAMES, WorthSettings
from twostage._core.units import HOURS, METRES, METRES_AN_HOUR, quantity

_NEEDS = {
    "periods_a_year": ("period",),
    "working_hours": ("period",),
    "speed": ("period",),
    "handling_time": ("speed",),
    "hourly_cost": ("speed",),
    "vehicle_hours": ("speed", "handling_time"),
}


class Year(NamedTuple):
    """A layout's transport in a year. A figure is None unless all that it needs was given.

    Without a handling time, `money` is that of the driving alone.
    """

    trips: float
    kilometres: float
    driving_hours: float | None
    handling_hours: float | None
    hours: float | None
    vehicles: float | None
    money: float | None

    @property
    def vehicles_needed(self) -> int | None:
        return None if self.vehicles is None else math.ceil(round(self.vehicles, 9))


@dataclass(frozen=True)
class Worth:
    """The figures that the user gave, for one problem. Raises `InputError` if one lacks another."""

    problem: Problem
    given: WorthSettings

    def __post_init__(self) -> None:
        given, own = self.given, self.problem.unit
        for name, needed in _NEEDS.items():
            lacking = [other for other in needed if getattr(given, other) is None]
            if getattr(given, name) is not None and lacking:
                raise InputError(f"{_flag(name)} needs {' and '.join(map(_flag, lacking))} too")
        if own and given.unit and own != given.unit:
            raise InputError(f"--unit {given.unit} contradicts the problem, which is in {own}")
        if given.period and not self.unit:
            raise InputError(
                "--period needs the unit of the lengths, which the problem does not name: "
                "add --unit m or --unit ft"
            )
        if given.period and not self.periods:
            raise InputError(f"--period {given.period} needs --periods-a-year too")
        if given.empty_runs and len({n for f in self.problem.flows for n in f[:2]}) > MOST_PLACES:
            raise InputError(f"--empty-runs can serve at most {MOST_PLACES} departments and points")

    @classmethod
    def of(cls, problem: Problem, settings: Mapping[str, Any]) -> Self:
        """With the settings of a result."""
        return cls(problem, Settings.from_dict({name: settings.get(name) for name in WORTH_NAMES}))

    @property
    def unit(self) -> str:
        """That of the problem's lengths; empty if unknown."""
        return self.problem.unit or self.given.unit or ""

    @property
    def periods(self) -> float | None:
        """How many periods of the flows make a year."""
        return self.given.periods_a_year or PERIODS_A_YEAR.get(self.given.period or "")

    @property
    def working_hours(self) -> float | None:
        """Those of one period."""
        return self.given.working_hours or WORKING_HOURS.get(self.given.period or "")

    @cached_property
    def trips(self) -> float:
        """In one period."""
        return math.fsum(f.weight for f in self.problem.flows if self.problem.site.is_driven(f))

    def an_hour(self, flow: float) -> float | None:
        return flow / self.working_hours if self.working_hours else None

    def travels(self, scored: Scored) -> list[float]:
        """A layout's cost; or with empty runs, the two ends of the range of its whole travel."""
        empty = empty_travel(self.problem, scored.layout) if self.given.empty_runs else [0.0]
        return [scored.cost + travel for travel in empty]

    def year(self, cost: float) -> Year | None:
        """The year of a layout with this cost; None without the period of the flows."""
        given, periods = self.given, self.periods
        if not periods:
            return None
        trips = periods * self.trips
        metres = periods * cost * METRES[self.unit]
        driving = handling = hours = vehicles = money = None
        if given.speed:
            driving = metres / quantity(given.speed, "speed", METRES_AN_HOUR)
            if given.handling_time:
                handling = trips * quantity(given.handling_time, "handling_time", HOURS)
                hours = driving + handling
                vehicles = given.vehicle_hours and hours / given.vehicle_hours
            money = given.hourly_cost and given.hourly_cost * (driving + (handling or 0))
        return Year(trips, metres / 1000, driving, handling, hours, vehicles, money)

    def money_saved(self, before: float, after: float) -> float | None:
        """In a year, between layouts of these costs."""
        old, new = self.year(before), self.year(after)
        if not old or not new or old.money is None or new.money is None:
            return None
        return old.money - new.money

    def payback(self, before: float, after: float, outlay: float | None) -> float | None:
        """The years in which the money saved reaches the outlay; infinite if none is saved."""
        saved = self.money_saved(before, after)
        if saved is None or outlay is None:
            return None
        return outlay / saved if saved > 0 else math.inf


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
