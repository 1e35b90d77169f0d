"""The tuned numbers of the search, each with what it trades.

They were fitted to the built-in and to generated instances. Lengths are in mean department sides,
temperatures in the `temperature_unit`, and n counts the movable departments. A pair of numbers is
a range that each run draws from, since no one value suits every problem. The hall search has
its own in `hall/parameters.py`.
"""

from dataclasses import dataclass

from twostage._runtime.cooling import Ends

LARGE = 80
"""From this many departments on, the circles decide the layout and the searches work locally."""


@dataclass(frozen=True)
class PenaltyParams:
    """The weights of violations in slicing trees and mosaics. They adapt during a run."""

    first_weight: float = 3.0
    """Higher gives a legal layout sooner, but one that is harder to leave."""
    weight_range: Ends = (0.3, 60.0)
    """The low end keeps a violation from being free, and the high end from freezing the run."""
    growth: float = 0.02
    """The logarithm of a weight's rise in one update. Higher reacts sooner, but oscillates."""
    violators: float = 1.5
    """Weights settle where so many departments are in violation: more explores, fewer is legal."""
    most_violating: float = 0.3
    """A cap on that number, as a share of the departments."""
    repair_growth: float = 1.2
    repair_weight: float = 1e5
    """The factor of a rise, and its cap, once a run gives up cost for legality."""
    shape_step: float = 0.015
    """Any violation counts at least this much. Higher favours quite legal cells over near ones."""
    exact_spare: float = 0.002
    """Below this spare share, cuts must meet an obstacle's edges exactly."""
    exact_step: float = 0.2
    exact_slope: Ends = (0.005, 0.5)
    """A missed edge then counts this step and slope, since a near miss is no nearer to legal."""


@dataclass(frozen=True)
class SlicingParams:
    moves: float = 1500
    """A usual run makes this times n times min(n, `size_cap`) moves: better runs, but fewer."""
    size_cap: int = 35
    large_size_cap: int = 10
    least_moves: float = 4000
    """Times min(n, 12). Shorter runs would come sooner, but seldom end legal."""
    brief: Ends = (0.01, 0.3)
    """The share of its length that a brief run keeps: shorter gives more variety, at more cost."""
    last_temperature: float = 0.06
    """Where a run freezes with six flows a department. Lower spends moves on small gains."""
    first_temperature: Ends = (0.2, 0.45)
    """Higher forgets more of the circles, and needs more moves."""
    reheating: Ends = (1.5, 4)
    """An improving run starts at this times the last temperature; higher strays further."""
    exact_heating: float = 1.5
    """A factor on both temperatures where cuts must be exact, whose barriers are higher."""
    trade_share: float = 0.12
    """The share of the moves that pass spare area between leaves instead of changing the tree."""
    most_fillers: int = 40
    """Empty leaves let the departments gather, but each dilutes the moves."""
    reach: float = 32.0
    """On a large floor, moves that shift more area than this are tried less often, for speed."""
    repair_from: float = 0.85
    """A run without a legal layout turns to repair here; earlier is surer, but costlier."""
    repair_moves: float = 150
    """On a large floor, repair gets at least so many moves a department."""


@dataclass(frozen=True)
class OpeningParams:
    """The slicing runs that give the first layout while the libraries are yet to be loaded."""

    moves: tuple[int, ...] = (40_000, 120_000)
    """Of each try. More would find a layout more often, but delay the other searches."""
    temperatures: Ends = (0.25, 0.04)
    loading_seconds: float = 0.65
    """About what SciPy and the other searches take to load. With less, the opening goes on."""
    further_moves: float = 400_000
    """For each run of it then."""


@dataclass(frozen=True)
class MosaicParams:
    moves: float = 500
    """A usual run makes this times n times min(n, `size_cap`) moves."""
    size_cap: int = 20
    reheating: Ends = (1.1, 2.8)
    """The first temperature over slicing's last one; higher strays further from the parent."""
    most_spare: float = 0.04
    """Mosaics share spare area evenly, which wastes it, so they serve only below this share."""


