"""The figures of a year as a table, and how each is worked out."""

from collections.abc import Callable, Iterator

from twostage._block.model.worth import Year
from twostage._core.text import figure
from twostage._core.units import METRES_A_MILE
from twostage._draw.proposal import Proposal, per, span


def year_table(proposal: Proposal) -> list[list[str]]:
    """A header and a row for each figure; empty without the flows' period.

    A share is always that of its own row. Without a handling time, hours and money get none.
    """
    given, baseline = proposal.given, proposal.result.baseline
    olds, news = proposal.years(baseline), proposal.years()
    if not news:
        return []
    whole, empty = bool(given.handling_time), ", with empty runs" * given.empty_runs
    money = ("Money" if whole else "Money for driving") + f" ({given.currency})" * bool(
        given.currency
    )
    figures: list[tuple[str, Callable[[Year], float | None], bool]] = [
        ("Trips", lambda year: year.trips, False),
        ("Kilometres" + empty, lambda year: year.kilometres, True),
        ("Hours of driving", lambda year: year.driving_hours, False),
        ("Hours of handling", lambda year: year.handling_hours, False),
        ("Hours in all", lambda year: year.hours, True),
        ("Vehicles' worth of work", lambda year: year.vehicles, False),
        ("Vehicles needed", lambda year: year.vehicles_needed, False),
        (money, lambda year: year.money, whole),
    ]
    if proposal.in_miles:
        figures.insert(
            1, ("Miles" + empty, lambda year: year.kilometres * 1000 / METRES_A_MILE, True)
        )
    rows = [["A year", proposal.baseline_name, "Proposed", "Saved", "Share"]]
    for label, value, shared in (row for row in figures if row[1](news[0]) is not None):
        ends = [(value(old) or 0, value(new) or 0) for old, new in zip(olds, news, strict=True)]
        columns = [*zip(*ends, strict=True), sorted(round(a - b, 9) for a, b in ends)]
        shares = sorted(1 - b / a for a, b in ends if shared and a)
        numbers = (span(figure(number, 3) for number in column) for column in columns)
        rows.append([label, *numbers, span(f"{share:z.1%}" for share in shares)])
    return (
        rows if baseline else [["A year", "This layout"], *([row[0], row[2]] for row in rows[1:])]
    )


def formulas(proposal: Proposal) -> Iterator[str]:
    """How each figure of the year follows from those given."""
    given, worth = proposal.given, proposal.worth
    if not given.period:
        return
    scaled = f" × {figure(worth.periods or 0)} {given.period}s a year" * (worth.periods != 1)
    yield f"Trips = the sum of the flows, taken as trips {per(given.period)}{scaled}."
    if given.empty_runs:
        yield (
            f"Distance = (the sum of flow × trip length + empty runs){scaled}. A range runs from "
            "the least empty travel to that of serving the loads in the order they turn up."
        )
    else:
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
    if proposal.payback():
        beyond = " beyond those of the least change" * bool(proposal.result.today)
        yield f"Payback = the sum of the move costs{beyond} ÷ money saved a year, without interest."
