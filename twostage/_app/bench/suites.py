"""What each benchmark suite solves, for how long, and against which cost."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from itertools import product

from twostage._api.load import load
from twostage._app.bench.generate import shuffled_grid, sparse_plant
from twostage._app.bench.halls import SHAPES, planted_hall
from twostage._app.bench.planted import planted_building
from twostage._block.model.checker import check
from twostage._core import fields
from twostage._core.errors import InputError, suggestion
from twostage._core.problem import AnyProblem
from twostage._io import shipped

SCALE, MADE_HALLS = "scale", "made-halls"

_SECONDS = {"proven": 3, "chip": 15, "halls": 10, "doors": 10}
_USUAL_SECONDS = 30


@dataclass(frozen=True)
class Case:
    """One row of a suite. `reference` is the best cost known, if there is one."""

    suite: str
    instance: str
    problem: AnyProblem
    reference: float | None
    seconds: float
    seeds: Sequence[int] = (1,)
    max_aspect: float | None = None

    @property
    def label(self) -> str:
        return self.instance + (f"-aspect{self.max_aspect:g}" if self.max_aspect else "")


def choose_cases(suites: Sequence[str], patterns: Sequence[str] = ()) -> list[Case]:
    """The cases of these suites, by default those of ``best_known.csv``.

    With `patterns`, only those whose instance or label matches one; ``*`` stands for any text.
    """
    published = list(dict.fromkeys(row.suite for row in shipped.references()))
    cases: list[Case] = []
    for suite in dict.fromkeys(suites or published):
        fields.choice(suite, "the suite", [*published, *_GENERATED])
        cases += _GENERATED[suite]() if suite in _GENERATED else _published(suite)
    for pattern in patterns:
        if not any(_matches(case, pattern) for case in cases):
            names = list(dict.fromkeys(case.instance for case in cases))
            advice = suggestion(pattern, names) or f"; there are {', '.join(names)}"
            raise InputError(f"no instance of these suites matches {pattern!r}{advice}")
    return [case for case in cases if any(_matches(case, p) for p in patterns or "*")]


def _matches(case: Case, pattern: str) -> bool:
    return fnmatchcase(case.instance, pattern) or fnmatchcase(case.label, pattern)


def _published(suite: str) -> Iterator[Case]:
    seconds = _SECONDS.get(suite, _USUAL_SECONDS)
    seeds = (1,) if suite == "thesis" else (1, 2, 3)
    files = shipped.instances()
    for row in shipped.references():
        if row.suite == suite:
            problem = load(files[row.instance])
            yield Case(suite, row.instance, problem, row.cost, seconds, seeds, row.max_aspect)


def _large() -> Iterator[Case]:
    for (rows, columns), uneven in product([(10, 10), (5, 20), (20, 20), (10, 40)], [False, True]):
        problem, optimum = shuffled_grid(rows, columns, uneven, seed=1)
        yield Case(SCALE, problem.name, problem, optimum, 60)
    for (n, seconds), fill in product([(100, 30), (1000, 120)], [1.0, 0.85]):
        problem = sparse_plant(n, fill, seed=1)
        yield Case(SCALE, problem.name, problem, None, seconds)
    problem = sparse_plant(200, 0.75, seed=1).replace(aisle_width=0.5, name="plant200_aisles")
    yield Case(SCALE, problem.name, problem, None, 30)
    problem, _ = planted_building(150, rules=20, levels=5, aisle_width=3, seed=1)
    yield Case(SCALE, problem.name, problem, None, 60)
    problem, layout = planted_hall(300, seed=1, shape="L", fixed=6, column_spacing=7.5)
    yield Case(SCALE, problem.name, problem, check(problem, layout).cost, 30)


def _made_halls() -> Iterator[Case]:
    """Against the layouts that they were built around. The search was tuned on seeds below 100."""
    sizes = (20, 24, 30, 40, 50, 64)
    for k, (n, shape) in enumerate(zip(sizes * 2, SHAPES * 3, strict=True)):
        habits = {"walls": k % 5 != 1, "existing_aisle": k % 3 == 0}
        problem, layout = planted_hall(n, 100 + k, shape, taken=1, fixed=1 + k % 4, **habits)
        yield Case(MADE_HALLS, problem.name, problem, check(problem, layout).cost, 10, (1, 2, 3))


_GENERATED = {SCALE: _large, MADE_HALLS: _made_halls}