@dataclass(frozen=True)
class HoppingParams:
    """The penalty weight follows a schedule: soft rectangles move best, but end overlapping."""

    hops: float = 12
    """A usual run makes this times n times min(n, `size_cap`) hops."""
    size_cap: int = 35
    large_size_cap: int = 10
    brief: Ends = (0.05, 0.3)
    first_temperature: Ends = (0.4, 1.5)
    """Higher forgets more of the circles. On a large floor they are kept, by the next value."""
    large_first_temperature: float = 0.3
    short_cooling: float = 0.6
    """A run of effort e < 1 starts cooler by e to this power: it has no time to undo a melt."""
    reheating: Ends = (0.05, 0.3)
    """The first temperature of an improving run."""
    last_temperature: float = 0.006
    first_weight: float = 8
    improving_weight: Ends = (5, 40)
    last_weight: float = 700
    """The weights on a roomy floor. Higher leaves less overlap to repair, but jams sooner."""
    first_stiffening: float = 25
    improving_stiffening: float = 40
    last_stiffening: float = 14
    """Factors on those three weights on a full floor, where overlap cannot be repaired."""
    roomy: float = 0.12
    """The spare share of a roomy floor. A quarter of it counts as full."""
    smoothing: Ends = (0.08, 0.03)
    """From first to last, the length over which |Δ| is rounded: wider is quicker, less exact."""
    window: int = 24
    window_hops: int = 200
    """A large floor is searched in windows of so many departments. Larger ones hop more slowly."""


@dataclass(frozen=True)
class ExchangeParams:
    sweeps: float = 1500
    """A usual run tries this times min(n, `size_cap`) moves on each department."""
    size_cap: int = 150
    sparse_size_cap: int = 30
    """The cap with up to six flows a department, where the moves have less to find."""
    brief: Ends = (0.001, 0.05)
    first_temperature: Ends = (0.6, 1.3)
    large_first_temperature: Ends = (0.45, 0.9)
    """Higher forgets more of the circles, whose order a large floor with sparse flows must keep."""
    reheating: Ends = (0.15, 0.6)
    last_temperature: float = 0.06
    quench: int = 20
    """The sweeps at the end that accept no rise."""
    neighbours: int = 32
    """A department swaps with one of so many nearest twins. More reach further, but fail more."""
    row_reach: int = 100
    rows_reach: int = 8
    """The most departments that a shift passes: in a single row, and in one of several."""
    step_moves: int = 200_000
    """Between two looks at the clock."""
    least_members: int = 4
    """With fewer departments to exchange, the other searches try every order anyway."""


@dataclass(frozen=True)
class CorridorParams:
    moves: float = 600
    """A usual run makes this times n² moves."""
    temperature: Ends = (2.0, 0.03)
    """The first and the last, in the `temperature_unit` times the mean length of a department."""
    step_moves: int = 20_000
    """Between two looks at the clock."""


