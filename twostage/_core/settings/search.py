"""Settings of every solve, and of the search."""

from dataclasses import dataclass
from functools import partial

from twostage._core import fields
from twostage._core.settings.option import SWITCH, option, some_of

DEFAULT_SECONDS = 10.0
STAGES = ("circles", "slicing", "hopping", "mosaic", "exchange", "cone", "relations", "improve")
ALWAYS_USED = ("time_limit", "runs", "seed", "workers", "method", "max_aspect")
"""The settings that suit every method. A kind says which of the others each method uses."""


@dataclass(frozen=True, kw_only=True)
class RunSettings:
    time_limit: float | None = option(
        None,
        fields.positive,
        "S",
        f"seconds to spend (default {DEFAULT_SECONDS:g}; none with --runs)",
    )
    runs: int | None = option(
        None, fields.whole, "N", "stop after N runs; the result then depends on the seed alone"
    )
    seed: int = option(0, partial(fields.whole, least=0), "N", "random seed (default 0)")
    workers: int | None = option(None, fields.whole, "N", "processes (default: one for each core)")
    method: str | None = option(
        None,
        fields.label,
        "M",
        "auto (default), two-stage or milp for block layouts; `twostage list` shows the others",
    )
    max_aspect: float | None = option(
        None, partial(fields.at_least, least=1), "B", "override every department's aspect limit"
    )
    snap: float | None = option(
        None,
        fields.positive,
        "G",
        "last, put the edges on a grid of G, line them up, close slivers",
    )
    alternatives: int = option(1, fields.whole, "K", "keep the K best layouts that really differ")
    rule_costs: bool = option(
        False, fields.flag, SWITCH, "spend half the time on finding what dropping each rule saves"
    )
    regret: bool = option(
        False, fields.flag, SWITCH, "spend half the time on the best layout for each forecast alone"
    )
    without: tuple[str, ...] = option(
        (), some_of(*STAGES), "STAGES", "switch parts of auto off: " + ",".join(STAGES)
    )
