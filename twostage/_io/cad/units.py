"""The scale from a drawing to its problem. Headers often state a unit that was not drawn in."""

import math
from typing import NamedTuple

from twostage._core.cad import UNIT_CODES
from twostage._core.units import METRES

IMPERIAL = ("in", "ft", "yd")
USUAL_FILL = 0.6
HABIT = "the size of a usual hall"


class Evidence(NamedTuple):
    """A scale that the sizes suggest, the factor by which it may be off, and what suggests it."""

    scale: float
    factor: float
    basis: str

    def misfit(self, scale: float) -> float:
        """At most 1 for a scale that fits."""
        return abs(math.log(scale / self.scale) / math.log(self.factor))


class Scale(NamedTuple):
    """The drawing's units in one of the problem's, and those two units where they are known."""

    value: float
    drawn: str | None
    wanted: str | None


def by_sizes(drawn: float, known: float, basis: str) -> Evidence:
    """From two lengths that should agree. No two usual units are closer than inch and cm."""
    return Evidence(drawn / known, 1.55, basis)


def by_fill(drawn_area: float, needed: float, basis: str) -> Evidence:
    """A hall that is 60% full is usual, and one that is under 1% or over 4000% is not."""
    return Evidence(math.sqrt(USUAL_FILL * drawn_area / needed), 8, basis)


def by_habit(drawn: float, wanted: str) -> Evidence:
    """A hall is usually about 60 m long, and hardly under 2.4 m or over 1.5 km."""
    return Evidence(drawn / (60 / METRES[wanted]), 25, HABIT)


def usual_unit(drawn: str | None) -> str:
    """The unit of a problem whose tables state none."""
    return "ft" if drawn in IMPERIAL else "m"


def choose_scale(drawn: str | None, sure: bool, wanted: str | None, evidence: Evidence) -> Scale:
    """The scale between the two units, unless the evidence speaks for another unit of the drawing.

    With `sure`, the user has stated the drawing's unit. A unit of None is open.
    """
    usual = usual_unit(drawn)
    targets = [wanted] if wanted else list(dict.fromkeys([usual, drawn or usual, "m"]))
    if evidence.basis == HABIT:
        targets = targets[:1]
    if drawn:
        first = [_between(drawn, target) for target in targets]
    else:
        first = [Scale(1.0, wanted, wanted)]
    common = [unit for unit in UNIT_CODES if unit != "yd"]
    others = [] if sure else [_between(unit, target) for target in targets for unit in common]
    if not wanted and evidence.factor < 2:  # only measured sizes tell feet from metres
        first += [_between(drawn, "ft")] if drawn else []
    for scales in (first, others):
        best = min(scales, key=lambda scale: evidence.misfit(scale.value), default=None)
        if best and evidence.misfit(best.value) <= 1:
            return best
    return first[0]


def unit_at(drawn: str | None, scale: float) -> str | None:
    """The unit that is this many of the drawing's."""
    fits = (u for u in METRES if drawn and math.isclose(_between(drawn, u).value, scale))
    return next(fits, None)


def _between(drawn: str, wanted: str) -> Scale:
    return Scale(float(f"{METRES[wanted] / METRES[drawn]:.15g}"), drawn, wanted)