@dataclass(frozen=True)
class AisleParams:
    moves: float = 400
    """A usual run makes this times n times min(n, `size_cap`) moves: better runs, but fewer."""
    size_cap: int = 40
    large_size_cap: int = 10
    demanding_size: int = 28
    """Each fixed thing and each rule counts as two departments, up to this many in all."""
    least_moves: float = 10_000
    """Shorter runs would come sooner, but seldom end legal."""
    brief: Ends = (0.1, 0.5)
    longest_run: float = 0.2
    elite: int = 4
    """In place of the scheduler's values, since runs with aisles are slow and so few."""
    first_temperature: Ends = (0.5, 1.2)
    large_first_temperature: Ends = (0.15, 0.5)
    last_temperature: float = 0.05
    reheating: Ends = (2, 6)
    """As for slicing."""
    odds: tuple[float, ...] = (0.04, 0.05, 0.04, 0.08, 0.1, 0.25)
    """The shares of the moves in `Odds`. More changes of structure leave fewer for departments."""
    fee: float = 0.05
    """The price of each aisle. Higher gives fewer and longer ones, and more travel."""
    penalty: PenaltyParams = PenaltyParams(first_weight=10, weight_range=(1.0, 60.0), growth=0.03)
    first_cap: float = 10.0
    """The cap on weights rises from here. Lower keeps the tree fluid, but less often legal."""
    slight: float = 0.02
    """Smaller violations raise no weight until the repair, or the weights would freeze the tree."""
    repair_from: float = 0.8
    margin: float = 1.0
    straight_margin: float = 3.0
    """See `Screening`. Lower refuses more moves unscored, good ones among them."""
    floating_share: Ends = (0.3, 0.65)
    """The share of a run in which obstacles float. More finds better trees, but fewer legal."""
    refloating: float = 0.35
    """The share of the improving runs in which they float again."""
    pull: Ends = (1, 20)
    """From first to last, the weight that draws a floating obstacle to its place."""
    reserve: float = 0.01
    """The share of area kept back meanwhile. More eases the legal ending, but costs aisles."""
    row_depth: Ends = (1.1, 1.6)
    """How deep the rows of a first tree may be. Deeper ones need fewer aisles, but fit worse."""
    expected_growth: float = 1.2
    """A guess at the area with aisles over that without, for a first tree."""
    fillers: float = 0.1
    """The share of the departments that start with a filler, which can later take spare area."""
    polish_rounds: int = 4
    """The most cone programs for one layout."""
    polish_gain: float = 0.02
    """The share of the cost that they are hoped to save. Higher misses less, and solves more."""
    worthwhile_polish: float = 0.002
    """A user's layout is annealed once the cone program saves less than this share of its cost."""


@dataclass(frozen=True)
class LevelParams:
    assignment_moves: int = 4000
    """For each department, in the search for its first level."""
    assignment_temperatures: Ends = (0.7, 0.03)
    crowding_price: Ends = (2, 100)
    """From first to last, of a unit of area too much on a level, in trips between levels."""
    detour: Ends = (0.1, 0.8)
    """What the way by a lift is taken to add to a trip, in sides of the floor."""
    noise: float = 0.7
    """The most by which the logarithms of the flows are blurred, so that assignments differ."""
    limit_flow: float = 3.0
    """The flow that stands in for a limit on a trip. Higher keeps more such pairs on one level."""
    moves: float = 1000
    """A usual forest makes this times n times min(n, slicing's `size_cap`) moves."""
    least_moves: float = 40_000
    first_temperature: Ends = (0.25, 0.7)
    reheating: Ends = (2, 6)
    """As for slicing, but hotter, since a change of level is a large step."""
    swap_temperature: Ends = (1.0, 2.0)
    swap_cooling: float = 6
    """The first one for exchanges after a forest, and that over the last. Levels settle early."""
    least_twins: float = 0.3
    most_for_swaps: int = 500
    """They are made if this share of the departments has a twin, and there are at most so many."""
    forest_share: float = 0.6
    forest_share_with_aisles: float = 0.15
    """Of a run's time. The rest goes to the levels, one by one."""
    hopping_effort: float = 0.3
    """That of the hopping that follows a forest. More compares it fairly with older layouts."""
    frontage: Ends = (0.8, 1.8)
    """The aisle that a department is taken to need, in its sides. More leaves levels emptier."""
    most_of_spare: float = 0.9
    """The share of the spare area that this may take."""
    attempts: int = 4
    """The most searches in one run on a level that is not legal."""
    afresh: float = 0.6
    """The share of them that drop its tree. Reheating seldom mends one that has failed."""
    least_seconds: float = 0.05
    """What each of them may take, however late the run is."""


@dataclass(frozen=True)
class FinishParams:
    """When a run's boxes are worth a cone program, which takes as long as a short run."""

    least_gain: float = 0.002
    most_gain: float = 0.1
    """The share of the cost that it is hoped to save. Higher misses less, and solves more."""
    repairable_depth: float = 0.003
    """Violations deeper than this plus the spare share are not tried: repair would fail."""
    patience: int = 8
    """Failed changes that end a search over relations."""


