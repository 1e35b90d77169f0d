"""A suite's trials as a table of medians, and as a few closing sentences."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from statistics import mean, median

from twostage._app.bench.trials import Trial

_HEADER = (
    *("instance", "aspect", "reference", "median", "gap", "best gap"),
    *("first legal s", "total s", "peak MB"),
)


def header(trials: Sequence[Trial]) -> list[str]:
    return [*_HEADER, *["SciPy's gap"] * _has_scipy(trials)]


def rows(trials: Sequence[Trial]) -> Iterator[list[str]]:
    """One row a case. A seed that found no layout counts as an infinite cost."""
    for seeds in _by_case(trials):
        case, gaps = seeds[0].case, _gaps(seeds)
        yield [
            case.instance,
            _shown(case.max_aspect, "g"),
            _shown(case.reference, ".8g"),
            _shown(median(trial.result.cost for trial in seeds), ".8g"),
            _shown(median(gaps) if gaps else None, "+z.3%"),
            _shown(min(gaps, default=None), "+z.3%"),
            _shown(median(trial.first_seconds for trial in seeds), ".2f"),
            _shown(max(trial.result.seconds for trial in seeds), ".1f"),
            _shown(max(trial.megabytes for trial in seeds), ".0f"),
            *[_shown(_scipy_gap(seeds), "+z.3%")] * _has_scipy(trials),
        ]


def verdicts(trials: Sequence[Trial]) -> Iterator[str]:
    cases = _by_case(trials)
    if failed := sum(trial.result.layout is None for trial in trials):
        yield f"no legal layout in {failed} of {len(trials)} solves"
    gaps = [median(gaps) for gaps in map(_gaps, cases) if gaps]
    if gaps and max(gaps) < math.inf:
        yield f"mean gap {mean(gaps):+z.3%}, largest {max(gaps):+z.3%}"
    first = {s[0].case.instance: median(trial.first_seconds for trial in s) for s in cases}
    for small, seconds in first.items():
        large = small.replace("plant100_", "plant1000_")
        if large != small and max(seconds, first.get(large, math.inf)) < math.inf:
            growth = first[large] / seconds
            yield f"first legal layout: {large} takes {growth:.1f} times as long as {small}"


def _by_case(trials: Sequence[Trial]) -> list[list[Trial]]:
    return [list(seeds) for _, seeds in groupby(trials, lambda trial: trial.case.label)]


def _has_scipy(trials: Sequence[Trial]) -> bool:
    return any(trial.scipy_cost is not None for trial in trials)


def _scipy_gap(seeds: Sequence[Trial]) -> float | None:
    cost, reference = seeds[0].scipy_cost, seeds[0].case.reference
    return cost / reference - 1 if cost and reference else None


def _gaps(trials: Sequence[Trial]) -> list[float]:
    return [trial.gap for trial in trials if trial.gap is not None]


def _shown(value: float | None, form: str) -> str:
    return "" if value is None else "none" if value == math.inf else format(value, form)
