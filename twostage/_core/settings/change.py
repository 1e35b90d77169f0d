"""Settings for changing a running plant: how much may move, and what travel is worth."""

import dataclasses
from dataclasses import dataclass
from functools import partial
from typing import Any

from twostage._core import fields
from twostage._core.settings.option import SWITCH, one_of, option
from twostage._core.units import HOURS, METRES, METRES_AN_HOUR, quantity

PERIODS_A_YEAR = {
    "hour": None,
    "shift": None,
    "day": 250,
    "week": 52,
    "month": 12,
    "quarter": 4,
    "year": 1,
}
WORKING_HOURS = {
    "hour": 1,
    "shift": 8,
    "day": 8,
    "week": 40,
    "month": 170,
    "quarter": 500,
    "year": 2000,
}
"""In a period of one-shift work."""


def _speed(value: Any, what: str) -> str:
    if not quantity(value, what, METRES_AN_HOUR):
        raise fields.refuse(what, "above zero", value)
    return value


def _duration(value: Any, what: str) -> str:
    value = "0 s" if value == 0 else value
    quantity(value, what, HOURS)
    return value


@dataclass(frozen=True, kw_only=True)
class MoveSettings:
    max_moves: int | None = option(
        None,
        partial(fields.whole, least=0),
        "K",
        "leave all but K departments exactly where the baseline has them",
    )
    move_budget: float | None = option(
        None, fields.at_least, "B", "limit the sum of the moved departments' move costs"
    )
    as_measured: bool = option(
        False, fields.flag, SWITCH, "take the baseline's sizes where they differ from the problem's"
    )

    @property
    def limits_moves(self) -> bool:
        return self.max_moves is not None or self.move_budget is not None


@dataclass(frozen=True, kw_only=True)
class WorthSettings:
    unit: str | None = option(
        None, one_of(*METRES), "U", f"of lengths, if the problem names none: {', '.join(METRES)}"
    )
    period: str | None = option(
        None, one_of(*PERIODS_A_YEAR), "P", f"the flows are trips per {', '.join(PERIODS_A_YEAR)}"
    )
    periods_a_year: float | None = option(
        None, fields.positive, "N", "how many are worked (default 250 days, 52 weeks, 12 months)"
    )
    working_hours: float | None = option(
        None, fields.positive, "H", "in a period, for trips an hour (default 8 a day, 40 a week)"
    )
    empty_runs: bool = option(False, fields.flag, SWITCH, "count the empty travel too, as a range")
    speed: str | None = option(None, _speed, "V", "of a vehicle, such as 6km/h, 1.5m/s or 4mph")
    handling_time: str | None = option(
        None, _duration, "T", "to load and unload, for one trip, such as 90s or 2min"
    )
    hourly_cost: float | None = option(None, fields.positive, "C", "of a vehicle with its driver")
    vehicle_hours: float | None = option(None, fields.positive, "H", "that a vehicle works a year")
    currency: str | None = option(None, fields.label, "NAME", "of the costs, such as EUR or $")


MOVE_NAMES = tuple(field.name for field in dataclasses.fields(MoveSettings))
WORTH_NAMES = tuple(field.name for field in dataclasses.fields(WorthSettings))