@dataclass(frozen=True)
class SchedulerParams:
    elite: int = 10
    """The layouts kept for improving. More keeps variety, and fewer gives each more runs."""
    exploring: float = 0.15
    """The share of the budget before any layout is improved."""
    longest_run: float = 0.1
    """As a share of the budget. Longer runs are better, but leave fewer to learn from."""
    run_seconds: float = 1.5e-3
    """A run may always take this long for each department."""
    assumed_seconds: float = 0.05
    """The length of a run before one has finished."""
    first_share: float = 0.5
    """An improving search starts once it is due this share of a run. Lower tries each sooner."""
    first_debt: float = 0.04
    """Seconds charged to a fresh search at first, so that its weight decides when it starts."""
    full_spare: float = 0.01
    """Below this spare share hopping is not expected to improve anything."""
    hopping_spare: float = 0.06
    """Above this spare share of a floor without obstacles, only hopping improves layouts."""
    slicing_prior: float = 0.25
    roomy_slicing_prior: float = 0.1
    """Where there is room, but obstacles too."""
    prior: float = 0.6
    exchange_prior: float = 0.05
    """For twins that fill no lattice, below `LARGE`."""
    mending_prior: float = 0.05
    """For the hall search in a building without aisles, where it seldom beats the forest."""
    relations_prior: float = 0.4
    full_relations_prior: float = 0.1
    """How often each search is expected to improve a layout, before it has been tried."""
    learning_rate: float = 0.15
    """The weight of the latest run in that rate. Higher adapts sooner, but to noise too."""
    least_improvement: float = 2e-4
    """A smaller relative gain counts as a failure."""
    least_success: float = 0.02
    """Added to each rate, so that no search is dropped for good."""
    improving_weight: float = 2.0
    """The time for improving over that for the best fresh search, at the end of the budget."""
    ample_runs: int = 100
    most_haste: float = 4.0
    """A budget of fewer runs raises that weight in proportion, by up to this factor."""
    relations_weight: float = 0.15
    """The same for searches over relations, which gain little and take a cone program a step."""
    relations_gap: float = 0.02
    """A layout further than this behind the best is not worth it, unless it is an alternative."""
    final_stretch: float = 0.9
    """From this share of the budget on, relations get ten times their weight."""
    gap_scale: float = 0.015
    """A fresh search whose best cost is this share behind gets 1/e of the time of the leader."""
    least_weight: float = 0.03
    untried_weight: float = 0.7
    """Floors on a fresh search's weight: for good, and divided by its number of runs."""
    outsider: float = 0.5
    """A factor on the latter for a tree where it seldom wins: in a hall, or against hopping."""
    short_runs: int = 4
    short_runs_after_opening: int = 1
    """So many first runs of a search are shortened, for an early layout; fewer if there is one."""
    hasty_gap: float = 0.03
    """With fewer than `ample_runs`, a layout further than this behind the best is not improved."""
    greed: float = 4.0
    """How strongly the choice of a parent leans to the best layout by the end."""
    nearest_slack: float = 1.5
    """While no layout is legal, one this much further from legal may be taken up instead."""
    giving_up: float = 0.8
    """Without a layout by this share of the time, the rest goes to finding out why."""
    last_chance: float = 0.03
    """No run then starts with less than this share of the time to go."""
    telling_runs: int = 24
    """Fewer failed runs say only that time is short. The search then uses all of it."""
    runs_for_rules: int = 6
    """After so many, it still looks for rules that conflict, since no time would mend those."""


PENALTY = PenaltyParams()
SLICING = SlicingParams()
OPENING = OpeningParams()
MOSAIC = MosaicParams()
HOPPING = HoppingParams()
EXCHANGE = ExchangeParams()
CORRIDOR = CorridorParams()
AISLES = AisleParams()
LEVELS = LevelParams()
FINISH = FinishParams()
SCHEDULER = SchedulerParams()
