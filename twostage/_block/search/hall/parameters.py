"""The tuned numbers of the hall search, in the units of `search/parameters.py`."""

from dataclasses import dataclass

from twostage._runtime.cooling import Ends


@dataclass(frozen=True)
class Schedule:
    heat: Ends
    """The first and the last temperature. Departments freeze at about 0.15."""
    weight: Ends
    """Of violations. Lower lets unequal departments trade places, but crowds the middle."""
    firm: float
    """What a shallow overlap counts at first, beside a deep one. It rises to 1."""
    fee: float
    length_fee: float
    """The price of each new aisle and of its length. Higher gives fewer, and more travel."""
    shares: tuple[float, ...]
    """Of the moves: aisle, slide, reorder, reshape, relocate, rebuild, send home, and swap."""
    push: float
    """The share of them that push departments out of their way."""


@dataclass(frozen=True)
class HallParams:
    free: Schedule = Schedule(
        heat=(0.9, 0.045),
        weight=(1.5, 3.5),
        firm=0.15,
        fee=0.08,
        length_fee=0.014,
        shares=(0.11, 0.15, 0.07, 0.14, 0.25, 0.05, 0, 0.4),
        push=0.5,
    )
    machine_heat: Ends = (0.7, 0.08)
    machine_weight: Ends = (0.8, 2)
    """In place of those, with doors or service space: rigid shapes need softer overlaps to pass."""
    limited: Schedule = Schedule(
        heat=(0.4, 0.005),
        weight=(1, 8),
        firm=0.3,
        fee=0.01,
        length_fee=0.002,
        shares=(0.25, 0.15, 0.1, 0.15, 0.15, 0.3, 0.02, 0.2),
        push=0.2,
    )
    """Under a limit on moves, where most aisles are given and a department must fit a hole."""

    moves: float = 20_000
    """Of a usual run, for each department. Twice as many save about 2%, but leave fewer runs."""
    least_moves: float = 30_000
    limited_moves: float = 0.2
    """A factor under a limit on moves, where many short runs find the best choice sooner."""
    stiffer: Ends = (8, 30)
    """Under a limit, a factor on the weights, without which a full floor seldom ends legal."""
    soft_runs: float = 0.7
    """The share of the runs with aisles that go without it, since only then do aisles give way."""
    limited_warmth: Ends = (0.6, 1)
    large_warmth: float = 0.9
    """The part of the schedule that a run goes through. A large hall keeps its circles' order."""
    reheating: Ends = (0.4, 0.7)
    whole_reheats: float = 0.2
    """The same for the share of the improving runs that reheat everything, and not windows."""
    barring: float = 0.35
    """The share of the improving runs in which one that has moved must stay, to find others."""

    least_flow: float = 0.7
    """Added to a department's flow in its weight, so that an idle one keeps off the others too."""
    rise: float = 1.08
    fall: float = 0.92
    most_boost: float = 20
    """See `Heat`. A faster rise drives departments out of a jam sooner, but unsettles the rest."""
    hardening_from: float = 0.62
    hardening: float = 8.0
    """From this share of a run on, the weights rise by this further factor, to end legal."""
    last_weight: float = 12.0
    """While a window's plan settles."""
    overlap_step: float = 0.005
    wall_step: float = 0.115
    """What any overlap adds: with a department or an aisle, and with what cannot move."""
    move_price: float = 1e-4
    """So that a move which saves nothing is not made."""

    focus: float = 0.3
    sparing: float = 1.0
    """See `Odds`."""
    tries: int = 4
    """Shapes tried for a department that is stood. More fit more often, but take longer."""
    margin: float = 0.3
    """A department is not taken where its straight trips grow by this much more than is allowed."""
    facing_away: float = 0.04
    aprons: float = 2.0
    """How often a machine is tried with no door at its front, and with aprons; beside facing it."""
    aisle_share_size: float = 30
    """With more departments, the share of the moves of aisles falls in proportion."""
    spare_aisles: int = 6
    departments_an_aisle: int = 8
    junctions_an_aisle: int = 3
    """The room for further aisles: so many, and one for so many departments. More slows a move."""

    window: Ends = (5, 14)
    window_moves: float = 2500
    window_warmth: Ends = (0.6, 1.0)
    """The departments in a window, the moves for each, and the part of the schedule."""
    split_windows: float = 0.3
    outside_heat: float = 0.03
    outside_weight: float = 3.0
    """The most temperature and the least weight for the departments outside a window."""
    drift: float = 0.1
    """The mean rise in cost with which the next window still goes on from the last one's plan."""
    repair_moves: float = 6000
    repair_window: int = 8
    """A run without a legal plan goes on in such windows, for so many moves a department."""
    repair_slack: float = 1.3
    """It goes on from a plan with up to this times the faults, to get out of a dead end."""

    line_price: float = 2.4
    """For the first aisles: the price of each, beside its length. Higher gives longer ones."""
    noise: float = 0.15
    """By which the logarithms of those prices are blurred, so that starts differ."""
    least_served: Ends = (1.1, 2.2)
    """The departments that a line must newly serve to be chosen."""
    row_depth: Ends = (0.95, 1.4)
    """How far from a line the floor counts as served."""
    spread: float = 1.25
    """The floor to be served, over the departments' area."""
    most_cut_off: float = 0.2
    """A given layout keeps its aisles unless they miss this share of the departments."""

    polish_gain: float = 0.025
    """The share of the cost that the cone program is hoped to save. Higher solves more of them."""
    repairable: float = 0.5
    """With greater faults the cone program is not tried, since it would fail."""


HALL = HallParams()
